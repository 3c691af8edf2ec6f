"""Estimates that a few wild observations cannot drag."""

import numpy as np

MEDIAN_TO_DEVIATION = 1.4826
"""A normal variable's standard deviation over its median distance from its centre."""
_REWEIGHTINGS = 3
_TINY_DEVIATION = 1e-9
"""So that a perfect fit has weights."""


def robust_deviation(misses: np.ndarray, *, at_least: float = 0.0) -> float:
    """The standard deviation of misses that centre on zero, judged by their median size. None may be missing."""
    sizes = np.sort(np.abs(misses), axis=None)
    # On arrays this short, np.median takes five times as long.
    lower_middle, upper_middle = (len(sizes) - 1) // 2, len(sizes) // 2
    median = (sizes[lower_middle] + sizes[upper_middle]) / 2 if len(sizes) else np.nan
    return max(MEDIAN_TO_DEVIATION * float(median), at_least)


def medians(values: np.ndarray) -> np.ndarray:
    """Along the first axis, of those that are not NaN. It is several times quicker than `np.nanmedian`."""
    ordered = np.sort(values, axis=0)
    count = np.isfinite(values).sum(axis=0, keepdims=True)
    middle_two = np.concatenate([(count - 1) // 2, count // 2])
    return np.asarray(np.take_along_axis(ordered, middle_two, axis=0).mean(axis=0))


def robust_regression(
    regressors: np.ndarray,
    outcomes: np.ndarray,
    *,
    prior: np.ndarray,
    prior_spread: np.ndarray,
    degrees_of_freedom: float = 4,
) -> np.ndarray:
    """Coefficients by least squares, drawn toward the prior, with less weight on an observation the more it misses.

    `regressors` are by observation and coefficient. `prior_spread` is the prior's standard deviation for each.
    The misses follow Student's t. At 4 degrees of freedom, one of two robust deviations counts half.
    """
    coefficients = prior
    for _ in range(_REWEIGHTINGS):
        misses = outcomes - regressors @ coefficients
        noise = robust_deviation(misses, at_least=_TINY_DEVIATION)
        weighted = regressors.T / (1 + (misses / noise) ** 2 / degrees_of_freedom)
        precision = np.diag((noise / prior_spread) ** 2)
        coefficients = np.linalg.solve(weighted @ regressors + precision, weighted @ outcomes + precision @ prior)
    return coefficients
