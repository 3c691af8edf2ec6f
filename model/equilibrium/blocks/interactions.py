"""The interactions (§6.11), which bring the agents' plans into agreement."""

from model.equilibrium.blocks import exporter, importer, producer, trader
from model.equilibrium.blocks.common import CURRENCY, MONEY, is_as_printed, transfers
from model.kit.declaring.economy import Economy
from model.kit.deriving.optimality import rate_of_return

REDUNDANT = "money"
"""The first integral that says that the cash issued is the cash held."""


def declare(x: Economy) -> None:
    products = x.interaction("Product and labour markets")
    products.equation("consumption market", x["C_Q"], x["C"] + x["G"])  # (6.57)
    products.equation("investment market", x["J_Q"], x["J"])
    products.equation("GDP market", x["Y_Q"], x["Y"])
    products.equation("import market", x["I_IM"], x["Ip"])
    products.equation("export market", x["E_EX"], x["E"])
    products.equation("labour market", x["R"], x["R_s"])

    finance = x.interaction("Financial markets")
    finance.equation("loan market", x["K_B"], x["K"])
    finance.equation("deposit market", x["V_B"], x["V"] + x["V_F"])
    finance.equation("cashless payments", x["N_n"], x["N"])
    finance.equation("banks at the central bank", x["dLc_CB"], x["dLc"])
    finance.equation("their accounts there", x["Liq"], x["A_B"])
    finance.equation("the budget's account", x["Ng_CB"], x["Ng"])
    # The paper's owner leaves all dividends abroad. Here only the country's actual outflow stays there.
    returned = 0 if is_as_printed(x) else x["V_C"] + x["dQ"] - x["F"] - x["Out"]
    finance.equation("currency market", x["V_CB"], x["V_EX"] - x["V_C"] - x["V_IM"] - x["dQ"] + returned)
    incomes = x.interaction("Incomes")
    incomes.counterpart(CURRENCY, {"brought home": -returned})
    paid = {"transfers": transfers(x), "currency brought home": x["w"] * returned, "to households": -x["Inc"]}
    incomes.balance("incomes paid", MONEY, 0, paid)

    taxes = producer.taxes(x) + exporter.taxes(x) + importer.taxes(x) + trader.taxes(x)
    x.interaction("Taxes").balance("taxes collected", MONEY, 0, {"taxes": taxes, "revenue": -x["BudInc"]})
    x.interaction("Abroad").counterpart(CURRENCY, {"payments": x["pim"] * x["Ip"] - x["pex"] * x["E"] - x["F"]})

    control, firms = x.interaction("Control of capital"), {agent.name: agent for agent in x.agents}
    for tag, name, payout in (("p", "Producer", "Z"), ("b", "Bank", "Z_B")):
        control.equation(f"return of {name}", x[f"ret_{tag}"], rate_of_return(firms[name]))  # (6.59)
        control.equation(f"schedule of {name}", x[f"U_{tag}"], x[f"z_{tag}"])
        control.implied(f"payout of {name}", x[payout], x[f"z_{tag}"])
    control.equation("payout of Trader", x["Z_Q"], x["Z_q"])
