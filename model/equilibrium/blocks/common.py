"""The assets, and everything that the agents take as given.

Time is in quarters. Money is in bn RUB or bn USD, people are in millions, and prices are near 1 over a window.
"""

from dataclasses import dataclass

import sympy as sp

from model.kit.declaring.economy import Asset, Economy
from model.kit.declaring.symbols import GOODS, ONE, PEOPLE, RUB, TIME, USD
from model.kit.deriving.transform import Relaxation

MONEY, CURRENCY = Asset("money", RUB), Asset("currency", USD)
LOANS, DEPOSITS = Asset("loans", RUB), Asset("deposits", RUB)
AT_CENTRAL_BANK = Asset("deposits at the central bank", RUB)
PRICE, RATE, PAYMENT, VOLUME = RUB / GOODS, 1 / TIME, RUB / TIME, GOODS / TIME
SOFTNESS = 0.1
"""A rule bends within about this share of its usual height, so that what it gives never turns negative."""
_LEAST_RESPONSE_DIVISOR, _MOST_RESPONSE_FACTOR = 5, 20
"""A rule's response may be calibrated to a fifth of its prior, or to twenty times it."""

_EXOGENOUS = {
    "R_s": ("Employment", PEOPLE),
    "y_s": ("Trend of output for each person employed", VOLUME / PEOPLE),
    "t": ("Decades from the middle of the window", ONE),
    "t_q": ("The same, within the quarters on which the Trader is fitted", ONE),
    "t_later": ("Decades after those quarters, within the window", ONE),
    "w": ("Roubles for a dollar", RUB / USD),
    "pex": ("Dollar price of exports", USD / GOODS),
    "pim": ("Dollar price of imports", USD / GOODS),
    "e_s": ("Rate of export duties", ONE),
    "i_s": ("Rate of import duties", ONE),
    "dty": ("Change in the tax on GDP", ONE),
    "G": ("Public consumption", VOLUME),
    "pG": ("Public consumption in current prices, by which transfers and subsidies go", PAYMENT),
    "Sp": ("Public spending other than consumption, investment and subsidies", PAYMENT),
    "Out": ("Currency that stays abroad, net: capital flight, and income paid there", USD / TIME),
    "vat": ("Change in VAT since the window, as a share of the price of consumption", ONE),
    "lockdown": ("1 in the lockdown of 2020Q2", ONE),
    "cut_off": ("1 when sanctions cut imports most, in 2022Q2, and fading after it", ONE),
    "embargo": ("1 under the embargoes on exports, from 2022Q2", ONE),
    "Df": ("Deposits of non-residents", RUB),
    "r_c": ("The central bank's rate", RATE),
    "zeta": ("Reserve ratio", ONE),
    "beta_l": ("Share of loans repaid", RATE),
    "beta_s": ("Share of deposits repaid", RATE),
}
_PRICES = {
    "p_y": ("Price of GDP", PRICE),
    "p_u": ("Price of the domestic product", PRICE),
    "p_c": ("Price of consumption", PRICE),
    "p_j": ("Price of investment", PRICE),
    "p_e": ("Price of exports at home", PRICE),
    "p_i": ("Price of imports at home", PRICE),
    "s": ("Wage", PAYMENT / PEOPLE),
    "r_l": ("Interest rate on loans", RATE),
    "r_s": ("Interest rate on deposits", RATE),
    "N_n": ("Current accounts on offer to the bank", RUB),
    "Inc": ("Households' income beside wages", PAYMENT),
    "BudInc": ("Budget revenue", PAYMENT),
}


@dataclass
class Equilibrium(Economy):
    as_printed: bool = False
    """The paper's form, with no long-lived capital, budget, outflows or dated shocks."""


def is_as_printed(x: Economy) -> bool:
    return isinstance(x, Equilibrium) and x.as_printed


def added(x: Economy, name: str, meaning: str, value: float, spread: float, bounds: tuple[float, float]) -> sp.Expr:
    """A parameter of something that the paper's form lacks."""
    return sp.S.Zero if is_as_printed(x) else x.parameter(name, meaning, value, spread, bounds)


def declare(x: Economy) -> None:
    for name, (meaning, dimension) in _EXOGENOUS.items():
        x.exogenous(name, meaning, dimension)
    markets = x.interaction("Prices and signals")
    for name, (meaning, dimension) in _PRICES.items():
        markets.sets(name, meaning, dimension)
    for tag, firm in (("p", "producer"), ("b", "bank")):
        markets.sets(f"U_{tag}", f"Dividends that the owner asks of the {firm}", PAYMENT)
        markets.sets(f"ret_{tag}", f"Return that the {firm} reports", RATE)
        markets.sets(f"f_{tag}", f"Other gains in the {firm}'s capital", PAYMENT)
    markets.sets("Z_q", "The trader's profit, as the owner receives it", PAYMENT)
    x.parameter("sigma", "Share of loans written off", 0.003)
    x.parameter("ty", "Tax on GDP (6.54)", value=0.344, spread=0.05, bounds=(0.15, 0.5))
    x.parameter("te", "VAT refunded on exports (6.54)", 0.17)
    x.parameter("ti", "Tax on imports (6.54)", 0.183)
    x.parameter("jg", "Public investment over public consumption", 0.2)
    x.parameter("sp", "Subsidies over public consumption", 0.2)
    if is_as_printed(x):
        x.parameter("tr", "Transfers over public consumption", value=0.35, spread=0.3, bounds=(0, 2))


def transfers(x: Economy) -> sp.Expr:
    return x["tr"] * x["pG"] if is_as_printed(x) else x["Sp"]


def rule(
    x: Economy, tag: str, what: str, scale: sp.Expr, b: tuple[float, float], a: float, extra: sp.Expr = sp.S.Zero
) -> Relaxation:
    """slack = (b − a·dual)·scale + extra (§6.3.2). `b` is a prior value and spread."""
    level, level_spread = b
    bounds = (a / _LEAST_RESPONSE_DIVISOR, _MOST_RESPONSE_FACTOR * a)
    return Relaxation(
        x.parameter(f"a_{tag}", f"Response of {what} to its dual", value=a, spread=a, bounds=bounds),
        x.parameter(f"b_{tag}", f"Level of {what}", value=level, spread=level_spread),
        scale,
        extra,
        softness=0.0 if is_as_printed(x) else SOFTNESS,
    )


def demand(
    x: Economy,
    *,
    tag: str,
    what: str,
    scale: sp.Expr,
    level: float,
    level_spread: float,
    response: float,
    extra: sp.Expr = sp.S.Zero,
) -> Relaxation:
    """`rule`, with a word for each number: the priors of its level, and of its response to the dual."""
    return rule(x, tag, what, scale, (level, level_spread), response, extra)
