"""The deaggregation by the paper's own objective, (4.22)–(4.25). It is badly posed, and says so when it shows.

Three CES functions A·(σ·a^e + (1 − σ)·b^e)^(1/e) mix two products each (4.21). f makes GDP Y of the domestic product X
and exports E. h makes investment J of imports J_I and the domestic J_X, and g makes consumption C of C_I and C_X.
"""

import numpy as np
import pandas as pd
import scipy

from model.deaggregation.accounts import Accounts, products
from model.interface import Calibration, Parameter

# A, σ and e of f, h and g as printed in §4.4, but for e_f, whose printed 1.05 fits far worse than 0.05.
PRINTED = np.array([[1.88, 1.75, 1.85], [0.68, 0.22, 0.28], [0.05, 0.005, 0.003]])
FUNCTIONS = {"f": "GDP", "h": "investment", "g": "consumption"}
SMALLEST_SHARE, LARGEST_EXPONENT = 0.01, 20.0
"""Beyond these a function has lost one of its products."""

_PARAMETER_COUNT = PRINTED.size
_ERRORS_A_QUARTER = 2 * len(FUNCTIONS)
_MOST_EVALUATIONS = 400
# These keep the arithmetic finite where the search runs off.
_SMALLEST_EXPONENT, _LARGEST_LOG, _LARGEST_LOGIT = 1e-9, 30, 25


def _ces_errors(
    parameters: np.ndarray, total: np.ndarray, a: np.ndarray, b: np.ndarray, price: np.ndarray
) -> np.ndarray:
    """By quarter, the errors of one function of a and b. `price` is that of a over that of b.

    (4.22): the function should give the total. (4.23): its marginal rate of substitution should be the price.
    """
    log_A, sigma_logit, e = parameters
    e = e if abs(e) > _SMALLEST_EXPONENT else _SMALLEST_EXPONENT
    log_ratio = np.log(a / b)
    log_mix_over_b = (np.logaddexp(sigma_logit + e * log_ratio, 0) - np.logaddexp(sigma_logit, 0)) / e
    log_mix = np.log(b) + log_mix_over_b
    log_marginal_rate = np.minimum(sigma_logit + (e - 1) * log_ratio, _LARGEST_LOG)
    return np.column_stack([np.log(total) - log_A - log_mix, np.exp(log_marginal_rate) - price])


def _by_function(unknowns: np.ndarray) -> np.ndarray:
    """A row for each of f, h and g: the log of A, the logit of σ, and e."""
    return unknowns[:_PARAMETER_COUNT].reshape(PRINTED.shape).T


class _Problem:
    """The balances leave two unknowns a quarter: the domestic price, and how imports are split.

    The vector of unknowns has the parameters, then each quarter's log price, then the logit of each quarter's split.
    """

    def __init__(self, accounts: Accounts) -> None:
        self.quarters = len(accounts.value)
        self.value, self.volume, self.price = (
            {symbol: column.to_numpy() for symbol, column in table.items()}
            for table in (accounts.value, accounts.volume, accounts.price)
        )

    def latent(self, unknowns: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The domestic price, and the volume of imports that is consumed."""
        log_price, split_logit = unknowns[_PARAMETER_COUNT:].reshape(2, -1)
        # Neither use may spend more on imports than its whole value.
        least = np.maximum(self.value["I"] - self.value["J"], 0)
        most = np.minimum(self.value["I"], self.value["C"])
        split = scipy.special.expit(np.clip(split_logit, -_LARGEST_LOGIT, _LARGEST_LOGIT))
        spent_by_consumers = least + (most - least) * split
        return np.exp(log_price), spent_by_consumers / self.price["I"]

    def residuals(self, unknowns: np.ndarray) -> np.ndarray:
        value, volume, p = self.value, self.volume, self.price
        f, h, g = _by_function(unknowns)
        p_X, C_I = self.latent(unknowns)
        # The balances (4.25).
        J_I = volume["I"] - C_I
        C_X = (value["C"] - p["I"] * C_I) / p_X
        J_X = (value["J"] - p["I"] * J_I) / p_X
        X = (value["Y"] - value["E"]) / p_X
        errors = [
            _ces_errors(f, volume["Y"], X, volume["E"], p_X / p["E"]),
            _ces_errors(h, volume["J"], J_I, J_X, p["I"] / p_X),
            _ces_errors(g, volume["C"], C_I, C_X, p["I"] / p_X),
        ]
        return np.hstack(errors).ravel()

    def sparsity(self, free_parameters: int) -> np.ndarray:
        """By residual and unknown, 1 where it counts: a parameter everywhere, a price or a split in its own quarter."""
        own_quarter = np.repeat(np.eye(self.quarters), _ERRORS_A_QUARTER, axis=0)
        everywhere = np.ones((len(own_quarter), free_parameters))
        return np.hstack([everywhere, own_quarter, own_quarter])


def fit_paper_form(accounts: Accounts, fixed: np.ndarray | None = None) -> Calibration:
    """With `fixed` parameters, laid out like PRINTED, only the unobserved series are fitted."""
    problem = _Problem(accounts)
    A, sigma, e = PRINTED if fixed is None else fixed
    log_gdp_deflator = np.log(problem.price["Y"])
    even_split = np.zeros(problem.quarters)
    start = np.r_[np.log(A), scipy.special.logit(sigma), e, log_gdp_deflator, even_split]
    held_count = 0 if fixed is None else _PARAMETER_COUNT
    held, free_start = np.split(start, [held_count])

    solution = scipy.optimize.least_squares(
        lambda free: problem.residuals(np.r_[held, free]),
        free_start,
        jac_sparsity=problem.sparsity(free_parameters=_PARAMETER_COUNT - held_count),
        x_scale="jac",
        max_nfev=_MOST_EVALUATIONS,
    )
    unknowns = np.r_[held, solution.x]
    result = _described(unknowns, sum_of_squares=2 * solution.cost, has_settled=solution.success)
    domestic_price, consumed_imports = (pd.Series(path, accounts.value.index) for path in problem.latent(unknowns))
    result.fitted = products(accounts, domestic_price, consumed_imports)
    return result


def _described(unknowns: np.ndarray, sum_of_squares: float, has_settled: bool) -> Calibration:
    """The parameters by name, with a warning where they make no economic sense."""
    result = Calibration([Parameter("sum_of_squares", sum_of_squares, "The objective (4.24)")])
    faults = [] if has_settled else ["the search did not settle"]
    for (name, use), (log_A, sigma_logit, exponent) in zip(FUNCTIONS.items(), _by_function(unknowns), strict=True):
        share = scipy.special.expit(sigma_logit)
        result.parameters += [
            Parameter(f"A_{name}", np.exp(log_A), f"Scale of the {use} function (4.21)"),
            Parameter(f"sigma_{name}", share, f"Weight in the {use} function"),
            Parameter(f"e_{name}", exponent, f"Exponent of the {use} function"),
        ]
        if not SMALLEST_SHARE < share < 1 - SMALLEST_SHARE:
            faults.append(f"sigma_{name} is {share:.3g}, so one product drops out of {use}")
        # The producer's frontier f must be convex, and the buyers' mixes concave.
        is_convex = exponent > 1
        if abs(exponent) > LARGEST_EXPONENT:
            faults.append(f"e_{name} has run off to {exponent:.3g}")
        elif is_convex != (name == "f"):
            faults.append(f"e_{name} is {exponent:.3g}, the wrong curvature for {use}")
    if faults:
        result.warnings.append(
            f"The answer of objective (4.24) is degenerate: {'; '.join(faults)}. Use the price form."
        )
    return result
