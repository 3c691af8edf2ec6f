"""The sectors' equations, on series that were made from known ones."""

import numpy as np
import pandas as pd
import pytest

from model.gap.drivers import drivers_of, interpolation
from model.gap.sectors import elasticities_in, explained, fitted, parameter_name

MONTHS = pd.period_range("1990-01", periods=480, freq="M")


def walk(seed, size=1.0):
    return np.random.default_rng(seed).normal(0, size, len(MONTHS)).cumsum()


DRIVERS = {name: walk(seed) for seed, name in enumerate(("output", "potential", "past_prices", "cycle", "tightness"))}
INCOME = DRIVERS["potential"] + DRIVERS["past_prices"]


def wage_fit(logs):
    return fitted("wage", pd.Series(logs, MONTHS[: len(logs)]), {name: it[: len(logs)] for name, it in DRIVERS.items()})


def test_the_elasticities_are_those_that_made_the_series():
    fit = wage_fit(INCOME + 0.7 * DRIVERS["cycle"] + 0.3 * DRIVERS["tightness"] + walk(9, size=0.1))
    assert fit.elasticities == pytest.approx({"cycle": 0.7, "tightness": 0.3}, abs=0.03)


def test_a_driver_of_the_wrong_sign_gets_nothing():
    fit = wage_fit(INCOME + 0.7 * DRIVERS["cycle"] - 0.3 * DRIVERS["tightness"])
    assert fit.elasticities["tightness"] == 0 and fit.elasticities["cycle"] > 0.5


def test_a_bonus_passes_and_a_step_of_a_random_walk_stays():
    noise = np.random.default_rng(9).normal(0, 1, len(MONTHS))
    assert wage_fit(INCOME + noise).left_of_a_surprise(13)[-1] == pytest.approx(0, abs=0.25)
    assert wage_fit(INCOME + noise.cumsum()).left_of_a_surprise(13)[-1] == pytest.approx(1, abs=0.25)


def test_unusual_growth_dies_out_even_where_it_never_has():
    fit = wage_fit(INCOME + 0.001 * np.arange(len(MONTHS)) ** 2)
    growth = np.diff(fit.rest_ahead(600))
    assert 0 <= growth[-1] < growth[0] / 10


def test_a_series_of_two_years_has_no_equation():
    assert wage_fit(INCOME[:24]) is None


def test_a_stored_elasticity_is_found_again_and_prices_reach_pay_in_two_years():
    elasticities = elasticities_in({parameter_name("wage", "cycle"): 0.5, "x_lag": 0.6}, "wage")
    states = dict.fromkeys(("dy", "x", "n", "ds", "dz", "do", "R", "i"), np.zeros(10))
    # Prices rise by 8% in the first quarter, which is 32% a year.
    wages = explained("wage", elasticities, drivers_of(states | {"cpi": np.r_[32.0, np.zeros(9)]}))
    assert (elasticities, list(wages)) == ({"cycle": 0.5}, pytest.approx([1, 2, 3, 4, 5, 6, 7, 8, 8, 8]))


def test_months_lie_on_the_lines_between_the_quarters():
    quarters, months = pd.period_range("2020Q1", "2020Q3", freq="Q"), pd.period_range("2020-02", "2020-08", freq="M")
    assert list([3, 6, 0] @ interpolation(quarters, months)) == pytest.approx([3, 4, 5, 6, 4, 2, 0])
    from_march = interpolation(quarters, months, zero_at=pd.Period("2020-03"))
    assert list([3, 6, 0] @ from_march) == pytest.approx([0, 0, 3, 6, 4, 2, 0])
