"""Two-sided p-values for forecast errors, which overlap when the horizon is over one period."""

import numpy as np
import scipy

FEWEST_FOR_TEST = 8
# Below these, nothing varies but rounding, and there is no test.
_LEAST_SPREAD_OF_LOSS, _LEAST_SPREAD_FORESEEN, _LEAST_DETERMINANT = 1e-9, 1e-6, 1e-18


def diebold_mariano(misses: np.ndarray, reference: np.ndarray, horizon: int) -> float:
    """Equal squared loss, with Harvey, Leybourne and Newbold's small-sample correction."""
    count = len(misses)
    extra_loss = misses**2 - reference**2
    if _is_too_few(count, horizon) or extra_loss.std() < _LEAST_SPREAD_OF_LOSS:
        return np.nan
    standard_error = np.sqrt(_long_run_variance(extra_loss, horizon) / count)
    effective_count = count + 1 - 2 * horizon + horizon * (horizon - 1) / count
    statistic = np.sqrt(effective_count / count) * extra_loss.mean() / standard_error
    one_tail = scipy.special.stdtr(count - 1, -abs(statistic))
    return float(2 * one_tail)


def _long_run_variance(values: np.ndarray, horizon: int) -> float:
    """The variance, and twice the covariance with each of the values that overlap."""
    count = len(values)
    centred = values - values.mean()
    covariances = np.array([centred[lag:] @ centred[: count - lag] / count for lag in range(horizon)])
    variance = 2 * covariances.sum() - covariances[0]
    if variance > 0:
        return float(variance)
    # These cannot give a negative variance.
    bartletts_weights = 1 - np.arange(horizon) / horizon
    return float(2 * bartletts_weights @ covariances - covariances[0])


def unbiased(misses: np.ndarray, horizon: int) -> float:
    return _unpredictable(misses, np.ones((len(misses), 1)), horizon)


def mincer_zarnowitz(misses: np.ndarray, foreseen: np.ndarray, horizon: int) -> float:
    """That the actual change is 0 + 1 × the `foreseen` one. Levels would trend, and pass whatever the forecast."""
    if not np.isfinite(foreseen).all() or foreseen.std() < _LEAST_SPREAD_FORESEEN:
        return np.nan
    return _unpredictable(misses, np.column_stack([np.ones(len(misses)), foreseen]), horizon)


def _unpredictable(misses: np.ndarray, regressors: np.ndarray, horizon: int) -> float:
    """An F test that all coefficients are 0, with Newey and West's errors over `horizon` lags."""
    count, terms = regressors.shape
    if _is_too_few(count, horizon):
        return np.nan
    moments = regressors.T @ misses
    coefficients = np.linalg.solve(regressors.T @ regressors, moments)
    residuals = misses - regressors @ coefficients
    scores = regressors * residuals[:, None]
    periods_apart = np.abs(np.arange(count) - np.arange(count)[:, None])
    weights = np.maximum(1 - periods_apart / (horizon + 1), 0)
    covariance = scores.T @ weights @ scores * count / (count - terms)
    if np.linalg.det(covariance) < _LEAST_DETERMINANT:
        return np.nan
    statistic = moments @ np.linalg.solve(covariance, moments) / terms
    return float(scipy.special.fdtrc(terms, count - terms, statistic))


def _is_too_few(count: int, horizon: int) -> bool:
    return count < max(FEWEST_FOR_TEST, 2 * horizon)
