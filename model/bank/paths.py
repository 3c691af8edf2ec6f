"""The paths of the bank's inputs after each origin: as they turned out, or as they could be foreseen."""

import numpy as np
import pandas as pd

from model.bank.inputs import profit_before_costs
from model.bank.names import INSTRUMENTS
from model.kit.solving.sample import Sample

MOMENTUM_KEPT_A_MONTH = 0.85
_HELD = ["w", "r_sc", "r_lc", "r_vsf", "n_s", "n_vs", "v_a", *(f"beta_{it.tag}" for it in INSTRUMENTS)]


def actual_inputs(table: pd.DataFrame, steps: int, origins: pd.PeriodIndex | None = None) -> Sample:
    """The add-factors' signals are made of the stocks themselves, so even here they are only what the origin knew."""
    sample = Sample.rolling(table, steps, origins)
    ahead = np.arange(1, steps + 1)[:, None]
    # The coming year's seasons were set a year earlier in the table.
    rows = table.index.get_indexer(sample.origins) + ahead
    paths = {}
    for it in INSTRUMENTS:
        seasons = np.r_[table[f"gs_{it.tag}"], np.resize(table[f"ahead_{it.tag}"][-12:], steps)]
        paths[f"gs_{it.tag}"] = seasons[rows]
        paths[f"gm_{it.tag}"] = sample.initial[f"gm_{it.tag}"] * MOMENTUM_KEPT_A_MONTH ** (ahead - 1)
    return sample.with_paths(paths).held(f"gmm_{it.tag}" for it in INSTRUMENTS)


def foreseen_inputs(table: pd.DataFrame, steps: int, origins: pd.PeriodIndex | None = None) -> Sample:
    """Prices and ratios stay where they are, and the balance sheet's other items grow as the deposits have.

    Other costs are whatever lets capital keep that pace. Their own past is too noisy to extend: the balance sheet is
    about ten times capital, and would multiply the noise by as much.
    """
    sample = actual_inputs(table, steps, origins).held(_HELD)
    x, ahead = sample.initial, np.arange(1, steps + 1)[:, None]
    paths = {"Seas": ((sample.origins.month.to_numpy() + ahead) % 12 == 0).astype(float)}
    inflation = np.log(table["zeta"]).diff().rolling(12, min_periods=1).mean().reindex(sample.origins).fillna(0)
    paths["zeta"] = x["zeta"] * np.exp(inflation.to_numpy() * ahead)
    for it in INSTRUMENTS:
        offer = x[f"offer_{it.tag}"]
        paths[f"r_{it.tag}"] = offer + (x[f"r_{it.tag}"] - offer) * (1 - x[f"beta_{it.tag}"]) ** ahead
    deposits = {it.tag: x[it.stock] * (x["w"] if it.foreign else 1) for it in INSTRUMENTS if not it.lent}
    growth = sum(size * (x[f"gmm_{tag}"] + sample.paths[f"gs_{tag}"]) for tag, size in deposits.items())
    size = np.exp(np.cumsum(growth / sum(deposits.values()), axis=0))
    paths |= {name: x[name] * size for name in ("Nn", "Sc", "vSf", "OP")}
    opening = np.vstack([np.ones_like(size[:1]), size[:-1]])
    before = {name: value * opening for name, value in x.items()} | {"w": x["w"]}
    paths["OC"] = profit_before_costs(sample.paths | paths, before) - x["Z"] * size - x["capital"] * (size - opening)
    return sample.with_paths(paths)
