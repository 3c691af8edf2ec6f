"""Agent B, the banking system: (B.1)–(B.8).

W is its clients' money, Z their debt, R its reserves, r the interest rate and xi the reserves required over money.
"""

import sympy as sp

from model.kit.declaring.economy import Asset, Economy
from model.kit.declaring.symbols import RUB
from model.region.ledger import ISSUERS, Ledger
from model.region.sector import Sector


def add_banks(x: Economy, ledger: Ledger, sectors: list[Sector], has_own_rate: bool) -> None:
    """Once every other payment is entered. Reserves cover money at their cost, so (B.1) holds as the rouble moves."""
    banks = ledger.block("Banks")
    stocks = [stock for holder, stock in ledger.money.items() if holder not in ISSUERS]
    W = ledger.measure("W", "Money of the banks' clients", sum(stocks), "Banks")  # (B.5), with black money
    Z = ledger.measure("Z", "Debt of all sectors", sum(sector.debt for sector in sectors), "Banks")  # (B.3)
    cover = ledger.measure("wR", "Reserves, at what they cost in roubles", W - Z, "Banks")  # (B.1)
    ledger.pay("Banks", "Households", "bank profit", x["r"] * Z)  # (B.4)

    surplus = ledger.paid("Outside") - ledger.received("Outside")
    surplus = ledger.measure("surplus", "The region's balance of payments", surplus, "Banks")
    opening_money = sum(x[f"{stock}_0"] for stock in stocks)
    opening_debt = sum(x[f"{sector.debt}_0"] for sector in sectors)
    opening_cover = (opening_money - opening_debt).subs({x[name]: prior.value for name, prior in x.priors.items()})
    R = ledger.state("Banks", "R", "Reserves in dollars, at the first year's rate", opening_cover)
    banks.balance("reserves", Asset("reserves", RUB), R, sources={"bought": surplus / x["w"]})  # (B.2)

    # The paper's banks lend all that they may, (B.7), so their norm is the one that holds at the start.
    xi: sp.Expr = 1 - opening_debt / opening_money if has_own_rate else x["xi"]
    banks.requires("reserve requirement", cover, xi * W)  # (B.6)
    room_to_lend = (1 - xi) / xi * surplus
    own_rate = (room_to_lend + ledger.total("repayments") - ledger.total("loans")) / Z  # (B.8)
    banks.equation("interest rate", x["r"], own_rate if has_own_rate else x["r_n"])
    banks.requires("the interest rate is not negative", x["r"])
