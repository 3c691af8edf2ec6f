"""What the equilibrium model is calibrated on."""

import numpy as np
import pandas as pd

from model.data import Data, remembered
from model.deaggregation.accounts import Accounts
from model.deaggregation.price_form import MIXES, fit_price_form
from model.equilibrium.window import Window
from model.kit.fitting.calibration import Problem, Search

WEIGHTS = {
    # The national accounts.
    **{"Y": 1.5, "p_y": 1.0, "C_Q": 1.5, "p_c": 1.0, "C": 1.0, "J": 1.1, "p_j": 0.3, "E": 0.3, "Ip": 0.4},
    # Loans, money and interest rates.
    **{"L": 0.3, "S": 0.3, "N": 0.05, "A_H": 0.1, "A_B": 0.02, "r_l": 0.03, "r_s": 0.03},
}
"""Of each observable's relative errors. `exhibits.TITLES` names them."""
ADMISSIBLE_WEIGHTS = WEIGHTS | {"J": 2.3, "E": 0.5, "Ip": 0.9, "S": 0.7, "Ng": 0.7}
"""That form also fits the budget's surplus Ng. The reserves are no observable: the outflow is computed from them."""
SHOCK_OF = {"idle": "lockdown", "shut": "lockdown", "cut": "cut_off", "hit": "cut_off", "lost": "embargo"}
"""By the parameter that is its size, the input that dates a shock."""
LEAST_IMPORT_ELASTICITY = 0.6
"""In 2022 the rouble rose as imports fell, so the estimate is near 0. Nothing would then tie prices to the rouble."""
TOLERANCE = 1e-4
STARTS, FINALISTS = 6, 2
SHRINKAGE, ROBUST_BEYOND = 0.02, 0.03
# An exponent of 0 is the Cobb–Douglas limit, which the formula only nears.
_SMALLEST_EXPONENT = 0.01


def fit_problem(data: Data, window: Window, table: pd.DataFrame) -> Problem:
    """One path over the whole window, with the Trader's parameters taken as known."""
    fixed = trader_parameters(data, window)
    solver = window.solver(table)
    sample = window.sample(table)
    if window.form == "paper":
        return Problem(solver, sample, WEIGHTS, fixed, SHRINKAGE, ROBUST_BEYOND)
    # A shock that falls outside the window has no size.
    fixed |= {size: 0.0 for size, shock in SHOCK_OF.items() if not table[shock].any()}
    # The surplus is a sum since the window began, so its errors are measured against a year's GDP.
    annual_gdp = 4 * sample.paths["p_y"] * sample.paths["Y"]
    scales = {"Ng": annual_gdp}
    # The producer's dividends Z must stay positive. Public consumption gives their usual size.
    held = {"Z": "pG"}
    return Problem(solver, sample, ADMISSIBLE_WEIGHTS, fixed, SHRINKAGE, ROBUST_BEYOND, scales, TOLERANCE, held)


def search(data: Data, window: Window, series: pd.DataFrame, seed: int = 0) -> Search:
    return Search(fit_problem(data, window, window.table(series)), STARTS, seed, finalists=FINALISTS)


def trader_parameters(data: Data, window: Window) -> dict[str, float]:
    """The deaggregation's price indices on the Trader's quarters, by the names that `blocks/trader.py` declares."""
    found = _price_indices(data, window.trader_span[0], window.trader_span[-1])
    trader: dict[str, float] = {}
    for mix in MIXES:
        share = found[mix.share_parameter]
        exponent = 1 + mix.sign * found[f"{mix.name}_elasticity"]
        if window.form != "paper" and mix.is_bought:
            exponent = min(exponent, 1 - LEAST_IMPORT_ELASTICITY)
        trader |= {
            f"scale_{mix.symbol}": found[f"{mix.name}_scale"],
            f"e_{mix.symbol}": np.copysign(max(abs(exponent), _SMALLEST_EXPONENT), exponent),
            f"logit_{mix.symbol}": np.log(share / (1 - share)),
            f"drift_{mix.symbol}": found[f"{mix.trade}_share_drift"],
        }
        # With no quarters after the Trader's, there is no later drift to estimate.
        if window.trader_span[-1] == window.last:
            trader[f"later_{mix.symbol}"] = 0.0
    return trader


@remembered
def _price_indices(data: Data, first: pd.Period, last: pd.Period) -> dict[str, float]:
    """Every start of a search needs the same ones."""
    return {it.name: it.value for it in fit_price_form(Accounts.of(data, slice(first, last))).parameters}
