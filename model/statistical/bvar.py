"""Small Bayesian VARs of growth rates, each about its own slowly moving mean."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from model.accounts import GDP
from model.assumptions import assumed
from model.data import Data, ModelError, completed, seasons_of, unbroken_tail
from model.interface import Model, Request
from model.nowcast import adjusted_nowcasts, as_published
from model.quarterly import statutory_rate
from model.statistical.minnesota import Minnesota
from model.targets import BANK_STOCKS, Target
from rusmacro.common.robust import MEDIAN_TO_DEVIATION

FIRST_YEAR, FEWEST_YEARS, SEASON_YEARS = 2003, 4, 6
VAT_PASSED = 0.4
"""Per cent on consumer prices for a point of VAT: the middle of the Bank of Russia's estimates for 2019."""
_IN_LEVELS = {"key_rate"}
_CONSUMER_PRICES = ["cpi", "cpi_goods", "cpi_services"]
_WILD_BEYOND = 3
"""A period counts for the mean only up to so many robust deviations from the median."""


class Block(NamedTuple):
    """The series of one VAR."""

    targets: tuple[str, ...]
    others: tuple[str, ...]
    """Those that only help to forecast the targets."""
    prior: Minnesota
    memory_years: float
    """The half-life of the mean."""


BLOCKS = (
    Block(
        ("gdp_real", "gdp_deflator", "gdp_nominal", "household_consumption_real", "fixed_investment_real"),
        ("cpi_q_sa", "usd_rub_average_q", "brent_q"),
        Minnesota(lags=4, own_mean=0.0, tightness=0.2, cross=0.5),
        memory_years=4,
    ),
    Block(
        ("cpi",),
        ("usd_rub_average", "brent", "key_rate", "m2", "ppi", "retail_volume", "cpi_goods", "cpi_services"),
        Minnesota(lags=12, own_mean=0.5, tightness=0.5, cross=0.5),
        memory_years=12,
    ),
    Block(("wage",), ("cpi", "brent", "m2"), Minnesota(lags=6, own_mean=0.0, tightness=0.2, cross=0.3), memory_years=1),
    Block(
        BANK_STOCKS,
        ("usd_rub", "key_rate", "cpi"),
        Minnesota(lags=6, own_mean=0.2, tightness=0.15, cross=0.2),
        memory_years=1.5,
    ),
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
        filled = usual + block.prior.extended((growth - usual).to_numpy())

        over_origin = np.exp(filled.loc[request.periods].cumsum())
        if GDP.nominal in ids:
            over_origin[GDP.nominal] = over_origin[GDP.real] * over_origin[GDP.deflator]
        if is_quarterly:
            return pd.DataFrame({name: as_published(over_origin[name], name, request) for name in ids})
        return over_origin[ids] * [known[name][origin] for name in ids]


def monthly_prices(known: Data, months: pd.PeriodIndex) -> pd.Series:
    """The CPI on the months after its last."""
    request = Request((Target("cpi", topic=""),), origin=months[0] - 1, periods=months, known=known)
    return Bvar().forecast(request)["cpi"]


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
            raise ModelError(f"it needs over {FEWEST_YEARS} years of {series_id}")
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
    if name in _IN_LEVELS:
        return series.diff()
    return np.log(series.where(series > 0)).diff()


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


def _by_vat(growth: pd.DataFrame, known: Data, prices: Sequence[str]) -> pd.DataFrame:
    """The part of these prices' growth that comes from changes in VAT, and 0 for the other series."""
    by_law = growth * 0
    if prices:
        points = statutory_rate("vat_rate", growth.index, known).diff()
        for series_id in growth.columns.intersection(prices):
            by_law[series_id] = VAT_PASSED * points / 100
    return by_law.fillna(0)


def _usual(growth: pd.DataFrame, memory_years: float, seasonal: bool) -> pd.DataFrame:
    """The mean of the periods before each, with wild ones trimmed, and the month's usual departure from it."""
    season = (_monthly_pattern(growth) if seasonal else growth * 0).fillna(0)
    adjusted = growth - season
    middle = adjusted.median()
    reach = _WILD_BEYOND * MEDIAN_TO_DEVIATION * (adjusted - middle).abs().median()
    trimmed = adjusted.clip(middle - reach, middle + reach, axis=1)
    mean = trimmed.ewm(halflife=memory_years * seasons_of(growth)).mean()
    return mean.shift().bfill() + season


def _monthly_pattern(growth: pd.DataFrame) -> pd.DataFrame:
    """For each period, its calendar month's median departure from trend in the last years. A year's add up to 0."""
    seasons = seasons_of(growth)
    trend = growth.rolling(seasons, center=True, min_periods=seasons // 2).median()
    departures = (growth - trend).dropna(how="all").tail(SEASON_YEARS * seasons)
    by_month = departures.groupby(departures.index.month).median().fillna(0)
    return (by_month - by_month.mean()).reindex(growth.index.month).set_axis(growth.index)
