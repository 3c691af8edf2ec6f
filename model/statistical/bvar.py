"""Small Bayesian VARs of growth rates, each about its own slowly moving mean."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from model import smoothing
from model.accounts import GDP
from model.assumptions import assumed
from model.constants import stated
from model.data import SEASONS, Data, ModelError, completed, remembered, seasons_of, unbroken_tail
from model.interface import Model, Request
from model.nowcast import adjusted_nowcasts, as_published
from model.quarterly import statutory_rate
from model.statistical.minnesota import Minnesota
from model.targets import BANK_STOCKS, Target
from rusmacro.common.messages import Message
from rusmacro.common.robust import MEDIAN_TO_DEVIATION, medians

FIRST_YEAR, FEWEST_YEARS = 2003, 4
SEASON_YEARS = stated("var_season_years")
VAT_PASSED = stated("vat_passed")
PRIOR = Minnesota(stated("var_lags"), own_mean=None, tightness=stated("var_tightness"), cross=stated("var_cross"))
_IN_LEVELS = {"key_rate"}
_CONSUMER_PRICES = ["cpi", "cpi_goods", "cpi_services"]
_WITH_BONUSES = {"wage"}
"""Much of a month's surprise in these does not last, so the VAR has only their smoothed level."""


class Block(NamedTuple):
    """The series of one VAR."""

    targets: tuple[str, ...]
    others: tuple[str, ...]
    """Those that only help to forecast the targets."""
    prior: Minnesota = PRIOR
    memory_years: float = stated("var_memory_years")
    """The half-life of the mean."""


BLOCKS = (
    Block(
        ("gdp_real", "gdp_deflator", "gdp_nominal", "household_consumption_real", "fixed_investment_real"),
        ("cpi_q_sa", "usd_rub_average_q", "brent_q"),
    ),
    Block(
        ("cpi",), ("usd_rub_average", "brent", "key_rate", "m2", "ppi", "retail_volume", "cpi_goods", "cpi_services")
    ),
    Block(("wage",), ("cpi", "brent", "m2")),
    Block(BANK_STOCKS, ("usd_rub", "key_rate", "cpi"), replace(PRIOR, cross=stated("var_cross_banks"))),
)


class Bvar(Model):
    name = "bvar"
    title = "Bayesian VAR"
    description = (
        "Growth rates of a few related series, with a Minnesota prior and fat-tailed errors. It uses whatever is "
        "already known of the periods after the origin."
    )

    def groups(self, targets: Sequence[Target]) -> list[tuple[Target, ...]]:
        return [own for block in BLOCKS if (own := tuple(it for it in targets if it.series_id in block.targets))]

    def forecast(self, request: Request) -> pd.DataFrame:
        known, origin = request.known, request.origin
        ids = [target.series_id for target in request.targets]
        block = next(block for block in BLOCKS if ids[0] in block.targets)
        is_quarterly = origin.freqstr[0] == "Q"
        if GDP.nominal in ids and not {GDP.real, GDP.deflator} <= set(ids):
            raise ModelError("nominal GDP needs real GDP and its deflator")
        # Quarters are modelled as adjusted, and months with their season.
        modelled = {name: f"{name}_sa" if is_quarterly else name for name in ids if name != GDP.nominal}

        growth = _growth(known, modelled, block.others, origin, request.periods[-1])
        _put_in_the_roubles_next_month(growth, known, origin)
        if is_quarterly:
            _put_in_the_nowcasts(growth, known, list(modelled), origin)
        by_law = _by_vat(growth, known, _CONSUMER_PRICES if "cpi" in ids else [])
        usual = _usual(growth - by_law, block.memory_years, seasonal=not is_quarterly) + by_law
        surprises = growth - usual
        for name in _WITH_BONUSES.intersection(ids):
            usual[name], surprises[name] = _smoothed(growth[name], origin)
        filled = usual + block.prior.extended(surprises.to_numpy())

        over_origin = np.exp(filled.loc[request.periods].cumsum())
        if GDP.nominal in ids:
            over_origin[GDP.nominal] = over_origin[GDP.real] * over_origin[GDP.deflator]
        if is_quarterly:
            return pd.DataFrame({name: as_published(over_origin[name], name, request) for name in ids})
        return over_origin[ids] * [known[name][origin] for name in ids]


def monthly_prices(known: Data, months: pd.PeriodIndex) -> pd.Series:
    """The CPI on the months after its last."""
    return _monthly_prices(known, months[0], months[-1])


@remembered
def _monthly_prices(known: Data, first: pd.Period, last: pd.Period) -> pd.Series:
    request = Request((Target("cpi", topic=""),), origin=first - 1, periods=pd.period_range(first, last), known=known)
    return Bvar().forecast(request)["cpi"]


def _smoothed(growth: pd.Series, origin: pd.Period) -> tuple[pd.Series, pd.Series]:
    """A series' usual growth after the origin, and up to it the moves of its level about its season and trend.

    The first month ahead also undoes what did not last of the origin's.
    """
    history = growth[:origin].fillna(0).cumsum()
    logs, months_ahead = history.to_numpy(), growth.index[len(history) :]
    so_far, ahead = smoothing.season_and_trend(logs, len(months_ahead), smoothing.lasting_growth(logs))
    levels = smoothing.levels(logs[12:] - so_far, may_trim=True)
    usual = np.diff(levels[-1] + ahead, prepend=logs[-1])
    return pd.Series(usual, months_ahead), pd.Series(levels, history.index[12:]).diff()


def _growth(
    known: Data, own: dict[str, str], others: tuple[str, ...], origin: pd.Period, last: pd.Period
) -> pd.DataFrame:
    """Each period's change in logs, or for a rate in points, to `last`. It is NaN where it is yet to be forecast.

    `own` has, for each target, the series that stands for it. One of the `others` is left out if it is not usable.
    """
    columns = {}
    for name, series_id in own.items():
        series = _usable_history(known, series_id, origin, last=origin)
        if series is None:
            raise ModelError(Message("too_short", count=FEWEST_YEARS * SEASONS[origin.freqstr[0]]))
        columns[name] = _changes(name, series)
    for name in others:
        if (series := _usable_history(known, name, origin, last)) is not None:
            columns[name] = _changes(name, series)
    table = pd.DataFrame(columns)
    first_held = table[list(own)].first_valid_index()
    first = max(first_held, pd.Period(str(FIRST_YEAR), origin.freq))
    return table.reindex(pd.period_range(first, last))


def _usable_history(known: Data, series_id: str, origin: pd.Period, last: pd.Period) -> pd.Series | None:
    """From its last gap to `last`. None if that is short, or ended over a year before the origin."""
    if series_id not in known:
        return None
    series = unbroken_tail(completed(known, series_id)[:last])
    year = seasons_of(series)
    is_usable = len(series) > FEWEST_YEARS * year and series.index[-1] >= origin - year
    return series if is_usable else None


def _changes(name: str, series: pd.Series) -> pd.Series:
    values = series.to_numpy(float)
    if name not in _IN_LEVELS:
        values = np.log(np.where(values > 0, values, np.nan))
    return pd.Series(np.diff(values, prepend=np.nan), series.index)


def _put_in_the_roubles_next_month(growth: pd.DataFrame, known: Data, origin: pd.Period) -> None:
    """Most of that month's move is known by the day that the origin's figures come out."""
    month = origin + 1
    if "usd_rub" in growth and "usd_rub_daily" in known:
        daily = known["usd_rub_daily"]
        month_ends = known["usd_rub"]
        if daily.index[-1].asfreq("M") == month and origin in month_ends.index:
            growth.loc[month, "usd_rub"] = np.log(daily.iloc[-1] / month_ends[origin])
    if "usd_rub_average" in growth and np.isnan(growth.at[month, "usd_rub_average"]):
        dollar = assumed(known, month)["usd_rub_average"]
        growth.loc[month, "usd_rub_average"] = np.log(dollar[month] / dollar[origin])


def _put_in_the_nowcasts(growth: pd.DataFrame, known: Data, series_ids: Sequence[str], origin: pd.Period) -> None:
    for series_id in series_ids:
        since_origin = np.log(adjusted_nowcasts(known, series_id, origin))
        growth.loc[since_origin.index, series_id] = np.diff(since_origin, prepend=0)


def _by_vat(growth: pd.DataFrame, known: Data, prices: Sequence[str]) -> np.ndarray:
    """The part of these prices' growth that comes from changes in VAT, and 0 for the other series."""
    by_law = np.zeros(growth.shape)
    if prices:
        points = statutory_rate("vat_rate", growth.index, known).diff().fillna(0).to_numpy()
        by_law += np.outer(VAT_PASSED * points / 100, growth.columns.isin(prices))
    return by_law


def _usual(growth: pd.DataFrame, memory_years: float, seasonal: bool) -> pd.DataFrame:
    """The mean of the periods before each, with wild ones trimmed, and the month's usual departure from it."""
    season = _monthly_pattern(growth) if seasonal else 0
    adjusted = growth.to_numpy() - season
    middle = medians(adjusted)
    reach = smoothing.WILD_BEYOND * MEDIAN_TO_DEVIATION * medians(np.abs(adjusted - middle))
    trimmed = pd.DataFrame(np.clip(adjusted, middle - reach, middle + reach), growth.index, growth.columns)
    mean = trimmed.ewm(halflife=memory_years * seasons_of(growth)).mean()
    return mean.shift().bfill() + season


def _monthly_pattern(growth: pd.DataFrame) -> np.ndarray:
    """For each period, its calendar month's median departure from trend in the last years. A year's add up to 0."""
    trend = growth.rolling(12, center=True, min_periods=6).median()
    departures = growth.to_numpy() - trend.to_numpy()
    recent = np.flatnonzero(np.isfinite(departures).any(axis=1))[-12 * SEASON_YEARS :]
    by_year_and_month = np.full((SEASON_YEARS, 12, growth.shape[1]), np.nan)
    by_year_and_month[np.arange(len(recent)) // 12, recent % 12] = departures[recent]
    by_month = np.nan_to_num(medians(by_year_and_month))
    return np.asarray((by_month - by_month.mean(axis=0))[np.arange(len(growth)) % 12])
