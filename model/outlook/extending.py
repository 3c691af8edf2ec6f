"""Every series of the outlook, from its past to the end of the last year, as it stood on one day.

A path is what was published, and then the gap model's projection, which the other models lead at first. In a
run without that model it is the nowcast, the forecast, any far forecast, and last the series' usual growth.
"""

import datetime as dt
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from model.accounts import ACCOUNT_OF, GDP, PUBLIC_CONSUMPTION, value_from
from model.assumptions import MARKET_SERIES, USUAL_YEARS, assumed
from model.constants import stated
from model.data import SEASONS, Data, completed, on_periods, seasons_of, since, through
from model.gap import projecting
from model.nowcast import adjusted_nowcasts
from model.nowcast.bridge import nowcasts
from model.outlook.identities import ACCOUNTS, BALANCE, OIL_AND_GAS, OTHER_REVENUE, REVENUE, SPENDING, reconciled
from model.targets import TARGETS

SERIES = (*projecting.SERIES, REVENUE, BALANCE, GDP.nominal, *MARKET_SERIES)
KEY_RATES = ("key_rate", "key_rate_average")
IN_LAW = {"vat_rate": "vat_in_law", "profit_tax_rate": "profit_tax_in_law", "income_tax_rate": "income_tax_in_law"}
"""By tax, the id of the path of its statutory rate."""
RATES = {*KEY_RATES, *IN_LAW.values(), *(target.series_id for target in TARGETS if target.is_rate)}
"""These move by amounts: points, or bn RUB for the budget's balance. All others move by a share of themselves."""
YEARS_BEFORE, YEARS_AFTER = 2, 2
"""The years around the day's own. The first is only the base of the second's growth."""
_HANDOVER_YEARS = stated("handover_months") / 12
# How far each may move when the paths are made to add up, beside the others.
_SPREADS = dict.fromkeys(("capital_formation", "fixed_investment", "exports", "imports"), stated("volatile_uses"))
# The uses give way to GDP, and public consumption is an assumption.
_NEVER_MOVED = (GDP.real, PUBLIC_CONSUMPTION.real)

Paths = dict[str, pd.Series]
"""By the id of the series, on its own months or quarters and with its season."""


class Forecast(NamedTuple):
    """One series from one origin."""

    made_on: dt.date
    path: pd.Series
    """It starts with the origin's own value, where that was published."""
    far: pd.Series | None = None
    """The path of a model that looks further."""


def say_of_the_others(horizons: np.ndarray, year: np.ndarray | int) -> np.ndarray:
    """The other models' weight against the gap model's, where a `year` has so many periods. It falls evenly from 1."""
    return np.asarray(np.maximum(1 - (horizons - 1) / (_HANDOVER_YEARS * year), 0))


@dataclass(frozen=True)
class Day:
    day: dt.date
    known: Data
    forecasts: Mapping[str, Forecast]
    """The last that was made by then, by series."""
    projection: projecting.Projection | None = None
    wanted: Collection[str] = ()
    """Series that the projection gives even before their first forecast, which for loans is in 2018."""

    @property
    def years(self) -> range:
        return range(self.day.year - YEARS_BEFORE, self.day.year + YEARS_AFTER + 1)

    @cached_property
    def projected(self) -> Paths:
        """The gap model's own paths, after each series' last period known."""
        if self.projection is None:
            return {}
        paths = {name: self.projection.ahead(name) for name in dict.fromkeys((*self.forecasts, *self.wanted))}
        return {series_id: path for series_id, path in paths.items() if path is not None}

    def paths(self) -> Paths:
        last_month = pd.Period(year=self.years[-1], month=12, freq="M")
        given = assumed(self.known, last_month)
        paths = {series_id: given[series_id] for series_id in MARKET_SERIES if series_id in given}
        paths |= {series_id: given[tax] for tax, series_id in IN_LAW.items()}
        if self.projection:
            by_the_rule = self.projection.rule_over_market
            paths |= {name: (paths[name] + by_the_rule).clip(lower=0) for name in KEY_RATES if name in paths}
        for series_id in projecting.SERIES:
            if series_id in self.projected:
                paths[series_id] = pd.concat([completed(self.known, series_id), self._handed_over(series_id)])
            elif series_id in self.forecasts and series_id in self.known:
                near = self._brought_up_to_date(series_id)
                paths[series_id] = _grown_as_usual(near, last_month.asfreq(near.index.freq), series_id in RATES)
        paths = added_up(paths, last_known(self.known, paths), self.known)
        first_month = pd.Period(year=self.years[0], month=1, freq="M")
        return {series_id: since(path, first_month.asfreq(path.index.freq)) for series_id, path in paths.items()}

    def _handed_over(self, series_id: str) -> pd.Series:
        """The projection, moved toward the other models' forecast by their say.

        The accounts and prices return to the projection's level, since every sector's equation stands on it. A sector
        is led in its growth, and so keeps what its first months gave it.
        """
        projected = self.projected[series_id]
        forecast = self.forecasts.get(series_id)
        if forecast is None:
            return projected
        last = projected.index[0] - 1
        say = say_of_the_others(np.arange(1, len(projected) + 1), seasons_of(projected))
        if forecast.far is None:
            near = continued(completed(self.known, series_id), forecast.path, is_rate=False)
            extra_growth = np.diff(_log_on(projected.index, near / projected), prepend=0)
            return projected * np.exp((say * extra_growth).cumsum())
        # How they differed from the gap model when they spoke, on the periods that neither has seen since.
        lead = (forecast.path / forecast.far).dropna()
        seen = last + len(adjusted_nowcasts(self.known, series_id, last))
        return projected * np.exp(say * _log_on(projected.index, lead[seen + 1 :] / lead.get(seen, 1)))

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


def _log_on(periods: pd.PeriodIndex, ratios: pd.Series) -> np.ndarray:
    """It is 0 before the first ratio, and stays as it is after the last."""
    values = np.r_[1, on_periods(ratios, periods[0], len(periods))]
    last_positive = np.maximum.accumulate(np.where(values > 0, np.arange(len(values)), 0))
    return np.asarray(np.log(values[last_positive][1:]))


def _grown_as_usual(path: pd.Series, end: pd.Period, is_rate: bool) -> pd.Series:
    """Each later period is the same one a year before, grown at the median rate. A rate repeats its last year."""
    year = seasons_of(path)
    positive = path.where(path > 0)
    ratios = (positive / positive.shift(year)).dropna().tail(USUAL_YEARS * year)
    usual_ratio = 1 if is_rate or ratios.empty else ratios.median()
    periods = pd.period_range(path.index[-1] + 1, end)
    whole_years, season = np.divmod(np.arange(len(periods)), year)
    # A path of under a year is repeated backwards.
    last_year = np.resize(path.to_numpy()[::-1], year)[::-1]
    later = pd.Series(last_year[season] * usual_ratio ** (whole_years + 1), periods, dtype=float)
    return pd.concat([path, later])[:end]


def last_known(known: Data, paths: Paths) -> dict[str, pd.Period]:
    """By series, its last period that is published or estimated."""
    return {series_id: completed(known, series_id).index[-1] for series_id in paths if series_id in known}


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
    table = pd.DataFrame({series_id: since(paths[series_id], first_of_base_year) for series_id in ACCOUNTS.series})
    one_case = table.to_numpy()[None]
    spreads = np.broadcast_to([_spread(series_id) / 100 for series_id in table], one_case.shape)
    table[:] = reconciled(ACCOUNTS, one_case, spreads, year)[0]
    return {name: pd.concat([through(paths[name], table.index[0] - 1), table[name]]) for name in table}


def _spread(series_id: str) -> float:
    return 0 if series_id in _NEVER_MOVED else _SPREADS.get(ACCOUNT_OF[series_id].item, 1)


def _after_its_past(series_id: str, from_parts: pd.Series, held: Data | Paths) -> pd.Series:
    if series_id not in held or held[series_id].empty:
        return from_parts.dropna()
    past = held[series_id]
    return pd.concat([past, from_parts[past.index[-1] + 1 :]]).dropna()
