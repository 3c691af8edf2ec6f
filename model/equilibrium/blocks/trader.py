"""Trader (§6.6): splits GDP into a domestic and an exported product, and mixes the first with imports.

Its conditions of rationality are the deaggregation's price indices, with that model's parameters.
"""

import sympy as sp

from model.deaggregation.price_form import MIXES
from model.equilibrium.blocks.common import MONEY, PRICE, VOLUME
from model.kit.declaring.economy import Economy

_BOUGHT_OR_SOLD = {"C": ("p_c", "p_i"), "J": ("p_j", "p_i"), "Y": ("p_y", "p_e")}


def declare(x: Economy) -> None:
    trader, p_u = x.agent("Trader"), x["p_u"]
    domestic, traded = {}, {}
    for name, symbol, _, sign in MIXES:
        price, abroad = (x[it] for it in _BOUGHT_OR_SOLD[symbol])
        volume = trader.plan(f"{symbol}_Q", f"The trader's {name.replace('gdp', 'GDP')}", VOLUME)
        scale = x.parameter(f"scale_{symbol}", f"Constant of the index of {name}", 1)
        exponent = x.parameter(f"e_{symbol}", f"Exponent of the index of {name}", 1 + sign / 2)
        logit = x.parameter(f"logit_{symbol}", f"Logit of the traded share of {name}", -1.1)
        drift = x.parameter(f"drift_{symbol}", f"Its change in a decade, {name}", 0)
        later = x.parameter(f"later_{symbol}", f"The same after the last full accounts, {name}", value=0, spread=1)
        odds = sp.exp(logit + drift * x["t_q"] + later * x["t_later"])
        weight = odds * (abroad / p_u) ** exponent
        trader.equation(f"price of {name}", price, scale * p_u * ((1 + weight) / (1 + odds)) ** (1 / exponent))
        # Shephard's lemma: each product's share of the value.
        domestic[symbol], traded[symbol] = price * volume / (1 + weight), price * volume * weight / (1 + weight)
    X = trader.plan("X", "Domestic product", VOLUME)
    E = trader.plan("E", "Exports", VOLUME)
    Ip = trader.plan("Ip", "Imports", VOLUME)
    trader.equation("domestic product made", p_u * X, domestic["Y"])
    trader.equation("domestic product used", p_u * X, domestic["C"] + domestic["J"])  # (4.9)
    trader.equation("exports made", x["p_e"] * E, traded["Y"])
    trader.equation("imports used", x["p_i"] * Ip, traded["C"] + traded["J"])
    payments = {
        "GDP": -x["p_y"] * x["Y_Q"],
        "imports": -x["p_i"] * Ip,
        "consumption": x["p_c"] * x["C_Q"],
        "investment": x["p_j"] * x["J_Q"],
        "exports": x["p_e"] * E,
        "profit": -trader.plan("Z_Q", "The trader's profit", PRICE * VOLUME),
    }
    trader.balance("trader's money", MONEY, 0, payments)  # (6.52)
