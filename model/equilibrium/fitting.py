"""What the equilibrium model is calibrated on."""

import numpy as np
import pandas as pd

from model.data import Data
from model.deaggregation.accounts import Accounts
from model.deaggregation.price_form import MIXES, fit_price_form
from model.equilibrium.window import Window
from model.kit.fitting.calibration import Problem, Search

WEIGHTS = {
    **{"Y": 1.5, "p_y": 1.0, "C_Q": 1.5, "p_c": 1.0, "C": 1.0, "J": 1.1, "p_j": 0.3, "E": 0.3, "Ip": 0.4},
    **{"L": 0.3, "S": 0.3, "N": 0.05, "A_H": 0.1, "A_B": 0.02, "r_l": 0.03, "r_s": 0.03},
}
ADMISSIBLE_WEIGHTS = WEIGHTS | {"J": 2.3, "E": 0.5, "Ip": 0.9, "S": 0.7, "Ng": 0.7, "ZVR": 0.3}
SHOCK_OF = {"idle": "lockdown", "shut": "lockdown", "cut": "cut_off", "hit": "cut_off", "lost": "embargo"}
LEAST_IMPORT_ELASTICITY = 0.6
"""In 2022 the rouble rose as imports fell, so the estimate is near 0. Nothing would then tie prices to the rouble."""
TOLERANCE = 1e-4
STARTS, FINALISTS = 6, 2
SHRINKAGE, ROBUST_BEYOND = 0.02, 0.03
# An exponent of 0 is the Cobb–Douglas limit, which the formula only nears.
_SMALLEST_EXPONENT = 0.01


def fit_problem(data: Data, window: Window, table: pd.DataFrame) -> Problem:
    fixed = trader_parameters(data, window)
    solver, sample = window.solver(table), window.sample(table)
    if window.form == "paper":
        return Problem(solver, sample, WEIGHTS, fixed, SHRINKAGE, ROBUST_BEYOND)
    fixed |= {size: 0.0 for size, shock in SHOCK_OF.items() if not table[shock].any()}
    # Both are sums since the window began, so their errors are measured against a year's GDP.
    year = 4 * sample.paths["p_y"] * sample.paths["Y"]
    scales = {"Ng": year, "ZVR": year / sample.paths["w"]}
    return Problem(solver, sample, ADMISSIBLE_WEIGHTS, fixed, SHRINKAGE, ROBUST_BEYOND, scales, TOLERANCE, {"Z": "pG"})


def search(data: Data, window: Window, series: pd.DataFrame, seed: int = 0) -> Search:
    return Search(fit_problem(data, window, window.table(series)), STARTS, seed, finalists=FINALISTS)


def trader_parameters(data: Data, window: Window) -> dict[str, float]:
    fit = fit_price_form(Accounts.of(data, slice(window.trader_span[0], window.trader_span[-1])))
    found = {it.name: it.value for it in fit.parameters}
    trader: dict[str, float] = {}
    for name, symbol, traded, sign in MIXES:
        side = "import" if traded == "I" else "export"
        share, exponent = found[f"{name}_{side}_share"], 1 + sign * found[f"{name}_elasticity"]
        if window.form != "paper" and side == "import":
            exponent = min(exponent, 1 - LEAST_IMPORT_ELASTICITY)
        trader |= {
            f"scale_{symbol}": found[f"{name}_scale"],
            f"e_{symbol}": np.copysign(max(abs(exponent), _SMALLEST_EXPONENT), exponent),
            f"logit_{symbol}": np.log(share / (1 - share)),
            f"drift_{symbol}": found[f"{side}_share_drift"],
        }
        if window.trader_span[-1] == window.last:
            trader[f"later_{symbol}"] = 0.0
    return trader
