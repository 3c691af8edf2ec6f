"""The model's inputs and observables on a window. `docs/equilibrium.md` gives the reason for each proxy."""

import numpy as np
import pandas as pd

from model.bank.inputs import repayment_share
from model.bank.names import INSTRUMENTS
from model.carrying import gather_to, newest_of
from model.data import Data, completed, gather, remembered
from model.quarterly import held, nearest_known

FEWEST_QUARTERS = 16
HELD_EMPLOYMENT_QUARTERS = 4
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
OBSERVED = {
    **{volume: f"{name}_real_sa" for volume, (_, name) in AGGREGATES.items()},
    **{price: f"{name}_deflator_sa" for price, name in AGGREGATES.values() if name not in ("exports", "imports")},
    "C": "household_consumption_real_sa",
}
CORE = {
    "Y": "gdp_real_sa",
    "p_e": "exports_deflator_sa",
    "p_i": "imports_deflator_sa",
    "G": "government_consumption_real_sa",
    "pG": "government_consumption_nominal_sa",
    "w": "usd_rub_average_q",
}
# Each is the first sum that is held, carried on at either end by the growth of the others.
_STOCKS = {
    "L": (("loans_firms_rub", "loans_firms_fx"), ("supervisory_loans_firms",)),
    "S": (
        ("deposits_households_rub", "deposits_households_fx"),
        ("m2_accounts_households", "m2_deposits_households", "m2_fx_deposits_households"),
    ),
    "N": (("m2_accounts_firms",),),
    "A_H": (("m0",),),
    "A_B": (("base_correspondent_accounts", "base_required_reserves"),),
    "foreign": (("bank_foreign_liabilities",),),
}
_RATES = {"r_l": "loan_rate_firms_rub", "r_s": "deposit_rate_households_rub"}


@remembered
def series_table(data: Data) -> pd.DataFrame:
    """In the warehouse's units, on the quarters that have every input. An observable is NaN where it is missing."""
    x = gather_to(data, CORE, FEWEST_QUARTERS, last=newest_of(data, [CORE["Y"]]))
    employed = gather(data, {"R_s": "employed_q_sa"}, FEWEST_QUARTERS)["R_s"]
    x = x[employed.index[0] : employed.index[-1] + HELD_EMPLOYMENT_QUARTERS]
    quarters = x.index
    columns = {"R_s": nearest_known(employed, quarters), "pe": x.pop("p_e"), "pi": x.pop("p_i")}
    columns |= {name: _optional(data, series_id, quarters) for name, series_id in OBSERVED.items() if name != "Y"}
    columns |= {
        name: _optional(data, f"{side}_deflator_sa", quarters)
        for name, side in (("p_e", "exports"), ("p_i", "imports"))
    }
    columns |= {name: _stock(data, sums, quarters) for name, sums in _STOCKS.items()}
    columns |= {name: _optional(data, series_id, quarters) / 400 for name, series_id in _RATES.items()}
    x = pd.concat([x, pd.DataFrame(columns)], axis=1)
    return pd.concat([x, pd.DataFrame(_policies(data, x) | _budget_and_outflow(data, x) | shocks(quarters))], axis=1)


def shocks(quarters: pd.PeriodIndex) -> dict[str, pd.Series]:
    """Their sizes are parameters that start at zero, so a window that ends before one knows nothing of it."""
    since = pd.Series(quarters.asi8 - SANCTIONS.ordinal, quarters)
    return {
        "lockdown": pd.Series(quarters == LOCKDOWN, quarters, dtype=float),
        "cut_off": (IMPORTS_STILL_CUT ** since.clip(lower=0)).where(since >= 0, 0.0),
        "embargo": (since >= 0).astype(float),
    }


def _budget_and_outflow(data: Data, x: pd.DataFrame) -> dict[str, pd.Series]:
    quarters = x.index
    spending = _optional(data, "spending_extended_sa", quarters)
    # A year's mean, since single quarters hold transfers between budgets.
    over_consumption = (spending / x["pG"]).rolling(4, center=True, min_periods=1).mean().ffill().bfill()
    spending = x["pG"] * over_consumption.fillna(USUAL_SPENDING)
    reserves = _stock(data, (("international_reserves",),), quarters)
    gained = reserves.diff().fillna(0).rolling(RESERVES_SMOOTHED, center=True, min_periods=1).mean()
    return {
        "spending": spending,
        "BudInc": _optional(data, "revenue_extended_sa", quarters),
        "reserves": reserves,
        "reserves_gained": gained,
        "vat": pd.Series(0.0, quarters),
    }


def _policies(data: Data, x: pd.DataFrame) -> dict[str, pd.Series]:
    quarters = x.index

    def smoothed(ratio: pd.Series, usual: float) -> pd.Series:
        return ratio.rolling(4).mean().ffill().bfill().fillna(usual)

    policy = _optional(data, "key_rate_average", quarters).fillna(_optional(data, "ruonia", quarters))
    sold, bought = x["p_e"] * x["E"] / 100, x["p_i"] * x["Ip"] / 100
    on_imports = smoothed(_optional(data, "import_duties_q", quarters) / bought, 0.05)
    paths = {
        "r_c": policy.ffill().bfill().fillna(6) / 400,
        "i_s": on_imports,
        "e_s": smoothed((_optional(data, "kep_foreign_trade_q", quarters) - on_imports * bought) / sold, 0.15),
        "zeta": smoothed(_optional(data, "required_reserves", quarters) / (x["S"] + x["N"]), 0.03),
        "Df": x["pG"] * (x["foreign"] / x["pG"]).ffill().bfill().fillna(2),
        "dty": pd.Series(0.0, quarters),
        "oil": held(data, "brent_q", quarters, np.nan),
    }
    for name, tag in (("beta_l", "la"), ("beta_s", "sh")):
        instrument = next(it for it in INSTRUMENTS if it.tag == tag)
        monthly = repayment_share(data, instrument, quarters.asfreq("M", "end"))
        paths[name] = pd.Series(1 - (1 - monthly.iloc[-1]) ** 3, quarters)
    return paths


def _optional(data: Data, series_id: str, quarters: pd.PeriodIndex) -> pd.Series:
    """A monthly series as its mean over the months held."""
    series = completed(data, series_id) if series_id in data else pd.Series([], quarters[:0], dtype=float)
    return series.groupby(series.index.asfreq("Q")).mean().reindex(quarters)


def _stock(data: Data, sums: tuple[tuple[str, ...], ...], quarters: pd.PeriodIndex) -> pd.Series:
    ends = quarters.asfreq("M", "end")
    stock = pd.Series(np.nan, quarters)
    for parts in sums:
        if all(name in data for name in parts):
            other = pd.Series(sum(data[name].reindex(ends).to_numpy() for name in parts), quarters)
            stock = stock.fillna(other * (stock / other).ffill().bfill().fillna(1))
    return stock
