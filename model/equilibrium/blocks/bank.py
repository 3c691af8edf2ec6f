"""Bank (§6.3): turns deposits and current accounts into loans, within its liquidity, capital and funding limits."""

from model.equilibrium.blocks.common import AT_CENTRAL_BANK, CURRENCY, DEPOSITS, LOANS, MONEY, demand
from model.kit.declaring.economy import Economy
from model.kit.deriving.transform import Relaxation

BINDING, SLACK = ("accounts taken",), ("deposits taken",)


def declare(x: Economy) -> dict[str, Relaxation]:
    bank = x.agent("Bank")
    L = bank.stock("L_B", "Loans made")
    K = bank.plan("K_B", "New loans made")
    S = bank.stock("S_B", "Deposits taken")
    V = bank.plan("V_B", "New deposits taken")
    Lc = bank.stock("Lc", "Net deposits at the central bank")
    dLc = bank.plan("dLc", "New deposits there")
    Qw = bank.stock("Qw", "The bank's foreign assets")
    dQ = bank.plan("dQ", "Currency bought by the bank")
    A = bank.stock("A_B", "Correspondent accounts and reserves")
    N = bank.stock("N_B", "Current accounts taken")
    Z = bank.plan("Z_B", "The bank's dividends")
    w, beta_l, beta_s = (x[name] for name in ("w", "beta_l", "beta_s"))
    tau = x.parameter("tau", "Liquidity held against deposits falling due", value=0.05, spread=0.05, bounds=(0, 0.3))
    m = x.parameter(
        "m", "Liquidity held against current accounts, net of liquid assets", value=0.05, spread=0.05, bounds=(0, 0.3)
    )
    chi = x.parameter("chi", "Capital required against loans", 0.1)

    bank.balance("loans made", LOANS, L, {"new": K, "repaid": -beta_l * L, "written off": -x["sigma"] * L})  # (6.20)
    bank.balance("deposits owed", DEPOSITS, -S, {"new": -V, "repaid": beta_s * S})  # (6.23)
    bank.balance("lent to the central bank", AT_CENTRAL_BANK, Lc, {"new": dLc})  # (6.26)
    bank.balance("bank's currency", CURRENCY, Qw, {"bought": dQ})
    payments = {
        "new loans": -K,
        "repayments with interest": (beta_l + x["r_l"]) * L,
        "new deposits": V,
        "deposits repaid with interest": -(beta_s + x["r_s"]) * S,
        "deposits at the central bank": -dLc,
        "interest on them": x["r_c"] * Lc,
        "currency": -w * dQ,
        "dividends": -Z,
    }
    bank.balance("bank's money", MONEY, A - N, payments)

    liabilities = S + N
    reserves = x["zeta"] * liabilities  # (6.27)
    own_capital = A + w * Qw + L + Lc - liabilities
    liquidity_needed = tau * beta_s * S + m * (N - Lc - w * Qw)
    bank.constraint("lending", K)
    bank.constraint("deposits taken", V)
    bank.constraint("accounts taken", x["N_n"], N)  # (6.24)
    bank.constraint("foreign assets", w * Qw)
    bank.constraint("sufficiency", own_capital, chi * L)  # (6.28)
    bank.constraint("liquidity", A - reserves, liquidity_needed)  # (6.29)
    bank.constraint("funding", liabilities, L + Lc + reserves)  # (6.30)
    bank.maximise_price(Z, x["U_b"], "bank's money")  # (6.31)

    renewed = x.parameter("c_l", "Share of repayments that is lent again", value=0.8, spread=0.1, bounds=(0, 1))
    return {
        "lending": demand(
            x,
            tag="l",
            what="supply of loans",
            scale=liabilities,
            level=0.05,
            level_spread=0.05,
            response=5,
            extra=renewed * beta_l * L,
        ),
        "foreign assets": demand(
            x, tag="q", what="foreign assets", scale=liabilities, level=0.2, level_spread=0.1, response=0.3
        ),
        "sufficiency": demand(
            x, tag="s", what="spare capital", scale=liabilities, level=0.05, level_spread=0.1, response=2
        ),
        "liquidity": demand(
            x, tag="a", what="spare liquidity", scale=liabilities, level=0.04, level_spread=0.05, response=0.5
        ),
        "funding": demand(
            x, tag="e", what="spare funding", scale=liabilities, level=0.15, level_spread=0.2, response=10
        ),
    }
