import datetime as dt

import numpy as np
import pandas as pd
import pytest

from model.data import MissingDataError
from model.gap import estimated_on
from model.gap.dynamics import Dynamics
from model.gap.filtering import Filtered
from model.gap.observations import newest_release, observations
from model.kit.declaring.parameter import vector_of
from model.kit.solving.linear import motion
from model.outlook.identities import ACCOUNTS, BUDGET, reconciled


def test_the_law_of_motion_is_stable_and_solves_the_equations():
    """The equations are evaluated on a path after one set of shocks, where expectations come true."""
    model = Dynamics({}).model
    law = motion(model, {})
    shocks = np.random.default_rng(0).normal(size=len(model.exogenous))
    before = law.steady_state
    now = law.constant + law.carried @ before + law.impact @ shocks
    periods = [np.r_[before, 0 * shocks], np.r_[now, shocks], np.r_[law.constant + law.carried @ now, 0 * shocks]]
    arguments = [periods[1 + shift][variable] for variable, shift in model.module["TIMED"]]
    assert np.abs(model.module["residuals"](*vector_of(model.priors, {}), *arguments)).max() < 1e-9
    assert np.abs(np.linalg.eigvals(law.carried)).max() < 1
    assert law.steady_state[model.unknowns.index("pi")] == pytest.approx(4)


@pytest.mark.parametrize(
    ("today", "targets", "is_controlled"),
    [
        (dt.date(2014, 12, 31), [7, 7, 7, 7], False),
        (dt.date(2015, 1, 1), [7, 4, 4, 4], False),
        (dt.date(2022, 2, 27), [7, 4, 4, 4], False),
        (dt.date(2022, 2, 28), [7, 4, 4, 4], True),
    ],
)
def test_a_regime_is_known_from_the_day_that_it_came(today, targets, is_controlled):
    dynamics = Dynamics({}, today)
    laws = dynamics.in_force(pd.PeriodIndex(["2014Q4", "2015Q1", "2021Q4", "2022Q1"], freq="Q"))
    steady = pd.DataFrame([law.steady_state for law in laws], columns=dynamics.model.unknowns)
    assert list(steady["pi"]) == pytest.approx(targets)
    # The usual 2.5, and under controls three quarters of 2.5 more.
    assert list(steady["r_bar"]) == pytest.approx([2.5, 2.5, 2.5, 4.375 if is_controlled else 2.5])


@pytest.mark.parametrize(("day", "knows"), [(dt.date(2022, 2, 16), False), (dt.date(2022, 3, 16), True)])
def test_the_data_tell_whether_the_controls_have_come(synthetic_data, day, knows):
    assert (newest_release(synthetic_data.known_on(day)) >= dt.date(2022, 2, 28)) == knows


def test_prices_too_short_to_adjust_are_missing_data(synthetic_data):
    early = synthetic_data.known_on(synthetic_data["cpi"].index[12].start_time.date())
    with pytest.raises(MissingDataError, match="cpi_sa"):
        estimated_on(early)


def test_the_filter_finds_the_slumps_and_the_overheating(real_data):
    table, seen = observations(real_data, pd.Period("2027Q4"))
    gap = Filtered(Dynamics({}), table[:seen]).with_turmoil().states["x"]
    assert max(gap["2009Q2"], gap["2020Q2"]) < -2
    assert min(gap["2008Q2"], gap["2024Q2"]) > 0.5


def test_reconciling_is_weighted_least_squares():
    values, spreads = np.array([10.0, 3, 6, 12, -1]), np.array([1.0, 0.5, 2, 1, 3])
    sums = np.array([[-1, 1, 1, 0, 0], [1, 0, 0, -1, -1]])
    variance = np.diag(spreads**2)
    closed_form = values - variance @ sums.T @ np.linalg.solve(sums @ variance @ sums.T, sums @ values)
    paths = reconciled(BUDGET, np.array([[values, values]]), np.array([[spreads, spreads]]), year=1)
    assert paths[0, 1] == pytest.approx(closed_form, abs=1e-6)


def test_a_use_with_no_error_is_not_moved():
    sizes = {"gdp": 100, "consumption": 70, "capital_formation": 22, "exports": 28, "imports": 20}
    sizes |= {"household_consumption": 50, "government_consumption": 20, "fixed_investment": 20}
    past = np.array([value for size in sizes.values() for value in (size, 100.0)])
    forecast = past * np.exp(np.random.default_rng(0).normal(0.02, 0.02, len(past)))
    spreads = np.where(np.array(ACCOUNTS.series) == "gdp_real", 0, 0.02)
    moved = reconciled(ACCOUNTS, np.array([[past, forecast]]), np.array([[spreads, spreads]]), year=1)[0, 1]
    gdp, consumption, capital, exports, imports = (moved[::2] * moved[1::2])[:5]
    assert (moved[0], consumption + capital + exports - imports) == pytest.approx((forecast[0], gdp))
