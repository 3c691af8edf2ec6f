import numpy as np
import pytest
import sympy as sp

from model.kit.compiling import compiled
from model.kit.deriving.optimality import derive
from model.kit.deriving.transform import resolve
from model.kit.fitting.calibration import calibrate
from model.kit.solving.sample import Sample
from model.producer import FINALISTS, STARTS
from model.producer.fitting import EQUATIONS, PAPER_ERRORS, growth_problem
from model.producer.inputs import producer_table
from model.producer.problem import declare


def test_labour_is_paid_its_marginal_product():
    """With inventories free to move, the textbook condition of a Cobb–Douglas firm."""
    x = declare()
    gap = resolve(derive(x), binding=["liquidity"]).equations["optimal R"].gap
    [wage] = sp.solve(gap, x["w_r"])
    textbook = x["a"] * x["beta"] * (1 - x["tau_y"]) * x["p_y"] * x["Y"] / x["R"] / (1 + x["tau_r"])
    assert sp.simplify(wage - textbook) == 0


def test_the_current_account_moves_by_receipts_less_payments(synthetic_data):
    table = producer_table(synthetic_data)
    path = compiled(EQUATIONS).forecast({}, Sample.rolling(table, 8, table.index[20:21]))
    x = table.loc[path.index[0] - 1 : path.index[-1]].copy()
    x.loc[path.index, path.columns.intersection(x.columns)] = path
    before = x.shift()
    received = (1 - x.tau_y) * x.p_y * (x.Y - x.Z.diff()) + x.L.diff() + x.w * x.vL.diff()
    paid = x.p_j * (x.J + x.tau_m * before.M) + (1 + x.tau_r) * x.W + (1 + x.tau_pr) * x.Pr + x.OC
    interest = x.r_l * before.L + x.w * x.r_vl * before.vL
    assert list((received - paid - interest)[1:]) == pytest.approx(list(x.N.diff()[1:]), abs=1e-7)


def test_it_fits_growth_as_well_as_the_paper(real_data):
    table = producer_table(real_data)[:"2021Q1"]
    problem = growth_problem(table)
    path = problem.stepper.forecast(calibrate(problem, STARTS, finalists=FINALISTS).values, problem.sample)
    errors = {name: 100 * np.abs((path[name] - table[name]) / table[name].shift(4)).mean() for name in PAPER_ERRORS}
    met = {name for name, paper in PAPER_ERRORS.items() if errors[name] <= paper}
    assert "Y" in met
    assert len(met) >= 6
