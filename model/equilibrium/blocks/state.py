"""State (§6.7): spends by scenario, and keeps its surplus at the central bank."""

from model.equilibrium.blocks.common import MONEY, transfers
from model.kit.declaring.economy import Economy


def declare(x: Economy) -> None:
    state = x.agent("State")
    payments = {
        "revenue": x["BudInc"],
        "consumption": -x["p_c"] * x["G"],
        "investment": -x["p_j"] * x["jg"] * x["G"],
        "subsidies": -x["sp"] * x["pG"],
        "transfers": -transfers(x),
    }
    state.balance("state's money", MONEY, state.stock("Ng", "The budget's accumulated surplus"), payments)  # (6.53)
