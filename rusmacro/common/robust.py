"""Estimates that a few wild observations cannot drag."""

import numpy as np

MEDIAN_TO_DEVIATION = 1.4826
"""A normal variable's standard deviation over its median distance from its centre."""


def robust_deviation(misses: np.ndarray, *, at_least: float = 0.0) -> float:
    """The standard deviation of misses that centre on zero, judged by their median size. None may be missing."""
    return max(MEDIAN_TO_DEVIATION * float(np.median(np.abs(misses))), at_least)
