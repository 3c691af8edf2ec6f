"""The monthly indicators of each quarterly series, carried on through the months that are not yet known."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from model.assumptions import assumed
from model.data import Data
from rusmacro.common import calendar

SEASON_YEARS, CALENDAR_YEARS = 5, 15
"""A month's usual growth, and the effect of a working day, are those of so many last years."""
FEWEST_MONTHS = 36
WEIGHT_SPREAD = 0.2
"""The standard deviation of a weight's prior, as a share of the weight."""


class Indicator(NamedTuple):
    """A product of powers of monthly series."""

    powers: Mapping[str, float]
    weight: float
    """What a point of its growth is expected to add, before the data have their say."""
    spread: float = 0
    """How far they may move that, if not by the usual share of it."""


def _real(series_id: str, weight: float) -> Indicator:
    return Indicator({series_id: 1, "cpi": -1}, weight)


_INDUSTRY, _RETAIL = {"industrial_output": 1}, {"retail_volume": 1}
_DOLLAR, _OIL_IN_ROUBLES = {"usd_rub_average": 1}, {"brent": 1, "usd_rub_average": 1}
_CONSUMER_PRICES = {"cpi": 1}
# For a warehouse with no volumes by month. Their weights depend on which of them it has, so the data decide.
_PROXIES = tuple(
    it._replace(spread=0.2)
    for it in (
        _real("retail_sales", 0.15),
        _real("wage", 0.15),
        _real("federal_vat", 0.02),
        Indicator({"employed": 1}, 0.3),
        Indicator({"goods_imports_usd": 1}, 0.03),
    )
)
_SHOPPING = (Indicator(_RETAIL, 0.7), Indicator({"services_volume": 1}, 0.2))
_BUILDING = (_real("construction", 0.4), Indicator(_INDUSTRY, 0.7))
NOWCAST: dict[str, tuple[tuple[Indicator, ...], ...]] = {
    "gdp_real": ((Indicator(_INDUSTRY, 0.4), Indicator(_RETAIL, 0.25)), _PROXIES),
    "consumption_real": (tuple(it._replace(weight=0.75 * it.weight) for it in _SHOPPING), _PROXIES),
    "household_consumption_real": (_SHOPPING, _PROXIES),
    "fixed_investment_real": (_BUILDING, _PROXIES),
    "capital_formation_real": (_BUILDING, _PROXIES),
    "imports_real": ((Indicator({"goods_imports_usd": 1}, 0.7), Indicator(_RETAIL, 0.3)), _PROXIES),
    "gdp_deflator": (
        (Indicator(_CONSUMER_PRICES, 0.5), Indicator({"ppi": 1}, 0.25), Indicator(_OIL_IN_ROUBLES, 0.06)),
    ),
    "consumption_deflator": ((Indicator(_CONSUMER_PRICES, 0.8),),),
    "household_consumption_deflator": ((Indicator(_CONSUMER_PRICES, 0.9),),),
    "exports_deflator": ((Indicator(_DOLLAR, 0.4), Indicator(_OIL_IN_ROUBLES, 0.4)),),
    "imports_deflator": ((Indicator(_DOLLAR, 0.7),),),
}
"""Sets of indicators. The first that has a month of the next quarter is used."""
_MARKET_PRICES = {"brent", "usd_rub_average"}


class Months(NamedTuple):
    by_quarter: np.ndarray
    """Mean logs."""
    last: pd.Period
    """The last month that is known."""


def monthly(known: Data, indicator: Indicator, quarters: pd.PeriodIndex) -> Months | None:
    """The indicator on these quarters. None if one of its series is missing or short."""
    if not all(series_id in known and len(known[series_id]) >= FEWEST_MONTHS for series_id in indicator.powers):
        return None
    months = pd.period_range(quarters[0].asfreq("M", "start"), quarters[-1].asfreq("M", "end"))
    logs = sum(power * carried_on(known, series_id, months) for series_id, power in indicator.powers.items())
    last = min(known[series_id].index[-1] for series_id in indicator.powers)
    return Months(np.reshape(logs, (-1, 3)).mean(axis=1), last)


def carried_on(known: Data, series_id: str, months: pd.PeriodIndex) -> np.ndarray:
    """Logs. A market price is as assumed. Anything else grows as is usual for the month and its working days."""
    series = known[series_id]
    values = series.to_numpy()
    places = series.index.asi8 - months[0].ordinal
    is_usable = (places >= 0) & (places < len(months)) & (values > 0)
    logs = np.full(len(months), np.nan)
    logs[places[is_usable]] = np.log(values[is_usable])
    if not is_usable.any():
        return logs
    first_unknown = places[is_usable][-1] + 1
    if series_id in _MARKET_PRICES:
        price = assumed(known, months[-1])[series_id].reindex(months[first_unknown:])
        logs[first_unknown:] = np.log(price.to_numpy())
        return logs
    by_calendar = _by_working_days(logs[:first_unknown], months)
    return np.asarray(_grown_as_usual(logs - by_calendar, first_unknown) + by_calendar)


def _by_working_days(known_logs: np.ndarray, months: pd.PeriodIndex) -> np.ndarray:
    """What each month's unusual number of working days adds to its log, as estimated on the last years with no gap."""
    gaps = np.flatnonzero(np.isnan(known_logs))
    after_last_gap = gaps[-1] + 1 if len(gaps) else 0
    first = max(len(known_logs) - 12 * CALENDAR_YEARS, after_last_gap)
    recent = pd.Series(known_logs[first:], months[first : len(known_logs)])
    return np.asarray(calendar.unusual_days(months) @ calendar.day_effects(recent))


def _grown_as_usual(logs: np.ndarray, first_unknown: int) -> np.ndarray:
    """Each unknown month grows by the median of the same calendar month in the last years."""
    growth = np.diff(logs[:first_unknown], prepend=np.nan)
    filled = logs.copy()
    for month in range(first_unknown, len(logs)):
        same_months = growth[month % 12 :: 12]
        recent = same_months[np.isfinite(same_months)][-SEASON_YEARS:]
        usual_growth = np.median(recent) if len(recent) else 0
        filled[month] = filled[month - 1] + usual_growth
    return filled
