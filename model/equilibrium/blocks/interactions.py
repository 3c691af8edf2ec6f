"""The interactions (§6.11), which bring the agents' plans into agreement."""

from model.equilibrium.blocks import exporter, importer, producer
from model.equilibrium.blocks.common import CURRENCY, MONEY
from model.kit.declaring.economy import Economy
from model.kit.deriving.optimality import rate_of_return

REDUNDANT = "cash market"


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
    finance.implied("loans outstanding", x["L_B"], x["L"])
    finance.equation("deposit market", x["V_B"], x["V"] + x["V_F"])
    finance.implied("deposits outstanding", x["S_B"], x["S"] + x["S_F"])
    finance.equation("cashless payments", x["N_n"], x["N"])
    finance.equation("banks at the central bank", x["dLc_CB"], x["dLc"])
    finance.implied("their deposits there", x["Lc_CB"], x["Lc"])
    finance.equation("their accounts there", x["Liq"], x["A_B"])
    finance.equation("the budget's account", x["Ng_CB"], x["Ng"])
    finance.equation("currency market", x["V_CB"], x["V_EX"] - x["V_C"] - x["V_IM"] - x["dQ"])
    finance.implied(REDUNDANT, x["M0"], x["A_H"])

    taxes = producer.taxes(x) + exporter.taxes(x) + importer.taxes(x)
    x.interaction("Taxes").balance("taxes collected", MONEY, 0, {"taxes": taxes, "revenue": -x["BudInc"]})
    x.interaction("Abroad").counterpart(CURRENCY, {"payments": x["pim"] * x["Ip"] - x["pex"] * x["E"] - x["F"]})

    control, firms = x.interaction("Control of capital"), {agent.name: agent for agent in x.agents}
    for tag, name, paid in (("p", "Producer", "Z"), ("b", "Bank", "Z_B")):
        control.equation(f"return of {name}", x[f"ret_{tag}"], rate_of_return(firms[name]))  # (6.59)
        control.equation(f"schedule of {name}", x[f"U_{tag}"], x[f"z_{tag}"])
        control.implied(f"payout of {name}", x[paid], x[f"z_{tag}"])
    control.equation("payout of Trader", x["Z_Q"], x["Z_q"])
