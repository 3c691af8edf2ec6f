"""Periods as numbers of years, for the axis of a chart."""

import numpy as np

FIRST_YEAR = 1970
"""pandas numbers the periods of every frequency from this year's first, which is 0."""


def in_years(ordinals: np.ndarray, periods_a_year: int) -> np.ndarray:
    """A quarter or month stands at its middle, and a year under its label: 2024 Q1 is 2024.125, and 2024 is 2024."""
    to_the_middle = 0.5 if periods_a_year > 1 else 0.0
    return FIRST_YEAR + (ordinals + to_the_middle) / periods_a_year
