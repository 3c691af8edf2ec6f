"""The balance-regression model under a scenario."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from model.balance_regression.identities import identities
from model.balance_regression.inputs import TAX_RATES
from model.balance_regression.names import ENDOGENOUS
from model.data import Data
from model.kit.solving.simultaneous import Simultaneous
from model.quarterly import held, statutory_rate
from model.scenario import LEVERS, Changes, Paths, Shown

_INPUTS = {"oil_price": "OIL", "share_prices": "RTS", "exchange_rate": "PM", **{it: x for x, it in TAX_RATES.items()}}
_FIXES = {"government_consumption": "COG", **{f"fix.{name}": name for name in ENDOGENOUS}}
_ADD_FACTORS = {f"add_factor.{name}": f"u_{name}" for name in ENDOGENOUS if name not in identities({}, {})}
OWN_LEVERS = (*_INPUTS, *_FIXES, *_ADD_FACTORS)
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
    """Each input moves in proportion to its lever, so the exchange rate passes into import prices in full."""
    origin, last = history.index[-1:], history.iloc[-1]
    levels = {"oil_price": last["OIL"], "share_prices": last["RTS"]}
    levels["exchange_rate"] = held(data, "usd_rub_average_q", origin, 1).iloc[0]
    levels |= {tax: statutory_rate(tax, origin, data).iloc[0] for tax in TAX_RATES.values()}
    levers = pd.DataFrame({name: changes.path(name, it, len(given)) for name, it in levels.items()}, given.index)
    changed = given.assign(
        **{name: given[name] * levers[lever] / levels[lever] for lever, name in _INPUTS.items()},
        **{name: changes.applied(lever, given[name].to_numpy()) for lever, name in _ADD_FACTORS.items()},
    )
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
        **{LEVERS[name]: levers[name] for name in levers},
        **{Shown(ENDOGENOUS[name], unit): path[name] for name, unit in _UNITS.items()},
        Shown("Real household consumption", "bn RUB, last quarter's prices"): path["COH"] / path["CPI"] * last["CPI"],
        Shown(ENDOGENOUS["UR"], "%"): 100 * path["UR"],
    }
