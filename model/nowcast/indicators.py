"""The monthly indicators of each quarterly series, carried on through the months that are not yet known."""

from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from model import smoothing
from model.assumptions import assumed
from model.constants import stated
from model.data import Data
from rusmacro.common import calendar

SEASON_YEARS = smoothing.USUAL_YEARS
FEWEST_MONTHS = 36
WEIGHT_SPREAD = stated("indicator_weight_spread")


class Indicator(NamedTuple):
    """A product of powers of monthly series."""

    powers: Mapping[str, float]
    weight: float = 0
    """What a point of its growth is expected to add, before the data have their say. At 0 that is estimated too."""
    spread: float = 0
    """How far they may move that, if not by the usual share of it."""


def _plain(series_id: str) -> Indicator:
    return Indicator({series_id: 1})


def _real(series_id: str) -> Indicator:
    return Indicator({series_id: 1, "cpi": -1})


_INDUSTRY, _RETAIL, _IMPORTS = _plain("industrial_output"), _plain("retail_volume"), _plain("goods_imports_usd")
_CONSUMER_PRICES, _DOLLAR = _plain("cpi"), _plain("usd_rub_average")
_OIL_IN_ROUBLES = Indicator({"brent": 1, "usd_rub_average": 1})
_EXPORT_PRICES = Indicator({"brent": stated("oil_in_export_prices"), "usd_rub_average": 1})
# For a warehouse with no volumes by month.
_PROXIES = (_real("retail_sales"), _real("wage"), _real("federal_vat"), _plain("employed"), _IMPORTS)
_SHOPPING = (_RETAIL, _plain("services_volume"))
_BUILDING = (_real("construction"), _INDUSTRY)
NOWCAST: dict[str, tuple[tuple[Indicator, ...], ...]] = {
    "gdp_real": ((_INDUSTRY, _RETAIL), _PROXIES),
    "consumption_real": (_SHOPPING, _PROXIES),
    "household_consumption_real": (_SHOPPING, _PROXIES),
    "fixed_investment_real": (_BUILDING, _PROXIES),
    "capital_formation_real": (_BUILDING, _PROXIES),
    "imports_real": ((_IMPORTS, _RETAIL), _PROXIES),
    "gdp_deflator": ((_CONSUMER_PRICES, _plain("ppi"), _OIL_IN_ROUBLES),),
    "consumption_deflator": ((_CONSUMER_PRICES,),),
    "household_consumption_deflator": ((_CONSUMER_PRICES,),),
    "exports_deflator": ((_EXPORT_PRICES,),),
    "imports_deflator": ((_DOLLAR,),),
}
"""Sets of indicators. The first that has a month of the next quarter is used."""
EARLY_INDICES = dict.fromkeys(("fixed_investment_real", "capital_formation_real"), "capital_investment_yoy")
"""Quarterly growth on the year that comes out before the accounts. It joins the indicators in a quarter that has it."""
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
    """Logs. A market price is as assumed. Anything else goes on from its level, by its season and working days."""
    series = known[series_id]
    values = series.to_numpy()
    places = series.index.asi8 - months[0].ordinal
    is_usable = (places >= 0) & (places < len(months)) & (values > 0)
    held = places[is_usable]
    logs = np.full(len(months), np.nan)
    logs[held] = np.log(values[is_usable])
    if not len(held):
        return logs
    first_unknown = held[-1] + 1
    if series_id in _MARKET_PRICES:
        price = assumed(known, months[-1])[series_id].reindex(months[first_unknown:])
        logs[first_unknown:] = np.log(price.to_numpy())
    else:
        recent = np.arange(held[0], first_unknown)[-smoothing.MOST_MONTHS :]
        without_gaps = np.interp(recent, held, logs[held])
        logs[first_unknown:] = _next_months(without_gaps.tobytes(), months[recent[0]], months[-1])
    return logs


@lru_cache(maxsize=4096)
def _next_months(log_bytes: bytes, first: pd.Period, last: pd.Period) -> np.ndarray:
    """The logs that follow those given, to `last`. Too few to show a season stay where they are.

    They come as bytes so that the answer can be kept: many series and days share an indicator's months.
    """
    logs, months = np.frombuffer(log_bytes), pd.period_range(first, last)
    steps = len(months) - len(logs)
    if len(logs) <= 12 * smoothing.FEWEST_YEARS:
        return np.full(steps, logs[-1])
    effects = calendar.day_effects(pd.Series(logs, months[: len(logs)]))
    by_days_so_far, by_days_ahead = np.split(calendar.unusual_days(months) @ effects, [len(logs)])
    even = logs - by_days_so_far
    ahead = smoothing.carried_on(even, steps, smoothing.usual_growth(even), may_trim=False)
    return np.asarray(ahead + by_days_ahead)
