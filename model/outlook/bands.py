"""Intervals for years: each past origin's whole path of errors is laid on today's path, and the years added up anew."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from model.backtesting.intervals import COVERAGES, reach
from model.outlook.indicators import annual, by_years
from model.outlook.paths import RATES, Paths

MOST_MONTHS_BACK = 180
# The mean of a month is not forecast by itself, and misses as its end does.
_ERRORS_OF = {"key_rate_average": "key_rate"}


def bands(
    paths: Paths, ends: Mapping[str, pd.Period], misses: Mapping[str, pd.DataFrame], years: range
) -> dict[str, np.ndarray]:
    """By indicator: how far it may lie below and above, by year and coverage.

    `misses` are by origin and horizon, and `ends` has each series' last period known.
    """
    back = np.arange(1, MOST_MONTHS_BACK + 1)
    central = {series_id: by_years(path, years) for series_id, path in paths.items()}
    replayed = {}
    for series_id, path in central.items():
        errors = np.zeros((len(back), path.size))
        if series_id in ends:
            year = path.shape[1]
            first = max(ends[series_id].ordinal + 1 - (years[0] - 1970) * year, 0)
            own = misses.get(_ERRORS_OF.get(series_id, series_id))
            origins = ends[series_id].ordinal - -(-back * year // 12)
            errors[:, first:] = _whole_paths(own, origins, ends[series_id].ordinal, path.size - first)
        errors = errors.reshape(len(back), *path.shape)
        replayed[series_id] = path + errors if series_id in RATES else path * np.exp(errors / 100)
    values, found = annual(central), {}
    for name, draws in annual(replayed).items():
        found[name] = np.full((len(years), len(COVERAGES), 2), np.nan)
        for at, missed in enumerate((draws - values[name]).T):
            if (is_known := np.isfinite(missed)).any():
                months_ahead = back[is_known][0]
                ages = (back[is_known] - months_ahead) / 12
                found[name][at] = reach(missed[is_known], ages[None], overlap=min(months_ahead, 12))[0]
    return found


def _whole_paths(misses: pd.DataFrame | None, origins: np.ndarray, last_known: int, steps: int) -> np.ndarray:
    """Beyond its last horizon, a path goes on with the errors of the forecast made from there."""
    if misses is None or steps <= 0:
        return np.full((len(origins), max(steps, 0)), np.nan)
    reach_of_one = misses.shape[1]
    legs, so_far = [], np.zeros((len(origins), 1))
    for start in range(0, steps, reach_of_one):
        legs.append(so_far + misses.reindex(origins + start).to_numpy())
        so_far = legs[-1][:, -1:]
    is_known = origins[:, None] + np.arange(1, steps + 1) <= last_known
    return np.where(is_known, np.hstack(legs)[:, :steps], np.nan)
