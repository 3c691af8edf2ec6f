"""The bank's default form, against answers worked out by hand."""

import numpy as np
import pandas as pd
import pytest
import sympy as sp

from model.bank.markets.equations import system
from model.bank.markets.inputs import (
    EQUATIONS,
    NO_ECONOMICS,
    as_assumed,
    as_it_turned_out,
    assumed_paths,
    market_table,
)
from model.bank.names import INSTRUMENTS
from model.kit.compiling import compiled

MONTHS = 12


@pytest.fixture(scope="module")
def table(synthetic_data):
    return market_table(synthetic_data)


@pytest.fixture(params=["as it turned out", "as assumed"])
def months(request, table, synthetic_data):
    """For each month of a simulation, every variable at its start and at its end."""
    if request.param == "as assumed":
        sample = as_assumed(table, MONTHS, synthetic_data)
    else:
        sample = as_it_turned_out(table, MONTHS, table.index[12:-MONTHS])
    paths = sample.paths | compiled(EQUATIONS).simulate({}, sample)
    ends = [{name: path[step] for name, path in paths.items()} for step in range(MONTHS)]
    return list(zip([sample.initial, *ends[:-1]], ends, strict=True))


def forecast(table, data, parameters, **changed):
    return compiled(EQUATIONS).forecast(parameters, as_assumed(table, MONTHS, data, changed))


def test_the_derivation_gives_the_papers_turnpike_values():
    """(2.21) and (2.22) with ρ as the cost of funds, a steady rouble, capital to spare and no liquidity for loans."""
    derived = system()
    x = derived.economy
    rho = x["rho"]
    for it in INSTRUMENTS:
        rate, repaid = x[f"r_{it.tag}"], x[f"beta_{it.tag}"]
        share_to_lend = 1 - x["n_s"] - x["l_v" if it.foreign else "l_a"]
        loss = rho - rate if it.lent else rate - share_to_lend * rho
        assert sp.simplify(derived.known[x[f"phi_{it.flow}"]] - loss / (rho + repaid)) == 0, it.title


def test_the_balance_sheet_closes_at_every_step(months):
    """Capital is followed here from the income statement, apart from the model's own money balance."""
    capital = months[0][0]["capital"]
    for before, x in months:
        earned = sum(x[f"r_{name.lower()}"] * before[name] for name in ("La", "Lh", "Lc"))
        paid = sum(x[f"r_{name.lower()}"] * before[name] for name in ("Sa", "Sh", "Sc"))
        dollars_earned = sum(x[f"r_{name.lower()}"] * before[name] for name in ("vLa", "vLh"))
        dollars_paid = sum(x[f"r_{name.lower()}"] * before[name] for name in ("vSa", "vSh", "vSf"))
        dollars_held = before["vA"] + before["vLa"] + before["vLh"] - before["vSa"] - before["vSh"] - before["vSf"]
        interest = earned - paid + x["w"] * (dollars_earned - dollars_paid)
        capital = capital + interest + (x["w"] - before["w"]) * dollars_held - x["OC"] - x["Z"]

        assets = x["A"] + x["Lc"] + x["Rc"] + x["La"] + x["Lh"] + x["w"] * (x["vA"] + x["vLa"] + x["vLh"])
        liabilities = x["Sa"] + x["Sh"] + x["Sc"] + x["N"] + x["OP"] + x["w"] * (x["vSa"] + x["vSh"] + x["vSf"])
        assert assets - liabilities == pytest.approx(capital, rel=1e-9)


def test_liquid_funds_and_reserves_keep_their_ratios(months):
    for _, x in months:
        roubles = x["Sa"] + x["Sh"]
        dollars = x["vSa"] + x["vSh"] + x["vSf"]
        assert x["A"] / roubles == pytest.approx(x["l_a"])
        assert x["vA"] / dollars == pytest.approx(x["l_v"])
        assert x["Rc"] / (roubles + x["w"] * dollars) == pytest.approx(x["n_s"])


def test_the_banks_turn_to_the_central_bank_as_their_return_leaves_the_middle_of_its_corridor(months):
    agrees = []
    for before, x in months:
        assert min(x["Lc"].min(), x["Sc"].min()) > 0
        above_the_middle = x["rho"] - (x["r_lc"] + x["r_sc"]) / 2
        net_borrowing = (x["Sc"] - before["Sc"]) - (x["Lc"] - before["Lc"])
        # The rule bends so that neither stock turns negative, which blurs the smallest moves.
        is_clear = np.abs(net_borrowing) > 1e-3 * (before["Sc"] + before["Lc"])
        agrees.extend((np.sign(net_borrowing) == np.sign(above_the_middle))[is_clear])
    assert set(agrees) == {True}


def test_with_no_economics_a_stock_grows_by_its_add_factors(table, synthetic_data):
    weights = {f"{signal}_{it.tag}": float(signal == "y") for signal in "smqy" for it in INSTRUMENTS}
    steady = table.assign(**{f"gy_{it.tag}": 0.01 for it in INSTRUMENTS})
    path = forecast(steady, synthetic_data, NO_ECONOMICS | weights)
    for it in INSTRUMENTS:
        compounded = table[it.stock].iloc[-1] * 1.01 ** np.arange(1, MONTHS + 1)
        assert path[it.stock].to_numpy() == pytest.approx(compounded, rel=1.5e-3), it.title


def test_clients_answer_the_key_rate_by_their_coefficient(table, synthetic_data):
    """Five points at −0.1% a point take half a per cent from the month's growth."""
    clients_alone = NO_ECONOMICS | {"e_lh": -0.1}
    key_rate = assumed_paths(table, MONTHS, synthetic_data)["key_rate"]
    usual, dear = (forecast(table, synthetic_data, clients_alone, key_rate=key_rate + more) for more in (0, 5))
    first_month = (dear - usual).iloc[0]
    assert first_month["Lh"] / table["Lh"].iloc[-1] == pytest.approx(-0.005, rel=1e-3)
    assert first_month["La"] == pytest.approx(0, abs=1e-9)


def test_a_higher_key_rate_slows_loans_and_draws_in_households_deposits(table, synthetic_data):
    key_rate = assumed_paths(table, MONTHS, synthetic_data)["key_rate"]
    usual, dear = (forecast(table, synthetic_data, {}, key_rate=key_rate + more) for more in (0, 3))
    assert (dear[["La", "Lh"]] < usual[["La", "Lh"]]).all(axis=None)
    assert (dear["Sh"] > usual["Sh"]).all()


def test_the_key_rate_reaches_a_rouble_stock_as_fast_as_it_is_repaid(table, synthetic_data):
    key_rate = assumed_paths(table, MONTHS, synthetic_data)["key_rate"]
    usual, dear = (as_assumed(table, MONTHS, synthetic_data, {"key_rate": key_rate + more}).paths for more in (0, 2))
    points = {name: 1200 * (dear[name] - usual[name])[:, 0] for name in ("r_lh", "r_vlh", "r_lc", "r_sc")}
    still_old = (1 - table["beta_lh"].iloc[-1]) ** np.arange(1, MONTHS + 1)
    assert points["r_lh"] == pytest.approx(2 * (1 - still_old))
    assert points["r_lc"] == pytest.approx(2)
    assert points["r_sc"] == pytest.approx(2)
    assert not points["r_vlh"].any()


def test_a_fall_in_the_rouble_is_no_flow_of_dollars_but_for_the_clients_answer(table, synthetic_data):
    clients_alone = NO_ECONOMICS | {"e_vsh": -0.2}
    dollar = assumed_paths(table, MONTHS, synthetic_data)["w"]
    usual, weak = (forecast(table, synthetic_data, clients_alone, w=dollar * times) for times in (1, 1.1))
    assert weak[["vLa", "vLh", "vSa"]].to_numpy() == pytest.approx(usual[["vLa", "vLh", "vSa"]].to_numpy())
    first_month = (weak - usual).iloc[0]
    assert first_month["vSh"] / table["vSh"].iloc[-1] == pytest.approx(-0.2 * np.log(1.1), rel=1e-3)


def test_the_add_factors_never_read_later_stocks(table, synthetic_data):
    origin = table.index[60]
    stocks = {it.series_id: synthetic_data[it.series_id] for it in INSTRUMENTS}
    doubled = {name: stock.where(stock.index <= origin, 2 * stock) for name, stock in stocks.items()}
    other_table = market_table(synthetic_data.revised(doubled))
    ours, other = (as_it_turned_out(it, MONTHS, pd.period_range(origin, origin)).paths for it in (table, other_table))
    signals = [f"g{signal}_{it.tag}" for signal in "smqy" for it in INSTRUMENTS]
    assert not np.array_equal(ours["La"], other["La"])
    assert [name for name in signals if not np.array_equal(ours[name], other[name])] == []


def test_a_wild_month_is_left_out_of_recent_and_lasting_growth(synthetic_data):
    """Loans grow by 1% a month, and by 30% more in the last."""
    loans = synthetic_data["loans_firms_rub"]
    logs = 0.01 * np.arange(len(loans))
    logs[-1] += 0.3
    made_up = pd.Series(loans.iloc[0] * np.exp(logs), loans.index)
    last = market_table(synthetic_data.revised({"loans_firms_rub": made_up})).iloc[-1]
    assert last["gm_la"] == pytest.approx(0.01 + 0.3 / 3)
    assert [last["gq_la"], last["gy_la"]] == pytest.approx([0.01, 0.01])
