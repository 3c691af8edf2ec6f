"""Stress in the markets, and the bands that the gap model draws."""

import datetime as dt

import numpy as np
import pandas as pd
import pytest

from model.gap.drawing import Draws
from model.gap.dynamics import Dynamics
from model.gap.observations import newest_release
from model.gap.projecting import Projection
from model.gap.stress import Aftermath, Stress, aftermath, market_stress
from model.outlook.extending import Day, last_known
from model.outlook.spreading import drawn_paths, moved_above_zero
from model.outlook.years import annual
from tests.support.files import series

QUARTERS = pd.period_range("2010Q1", periods=10, freq="Q")


def markets(last_move):
    """Ten calm years to December 2019, in whose last month the dollar and oil move by so much, in logs."""
    calm = np.random.default_rng(0).normal(0, 0.02, (2, 120)).cumsum(axis=1)
    calm[:, -4:] = calm[:, [-5]]
    calm[:, -1] += last_move
    return {"usd_rub": series("2010-01", 60 * np.exp(calm[0])), "brent": series("2010-01", 80 * np.exp(calm[1]))}


@pytest.mark.parametrize(
    ("last_move", "causes"), [([0.2, -0.4], ("brent", "usd_rub")), ([-0.2, 0.4], ()), ([0.005, -0.005], ())]
)
def test_only_large_moves_for_the_worse_are_stress(last_move, causes):
    stress = market_stress(markets(last_move), dt.date(2019, 12, 31))
    assert (stress.by_month.iloc[-1] > 1, stress.causes) == (bool(causes), causes)


def test_there_is_no_index_of_one_market():
    assert market_stress({"brent": markets([0, -0.9])["brent"]}, dt.date(2019, 12, 31)).by_month.max() == 0


@pytest.mark.parametrize(("month", "quarter"), [("2010-04", "2010Q2"), ("2010-05", "2010Q3"), ("2010-07", "2010Q3")])
def test_stress_is_felt_by_the_quarter_that_begins_within_two_months(month, quarter):
    exposure = Stress(series(month, [np.e]), ()).exposure(QUARTERS)
    assert exposure[exposure > 0].to_dict() == {pd.Period(quarter): pytest.approx(1)}


def test_one_earlier_episode_counts_half_and_none_counts_nothing():
    exposure = pd.Series([0, 0, 2, 0, 0, 0, 0, 0, 0, 3.0], QUARTERS)
    surprises = pd.Series([1, -1, -12, 6, 1, -1, 1, -1.0], QUARTERS[:8])
    # It cost 6 for each unit. What is left of it and its rebound is 6 each, where the mean of all is 2.25.
    assert aftermath(exposure, surprises) == pytest.approx((-3, (6 / 2.25 - 1) / 2))
    assert aftermath(exposure, surprises[:2]) == Aftermath(0, 0)


def test_a_rate_never_falls_to_zero():
    moved = moved_above_zero(np.array(10.0), np.array([5, -0.01, -30]))
    assert list(moved) == pytest.approx([15, 9.99, 10 / np.e**3], abs=1e-4)


def growth_drawn(data, day):
    known = data.known_on(day)
    projection = Projection(known, Dynamics({}, newest_release(known)), pd.Period(f"{day.year + 2}Q4"), day)
    outlook = Day(day, known, {}, projection, wanted=["gdp_real"])
    paths = outlook.paths()
    drawn = annual(drawn_paths(paths, Draws(projection, last_known(known, paths)), outlook.years))["gdp"]
    return projection, drawn[:, outlook.years.index(day.year)]


@pytest.mark.parametrize("day", [dt.date(2020, 5, 15), dt.date(2022, 3, 15)])
def test_the_springs_of_the_crises_are_noticed(real_data, day):
    projection, growth = growth_drawn(real_data, day)
    _, a_year_before = growth_drawn(real_data, day.replace(year=day.year - 1))
    assert projection.cost_of_stress.sum() < -2
    assert np.quantile(growth, 0.1) < -1 < np.quantile(a_year_before, 0.1)


def test_a_calm_spring_costs_nothing(real_data):
    projection, _ = growth_drawn(real_data, dt.date(2019, 5, 15))
    assert not projection.cost_of_stress.any()


def test_a_crash_of_the_rouble_reaches_prices_before_they_show_it(real_data):
    """On 15 March 2022 prices were known to January. The year ended at 11.9%."""
    projection, _ = growth_drawn(real_data, dt.date(2022, 3, 15))
    december = projection.ahead("cpi")["2022-12"]
    assert 100 * (december / projection.known["cpi"]["2021-12"] - 1) > 10
