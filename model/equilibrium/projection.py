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


def assumed_levers(table: pd.DataFrame, data: Data, to: pd.Period) -> pd.DataFrame:
    """In the units of a scenario, from the table's last quarter on."""
    last, quarters = table.iloc[-1], pd.period_range(table.index[-1], to)
    given = assumed_quarters(data, to).reindex(quarters).bfill()
    public = public_growth(data) + INFLATION_TARGET / 100
    levers = {
        "oil_price": given.get("brent", 100.0),
        "exchange_rate": given.get("usd_rub_average", last["w"]),
        "key_rate": given.get("key_rate_average", 400 * last["r_c"]),
        "reserve_ratio": 100 * last["zeta"],
        "government_consumption": last["pG"] * np.exp(public / 4 * np.arange(len(quarters))),
        **{tax: given[tax] for tax in ("vat_rate", *YIELDS)},
    }
    return pd.DataFrame(levers, quarters)


def continued(window: Window, table: pd.DataFrame, series: pd.DataFrame, levers: pd.DataFrame) -> pd.DataFrame:
    """The table, and its inputs under the levers. Those start in its last quarter, and only their changes count."""
    last, ahead = table.iloc[-1], np.arange(len(levers))
    ratios, changes = levers / levers.iloc[0], levers - levers.iloc[0]
    own = table[window.first :]

    def by_trend(name: str) -> np.ndarray:
        return np.asarray(last[name] * np.exp(np.polyfit(range(len(own)), np.log(own[name]), 1)[0] * ahead))

    foreign_prices, home_prices = (np.exp(rate / 400 * ahead) for rate in (FOREIGN_INFLATION, INFLATION_TARGET))
    elasticity, public = _oil_elasticity(series), ratios["government_consumption"]
    export_price = last["pex"] * ratios["oil_price"] ** elasticity * foreign_prices ** (1 - elasticity)
    windfall = (export_price - last["pex"] * foreign_prices) * table["E"].ffill().iloc[-1]
    inputs = {
        "R_s": by_trend("R_s"),
        "y_s": by_trend("y_s"),
        "t": last["t"] + ahead / DECADE,
        "w": last["w"] * ratios["exchange_rate"],
        "r_c": last["r_c"] + changes["key_rate"] / 400,
        "zeta": levers["reserve_ratio"] / 100,
        "pex": export_price,
        "pim": last["pim"] * foreign_prices,
        "G": last["G"] * public / home_prices,
        "pG": last["pG"] * public,
        "Sp": last["Sp"] * home_prices * by_trend("y_s") / last["y_s"],
        "Df": last["Df"] * ratios["exchange_rate"],
        "Out": last["Out"] * foreign_prices + LEFT_ABROAD * windfall,
        "vat": STANDARD_RATED * changes["vat_rate"] / (100 + levers["vat_rate"].iloc[0]),
        "dty": sum(share * (ratios[tax] - 1) for tax, share in YIELDS.items()),
        "lockdown": 0.0,
        "cut_off": last["cut_off"] * IMPORTS_STILL_CUT**ahead,
    }
    later = pd.DataFrame(last[window.model.exogenous].to_dict() | inputs, levers.index)
    return pd.concat([table, later[1:]])


def _oil_elasticity(series: pd.DataFrame) -> float:
    """Of the dollar price of all exports."""
    moves = np.log(pd.DataFrame({"oil": series["oil"], "price": series["pe"] / series["w"]})).diff(4).dropna()
    if len(moves) <= FEWEST_OIL_QUARTERS or not moves["oil"].var():
        return USUAL_OIL_ELASTICITY
    return float(moves.cov().iat[0, 1] / moves["oil"].var())
