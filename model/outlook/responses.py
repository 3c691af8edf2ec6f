"""A scenario through the whole outlook: the gap model answers first, and every other series follows it."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from model.data import ModelError
from model.gap.dynamics import Dynamics
from model.gap.observations import YIELDS
from model.gap.satellites import FOLLOWS
from model.outlook.identities import OTHER_REVENUE, SPENDING
from model.outlook.paths import IN_LAW, RATES
from model.outlook.stored import Outlook
from model.scenario import LEVERS, Change, Changes, Paths, Shown

PUBLIC = "government_consumption"
_SERIES_OF = {"oil_price": "brent", "exchange_rate": "usd_rub_average", "key_rate": "key_rate_average", **IN_LAW}
OUTLOOK_LEVERS = (*_SERIES_OF, PUBLIC)
# Of federal revenue other than oil and gas.
_REVENUE_SHARES = {"vat_rate": 0.52, "profit_tax_rate": 0.14, "income_tax_rate": 0.0}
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


class Response(NamedTuple):
    outlook: Outlook
    for_models: Changes
    """The same scenario with all that it moves, for the structural models."""


def respond(baseline: Outlook, parameters: Mapping[str, float], changes: Changes) -> Response:
    """A lever is held where the scenario says, and at its baseline before that. After it, the model's rule applies."""
    quarters = baseline.open_quarters
    levels = _levels(baseline, quarters)
    if missing := [lever for lever in OUTLOOK_LEVERS if lever in changes and lever not in levels]:
        raise ModelError(f"the outlook has no baseline for {', '.join(missing)}")
    stated = pd.DataFrame(
        {lever: changes.applied(lever, level.to_numpy()) for lever, level in levels.items()}, quarters
    )
    if (stated.drop(columns="key_rate", errors="ignore") <= 0).any(axis=None):
        raise ModelError("the scenario takes a price, a tax rate or spending to zero or below")
    points, logs = stated - levels, 100 * np.log(stated / levels)

    def until_it_ends(lever: str, path: pd.Series) -> np.ndarray:
        change = changes.by_lever[lever]
        return np.where(change.quarters_elapsed(len(quarters)) < (change.quarters or np.inf), path, np.nan)

    given = {
        "d_vat": np.diff(points["vat_rate"], prepend=0),
        "d_tax": np.diff(sum(share * points[tax] for tax, share in YIELDS.items()), prepend=0),
    }
    if "oil_price" in changes:
        given["do"] = np.diff(logs["oil_price"], prepend=0)
    if "exchange_rate" in changes:
        given["ds"] = until_it_ends("exchange_rate", np.diff(logs["exchange_rate"], prepend=0))
    if "key_rate" in changes:
        given["i"] = until_it_ends("key_rate", points["key_rate"])
    if PUBLIC in changes:
        usual_quarter = baseline.paths["gdp_nominal"].rolling(4).mean()[quarters]
        given["f"] = (100 * points[PUBLIC] / usual_quarter).to_numpy()
    dynamics = Dynamics(parameters)
    moves = dynamics.path(dynamics.in_force(quarters[:1])[0], None, quarters, given)

    prices, dollar, oil = moves["cpi"].cumsum() / 4, moves["ds"].cumsum(), moves["do"].cumsum()
    drivers = {"cycle": moves["x"], "prices": prices, "real_dollar": dollar - prices, "oil": oil, "rate": moves["R"]}
    departures = {name: pd.Series(follows.change(drivers), quarters) for name, follows in FOLLOWS.items()}
    departures |= {"brent": oil, "usd_rub": dollar, "usd_rub_average": dollar, "unemployment_rate": moves["u"]}
    departures |= {
        "key_rate": moves["i"],
        "key_rate_average": moves["i"],
        **{IN_LAW[tax]: points[tax] for tax in IN_LAW},
    }
    departures[OTHER_REVENUE] += sum(share * logs[tax] for tax, share in _REVENUE_SHARES.items())
    if PUBLIC in changes:
        departures[f"{PUBLIC}_real"] += logs[PUBLIC]
        if SPENDING in baseline.paths:
            departures[SPENDING] += 100 * np.log1p(points[PUBLIC] / baseline.by_quarter(SPENDING, "sum")[quarters])
    changed = {
        name: _departed(baseline, name, by_quarter) for name, by_quarter in departures.items() if name in baseline.paths
    }

    ratios = {"oil_price": oil, "exchange_rate": dollar, "consumer_prices": prices, "output": moves["x"]}
    ratios |= {"wages": departures["wage"], **({PUBLIC: logs[PUBLIC]} if PUBLIC in changes else {})}
    implied = {
        lever: Change("percent", tuple(100 * np.expm1(path / 100))) for lever, path in ratios.items() if path.any()
    }
    implied |= {"key_rate": Change("points", tuple(moves["i"]))}
    return Response(baseline.with_paths(changed), Changes(changes.by_lever | implied, start=quarters[0]))


def _levels(baseline: Outlook, quarters: pd.PeriodIndex) -> pd.DataFrame:
    levels = {lever: baseline.by_quarter(name) for lever, name in _SERIES_OF.items() if name in baseline.paths}
    if {f"{PUBLIC}_real", f"{PUBLIC}_deflator", "gdp_nominal"} <= baseline.paths.keys():
        levels[PUBLIC] = baseline.paths[f"{PUBLIC}_real"] * baseline.paths[f"{PUBLIC}_deflator"] / 100
    return pd.DataFrame(levels).reindex(quarters)


def _departed(baseline: Outlook, series_id: str, by_quarter: pd.Series) -> pd.Series:
    path = baseline.paths[series_id]
    departure = by_quarter.reindex(path.index.asfreq("Q"), fill_value=0).to_numpy() * (
        path.index > baseline.ends[series_id]
    )
    return path + departure if series_id in RATES else path * np.exp(departure / 100)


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
        paths[Shown("Inflation on the year", "%")] = 100 * (prices / prices.shift(4) - 1)[quarters]
    return paths
