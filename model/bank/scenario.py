"""The bank under a scenario. Other costs and other liabilities stay as in the baseline."""

from collections.abc import Mapping

import numpy as np

from model.bank.fitting import EQUATIONS
from model.bank.inputs import earning_share
from model.bank.names import INSTRUMENTS
from model.data import Data
from model.kit.compiling import compiled
from model.kit.solving.sample import Sample
from model.scenario import LEVERS, Changes, Paths, Shown


def projected(baseline: Sample, data: Data, parameters: Mapping[str, float], changes: Changes) -> Paths:
    """The key rate passes in full into rates on new rouble business, and into each stock's rate as it turns over."""
    x, steps = {name: float(it[0]) for name, it in baseline.initial.items()}, baseline.steps
    key_rate = x["key_rate"]
    levels = {"key_rate": key_rate, "exchange_rate": x["w"], "reserve_ratio": 100 * x["n_s"]}
    levers = {name: changes.path(name, level, steps, 3) for name, level in levels.items()}
    dearer = (levers["key_rate"] - key_rate) / 1200
    shifts = {"r_sc": dearer, "r_lc": dearer, "w": levers["exchange_rate"] - x["w"]}
    shifts |= dict.fromkeys(("n_s", "n_vs"), (levers["reserve_ratio"] - levels["reserve_ratio"]) / 100)
    for it in INSTRUMENTS:
        if not it.foreign:
            renewed, earning = x[f"beta_{it.tag}"], earning_share(data, it, baseline.origins).iloc[0]
            shifts[f"r_{it.tag}"] = np.convolve(earning * dearer, renewed * (1 - renewed) ** np.arange(steps))[:steps]
    sample = baseline.with_paths({name: baseline.paths[name] + shift[:, None] for name, shift in shifts.items()})
    paths = compiled(EQUATIONS).forecast(parameters, sample).assign(**levers)
    return {
        **{LEVERS[name]: paths[name] for name in levers},
        **{
            Shown(it.title[0].upper() + it.title[1:], f"bn {it.currency.upper()}"): paths[it.stock]
            for it in INSTRUMENTS
        },
        Shown("Deposits at the central bank", "bn RUB"): paths["Lc"],
    }
