"""Household (§6.4): works the hours on offer, and smooths its use of a stock of consumer goods."""

import sympy as sp

from model.equilibrium.blocks.common import DEPOSITS, MONEY, added, demand
from model.kit.declaring.economy import Asset, Economy
from model.kit.declaring.symbols import GOODS
from model.kit.deriving.transform import Relaxation


def declare(x: Economy) -> dict[str, Relaxation]:
    household = x.agent("Household")
    Q = household.stock("Q", "Stock of consumer goods")
    C = household.plan("C", "Households' purchases")
    S = household.stock("S", "Households' deposits")
    V = household.plan("V", "Their new deposits")
    A = household.stock("A_H", "Cash")
    CC = household.plan("CC", "Consumption of the stock")
    beta_s = x["beta_s"]
    mu = x.parameter("mu", "Share of the stock consumed", value=3, spread=2, bounds=(0.5, 20))
    eta = x.parameter("eta", "Aversion to uneven consumption", value=1.5, spread=1, bounds=(0.2, 10))
    Delta = x.parameter("Delta", "Households' discount rate", value=-0.01, spread=0.02, bounds=(-0.1, 0.1))

    household.balance("goods", Asset("consumer goods", GOODS), Q, sources={"bought": C, "consumed": -CC})
    household.equation("use", CC, mu * Q)
    household.balance("savings", DEPOSITS, S, {"new": V, "repaid": -beta_s * S})
    wages = x["s"] * x["R_s"]  # (6.37)
    payments = {
        "wages": wages,
        "transfers and income from property": x["Inc"],
        "consumption": -x["p_c"] * C,
        "new deposits": -V,
        "deposits repaid with interest": (beta_s + x["r_s"]) * S,
    }
    household.balance("household's money", MONEY, A, payments)  # (6.38)
    household.constraint("cash", A)
    household.constraint("saving", V)
    unit = x.parameter("unit", "A unit of consumption", 1)
    shut = added(x, "shut", "Share of consumption that the lockdown stops", value=0, spread=0.2, bounds=(-0.1, 0.5))
    utility = (CC / unit) ** (1 - eta) / (1 - eta)
    # With the same marginal utility, consumption is then lower by `shut`, in logs.
    taste = sp.exp(-eta * shut * x["lockdown"])
    household.maximise(utility * taste, Delta, "household's money")

    income = wages + x["Inc"]
    # Interest is added to the deposit. If it were spent, dearer money would raise demand.
    renewed = x.parameter(
        "c_v", "Share of repaid deposits that is saved again", value=0.85, spread=0.2, bounds=(0, 0.97)
    )
    return {
        "cash": demand(x, tag="h", what="cash", scale=income, level=0.6, level_spread=0.3, response=0.3),
        "saving": demand(
            x,
            tag="v",
            what="saving",
            scale=income,
            level=0.12,
            level_spread=0.15,
            response=0.5,
            extra=(renewed * beta_s + x["r_s"]) * S,
        ),
    }
