import numpy as np
import pandas as pd
import pytest

from model.balance_regression import BalanceRegression
from model.balance_regression.inputs import foreseen_inputs, model_table
from model.balance_regression.names import EXOGENOUS
from model.benchmarks.naive import Drift
from model.interface import Request
from model.kit.solving.simultaneous import coefficients_of
from model.targets import TARGETS
from tests.support.backtests import errors_of
from tests.support.files import rows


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


def test_a_charted_year_is_what_it_forecasts_from_the_end_of_the_year_before(synthetic_data):
    model, table = BalanceRegression(), model_table(synthetic_data)
    charted = model.calibrate(synthetic_data).fitted["gdp_nominal_sa"]
    year = table.index[-1].year - 1
    targets = model.groups(TARGETS)[0]
    quarters = pd.period_range(f"{year}Q1", f"{year}Q4", freq="Q")
    request = Request(targets, quarters[0] - 1, quarters, synthetic_data, "in_sample", hindsight=synthetic_data)
    forecast = model.forecast(request)["gdp_nominal"]
    # The forecast has its season, which is nearly the same in two fourth quarters.
    growth = forecast.iloc[-1] / synthetic_data["gdp_nominal"][request.origin]
    assert charted[quarters[-1]] / table.at[request.origin, "Y"] == pytest.approx(growth, rel=0.005)


def test_pay_keeps_its_trend_and_oil_stays_where_it_is():
    past = pd.period_range("2020Q1", "2022Q4", freq="Q")
    table = pd.DataFrame(1.0, past, list(EXOGENOUS)).assign(RL=2.0 ** np.arange(12), OIL=range(60, 72), T=range(12))
    ahead = foreseen_inputs(table, pd.period_range("2023Q1", periods=2, freq="Q"))
    assert list(ahead["RL"]) == pytest.approx([4096, 8192])
    assert list(ahead["OIL"]) == [71, 71]
    assert list(ahead["T"]) == [12, 13]


def test_what_closes_the_accounts_stays_within_bounds(real_data):
    """GDP has a regression of its own, so the identities hold by a residual, which is free to run away."""
    system, table = BalanceRegression().system, model_table(real_data)
    periods = pd.period_range(table.index[-1] + 1, periods=8)
    x = system.solve(table, foreseen_inputs(table, periods), coefficients_of(system.estimate(table)))
    assert table.index[-1] == real_data["gdp_real"].index[-1]
    for name in ("GAK", "GI"):
        shares = (table[name] / table["Y"])["2005":]
        assert (x[name] / x.Y).between(shares.min() - 0.02, shares.max() + 0.02).all(), name
    # The discrepancy is not tied to zero, as docs/balance_regression.md warns.
    assert (x.STAT2 / x.Y)[:4].abs().max() < 0.06


def test_the_instruments_of_gdp_are_strong_and_the_tax_rates_positive(real_run):
    sql = "SELECT value FROM exhibits WHERE model = 'balance_regression' AND column_label = '{}'"
    assert rows(real_run[0], sql.format("First-stage F") + " AND row_label = 'GDP'")[0][0] > 10
    rates = [rate for (rate,) in rows(real_run[0], sql.format("Rate"))]
    assert len(rates) == 3
    assert all(0 < rate < 0.4 for rate in rates)


def test_on_actual_inputs_it_beats_drift_at_every_horizon(real_data):
    ours, drift = (
        errors_of(BalanceRegression(), real_data, "conditional"),
        errors_of(Drift(), real_data, only=["gdp_real"]),
    )
    both = ours.merge(drift, on=["series_id", "origin", "horizon"]).query("horizon <= 4")
    squares = np.square(both[["miss_x", "miss_y"]]).groupby(both["horizon"]).agg(["mean", "count"])
    assert list(squares["miss_x", "count"]) == [53, 52, 51, 50]
    assert (squares["miss_x", "mean"] < squares["miss_y", "mean"]).all()
