"""The banking system's problem: Pilnik, Pospelov and Radionov (2019), §2.1.

Every form has the same stocks and payments, `declare_accounts`, and the same kinds of constraint, `declare_choice`.
A form gives its own `Terms`. The paper's are in `declare`.
"""

from typing import NamedTuple

import sympy as sp

from model.bank.names import INSTRUMENTS, Instrument
from model.kit.declaring.economy import Agent, Asset, Economy, Interaction
from model.kit.declaring.symbols import ONE, RUB, TIME, USD, d
from rusmacro.common.moves import keep_released_names

MONEY = Asset("money", RUB)


class Terms(NamedTuple):
    """What the bank must hold, in roubles, and what its owners want."""

    rouble_liquidity: sp.Expr
    dollar_liquidity: sp.Expr
    reserves: sp.Expr
    capital_over_assets: sp.Expr
    discount: sp.Expr
    aversion: sp.Expr
    """To uneven dividends."""


def declare() -> Economy:
    """The paper's bank. It holds liquid funds against each stock, and takes the central bank's funds as given."""
    x = Economy("The banking system")
    declare_accounts(x, chooses_its_borrowing=False)
    w, Sa, Sh, vSa, vSh, vSf = (x[name] for name in ("w", "Sa", "Sh", "vSa", "vSh", "vSf"))

    for_roubles = sum(_liquid_share(x, it) * x[it.stock] for it in INSTRUMENTS if not it.foreign)
    for_dollars = sum(_liquid_share(x, it) * x[it.stock] for it in INSTRUMENTS if it.foreign)
    tau_vsf = x.parameter("tau_vsf", "Liquid funds held against foreigners' funds", 0.3, spread=0.3, bounds=(0, 2))
    n_s = x.exogenous("n_s", "Reserve ratio, roubles")
    n_vs = x.exogenous("n_vs", "Reserve ratio, dollars")
    terms = Terms(
        rouble_liquidity=for_roubles,
        dollar_liquidity=w * (for_dollars + tau_vsf * vSf),
        reserves=n_s * (Sa + Sh) + n_vs * (w * vSa + w * vSh + w * vSf),
        capital_over_assets=x.exogenous("v_a", "Capital over assets"),
        discount=x.parameter("Delta", "Owners' discount rate", 0.01, spread=0.005, bounds=(0, 0.05)),
        aversion=x.parameter("eta", "Owners' aversion to uneven dividends", 3.0, spread=2.0, bounds=(0.5, 20)),
    )
    declare_choice(x, terms)
    return x


def _liquid_share(x: Economy, it: Instrument) -> sp.Symbol:
    usual = 0.15 if it.foreign else 0.03
    return x.parameter(f"tau_{it.tag}", f"Liquid funds held against {it.title}", usual, spread=2 * usual, bounds=(0, 2))


def declare_accounts(x: Economy, chooses_its_borrowing: bool) -> dict[str, Interaction]:
    """The bank's stocks, its payments and their other sides. Returns its clients, by sector."""
    bank = x.agent("Bank")
    x.exogenous("w", "Roubles for a dollar", RUB / USD)
    payments: dict[str, sp.Expr] = {}
    for it in INSTRUMENTS:
        payments |= _loan_or_deposit(x, bank, it)

    bank.stock("A", "Liquid funds in roubles", RUB)
    bank.stock("vA", "Liquid funds in dollars", USD)
    bank.stock("Rc", "Required reserves")
    bank.stock("N", "Settlement accounts")
    bank.stock("Lc", "Deposits at the central bank")
    if chooses_its_borrowing:
        bank.stock("Sc", "Borrowing from the central bank")
        borrowing = "borrowed from the central bank, net of interest"
    else:
        x.exogenous("Sc", "The central bank's funds in banks")
        borrowing = "central bank funds, net of interest"
    bank.plan("Z", "Dividends")
    x.exogenous("Nn", "Supply of settlement accounts")
    x.exogenous("vSf", "Foreigners' funds in banks", USD)
    x.exogenous("OP", "Other liabilities, net")
    x.exogenous("OC", "Other costs, net of other income")
    x.exogenous("r_sc", "Interest rate on Sc")
    x.exogenous("r_lc", "Interest rate on Lc")
    x.exogenous("r_vsf", "Interest rate on vSf")
    # (2.11), with the sign of Lc as in (2.24).
    bank.balance("money", MONEY, x["A"], payments | other_payments(x, borrowing))

    clients = {sector: _clients(x, sector) for sector in ("firms", "households")}
    _other_counterparts(x)
    return clients


def declare_choice(x: Economy, terms: Terms) -> None:
    """The bank's constraints and its objective."""
    (bank,) = x.agents
    w, A, vA, Rc, Lc, Sc, N = (x[name] for name in ("w", "A", "vA", "Rc", "Lc", "Sc", "N"))
    loans = sum(it.price(x) * x[it.stock] for it in INSTRUMENTS if it.lent)
    deposits = sum(it.price(x) * x[it.stock] for it in INSTRUMENTS if not it.lent)
    assets = A + Lc + Rc + w * vA + loans
    liabilities = deposits + Sc + N + x["OP"] + w * x["vSf"]

    bank.constraint("settlement", x["Nn"], N)
    bank.constraint("deposits at the central bank", Lc)  # (2.8)
    if Sc in x.having("stock"):
        bank.constraint("borrowing from the central bank", Sc)
    bank.constraint("rouble liquidity", A, terms.rouble_liquidity)  # (2.9)
    bank.constraint("dollar liquidity", w * vA, terms.dollar_liquidity)
    bank.constraint("reserves", Rc, terms.reserves)  # (2.10)
    bank.constraint("capital adequacy", assets - liabilities, terms.capital_over_assets * assets)  # (2.12)

    real_dividends = x["Z"] / x.exogenous("zeta", "Consumer prices", ONE)
    eta = terms.aversion
    bank.maximise(real_dividends ** (1 - eta) / (1 - eta), terms.discount, money="money")


def _loan_or_deposit(x: Economy, bank: Agent, it: Instrument) -> dict[str, sp.Expr]:
    """(2.1)–(2.7). Returns what the bank receives on it, in roubles."""
    unit = USD if it.foreign else RUB
    stock = bank.stock(it.stock, it.title.capitalize(), unit)
    new = bank.plan(it.flow, f"New {it.title}")
    beta = x.exogenous(it.repaid, f"Share of {it.title} repaid in a month", 1 / TIME)
    r = x.exogenous(it.rate, f"Effective interest rate on {it.title}")
    price = it.price(x)

    # The claim is made and extinguished between the two sides, so it has no transfers of its own.
    bank.balance(it.stock, Asset(it.title, unit), stock, sources={"new": new, "repaid": -beta * stock})
    bank.constraint(it.flow, price * new)
    repaid = price * (beta + r) * stock
    return {f"new {it.title}": -it.sign * price * new, f"{it.title} repaid, with interest": it.sign * repaid}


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


def _clients(x: Economy, sector: str) -> Interaction:
    """Of those whom the bank deals with, the model follows only their side of its payments."""
    receipts = {}
    for it in INSTRUMENTS:
        if it.sector == sector:
            new, beta, r, stock = (x[name] for name in (it.flow, it.repaid, it.rate, it.stock))
            net_new_business = it.price(x) * (new - (beta + r) * stock)
            receipts[it.title] = it.sign * net_new_business
    clients = x.interaction(sector.capitalize())
    clients.counterpart(MONEY, receipts)
    return clients


def _other_counterparts(x: Economy) -> None:
    central_bank = {
        "loans": x["r_sc"] * x["Sc"] - d(x["Sc"]),
        "deposits": d(x["Lc"]) - x["r_lc"] * x["Lc"],
        "reserves": d(x["Rc"]),
    }
    abroad = {
        "funds": x["w"] * (x["r_vsf"] * x["vSf"] - d(x["vSf"])),
        "dollars": x["w"] * d(x["vA"]),
    }
    owners = {
        "dividends": x["Z"],
        "costs": x["OC"],
        "other funds": -d(x["N"]) - d(x["OP"]),
    }
    x.interaction("Central bank").counterpart(MONEY, central_bank)
    x.interaction("Rest of the world").counterpart(MONEY, abroad)
    x.interaction("Owners and others").counterpart(MONEY, owners)


keep_released_names(__name__)
