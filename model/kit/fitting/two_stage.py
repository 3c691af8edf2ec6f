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
    observations, regressor_count = regressors.shape
    included = regressors[:, ~endogenous]
    instruments = np.column_stack([included, excluded])
    projected = _projected(regressors, instruments)
    # Columns in billions stand beside columns in shares, so each is scaled before the inverse.
    size = np.maximum(np.linalg.norm(projected, axis=0), 1e-300)
    inverse = np.linalg.pinv(projected / size) / size[:, None]
    coefficients = inverse @ y
    residuals = y - regressors @ coefficients
    squares = residuals @ residuals
    variance = squares / (observations - regressor_count)
    standard_errors = np.sqrt(variance * (inverse**2).sum(axis=1))
    r_squared = 1 - squares / observations / y.var()
    first_stage_f = sargan_p = np.nan
    if endogenous.any():
        first_stage_f = _weakest_first_stage(regressors[:, endogenous], included, instruments)
        if spare_instruments := instruments.shape[1] - regressor_count:
            explained = (_projected(residuals, instruments) ** 2).sum()
            sargan_p = scipy.special.chdtrc(spare_instruments, observations * explained / squares)
    return TwoStage(coefficients, standard_errors, residuals, r_squared, first_stage_f, sargan_p)


def _weakest_first_stage(endogenous: np.ndarray, included: np.ndarray, instruments: np.ndarray) -> float:
    """The least, over these regressors, of the F statistic for adding the excluded instruments to the included ones."""
    observations, instrument_count = instruments.shape
    excluded_count = instrument_count - included.shape[1]
    gain = _unexplained(endogenous, included) / _unexplained(endogenous, instruments) - 1
    return float((gain * (observations - instrument_count) / excluded_count).min())


def _unexplained(values: np.ndarray, regressors: np.ndarray) -> np.ndarray:
    """Each column's sum of squared residuals."""
    residuals = values - _projected(values, regressors)
    return np.asarray((residuals**2).sum(axis=0))


def _projected(values: np.ndarray, onto: np.ndarray) -> np.ndarray:
    onto = onto / np.maximum(np.linalg.norm(onto, axis=0), 1e-300)
    return np.asarray(onto @ np.linalg.lstsq(onto, values)[0])
