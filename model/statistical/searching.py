"""A search for a few bounded parameters, and Akaike's criterion of what it finds."""

from collections.abc import Callable, Mapping

import numpy as np
import scipy

Bounds = Mapping[str, tuple[float, float]]
_TOLERANCE = 1e-5
"""The search ends when a step lowers the sum of squares by less than this share."""
_DRAWN_IN = 0.995
"""A start lies no further than this from the middle of its bounds, since on a bound the search would stall."""


def least_squares(
    errors_of: Callable[[dict[str, float]], np.ndarray], bounds: Bounds, start: Mapping[str, float]
) -> dict[str, float]:
    """MINPACK's Levenberg–Marquardt, on angles whose sines run between the bounds. With no start, from the middle."""
    low, high = np.array(list(bounds.values())).T
    middle, reach = (low + high) / 2, (high - low) / 2

    def named(angles: np.ndarray) -> dict[str, float]:
        return dict(zip(bounds, (middle + reach * np.sin(angles)).tolist(), strict=True))

    first = np.array([start.get(name, usual) for name, usual in zip(bounds, middle, strict=True)])
    first_sines = np.clip((first - middle) / reach, -_DRAWN_IN, _DRAWN_IN)
    # MINPACK sizes its first step and its numerical slopes by the start, which must therefore not be near 0.
    first_angles = np.arcsin(first_sines) + 2 * np.pi
    angles, *_ = scipy.optimize.leastsq(
        lambda angles: errors_of(named(angles)), first_angles, ftol=_TOLERANCE, factor=0.1, diag=np.ones(len(bounds))
    )
    return named(angles)


def aicc(errors: np.ndarray, parameter_count: int) -> float:
    """Akaike's criterion for a small sample of normal errors, whose variance is one more parameter."""
    observations, estimated = len(errors), parameter_count + 1
    if observations <= estimated + 1:
        return np.inf
    # Twice the log of the likelihood, with its sign turned.
    misfit = observations * (np.log(2 * np.pi * np.mean(errors**2)) + 1)
    return float(misfit + 2 * estimated * observations / (observations - estimated - 1))
