"""The production function (6.1)–(6.2): Y = A·M + B·R·exp(b·t), with dM/dt = J − κ·M.

Y is GDP, J gross capital formation and M effective capital, in bn RUB at constant prices. R is employment in millions,
t the quarters since 2000Q1, b the growth of productivity a quarter, and κ the disposal of capital a quarter.
"""

import numpy as np
import pandas as pd
import scipy

from model.data import ModelError
from model.interface import Calibration, Parameter

TIME_ZERO = pd.Period("2000Q1")
MAX_DISPOSAL = 100.0
_LEAST_DISPOSAL, _FASTEST_GROWTH = 0.01, 0.1
_STARTING_GROWTH = 0.005
_STARTING_DISPOSALS = (0.1, 1, 5)
"""A and κ are nearly confounded, so the search starts from capital that lasts years, a quarter and weeks."""


def effective_capital(investment: np.ndarray, disposal: float) -> np.ndarray:
    """The implicit step M(t) = (M(t−1) + J(t)) / (1 + κ), from rest. The explicit one diverges for κ above 2."""
    kept = 1 / (1 + disposal)
    kept_from_rest = kept * investment[0] / disposal
    capital, _ = scipy.signal.lfilter([kept], [1, -kept], investment, zi=[kept_from_rest])
    return np.asarray(capital)


def fit_production(output: pd.Series, investment: pd.Series, employed: pd.Series) -> Calibration:
    """Least squares on relative errors. A and B enter linearly, so the search is over b and κ alone."""
    Y, J, R = (series.to_numpy() for series in (output, investment, employed))
    t = output.index.asi8 - TIME_ZERO.ordinal

    def fit(unknowns: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The best A and B for these b and κ, and the GDP that they give."""
        b, kappa = unknowns
        factors = np.column_stack([effective_capital(J, kappa), R * np.exp(b * t)])
        weights = np.linalg.lstsq(factors / Y[:, None], np.ones(len(Y)))[0]
        return weights, factors @ weights

    def relative_errors(unknowns: np.ndarray) -> np.ndarray:
        _, fitted = fit(unknowns)
        return np.asarray(fitted / Y - 1)

    bounds = ([-_FASTEST_GROWTH, _LEAST_DISPOSAL], [_FASTEST_GROWTH, MAX_DISPOSAL])
    searches = [
        scipy.optimize.least_squares(relative_errors, [_STARTING_GROWTH, disposal], bounds=bounds, x_scale="jac")
        for disposal in _STARTING_DISPOSALS
    ]
    best = min(searches, key=lambda search: search.cost)
    if not best.success:
        raise ModelError(f"the production function did not converge: {best.message}")
    b, kappa = best.x
    (A, B), fitted = fit(best.x)
    parameters = [
        Parameter("production_A", A, "Output per unit of effective capital (6.1)"),
        Parameter("production_B", B, "Output per million employed in 2000Q1, bn RUB a quarter"),
        Parameter("production_b", b, "Growth of labour productivity a quarter"),
        Parameter("production_kappa", kappa, "Disposal of effective capital a quarter (6.2)"),
        Parameter("production_mape", 100 * np.mean(np.abs(fitted / Y - 1)), "Mean absolute error of GDP, per cent"),
    ]
    return Calibration(parameters, {"gdp_real": pd.Series(fitted, output.index)})
