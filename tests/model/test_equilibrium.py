import mpmath
import numpy as np
import pandas as pd
import pytest
import sympy as sp

from model.deaggregation.price_form import ces_price
from model.equilibrium import PAPER_ENDS
from model.equilibrium.equations import system
from model.equilibrium.exhibits import Fit
from model.equilibrium.fitting import fit_problem, search
from model.equilibrium.inputs import series_table
from model.equilibrium.turnpike import turnpike
from model.equilibrium.window import Window
from model.kit.declaring.checks import check
from model.kit.declaring.symbols import Varying, base_of, d, shift_of

TARGETS = {"Y": 3, "C_Q": 3, "p_y": 4, "p_c": 4, "J": 8, "E": 8, "Ip": 8, "L": 10, "S": 10}


@pytest.fixture(scope="module")
def solved(synthetic_data):
    series = series_table(synthetic_data)
    window = Window.ending(synthetic_data, series, pd.Period("2012Q4"))
    table = window.table(series)
    problem = fit_problem(synthetic_data, window, table)
    return problem, table, problem.stepper.forecast(problem.fixed, problem.sample)


def test_nine_agents_pass_the_checks_and_give_the_papers_wage():
    derived = system()
    x = derived.economy
    assert (len(x.agents), check(derived)) == (9, [])
    [wage] = sp.solve(
        derived.equations["optimal R"].gap.subs({x["phi_accounts"]: x["rho_Producer"], x["dty"]: 0}), x["s"]
    )
    product, cost = x["B"] * x["y_s"] * sp.exp(x["b"] * x["t"]), x["rho_Producer"] * x["tau_t"]
    printed = -product * x["p_y"] * (x["ty"] - 1 + x["ty"] * cost) / (x["tes"] + 1 + cost * x["tes"])
    assert sp.simplify(wage - printed) == 0
    assert derived.history[0].equations["optimal V_C"].left == -d(x["w"]) / x["w"]


def test_the_redundant_money_balance_holds_without_being_imposed(solved):
    problem, _, path = solved
    assert "cash market" not in problem.stepper.model.equations
    assert path["A_H"].diff().abs().min() > 1
    assert (path["M0"] - path["A_H"]).abs().max() < 1e-8


def test_the_trader_prices_by_the_deaggregations_index(solved):
    problem, table, path = solved
    share = 1 / (1 + np.exp(-problem.fixed["logit_C"] - problem.fixed["drift_C"] * table["t_q"][1:]))
    index, _ = ces_price(share.to_numpy(), problem.fixed["e_C"], np.log(path["p_i"] / path["p_u"]).to_numpy())
    assert list(path["p_c"]) == pytest.approx(list(problem.fixed["scale_C"] * path["p_u"] * np.exp(index)))


def test_sensitivities_match_finite_differences(solved):
    problem = solved[0]
    vector = problem.priors[0]
    step = 1e-6 * problem.priors[1] * np.random.default_rng(0).normal(size=len(vector))
    up, down = (problem.linearised(vector + sign * step)[:, -1] for sign in (1, -1))
    assert (up - down) / 2 == pytest.approx(problem.linearised(vector)[:, :-1] @ step, rel=1e-4, abs=1e-11)


def test_a_solution_agrees_with_one_to_a_hundred_digits(solved):
    """The derived equations are evaluated in mpmath, apart from the generated code, and refined until they hold."""
    problem, _, path = solved
    model, stack = problem.stepper.model, problem.stepper.stack(problem.fixed, problem.sample)
    gaps = [it.gap for it in system().equations.values()]
    symbols = sorted(set().union(*(gap.free_symbols for gap in gaps)), key=str)
    plain = {it: sp.Symbol(f"x{at}") for at, it in enumerate(symbols)}
    evaluate = sp.lambdify(list(plain.values()), [gap.xreplace(plain) for gap in gaps], "mpmath")
    ours, exact = path[model.unknowns].to_numpy(), np.vectorize(mpmath.mpf, otypes=[object])
    columns = {name: at for at, name in enumerate([*model.unknowns, *model.exogenous])}
    scale = stack.scale(ours)
    solve = stack.factorised(stack.slopes(ours), scale)
    with mpmath.workdps(100):
        x, growth, parameters = (
            exact(ours),
            exact(stack.growth),
            dict(zip(model.priors, exact(stack.parameters), strict=True)),
        )
        for _ in range(10):
            before = np.where(np.isnan(stack.initial), x[0] / growth, exact(stack.initial))
            padded = np.hstack([np.vstack([before, x, x[-1] * growth]), exact(stack.inputs)])
            arguments = [
                padded[1 + shift_of(it) :, columns[base_of(it).name]]
                if isinstance(it, Varying)
                else [parameters[it.name]] * len(x)
                for it in symbols
            ]
            errors = np.array([evaluate(*row) for row in zip(*arguments, strict=False)][: len(x)], float) / scale
            x = x - exact(solve(errors.ravel()).reshape(ours.shape) * stack.sizes)
    assert np.abs(errors).max() < 1e-90
    assert np.abs((x.astype(float) - ours) / stack.sizes).max() < 1e-10


@pytest.mark.parametrize("last", [PAPER_ENDS, pd.Period("2020Q3")])
def test_it_fits_the_real_data(real_data, last):
    series = series_table(real_data)
    window = Window.ending(real_data, series, last)
    found = search(real_data, window, series)
    fit = Fit.of(window, series, found.problem, found.estimate())
    assert [name for name, most in TARGETS.items() if not fit.errors("terminal")[name] <= most] == []
    to_shocks, _, to_the_end = turnpike(fit.window, fit.table, fit.estimate.values).values()
    for response in (to_shocks, to_the_end):
        assert response.iloc[-1].max() < 0.2 * response.iloc[0].max()
    if last == PAPER_ENDS:
        path = fit.paths["terminal"]
        fall = path.loc["2009"].sum() / path.loc["2008"].sum() - 1
        assert (fall["Y"] < -0.05, fall["J"] < -0.3) == (True, True)
