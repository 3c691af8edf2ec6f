"""Every series of the outlook, from its past to the end of the last year, as it stood on one day.

A path is what was published, then the nowcast, then the forecast, then the far forecast, and last its usual growth.
Growth here is in 100·log on a year before, which is close to per cent.
"""

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from model.accounts import ACCOUNT_OF, GDP, PUBLIC_CONSUMPTION, value_from
from model.assumptions import FOREIGN_INFLATION, INFLATION_TARGET, MARKET_SERIES, assumed, public_growth
from model.data import SEASONS, Data, completed, seasons_of
from model.gap.satellites import FOLLOWS
from model.monthly_rules import spending_growth
from model.nowcast.bridge import nowcasts
from model.outlook.identities import ACCOUNTS, BALANCE, OIL_AND_GAS, OTHER_REVENUE, REVENUE, SPENDING, reconciled
from model.targets import TARGETS

SERIES = (*FOLLOWS, "unemployment_rate", REVENUE, BALANCE, GDP.nominal, *MARKET_SERIES)
IN_LAW = {"vat_rate": "vat_in_law", "profit_tax_rate": "profit_tax_in_law", "income_tax_rate": "income_tax_in_law"}
"""By tax, the id of the path of its statutory rate."""
RATES = {"key_rate_average", *IN_LAW.values(), *(target.series_id for target in TARGETS if target.is_rate)}
"""These move by amounts: points, or bn RUB for the budget's balance. All others move by a share of themselves."""
YEARS_BEFORE, YEARS_AFTER = 2, 2
"""The years around the day's own. The first is only the base of the second's growth."""
USUAL_GROWTH = 1.9
"""Of GDP, for a run without the gap model."""
GROWTH_KEPT = 0.25
"""Beyond its forecast, a series keeps this share of its unusual growth from one year to the next."""
# How far each may move when the last years are made to add up: roughly its error two years ahead, in per cent.
_FAR_SPREADS = {"capital_formation": 12, "fixed_investment": 8, "exports": 10, "imports": 15}
_USUAL_FAR_SPREAD = 4
# The uses give way to GDP, and public consumption is an assumption.
_NEVER_MOVED = (GDP.real, PUBLIC_CONSUMPTION.real)
# Prices and GDP go first, since the others' last years follow them.
_IN_ORDER = tuple(dict.fromkeys(("cpi", GDP.real, *FOLLOWS, "unemployment_rate")))

Paths = dict[str, pd.Series]
"""By the id of the series, on its own months or quarters and with its season."""


class Forecast(NamedTuple):
    """One series from one origin."""

    made_on: dt.date
    path: pd.Series
    """It starts with the origin's own value, where that was published."""
    far: pd.Series | None = None
    """The path of a model that looks further."""


@dataclass(frozen=True)
class Day:
    day: dt.date
    known: Data
    forecasts: Mapping[str, Forecast]
    """The last that was made by then, by series."""

    @property
    def years(self) -> range:
        return range(self.day.year - YEARS_BEFORE, self.day.year + YEARS_AFTER + 1)

    def paths(self) -> Paths:
        last_month = pd.Period(year=self.years[-1], month=12, freq="M")
        given = assumed(self.known, last_month)
        paths = {series_id: given[series_id] for series_id in MARKET_SERIES if series_id in given}
        paths |= {series_id: given[tax] for tax, series_id in IN_LAW.items()}
        for series_id in _IN_ORDER:
            if series_id in self.forecasts and series_id in self.known:
                near = self._brought_up_to_date(series_id)
                paths[series_id] = self._carried_on(series_id, near, paths, last_month.asfreq(near.index.freq))
        paths = added_up(paths, last_known(self.known, paths), self.known)
        return {series_id: path[path.index.year >= self.years[0]] for series_id, path in paths.items()}

    def _brought_up_to_date(self, series_id: str) -> pd.Series:
        """What has been published since the forecast, then a newer nowcast, and then the forecast's own growth."""
        forecast = self.forecasts[series_id]
        path = completed(self.known, series_id)
        fresh = nowcasts(self.known, series_id, path.index[-1]) if forecast.made_on < self.day else None
        if fresh:
            path = pd.concat([path, fresh.levels.iloc[: fresh.informed]])
        has_no_overlap = path.index[-1] + 1 == forecast.path.index[0]
        if has_no_overlap:
            path = pd.concat([path, forecast.path])
        for ahead in (forecast.path, forecast.far):
            path = continued(path, ahead, is_rate=series_id in RATES)
        return path

    def _carried_on(self, series_id: str, path: pd.Series, paths: Paths, end: pd.Period) -> pd.Series:
        """Each later period is the same one a year before, grown. A rate repeats its last year."""
        year = seasons_of(path)
        periods = pd.period_range(path.index[-1], max(end, path.index[-1]))
        values = _last_values(path, count=2 * year)
        if series_id in RATES:
            growth = np.zeros(len(periods))
        else:
            usual = self._usual_growth(series_id, paths, periods)
            unusual = _log_growth(values[-1], values[-1 - year]) - usual[0]
            years_on = np.arange(len(periods)) / year
            growth = usual + unusual * GROWTH_KEPT**years_on
        for on_the_year in growth[1:]:
            values.append(values[-year] * np.exp(on_the_year / 100))
        later = pd.Series(values[2 * year :], periods[1:], dtype=float)
        return pd.concat([path, later])[:end]

    def _usual_growth(self, series_id: str, paths: Paths, periods: pd.PeriodIndex) -> np.ndarray:
        """Public spending grows as assumed. Any other series follows GDP, prices, the rouble and oil."""
        if series_id == SPENDING:
            return np.full(len(periods), spending_growth(self.known))
        if series_id == PUBLIC_CONSUMPTION.real:
            return np.full(len(periods), 100 * public_growth(self.known))
        prices = _growth_in(periods, paths.get("cpi"), otherwise=INFLATION_TARGET)
        dollar = _growth_in(periods, paths.get("usd_rub_average"), otherwise=INFLATION_TARGET - FOREIGN_INFLATION)
        drivers = {
            "trend": _growth_in(periods, paths.get(GDP.real), otherwise=USUAL_GROWTH),
            "prices": prices,
            "real_dollar": dollar - prices + FOREIGN_INFLATION,
            "oil": _growth_in(periods, paths.get("brent"), otherwise=0),
        }
        return FOLLOWS[series_id].change(drivers, years=1)


def last_known(known: Data, paths: Paths) -> dict[str, pd.Period]:
    """By series, its last period that is published or estimated."""
    return {series_id: completed(known, series_id).index[-1] for series_id in paths if series_id in known}


def _last_values(path: pd.Series, count: int) -> list[float]:
    """A path with fewer is repeated backwards."""
    newest_first = path.to_numpy()[::-1]
    return list(np.resize(newest_first, count)[::-1])


def _log_growth(value: float, base: float) -> float:
    return float(100 * np.log(value / base)) if min(value, base) > 0 else 0.0


def _growth_in(periods: pd.PeriodIndex, path: pd.Series | None, otherwise: float) -> np.ndarray:
    """The path's growth at the middle of each period, whether its own periods are months or quarters."""
    if path is None or len(path) <= seasons_of(path):
        return np.full(len(periods), otherwise)
    year = seasons_of(path)
    logs = 100 * np.log(path.to_numpy())
    on_the_year = logs[year:] - logs[:-year]
    return np.asarray(np.interp(_middles(periods), _middles(path.index[year:]), on_the_year))


def _middles(periods: pd.PeriodIndex) -> np.ndarray:
    """In years since 1970."""
    return np.asarray((periods.asi8 + 1 / 2) / SEASONS[periods.freqstr[0]])


def continued(path: pd.Series, ahead: pd.Series | None, is_rate: bool) -> pd.Series:
    """By the changes of `ahead` from the path's last period: in points for a rate, and otherwise in proportion."""
    last = path.index[-1]
    if ahead is None or not ahead.index[0] <= last < ahead.index[-1]:
        return path
    at_last = ahead.index.get_loc(last)
    ours, theirs = path.iloc[-1], ahead.iloc[at_last]
    later = ahead.iloc[at_last + 1 :]
    joined_on = later + ours - theirs if is_rate else later * ours / theirs
    return pd.concat([path, joined_on])


def added_up(paths: Paths, ends: Mapping[str, pd.Period], held: Data | Paths) -> Paths:
    """With the uses adding up to GDP, and with nominal GDP, revenue and the balance made from their parts.

    `ends` has each series' last period that may not move, and `held` the past of those three totals.
    """
    paths = dict(paths)
    if set(ACCOUNTS.series) <= paths.keys():
        paths |= _accounts_added_up(paths, last_fixed=max(ends[series_id] for series_id in ACCOUNTS.series))
    if {GDP.real, GDP.deflator} <= paths.keys():
        paths[GDP.nominal] = _after_its_past(GDP.nominal, value_from(paths[GDP.real], paths[GDP.deflator]), held)
    if {OIL_AND_GAS, OTHER_REVENUE, SPENDING} <= paths.keys():
        paths[REVENUE] = _after_its_past(REVENUE, paths[OIL_AND_GAS] + paths[OTHER_REVENUE], held)
        paths[BALANCE] = _after_its_past(BALANCE, paths[REVENUE] - paths[SPENDING], held)
    return paths


def _accounts_added_up(paths: Paths, last_fixed: pd.Period) -> Paths:
    """Moves the quarters after `last_fixed` until the uses add up to GDP. The year up to it gives the first weights."""
    year = SEASONS["Q"]
    first_of_base_year = last_fixed - (year - 1)
    table = pd.DataFrame({series_id: paths[series_id] for series_id in ACCOUNTS.series})[first_of_base_year:]
    one_case = table.to_numpy()[None]
    spreads = np.broadcast_to([_far_spread(series_id) / 100 for series_id in table], one_case.shape)
    table[:] = reconciled(ACCOUNTS, one_case, spreads, year)[0]
    return {name: pd.concat([paths[name][: table.index[0] - 1], table[name]]) for name in table}


def _far_spread(series_id: str) -> float:
    return 0 if series_id in _NEVER_MOVED else _FAR_SPREADS.get(ACCOUNT_OF[series_id].item, _USUAL_FAR_SPREAD)


def _after_its_past(series_id: str, from_parts: pd.Series, held: Data | Paths) -> pd.Series:
    if series_id not in held or held[series_id].empty:
        return from_parts.dropna()
    past = held[series_id]
    return pd.concat([past, from_parts[past.index[-1] + 1 :]]).dropna()
