"""A vector autoregression with a Minnesota prior and Student's t errors, at its posterior mode."""

from dataclasses import dataclass

import numpy as np

from model.constants import stated
from rusmacro.common.robust import MEDIAN_TO_DEVIATION

DEGREES_OF_FREEDOM, REWEIGHTINGS = stated("error_degrees_of_freedom"), 4
# A lag counts for at most this many robust standard deviations, so that one crash is not carried forward whole.
CLIPPED_AT = stated("wild_beyond")
_CORRELATION_KEPT = stated("var_correlation_kept")
_TINY_DEVIATION, _TINY_VARIANCE = 1e-12, 1e-9
"""For a variable that never moves."""


def _deviations(values: np.ndarray) -> np.ndarray:
    """Each variable's robust standard deviation. One that mostly stands still takes its mean size."""
    sizes = np.abs(values)
    robust = MEDIAN_TO_DEVIATION * np.nanmedian(sizes, axis=0)
    return np.asarray(np.maximum(robust, np.nanmean(sizes, axis=0)) + _TINY_DEVIATION)


def _autocorrelations(scaled: np.ndarray) -> np.ndarray:
    clipped = np.clip(scaled, -CLIPPED_AT, CLIPPED_AT)
    with_the_period_before = (clipped[1:] * clipped[:-1]).sum(axis=0)
    with_itself = (clipped**2).sum(axis=0) + _TINY_VARIANCE
    return np.asarray(with_the_period_before / with_itself)


def _completed(row: np.ndarray, expected: np.ndarray, covariance: np.ndarray) -> np.ndarray:
    """The missing variables of one period, given the surprises in those that are known."""
    is_known = np.isfinite(row)
    surprises = (row - expected)[is_known]
    news = np.linalg.solve(covariance[np.ix_(is_known, is_known)], surprises)
    revision = covariance[:, is_known] @ np.clip(news, -CLIPPED_AT, CLIPPED_AT)
    return np.where(is_known, row, expected + revision)


@dataclass(frozen=True)
class Minnesota:
    lags: int
    own_mean: float | None
    """Of the coefficient on a variable's own first lag, or None for its autocorrelation. All others have mean 0."""
    tightness: float
    """The prior's standard deviation for that coefficient. For a later lag it is divided by the lag."""
    cross: float
    """For other variables' lags it is also multiplied by this."""

    def extended(self, values: np.ndarray) -> np.ndarray:
        """`values` have mean 0, by period and variable. Those missing after the last full row are filled in.

        A row that is partly known moves the rest of it by the errors' covariance.
        """
        deviations = _deviations(values)
        scaled = values / deviations
        full_rows = np.flatnonzero(np.isfinite(scaled).all(axis=1))
        first_open = full_rows[-1] + 1
        coefficients, covariance = self.estimated(np.nan_to_num(scaled[:first_open]))
        for row in range(first_open, len(scaled)):
            with_its_lags = np.nan_to_num(scaled[row - self.lags : row + 1])
            [lagged] = self._lagged(with_its_lags)
            scaled[row] = _completed(scaled[row], lagged @ coefficients, covariance)
        return np.asarray(scaled * deviations)

    def estimated(self, z: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Coefficients by regressor and equation, and the errors' covariance.

        `z` is by period and variable, in standard deviations. Each variable has an equation, and all are solved at
        once, each with weights of its own.
        """
        regressors = self._lagged(z)
        outcomes = z[self.lags :]
        prior_mean, prior_precision = self._prior(z)
        # These, and the two sides of the normal equations, are by equation first.
        penalties = prior_precision.T[..., None] * np.eye(len(prior_precision))
        errors = outcomes
        for _ in range(REWEIGHTINGS):
            # A period counts for less the wilder its error, which is what keeps 2020 and 2022 from ruling the fit.
            weights = (DEGREES_OF_FREEDOM + 1) / (DEGREES_OF_FREEDOM + errors**2)
            left = (regressors.T * weights.T[:, None]) @ regressors + penalties
            right = (regressors.T @ (weights * outcomes) + prior_precision * prior_mean).T
            coefficients = np.linalg.solve(left, right[..., None])[..., 0].T
            errors = outcomes - regressors @ coefficients
        tamed = errors * np.sqrt(weights)
        covariance = tamed.T @ tamed / len(outcomes)
        uncorrelated = np.diag(covariance.diagonal() + _TINY_VARIANCE)
        return coefficients, _CORRELATION_KEPT * covariance + (1 - _CORRELATION_KEPT) * uncorrelated

    def _prior(self, scaled: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The coefficients' means and precisions, by regressor and equation."""
        variable_count = scaled.shape[1]
        own_mean = _autocorrelations(scaled) if self.own_mean is None else self.own_mean
        is_own = np.tile(np.eye(variable_count), (self.lags, 1))
        lag = np.repeat(np.arange(1, self.lags + 1), variable_count)[:, None]
        mean = own_mean * is_own * (lag == 1)
        precision = (lag / self.tightness / np.where(is_own, 1, self.cross)) ** 2
        return mean, precision

    def _lagged(self, scaled: np.ndarray) -> np.ndarray:
        """The regressors of each period that has them all: every variable's first lag, then its second, and so on."""
        clipped = np.clip(scaled, -CLIPPED_AT, CLIPPED_AT)
        by_lag = [clipped[self.lags - lag : -lag] for lag in range(1, self.lags + 1)]
        return np.hstack(by_lag)
