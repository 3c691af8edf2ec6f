"""Central Bank (§6.8): holds the exchange rate and its own rate, and issues whatever money that takes."""

from model.equilibrium.blocks.common import AT_CENTRAL_BANK, CURRENCY, MONEY
from model.kit.declaring.economy import Economy
from model.kit.declaring.symbols import RUB


def declare(x: Economy) -> None:
    bank = x.agent("Central Bank")
    V = bank.plan("V_CB", "Currency bought by the central bank")
    dLc = bank.plan("dLc_CB", "New deposits of banks")
    Lc = bank.stock("Lc_CB", "Banks' net deposits")
    M0 = bank.stock("M0", "Cash issued", RUB)
    Liq = bank.stock("Liq", "Banks' accounts", RUB)
    Ng = bank.stock("Ng_CB", "The budget's account", RUB)
    bank.balance("reserves", CURRENCY, bank.stock("ZVR", "International reserves"), {"bought": V})
    bank.balance("owed to banks", AT_CENTRAL_BANK, -Lc, {"new": -dLc})
    payments = {"currency": -x["w"] * V, "deposits at the central bank": dLc, "interest on them": -x["r_c"] * Lc}
    bank.balance("issue", MONEY, -(M0 + Liq + Ng), payments)  # (6.55)
