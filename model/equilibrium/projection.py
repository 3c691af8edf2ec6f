"""The model's inputs after its last quarter: each by the outlook's assumptions, or else by its own trend."""

import numpy as np
import pandas as pd

from model.assumptions import FOREIGN_INFLATION, INFLATION_TARGET, assumed_quarters, public_growth
from model.data import Data
from model.equilibrium.inputs import IMPORTS_STILL_CUT
from model.equilibrium.window import DECADE, Window

# The usual yield of each tax, as a share of GDP. Both are part of the one tax on GDP (6.54).
YIELDS = {"profit_tax_rate": 0.04, "income_tax_rate": 0.037}
STANDARD_RATED = 0.6
"""The share of consumption that bears the standard rate of VAT."""
LEFT_ABROAD = 0.5
"""Of a change in what exports earn."""
USUAL_OIL_ELASTICITY, FEWEST_OIL_QUARTERS = 0.5, 8

_Inputs = dict[str, pd.Series | np.ndarray | float]
"""By the symbols of `blocks/common.py`, from the last quarter of the data on."""


def assumed_levers(table: pd.DataFrame, data: Data, to: pd.Period) -> pd.DataFrame:
    """In the units of a scenario, from the table's last quarter on."""
    last = table.iloc[-1]
    quarters = pd.period_range(table.index[-1], to)
    given = assumed_quarters(data, to).reindex(quarters).bfill()
    nominal_growth_a_year = public_growth(data) + INFLATION_TARGET / 100
    public_index = np.exp(nominal_growth_a_year / 4 * np.arange(len(quarters)))
    levers = {
        "oil_price": given.get("brent", 100.0),
        "exchange_rate": given.get("usd_rub_average", last["w"]),
        "key_rate": given.get("key_rate_average", 400 * last["r_c"]),
        "reserve_ratio": 100 * last["zeta"],
        "government_consumption": last["pG"] * public_index,
        **{tax: given[tax] for tax in ("vat_rate", *YIELDS)},
    }
    return pd.DataFrame(levers, quarters)


def continued(window: Window, table: pd.DataFrame, series: pd.DataFrame, levers: pd.DataFrame) -> pd.DataFrame:
    """The table, and its inputs under the levers. Those start in its last quarter, and only their changes count."""
    last = table.iloc[-1]
    inputs = {
        **last[window.model.exogenous].to_dict(),
        **_at_home(table[window.first :], levers),
        **_monetary(last, levers),
        **_abroad(table, levers, _oil_elasticity(series)),
        **_taxes(levers),
    }
    later = pd.DataFrame(inputs, levers.index)
    return pd.concat([table, later[1:]])


def _at_home(own: pd.DataFrame, levers: pd.DataFrame) -> _Inputs:
    """Employment and productivity keep their trends over the window, and the state spends as assumed."""
    last = own.iloc[-1]
    ahead = np.arange(len(levers))
    productivity = _on_its_trend(own["y_s"], ahead)
    prices = _price_index(INFLATION_TARGET, ahead)
    public_consumption = _over_its_start(levers["government_consumption"])
    return {
        "R_s": _on_its_trend(own["R_s"], ahead),
        "y_s": productivity,
        "t": last["t"] + ahead / DECADE,
        "G": last["G"] * public_consumption / prices,
        "pG": last["pG"] * public_consumption,
        # Transfers grow with prices and productivity.
        "Sp": last["Sp"] * prices * productivity / last["y_s"],
        "lockdown": 0.0,
    }


def _monetary(last: pd.Series, levers: pd.DataFrame) -> _Inputs:
    """The rouble, the central bank's rate and the reserve ratio. Non-residents' deposits stay the same in dollars."""
    dollar = _over_its_start(levers["exchange_rate"])
    key_rate_change = levers["key_rate"] - levers["key_rate"].iloc[0]
    return {
        "w": last["w"] * dollar,
        "Df": last["Df"] * dollar,
        "r_c": last["r_c"] + key_rate_change / 400,
        "zeta": levers["reserve_ratio"] / 100,
    }


def _abroad(table: pd.DataFrame, levers: pd.DataFrame, oil_elasticity: float) -> _Inputs:
    """Dollar prices follow inflation abroad, and those of exports oil too. A part of oil's windfall stays abroad."""
    last = table.iloc[-1]
    ahead = np.arange(len(levers))
    prices = _price_index(FOREIGN_INFLATION, ahead)
    oil = _over_its_start(levers["oil_price"])
    export_price = last["pex"] * oil**oil_elasticity * prices ** (1 - oil_elasticity)
    last_known_exports = table["E"].ffill().iloc[-1]
    windfall = (export_price - last["pex"] * prices) * last_known_exports
    return {
        "pex": export_price,
        "pim": last["pim"] * prices,
        "Out": last["Out"] * prices + LEFT_ABROAD * windfall,
        "cut_off": last["cut_off"] * IMPORTS_STILL_CUT**ahead,
    }


def _taxes(levers: pd.DataFrame) -> _Inputs:
    """The change in VAT as a share of the price of consumption, and that in the other taxes as a share of GDP."""
    vat_rate = levers["vat_rate"]
    at_the_start = vat_rate.iloc[0]
    rises = {tax: _over_its_start(levers[tax]) - 1 for tax in YIELDS}
    return {
        "vat": STANDARD_RATED * (vat_rate - at_the_start) / (100 + at_the_start),
        "dty": sum(share * rises[tax] for tax, share in YIELDS.items()),
    }


def _over_its_start(lever: pd.Series) -> pd.Series:
    return lever / lever.iloc[0]


def _price_index(per_cent_a_year: float, quarters_ahead: np.ndarray) -> np.ndarray:
    return np.asarray(np.exp(per_cent_a_year / 400 * quarters_ahead))


def _on_its_trend(past: pd.Series, quarters_ahead: np.ndarray) -> np.ndarray:
    """From its last value, at the slope of the line through its logs."""
    growth_a_quarter, _ = np.polyfit(range(len(past)), np.log(past), deg=1)
    return np.asarray(past.iloc[-1] * np.exp(growth_a_quarter * quarters_ahead))


def _oil_elasticity(series: pd.DataFrame) -> float:
    """Of the dollar price of all exports: the slope of its growth over a year on that of oil."""
    prices = pd.DataFrame({"oil": series["oil"], "exports": series["pe"] / series["w"]})
    growth = np.log(prices).diff(4).dropna()
    variance = growth["oil"].var()
    if len(growth) <= FEWEST_OIL_QUARTERS or not variance:
        return USUAL_OIL_ELASTICITY
    return float(growth.cov().loc["oil", "exports"] / variance)
