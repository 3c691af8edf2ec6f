"""The one set of paths on which every model forecasts. Each is the figure held where there is one.

Oil is in dollars a barrel, the rouble in roubles a dollar, and the key rate and taxes in per cent. Every array is by
month from `FIRST_MONTH`, with NaN where no figure is held.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from model.accounts import PUBLIC_CONSUMPTION
from model.constants import stated
from model.data import Data, completed, on_periods, remembered
from model.interface import Model, Request
from model.quarterly import statutory_rate
from model.targets import Target
from rusmacro.common.statutes import SERIES_IDS

MARKET_SERIES = ("brent", "usd_rub", "usd_rub_average", "key_rate", "key_rate_average")
_AT_PERIOD_END = ("usd_rub", "key_rate")
FIRST_MONTH = "2000-01"
INFLATION_TARGET, FOREIGN_INFLATION = 4.0, 2.0
"""Per cent a year."""
USUAL_YEARS = stated("usual_years")
PUBLIC_QUARTERS, NEUTRAL_MONTHS = 4 * USUAL_YEARS, 12 * USUAL_YEARS

# Oil and the rouble.
USUAL_MONTHS = stated("market_mean_months")
OIL_REVERSION, ROUBLE_REVERSION = stated("oil_reversion"), stated("rouble_reversion")

# The key rate.
TERM_PREMIUM, CURVE_RESPONSE = stated("term_premium"), stated("curve_response")
MOMENTUM, LARGEST_STEP = stated("rate_momentum"), stated("largest_rate_step")
CURVE_MEMORY, MOMENTUM_MEMORY = 1 - stated("curve_pace"), 1 - stated("rate_momentum_pace")
USUAL_REAL_RATE = stated("r_usual")
"""In place of the median real rate, where fewer than `USUAL_MONTHS` are held."""
NEUTRAL_REVERSION = stated("neutral_reversion")


@remembered
def assumed(known: Data, last: pd.Period) -> pd.DataFrame:
    """By month, from 2000 to the end of `last`. A market series that is not held at all has no column."""
    months = pd.period_range(FIRST_MONTH, last.asfreq("M", "end"), freq="M")
    paths = {tax: statutory_rate(tax, months, known).to_numpy() for tax in SERIES_IDS}
    if "brent" in known:
        paths["brent"] = _oil(_on_months(known, "brent", months))
    for at_end, average, daily, carried_on in (
        ("usd_rub", "usd_rub_average", "usd_rub_daily", _rouble),
        ("key_rate", "key_rate_average", "key_rate_daily", _key_rate),
    ):
        if at_end in known or average in known:
            means = _on_months(known, average, months)
            ends = _filled(_on_months(known, at_end, months), means)
            ends = _with_the_latest_day(ends, known, daily, months)
            paths[at_end] = carried_on(_inner_gaps_closed(ends), known, months)
            paths[average] = _filled(means, _midway(paths[at_end]))
    return pd.DataFrame(paths, months)


def assumed_quarters(known: Data, last: pd.Period) -> pd.DataFrame:
    """Means over each quarter, and for `usd_rub` and `key_rate` the end."""
    monthly = assumed(known, last.asfreq("Q"))
    quarters = monthly.index[::3].asfreq("Q")
    by_quarter_and_month = monthly.to_numpy().reshape(len(quarters), 3, -1)
    ends = by_quarter_and_month[:, -1]
    means = by_quarter_and_month.mean(axis=1)
    values = np.where(monthly.columns.isin(_AT_PERIOD_END), ends, means)
    return pd.DataFrame(values, quarters, monthly.columns)


def public_growth(known: Data) -> float:
    """Of real public spending, in logs a year: the median of the last years, which leaves out one-off surges."""
    if PUBLIC_CONSUMPTION.real not in known:
        return 0.0
    logs = np.log(completed(known, PUBLIC_CONSUMPTION.real).to_numpy())
    on_the_year = logs[4:] - logs[:-4]
    return float(np.median(on_the_year[-PUBLIC_QUARTERS:])) if len(on_the_year) else 0.0


def _oil(brent: np.ndarray) -> np.ndarray:
    """It returns to its mean at today's foreign prices. It has no drift, so its real value then falls 2% a year."""
    logs = np.log(brent)
    real_logs = logs - _foreign_price_logs(len(brent))
    return _returning_to_usual(logs, real_logs, OIL_REVERSION, percent_a_year=0)


def _rouble(dollar: np.ndarray, known: Data, months: pd.PeriodIndex) -> np.ndarray:
    """Besides its return to the usual real rate, the dollar gains the difference between the two inflations."""
    logs = np.log(dollar)
    home_prices = pd.Series(_on_months(known, "cpi", months)).ffill().to_numpy()
    real_logs = logs - np.log(home_prices) + _foreign_price_logs(len(months))
    return _returning_to_usual(logs, real_logs, ROUBLE_REVERSION, percent_a_year=INFLATION_TARGET - FOREIGN_INFLATION)


def _foreign_price_logs(month_count: int) -> np.ndarray:
    return FOREIGN_INFLATION / 1200 * np.arange(month_count)


def _returning_to_usual(logs: np.ndarray, real_logs: np.ndarray, reversion: float, percent_a_year: float) -> np.ndarray:
    """A price, not in logs, carried on by a steady drift while its real value returns to its recent mean."""
    held, months_ahead = _held_and_months_ahead(logs)
    recent = real_logs[: len(held)][-USUAL_MONTHS:]
    above_usual = recent[-1] - np.nanmean(recent) if np.isfinite(recent[-1]) else 0
    drift = percent_a_year / 1200 * months_ahead
    share_closed = 1 - (1 - reversion) ** months_ahead
    later = held[-1] + drift - share_closed * above_usual
    return np.asarray(np.exp(np.concatenate([held, later])))


def _key_rate(rate: np.ndarray, known: Data, months: pd.PeriodIndex) -> np.ndarray:
    """It makes the move that bonds price in and ends its own run. After a year it also returns to neutral."""
    held, months_ahead = _held_and_months_ahead(rate)
    yields = _on_months(known, "ofz_yield_2y", months[: len(held)])
    prices = _on_months(known, "cpi", months[: len(held)])

    by_the_curve = _priced_move(held, yields) * (1 - CURVE_MEMORY**months_ahead)
    by_momentum = MOMENTUM * _last_quarters_move(held) * (1 - MOMENTUM_MEMORY**months_ahead)
    near_path = held[-1] + by_the_curve + by_momentum

    neutral = _neutral_rate(held, prices)
    months_after_first_year = np.maximum(months_ahead - 12, 0)
    share_left = (1 - NEUTRAL_REVERSION) ** months_after_first_year
    later = neutral + (near_path - neutral) * share_left
    return np.concatenate([held, np.maximum(later, 0)])


def _priced_move(rate: np.ndarray, yields: np.ndarray) -> float:
    """Points that are still to come. A curve that is some months old says where the rate was heading from then."""
    gaps = yields - rate - TERM_PREMIUM
    months_with_a_curve = np.flatnonzero(np.isfinite(gaps))
    if not len(months_with_a_curve):
        return 0.0
    newest = months_with_a_curve[-1]
    months_old = len(gaps) - 1 - newest
    return float(CURVE_RESPONSE * gaps[newest] * np.power(CURVE_MEMORY, months_old))


def _last_quarters_move(rate: np.ndarray) -> float:
    """In points, as far as it is no emergency."""
    three_months_before = rate[-4:][0]
    move = np.clip(rate[-1] - three_months_before, -LARGEST_STEP, LARGEST_STEP)
    return float(np.nan_to_num(move))


def _neutral_rate(rate: np.ndarray, prices: np.ndarray) -> float:
    inflation = 100 * (prices[12:] / prices[:-12] - 1)
    real_rates = (rate[12:] - inflation)[-NEUTRAL_MONTHS:]
    real_rates = real_rates[np.isfinite(real_rates)]
    usual_real_rate = np.median(real_rates) if len(real_rates) >= USUAL_MONTHS else USUAL_REAL_RATE
    return float(INFLATION_TARGET + usual_real_rate)


def _on_months(known: Data, series_id: str, months: pd.PeriodIndex) -> np.ndarray:
    """All NaN for a series that is not held."""
    if series_id not in known or months.empty:
        return np.full(len(months), np.nan)
    return on_periods(known[series_id], months[0], len(months))


def _with_the_latest_day(ends: np.ndarray, known: Data, daily_id: str, months: pd.PeriodIndex) -> np.ndarray:
    """A month that has begun, and has no figure yet, ends where its last day stands."""
    if daily_id not in known:
        return ends
    daily = known[daily_id]
    is_latest_month = months == daily.index[-1].asfreq("M")
    return np.where(is_latest_month & np.isnan(ends), daily.iloc[-1], ends)


def _filled(values: np.ndarray, stand_ins: np.ndarray) -> np.ndarray:
    return np.where(np.isnan(values), stand_ins, values)


def _inner_gaps_closed(values: np.ndarray) -> np.ndarray:
    held = np.flatnonzero(np.isfinite(values))
    if not len(held):
        return values
    return np.asarray(np.interp(np.arange(len(values)), held, values[held], left=np.nan, right=np.nan))


def _midway(ends: np.ndarray) -> np.ndarray:
    """A month's mean, taken as halfway between its end and that of the month before."""
    month_before = np.r_[np.nan, ends[:-1]]
    return np.asarray((ends + month_before) / 2)


def _held_and_months_ahead(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The values up to the last that is held, and 1, 2, 3… for the months after it."""
    places_held = np.flatnonzero(np.isfinite(values))
    last = places_held[-1] if len(places_held) else 0
    return values[: last + 1], np.arange(1, len(values) - last)


class Assumptions(Model):
    name = "assumptions"
    title = "Assumptions"
    description = (
        "The paths that every other model takes as given. Oil and the real rouble return slowly to their means of five "
        "years. The key rate follows the OFZ curve and its own momentum for a year, and then returns to neutral."
    )
    is_given = True

    def groups(self, targets: Sequence[Target]) -> list[tuple[Target, ...]]:
        return [(target,) for target in targets if target.series_id in MARKET_SERIES]

    def forecast(self, request: Request) -> pd.DataFrame:
        return assumed(request.known, request.periods[-1]).loc[request.periods, [request.targets[0].series_id]]
