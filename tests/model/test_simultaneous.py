import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import sympy as sp
from scipy.stats import chi2
from statsmodels.sandbox.regression.gmm import IV2SLS

from model.data import ModelError
from model.kit.compiling import system_code
from model.kit.declaring.economy import DeclarationError, Economy
from model.kit.deriving.optimality import derive
from model.kit.fitting.two_stage import two_stage
from model.kit.solving.simultaneous import Simultaneous, coefficients_of

QUARTERS = pd.period_range("2020Q1", periods=3, freq="Q")
HISTORY = pd.DataFrame({"C": 80.0, "Y": 100.0, "G": 20.0}, QUARTERS[:1] - 1)
SPENDING = pd.DataFrame({"G": [20.0, 25, 30]}, QUARTERS)


def keynesian(term=lambda Y: Y, instrumented=True):
    x = Economy("The multiplier")
    block = x.interaction("Economy")
    C, Y, G = block.sets("C", "Consumption"), block.sets("Y", "Income"), x.exogenous("G", "Spending")
    block.regression(C, C, [1, term(Y)], [G] * instrumented)
    block.equation("Y", Y, C + G)
    return Simultaneous(system_code(derive(x)))


def test_two_stages_agree_with_statsmodels():
    random = np.random.default_rng(1)
    z, w, u = random.normal(size=(80, 3)), random.normal(size=80), random.normal(size=80)
    x = z @ [1, 0.5, 0.2] + u
    y, included = 2 + 3 * x - w + u, sm.add_constant(w)
    ours = two_stage(y, np.c_[included, x], np.array([False, False, True]), z)
    theirs = IV2SLS(y, np.c_[included, x], np.c_[included, z]).fit()
    assert ours.coefficients == pytest.approx(theirs.params)
    assert ours.standard_errors == pytest.approx(theirs.bse)
    first = sm.OLS(x, np.c_[included, z]).fit()
    assert ours.first_stage_f == pytest.approx(first.compare_f_test(sm.OLS(x, included).fit())[0])
    assert ours.sargan_p == pytest.approx(chi2.sf(80 * sm.OLS(theirs.resid, np.c_[included, z]).fit().rsquared, 2))


def test_instruments_remove_the_bias_of_simultaneity():
    random = np.random.default_rng(2)
    G, u = random.normal(20, 3, 4000), random.normal(0, 3, 4000)
    Y = (10 + G + u) / 0.4
    assert np.polyfit(Y, Y - G, 1)[0] > 0.75
    fitted = coefficients_of(keynesian().estimate(pd.DataFrame({"Y": Y, "C": Y - G, "G": G})))
    assert fitted["C_2"] == pytest.approx(0.6, abs=0.02)


@pytest.mark.parametrize("propensity", [0.6, 0.999, 1.5], ids=["Gauss-Seidel", "it stalls", "it diverges"])
def test_the_solution_is_the_multiplier(propensity):
    path = keynesian().solve(HISTORY, SPENDING, {"C_1": 10, "C_2": propensity})
    assert path["Y"].to_numpy() == pytest.approx((10 + SPENDING["G"]) / (1 - propensity), rel=1e-11)


def test_an_add_factor_is_multiplied_and_a_fixed_variable_drops_its_equation():
    fixed = pd.DataFrame({"C": 50.0}, QUARTERS[1:2])
    path = keynesian().solve(HISTORY, SPENDING.assign(u_C=2.0), {"C_1": 10, "C_2": 0.6}, fixed)
    assert list(path["Y"]) == pytest.approx([80, 75, 105])


def test_no_solution_names_the_period_and_the_equation():
    """Y = G + Y²/90 has a root only while G is at most 22.5."""
    with pytest.raises(ModelError, match=r"does not converge in 2020Q2, in the equation '[CY]'"):
        keynesian(lambda Y: sp.Pow(Y, 2)).solve(HISTORY, SPENDING, {"C_1": 0, "C_2": 1 / 90})


def test_a_regression_needs_instruments():
    with pytest.raises(DeclarationError, match="'C' has fewer instruments"):
        keynesian(instrumented=False)
