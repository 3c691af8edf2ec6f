"""Every series of the outlook, from its past to the end of the last year, as it stood on one day."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from model.assumptions import FOREIGN_INFLATION, INFLATION_TARGET, MARKET_SERIES, assumed, public_growth
from model.data import SEASONS, Data, completed, seasons_of
from model.gap.satellites import FOLLOWS
from model.monthly_rules import spending_growth
from model.nowcast.bridge import nowcasts
from model.outlook.identities import ACCOUNTS, BALANCE, OIL_AND_GAS, OTHER_REVENUE, REVENUE, SPENDING, reconciled
from model.targets import TARGETS

SERIES = (*FOLLOWS, "unemployment_rate", REVENUE, BALANCE, "gdp_nominal", *MARKET_SERIES)
IN_LAW = {"vat_rate": "vat_in_law", "profit_tax_rate": "profit_tax_in_law", "income_tax_rate": "income_tax_in_law"}
RATES = {"key_rate_average", *IN_LAW.values(), *(target.series_id for target in TARGETS if target.is_rate)}
YEARS_BEFORE, YEARS_AFTER = 2, 2
USUAL_GROWTH = 1.9
"""Of GDP, for a run without the gap model."""
GROWTH_KEPT = 0.25
"""Beyond its forecast, a series keeps this share of its unusual growth from one year to the next."""
# How far each may move when the last years are made to add up: roughly its error two years ahead, in per cent.
_FAR_SPREADS = {
    "gdp_real": 0,
    "government_consumption_real": 0,
    "capital_formation": 12,
    "fixed_investment": 8,
    "exports": 10,
    "imports": 15,
}
_USUAL_FAR_SPREAD = 4
Paths = dict[str, pd.Series]


class Forecast(NamedTuple):
    """One series from one origin."""

    made_on: dt.date
    path: pd.Series
    """It starts with the origin's own value, where that was published."""
    far: pd.Series | None = None
    """The gap model's path, which reaches further."""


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
        end = pd.Period(year=self.years[-1], month=12, freq="M")
        given = assumed(self.known, end)
        paths = {name: given[name] for name in MARKET_SERIES if name in given} | {
            name: given[tax] for tax, name in IN_LAW.items()
        }
        for series_id in dict.fromkeys(("cpi", "gdp_real", *FOLLOWS, "unemployment_rate")):
            # Prices and GDP go first, since the others' last years follow them.
            if series_id in self.forecasts and series_id in self.known:
                near = self._brought_up_to_date(series_id)
                paths[series_id] = self._carried_on(series_id, near, paths, end.asfreq(near.index.freq))
        ends = {name: completed(self.known, name).index[-1] for name in paths if name in self.known}
        paths = added_up(paths, ends, self.known)
        return {name: path[path.index.year >= self.years[0]] for name, path in paths.items()}

    def _brought_up_to_date(self, series_id: str) -> pd.Series:
        """What has been published since the forecast, then a newer nowcast, and then the forecast's own growth."""
        forecast, path = self.forecasts[series_id], completed(self.known, series_id)
        if forecast.made_on < self.day and (fresh := nowcasts(self.known, series_id, path.index[-1])):
            path = pd.concat([path, fresh.levels.iloc[: fresh.informed]])
        if path.index[-1] + 1 == forecast.path.index[0]:
            path = pd.concat([path, forecast.path])
        for ahead in (forecast.path, forecast.far):
            path = continued(path, ahead, series_id in RATES)
        return path

    def _carried_on(self, series_id: str, path: pd.Series, paths: Paths, end: pd.Period) -> pd.Series:
        year, periods = seasons_of(path), pd.period_range(path.index[-1], max(end, path.index[-1]))
        values = list(np.resize(path.to_numpy()[::-1], 2 * year)[::-1])
        if series_id in RATES:
            usual, unusual = np.zeros(len(periods)), 0.0
        else:
            usual = self._usual_growth(series_id, paths, periods)
            last_growth = 100 * np.log(values[-1] / values[-1 - year]) if min(values[-1], values[-1 - year]) > 0 else 0
            unusual = last_growth - usual[0]
        for step in range(1, len(periods)):
            values.append(values[-year] * np.exp((usual[step] + unusual * GROWTH_KEPT ** (step / year)) / 100))
        return pd.concat([path, pd.Series(values[2 * year :], periods[1:], dtype=float)])[:end]

    def _usual_growth(self, series_id: str, paths: Paths, periods: pd.PeriodIndex) -> np.ndarray:
        """On the year, in 100·log."""

        seasons = SEASONS[periods.freqstr[0]]

        def growth(name: str, otherwise: float) -> np.ndarray:
            if name not in paths or len(paths[name]) <= seasons_of(paths[name]):
                return np.full(len(periods), otherwise)
            path, year = paths[name], seasons_of(paths[name])
            logs = 100 * np.log(path.to_numpy())
            middles = (path.index.asi8[year:] + 0.5) / year
            return np.asarray(np.interp((periods.asi8 + 0.5) / seasons, middles, logs[year:] - logs[:-year]))

        if series_id == SPENDING:
            return np.full(len(periods), spending_growth(self.known))
        if series_id == "government_consumption_real":
            return np.full(len(periods), 100 * public_growth(self.known))
        prices = growth("cpi", INFLATION_TARGET)
        real_dollar = growth("usd_rub_average", INFLATION_TARGET - FOREIGN_INFLATION) - prices + FOREIGN_INFLATION
        drivers = {"trend": growth("gdp_real", USUAL_GROWTH), "prices": prices, "real_dollar": real_dollar}
        return FOLLOWS[series_id].change(drivers | {"oil": growth("brent", 0)}, years=1)


def continued(path: pd.Series, ahead: pd.Series | None, is_rate: bool) -> pd.Series:
    """By the changes of `ahead` from the path's last period."""
    last = path.index[-1]
    if ahead is None or not ahead.index[0] <= last < ahead.index[-1]:
        return path
    at, values = ahead.index.get_loc(last), ahead.to_numpy()
    later = values[at + 1 :] + path.iloc[-1] - values[at] if is_rate else values[at + 1 :] * path.iloc[-1] / values[at]
    return pd.Series(np.r_[path.to_numpy(), later], path.index.append(ahead.index[at + 1 :]))


def added_up(paths: Paths, ends: Mapping[str, pd.Period], held: Data | Paths) -> Paths:
    """`ends` has each series' last period that may not move, and `held` the past of the totals."""
    paths = dict(paths)
    if all(series_id in paths for series_id in ACCOUNTS.series):
        table = pd.DataFrame({series_id: paths[series_id] for series_id in ACCOUNTS.series})
        table = table[max(ends[series_id] for series_id in ACCOUNTS.series) - 3 :]
        spreads = [
            _FAR_SPREADS.get(name, _FAR_SPREADS.get(name.rpartition("_")[0], _USUAL_FAR_SPREAD)) for name in table
        ]
        values = table.to_numpy()[None]
        table[:] = reconciled(ACCOUNTS, values, np.broadcast_to(spreads, values.shape) / 100, year=4)[0]
        paths |= {name: pd.concat([paths[name][: table.index[0] - 1], table[name]]) for name in table}

    def with_total(series_id: str, made: pd.Series) -> None:
        past = held[series_id] if series_id in held else made[:0]
        paths[series_id] = pd.concat([past, made[past.index[-1] + 1 :] if len(past) else made]).dropna()

    if "gdp_real" in paths and "gdp_deflator" in paths:
        with_total("gdp_nominal", paths["gdp_real"] * paths["gdp_deflator"] / 100)
    if all(series_id in paths for series_id in (OIL_AND_GAS, OTHER_REVENUE, SPENDING)):
        with_total(REVENUE, paths[OIL_AND_GAS] + paths[OTHER_REVENUE])
        with_total(BALANCE, paths[REVENUE] - paths[SPENDING])
    return paths
