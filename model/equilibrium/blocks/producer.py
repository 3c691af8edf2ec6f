"""Producer (§6.2): makes GDP from labour and short-lived capital, borrows, and pays what its owner asks."""

import sympy as sp

from model.equilibrium.blocks.common import LOANS, MONEY, rule
from model.kit.declaring.economy import Asset, Economy
from model.kit.declaring.symbols import GOODS, PEOPLE
from model.kit.deriving.transform import Relaxation


def taxes(x: Economy) -> sp.Expr:
    return (x["ty"] + x["dty"]) * x["p_y"] * x["Y"] + x["tes"] * x["s"] * x["R"]  # (6.8)


def declare(x: Economy) -> dict[str, Relaxation]:
    firm = x.agent("Producer")
    M, J = firm.stock("M", "Effective capital"), firm.plan("J", "Gross capital formation")
    L, K = firm.stock("L", "Loans"), firm.plan("K", "New loans")
    N, Z = firm.stock("N", "Current accounts"), firm.plan("Z", "The producer's dividends")
    Y, R = firm.plan("Y", "GDP"), firm.plan("R", "Labour hired", PEOPLE)
    p_y, p_j, beta_l, sigma = x["p_y"], x["p_j"], x["beta_l"], x["sigma"]
    kappa = x.parameter("kappa", "Disposal of effective capital", 4.3, 2, (0.5, 10))
    A = kappa * x.parameter("A", "Output of a steady unit of investment: the paper's A over κ", 0.8, 0.3, (0.1, 1.5))
    B = x.parameter("B", "Output of labour over the trend of GDP", 0.82, 0.1, (0.5, 1))
    b = x.parameter("b", "Growth of labour productivity over its trend, a decade", 0, 0.1)
    x.parameter("tes", "Social tax", 0.046)
    tau_j, tau_t, tau_l = (
        x.parameter(f"tau_{tag}", f"Current account held against {what}", value, spread, (value / 2, 2))
        for tag, what, value, spread in (
            ("j", "investment", 0.06, 0.3),
            ("t", "taxes", 0.2, 0.2),
            ("l", "loans", 0.1, 0.1),
        )
    )

    firm.equation("production", Y, A * M + B * x["y_s"] * R * sp.exp(b * x["t"]))  # (6.1)
    firm.balance("capital", Asset("fixed capital", GOODS), M, sources={"built": J, "worn": -kappa * M})  # (6.2)
    firm.balance("debt", LOANS, -L, {"new": -K, "repaid": beta_l * L, "written off": sigma * L})  # (6.4)
    invested = p_j * (J - x["jg"] * x["G"])  # (6.3)
    payments = {
        "GDP": p_y * Y,
        "wages": -x["s"] * R,
        "investment": -invested,
        "new loans": K,
        "repayments with interest": -(beta_l + x["r_l"]) * L,
        "taxes": -taxes(x),
        "subsidies": x["sp"] * x["pG"],
        "dividends": -Z,
    }
    firm.balance("producer's money", MONEY, N, payments)  # (6.7)
    firm.constraint("accounts", N, tau_j * invested + tau_t * taxes(x) + tau_l * L)  # (6.5)
    firm.constraint("borrowing", K)
    firm.constraint("investing", p_j * J)
    firm.maximise_price(Z, x["U_p"], "producer's money")  # (6.9)

    investing = rule(x, "j", "investment", p_j * Y, (0.22, 0.1), 1)
    usual_dual = 1 - (1 - x["ty"]) * A / kappa
    renewed = x.parameter("c_k", "Share of repayments that is borrowed again", 0.7, 0.3, (0, 0.95))
    return {
        "accounts": rule(x, "n", "spare current accounts", p_y * Y, (0.1, 0.2), 0.3),
        "borrowing": rule(x, "k", "demand for loans", p_y * Y, (0.08, 0.1), 0.3, renewed * beta_l * L),
        "investing": investing._replace(b=investing.b + investing.a * usual_dual),
    }
