"""A parameter's declaration, apart from the symbolic code so that a cached model can be calibrated without it."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

Values = Mapping[str, float]


class Prior(NamedTuple):
    meaning: str
    value: float
    """The first start, and what shrinkage pulls towards."""
    spread: float
    """Its plausible distance from that: the scatter of the other starts, and the unit of shrinkage."""
    low: float = -math.inf
    high: float = math.inf


def vector_of(priors: Mapping[str, Prior], values: Values) -> np.ndarray:
    """In the priors' order. A parameter that is not given takes its prior's value."""
    return np.array([values.get(name, prior.value) for name, prior in priors.items()])
