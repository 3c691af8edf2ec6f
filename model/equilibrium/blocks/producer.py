"""Producer (§6.2): makes GDP from labour and capital, borrows, and pays what its owner asks."""

import sympy as sp

from model.equilibrium.blocks.common import LOANS, MONEY, added, demand, is_as_printed
from model.kit.declaring.economy import Agent, Asset, Economy
from model.kit.declaring.symbols import GOODS, PEOPLE
from model.kit.deriving.transform import Relaxation


def taxes(x: Economy) -> sp.Expr:
    """(6.8): the tax on GDP, and the social tax on wages."""
    gdp = x["p_y"] * x["Y"]
    wages = x["s"] * x["R"]
    return (x["ty"] + x["dty"]) * gdp + x["tes"] * wages


def declare(x: Economy) -> dict[str, Relaxation]:
    firm = x.agent("Producer")
    M = firm.stock("M", "Effective capital")
    J = firm.plan("J", "Gross capital formation")
    L = firm.stock("L", "Loans")
    K = firm.plan("K", "New loans")
    N = firm.stock("N", "Current accounts")
    Z = firm.plan("Z", "The producer's dividends")
    Y = firm.plan("Y", "GDP")
    R = firm.plan("R", "Labour hired", PEOPLE)
    p_y, p_j, beta_l, sigma = (x[name] for name in ("p_y", "p_j", "beta_l", "sigma"))
    kappa = x.parameter("kappa", "Disposal of effective capital", value=4.3, spread=2, bounds=(0.5, 10))
    A = kappa * x.parameter(
        "A", "Output of a steady unit of investment: the paper's A over κ", value=0.8, spread=0.3, bounds=(0.1, 1.5)
    )
    B = x.parameter("B", "Output of labour over the trend of GDP", value=0.82, spread=0.1, bounds=(0.5, 1))
    idle = added(x, "idle", "Share of labour that the lockdown stops", value=0, spread=0.1, bounds=(-0.1, 0.3))
    hit = added(x, "hit", "Loss of productivity when sanctions cut imports", value=0, spread=0.1, bounds=(-0.1, 0.3))
    b = x.parameter("b", "Growth of labour productivity over its trend, a decade", value=0, spread=0.1)
    x.parameter("tes", "Social tax", 0.046)
    tau_j = _account_ratio(x, "tau_j", against="investment", value=0.06, spread=0.3)
    tau_t = _account_ratio(x, "tau_t", against="taxes", value=0.2, spread=0.2)
    tau_l = _account_ratio(x, "tau_l", against="loans", value=0.1, spread=0.1)

    lasting, its_worth = _lasting_capital(x, firm)
    dated_losses = idle * x["lockdown"] + hit * x["cut_off"]
    over_its_trend = sp.exp(b * x["t"] - dated_losses)
    labour = B * x["y_s"] * R * over_its_trend
    firm.equation("production", Y, A * M + lasting + labour)  # (6.1)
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
    accounts_needed = tau_j * invested + tau_t * taxes(x) + tau_l * L
    firm.constraint("accounts", N, accounts_needed)  # (6.5)
    firm.constraint("borrowing", K)
    firm.constraint("investing", p_j * J)
    firm.maximise_price(Z, x["U_p"], "producer's money")  # (6.9)

    investing = demand(x, tag="j", what="investment", scale=p_j * Y, level=0.22, level_spread=0.1, response=1)
    # A unit of investment costs 1 and earns this after tax. The rule is centred there, so its level is a share of GDP.
    usual_worth = (1 - x["ty"]) * (A / kappa + its_worth)
    usual_dual = 1 - usual_worth
    renewed = x.parameter("c_k", "Share of repayments that is borrowed again", value=0.7, spread=0.3, bounds=(0, 0.95))
    return {
        "accounts": demand(
            x, tag="n", what="spare current accounts", scale=p_y * Y, level=0.1, level_spread=0.2, response=0.3
        ),
        "borrowing": demand(
            x,
            tag="k",
            what="demand for loans",
            scale=p_y * Y,
            level=0.08,
            level_spread=0.1,
            response=0.3,
            extra=renewed * beta_l * L,
        ),
        "investing": investing._replace(b=investing.b + investing.a * usual_dual),
    }


def _account_ratio(x: Economy, name: str, against: str, value: float, spread: float) -> sp.Symbol:
    return x.parameter(name, f"Current account held against {against}", value, spread, bounds=(value / 2, 2))


def _lasting_capital(x: Economy, firm: Agent) -> tuple[sp.Expr, sp.Expr]:
    """Its output, and what a unit of it is usually worth before tax.

    The paper's capital wears out within a quarter, so it is worth less than the loans and leaves the owner nothing.
    """
    if is_as_printed(x):
        return sp.S.Zero, sp.S.Zero
    F = firm.stock("M_long", "Buildings and machines")
    wear = x.parameter("wear", "Share of them that wears out", value=0.025)
    usual_return = x.parameter("usual_return", "The usual real return on them", value=0.015)
    A_f = x.parameter("A_f", "Output of a unit of them", value=0.023, spread=0.01, bounds=(0.008, 0.05))
    firm.balance("buildings", Asset("buildings", GOODS), F, sources={"built": x["J"], "worn": -wear * F})
    return A_f * F, A_f / (wear + usual_return)
