"""Two-sided p-values for forecast errors, which overlap when the horizon is over one period."""

import numpy as np
import scipy

FEWEST_FOR_TEST = 8


def diebold_mariano(misses: np.ndarray, reference: np.ndarray, horizon: int) -> float:
    """Equal squared loss, with Harvey, Leybourne and Newbold's small-sample correction."""
    gap, n = misses**2 - reference**2, len(misses)
    centred = gap - gap.mean()
    if n < max(FEWEST_FOR_TEST, 2 * horizon) or centred.std() < 1e-9:
        return np.nan
    lagged = np.array([centred[lag:] @ centred[: n - lag] / n for lag in range(horizon)])
    variance = 2 * lagged.sum() - lagged[0]
    if variance <= 0:
        # Bartlett's weights cannot give a negative variance.
        variance = 2 * (1 - np.arange(horizon) / horizon) @ lagged - lagged[0]
    correction = np.sqrt((n + 1 - 2 * horizon + horizon * (horizon - 1) / n) / n)
    return float(2 * scipy.special.stdtr(n - 1, -abs(correction * gap.mean() / np.sqrt(variance / n))))


def unbiased(misses: np.ndarray, horizon: int) -> float:
    return _unpredictable(misses, np.ones((len(misses), 1)), horizon)


def mincer_zarnowitz(misses: np.ndarray, foreseen: np.ndarray, horizon: int) -> float:
    """That the actual change is 0 + 1 × the `foreseen` one. Levels would trend, and pass whatever the forecast."""
    if not np.isfinite(foreseen).all() or foreseen.std() < 1e-6:
        return np.nan
    return _unpredictable(misses, np.column_stack([np.ones(len(misses)), foreseen]), horizon)


def _unpredictable(misses: np.ndarray, x: np.ndarray, horizon: int) -> float:
    """An F test that all coefficients are 0, with Newey and West's errors over `horizon` lags."""
    n, k = x.shape
    if n < max(FEWEST_FOR_TEST, 2 * horizon):
        return np.nan
    moments = x.T @ misses
    scores = x * (misses - x @ np.linalg.solve(x.T @ x, moments))[:, None]
    weights = np.maximum(1 - np.abs(np.arange(n) - np.arange(n)[:, None]) / (horizon + 1), 0)
    spread = scores.T @ weights @ scores * n / (n - k)
    if np.linalg.det(spread) < 1e-18:
        return np.nan
    return float(scipy.special.fdtrc(k, n - k, moments @ np.linalg.solve(spread, moments) / k))
