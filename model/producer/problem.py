"""The producer's problem: Pilnik and Radionov (2021), §2. `inputs` gives the units."""

from sympy import log

from model.kit.declaring.economy import Asset, Economy
from model.kit.declaring.symbols import GOODS, ONE, PEOPLE, RUB, TIME, USD

MONEY = Asset("money", RUB)


def declare() -> Economy:
    x = Economy("The producer")
    firm = x.agent("Producer")
    M = firm.stock("M", "Fixed assets", GOODS)
    Jm = firm.plan("Jm", "Investment in building fixed assets")
    H = firm.stock("H", "Human capital of a member of the labour force", TIME)
    Jh = firm.plan("Jh", "Investment in it")
    Z = firm.stock("Z", "Inventories")
    Yp = firm.plan("Yp", "Sales")
    L = firm.stock("L", "Rouble loans")
    K = firm.plan("K", "New rouble loans")
    vL = firm.stock("vL", "Dollar loans")
    vK = firm.plan("vK", "New dollar loans")
    N = firm.stock("N", "Current account")
    Pr = firm.plan("Pr", "Profit after tax")
    Y = firm.plan("Y", "Output")
    Ju = firm.plan("Ju", "Investment in maintaining fixed assets", GOODS / TIME)
    R = firm.plan("R", "Employment")

    Rmax = x.exogenous("Rmax", "Labour force", PEOPLE)
    p_y = x.exogenous("p_y", "Price of output")
    p_j = x.exogenous("p_j", "Price of both kinds of investment")
    w_r = x.exogenous("w_r", "Wage, and the price of human capital")
    w = x.exogenous("w", "Roubles for a dollar")
    delta_m = x.exogenous("delta_m", "Depreciation of M")
    delta_h = x.exogenous("delta_h", "Depreciation of H")
    beta_l = x.exogenous("beta_l", "Share of L repaid")
    beta_vl = x.exogenous("beta_vl", "Share of vL repaid")
    r_l = x.exogenous("r_l", "Interest rate on L")
    r_vl = x.exogenous("r_vl", "Interest rate on vL")
    tau_y = x.exogenous("tau_y", "Effective rate of VAT")
    tau_r = x.exogenous("tau_r", "Effective rate of contributions")
    tau_m = x.exogenous("tau_m", "Effective rate of property tax")
    tau_pr = x.exogenous("tau_pr", "Profit tax over Pr")
    OC = x.exogenous("OC", "Other costs")
    Y0, J0, M0, H0, R0 = (x.exogenous(f"{it}0", f"{it} at the start of the sample") for it in "YJMHR")

    A = x.parameter("A", "Log of productivity at the start", 0, spread=0.05)
    alpha = x.parameter("alpha", "Elasticity of output in capital used", 0.35, spread=0.15, bounds=(0.05, 0.6))
    b = x.parameter("b", "Elasticity of the use of capital in maintenance", 0.4, spread=0.2, bounds=(0.05, 0.95))
    beta = x.parameter("beta", "Elasticity of output in labour used", 0.6, spread=0.2, bounds=(0.2, 1))
    a = x.parameter("a", "Elasticity of the use of human capital in employment", 0.7, spread=0.2, bounds=(0.1, 1))
    Delta = x.parameter("Delta", "Owners' discount rate", 0.02, spread=0.02, bounds=(-0.1, 0.3))
    eta = x.parameter("eta", "Owners' aversion to uneven profit", 1.5, spread=1, bounds=(0.02, 20))
    nu_l, nu_vl, nu_m, nu_h = (
        x.parameter(f"nu_{it.name.lower()}", f"Current account held against {it}", 0.03, spread=0.05, bounds=(0, 1))
        for it in (L, vL, M, H)
    )

    firm.balance("M", Asset("fixed assets", GOODS), M, sources={"built": Jm, "worn": -delta_m * M})  # (2.1)
    firm.balance("H", Asset("human capital", TIME), H, sources={"built": Jh / Rmax, "worn": -delta_h * H})  # (2.5)
    firm.balance("Z", Asset("product", GOODS), Z, sources={"made": Y, "sold": -Yp})  # (2.10)
    firm.balance("L", Asset("rouble loans", RUB), L, sources={"new": K, "repaid": -beta_l * L})  # (2.11)
    firm.balance("vL", Asset("dollar loans", USD), vL, sources={"new": vK, "repaid": -beta_vl * vL})  # (2.12)
    capital = b * log(Ju / J0) + (1 - b) * log(M / M0)
    labour = log(H / H0) + a * log(R / R0) + (1 - a) * log(Rmax / R0)
    firm.equation("production", log(Y / Y0), A + alpha * capital + beta * labour)  # (2.9)

    taxes = tau_y * p_y * Yp + tau_r * w_r * (R + Jh) + tau_m * p_j * M + tau_pr * Pr
    borrowed = K + w * vK
    repaid = (beta_l + r_l) * L + w * (beta_vl + r_vl) * vL
    payments = {
        "sales": p_y * Yp,
        "investment": -p_j * (Ju + Jm),
        "wages and training": -w_r * (R + Jh),
        "the four taxes": -taxes,
        "new loans": borrowed,
        "repayments with interest": -repaid,
        "profit paid out": -Pr,
        "other costs": -OC,
    }
    firm.balance("money", MONEY, N, payments)  # (2.14)

    # Each is written in roubles, so that its dual is a pure number.
    labour_cost = (1 + tau_r) * w_r
    needed = nu_l * L + nu_vl * w * vL + nu_m * p_j * M + nu_h * labour_cost * Rmax * H
    firm.constraint("liquidity", N, needed)  # (2.13)
    for plan, price in ((Jm, p_j), (Jh, labour_cost), (K, ONE), (vK, w), (Z, (1 - tau_y) * p_y)):
        firm.constraint(f"{plan} ≥ 0", price * plan)
    unit = x.parameter("unit", "A unit of real profit", 1)
    real_profit = Pr / p_y / unit
    firm.maximise(real_profit ** (1 - eta) / (1 - eta), Delta, money="money")  # (2.16)

    x.interaction("Product markets").counterpart(MONEY, {"net purchases": p_j * (Ju + Jm) - p_y * Yp + OC})
    banks = x.interaction("Banks")
    banks.counterpart(MONEY, {"loans": repaid - borrowed})
    banks.equation("spare funds", banks.sets("N_spare", "Current account beyond what liquidity needs"), N - needed)
    x.interaction("State").counterpart(MONEY, {"taxes": taxes})
    households = x.interaction("Households")
    households.counterpart(MONEY, {"incomes": w_r * (R + Jh) + Pr})
    households.equation("pay", households.sets("W", "Pay of employees"), w_r * (R + Jh))
    households.equation("investment", households.sets("J", "Fixed capital formation"), Ju + Jm)  # (2.3)
    return x
