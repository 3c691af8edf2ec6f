"""A scenario through the whole outlook: the gap model answers first, and every other series follows it.

A departure is a path's distance from the baseline, by quarter: in 100·log, or for the key rate and taxes in points.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from model.accounts import GDP, PUBLIC_CONSUMPTION, value_from
from model.data import SEASONS, ModelError
from model.gap.drivers import DRIVER_OF, IN_REVENUE, drivers_of
from model.gap.dynamics import Dynamics
from model.gap.observations import YIELDS
from model.gap.sectors import EQUATIONS, elasticities_in, explained
from model.outlook.extending import IN_LAW, KEY_RATES
from model.outlook.identities import SPENDING
from model.outlook.stored import Outlook
from model.scenario import LEVERS, Change, Changes, Paths, Shown

PUBLIC = "government_consumption"
"""The lever of public consumption, in current prices."""
SERIES_OF_LEVER = {"oil_price": "brent", "exchange_rate": "usd_rub_average", "key_rate": "key_rate_average", **IN_LAW}
OUTLOOK_LEVERS = (*SERIES_OF_LEVER, PUBLIC)
_IMPLIED = {
    "oil_price": "brent",
    "exchange_rate": "usd_rub",
    "consumer_prices": "cpi",
    "output": GDP.real,
    "wages": "wage",
}
_REAL, _MONEY = "bn RUB, constant prices", "bn RUB"
# Each with how its months make a quarter.
_SHOWN = (
    (LEVERS["oil_price"], "mean"),
    (LEVERS["exchange_rate"], "last"),
    (LEVERS["key_rate"], "last"),
    (Shown("VAT rate", "%", "vat_in_law"), "mean"),
    (Shown("Real GDP", _REAL, "gdp_real"), "sum"),
    (Shown("Consumer prices", "index", "cpi"), "mean"),
    (Shown("Household consumption", _REAL, "household_consumption_real"), "sum"),
    (Shown("Public consumption", _REAL, "government_consumption_real"), "sum"),
    (Shown("Fixed capital formation", _REAL, "fixed_investment_real"), "sum"),
    (Shown("Exports", _REAL, "exports_real"), "sum"),
    (Shown("Imports", _REAL, "imports_real"), "sum"),
    (Shown("Nominal GDP", _MONEY, "gdp_nominal"), "sum"),
    (Shown("Unemployment rate", "%", "unemployment_rate"), "mean"),
    (Shown("Oil and gas revenue", _MONEY, "federal_oil_gas_revenue"), "sum"),
    (Shown("Federal revenue", _MONEY, "federal_revenue"), "sum"),
)
_QUARTERS_A_YEAR = SEASONS["Q"]


class Response(NamedTuple):
    outlook: Outlook
    for_models: Changes
    """The same scenario with all that it moves, for the structural models."""


class _Stated(NamedTuple):
    """What the scenario says, by quarter and lever."""

    changes: Changes
    points: pd.DataFrame
    """Its level less the baseline's."""
    logs: pd.DataFrame


_Drivers = dict[str, np.ndarray]
"""The gap model's departures, by the names of `model.gap.drivers`."""


def respond(baseline: Outlook, parameters: Mapping[str, float], changes: Changes) -> Response:
    """A lever is held where the scenario says, and at its baseline before that. After it, the model's rule applies."""
    stated = _stated(baseline, changes)
    answer = _gap_models_answer(baseline, parameters, stated)
    departures = _departures(baseline, parameters, stated, answer)
    changed = {
        series_id: _departed(baseline, series_id, departures[series_id])
        for series_id in departures
        if series_id in baseline.paths
    }
    implied = _implied_levers(stated, departures)
    for_models = Changes(changes.by_lever | implied, start=baseline.open_quarters[0])
    return Response(baseline.with_paths(changed), for_models)


def _stated(baseline: Outlook, changes: Changes) -> _Stated:
    levels = _baseline_levels(baseline)
    if missing := [lever for lever in OUTLOOK_LEVERS if lever in changes and lever not in levels]:
        raise ModelError(f"the outlook has no baseline for {', '.join(missing)}")
    by_lever = {lever: changes.applied(lever, level.to_numpy()) for lever, level in levels.items()}
    new_levels = pd.DataFrame(by_lever, levels.index)
    if (new_levels.drop(columns="key_rate", errors="ignore") <= 0).any(axis=None):
        raise ModelError("the scenario takes a price, a tax rate or spending to zero or below")
    return _Stated(changes, points=new_levels - levels, logs=100 * np.log(new_levels / levels))


def _baseline_levels(baseline: Outlook) -> pd.DataFrame:
    paths = baseline.paths
    levels = {lever: baseline.by_quarter(name) for lever, name in SERIES_OF_LEVER.items() if name in paths}
    if {PUBLIC_CONSUMPTION.real, PUBLIC_CONSUMPTION.deflator, GDP.nominal} <= paths.keys():
        levels[PUBLIC] = value_from(paths[PUBLIC_CONSUMPTION.real], paths[PUBLIC_CONSUMPTION.deflator])
    return pd.DataFrame(levels).reindex(baseline.open_quarters)


def _gap_models_answer(baseline: Outlook, parameters: Mapping[str, float], stated: _Stated) -> _Drivers:
    """The short names are the symbols of `model.gap.equations`."""
    changes, points, logs = stated
    quarters = points.index

    def steps(departure: pd.Series) -> np.ndarray:
        return np.diff(departure, prepend=0)

    def until_it_ends(lever: str, path: np.ndarray) -> np.ndarray:
        change = changes.by_lever[lever]
        is_held = change.quarters_elapsed(len(quarters)) < (change.quarters or np.inf)
        return np.where(is_held, path, np.nan)

    tax_yield = sum(share_of_gdp * points[tax] for tax, share_of_gdp in YIELDS.items())
    given = {"d_vat": steps(points["vat_rate"]), "d_tax": steps(tax_yield)}
    if "oil_price" in changes:
        given["do"] = steps(logs["oil_price"])
    if "exchange_rate" in changes:
        given["ds"] = until_it_ends("exchange_rate", steps(logs["exchange_rate"]))
    if "key_rate" in changes:
        given["i"] = until_it_ends("key_rate", points["key_rate"].to_numpy())
    if PUBLIC in changes:
        usual_quarters_gdp = baseline.paths[GDP.nominal].rolling(_QUARTERS_A_YEAR).mean()[quarters]
        given["f"] = (100 * points[PUBLIC] / usual_quarters_gdp).to_numpy()

    dynamics = Dynamics(parameters, today=baseline.known_until)
    [law] = dynamics.in_force(quarters[:1])
    moves = dynamics.path(law, start=None, quarters=quarters, given=given)
    tax_rates = sum(share * logs[tax].to_numpy() for tax, share in IN_REVENUE.items())
    return drivers_of({symbol: path.to_numpy() for symbol, path in moves.items()}, tax_rates)


def _departures(
    baseline: Outlook, parameters: Mapping[str, float], stated: _Stated, answer: _Drivers
) -> dict[str, pd.Series]:
    """By series: the gap model's answer, each sector's by its equation, and public consumption's own effect."""
    quarters = stated.points.index
    moves = {name: explained(name, elasticities_in(parameters, name), answer) for name in EQUATIONS}
    moves |= {series_id: answer[driver] for series_id, driver in DRIVER_OF.items()}
    departures = {series_id: pd.Series(path, quarters) for series_id, path in moves.items()}
    departures |= {series_id: stated.points[tax] for tax, series_id in IN_LAW.items()}
    if PUBLIC in stated.changes:
        departures[PUBLIC_CONSUMPTION.real] += stated.logs[PUBLIC]
    if PUBLIC in stated.changes and SPENDING in baseline.paths:
        federal_spending = baseline.by_quarter(SPENDING, "sum")[quarters]
        departures[SPENDING] += 100 * np.log1p(stated.points[PUBLIC] / federal_spending)
    return departures


def _departed(baseline: Outlook, series_id: str, by_quarter: pd.Series) -> pd.Series:
    """Each month that is not yet known takes its quarter's departure."""
    path = baseline.paths[series_id]
    departure = by_quarter.reindex(path.index.asfreq("Q"), fill_value=0).to_numpy()
    departure = departure * (path.index > baseline.ends[series_id])
    if series_id in KEY_RATES:
        return (path + departure).clip(lower=0)
    return path + departure if series_id in IN_LAW.values() else path * np.exp(departure / 100)


def _implied_levers(stated: _Stated, departures: Mapping[str, pd.Series]) -> dict[str, Change]:
    """The gap model's answer as levers of the structural models: per cent off the baseline, the key rate in points."""
    in_logs = {lever: departures[series_id] for lever, series_id in _IMPLIED.items()}
    if PUBLIC in stated.changes:
        in_logs[PUBLIC] = stated.logs[PUBLIC]
    in_per_cent = {lever: 100 * np.expm1(departure / 100) for lever, departure in in_logs.items() if departure.any()}
    implied = {lever: Change("percent", tuple(path)) for lever, path in in_per_cent.items()}
    return implied | {"key_rate": Change("points", tuple(departures["key_rate"]))}


def shown_paths(outlook: Outlook) -> Paths:
    """By quarter, with the season."""
    quarters = outlook.open_quarters
    paths = {
        shown: outlook.by_quarter(shown.series_id, how)[quarters]
        for shown, how in _SHOWN
        if shown.series_id in outlook.paths
    }
    if "cpi" in outlook.paths:
        prices = outlook.by_quarter("cpi")
        inflation = 100 * (prices / prices.shift(_QUARTERS_A_YEAR) - 1)
        paths[Shown("Inflation on the year", "%")] = inflation[quarters]
    return paths
