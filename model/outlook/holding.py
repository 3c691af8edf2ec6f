"""Inputs that a scenario or a view sets outright: oil, the rouble, the key rate, taxes and public consumption."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from model.accounts import GDP, PUBLIC_CONSUMPTION, value_from
from model.data import SEASONS
from model.gap.drivers import IN_REVENUE
from model.gap.observations import YIELDS
from model.outlook.extending import IN_LAW, KEY_RATES, Paths
from model.outlook.naming import PUBLIC, SERIES_OF_LEVER, lever_of
from model.outlook.stored import Outlook
from model.scenario import Changes
from model.view import Statement, ViewError

_AT_MONTH_END = {"exchange_rate": "usd_rub", "key_rate": "key_rate"}
_SYMBOLS = {"i": "key_rate_average", "ds": "usd_rub_average", "do": "brent", "cpi": "cpi"}
"""The gap model's variables whose quarters may be known, with their series."""


class Held(NamedTuple):
    given: dict[str, np.ndarray]
    """The gap model's departures by symbol and quarter, NaN where it is free."""
    paths: Paths
    """The inputs' own new values, as far as they are held."""
    tax_rates: np.ndarray
    """What tax rates add to revenue other than oil and gas, in 100·log by quarter."""


def as_statements(changes: Changes, quarters: pd.PeriodIndex) -> Iterator[Statement]:
    """Changes that are counted in `quarters`. After one, the rouble and the key rate are free, and the rest return."""
    for lever, change in changes.by_lever.items():
        for quarter, elapsed in zip(quarters, change.quarters_elapsed(len(quarters)), strict=True):
            if 0 <= elapsed < (change.quarters or np.inf):
                yield Statement(lever, quarter, change.sizes[min(elapsed, len(change.sizes) - 1)], change.kind)
            elif elapsed < 0 or lever not in _AT_MONTH_END:
                yield Statement(lever, quarter, 0, "points")


def held(
    baseline: Outlook, statements: Sequence[Statement], quarters: pd.PeriodIndex, is_rate_needed: bool = False
) -> Held:
    """An input stays on its baseline until its first row, and keeps its distance from it between two rows.

    After the last, a tax rate stays as it is, and the rest follow the model. A key rate that `is_rate_needed` to meet
    another row is held only in the quarters of its own rows.
    """
    by_lever: dict[str, list[Statement]] = {}
    for statement in statements:
        by_lever.setdefault(lever_of(statement) or "", []).append(statement)
    paths: Paths = {}
    given = still_while_known(baseline, quarters)
    points, logs = (pd.DataFrame(0.0, quarters, list(IN_LAW)) for _ in range(2))
    for lever, rows in by_lever.items():
        before = _path_of(baseline, lever)
        after = _as_stated(before, _last_known(baseline, lever), rows, lever)
        new_means, old_means = _by_quarter(after, quarters), _by_quarter(before, quarters)
        points[lever], logs[lever] = new_means - old_means, 100 * np.log(new_means / old_means)
        if lever != PUBLIC:
            paths[SERIES_OF_LEVER[lever]] = after
        if (at_end := _AT_MONTH_END.get(lever)) in baseline.paths:
            paths[at_end] = _as_stated(baseline.paths[at_end], baseline.ends[at_end], rows, lever)

    def steps(departure: pd.Series) -> np.ndarray:
        return np.diff(departure, prepend=0)

    given["d_vat"] = steps(points["vat_rate"])
    given["d_tax"] = steps(sum(share_of_gdp * points[tax] for tax, share_of_gdp in YIELDS.items()))
    if "oil_price" in by_lever:
        given["do"] = steps(logs["oil_price"])
    if "exchange_rate" in by_lever:
        given["ds"] = steps(logs["exchange_rate"])
    if "key_rate" in by_lever:
        given["i"] = points["key_rate"].to_numpy()
    if "key_rate" in by_lever and is_rate_needed:
        own_quarters = [row.period.asfreq("Q") for row in by_lever["key_rate"]]
        given["i"] = np.where(quarters.isin(own_quarters), given["i"], still_while_known(baseline, quarters)["i"])
        paths |= {
            name: paths[name][paths[name].index.asfreq("Q").isin(own_quarters)] for name in paths.keys() & KEY_RATES
        }
    if PUBLIC in by_lever:
        given["f"] = (100 * points[PUBLIC] / usual_quarters_gdp(baseline)[quarters]).to_numpy()
    return Held(given, paths, sum(share * logs[tax].to_numpy() for tax, share in IN_REVENUE.items()))


def usual_quarters_gdp(baseline: Outlook) -> pd.Series:
    """In current prices, with no season."""
    return baseline.paths[GDP.nominal].rolling(SEASONS["Q"]).mean()


def public_consumption(baseline: Outlook) -> pd.Series:
    return value_from(baseline.paths[PUBLIC_CONSUMPTION.real], baseline.paths[PUBLIC_CONSUMPTION.deflator])


def _path_of(baseline: Outlook, lever: str) -> pd.Series:
    return public_consumption(baseline) if lever == PUBLIC else baseline.paths[SERIES_OF_LEVER[lever]]


def _last_known(baseline: Outlook, lever: str) -> pd.Period:
    if lever in IN_LAW:
        return baseline.law_known_to
    return baseline.ends[PUBLIC_CONSUMPTION.real if lever == PUBLIC else SERIES_OF_LEVER[lever]]


def still_while_known(baseline: Outlook, quarters: pd.PeriodIndex) -> dict[str, np.ndarray]:
    """By symbol and quarter: 0 where all its months are out, as they may be before that quarter's GDP, or else NaN."""
    last_months = quarters.asfreq("M", "end")
    ends = {symbol: baseline.ends[series_id] for symbol, series_id in _SYMBOLS.items() if series_id in baseline.ends}
    return {symbol: np.where(last_months <= end, 0.0, np.nan) for symbol, end in ends.items()}


def _by_quarter(path: pd.Series, quarters: pd.PeriodIndex) -> pd.Series:
    return path.groupby(path.index.asfreq("Q")).mean().reindex(quarters)


def _as_stated(path: pd.Series, last_known: pd.Period, rows: Sequence[Statement], lever: str) -> pd.Series:
    """Each row sets its periods that are not yet known. The path ends with the last row's quarter, unless a tax's."""
    stated = pd.Series(np.nan, path.index)
    said_by: dict[pd.Period, Statement] = {}
    for row in rows:
        periods = path.index[(path.index.asfreq(row.period.freq) == row.period) & (path.index > last_known)]
        values = row.applied(path[periods])
        is_impossible = values < 0 if lever == "key_rate" else values <= 0
        if is_impossible.any() and (lever != "key_rate" or row.kind == "level"):
            where = f"{row}: " if row.place else ""
            raise ViewError(f"{where}the scenario takes a price, a tax rate or spending to zero or below")
        for period in periods[(stated[periods] - values).abs() > 0]:
            raise ViewError(f"{said_by[period]} and {row} contradict each other: both set {period}")
        stated[periods] = values
        said_by |= dict.fromkeys(periods, row)
    if lever in IN_LAW:
        return stated.ffill().fillna(path)
    last_quarter = max(row.period.asfreq("Q") for row in rows)
    filled = stated.fillna(path + (stated - path).ffill().fillna(0))
    return filled[path.index.asfreq("Q") <= last_quarter].clip(lower=0)
