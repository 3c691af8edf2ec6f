"""The paper's bank, with its clients. Numbers in brackets are those of Pilnik, Pospelov and Radionov (2019)."""

from dataclasses import replace

import sympy as sp

from model.bank.names import INSTRUMENTS, Instrument
from model.bank.problem import MONEY, other_payments
from model.kit.declaring.economy import Agent, Asset, Economy, Interaction
from model.kit.declaring.symbols import ONE, RUB, TIME, USD, d
from model.kit.deriving.optimality import derive
from model.kit.deriving.system import System
from model.kit.deriving.transform import Relaxation, discrete, expecting, relax, resolve, turnpike

ADD_FACTORS = {
    "s": ("the month's usual growth", 0.7),
    "m": ("the last three months' growth", 0.15),
    "q": ("recent growth without its wild months", 0.3),
    "y": ("growth over years", 0.1),
}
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


def system() -> System:
    x = Economy("The banking system and its clients")
    _bank(x)
    clients = {sector: x.interaction(sector.capitalize()) for sector in ("firms", "households")}
    x.exogenous("tight", "Key rate less its mean of the year to the origin, points over 100", ONE)
    x.exogenous("fall", "The month's fall in the rouble, in logs", ONE)
    x.parameter("theta", "The banks' say in new business; the rest is their clients'", 0.1)
    rules = {it.flow: _market(x, clients[it.sector], it) for it in INSTRUMENTS}
    _counterparts(x, clients)

    solved = resolve(derive(x), _BINDING, slack=["capital adequacy"])
    # The bank plans on a steady rouble. A move in it revalues the dollar stocks, and is no flow.
    solved = expecting(solved, {x["w"]: sp.S.Zero})
    solved = turnpike(solved, [it.flow for it in INSTRUMENTS])
    response = x.parameter("a_c", "Response of the banks' position at the central bank to its dual", 25)
    for name, stock in _AT_THE_CENTRAL_BANK.items():
        # Each stays where it was while ρ is in the middle of the central bank's corridor.
        middle = response * (x["r_sc"] - x["r_lc"]) / 2
        rules[name] = Relaxation(response, middle, x["Sa"] + x["Sh"], extra=x[stock], softness=_SOFTNESS)
    opening = [f"wanted {it.flow}" for it in INSTRUMENTS]
    solved = discrete(relax(solved, rules), growing=[x["zeta"], x["Z"]], given_stocks=[x["vSf"]], opening=opening)
    # These two rules give a closing stock, where the others give a flow.
    return solved.with_equations(
        replace(solved.equation(name), left=x[stock]) for name, stock in _AT_THE_CENTRAL_BANK.items()
    )


def _price(x: Economy, it: Instrument) -> sp.Expr:
    return x["w"] if it.foreign else ONE


def _bank(x: Economy) -> Agent:
    bank = x.agent("Bank")
    w = x.exogenous("w", "Roubles for a dollar", RUB / USD)
    payments: dict[str, sp.Expr] = {}
    for it in INSTRUMENTS:
        unit, price, sign = USD if it.foreign else RUB, _price(x, it), 1 if it.lent else -1
        stock, flow = bank.stock(it.stock, it.title.capitalize(), unit), bank.plan(it.flow, f"New {it.title}")
        beta = x.exogenous(f"beta_{it.tag}", f"Share of {it.title} repaid in a month", 1 / TIME)
        r = x.exogenous(f"r_{it.tag}", f"Effective interest rate on {it.title}")
        bank.balance(it.stock, Asset(it.title, unit), stock, sources={"new": flow, "repaid": -beta * stock})  # (2.1)
        bank.constraint(it.flow, price * flow)
        bank.requires(it.title, stock)
        payments[f"new {it.title}"] = -sign * price * flow
        payments[f"{it.title} repaid, with interest"] = sign * price * (beta + r) * stock

    A, vA = bank.stock("A", "Liquid funds in roubles", RUB), bank.stock("vA", "Liquid funds in dollars", USD)
    Rc, N = bank.stock("Rc", "Required reserves"), bank.stock("N", "Settlement accounts")
    Lc, Sc = bank.stock("Lc", "Deposits at the central bank"), bank.stock("Sc", "Borrowing from the central bank")
    Z = bank.plan("Z", "Dividends")
    Nn, vSf = x.exogenous("Nn", "Supply of settlement accounts"), x.exogenous("vSf", "Foreigners' funds in banks", USD)
    OP = x.exogenous("OP", "Other liabilities, net")
    x.exogenous("OC", "Other costs, net of other income")
    for stock in (Sc, Lc, vSf):
        x.exogenous(f"r_{stock.name.lower()}", f"Interest rate on {stock}")
    payments |= other_payments(x, borrowing="borrowed from the central bank, net of interest")
    bank.balance("money", MONEY, A, payments)  # (2.11)

    roubles, dollars = x["Sa"] + x["Sh"], w * (x["vSa"] + x["vSh"] + vSf)
    assets = A + Lc + Rc + x["La"] + x["Lh"] + w * (vA + x["vLa"] + x["vLh"])
    liabilities = roubles + dollars + Sc + N + OP
    bank.constraint("settlement", Nn, N)
    bank.constraint("deposits at the central bank", Lc)  # (2.8)
    bank.constraint("borrowing from the central bank", Sc)
    bank.constraint("rouble liquidity", A, x.exogenous("l_a", "Liquid funds over rouble deposits") * roubles)  # (2.9)
    bank.constraint("dollar liquidity", w * vA, x.exogenous("l_v", "Liquid funds over dollar liabilities") * dollars)
    bank.constraint("reserves", Rc, x.exogenous("n_s", "Reserve ratio") * (roubles + dollars))  # (2.10)
    least = x.parameter("v_min", "Least capital over assets", 0.03)
    bank.constraint("capital adequacy", assets - liabilities, least * assets)  # (2.12)
    zeta = x.exogenous("zeta", "Consumer prices", ONE)
    eta = x.parameter("eta", "Owners' aversion to uneven dividends", 3)
    bank.maximise((Z / zeta) ** (1 - eta) / (1 - eta), x.parameter("Delta", "Owners' discount rate", 0.005), "money")
    return bank


def _market(x: Economy, clients: Interaction, it: Instrument) -> Relaxation:
    """New business lies between what the clients want and what the bank's relaxed pair (2.26) offers."""
    growth = sum(
        x.parameter(f"{name}_{it.tag}", f"Weight of {what} in {it.title}", value, spread=0.3)
        * x.exogenous(f"g{name}_{it.tag}", f"{what.capitalize()}: {it.title}")
        for name, (what, value) in ADD_FACTORS.items()
    )
    if it.foreign:
        meaning = f"Response of {it.title}, in dollars, to a fall in the rouble"
        growth += x.parameter(f"e_{it.tag}", meaning, value=-0.05, spread=0.3, bounds=(-0.5, 0.2)) * x["fall"]
    else:
        value, bounds = _RATE_RESPONSES[it.tag]
        growth += x.parameter(f"e_{it.tag}", f"Response of {it.title} to the key rate", value, 0.2, bounds) * x["tight"]
    stock, beta, price, theta = x[it.stock], x[f"beta_{it.tag}"], _price(x, it), x["theta"]
    wanted = clients.sets(f"D_{it.tag}", f"New {it.title} that the clients want")
    clients.equation(f"wanted {it.flow}", wanted, (beta + growth / (1 - theta)) * stock)

    a = x.parameter(f"a_{it.tag}", f"Response of the banks' offer of {it.title} to its margin", 0.3, 0.5, (0, 3))
    offered_again = theta * beta * price * stock
    return Relaxation(
        theta * a, sp.S.Zero, price * stock, offered_again + (1 - theta) * price * wanted, softness=_SOFTNESS
    )


def _counterparts(x: Economy, clients: dict[str, Interaction]) -> None:
    for sector, block in clients.items():
        receipts = {}
        for it in INSTRUMENTS:
            borrowed = _price(x, it) * (x[it.flow] - (x[f"beta_{it.tag}"] + x[f"r_{it.tag}"]) * x[it.stock])
            if it.sector == sector:
                receipts[it.title] = borrowed if it.lent else -borrowed
        block.counterpart(MONEY, receipts)
    lent, kept = x["r_sc"] * x["Sc"] - d(x["Sc"]), d(x["Lc"]) - x["r_lc"] * x["Lc"]
    x.interaction("Central bank").counterpart(MONEY, {"loans": lent, "deposits": kept, "reserves": d(x["Rc"])})
    abroad = {"funds": x["w"] * (x["r_vsf"] * x["vSf"] - d(x["vSf"])), "dollars": x["w"] * d(x["vA"])}
    x.interaction("Rest of the world").counterpart(MONEY, abroad)
    others = {"dividends": x["Z"], "costs": x["OC"], "other funds": -d(x["N"]) - d(x["OP"])}
    x.interaction("Owners and others").counterpart(MONEY, others)
