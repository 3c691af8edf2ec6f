"""The paper's bank, with its clients. Numbers in brackets are those of Pilnik, Pospelov and Radionov (2019)."""

from dataclasses import replace

import sympy as sp

from model.bank.names import INSTRUMENTS, Instrument
from model.bank.problem import Terms, declare_accounts, declare_choice
from model.kit.declaring.economy import Economy, Interaction
from model.kit.declaring.symbols import ONE
from model.kit.deriving.optimality import derive
from model.kit.deriving.system import System
from model.kit.deriving.transform import Relaxation, discrete, expecting, relax, resolve, turnpike

ADD_FACTORS = {
    "s": ("the month's usual growth", 0.7),
    "m": ("the last three months' growth", 0.15),
    "q": ("recent growth without its wild months", 0.3),
    "y": ("growth over years", 0.1),
}
"""By the symbol of its weight, each signal and the weight's prior. The signal's own symbol has a g before that."""
# How a month's growth answers a key rate that is a point above its last year's mean, in per cent: prior and bounds.
_RATE_RESPONSES = {
    "la": (-0.03, (-0.3, -0.015)),
    "lh": (-0.08, (-0.3, -0.015)),
    "sa": (0.0, (-0.1, 0.1)),
    "sh": (0.05, (0.015, 0.3)),
}
_BINDING = ("settlement", "rouble liquidity", "dollar liquidity", "reserves")
_AT_THE_CENTRAL_BANK = {"deposits at the central bank": "Lc", "borrowing from the central bank": "Sc"}
_SOFTNESS = 0.01
"""Each relaxed rule bends within this share of its usual height, so that it never turns negative."""


def system() -> System:
    x = Economy("The banking system and its clients")
    clients = declare_accounts(x, chooses_its_borrowing=True)
    (bank,) = x.agents
    for it in INSTRUMENTS:
        bank.requires(it.title, x[it.stock])
    declare_choice(x, _terms(x))
    x.exogenous("tight", "Key rate less its mean of the year to the origin, points over 100", ONE)
    x.exogenous("fall", "The month's fall in the rouble, in logs", ONE)
    x.parameter("theta", "The banks' say in new business; the rest is their clients'", 0.1)
    rules = {it.flow: _market(x, clients[it.sector], it) for it in INSTRUMENTS}

    solved = resolve(derive(x), _BINDING, slack=["capital adequacy"])
    # The bank plans on a steady rouble. A move in it revalues the dollar stocks, and is no flow.
    solved = expecting(solved, {x["w"]: sp.S.Zero})
    solved = turnpike(solved, [it.flow for it in INSTRUMENTS])
    solved = relax(solved, rules | _at_the_central_bank(x))
    opening = [f"wanted {it.flow}" for it in INSTRUMENTS]
    solved = discrete(solved, growing=[x["zeta"], x["Z"]], given_stocks=[x["vSf"]], opening=opening)
    # These two rules give a closing stock, where the others give a flow.
    return solved.with_equations(
        replace(solved.equation(name), left=x[stock]) for name, stock in _AT_THE_CENTRAL_BANK.items()
    )


def _terms(x: Economy) -> Terms:
    """Liquid funds keep their observed ratios to liabilities, and capital has only a floor, far below its level."""
    roubles = x["Sa"] + x["Sh"]
    dollars = x["w"] * (x["vSa"] + x["vSh"] + x["vSf"])
    return Terms(
        rouble_liquidity=x.exogenous("l_a", "Liquid funds over rouble deposits") * roubles,
        dollar_liquidity=x.exogenous("l_v", "Liquid funds over dollar liabilities") * dollars,
        reserves=x.exogenous("n_s", "Reserve ratio") * (roubles + dollars),
        capital_over_assets=x.parameter("v_min", "Least capital over assets", 0.03),
        aversion=x.parameter("eta", "Owners' aversion to uneven dividends", 3),
        discount=x.parameter("Delta", "Owners' discount rate", 0.005),
    )


def _market(x: Economy, clients: Interaction, it: Instrument) -> Relaxation:
    """New business lies between what the clients want and what the bank's relaxed pair (2.26) offers."""
    stock, beta, theta = (x[name] for name in (it.stock, it.repaid, "theta"))
    price = it.price(x)
    growth = _add_factors(x, it) + _clients_response(x, it)
    wanted = clients.sets(f"D_{it.tag}", f"New {it.title} that the clients want")
    # Divided by the clients' say, so that the stock gets this growth in full.
    clients.equation(f"wanted {it.flow}", wanted, (beta + growth / (1 - theta)) * stock)

    meaning = f"Response of the banks' offer of {it.title} to its margin"
    a = x.parameter(f"a_{it.tag}", meaning, value=0.3, spread=0.5, bounds=(0, 3))
    offered_again = theta * beta * price * stock
    at_no_margin = offered_again + (1 - theta) * price * wanted
    return Relaxation(a=theta * a, b=sp.S.Zero, scale=price * stock, extra=at_no_margin, softness=_SOFTNESS)


def _add_factors(x: Economy, it: Instrument) -> sp.Expr:
    """The month's growth that the stock's own past suggests."""
    growth = sp.S.Zero
    for name, (what, prior) in ADD_FACTORS.items():
        weight = x.parameter(f"{name}_{it.tag}", f"Weight of {what} in {it.title}", prior, spread=0.3)
        signal = x.exogenous(f"g{name}_{it.tag}", f"{what.capitalize()}: {it.title}")
        growth += weight * signal
    return growth


def _clients_response(x: Economy, it: Instrument) -> sp.Expr:
    """The month's growth that comes of the key rate for a rouble stock, and of the rouble for a dollar one."""
    if it.foreign:
        meaning = f"Response of {it.title}, in dollars, to a fall in the rouble"
        return x.parameter(f"e_{it.tag}", meaning, value=-0.05, spread=0.3, bounds=(-0.5, 0.2)) * x["fall"]
    meaning = f"Response of {it.title} to the key rate"
    prior, bounds = _RATE_RESPONSES[it.tag]
    return x.parameter(f"e_{it.tag}", meaning, prior, spread=0.2, bounds=bounds) * x["tight"]


def _at_the_central_bank(x: Economy) -> dict[str, Relaxation]:
    """Deposits there and borrowing each stay where they were while ρ is in the middle of the corridor of rates."""
    response = x.parameter("a_c", "Response of the banks' position at the central bank to its dual", 25)
    middle = response * (x["r_sc"] - x["r_lc"]) / 2
    rouble_deposits = x["Sa"] + x["Sh"]
    return {
        name: Relaxation(a=response, b=middle, scale=rouble_deposits, extra=x[stock], softness=_SOFTNESS)
        for name, stock in _AT_THE_CENTRAL_BANK.items()
    }
