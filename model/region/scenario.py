"""The region under a scenario. A year takes the mean of its quarters."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from model.data import SEASONS
from model.kit.solving.audit import audit
from model.region.exhibits import TITLES
from model.region.fitting import integrator, path_of
from model.region.forms import SECTORS, Form
from model.region.inputs import STATUTORY, RegionTable
from model.region.nation import product_behind
from model.region.series import regional_id
from model.region.stored import RegionFit, from_parameters
from model.scenario import LEVERS, REGIONAL_TITLES, AuditedPaths, Changes, Paths, Shown
from model.targets import REGIONAL_ITEMS

_TRANSFERS = "federal_transfers"
# By lever, the model's input that it moves.
_INPUTS = {
    **{tax: name for name, tax in STATUTORY.items()},
    "social_tax_rate": "n4",
    "fines": "fines",
    _TRANSFERS: "TG",
    **{f"productivity.{sector}": f"boost_{sector}" for sector in SECTORS},
}
NATIONAL_LEVERS = ("output", "consumer_prices", "exchange_rate", "oil_price")
OWN_LEVERS = (*_INPUTS, *NATIONAL_LEVERS)
_DEFLATOR_ON_OIL, _DEFLATOR_ON_DOLLAR = 0.13, 0.05
"""Exports are a quarter of GDP, and half of their value follows oil. They exceed imports by a twentieth of GDP."""
_SHOWN = REGIONAL_TITLES | {name: TITLES[name] for name in ("consumption", "investment")}


def projected(inputs: RegionTable, parameters: Mapping[str, float], changes: Changes, form: Form = "national") -> Paths:
    """The levers and the region's series in the years after `inputs.last`, from the stored `parameters`."""
    model = integrator(form)
    years = inputs.table.loc[inputs.last + 1 :].index
    fit = from_parameters(model.priors, parameters, inputs.region, years)
    values = fit.common | fit.own

    own_inputs, shown = _with_own_levers_moved(inputs, changes, years)
    unchanged = pd.Series({"output": 100.0, "consumer_prices": 100.0, **inputs.latest_markets()})
    levels = {lever: _moved_by_year(changes, lever, pd.Series(level, years)) for lever, level in unchanged.items()}
    shown |= {LEVERS[lever]: path for lever, path in levels.items()}
    national_levers = pd.DataFrame(levels) / unchanged
    changed = with_the_nation_moved(own_inputs, national_levers)
    path = path_of(values, changed, form).loc[years]
    baseline = path_of(values, inputs.table, form).loc[years]

    # As in the forecast: the nation's own move, and the model's difference between the region and the nation.
    national_inputs = with_the_nation_moved(inputs.table, national_levers)
    modelled_nation = path_of(fit.common, national_inputs, form) / path_of(fit.common, inputs.table, form)
    for item, title in _SHOWN.items():
        overstated_by = modelled_nation[product_behind(item)] / national_ratio(national_inputs, inputs.table, item)
        in_roubles = path[item] * _roubles_in_a_unit(inputs, fit, baseline, item)
        series_id = regional_id(inputs.region, item) if item in REGIONAL_ITEMS else None
        shown[Shown(title, "bn RUB", series_id)] = in_roubles / overstated_by.loc[years]
    for sector in SECTORS:
        shown[Shown(f"Output of {sector}", "index")] = 100 * path[f"Y_{sector}"]
    return AuditedPaths(shown, audit(model.module, values, path, changed).checks)


def _with_own_levers_moved(inputs: RegionTable, changes: Changes, years: pd.PeriodIndex) -> tuple[pd.DataFrame, Paths]:
    """The model's inputs, and the levers as a user sees them: transfers in bn RUB, and the others times 100."""
    table = inputs.table.copy()
    shown = {}
    for lever, name in _INPUTS.items():
        unit = inputs.units["grp"] if lever == _TRANSFERS else 100
        moved = _moved_by_year(changes, lever, unit * table.loc[years, name])
        shown[LEVERS[lever]] = moved
        table.loc[years, name] = moved / unit
    return table, shown


def _moved_by_year(changes: Changes, lever: str, baseline: pd.Series) -> pd.Series:
    quarters_a_year = SEASONS["Q"]
    by_quarter = changes.applied(lever, baseline.to_numpy().repeat(quarters_a_year))
    return pd.Series(by_quarter.reshape(-1, quarters_a_year).mean(axis=1), baseline.index)


def _roubles_in_a_unit(inputs: RegionTable, fit: RegionFit, baseline: pd.DataFrame, item: str) -> pd.Series:
    """By year, the bn RUB that make the model's baseline its own last forecast. With none, the table's own unit."""
    forecast = fit.baselines.get(item, pd.Series(np.nan, baseline.index))
    return (forecast / baseline[item]).ffill().fillna(inputs.units[item])


def with_the_nation_moved(table: pd.DataFrame, ratios: pd.DataFrame) -> pd.DataFrame:
    """`ratios` are of the national levers to their baselines, in some of the table's years."""
    logs = np.log(ratios.reindex(table.index, columns=NATIONAL_LEVERS).fillna(1))
    prices = logs["consumer_prices"]
    dollar = logs["exchange_rate"]
    deflator = prices + _DEFLATOR_ON_DOLLAR * (dollar - prices) + _DEFLATOR_ON_OIL * logs["oil_price"]
    moves = {"Yn": logs["output"], "Pc": prices, "w": dollar, "P": deflator}
    return table.assign(**{name: table[name] * np.exp(move) for name, move in moves.items()})


def national_ratio(changed: pd.DataFrame, baseline: pd.DataFrame, item: str) -> pd.Series:
    """Changed GDP over its baseline: real for the real product, and nominal for anything else."""
    real = changed["Yn"] / baseline["Yn"]
    return real if item == "grp_real" else real * changed["P"] / baseline["P"]
