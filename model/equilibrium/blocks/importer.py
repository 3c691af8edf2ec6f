"""Importer (§6.9): makes no profit, which ties the price of imports at home to the price abroad (6.56)."""

import sympy as sp

from model.equilibrium.blocks.common import CURRENCY, MONEY
from model.kit.declaring.economy import Economy


def taxes(x: Economy) -> sp.Expr:
    """Duties and the tax on imports."""
    rate = x["i_s"] + x["ti"]
    return rate * x["p_i"] * x["I_IM"]


def declare(x: Economy) -> None:
    importer = x.agent("Importer")
    Ip = importer.plan("I_IM", "Imports brought in")
    V = importer.plan("V_IM", "Currency bought by the importer")
    importer.balance("importer's currency", CURRENCY, 0, {"bought": V, "imports": -x["pim"] * Ip})
    importer.balance(
        "importer's money", MONEY, 0, {"imports": x["p_i"] * Ip, "taxes": -taxes(x), "currency": -x["w"] * V}
    )
