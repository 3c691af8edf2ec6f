"""The producer's inputs after its last quarter, from the outlook's assumptions or a scenario's."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from model.assumptions import assumed_quarters
from model.data import Data
from model.kit.solving.sample import Sample
from model.producer.fitting import foreseen_inputs
from model.producer.inputs import PER_CENT_A_YEAR

BASELINE = 100.0
"""Of the levers that are indices."""
_MOVED_BY = {"w_r": "wages", "p_y": "consumer_prices", "p_j": "consumer_prices", "OC": "consumer_prices"}
"""The wage, the prices of output and investment, and other costs, each with the index that scales it."""


def assumed_levers(table: pd.DataFrame, steps: int, data: Data) -> dict[str, np.ndarray]:
    """Each lever in its own unit, for the quarters after the table."""
    after_the_origin = _from_the_origin(table, steps, data).iloc[1:]
    levers = {name: path.to_numpy() for name, path in after_the_origin.items()}
    return levers | {name: np.full(steps, BASELINE) for name in ("consumer_prices", "wages")}


def inputs_under(table: pd.DataFrame, levers: Mapping[str, np.ndarray], data: Data) -> Sample:
    """The key rate passes into the rouble loan rate in full. An effective tax rate moves in proportion to the law's."""
    sample = foreseen_inputs(table, len(levers["key_rate"]), table.index[-1:])
    last = table.iloc[-1]
    before = _from_the_origin(table, steps=0, data=data).iloc[0]
    dearer = (levers["key_rate"] - before["key_rate"]) / PER_CENT_A_YEAR
    # tau_pr is the tax over profit after tax, where the law's rate is on profit before it.
    last_share_taxed = last["tau_pr"] / (1 + last["tau_pr"])
    share_taxed = last_share_taxed * levers["profit_tax_rate"] / before["profit_tax_rate"]
    inputs = {
        "r_l": last["r_l"] + dearer,
        "w": last["w"] * levers["exchange_rate"] / before["exchange_rate"],
        "tau_y": last["tau_y"] * levers["vat_rate"] / before["vat_rate"],
        "tau_pr": share_taxed / (1 - share_taxed),
    }
    for name, index in _MOVED_BY.items():
        inputs[name] = sample.paths[name][:, 0] * levers[index] / BASELINE
    return sample.with_paths({name: path[:, None] for name, path in inputs.items()})


def _from_the_origin(table: pd.DataFrame, steps: int, data: Data) -> pd.DataFrame:
    """The assumed rates, with the origin's own first. Where a market rate is not held, the table's stays put."""
    origin = table.index[-1]
    last = table.iloc[-1]
    given = assumed_quarters(data, origin + steps)[origin:]
    rates = {
        "key_rate": given.get("key_rate_average", PER_CENT_A_YEAR * last["r_l"]),
        "exchange_rate": given.get("usd_rub", last["w"]),
        "vat_rate": given["vat_rate"],
        "profit_tax_rate": given["profit_tax_rate"],
    }
    return pd.DataFrame(rates).bfill()
