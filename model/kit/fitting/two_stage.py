"""Two-stage least squares, with the strength of its first stage and tests of its residuals."""

from dataclasses import dataclass

import numpy as np
import scipy

SERIAL_LAGS = 4


@dataclass(frozen=True)
class TwoStage:
    coefficients: np.ndarray
    standard_errors: np.ndarray
    residuals: np.ndarray
    r_squared: float
    first_stage_f: float
    """Of the excluded instruments, for the endogenous regressor that they explain worst. NaN with none."""
    sargan_p: float
    """NaN unless there are more instruments than are needed."""

    def residual_tests(self) -> dict[str, float]:
        from statsmodels.stats.diagnostic import acorr_ljungbox
        from statsmodels.stats.stattools import durbin_watson, jarque_bera

        return {
            "Durbin–Watson": durbin_watson(self.residuals),
            "Ljung–Box p": acorr_ljungbox(self.residuals, [SERIAL_LAGS])["lb_pvalue"].iloc[0],
            "Ljung–Box p, squares": acorr_ljungbox(self.residuals**2, [SERIAL_LAGS])["lb_pvalue"].iloc[0],
            "Jarque–Bera p": jarque_bera(self.residuals)[1],
        }


def two_stage(y: np.ndarray, regressors: np.ndarray, endogenous: np.ndarray, excluded: np.ndarray) -> TwoStage:
    """With no endogenous regressor it is ordinary least squares."""
    n, k = regressors.shape
    included = regressors[:, ~endogenous]
    instruments = np.column_stack([included, excluded])
    projected = _projected(regressors, instruments)
    # Columns in billions stand beside columns in shares, so each is scaled before the inverse.
    size = np.maximum(np.linalg.norm(projected, axis=0), 1e-300)
    inverse = np.linalg.pinv(projected / size) / size[:, None]
    coefficients = inverse @ y
    residuals = y - regressors @ coefficients
    squares = residuals @ residuals
    errors = np.sqrt(squares / (n - k) * (inverse**2).sum(axis=1))
    strength = sargan = np.nan
    if endogenous.any():
        own = regressors[:, endogenous]
        with_them, without = (((own - _projected(own, it)) ** 2).sum(axis=0) for it in (instruments, included))
        strength = ((without / with_them - 1) * (n - instruments.shape[1]) / excluded.shape[1]).min()
        if spare := instruments.shape[1] - k:
            sargan = scipy.special.chdtrc(spare, n * (_projected(residuals, instruments) ** 2).sum() / squares)
    return TwoStage(coefficients, errors, residuals, 1 - squares / n / y.var(), strength, sargan)


def _projected(values: np.ndarray, onto: np.ndarray) -> np.ndarray:
    onto = onto / np.maximum(np.linalg.norm(onto, axis=0), 1e-300)
    return np.asarray(onto @ np.linalg.lstsq(onto, values)[0])
