"""Trader (§6.6): splits GDP into a domestic and an exported product, and mixes the first with imports.

Its conditions of rationality are the deaggregation's price indices, with that model's parameters.
"""

import sympy as sp

from model.deaggregation.price_form import MIXES, Mix
from model.equilibrium.blocks.common import MONEY, PRICE, VOLUME, added
from model.kit.declaring.economy import Agent, Economy

_BOUGHT_OR_SOLD = {"C": ("p_c", "p_i"), "J": ("p_j", "p_i"), "Y": ("p_y", "p_e")}
"""By mix, its own price and that of its traded product."""


def taxes(x: Economy) -> sp.Expr:
    """What a change in VAT since the window takes from the price of consumption."""
    share_of_the_price = 1 - 1 / (1 + x["vat"])
    return x["p_c"] * x["C_Q"] * share_of_the_price


def _shifts(x: Economy) -> dict[str, sp.Expr]:
    """Of the odds of the traded product in each mix."""
    cut = added(x, "cut", "Fall in the odds of imports under sanctions", value=0, spread=0.5, bounds=(-0.1, 1.5))
    lost = added(x, "lost", "Fall in the odds of exports under the embargoes", value=0, spread=0.3, bounds=(-0.5, 1))
    fixed = added(x, "capacity", "How far exports follow capacity, and not GDP", value=1, spread=0, bounds=(0, 2))
    imports = sp.exp(-cut * x["cut_off"])
    capacity_over_gdp = x["y_s"] * x["R_s"] / x["Y_Q"]
    exports = sp.exp(-lost * x["embargo"]) * capacity_over_gdp**fixed
    return {"C": imports, "J": imports, "Y": exports}


def _declare_index(x: Economy, trader: Agent, mix: Mix, shift: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """The mix's price as a CES index. Returns the values of the domestic and of the traded product in it."""
    name, symbol = mix.name, mix.symbol
    price, traded_price = (x[it] for it in _BOUGHT_OR_SOLD[symbol])
    p_u = x["p_u"]
    scale = x.parameter(f"scale_{symbol}", f"Constant of the index of {name}", value=1)
    exponent = x.parameter(f"e_{symbol}", f"Exponent of the index of {name}", value=1 + mix.sign / 2)
    logit = x.parameter(f"logit_{symbol}", f"Logit of the traded share of {name}", value=-1.1)
    drift = x.parameter(f"drift_{symbol}", f"Its change in a decade, {name}", value=0)
    later = x.parameter(f"later_{symbol}", f"The same after the last full accounts, {name}", value=0, spread=1)

    # The traded product's value over the domestic one's: `odds` at equal prices, and `weight` at the actual ones.
    log_odds = logit + drift * x["t_q"] + later * x["t_later"]
    odds = sp.exp(log_odds) * shift
    weight = odds * (traded_price / p_u) ** exponent
    if symbol == "C":
        # VAT lies between what the buyer pays and what the trader gets.
        price = price / (1 + x["vat"])
    trader.equation(f"price of {name}", price, scale * p_u * ((1 + weight) / (1 + odds)) ** (1 / exponent))
    # Shephard's lemma: each product's share of the value.
    value = price * x[f"{symbol}_Q"]
    return value / (1 + weight), value * weight / (1 + weight)


def declare(x: Economy) -> None:
    trader = x.agent("Trader")
    p_u = x["p_u"]
    for mix in MIXES:
        trader.plan(f"{mix.symbol}_Q", f"The trader's {mix.title}", VOLUME)
    shifts = _shifts(x)
    domestic = {}
    traded = {}
    for mix in MIXES:
        domestic[mix.symbol], traded[mix.symbol] = _declare_index(x, trader, mix, shifts[mix.symbol])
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
        "VAT": -taxes(x),
        "investment": x["p_j"] * x["J_Q"],
        "exports": x["p_e"] * E,
        "profit": -trader.plan("Z_Q", "The trader's profit", PRICE * VOLUME),
    }
    trader.balance("trader's money", MONEY, 0, payments)  # (6.52)
