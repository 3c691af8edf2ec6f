"""The interactions (§6.11), which bring the agents' plans into agreement."""

import sympy as sp

from model.equilibrium.blocks import exporter, importer, producer, trader
from model.equilibrium.blocks.common import CURRENCY, MONEY, is_as_printed, transfers
from model.kit.declaring.economy import Economy
from model.kit.deriving.optimality import rate_of_return

REDUNDANT = "money"
"""The first integral that says that the cash issued is the cash held."""


def declare(x: Economy) -> None:
    _products_and_labour(x)
    _finance(x)
    _incomes(x)
    _taxes(x)
    _abroad(x)
    _control_of_capital(x)


def _products_and_labour(x: Economy) -> None:
    products = x.interaction("Product and labour markets")
    products.equation("consumption market", x["C_Q"], x["C"] + x["G"])  # (6.57)
    products.equation("investment market", x["J_Q"], x["J"])
    products.equation("GDP market", x["Y_Q"], x["Y"])
    products.equation("import market", x["I_IM"], x["Ip"])
    products.equation("export market", x["E_EX"], x["E"])
    products.equation("labour market", x["R"], x["R_s"])


def _brought_home(x: Economy) -> sp.Expr:
    """Dollars. The paper's owner leaves all dividends abroad. Here only the country's actual outflow stays there."""
    if is_as_printed(x):
        return sp.S.Zero
    taken_abroad = x["V_C"] + x["dQ"] - x["F"]
    return taken_abroad - x["Out"]


def _finance(x: Economy) -> None:
    finance = x.interaction("Financial markets")
    finance.equation("loan market", x["K_B"], x["K"])
    finance.equation("deposit market", x["V_B"], x["V"] + x["V_F"])
    finance.equation("cashless payments", x["N_n"], x["N"])
    finance.equation("banks at the central bank", x["dLc_CB"], x["dLc"])
    finance.equation("their accounts there", x["Liq"], x["A_B"])
    finance.equation("the budget's account", x["Ng_CB"], x["Ng"])
    # The central bank buys what the exporter sells, and the owner, the importer and the bank do not.
    bought_by_others = x["V_C"] + x["V_IM"] + x["dQ"]
    finance.equation("currency market", x["V_CB"], x["V_EX"] - bought_by_others + _brought_home(x))


def _incomes(x: Economy) -> None:
    """Households receive the state's transfers, and the currency that comes home."""
    incomes = x.interaction("Incomes")
    returned = _brought_home(x)
    incomes.counterpart(CURRENCY, {"brought home": -returned})
    paid = {"transfers": transfers(x), "currency brought home": x["w"] * returned, "to households": -x["Inc"]}
    incomes.balance("incomes paid", MONEY, 0, paid)


def _taxes(x: Economy) -> None:
    taxes = sum(payer.taxes(x) for payer in (producer, exporter, importer, trader))
    x.interaction("Taxes").balance("taxes collected", MONEY, 0, {"taxes": taxes, "revenue": -x["BudInc"]})


def _abroad(x: Economy) -> None:
    """The rest of the world is paid for imports, and pays for exports and its deposits."""
    imports = x["pim"] * x["Ip"]
    exports = x["pex"] * x["E"]
    x.interaction("Abroad").counterpart(CURRENCY, {"payments": imports - exports - x["F"]})


def _control_of_capital(x: Economy) -> None:
    """Each firm reports its return to the owner, and pays the dividends that the owner asks."""
    control = x.interaction("Control of capital")
    firms = {agent.name: agent for agent in x.agents}
    for tag, name, payout in (("p", "Producer", "Z"), ("b", "Bank", "Z_B")):
        control.equation(f"return of {name}", x[f"ret_{tag}"], rate_of_return(firms[name]))  # (6.59)
        control.equation(f"schedule of {name}", x[f"U_{tag}"], x[f"z_{tag}"])
        control.implied(f"payout of {name}", x[payout], x[f"z_{tag}"])
    control.equation("payout of Trader", x["Z_Q"], x["Z_q"])
