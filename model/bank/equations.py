"""From the paper's problem to its monthly equations, by the paper's transformations (§2.3)."""

import sympy as sp

from model.bank.names import INSTRUMENTS, Instrument
from model.bank.problem import declare
from model.kit.declaring.economy import Economy
from model.kit.declaring.symbols import ONE, d, lag
from model.kit.deriving.optimality import derive
from model.kit.deriving.system import System
from model.kit.deriving.transform import Relaxation, amend, discrete, relax, resolve, turnpike


def system() -> System:
    x = declare()
    binding = ["settlement", "rouble liquidity", "dollar liquidity", "reserves", "capital adequacy"]
    solved = resolve(derive(x), binding, slack=["deposits at the central bank"])
    solved = turnpike(solved, [it.flow for it in INSTRUMENTS])
    solved = relax(solved, {it.flow: _relaxation(x, it) for it in INSTRUMENTS})
    solved = discrete(solved, growing=[x["w"], x["zeta"], x["Z"]], given_stocks=[x["Sc"], x["vSf"]])

    december = x.exogenous("Seas", "1 in December", ONE)
    extras = {}
    for it in INSTRUMENTS:
        extra_growth = _turn_of_the_year(x, it, december) + _add_factors(x, it)
        extras[it.flow] = extra_growth * it.price(x) * lag(x[it.stock])
    bump = x.parameter("d_A", "December's extra liquid funds, as a share of rouble deposits", 0, spread=0.02)
    extras["rouble liquidity"] = bump * december * (x["Sa"] + x["Sh"])
    persistence = {
        name: x.parameter(f"k_{stock}", f"Share of the gap in {name} that lasts a month", 0.8, 0.2, bounds=(0, 1))
        for name, stock in (("rouble liquidity", "A"), ("dollar liquidity", "vA"))
    }
    return amend(solved, extras, persistence)


def _relaxation(x: Economy, it: Instrument) -> Relaxation:
    """(2.26)–(2.27). Outside funds are shared out by each stock's size, so that one scale suits all eight."""
    inflows = (
        ("c", "other funds", d(x["Nn"]) + d(x["OP"]) - x["OC"] - x["Z"]),
        ("cc", "central bank funds", d(x["Sc"]) - x["r_sc"] * x["Sc"]),
        ("cf", "foreigners' funds", x["w"] * (d(x["vSf"]) - x["r_vsf"] * x["vSf"])),
    )
    from_inflows = sum(
        x.parameter(f"{name}_{it.tag}", f"Response of new {it.title} to {what}", value=0, spread=1) * inflow
        for name, what, inflow in inflows
    )
    value = it.price(x) * x[it.stock]
    share = value / sum(other.price(x) * x[other.stock] for other in INSTRUMENTS)

    response = f"Response of new {it.title} to their margin"
    level = f"New {it.title} over repayments, at no margin"
    if it.lent:
        a = x.parameter(f"a_{it.tag}", response, value=1, spread=3, bounds=(0, 20))
        b = x.parameter(f"b_{it.tag}", level, value=0.8, spread=0.8, bounds=(0, 3))
    else:
        # Deposits answer ρ by b − a·v/(1 − v). Their bounds keep that positive, or the balance could not fix ρ.
        a = x.parameter(f"a_{it.tag}", response, value=0.5, spread=1, bounds=(0, 2))
        b = x.parameter(f"b_{it.tag}", level, value=1, spread=0.2, bounds=(0.5, 3))
    return Relaxation(a, b, scale=value, extra=from_inflows * share)


def _turn_of_the_year(x: Economy, it: Instrument, december: sp.Symbol) -> sp.Expr:
    """The paper's December and January terms, as a share of the opening stock. Only rouble stocks have them."""
    if it.foreign:
        return sp.S.Zero
    in_december = x.parameter(f"d_{it.tag}", f"Extra growth of {it.title} in December", value=0, spread=0.05)
    in_january = x.parameter(f"dd_{it.tag}", f"Extra growth of {it.title} in January", value=0, spread=0.05)
    return in_december * december + in_january * lag(december)


def _add_factors(x: Economy, it: Instrument) -> sp.Expr:
    """Growth that the stock's own past suggests, as a share of the opening stock."""
    growth = sp.S.Zero
    for weight_name, signal_name, what, prior in (
        ("m", it.quarter_growth, "the last three months' growth", 0.3),
        ("mm", it.year_growth, "the last year's growth", 0.3),
        ("s", it.season, "the month's usual growth", 0.5),
    ):
        signal = x.exogenous(signal_name, f"{what.capitalize()} of {it.title}")
        weight = x.parameter(f"{weight_name}_{it.tag}", f"Weight of {what} in {it.title}", prior, spread=0.3)
        growth += weight * signal
    return growth
