import numpy as np
import pandas as pd
import pytest
import sympy as sp

from model.backtesting import backtest
from model.bank import Bank, PlainBank
from model.bank.equations import system
from model.bank.fitting import EQUATIONS, FORMS, calibration_problem
from model.bank.inputs import bank_table, valued
from model.bank.names import INSTRUMENTS
from model.bank.paths import actual_inputs, foreseen_inputs
from model.interface import Request
from model.kit.compiling import compiled
from model.kit.declaring.symbols import d
from model.kit.fitting.calibration import calibrate
from model.targets import BANK_STOCKS, TARGETS
from tests.support.backtests import errors_of


def test_the_derivation_gives_the_papers_turnpike_values():
    """(2.21) and (2.22), with 1 + τ for rouble loans as in (2.27)."""
    derived = system()
    x = derived.economy
    rho, r_lc, v, g = x["rho"], x["r_lc"], x["v_a"], d(x["w"]) / x["w"]
    printed = {
        "Kh": ((1 + x["tau_lh"]) * r_lc - x["r_lh"]) / (rho + x["beta_lh"]),
        "vKh": ((1 + x["tau_vlh"]) * (r_lc - g) - x["r_vlh"]) / (rho + x["beta_vlh"] - g),
        "Vh": (v / (1 - v) * rho + x["r_sh"] - (1 / (1 - v) - x["n_s"] - x["tau_sh"]) * r_lc) / (rho + x["beta_sh"]),
        "vVh": (
            v / (1 - v) * rho - (1 / (1 - v) - x["tau_vsh"] - x["n_vs"]) * r_lc + x["r_vsh"] + (1 - x["tau_vsh"]) * g
        )
        / (rho + x["beta_vsh"] - g),
    }
    assert {name: sp.simplify(derived.known[x[f"phi_{name}"]] - it) for name, it in printed.items()} == dict.fromkeys(
        printed, 0
    )


@pytest.mark.parametrize("inputs", [actual_inputs, foreseen_inputs])
def test_the_balance_sheet_closes_at_every_step(synthetic_data, inputs):
    """Capital is followed here from the income statement, apart from the model's own money balance."""
    table = bank_table(synthetic_data)
    sample = inputs(table, 12, table.index[12:-12])
    paths = sample.paths | compiled(EQUATIONS).simulate({}, sample)
    before, capital = sample.initial, sample.initial["capital"]
    for step in range(12):
        x = {name: path[step] for name, path in paths.items()}
        held = {it.tag: (1 if it.lent else -1) * before[it.stock] for it in INSTRUMENTS}
        held |= {"lc": before["Lc"], "sc": -before["Sc"], "vsf": -before["vSf"]}
        interest = sum(stock * x[f"r_{tag}"] * (x["w"] if tag[0] == "v" else 1) for tag, stock in held.items())
        dollars = before["vA"] + sum(stock for tag, stock in held.items() if tag[0] == "v")
        capital = capital + interest + (x["w"] - before["w"]) * dollars - x["OC"] - x["Z"]
        assets = x["A"] + x["Lc"] + x["Rc"] + x["w"] * x["vA"] + valued(x, lent=True)
        liabilities = valued(x, lent=False) + x["Sc"] + x["N"] + x["OP"] + x["w"] * x["vSf"]
        assert np.abs(assets - liabilities - capital).max() < 1e-9
        assert capital / assets == pytest.approx(x["v_a"], rel=1e-11)
        before = x


@pytest.mark.parametrize("conditioning", ["ex_ante", "conditional"])
def test_a_forecast_does_not_see_later_stocks(synthetic_data, conditioning):
    """Conditional inputs are residuals of the later balance sheet, so there only the parameters must hold still."""
    origin = pd.Period("2010-06")
    stocks = synthetic_data["deposits_firms_rub"]
    changed = synthetic_data.revised({"deposits_firms_rub": stocks.where(stocks.index <= origin, stocks * 1.5)})
    made = []
    for data in (synthetic_data, changed):
        model, (targets,) = Bank(), Bank().groups(TARGETS)
        known = data.known_on(backtest.forecast_day(data, targets, origin))
        request = Request(
            targets,
            origin,
            pd.period_range(origin + 1, periods=12),
            known,
            conditioning,
            None if conditioning == "ex_ante" else data,
        )
        made.append((model.forecast(request), model.last_estimates()))
    assert made[0][1] == made[1][1]
    assert made[0][0].equals(made[1][0]) == (conditioning == "ex_ante")


def test_the_add_factors_never_read_the_future(synthetic_data):
    table = bank_table(synthetic_data)
    origins = table.index[60:61]
    whole, cut = (actual_inputs(it, 12, origins).paths for it in (table, table[: origins[0]]))
    assert all(np.array_equal(whole[name], cut[name]) for name in whole if name.startswith(("gm_", "gmm_", "gs_")))


@pytest.mark.parametrize("form", FORMS)
def test_in_sample_on_the_papers_years(real_data, form):
    problem = calibration_problem(bank_table(real_data)[:"2018-11"], form)
    paths = problem.stepper.simulate(calibrate(problem).values, problem.sample)
    assert np.nanmean([np.abs(paths[it.stock] / problem.sample.paths[it.stock] - 1) for it in INSTRUMENTS]) <= 0.03
    assert problem.sample.origins[0] == pd.Period("2014-12")


def test_ex_ante_it_beats_its_add_factors_alone(real_data):
    def mape(model):
        errors = errors_of(model, real_data).query("origin <= '2025-08-01' and horizon <= 6")
        errors = errors[errors["series_id"].isin(BANK_STOCKS)]
        assert errors["origin"].nunique() == 92
        return 100 * np.expm1(-errors["miss"] / 100).abs().mean()

    assert mape(Bank()) < min(mape(PlainBank()) - 0.03, 3.5)
