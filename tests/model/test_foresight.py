"""The stacked solver, on Brock and Mirman's growth model: with log utility and full wear, K = αβ·Y."""

import numpy as np
import pandas as pd
import pytest

from model.data import ModelError
from model.kit.compiling import system_code
from model.kit.declaring.economy import Economy
from model.kit.declaring.symbols import GOODS, lag
from model.kit.deriving.optimality import derive
from model.kit.fitting.calibration import Problem, calibrate
from model.kit.solving.foresight import Foresight
from model.kit.solving.sample import Sample
from model.kit.solving.stack import StackedModel

ALPHA, BETA, K0 = 0.35, 0.95, 0.01


@pytest.fixture(scope="module")
def growth_model():
    x = Economy("Growth")
    block, labour = x.interaction("Planner"), x.exogenous("E", "Effective labour", GOODS)
    C, K, Y = (block.sets(name, name, GOODS) for name in "CKY")
    alpha, beta = x.parameter("alpha", "", 0.3, 0.1, (0.1, 0.9)), x.parameter("beta", "", 0.9, 0.1, (0.5, 1))
    block.equation("output", Y, labour * (lag(K) / labour) ** alpha)
    block.equation("resources", Y, C + K)
    block.equation("Euler", lag(C, -1) / C, alpha * beta * lag(Y, -1) / K)
    return StackedModel(system_code(derive(x)))


def known_path(quarters=40):
    labour = np.exp(0.01 * np.arange(quarters + 1) + 0.2 * np.random.default_rng(0).normal(size=quarters + 1))
    table = pd.DataFrame({"E": labour, "K": K0}, pd.period_range("2000Q1", periods=quarters + 1, freq="Q"))
    for now in table.index[1:]:
        table.loc[now, "Y"] = table.K[now - 1] ** ALPHA * table.E[now] ** (1 - ALPHA)
        table.loc[now, "K"] = ALPHA * BETA * table.Y[now]
    return table.assign(C=table.Y - table.K)


def test_it_finds_the_known_solution(growth_model):
    table = known_path()
    path = Foresight(growth_model).forecast({"alpha": ALPHA, "beta": BETA}, Sample.whole(table))
    pd.testing.assert_frame_equal(path[:20], table[list("CKY")][1:21], rtol=1e-9)


def test_balanced_growth_comes_from_the_dimensions(growth_model):
    solver, table = Foresight(growth_model), known_path().assign(E=1.02 ** np.arange(41))
    stack, paths = solver.balanced(solver.stack({"alpha": ALPHA, "beta": BETA}, Sample.whole(table)))
    capital = (ALPHA * BETA / 1.02**ALPHA) ** (1 / (1 - ALPHA)) * table["E"][1:]
    assert paths[:, 1] == pytest.approx(capital.to_numpy())
    assert np.abs(stack.evaluate("residuals", paths)).max() < 1e-12


def test_the_projection_finds_the_end_that_the_data_have(growth_model):
    """Data from an economy that is saving too much obey every equation but the terminal condition."""
    table = known_path(6)
    saved = ALPHA * BETA + 2e-4
    for now in table.index[1:]:
        table.loc[now, "Y"] = table.K[now - 1] ** ALPHA * table.E[now] ** (1 - ALPHA)
        table.loc[now, "K"], saved = saved * table.Y[now], 1 + ALPHA * BETA - ALPHA * BETA / saved
    table["C"] = table.Y - table.K
    solver, values = Foresight(growth_model), {"alpha": ALPHA, "beta": BETA}
    closed, projected = (solver.forecast(values, Sample.whole(table), it) for it in (None, {"K": 10}))
    assert closed["K"].iloc[-1] < 0.95 * table["K"].iloc[-1]
    assert list(projected["K"]) == pytest.approx(list(table["K"][1:]), rel=1e-5)


def test_calibration_recovers_the_parameters(growth_model):
    estimate = calibrate(Problem(Foresight(growth_model), Sample.whole(known_path()), {"K": 1, "Y": 1}), starts=3)
    assert estimate.values == pytest.approx({"alpha": ALPHA, "beta": BETA}, rel=1e-4)


def test_a_failure_says_how_far_it_came_and_where(growth_model):
    table = known_path()
    table.loc["2003Q2", "E"] = -1.0
    with pytest.raises(ModelError, match=r"in 2003Q2, in the equation 'output'; the homotopy came [3-6]\d% of the way"):
        Foresight(growth_model).forecast({}, Sample.whole(table))
