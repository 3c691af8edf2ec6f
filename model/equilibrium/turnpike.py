"""The turnpike property (§7.4): how little today's solution depends on the future."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from model.equilibrium.window import Window
from model.kit.solving.stack import Stack

SHOWN = {"Y": "GDP", "C": "Household consumption", "J": "Investment", "p_c": "Consumption deflator"}
SHOCK = 0.1
"""As a share of what is shocked."""
FARTHEST = 12
"""Quarters."""
_LEAST_OF_ITS_SIZE = 0.02
"""A dual that ends near zero is shocked as if it were this share of its usual size."""


def turnpike(window: Window, table: pd.DataFrame, values: Mapping[str, float]) -> dict[str, pd.DataFrame]:
    """Three tables of absolute moves in per cent, each by a distance in quarters."""
    solver = window.solver(table)
    sample = window.sample(table)
    paths = solver.forecast(values, sample)
    today = paths.iloc[0]
    distances = range(min(FARTHEST, len(paths) - 1))

    def todays_move(changed: pd.DataFrame) -> pd.Series:
        changed_today = solver.forecast(values, window.sample(changed)).iloc[0]
        return 100 * (changed_today / today - 1).abs()

    def with_dearer_exports(ahead: int) -> pd.DataFrame:
        is_shocked = table.index == window.first + ahead
        return table.assign(pex=table["pex"] * (1 + SHOCK * is_shocked))

    to_the_end = _response_to_the_end(window, solver.stack(values, sample), paths)
    to_shocks = [todays_move(with_dearer_exports(ahead)) for ahead in distances]
    to_horizons = [todays_move(table[: window.first + ahead]) for ahead in distances]
    responses = {
        "Today's response to export prices 10% higher in one quarter, by quarters until then": pd.DataFrame(to_shocks),
        "Today's change when the horizon is cut short, by quarters of horizon after today": pd.DataFrame(to_horizons),
        "Largest response to a 10% change in one terminal condition, by quarters before the end": to_the_end,
    }
    return {caption: _shown(response, distances) for caption, response in responses.items()}


def _response_to_the_end(window: Window, stack: Stack, paths: pd.DataFrame) -> pd.DataFrame:
    """From the last quarter back, the largest move in per cent when one forward-looking variable ends higher."""
    unknowns = paths[window.model.unknowns]
    solved = unknowns.to_numpy()
    end_sizes = np.maximum(np.abs(solved[-1]), _LEAST_OF_ITS_SIZE * stack.sizes[-1])
    shocks = SHOCK * end_sizes[window.model.forward]
    largest_move = np.abs(stack.by_beyond(solved) * shocks).max(axis=-1)
    per_cent = 100 * (largest_move / unknowns)
    return per_cent.iloc[::-1]


def _shown(response: pd.DataFrame, distances: range) -> pd.DataFrame:
    nearest = response[list(SHOWN)].head(len(distances))
    return nearest.set_axis(distances).rename(columns=SHOWN)
