"""Household (§6.4): works the hours on offer, and smooths its use of a stock of consumer goods."""

from model.equilibrium.blocks.common import DEPOSITS, MONEY, rule
from model.kit.declaring.economy import Asset, Economy
from model.kit.declaring.symbols import GOODS
from model.kit.deriving.transform import Relaxation


def declare(x: Economy) -> dict[str, Relaxation]:
    household = x.agent("Household")
    Q, C = household.stock("Q", "Stock of consumer goods"), household.plan("C", "Households' purchases")
    S, V = household.stock("S", "Households' deposits"), household.plan("V", "Their new deposits")
    A, CC = household.stock("A_H", "Cash"), household.plan("CC", "Consumption of the stock")
    beta_s = x["beta_s"]
    mu = x.parameter("mu", "Share of the stock consumed", 3, 2, (0.5, 20))
    eta = x.parameter("eta", "Aversion to uneven consumption", 1.5, 1, (0.2, 10))
    Delta = x.parameter("Delta", "Households' discount rate", -0.01, 0.02, (-0.1, 0.1))

    household.balance("goods", Asset("consumer goods", GOODS), Q, sources={"bought": C, "consumed": -CC})
    household.equation("use", CC, mu * Q)
    household.balance("savings", DEPOSITS, S, {"new": V, "repaid": -beta_s * S})
    wages, transfers = x["s"] * x["R_s"], x["tr"] * x["pG"]  # (6.37)
    payments = {
        "wages": wages,
        "transfers": transfers,
        "consumption": -x["p_c"] * C,
        "new deposits": -V,
        "deposits repaid with interest": (beta_s + x["r_s"]) * S,
    }
    household.balance("household's money", MONEY, A, payments)  # (6.38)
    household.constraint("cash", A)
    household.constraint("saving", V)
    unit = x.parameter("unit", "A unit of consumption", 1)
    household.maximise((CC / unit) ** (1 - eta) / (1 - eta), Delta, "household's money")

    # Interest is added to the deposit. If it were spent, dearer money would raise demand.
    renewed = x.parameter("c_v", "Share of repaid deposits that is saved again", 0.85, 0.2, (0, 0.97))
    return {
        "cash": rule(x, "h", "cash", wages + transfers, (0.6, 0.3), 0.3),
        "saving": rule(x, "v", "saving", wages + transfers, (0.12, 0.15), 0.5, (renewed * beta_s + x["r_s"]) * S),
    }
