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
from model.scenario import LEVERS, Changes, Paths, Shown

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
    last, levers = history.iloc[-1], assumed_levers(history, given.index, data)
    for name in INPUT_OF:
        levers.loc[given.index, name] = changes.applied(name, levers[name].to_numpy()[1:])
    add_factors = {name: changes.applied(lever, given[name].to_numpy()) for lever, name in _ADD_FACTORS.items()}
    changed = inputs_under(history, levers).assign(**add_factors)
    fixed = pd.DataFrame(index=given.index)
    if fixes := [lever for lever in _FIXES if lever in changes]:
        baseline = system.solve(history, given, coefficients)
        for lever in fixes:
            path = pd.Series(changes.applied(lever, baseline[_FIXES[lever]].to_numpy()), given.index)
            fixed[_FIXES[lever]] = path.where(
                np.r_[np.zeros(changes.lead, bool), changes.by_lever[lever].in_force(len(given) - changes.lead)]
            )
    path = system.solve(history, changed, coefficients, fixed)
    return {
        **{LEVERS[name]: levers[name][1:] for name in levers},
        **{Shown(ENDOGENOUS[name], unit, _SERIES_IDS.get(name)): path[name] for name, unit in _UNITS.items()},
        Shown("Real household consumption", "bn RUB, last quarter's prices"): path["COH"] / path["CPI"] * last["CPI"],
        Shown(ENDOGENOUS["UR"], "%", "unemployment_rate"): 100 * path["UR"],
    }
