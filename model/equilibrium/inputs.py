"""The model's inputs and observables by quarter. `docs/equilibrium.md` gives the reason for each proxy.

Columns have the model's symbols. Money is in bn RUB, flows and interest rates are for a quarter, prices are indices on
100, and ratios are shares of 1. `window.py` puts them in the model's own units.
"""

import numpy as np
import pandas as pd

from model.bank.inputs import repayment_share
from model.bank.names import INSTRUMENTS
from model.carrying import gather_to, newest_of
from model.data import Data, completed, gather, remembered
from model.quarterly import held, nearest_known

FEWEST_QUARTERS = 16
HELD_EMPLOYMENT_QUARTERS = 4
"""After its series ends, employment stays at its last value for so long."""
LOCKDOWN, SANCTIONS = pd.Period("2020Q2"), pd.Period("2022Q2")
IMPORTS_STILL_CUT = 0.8
"""A quarter later. Other routes were found within about two years."""
USUAL_SPENDING = 2.0
"""Of all budgets and funds, over public consumption."""
RESERVES_SMOOTHED = 9
"""Quarters. The model has no run on the rouble, so it is given only the trend of the reserves."""
# A volume, its price in the model, and the published aggregate.
AGGREGATES = {
    "Y": ("p_y", "gdp"),
    "C_Q": ("p_c", "consumption"),
    "J": ("p_j", "capital_formation"),
    "E": ("p_e", "exports"),
    "Ip": ("p_i", "imports"),
}
PUBLISHED = {
    "Y": "gdp_real",
    "C_Q": "consumption_real",
    "J": "capital_formation_real",
    "E": "exports_real",
    "Ip": "imports_real",
    "p_y": "gdp_deflator",
    "p_c": "consumption_deflator",
    "p_j": "capital_formation_deflator",
    "C": "household_consumption_real",
}
"""The series of the national accounts that the model fits and forecasts."""
OBSERVED = {name: f"{series_id}_sa" for name, series_id in PUBLISHED.items()}
"""The same, seasonally adjusted, as the model sees them."""
CORE = {
    "Y": "gdp_real_sa",
    "p_e": "exports_deflator_sa",
    "p_i": "imports_deflator_sa",
    "G": "government_consumption_real_sa",
    "pG": "government_consumption_nominal_sa",
    "w": "usd_rub_average_q",
}
"""The model cannot run without these, so they are carried on where they end before GDP."""
# Each is the first sum that is held, carried on at either end by the growth of the others.
_STOCKS = {
    # Loans to firms.
    "L": (("loans_firms_rub", "loans_firms_fx"), ("supervisory_loans_firms",)),
    # Households' deposits.
    "S": (
        ("deposits_households_rub", "deposits_households_fx"),
        ("m2_accounts_households", "m2_deposits_households", "m2_fx_deposits_households"),
    ),
    # Firms' current accounts, cash, and banks' accounts at the central bank.
    "N": (("m2_accounts_firms",),),
    "A_H": (("m0",),),
    "A_B": (("base_correspondent_accounts", "base_required_reserves"),),
    "foreign": (("bank_foreign_liabilities",),),
}
INTEREST_RATES = {"r_l": "loan_rate_firms_rub", "r_s": "deposit_rate_households_rub"}
# Rough values, for a warehouse that has no figure of the kind at all.
_USUAL_POLICY_RATE = 6
"""Per cent a year."""
_USUAL_IMPORT_DUTY, _USUAL_EXPORT_DUTY, _USUAL_RESERVE_RATIO = 0.05, 0.15, 0.03
_USUAL_FOREIGN_DEPOSITS = 2
"""Quarters of public consumption."""

_Columns = dict[str, pd.Series]


@remembered
def series_table(data: Data) -> pd.DataFrame:
    """On the quarters that have every input. An observable is NaN where it is missing."""
    table = _required(data)
    quarters = table.index
    table = _with(table, _observables(data, quarters))
    proxies = {
        **_central_bank(data, table),
        **_duties(data, table),
        **_banks(data, table),
        **_budget(data, table),
        **_reserves(data, quarters),
        **shocks(quarters),
        # In dollars a barrel. It only serves to find how export prices follow it.
        "oil": held(data, "brent_q", quarters, otherwise=np.nan),
    }
    return _with(table, proxies)


def _with(table: pd.DataFrame, columns: _Columns) -> pd.DataFrame:
    return pd.concat([table, pd.DataFrame(columns)], axis=1)


def _required(data: Data) -> pd.DataFrame:
    """The columns of `CORE`, and employment R_s in millions, with no gaps."""
    table = gather_to(data, CORE, FEWEST_QUARTERS, last=newest_of(data, [CORE["Y"]]))
    employed = gather(data, {"R_s": "employed_q_sa"}, FEWEST_QUARTERS)["R_s"]
    table = table[employed.index[0] : employed.index[-1] + HELD_EMPLOYMENT_QUARTERS]
    # Trade prices are here twice: pe and pi are inputs and are carried on, while p_e and p_i are as observed.
    table = table.rename(columns={"p_e": "pe", "p_i": "pi"})
    return table.assign(R_s=nearest_known(employed, table.index))


def _observables(data: Data, quarters: pd.PeriodIndex) -> _Columns:
    """What the solution is compared with, beside GDP: the national accounts, stocks of money, and interest rates."""
    accounts = {name: series_id for name, series_id in OBSERVED.items() if name not in CORE}
    accounts |= {price: CORE[price] for price in ("p_e", "p_i")}
    return {
        **{name: _optional(data, series_id, quarters) for name, series_id in accounts.items()},
        **{name: _stock(data, sums, quarters) for name, sums in _STOCKS.items()},
        **{name: _optional(data, series_id, quarters) / 400 for name, series_id in INTEREST_RATES.items()},
    }


def shocks(quarters: pd.PeriodIndex) -> dict[str, pd.Series]:
    """The timing of each, from 0 to 1: one quarter of lockdown, a cut in imports that fades, and a lasting embargo.

    Their sizes are parameters that start at zero, so a window that ends before one knows nothing of it.
    """
    quarters_since = pd.Series(quarters.asi8 - SANCTIONS.ordinal, quarters)
    is_under_sanctions = quarters_since >= 0
    still_cut = IMPORTS_STILL_CUT ** quarters_since.clip(lower=0)
    return {
        "lockdown": pd.Series(quarters == LOCKDOWN, quarters, dtype=float),
        "cut_off": still_cut.where(is_under_sanctions, 0.0),
        "embargo": is_under_sanctions.astype(float),
    }


def _central_bank(data: Data, table: pd.DataFrame) -> _Columns:
    """Its rate r_c, and the ratio zeta of required reserves to deposits and current accounts."""
    quarters = table.index
    # Before there was a key rate, the overnight rate stands for it.
    policy_rate = _optional(data, "key_rate_average", quarters).fillna(_optional(data, "ruonia", quarters))
    reserve_ratio = _optional(data, "required_reserves", quarters) / (table["S"] + table["N"])
    return {
        "r_c": _filled(policy_rate, otherwise=_USUAL_POLICY_RATE) / 400,
        "zeta": _over_a_year(reserve_ratio, otherwise=_USUAL_RESERVE_RATIO),
    }


def _duties(data: Data, table: pd.DataFrame) -> _Columns:
    """The effective rates on imports, i_s, and on exports, e_s. All other revenue from trade counts as on exports."""
    exports = table["p_e"] * table["E"] / 100
    imports = table["p_i"] * table["Ip"] / 100
    import_duties = _optional(data, "import_duties_q", table.index)
    on_imports = _over_a_year(import_duties / imports, otherwise=_USUAL_IMPORT_DUTY)
    export_duties = _optional(data, "kep_foreign_trade_q", table.index) - on_imports * imports
    return {"i_s": on_imports, "e_s": _over_a_year(export_duties / exports, otherwise=_USUAL_EXPORT_DUTY)}


def _banks(data: Data, table: pd.DataFrame) -> _Columns:
    """Non-residents' deposits Df, and the shares of loans and of deposits that are repaid in a quarter."""
    public_consumption = table["pG"]
    # They are all of banks' foreign liabilities, and grow with public consumption where those are not held.
    foreign_ratio = _filled(table["foreign"] / public_consumption, otherwise=_USUAL_FOREIGN_DEPOSITS)
    return {
        "Df": public_consumption * foreign_ratio,
        "beta_l": _repaid_in_a_quarter(data, "loans_firms_rub", table.index),
        "beta_s": _repaid_in_a_quarter(data, "deposits_households_rub", table.index),
    }


def _repaid_in_a_quarter(data: Data, series_id: str, quarters: pd.PeriodIndex) -> pd.Series:
    """One share for all quarters, from the last maturities published."""
    instrument = next(it for it in INSTRUMENTS if it.series_id == series_id)
    in_a_month = repayment_share(data, instrument, quarters.asfreq("M", "end")).iloc[-1]
    left_after_three_months = (1 - in_a_month) ** 3
    return pd.Series(1 - left_after_three_months, quarters)


def _budget(data: Data, table: pd.DataFrame) -> _Columns:
    """Spending and revenue of all budgets and funds. Spending has no gaps, since it follows public consumption."""
    quarters = table.index
    public_consumption = table["pG"]
    over_consumption = _optional(data, "spending_extended_sa", quarters) / public_consumption
    # A year's mean, since single quarters hold transfers between budgets.
    smoothed = over_consumption.rolling(4, center=True, min_periods=1).mean()
    return {
        "spending": public_consumption * _filled(smoothed, otherwise=USUAL_SPENDING),
        "BudInc": _optional(data, "revenue_extended_sa", quarters),
        # Only a forecast or a scenario moves these: VAT's change as a share of the price of consumption,
        # and the change in the yield of tax rates as a share of GDP.
        "vat": pd.Series(0.0, quarters),
        "dty": pd.Series(0.0, quarters),
    }


def _reserves(data: Data, quarters: pd.PeriodIndex) -> _Columns:
    """International reserves in bn USD, and the trend of their gain in a quarter."""
    reserves = _stock(data, (("international_reserves",),), quarters)
    gained = reserves.diff().fillna(0)
    smoothed = gained.rolling(RESERVES_SMOOTHED, center=True, min_periods=1).mean()
    return {"reserves": reserves, "reserves_gained": smoothed}


def _filled(series: pd.Series, otherwise: float) -> pd.Series:
    """A gap takes the last value before it, or else the first after it."""
    return series.ffill().bfill().fillna(otherwise)


def _over_a_year(ratio: pd.Series, otherwise: float) -> pd.Series:
    """The mean of the last four quarters, which has no season, with its gaps filled."""
    return _filled(ratio.rolling(4).mean(), otherwise)


def _optional(data: Data, series_id: str, quarters: pd.PeriodIndex) -> pd.Series:
    """NaN where it is not held. A monthly series comes as its mean over the months held."""
    if series_id not in data:
        return pd.Series(np.nan, quarters)
    series = completed(data, series_id)
    return series.groupby(series.index.asfreq("Q")).mean().reindex(quarters)


def _stock(data: Data, sums: tuple[tuple[str, ...], ...], quarters: pd.PeriodIndex) -> pd.Series:
    """At each quarter's end. Each later sum fills the gaps of those before it, scaled to meet them."""
    last_months = quarters.asfreq("M", "end")
    stock = pd.Series(np.nan, quarters)
    for parts in sums:
        if all(series_id in data for series_id in parts):
            total = sum(data[series_id].reindex(last_months).to_numpy() for series_id in parts)
            stand_in = pd.Series(total, quarters)
            stock = stock.fillna(stand_in * _filled(stock / stand_in, otherwise=1))
    return stock
