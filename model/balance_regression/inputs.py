"""The model's variables from the adjusted series, and the paths of the exogenous ones.

Columns have the paper's names, which `names.py` lists. Money is in bn RUB a quarter, people are in millions, and rates
are shares of 1.
"""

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
    "vat": "vat_extended_sa",
    "income_tax": "income_tax_extended_sa",
    "profit_tax": "profit_tax_extended_sa",
    "OIL": "brent_q",
    "RTS": "rts_index_q",
}
"""All that the model requires. Those in lower case are no variables of it, and only go to make some."""
CARRIED = {name: series_id for name, series_id in SERIES.items() if name != "RTS"}
"""These are carried on where they end before GDP. Share prices are held, since their forecast is no change anyway."""
TAX_RATES = {"NDSR": "vat_rate", "NDFLR": "income_tax_rate", "NALNAPR": "profit_tax_rate"}
_RAW_MATERIAL = ("idle", "vat", "income_tax", "profit_tax")
_NET_IN_DOLLARS = {"IRRW": "primary_income_usd", "STRRW": "secondary_income_usd"}
"""The balance of payments' net figures, which stand in for income and transfers from abroad."""
_TRENDING = ("PM", "RL", "COS")
_TIME_ZERO = pd.Period("2000Q1")

_Columns = dict[str, pd.Series]


def model_table(data: Data) -> pd.DataFrame:
    """Every variable by quarter, up to the newest of GDP. Each is NaN before its own series begins."""
    quarters = _quarters(data)
    columns = {name: carried(data, series_id, quarters[-1]).reindex(quarters) for name, series_id in SERIES.items()}
    columns["RTS"] = completed(data, SERIES["RTS"]).reindex(quarters).ffill()
    # The deflators are published on 100.
    for deflator in ("PY", "PM"):
        columns[deflator] = columns[deflator] / 100
    columns |= _labour_market(employed=columns["J"], unemployed=columns["idle"])
    columns["T"] = pd.Series(quarters.asi8 - _TIME_ZERO.ordinal, quarters, dtype=float)
    columns |= _population(data, quarters)
    columns |= {name: _optional_flow(data, name, quarters) for name in OPTIONAL_FLOWS}
    # Taxes on production are gross of subsidies.
    columns["TPI"] = _net_production_taxes(data, on_products=columns["NTP"]) + columns["SUPI"]
    columns |= _tax_rates_and_bases(data, columns, quarters)
    return pd.DataFrame(_with_identities(columns)).drop(columns=list(_RAW_MATERIAL))


def _quarters(data: Data) -> pd.PeriodIndex:
    """From the first of GDP to the last to which every input can be carried."""
    # This raises where a series is missing, or where they share too few quarters.
    gather(data, SERIES, FEWEST_QUARTERS)
    newest_gdp = newest_of(data, ["gdp_real_sa", SERIES["Y"]])
    shared = gather_to(data, CARRIED, FEWEST_QUARTERS, last=newest_gdp).index
    if "population_q" not in data:
        raise MissingDataError("the warehouse has no population_q")
    return pd.period_range(data[SERIES["Y"]].index[0], shared[-1])


def _labour_market(employed: pd.Series, unemployed: pd.Series) -> _Columns:
    labour_force = employed + unemployed
    return {"L1": labour_force, "UR": unemployed / labour_force}


def _population(data: Data, quarters: pd.PeriodIndex) -> _Columns:
    """Without a series of those of working age, all count as such."""
    everyone = held(data, "population_q", quarters, otherwise=np.nan)
    of_working_age = held(data, "population_working_age_q", quarters, otherwise=np.nan)
    return {"POP": everyone, "POP1": of_working_age.fillna(everyone)}


def _optional_flow(data: Data, name: str, quarters: pd.PeriodIndex) -> pd.Series:
    """From an analyst's table, else from the balance of payments, else zero. A year's mean takes out its season."""
    own_id, _ = OPTIONAL_FLOWS[name]
    dollar_id = _NET_IN_DOLLARS.get(name)
    if own_id not in data and dollar_id and dollar_id in data and "usd_rub_average_q" in data:
        in_roubles = data[dollar_id] * data["usd_rub_average_q"]
        return in_roubles.rolling(4).mean().reindex(quarters).ffill().fillna(0)
    return held(data, own_id, quarters, otherwise=0).rolling(4, min_periods=1).mean()


def _net_production_taxes(data: Data, on_products: pd.Series) -> pd.Series:
    """Where they are not held, those on products stand for them all."""
    series_id = "net_production_taxes_extended_sa"
    if series_id not in data:
        return on_products
    return data[series_id].reindex(on_products.index).fillna(on_products)


def _tax_rates_and_bases(data: Data, columns: _Columns, quarters: pd.PeriodIndex) -> _Columns:
    """No base of income or profit tax is published, so each is the tax over its statutory rate."""
    in_law = {tax: statutory_rate(tax, quarters, data) / 100 for tax in TAX_RATES.values()}
    value_added = columns["Y"] - columns["NTP"] + columns["SUP"]
    # Exemptions and refunds keep VAT far below its rate times value added. The share collected is its mean so far.
    share_collected = columns["vat"] / in_law["vat_rate"] / value_added
    usual_share = share_collected.expanding().mean().bfill()
    return {
        "NDSR": in_law["vat_rate"] * usual_share,
        "NDFLR": in_law["income_tax_rate"],
        "NALNAPR": in_law["profit_tax_rate"],
        "NDFLB": columns["income_tax"] / in_law["income_tax_rate"],
        "NALNAPB": columns["profit_tax"] / in_law["profit_tax_rate"],
    }


def _with_identities(columns: _Columns) -> _Columns:
    """The remaining variables come from the model's own identities, so that these hold in the data."""
    columns = dict(columns)
    quarter_before = {"CPI": columns["CPI"].shift()}
    for name, computed in identities(columns, quarter_before).items():
        # The stock of unsold output V needs its own past, so it is the sum of its changes V1.
        columns[name] = columns["V1"].cumsum() if name == "V" else computed()
    return columns


def foreseen_inputs(table: pd.DataFrame, periods: pd.PeriodIndex) -> pd.DataFrame:
    """The exogenous variables in `periods`, which follow the table's last quarter.

    Pay, import prices and non-profits' consumption keep their recent trend, and time runs on. The rest stays put.
    """
    quarters_ahead = np.arange(1, len(periods) + 1)
    last = table[list(EXOGENOUS)].iloc[-1]
    paths = pd.DataFrame(last.to_dict(), periods)
    for name in _TRENDING:
        growth_a_quarter = trend(table[name]).iloc[-1]
        paths[name] *= np.exp(growth_a_quarter * quarters_ahead)
    return paths.assign(T=paths["T"] + quarters_ahead)
