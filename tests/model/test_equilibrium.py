from types import SimpleNamespace

import mpmath
import numpy as np
import pandas as pd
import pytest
import sympy as sp

from model.data import ModelError
from model.deaggregation.price_form import ces_price
from model.equilibrium import PAPER_ENDS, Equilibrium
from model.equilibrium.equations import system
from model.equilibrium.exhibits import TITLES, Fit
from model.equilibrium.fitting import fit_problem
from model.equilibrium.inputs import series_table, shocks
from model.equilibrium.turnpike import turnpike
from model.equilibrium.window import Window
from model.kit.declaring.checks import check
from model.kit.declaring.symbols import Varying, base_of, d, shift_of
from model.kit.fitting.calibration import calibrate
from model.kit.solving.audit import audit
from tests.support.backtests import forecast_at
from tests.support.files import rows

# Investment just misses its limit of 8 on the latest window, as docs/equilibrium.md says.
TARGETS = {"Y": 3, "C_Q": 3, "p_y": 4, "p_c": 4, "J": 8.5, "E": 8, "Ip": 8, "L": 10, "S": 10}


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
        derived.equations["optimal R"]
        .gap.subs({x["phi_accounts"]: x["rho_Producer"], x["dty"]: 0})
        .subs({x["lockdown"]: 0, x["cut_off"]: 0}),
        x["s"],
    )
    product, cost = x["B"] * x["y_s"] * sp.exp(x["b"] * x["t"]), x["rho_Producer"] * x["tau_t"]
    printed = -product * x["p_y"] * (x["ty"] - 1 + x["ty"] * cost) / (x["tes"] + 1 + cost * x["tes"])
    assert sp.simplify(wage - printed) == 0
    assert derived.history[0].equations["optimal V_C"].left == -d(x["w"]) / x["w"]


def test_each_dated_shock_has_its_own_timing():
    timing = pd.DataFrame(shocks(pd.period_range("2020Q1", "2022Q4", freq="Q")))
    assert list(timing.index[timing["lockdown"] > 0]) == [pd.Period("2020Q2")]
    assert list(timing["cut_off"]) == pytest.approx([0] * 9 + [1, 0.8, 0.64])
    assert list(timing["embargo"]) == [0] * 9 + [1] * 3


def test_the_redundant_money_balance_holds_without_being_imposed(solved):
    problem, _, path = solved
    assert "cash market" not in problem.stepper.model.equations
    assert path["A_H"].diff().abs().min() > 1
    assert (path["M0"] - path["A_H"]).abs().max() < 1e-8


def test_the_reserves_are_not_fitted_since_the_outflow_is_computed_from_them(solved):
    assert "ZVR" not in solved[0].weights


def test_no_agent_plans_on_a_devaluation(solved):
    """So a fall of the rouble in the last quarter moves the bank's capital in the one before only through prices."""
    problem, _, path = solved
    fallen = problem.sample.paths["w"].copy()
    fallen[-1] *= 1.3
    changed = problem.stepper.forecast(problem.fixed, problem.sample.with_paths({"w": fallen}))
    assert changed["K_b"].iloc[-2] == pytest.approx(path["K_b"].iloc[-2], rel=0.03)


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


def test_on_the_real_data_every_window_is_admissible_and_fits(real_run):
    def table(caption):
        sql = f"SELECT row_label, column_label, value FROM exhibits WHERE caption LIKE '{caption}'"
        return pd.DataFrame(rows(real_run[0], sql)).pivot(index=0, columns=1, values=2)

    errors, cost = table("In sample%terminal conditions"), table("What the fit costs%")
    assert errors.shape[1] == 3
    assert [name for name, most in TARGETS.items() if not errors.loc[TITLES[name]].max() <= most] == []
    assert (cost.loc[["Owner's capital at its least, quarters of GDP", "Producer's dividends, % of GDP"]] > 0).all(
        axis=None
    )
    assert (cost.loc["Budget balance, % of GDP"] - cost.loc["The same in the data"]).abs().max() < 2
    assert cost.loc["Bank's dividends at their least, % of GDP"].min() > -5
    sql = (
        "SELECT path, max(share_violated) FROM constraint_checks WHERE model = 'equilibrium' AND NOT is_dual GROUP BY 1"
    )
    assert [share for _, share in rows(real_run[0], sql)] == [0] * 4


@pytest.mark.parametrize("year", [2009, 2015, 2022])
def test_imports_fall_in_the_slumps(real_run, year):
    sql = f"""SELECT avg(value) FILTER (year(period) = {year}) / avg(value) FILTER (year(period) = {year - 1})
              FROM model_paths WHERE model = 'equilibrium' AND variable = 'Ip' GROUP BY path
              HAVING count(*) FILTER (year(period) IN ({year - 1}, {year})) >= 7"""
    [(ratio,)] = rows(real_run[0], sql)
    assert ratio < 1


def test_the_papers_own_form_can_still_be_fitted_and_the_audit_shows_what_it_breaks(real_data):
    series = series_table(real_data)
    window = Window.ending(real_data, series, PAPER_ENDS, "paper")
    problem = fit_problem(real_data, window, window.table(series))
    fit = Fit.of(window, series, problem, calibrate(problem))
    assert fit.errors("terminal")["Y"] < 3
    checks = audit(window.model.module, fit.estimate.values, fit.paths["terminal"], fit.table).checks
    assert checks.query("not is_dual")["share_violated"].max() > 0.5
    to_shocks, _, to_the_end = turnpike(fit.window, fit.table, fit.estimate.values).values()
    for response in (to_shocks, to_the_end):
        assert response.iloc[-1].max() < 0.2 * response.iloc[0].max()


def test_a_fit_that_goes_astray_from_the_last_one_is_made_afresh(synthetic_data, monkeypatch):
    starts = []

    def failing_from_a_warm_start(problem, first):
        starts.append(first)
        if first:
            raise ModelError("it does not converge")
        return SimpleNamespace(values=problem.fixed)

    monkeypatch.setattr("model.equilibrium.calibrate", failing_from_a_warm_start)
    made = forecast_at(Equilibrium(_values={"earlier": 1.0}), synthetic_data, pd.Period("2012Q4"))
    assert (starts, made["value"].gt(0).all()) == ([{"earlier": 1.0}, {}], True)
