"""The inputs of the default form: the longer table, and their paths after each origin."""

import numpy as np
import pandas as pd

from model.assumptions import assumed
from model.bank.inputs import bank_table, earning_share
from model.bank.names import INSTRUMENTS
from model.bank.paths import actual_inputs, foreseen_inputs
from model.data import Data, remembered
from model.kit.compiling import compiled
from model.kit.fitting.calibration import Problem
from model.kit.solving.sample import Sample

EQUATIONS = "model.bank.markets.equations"
FITTED_MONTHS = 6
SHRINKAGE, ROBUST_BEYOND = 0.1, 0.02
RECENT_MONTHS, LASTING_MONTHS = 3, 24
"""The half-lives of the two means of a stock's growth."""
RECENT_KEPT_A_MONTH = 0.93
NO_ECONOMICS = {"theta": 0.0, **{f"{name}_{it.tag}": 0.0 for name in "ae" for it in INSTRUMENTS}}


@remembered
def market_table(data: Data, last: pd.Period | None = None) -> pd.DataFrame:
    x = bank_table(data, from_the_stocks_start=True, last=last)
    columns = {
        "l_a": x["A"] / (x["Sa"] + x["Sh"]),
        "l_v": x["vA"] / (x["vSa"] + x["vSh"] + x["vSf"]),
        "fall": np.log(x["w"]).diff().fillna(0),
        "usual_rate": x["key_rate"].rolling(12, min_periods=1).mean(),
        "tight": 0.0,
    }
    growth = np.log(x[[it.stock for it in INSTRUMENTS]]).diff() - x[[f"gs_{it.tag}" for it in INSTRUMENTS]].to_numpy()
    middle = growth.rolling(24, min_periods=1).median()
    reach = 2 * 1.4826 * (growth - middle).abs().rolling(36, min_periods=1).median()
    tamed = growth.clip(middle - reach, middle + reach)
    for name, months in (("gq", RECENT_MONTHS), ("gy", LASTING_MONTHS)):
        means = tamed.ewm(halflife=months).mean().fillna(0)
        columns |= {f"{name}_{it.tag}": means[it.stock] for it in INSTRUMENTS}
    return pd.concat([x, pd.DataFrame(columns)], axis=1)


def as_it_turned_out(table: pd.DataFrame, steps: int, origins: pd.PeriodIndex | None = None) -> Sample:
    return _with_signals(actual_inputs(table, steps, origins))


def as_assumed(table: pd.DataFrame, steps: int, data: Data, changed: dict[str, np.ndarray] | None = None) -> Sample:
    """From the table's last month. `changed` has other paths of `key_rate`, `w` or `n_s`."""
    origin = table.index[-1]
    sample = foreseen_inputs(table, steps, table.index[-1:]).held(["l_a", "l_v"])
    x, paths = sample.initial, assumed_paths(table, steps, data) | (changed or {})
    dearer = (paths["key_rate"] - x["key_rate"]) / 1200
    shifts = {"r_sc": dearer, "r_lc": dearer}
    for it in INSTRUMENTS:
        if not it.foreign:
            # The key rate passes in full into new business, and into the stock as fast as that turns over.
            renewed, earning = x[f"beta_{it.tag}"], earning_share(data, it, pd.period_range(origin, origin)).iloc[0]
            shifts[f"r_{it.tag}"] = np.convolve(earning * dearer, renewed * (1 - renewed) ** np.arange(steps))[:steps]
    paths |= {name: sample.paths[name][:, 0] + shift for name, shift in shifts.items()}
    paths["fall"] = np.diff(np.log(np.r_[x["w"], paths["w"]]))
    return _with_signals(sample.with_paths({name: path[:, None] for name, path in paths.items()}))


def assumed_paths(table: pd.DataFrame, steps: int, data: Data) -> dict[str, np.ndarray]:
    origin = table.index[-1]
    given = assumed(data, origin + steps)[origin + 1 :]
    return {
        "key_rate": given["key_rate_average"].to_numpy(),
        "w": given["usd_rub"].to_numpy(),
        "n_s": np.full(steps, table["n_s"].iloc[-1]),
    }


def _with_signals(sample: Sample) -> Sample:
    """Like the other add-factors, these are only what each origin knew."""
    kept = RECENT_KEPT_A_MONTH ** np.arange(sample.steps)[:, None]
    paths = {f"gq_{it.tag}": sample.initial[f"gq_{it.tag}"] * kept for it in INSTRUMENTS}
    paths["tight"] = (sample.paths["key_rate"] - sample.initial["usual_rate"]) / 100
    return sample.with_paths(paths).held(f"gy_{it.tag}" for it in INSTRUMENTS)


def market_problem(table: pd.DataFrame, plain: bool = False) -> Problem:
    """A `plain` one is the twin: the add-factors alone."""
    # The first year gives the signals.
    sample = as_it_turned_out(table, FITTED_MONTHS, table.index[12:-1])
    weights = {it.stock: 1.0 for it in INSTRUMENTS}
    return Problem(
        compiled(EQUATIONS), sample, weights, NO_ECONOMICS if plain else {}, SHRINKAGE, ROBUST_BEYOND, tolerance=1e-4
    )
