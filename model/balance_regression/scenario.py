"""The balance-regression model under a scenario."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from model.balance_regression.identities import identities
from model.balance_regression.inputs import ACCOUNTS
from model.balance_regression.levers import INPUT_OF, assumed_levers, inputs_under
from model.balance_regression.names import ENDOGENOUS
from model.data import Data
from model.kit.solving.simultaneous import Simultaneous
from model.scenario import LEVERS, REAL_CONSUMPTION, Changes, Paths, Shown

_FIXES = {"government_consumption": "COG", **{f"fix.{name}": name for name in ENDOGENOUS}}
_ADD_FACTORS = {f"add_factor.{name}": f"u_{name}" for name in ENDOGENOUS if name not in identities({}, {})}
OWN_LEVERS = (*INPUT_OF, *_FIXES, *_ADD_FACTORS)
_SERIES_IDS = {**ACCOUNTS, "GDPPY": "gdp_real", "CPI": "cpi"}
_NOMINAL, _REAL = "bn RUB", "bn RUB, constant prices"
_UNITS = {"GDPPY": _REAL, "CPI": "index", **dict.fromkeys(("Y", "COH", "COG", "GA", "EX2", "IM", "TAXES"), _NOMINAL)}


def projected(
    system: Simultaneous,
    history: pd.DataFrame,
    given: pd.DataFrame,
    data: Data,
    coefficients: Mapping[str, float],
    changes: Changes,
) -> Paths:
    """`given` has the baseline's inputs and add-factors."""
    levers = assumed_levers(history, given.index, data)
    for name in INPUT_OF:
        levers.loc[given.index, name] = changes.applied(name, levers[name].to_numpy()[1:])
    add_factors = {name: changes.applied(lever, given[name].to_numpy()) for lever, name in _ADD_FACTORS.items()}
    changed = inputs_under(history, levers).assign(**add_factors)
    fixed = _fixed_paths(system, history, given, coefficients, changes)
    path = system.solve(history, changed, coefficients, fixed)

    real_consumption = path["COH"] / path["CPI"] * history["CPI"].iloc[-1]
    return {
        **{LEVERS[name]: levers[name][1:] for name in levers},
        **{Shown(ENDOGENOUS[name], unit, _SERIES_IDS.get(name)): path[name] for name, unit in _UNITS.items()},
        REAL_CONSUMPTION: real_consumption,
        Shown(ENDOGENOUS["UR"], "%", "unemployment_rate"): 100 * path["UR"],
    }


def _fixed_paths(
    system: Simultaneous,
    history: pd.DataFrame,
    given: pd.DataFrame,
    coefficients: Mapping[str, float],
    changes: Changes,
) -> pd.DataFrame:
    """The variables that the scenario sets, as their baseline with its change. NaN leaves a quarter to the model."""
    fixed = pd.DataFrame(index=given.index)
    fixes = {lever: name for lever, name in _FIXES.items() if lever in changes}
    if not fixes:
        return fixed
    baseline = system.solve(history, given, coefficients)
    before_the_start = np.zeros(changes.lead, dtype=bool)
    for lever, name in fixes.items():
        path = pd.Series(changes.applied(lever, baseline[name].to_numpy()), given.index)
        from_the_start = changes.by_lever[lever].in_force(len(given) - changes.lead)
        fixed[name] = path.where(np.r_[before_the_start, from_the_start])
    return fixed
