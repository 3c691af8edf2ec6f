"""The banking system's problem: Pilnik, Pospelov and Radionov (2019), §2.1."""

from typing import NamedTuple

import sympy as sp

from model.bank.names import INSTRUMENTS, Instrument
from model.kit.declaring.economy import Asset, Economy
from model.kit.declaring.symbols import ONE, RUB, TIME, USD, d

MONEY = Asset("money", RUB)


class Position(NamedTuple):
    stock: sp.Symbol
    flow: sp.Symbol
    beta: sp.Symbol
    r: sp.Symbol
    tau: sp.Symbol
    price: sp.Expr
    """Roubles for a unit of it."""


def declare() -> Economy:
    economy = Economy("The banking system")
    bank = economy.agent("Bank")
    w = economy.exogenous("w", "Roubles for a dollar", RUB / USD)
    positions = {it: _position(economy, it, w) for it in INSTRUMENTS}

    A, vA = bank.stock("A", "Liquid funds in roubles", RUB), bank.stock("vA", "Liquid funds in dollars", USD)
    Rc, Lc = bank.stock("Rc", "Required reserves"), bank.stock("Lc", "Deposits at the central bank")
    N, Z = bank.stock("N", "Settlement accounts"), bank.plan("Z", "Dividends")
    Nn = economy.exogenous("Nn", "Supply of settlement accounts")
    Sc = economy.exogenous("Sc", "The central bank's funds in banks")
    vSf = economy.exogenous("vSf", "Foreigners' funds in banks, in dollars", USD)
    OP = economy.exogenous("OP", "Other liabilities, net of other assets")
    economy.exogenous("OC", "Other costs, net of other income")
    for stock in (Sc, Lc, vSf):
        economy.exogenous(f"r_{stock.name.lower()}", f"Interest rate on {stock}")
    n_s, n_vs = (
        economy.exogenous(name, f"Reserve ratio, {it}") for name, it in (("n_s", "roubles"), ("n_vs", "dollars"))
    )
    v_a, zeta = economy.exogenous("v_a", "Capital over assets"), economy.exogenous("zeta", "Consumer prices", ONE)
    tau_vsf = economy.parameter("tau_vsf", "Liquid funds held against foreigners' funds", 0.3, 0.3, (0, 2))
    Delta = economy.parameter("Delta", "Owners' discount rate", 0.01, 0.005, (0, 0.05))
    eta = economy.parameter("eta", "Owners' aversion to uneven dividends", 3.0, 2.0, (0.5, 20))

    def total(lent: bool, foreign: bool) -> sp.Expr:
        return sum(it.price * it.stock for key, it in positions.items() if (key.lent, key.foreign) == (lent, foreign))

    def liquidity(foreign: bool) -> sp.Expr:
        return sum(it.tau * it.stock for key, it in positions.items() if key.foreign == foreign)

    # (2.11), with the sign of Lc as in (2.24).
    payments: dict[str, sp.Expr] = {}
    for key, it in positions.items():
        lent, repaid = it.price * it.flow, it.price * (it.beta + it.r) * it.stock
        sign = 1 if key.lent else -1
        payments |= {f"new {key.title}": -sign * lent, f"{key.title} repaid, with interest": sign * repaid}
    payments |= other_payments(economy, borrowing="central bank funds, net of interest")
    bank.balance("money", MONEY, A, payments)

    assets = A + Lc + Rc + w * vA + total(True, False) + total(True, True)
    liabilities = total(False, False) + total(False, True) + Sc + N + OP + w * vSf
    bank.constraint("settlement", Nn, N)
    bank.constraint("deposits at the central bank", Lc)  # (2.8)
    bank.constraint("rouble liquidity", A, liquidity(False))  # (2.9)
    bank.constraint("dollar liquidity", w * vA, w * (liquidity(True) + tau_vsf * vSf))
    bank.constraint("reserves", Rc, n_s * total(False, False) + n_vs * (total(False, True) + w * vSf))  # (2.10)
    bank.constraint("capital adequacy", assets - liabilities, v_a * assets)  # (2.12)
    bank.maximise((Z / zeta) ** (1 - eta) / (1 - eta), Delta, "money")

    _counterparts(economy, positions)
    return economy


def other_payments(x: Economy, borrowing: str) -> dict[str, sp.Expr]:
    """The terms of (2.11) beside loans and deposits. `borrowing` labels the central bank's funds."""
    return {
        borrowing: d(x["Sc"]) - x["r_sc"] * x["Sc"],
        "deposits at the central bank, net of interest": x["r_lc"] * x["Lc"] - d(x["Lc"]),
        "required reserves": -d(x["Rc"]),
        "foreigners' funds, net of interest": x["w"] * (d(x["vSf"]) - x["r_vsf"] * x["vSf"]),
        "dollars bought": -x["w"] * d(x["vA"]),
        "settlement accounts and other liabilities": d(x["N"]) + d(x["OP"]),
        "other costs": -x["OC"],
        "dividends": -x["Z"],
    }


def _position(economy: Economy, key: Instrument, w: sp.Symbol) -> Position:
    (bank,) = economy.agents
    unit = USD if key.foreign else RUB
    usual = 0.15 if key.foreign else 0.03
    it = Position(
        bank.stock(key.stock, key.title.capitalize(), unit),
        bank.plan(key.flow, f"New {key.title}"),
        economy.exogenous(f"beta_{key.tag}", f"Share of {key.title} repaid in a month", 1 / TIME),
        economy.exogenous(f"r_{key.tag}", f"Effective interest rate on {key.title}"),
        economy.parameter(f"tau_{key.tag}", f"Liquid funds held against {key.title}", usual, 2 * usual, (0, 2)),
        w if key.foreign else ONE,
    )
    # (2.1)–(2.7). The claim is made and extinguished between the two sides, so it has no transfers of its own.
    bank.balance(key.stock, Asset(key.title, unit), it.stock, sources={"new": it.flow, "repaid": -it.beta * it.stock})
    bank.constraint(key.flow, it.price * it.flow)
    return it


def _counterparts(economy: Economy, positions: dict[Instrument, Position]) -> None:
    """Those whom the bank deals with. The model follows only their side of its payments."""
    x = economy
    for sector in ("firms", "households"):
        receipts = {}
        for key, it in positions.items():
            borrowed = it.price * (it.flow - it.beta * it.stock - it.r * it.stock)
            if key.sector == sector:
                receipts[key.title] = borrowed if key.lent else -borrowed
        economy.interaction(sector.capitalize()).counterpart(MONEY, receipts)
    economy.interaction("Central bank").counterpart(
        MONEY,
        {
            "funds": x["r_sc"] * x["Sc"] - d(x["Sc"]),
            "deposits": d(x["Lc"]) - x["r_lc"] * x["Lc"],
            "reserves": d(x["Rc"]),
        },
    )
    economy.interaction("Rest of the world").counterpart(
        MONEY, {"funds": x["w"] * (x["r_vsf"] * x["vSf"] - d(x["vSf"])), "dollars": x["w"] * d(x["vA"])}
    )
    economy.interaction("Owners and others").counterpart(
        MONEY, {"dividends": x["Z"], "costs": x["OC"], "other funds": -d(x["N"]) - d(x["OP"])}
    )
