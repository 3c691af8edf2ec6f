"""The inputs after the last quarter, from the outlook's assumptions or a scenario's."""

import numpy as np
import pandas as pd

from model.assumptions import FOREIGN_INFLATION, assumed_quarters
from model.balance_regression.inputs import TAX_RATES, foreseen_inputs
from model.data import Data

INPUT_OF = {
    "oil_price": "OIL",
    "share_prices": "RTS",
    "exchange_rate": "PM",
    "wages": "RL",
    **{tax: name for name, tax in TAX_RATES.items()},
}


def assumed_levers(history: pd.DataFrame, periods: pd.PeriodIndex, data: Data) -> pd.DataFrame:
    """From the last quarter of the history on."""
    given, last = assumed_quarters(data, periods[-1])[history.index[-1] :], history.iloc[-1]
    levers = {
        "oil_price": given.get("brent", last["OIL"]),
        "share_prices": last["RTS"],
        "exchange_rate": given.get("usd_rub_average", 1.0),
        "wages": 100.0,
        **{tax: given[tax] for tax in TAX_RATES.values()},
    }
    return pd.DataFrame(levers).bfill()


def inputs_under(history: pd.DataFrame, levers: pd.DataFrame) -> pd.DataFrame:
    """Each input moves in proportion to its lever, so the exchange rate passes into import prices in full."""
    given, ratios = foreseen_inputs(history, levers.index[1:]), (levers / levers.iloc[0])[1:]
    given["PM"] = history["PM"].iloc[-1] * np.exp(FOREIGN_INFLATION / 400 * np.arange(1, len(given) + 1))
    return given.assign(**{name: given[name] * ratios[lever] for lever, name in INPUT_OF.items()})
