"""The regions' published forecasts, carried on from the backtest's last horizon to the outlook's last year.

Tables have `growth` and its bounds in per cent. The nation's growth and a band's reach from its forecast are in logs.
"""

import datetime as dt
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from model.accounts import GDP
from model.backtesting.intervals import COVERAGES, reach
from model.data import Data, seasons_of
from model.region.forecasting import forecast_ratios
from model.region.forms import Form
from model.region.nation import SERIES, NationalForecast, national_growth, product_behind
from model.region.pooling import Pool

_BOUNDS = ["lower_50", "upper_50", "lower_80", "upper_80"]
_COLUMNS = ["series_id", "year", "level", "growth", *_BOUNDS, "is_far", "has_own_band"]


class FarInputs(NamedTuple):
    last_years: pd.DataFrame
    """A row for each series: its `region`, `item` and `origin`, its last scored `year`, and there its `level` and the
    regional model's `weight` in the published forecast."""
    paths: Mapping[str, pd.Series]
    """The national outlook's, by series."""
    regions: Sequence[str]
    """Those that are estimated together."""
    common: Mapping[str, float]
    """The regional model's common parameters. Empty in a run without it."""
    form: Form = "national"


def far_years(inputs: FarInputs, data: Data) -> pd.DataFrame:
    """The `level` and `growth` of each series in the years after its last scored one. None without an outlook of GDP.

    A region grows as the nation does, plus the model's difference from that times the model's weight.
    """
    tables = []
    if GDP.real in inputs.paths and GDP.nominal in inputs.paths:
        end = inputs.paths[GDP.real].index[-1].asfreq("Y")
        outlook = _as_forecasts(inputs.paths)
        pool = Pool(data, inputs.regions, end, outlook, inputs.form, common=inputs.common) if inputs.common else None
        for (item, origin, last_year), rows in inputs.last_years.groupby(["item", "origin", "year"]):
            years = pd.period_range(str(last_year + 1), end)
            if years.empty:
                continue
            nation = national_growth(data, years, outlook)[product_behind(item)]
            difference = pd.DataFrame(0.0, years, rows["region"])
            if pool and (start := pd.Period(str(origin))) in pool.years:
                modelled = np.log(forecast_ratios(pool, data, item, start)).diff()
                difference = modelled.sub(nation, axis=0).reindex_like(difference).fillna(0)
            weighted = difference * rows["weight"].to_numpy()
            tables.append(_carried_on(rows, growth=weighted.add(nation, axis=0)))
    return pd.concat(tables) if tables else inputs.last_years.iloc[:0]


def _as_forecasts(paths: Mapping[str, pd.Series]) -> list[NationalForecast]:
    """The outlook's paths, in the form in which the regional model takes the nation."""
    forecasts = []
    for series_id in SERIES.values():
        if series_id in paths:
            path = paths[series_id]
            growth = 100 * path.pct_change(seasons_of(path)).dropna()
            by_day = tuple(zip(growth.index.start_time.date, growth, strict=True))
            forecasts.append(NationalForecast(series_id, made_on=dt.date.max, growth=by_day))
    return forecasts


def _carried_on(last_years: pd.DataFrame, growth: pd.DataFrame) -> pd.DataFrame:
    """`growth` is in logs, with a column for each row of `last_years`."""
    growth = pd.DataFrame(growth.to_numpy(), growth.index.year.rename("year"), last_years["series_id"])
    level = last_years["level"].to_numpy() * np.exp(growth.cumsum())
    return pd.DataFrame({"level": level.stack(), "growth": 100 * np.expm1(growth.stack())}).reset_index()


def with_bands(near: pd.DataFrame, far: pd.DataFrame, misses: pd.DataFrame, of_gdp: pd.DataFrame) -> pd.DataFrame:
    """The rows of `regional_outlook`.

    A year with no band of its own takes the last one's, at the same distance from the forecast.
    A series with none at all takes the band of the `misses` of its item in all regions. Neither is narrower than the
    band of the nation's real GDP in that year, `of_gdp`.
    """
    rows = pd.concat([near.assign(is_far=False), far.assign(is_far=True)])
    rows = rows.sort_values(["series_id", "year"], ignore_index=True)
    has_own_band = rows[_BOUNDS].notna().all(axis=1)
    items = rows.groupby("series_id")["item"].transform("first")

    nearer = _reach_of(rows).groupby(rows["series_id"]).ffill()
    pooled = _pooled_reach(misses).reindex(items).set_axis(rows.index)
    national = _reach_of(of_gdp).reindex(rows["year"]).set_axis(rows.index)
    borrowed = np.maximum(nearer.fillna(pooled), national.fillna(0))

    sides = [-1 if name.startswith("lower") else 1 for name in _BOUNDS]
    bounds = 100 * np.expm1((sides * borrowed).add(_in_logs(rows["growth"]), axis=0))
    rows[_BOUNDS] = rows[_BOUNDS].fillna(bounds)
    return rows.assign(has_own_band=has_own_band)[_COLUMNS]


def _in_logs(per_cent: pd.Series | pd.DataFrame) -> pd.Series | pd.DataFrame:
    return np.log1p(per_cent.astype(float) / 100)


def _reach_of(rows: pd.DataFrame) -> pd.DataFrame:
    """How far each bound lies from `growth`."""
    return _in_logs(rows[_BOUNDS]).sub(_in_logs(rows["growth"]), axis=0).abs()


def _pooled_reach(misses: pd.DataFrame) -> pd.DataFrame:
    """By item, from the errors of growth in all regions and at all horizons."""
    coverages = [COVERAGES.index(50), COVERAGES.index(80)]
    by_item = {}
    for item, rows in misses.groupby("item"):
        ages = (rows["year"].max() - rows["year"]).to_numpy()
        by_coverage_and_side = reach(rows["miss"].to_numpy(), ages[None], overlap=1)[0]
        by_item[item] = by_coverage_and_side[coverages].ravel()
    return pd.DataFrame.from_dict(by_item, "index", float, _BOUNDS)
