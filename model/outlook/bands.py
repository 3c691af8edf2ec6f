"""Intervals for years in a run without the gap model: each past origin's path of errors is laid on today's path.

There is one such replay for each of the last `MOST_MONTHS_BACK` months. All series take their errors from that same
month, so a year's interval allows for errors that last and for errors that go together.
"""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from model.backtesting.intervals import COVERAGES, reach
from model.outlook.extending import RATES, Paths
from model.outlook.years import Years, annual, by_years

MOST_MONTHS_BACK = 180
_MONTHS_BACK = np.arange(1, MOST_MONTHS_BACK + 1)
_MONTHS_A_YEAR = 12
# The mean of a month is not forecast by itself, and misses as its end does.
_ERRORS_OF = {"key_rate_average": "key_rate"}


def bands(
    paths: Paths, ends: Mapping[str, pd.Period], misses: Mapping[str, pd.DataFrame], years: range
) -> dict[str, np.ndarray]:
    """By indicator, in its own unit: how far it may lie from its figure, by year, coverage and side.

    `ends` has each series' last period known. `misses` are in per cent or points, by the origin's ordinal and horizon.
    """
    central = {series_id: by_years(path, years) for series_id, path in paths.items()}
    replayed = {}
    for series_id, path in central.items():
        own_misses = misses.get(_ERRORS_OF.get(series_id, series_id))
        errors = _replayed_errors(path, years, ends.get(series_id), own_misses)
        replayed[series_id] = path + errors if series_id in RATES else path * np.exp(errors / 100)
    figures = annual(central)
    return {
        indicator: np.array([_reach_of(of_one_year) for of_one_year in (replays - figures[indicator]).T])
        for indicator, replays in annual(replayed).items()
    }


def _replayed_errors(path: Years, years: range, end: pd.Period | None, misses: pd.DataFrame | None) -> np.ndarray:
    """By replay, and then as the path is. They are 0 for what is known, and for a series that is set by law."""
    errors = np.zeros((MOST_MONTHS_BACK, path.size))
    if end is not None:
        first_period = pd.Period(year=years[0], month=1, freq=end.freq)
        periods_known = max(end.ordinal - first_period.ordinal + 1, 0)
        periods_back = np.ceil(_MONTHS_BACK * path.shape[1] / _MONTHS_A_YEAR).astype(int)
        origins = end.ordinal - periods_back
        errors[:, periods_known:] = _whole_paths(misses, origins, end.ordinal, steps=path.size - periods_known)
    return errors.reshape(MOST_MONTHS_BACK, *path.shape)


def _whole_paths(misses: pd.DataFrame | None, origins: np.ndarray, last_known: int, steps: int) -> np.ndarray:
    """By origin and step, and NaN where the outcome is not yet known.

    Beyond its last horizon, a path goes on with the errors of the forecast made from there.
    """
    if misses is None or steps <= 0:
        return np.full((len(origins), max(steps, 0)), np.nan)
    horizons = misses.shape[1]
    legs = []
    error_so_far = np.zeros((len(origins), 1))
    for start in range(0, steps, horizons):
        legs.append(error_so_far + misses.reindex(origins + start).to_numpy())
        error_so_far = legs[-1][:, -1:]
    periods_forecast = origins[:, None] + np.arange(1, steps + 1)
    return np.where(periods_forecast <= last_known, np.hstack(legs)[:, :steps], np.nan)


def _reach_of(errors: np.ndarray) -> np.ndarray:
    """From one figure's error in each replay: its distances below and above, by coverage."""
    is_known = np.isfinite(errors)
    if not is_known.any():
        return np.full((len(COVERAGES), 2), np.nan)
    # The newest replay whose year is over lies as far back as the end of this year lies ahead.
    months_ahead = _MONTHS_BACK[is_known][0]
    years_since_known = (_MONTHS_BACK[is_known] - months_ahead) / _MONTHS_A_YEAR
    [distances] = reach(errors[is_known], years_since_known[None], overlap=min(months_ahead, _MONTHS_A_YEAR))
    return np.asarray(distances)
