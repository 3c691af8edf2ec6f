"""The producer's variables from the adjusted series. `docs/producer.md` gives the reason for each proxy."""

import numpy as np
import pandas as pd

from model.bank.inputs import repayment_share
from model.bank.names import INSTRUMENTS
from model.carrying import gather_to, newest_of
from model.data import Data, MissingDataError, completed, remembered
from model.quarterly import held, nearest_known

FEWEST_QUARTERS = 10
CORE = {
    "Y": "gdp_real_sa",
    "p_y": "gdp_deflator_sa",
    "J": "fixed_investment_real_sa",
    "R": "employed_q_sa",
    "idle": "unemployed_q_sa",
    "wage": "wage_q_sa",
    "compensation": "compensation_extended_sa",
    "L": "loans_firms_rub_q",
    "vL": "loans_firms_usd_q",
    "N": "m2_accounts_firms_extended_q_sa",
    "w": "usd_rub_q",
}
HUMAN_DEPRECIATION = 0.02
"""A quarter."""
TRAINING_SHARE = 0.1
"""Paid training over paid work: about what pay exceeded the wage bill by in 2010–2013."""
INVENTORIES_TO_OUTPUT = 1.0
# Per cent a year, where nothing is published.
_DEPRECIATION, _PROPERTY_TAX, _LOAN_RATE, _DOLLAR_LOAN_RATE = 3.5, 0.8, 10.0, 5.5
# A year's real growth of book values beyond this is a revaluation.
_REVALUATION = 0.15
_TAXES = {"vat": 0.06, "profit_tax": 0.04, "social_contributions": 0.19}


@remembered
def producer_table(data: Data) -> pd.DataFrame:
    """A column for each variable, with rates as shares a quarter. The money balance closes on these figures."""
    core = gather_to(data, CORE, FEWEST_QUARTERS, last=newest_of(data, [CORE["Y"]]))
    quarters = core.index
    x = {name: core[name] for name in core}
    x["p_y"], x["w_r"], x["Rmax"] = x["p_y"] / 100, 3 * x.pop("wage") / 1000, x["R"] + x.pop("idle")
    relative = (
        completed(data, "fixed_investment_deflator_sa") / data["gdp_deflator_sa"]
        if "fixed_investment_deflator_sa" in data
        else None
    )
    x["p_j"] = x["p_y"] * (1 if relative is None else nearest_known(relative.dropna(), quarters))

    output, wage_bill = x["p_y"] * x["Y"], x["w_r"] * x["R"]
    shares = {tax: _effective_rate(data, tax, usual, quarters) for tax, usual in _TAXES.items()}
    # Compensation includes the contributions, which the model adds on top of pay.
    x["W"] = x.pop("compensation") - shares["social_contributions"] * wage_bill
    x["tau_y"], x["tau_r"] = shares["vat"], shares["social_contributions"] * wage_bill / x["W"]
    # Pay above the wage bill turns negative after 2019, so it cannot measure training.
    x["Jh"] = TRAINING_SHARE * x["R"]
    x["w_r"] = x["W"] / (x["R"] + x["Jh"])
    x["delta_h"] = pd.Series(HUMAN_DEPRECIATION, quarters)
    x["H"] = (x["Jh"] / x["Rmax"]).ewm(alpha=HUMAN_DEPRECIATION, adjust=False).mean() / HUMAN_DEPRECIATION

    x["M"] = _fixed_assets(data, x["p_j"])
    x["delta_m"] = held(data, "depreciation_rate", quarters, _DEPRECIATION) / 400
    x["Jm"] = (x["M"].diff() + x["delta_m"] * x["M"].shift()).bfill()
    x["Ju"], x["tau_m"] = x["J"] - x["Jm"], pd.Series(_PROPERTY_TAX / 400, quarters)
    stockbuilding = _stockbuilding(data, quarters) / x["p_y"]
    x["Z"], x["Yp"] = INVENTORIES_TO_OUTPUT * x["Y"].iloc[0] + stockbuilding.cumsum(), x["Y"] - stockbuilding

    gross = output - (1 + x["tau_r"]) * x["W"] - x["tau_y"] * output - x["tau_m"] * x["p_j"] * x["M"]
    x["Pr"] = gross - shares["profit_tax"] * output
    x["tau_pr"] = gross / x["Pr"] - 1
    x["r_l"] = held(data, "loan_rate_firms_rub_q", quarters, _LOAN_RATE) / 400
    x["r_vl"] = pd.Series(_DOLLAR_LOAN_RATE / 400, quarters)
    for it in INSTRUMENTS:
        if it.lent and it.sector == "firms":
            monthly = repayment_share(data, it, quarters.asfreq("M", "end"))
            x["beta_vl" if it.foreign else "beta_l"] = (1 - (1 - monthly) ** 3).set_axis(quarters)

    table = pd.DataFrame(x)
    before = table.shift()
    borrowed = table.L.diff() - table.r_l * before.L + table.w * (table.vL.diff() - table.r_vl * before.vL)
    spent = table.p_j * (table.J + table.tau_m * before.M) + (1 + table.tau_r) * table.W + (1 + table.tau_pr) * table.Pr
    table["OC"] = (1 - table.tau_y) * table.p_y * table.Yp + borrowed - spent - table.N.diff()
    first = table.iloc[0]
    table = table.assign(Y0=first.Y, J0=first.Ju, M0=first.M, H0=first.H, R0=first.R)
    return table.join(before[["M", "H", "L", "vL"]].bfill().add_suffix("_before"))


def _effective_rate(data: Data, tax: str, usual: float, quarters: pd.PeriodIndex) -> pd.Series:
    """The timing-adjusted rate, as a mean of the last four quarters to take out its season."""
    if f"{tax}_rate_accrued" not in data:
        return pd.Series(usual, quarters)
    rate = data[f"{tax}_rate_accrued"]
    if tax == "vat" and "federal_vat_rate_accrued" in data:
        rate = rate.combine_first(data["federal_vat_rate_accrued"])
    return nearest_known(rate.rolling(4).mean().dropna() / 100, quarters).fillna(usual)


def _fixed_assets(data: Data, price: pd.Series) -> pd.Series:
    """The first residual book value at that time's prices, grown by a volume index. The last growth rate goes on."""
    if "fixed_assets_net_q" not in data:
        raise MissingDataError("the warehouse has no fixed_assets_net_q")
    book = (data["fixed_assets_net_q"] / price).dropna()
    if book.empty:
        raise MissingDataError("fixed_assets_net_q shares no quarter with the other inputs")
    if "capital_stock_real" in data:
        yearly = np.log(data["capital_stock_real"]).diff().dropna()
        growth = yearly.reindex(price.index.asfreq("Y")).set_axis(price.index).fillna(yearly.iloc[-1]) / 4
    else:
        yearly = np.log(book).diff(4)
        growth = yearly.where(yearly.abs() < _REVALUATION).expanding().mean().reindex(price.index).ffill().fillna(0) / 4
    index = np.exp(growth.cumsum())
    return index * book.iloc[0] / index[book.index[0]]


def _stockbuilding(data: Data, quarters: pd.PeriodIndex) -> pd.Series:
    """The mean of the last four quarters, since a series that changes sign has no multiplicative season."""
    if "inventories_nominal" not in data:
        return pd.Series(0.0, quarters)
    return completed(data, "inventories_nominal").rolling(4).mean().reindex(quarters).fillna(0)
