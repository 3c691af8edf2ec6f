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
"""By lever, the input that it moves."""


def assumed_levers(history: pd.DataFrame, periods: pd.PeriodIndex, data: Data) -> pd.DataFrame:
    """From the last quarter of the history on, in a scenario's units. A lever with no assumption stays flat."""
    last = history.iloc[-1]
    given = assumed_quarters(data, periods[-1])[history.index[-1] :]
    levers = {
        "oil_price": given.get("brent", last["OIL"]),
        "share_prices": last["RTS"],
        "exchange_rate": given.get("usd_rub_average", 1.0),
        # Per cent of their trend.
        "wages": 100.0,
        **{tax: given[tax] for tax in TAX_RATES.values()},
    }
    return pd.DataFrame(levers).bfill()


def inputs_under(history: pd.DataFrame, levers: pd.DataFrame) -> pd.DataFrame:
    """Each input moves in proportion to its lever, so the exchange rate passes into import prices in full.

    `levers` starts in the history's last quarter, and the result in the next.
    """
    inputs = foreseen_inputs(history, levers.index[1:])
    # Import prices' own trend has the rouble's past in it. At a constant rate they follow prices abroad.
    quarters_ahead = np.arange(1, len(inputs) + 1)
    foreign_prices = np.exp(FOREIGN_INFLATION / 400 * quarters_ahead)
    inputs["PM"] = history["PM"].iloc[-1] * foreign_prices
    ratios = (levers / levers.iloc[0])[1:]
    return inputs.assign(**{name: inputs[name] * ratios[lever] for lever, name in INPUT_OF.items()})
