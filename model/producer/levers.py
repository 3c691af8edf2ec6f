"""The producer's inputs after its last quarter, from the outlook's assumptions or a scenario's."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from model.assumptions import assumed_quarters
from model.data import Data
from model.kit.solving.sample import Sample
from model.producer.fitting import foreseen_inputs

BASELINE = 100.0
"""Of the levers that are indices."""


def assumed_levers(table: pd.DataFrame, steps: int, data: Data) -> dict[str, np.ndarray]:
    levers = {name: path.to_numpy()[1:] for name, path in _from_the_origin(table, steps, data).items()}
    return levers | {name: np.full(steps, BASELINE) for name in ("consumer_prices", "wages")}


def inputs_under(table: pd.DataFrame, levers: Mapping[str, np.ndarray], data: Data) -> Sample:
    """The key rate passes into the rouble loan rate in full. An effective tax rate moves in proportion to the law's."""
    sample = foreseen_inputs(table, len(levers["key_rate"]), table.index[-1:])
    last, before = table.iloc[-1], _from_the_origin(table, 0, data).iloc[0]
    # tau_pr is the tax over profit after tax.
    taxed = last["tau_pr"] / (1 + last["tau_pr"]) * levers["profit_tax_rate"] / before["profit_tax_rate"]
    inputs = {
        "r_l": last["r_l"] + (levers["key_rate"] - before["key_rate"]) / 400,
        "w": last["w"] * levers["exchange_rate"] / before["exchange_rate"],
        "tau_y": last["tau_y"] * levers["vat_rate"] / before["vat_rate"],
        "tau_pr": taxed / (1 - taxed),
        "w_r": sample.paths["w_r"][:, 0] * levers["wages"] / BASELINE,
    }
    inputs |= {name: sample.paths[name][:, 0] * levers["consumer_prices"] / BASELINE for name in ("p_y", "p_j", "OC")}
    return sample.with_paths({name: path[:, None] for name, path in inputs.items()})


def _from_the_origin(table: pd.DataFrame, steps: int, data: Data) -> pd.DataFrame:
    origin, last = table.index[-1], table.iloc[-1]
    given = assumed_quarters(data, origin + steps)[origin:]
    rates = {
        "key_rate": given.get("key_rate_average", 400 * last["r_l"]),
        "exchange_rate": given.get("usd_rub", last["w"]),
        "vat_rate": given["vat_rate"],
        "profit_tax_rate": given["profit_tax_rate"],
    }
    return pd.DataFrame(rates).bfill()
