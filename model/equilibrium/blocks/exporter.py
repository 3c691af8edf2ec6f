"""Exporter (§6.10): makes no profit, and also holds the deposits of non-residents."""

import sympy as sp

from model.equilibrium.blocks.common import CURRENCY, DEPOSITS, MONEY
from model.kit.declaring.economy import Economy


def taxes(x: Economy) -> sp.Expr:
    """Duties on exports, less the VAT refunded on them."""
    net_rate = x["e_s"] - x["te"]
    return net_rate * x["p_e"] * x["E_EX"]


def declare(x: Economy) -> None:
    exporter = x.agent("Exporter")
    E = exporter.plan("E_EX", "Exports taken out")
    sold = exporter.plan("V_EX", "Currency sold by the exporter")
    S = exporter.stock("S_F", "Non-residents' deposits")
    V = exporter.plan("V_F", "Their new deposits")
    F = exporter.plan("F", "Their net inflow of currency")
    w = x["w"]
    repaid = (x["beta_s"] + x["r_s"]) * S

    exporter.balance("foreign deposits", DEPOSITS, S, {"new": V, "repaid": -x["beta_s"] * S})
    exporter.equation("deposits by scenario", S, x["Df"])
    exporter.equation("inflow", w * F, V - repaid)
    exporter.balance("exporter's currency", CURRENCY, 0, {"exports": x["pex"] * E, "deposits": F, "sold": -sold})
    payments = {
        "currency": w * sold,
        "exports": -x["p_e"] * E,
        "taxes": -taxes(x),
        "new deposits": -V,
        "deposits repaid with interest": repaid,
    }
    exporter.balance("exporter's money", MONEY, 0, payments)
