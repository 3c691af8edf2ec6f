"""From the bank's problem to its monthly equations, by the paper's transformations (§2.3)."""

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
    extras = {it.flow: _additions(x, it, december) * _price(x, it) * lag(x[it.stock]) for it in INSTRUMENTS}
    bump = x.parameter("d_A", "December's extra liquid funds, as a share of rouble deposits", 0, 0.02)
    extras["rouble liquidity"] = bump * december * (x["Sa"] + x["Sh"])
    persistence = {
        name: x.parameter(f"k_{stock}", f"Share of the gap in {name} that lasts a month", 0.8, 0.2, (0, 1))
        for name, stock in (("rouble liquidity", "A"), ("dollar liquidity", "vA"))
    }
    return amend(solved, extras, persistence)


def _price(x: Economy, it: Instrument) -> sp.Expr:
    return x["w"] if it.foreign else ONE


def _relaxation(x: Economy, it: Instrument) -> Relaxation:
    """(2.26)–(2.27). Outside funds are shared out by each stock's size, so that one scale suits all eight."""
    inflows = {
        ("c", "other funds"): d(x["Nn"]) + d(x["OP"]) - x["OC"] - x["Z"],
        ("cc", "central bank funds"): d(x["Sc"]) - x["r_sc"] * x["Sc"],
        ("cf", "foreigners' funds"): x["w"] * (d(x["vSf"]) - x["r_vsf"] * x["vSf"]),
    }
    value = _price(x, it) * x[it.stock]
    share = value / sum(_price(x, other) * x[other.stock] for other in INSTRUMENTS)
    extra = sum(
        x.parameter(f"{name}_{it.tag}", f"Response of new {it.title} to {what}", 0, 1) * inflow
        for (name, what), inflow in inflows.items()
    )
    # Deposits answer ρ by b − a·v/(1 − v). Their bounds keep that positive, or the balance could not fix ρ.
    a_prior, b_prior = ((1, 3, (0, 20)), (0.8, 0.8, (0, 3))) if it.lent else ((0.5, 1, (0, 2)), (1, 0.2, (0.5, 3)))
    a = x.parameter(f"a_{it.tag}", f"Response of new {it.title} to their margin", *a_prior)
    b = x.parameter(f"b_{it.tag}", f"New {it.title} over repayments, at no margin", *b_prior)
    return Relaxation(a, b, value, extra * share)


def _additions(x: Economy, it: Instrument, december: sp.Symbol) -> sp.Expr:
    """The paper's December terms, then the add-factors, all as shares of the opening stock."""
    terms = {} if it.foreign else {("d", "December"): december, ("dd", "January"): lag(december)}
    total = sum(
        x.parameter(f"{name}_{it.tag}", f"Extra growth of {it.title} in {month}", 0, 0.05) * dummy
        for (name, month), dummy in terms.items()
    )
    for name, what, value in (
        ("m", "the last three months' growth", 0.3),
        ("mm", "the last year's growth", 0.3),
        ("s", "the month's usual growth", 0.5),
    ):
        signal = x.exogenous(f"g{name}_{it.tag}", f"{what.capitalize()} of {it.title}")
        total += x.parameter(f"{name}_{it.tag}", f"Weight of {what} in {it.title}", value, 0.3) * signal
    return total
