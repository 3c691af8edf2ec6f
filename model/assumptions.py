"""The one set of paths on which every model forecasts. Each is the figure held where there is one."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from model.data import Data, completed, remembered
from model.interface import Model, Request
from model.quarterly import statutory_rate
from model.targets import Target
from rusmacro.common.statutes import SERIES_IDS

INFLATION_TARGET, FOREIGN_INFLATION = 4.0, 2.0
USUAL_MONTHS = 60
"""Oil and the real rouble return to their means of these months, by these shares a month."""
OIL_REVERSION, ROUBLE_REVERSION = 0.02, 0.01
CURVE_RESPONSE, CURVE_MEMORY, TERM_PREMIUM = 1.5, 0.85, 0.4
"""The two-year yield is a mean of the rates to come, so the rate ends up moving by more than its gap to that yield."""
MOMENTUM, MOMENTUM_MEMORY, LARGEST_STEP = 0.75, 0.7, 1.5
"""The Bank moves in runs. A quarter's move beyond the largest step is an emergency, and is not continued."""
NEUTRAL_REVERSION, NEUTRAL_MONTHS, USUAL_REAL_RATE = 0.06, 120, 3.0
"""After its first year the rate returns to the inflation target plus its own real mean of these months."""
PUBLIC_QUARTERS = 40
MARKET_SERIES = ("brent", "usd_rub", "usd_rub_average", "key_rate", "key_rate_average")


@remembered
def assumed(known: Data, last: pd.Period) -> pd.DataFrame:
    """By month, from 2000 to the end of `last`. A market series that is not held at all has no column."""
    months = pd.period_range("2000-01", last.asfreq("M", "end"), freq="M")
    paths = {tax: statutory_rate(tax, months, known).to_numpy() for tax in SERIES_IDS}
    if "brent" in known:
        paths["brent"] = _oil(_placed(known, "brent", months))
    for name, carry in (("usd_rub", _rouble), ("key_rate", _key_rate)):
        if name in known or f"{name}_average" in known:
            ends, means = _with_the_latest_day(known, name, months)
            paths[name] = carry(known, ends, months)
            between = (paths[name] + np.r_[np.nan, paths[name][:-1]]) / 2
            paths[f"{name}_average"] = np.where(np.isnan(means), between, means)
    return pd.DataFrame(paths, months)


def assumed_quarters(known: Data, last: pd.Period) -> pd.DataFrame:
    """Means over each quarter, and for `usd_rub` and `key_rate` the end."""
    months = assumed(known, last.asfreq("Q"))
    by_quarter = months.to_numpy().reshape(-1, 3, months.shape[1])
    values = np.where(months.columns.isin(["usd_rub", "key_rate"]), by_quarter[:, -1], by_quarter.mean(axis=1))
    return pd.DataFrame(values, months.index[::3].asfreq("Q"), months.columns)


def public_growth(known: Data) -> float:
    """Of real public spending, in logs a year: the median of the last ten years, which leaves out one-off surges."""
    if "government_consumption_real" not in known:
        return 0.0
    logs = np.log(completed(known, "government_consumption_real").to_numpy()[-PUBLIC_QUARTERS - 4 :])
    return float(np.median(logs[4:] - logs[:-4])) if len(logs) > 4 else 0.0


def _placed(known: Data, series_id: str, months: pd.PeriodIndex) -> np.ndarray:
    values = np.full(len(months), np.nan)
    if series_id in known:
        at = known[series_id].index.asi8 - months[0].ordinal
        inside = (at >= 0) & (at < len(months))
        values[at[inside]] = known[series_id].to_numpy()[inside]
    return values


def _with_the_latest_day(known: Data, name: str, months: pd.PeriodIndex) -> tuple[np.ndarray, np.ndarray]:
    """Month ends and means. A month that has begun ends where its last day stands."""
    ends, means = _placed(known, name, months), _placed(known, f"{name}_average", months)
    ends = np.where(np.isnan(ends), means, ends)
    if f"{name}_daily" in known:
        daily = known[f"{name}_daily"]
        at = daily.index[-1].asfreq("M").ordinal - months[0].ordinal
        if 0 <= at < len(months) and np.isnan(ends[at]):
            ends[at] = daily.iloc[-1]
    return pd.Series(ends).interpolate(limit_area="inside").to_numpy(copy=True), means


def _end_and_steps(values: np.ndarray) -> tuple[int, np.ndarray]:
    end = int(np.flatnonzero(np.isfinite(values))[-1:].sum()) + 1
    return end, np.arange(1, len(values) - end + 1)


def _returning(logs: np.ndarray, real_logs: np.ndarray, reversion: float, drift: float) -> np.ndarray:
    """`drift` is in per cent a year."""
    end, ahead = _end_and_steps(logs)
    recent = real_logs[max(end - USUAL_MONTHS, 0) : end]
    departure = recent[-1] - np.nanmean(recent) if np.isfinite(recent[-1]) else 0
    logs[end:] = logs[end - 1] + drift / 1200 * ahead - (1 - (1 - reversion) ** ahead) * departure
    return np.asarray(np.exp(logs))


def _foreign_prices(count: int) -> np.ndarray:
    return FOREIGN_INFLATION / 1200 * np.arange(count)


def _oil(brent: np.ndarray) -> np.ndarray:
    return _returning(np.log(brent), np.log(brent) - _foreign_prices(len(brent)), OIL_REVERSION, drift=0)


def _rouble(known: Data, ends: np.ndarray, months: pd.PeriodIndex) -> np.ndarray:
    prices = np.log(pd.Series(_placed(known, "cpi", months)).ffill().to_numpy())
    real = np.log(ends) - prices + _foreign_prices(len(months))
    return _returning(np.log(ends), real, ROUBLE_REVERSION, drift=INFLATION_TARGET - FOREIGN_INFLATION)


def _key_rate(known: Data, rate: np.ndarray, months: pd.PeriodIndex) -> np.ndarray:
    end, ahead = _end_and_steps(rate)
    # A curve that is some months old still says where the rate was heading from then.
    gaps = (_placed(known, "ofz_yield_2y", months) - rate - TERM_PREMIUM)[:end]
    age = np.flatnonzero(np.isfinite(gaps[::-1]))[:1]
    priced = float((CURVE_RESPONSE * gaps[end - 1 - age] * CURVE_MEMORY**age).sum())
    step = np.nan_to_num(np.clip(rate[end - 1] - rate[max(end - 4, 0)], -LARGEST_STEP, LARGEST_STEP))
    path = rate[end - 1] + priced * (1 - CURVE_MEMORY**ahead) + MOMENTUM * step * (1 - MOMENTUM_MEMORY**ahead)

    prices = _placed(known, "cpi", months)
    real = (rate[12:] - 100 * (prices[12:] / prices[:-12] - 1))[max(end - 12 - NEUTRAL_MONTHS, 0) : max(end - 12, 0)]
    real = real[np.isfinite(real)]
    neutral = INFLATION_TARGET + (np.median(real) if len(real) >= USUAL_MONTHS else USUAL_REAL_RATE)
    left = (1 - NEUTRAL_REVERSION) ** np.maximum(ahead - 12, 0)
    rate[end:] = np.maximum(neutral + (path - neutral) * left, 0)
    return rate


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
