"""A compiled function gives the same values at any number of points, whoever evaluates it."""

import numpy as np
import pytest

from model.kit.solving.loading import loaded
from model.kit.solving.tracing import at_points

MODULE = loaded("""
import numpy
def smooth(x, y):
    return [numpy.exp(x) * y**2, numpy.log(x - 1), 3]
def kinked(x, y):
    return [numpy.maximum(x, y)]
def empty(x, y):
    return []
""")


@pytest.mark.parametrize("count", [1, 7, 1000])
def test_the_values_are_those_of_the_formulas(count):
    points = np.random.default_rng(0).uniform(0, 2, (count, 2))
    x, y = points.T
    with np.errstate(invalid="ignore"):
        expected = np.column_stack([np.exp(x) * y * y, np.log(x - 1), np.full(count, 3)])
        np.testing.assert_allclose(at_points(MODULE["smooth"], points), expected, rtol=1e-13)


def test_a_missing_value_is_not_lost_in_a_maximum():
    values = at_points(MODULE["kinked"], np.array([[1, 2], [np.nan, 2]]))
    np.testing.assert_array_equal(values, [[2], [np.nan]])


def test_a_function_may_give_nothing():
    assert at_points(MODULE["empty"], np.ones((4, 2))).shape == (4, 0)
