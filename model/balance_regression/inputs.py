"""The model's variables from the adjusted series, and the paths of the exogenous ones."""

import numpy as np
import pandas as pd

from model.balance_regression.identities import identities
from model.balance_regression.names import EXOGENOUS, OPTIONAL_FLOWS
from model.carrying import carried, gather_to, newest_of
from model.data import Data, MissingDataError, completed, gather
from model.quarterly import held, statutory_rate, trend

FEWEST_QUARTERS = 20
# Published series, whose adjusted values these variables are.
ACCOUNTS = {
    "Y": "gdp_nominal",
    "PY": "gdp_deflator",
    "COH": "household_consumption_nominal",
    "COG": "government_consumption_nominal",
    "GA": "fixed_investment_nominal",
    "GAK": "capital_formation_nominal",
    "EX2": "exports_nominal",
    "IM": "imports_nominal",
}
SERIES = {
    **{name: f"{series_id}_sa" for name, series_id in ACCOUNTS.items()},
    "PM": "imports_deflator_sa",
    "COS": "npish_consumption_nominal_sa",
    "CPI": "cpi_q_sa",
    "M2": "m2_q_sa",
    "I": "capital_investment_extended_sa",
    "J": "employed_q_sa",
    "idle": "unemployed_q_sa",
    "RL": "compensation_extended_sa",
    "NTP": "net_product_taxes_extended_sa",
    **{tax: f"{tax}_extended_sa" for tax in ("vat", "income_tax", "profit_tax")},
    "OIL": "brent_q",
    "RTS": "rts_index_q",
}
CARRIED = {name: series_id for name, series_id in SERIES.items() if name != "RTS"}
TAX_RATES = {"NDSR": "vat_rate", "NDFLR": "income_tax_rate", "NALNAPR": "profit_tax_rate"}
_TRENDING = ("PM", "RL", "COS")


def model_table(data: Data) -> pd.DataFrame:
    """Up to the newest quarter of GDP. Before the shortest series begins, the others keep their values."""
    gather(data, SERIES, FEWEST_QUARTERS)
    last = gather_to(data, CARRIED, FEWEST_QUARTERS, last=newest_of(data, ["gdp_real_sa", SERIES["Y"]])).index[-1]
    if "population_q" not in data:
        raise MissingDataError("the warehouse has no population_q")
    quarters = pd.period_range(data[SERIES["Y"]].index[0], last)
    x = {name: carried(data, series_id, last).reindex(quarters) for name, series_id in SERIES.items()}
    # Share prices are an input, whose forecast is no change in any case.
    x["RTS"] = completed(data, SERIES["RTS"]).reindex(quarters).ffill()
    x["PY"], x["PM"], x["L1"] = x["PY"] / 100, x["PM"] / 100, x["J"] + x["idle"]
    x["UR"], x["T"] = x.pop("idle") / x["L1"], pd.Series(quarters.asi8 - pd.Period("2000Q1").ordinal, quarters, float)
    x["POP"] = held(data, "population_q", quarters, np.nan)
    x["POP1"] = held(data, "population_working_age_q", quarters, np.nan).fillna(x["POP"])
    for name, (series_id, _) in OPTIONAL_FLOWS.items():
        x[name] = held(data, series_id, quarters, 0).rolling(4, min_periods=1).mean()
    for name, series_id in (("IRRW", "primary_income_usd"), ("STRRW", "secondary_income_usd")):
        if OPTIONAL_FLOWS[name][0] not in data and series_id in data and "usd_rub_average_q" in data:
            net = (data[series_id] * data["usd_rub_average_q"]).rolling(4).mean()
            x[name] = net.reindex(quarters).ffill().fillna(0)
    x["TPI"] = _net_production_taxes(data, x["NTP"]) + x["SUPI"]
    x |= {name: statutory_rate(tax, quarters, data) / 100 for name, tax in TAX_RATES.items()}
    x["NDFLB"], x["NALNAPB"] = x.pop("income_tax") / x["NDFLR"], x.pop("profit_tax") / x["NALNAPR"]
    # Exemptions and refunds keep VAT far below its rate times value added. The shortfall is its mean so far.
    x["NDSR"] *= (x.pop("vat") / x["NDSR"] / (x["Y"] - x["NTP"] + x["SUP"])).expanding().mean().bfill()
    for name, value in identities(x, {"CPI": x["CPI"].shift()}).items():
        x[name] = x["V1"].cumsum() if name == "V" else value()
    return pd.DataFrame(x)


def _net_production_taxes(data: Data, on_products: pd.Series) -> pd.Series:
    series_id = "net_production_taxes_extended_sa"
    return data[series_id].reindex(on_products.index).fillna(on_products) if series_id in data else on_products


def foreseen_inputs(table: pd.DataFrame, periods: pd.PeriodIndex) -> pd.DataFrame:
    """Pay, import prices and non-profits' consumption keep their recent trend. The rest stays where it is."""
    ahead = np.arange(1, len(periods) + 1)
    paths = pd.DataFrame(table[list(EXOGENOUS)].iloc[-1].to_dict(), periods)
    for name in _TRENDING:
        paths[name] *= np.exp(trend(table[name]).iloc[-1] * ahead)
    return paths.assign(T=paths["T"] + ahead)
