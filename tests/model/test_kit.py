import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import sympy as sp

from model.kit.compiling import compile_system, compiled
from model.kit.compiling.codegen import generate
from model.kit.declaring.checks import check, dimensions_of
from model.kit.declaring.economy import Asset, DeclarationError, Economy
from model.kit.declaring.symbols import GOODS, ONE, RUB, TIME, d, lag
from model.kit.deriving.optimality import derive
from model.kit.deriving.transform import Relaxation, discrete, relax, resolve, turnpike
from model.kit.fitting import diagnostics
from model.kit.fitting.calibration import Problem, calibrate
from model.kit.solving.sample import Sample

MONEY = Asset("money", RUB)


def same(one, other):
    return sp.simplify(one - other) == 0


def market(fault=None):
    economy = Economy("A market")
    buyer, seller, trade = economy.agent("Buyer"), economy.agent("Seller"), economy.interaction("Market")
    price, income = trade.sets("p", "Price", RUB / GOODS), economy.exogenous("Y", "Income")
    supply, share = (
        economy.exogenous("S", "Supply", GOODS / TIME),
        economy.parameter("k", "Share spent", 0.5, dimension=1 / TIME),
    )
    cash, bought = buyer.stock("A", "Cash"), buyer.plan("x", "Purchases")
    till, sold = seller.stock("B", "Cash"), seller.plan("y", "Sales")
    buyer.balance("buyer's cash", MONEY, cash, {"purchases": -price * bought}, sources={"income": income})
    buyer.equation("demand", price * bought, share * (till if fault == "information" else cash))
    seller.balance("seller's cash", MONEY, till, {"sales": price * sold * (2 if fault == "balances" else 1)})
    seller.equation("supply", sold, supply * {"dimensions": price, "declarations": sp.Symbol("oops")}.get(fault, 1))
    trade.equation("clearing", bought, sold)
    if fault == "count":
        trade.equation("price control", price * supply, income)
    return derive(economy)


def test_a_sound_model_passes_and_its_dimensions_are_inferred():
    system = market()
    assert check(system) == []
    assert dimensions_of(system).of(system.economy["x"]) == GOODS / TIME


@pytest.mark.parametrize(
    ("fault", "equations"),
    [
        ("balances", {"seller's cash"}),
        ("dimensions", {"supply"}),
        ("information", {"demand"}),
        ("count", {"price control", "clearing", "supply", "demand", "buyer's cash"}),
        ("declarations", {"supply"}),
    ],
)
def test_a_planted_fault_is_named(fault, equations):
    system = market(fault)
    [found] = check(system)
    assert (found.check, found.equation in equations) == (fault, True)
    with pytest.raises(DeclarationError, match=re.escape(found.equation)):
        compile_system(discrete(system))


def test_equal_counts_do_not_hide_an_unknown_with_no_equation():
    economy = Economy("Lopsided")
    block = economy.interaction("Block")
    x, _ = block.sets("x", "Twice set"), block.sets("y", "Never set")
    block.equation("one", x, 1)
    block.equation("two", x, 2)
    assert "y" in [fault.equation for fault in check(derive(economy))]


def test_ramsey_gives_the_keynes_ramsey_rule():
    x = Economy("Ramsey")
    alpha, delta, Delta, eta = (x.parameter(name, name, 0.5) for name in ("alpha", "delta", "Delta", "eta"))
    planner = x.agent("Planner")
    K, C = planner.stock("K", "Capital"), planner.plan("C", "Consumption")
    planner.balance("capital", Asset("goods", ONE), K, sources={"output": K**alpha, "wear": -delta * K, "use": -C})
    planner.maximise(C ** (1 - eta) / (1 - eta), Delta, "capital")
    system = derive(x)
    [solution] = sp.solve(
        [system.equation(name).gap for name in ("optimal C", "optimal K")], [d(C), x["rho"]], dict=True
    )
    assert same(solution[d(C)] / C, (alpha * K ** (alpha - 1) - delta - Delta) / eta)
    assert system.capital == {"Planner": K}


def test_a_second_argument_of_utility_is_priced_at_the_wage():
    x = Economy("Labour")
    w, r, chi = x.exogenous("w", "Wage"), x.exogenous("r", "Rate"), x.parameter("chi", "Toil", 1)
    worker = x.agent("Worker")
    A, C, L = worker.stock("A", "Savings"), worker.plan("C", "Spending"), worker.plan("L", "Work")
    worker.balance("money", MONEY, A, sources={"net": r * A + w * L - C})
    worker.maximise(sp.log(C) - chi * L**2 / 2, 0.01, "money")
    assert same(sp.solve(derive(x).equation("optimal L").gap, L)[0], w / (chi * C))


def lender():
    x = Economy("Lender")
    r, beta = x.exogenous("r", "Rate", 1 / TIME), x.exogenous("beta", "Repayment")
    agent = x.agent("Lender")
    A, L = agent.stock("A", "Cash"), agent.stock("L", "Loans")
    Z, K = agent.plan("Z", "Dividends"), agent.plan("K", "New loans")
    agent.balance("money", MONEY, A, sources={"net": (r + beta) * L - K - Z})
    agent.balance("loans", Asset("loans", RUB), L, sources={"net": K - beta * L})
    agent.constraint("cash", A)
    agent.constraint("K", K)
    agent.maximise(sp.log(Z), 0.01, "money")
    return x, resolve(derive(x), binding=["cash"])


def test_on_the_turnpike_a_loan_is_worth_its_discounted_payments():
    x, system = lender()
    annuity = (x["r"] + x["beta"]) / (x["rho"] + x["beta"])
    on_turnpike = turnpike(system, ["K"])
    assert same(on_turnpike.capital["Lender"], x["A"] + annuity * x["L"])
    relaxed = discrete(relax(on_turnpike, {"K": Relaxation(2, 1, x["L"])})).equation("K")
    assert same(relaxed.right, (x["beta"] + x["rho"] + 2 * (x["r"] - x["rho"])) * lag(x["L"]))


def test_capital_grows_at_the_rate_of_return_less_dividends():
    """(3.19), with the two slackness conditions: no cash is held, and either the dual or the flow is zero."""
    x, system = lender()
    changes = [d(x["A"]), d(x["L"]), d(x["phi_K"])]
    [laws] = sp.solve([system.equation(name).gap for name in ("money", "loans", "optimal L")], changes, dict=True)
    capital = system.capital["Lender"]
    gap = (d(capital).xreplace(laws) - x["rho"] * capital + x["Z"]).xreplace({x["A"]: 0})
    assert same(gap, -x["phi_K"] * x["K"])


def test_a_dual_that_stays_gets_a_forward_difference_and_is_not_simulated():
    x, system = lender()
    assert discrete(system).equation("optimal L").gap.has(lag(x["phi_K"], -1))
    with pytest.raises(DeclarationError, match="'K' must be resolved or relaxed"):
        generate(discrete(system))


@pytest.fixture(scope="module")
def knot():
    """Two unknowns that each need the other, nonlinearly. The data cannot tell a from b, and c does nothing."""
    x = Economy("Knot")
    block, z = x.interaction("Block"), x.exogenous("z", "Input")
    u, v = block.sets("u", "First"), block.sets("v", "Second")
    a, b, c, k = (x.parameter(name, name, 1.0, 0.5, (0.1, 3)) for name in "abck")
    block.equation("first", u**3 + sp.exp(v / 5), a * b * z + lag(u))
    block.equation("second", v**3 + v, k * u**2 + 1e-12 * c)
    stepper = compile_system(derive(x))
    table = pd.DataFrame({"z": 4 + np.sin(np.arange(30)), "u": 1.5, "v": 1.0}, pd.period_range("2000Q1", periods=30))
    for name, path in stepper.simulate({"a": 1.5, "b": 1.2, "k": 0.7}, Sample.whole(table)).items():
        table.loc[table.index[1:], name] = path[:, 0]
    return stepper, table


def test_a_simultaneous_step_solves_its_equations(knot):
    _, x = knot
    assert (x.u**3 + np.exp(x.v / 5) - 1.8 * x.z - x.u.shift())[1:].abs().max() < 1e-10
    assert (x.v**3 + x.v - 0.7 * x.u**2)[1:].abs().max() < 1e-10


def test_derivatives_agree_with_finite_differences(knot):
    problem = Problem(knot[0], Sample.rolling(knot[1], 3), {"u": 1, "v": 2}, shrinkage=0.1, robust_beyond=0.05)
    at = np.array([1.1, 0.9, 1.0, 1.3])
    numeric = [(problem.linearised(at + h) - problem.linearised(at - h))[:, -1] / 2e-6 for h in 1e-6 * np.eye(4)]
    assert problem.linearised(at)[:, :-1] == pytest.approx(np.array(numeric).T, abs=1e-6)


@pytest.mark.parametrize("sample", [Sample.whole, lambda table: Sample.rolling(table, 3)])
def test_calibration_recovers_what_can_be_and_names_the_rest(knot, sample):
    problem = Problem(knot[0], sample(knot[1]), {"u": 1, "v": 1})
    estimate = calibrate(problem, starts=4)
    assert (estimate.values["a"] * estimate.values["b"], estimate.values["k"]) == pytest.approx((1.8, 0.7), abs=1e-5)
    assert diagnostics.identification(problem, estimate) == (["c"], [["a", "b"]])
    assert calibrate(problem, starts=4) == estimate


def test_shrinkage_and_bounds_hold_parameters_back(knot):
    sample = Sample.rolling(knot[1], 3)
    assert calibrate(Problem(knot[0], sample, {"v": 1}, shrinkage=1e3)).values["k"] == pytest.approx(1, abs=1e-3)
    assert calibrate(Problem(knot[0], sample, {"u": 1}, fixed={"b": 0.1, "k": 0.7})).values["a"] == pytest.approx(
        3, abs=1e-3
    )


def test_the_stability_checks_tell_a_break_from_none(knot):
    stepper, table = knot
    broken = table.assign(v=table["v"] * np.where(np.arange(30) > 20, 1.3, 1))
    moves = []
    for data in (table, broken):
        problem = Problem(stepper, Sample.rolling(data, 1), {"u": 1, "v": 1})
        estimate = calibrate(problem)
        moves.append(diagnostics.shorter_windows(problem, estimate)[-1].forecast_shift)
        assert 0.1 < diagnostics.disturbed(problem, estimate) < 1
    assert moves[0] < 1e-3 < 1 < moves[1]


def test_compiled_code_is_cached_until_the_source_changes_or_the_copy_is_damaged(tmp_path, monkeypatch):
    source = """
from model.kit.declaring.economy import Economy
from model.kit.deriving.optimality import derive
CALLS = []
def system():
    CALLS.append(1)
    x = Economy("Tiny")
    block = x.interaction("Block")
    block.equation("y", block.sets("y", "y"), x.exogenous("z", "z"))
    return derive(x)
"""
    (tmp_path / "tiny.py").write_text(source)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setenv("RUSMACRO_CACHE", str(tmp_path / "cache"))

    def derivations():
        compiled.__wrapped__("tiny")
        return len(__import__("tiny").CALLS)

    assert (derivations(), derivations()) == (1, 1)
    [cached] = (tmp_path / "cache").glob("*.py")
    cached.write_text(cached.read_text()[:200])
    assert derivations() == 2
    (tmp_path / "tiny.py").write_text(source + "\n")
    assert derivations() == 3


def test_a_prior_can_be_a_numpy_number(tmp_path, monkeypatch):
    source = """
import numpy as np
from model.kit.declaring.economy import Economy
from model.kit.deriving.optimality import derive
def system():
    x = Economy("Tiny")
    block = x.interaction("Block")
    slope = x.parameter("slope", "Slope", np.float64(0.5), np.float32(0.25), (np.int64(0), np.inf))
    block.equation("y", block.sets("y", "y"), slope * x.exogenous("z", "z"))
    return derive(x)
"""
    (tmp_path / "numpy_prior.py").write_text(source)
    monkeypatch.syspath_prepend(tmp_path)
    assert compiled("numpy_prior").priors["slope"] == ("Slope", 0.5, 0.25, 0, np.inf)


def test_the_manuals_model_runs_and_finds_its_parameters():
    [code] = re.findall(r"```python\n(.*?)```", (Path(__file__).parents[2] / "docs/kit.md").read_text("utf-8"), re.S)
    names = {}
    exec(code, names)
    assert (names["estimate"].values["Delta"], names["estimate"].values["eta"]) == pytest.approx((0.01, 3), rel=1e-4)
