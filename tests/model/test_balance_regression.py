import numpy as np
import pandas as pd
import pytest

from model.balance_regression import BalanceRegression
from model.balance_regression.inputs import foreseen_inputs, model_table
from model.benchmarks.naive import Drift
from model.kit.solving.simultaneous import coefficients_of
from tests.support.backtests import errors_of


@pytest.mark.parametrize("form", ["growth", "paper"])
def test_with_its_residuals_as_add_factors_it_gives_back_the_data(synthetic_data, form):
    system, table = BalanceRegression(form).system, model_table(synthetic_data)
    coefficients = coefficients_of(system.estimate(table))
    given = table[foreseen_inputs(table, table.index[:1]).columns].join(system.residuals(table, coefficients))
    path = system.solve(table[:-12], given[-12:], coefficients)
    assert len(system.regressions) == 17
    pd.testing.assert_frame_equal(
        path[list(system.equations)], table[list(system.equations)][-12:], rtol=1e-7, atol=1e-5
    )


def test_the_accounts_add_up_on_a_forecast(real_data):
    system, table = BalanceRegression().system, model_table(real_data)
    periods = pd.period_range(table.index[-1] + 1, periods=8)
    x = system.solve(table, foreseen_inputs(table, periods), coefficients_of(system.estimate(table)))
    assert (x.COH + x.COG + x.COS + x.GAK + x.EX2 - x.IM + x.STAT2 - x.Y).abs().max() < 1e-9
    assert (x.GI + x.RL + x.TPI - x.SUPI - x.Y).abs().max() < 1e-9


def test_on_actual_inputs_it_beats_drift_at_every_horizon(real_data):
    ours, drift = (
        errors_of(BalanceRegression(), real_data, "conditional"),
        errors_of(Drift(), real_data, only=["gdp_real"]),
    )
    both = ours.merge(drift, on=["series_id", "origin", "horizon"]).query("horizon <= 4")
    squares = np.square(both[["miss_x", "miss_y"]]).groupby(both["horizon"]).agg(["mean", "count"])
    assert list(squares["miss_x", "count"]) == [32, 31, 30, 29]
    assert (squares["miss_x", "mean"] < squares["miss_y", "mean"]).all()
