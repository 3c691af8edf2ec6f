"""A monthly series' season, level and growth, each smoothed as much as its own past errors call for.

Every rate of smoothing is tried, and counts by how likely it makes those errors. Picking the best alone would let the
forecast jump whenever another took the lead. All arrays are of logs with no gap, and by month unless they say so.
"""

import numpy as np
import pandas as pd

from model.constants import stated
from rusmacro.common.robust import robust_deviation

USUAL_YEARS, WILD_BEYOND = stated("usual_years"), stated("wild_beyond")
GROWTH_PERSISTENCE = stated("growth_persistence")
FEWEST_YEARS = 2
"""A season can be tried only on a second year. More months than these are needed."""
MOST_MONTHS = 2 * 12 * USUAL_YEARS
"""Of history that is worth giving. The earlier half only starts the season off."""
_GAINS = np.linspace(0.2, 1, 5)
"""The shares of a surprise that may be taken to last."""
_TINY = 1e-9
"""So that a series with no noise has weights."""


def on_the_year(logs: np.ndarray) -> np.ndarray:
    return np.asarray(logs[12:] - logs[:-12])


def usual_growth(logs: np.ndarray) -> float:
    """A year's."""
    return float(np.median(on_the_year(logs)[-12 * USUAL_YEARS :]))


def lasting_growth(logs: np.ndarray) -> np.ndarray:
    """A year's, at each month from the second year, for a series whose unusual growth goes on.

    Recent growth is the median of twelve months' on the year, so a few bonus months cannot set it, in either year.
    """
    recent = pd.Series(on_the_year(logs)).rolling(12, min_periods=1).median().to_numpy()
    usual = usual_growth(logs)
    return np.asarray(usual + GROWTH_PERSISTENCE * (recent - usual))


def likelihoods(misses: np.ndarray) -> np.ndarray:
    """Weights of rival forecasts, from their misses by rival and period, if those have Laplace's fat tails."""
    sizes = np.abs(misses).mean(axis=1) + _TINY
    weights = (sizes.min() / sizes) ** misses.shape[1]
    return np.asarray(weights / weights.sum())


def _ordinary_part(surprise: float, reach: float) -> float:
    """Nearly all of a small surprise, half of one at `reach`, and next to nothing of one far beyond."""
    return surprise / (1 + (surprise / reach) ** 2)


def season_left_in(adjusted: np.ndarray) -> np.ndarray:
    """What the next four quarters of an adjusted series gain on the last, if its last year's zigzag repeats.

    Seasonal factors learn slowly that a season has changed. A wild quarter is a shock, and does not repeat.
    """
    growth = np.diff(adjusted)[-4 * USUAL_YEARS :]
    reach = WILD_BEYOND * robust_deviation(growth - np.median(growth), at_least=_TINY)
    last_year = growth[-4:]
    zigzag = np.array([_ordinary_part(it, reach) for it in last_year - np.median(last_year)])
    return np.cumsum(zigzag - zigzag.mean())


def seasons(logs: np.ndarray, steps: int) -> np.ndarray:
    """Each month's departure from trend as the years before foretold it, from the second year to `steps` ahead."""
    departures = logs - _trend(logs)
    reach = WILD_BEYOND * robust_deviation(on_the_year(departures))
    foretold = np.empty((len(_GAINS), len(logs)))
    foretold[:, :12] = departures[:12]
    for years_seen, first in enumerate(range(12, len(logs), 12), start=2):
        seen = departures[first : first + 12]
        expected = foretold[:, first - 12 : first - 12 + len(seen)]
        # The first years count alike.
        gains = np.maximum(_GAINS, 1 / years_seen)[:, None]
        foretold[:, first : first + 12] = expected + gains * np.clip(seen - expected, -reach, reach)
    misses = foretold[:, :-12] - departures[12:]
    season = likelihoods(misses[:, -12 * USUAL_YEARS :]) @ foretold
    return np.concatenate([season[:-12], np.resize(season[-12:], steps)])


def _trend(logs: np.ndarray) -> np.ndarray:
    """The centred mean of a year. The half year at each end has none, and takes its year's mean with the growth."""
    half_year = 6
    centred = np.convolve(logs, np.r_[0.5, np.ones(11), 0.5] / 12, mode="valid")
    growth = on_the_year(logs)
    years_from_the_middle = (np.arange(half_year) + 0.5) / 12
    before = logs[:12].mean() - np.median(growth[:half_year]) * years_from_the_middle[::-1]
    after = logs[-12:].mean() + np.median(growth[-half_year:]) * years_from_the_middle
    return np.concatenate([before, centred, after])


def levels(adjusted: np.ndarray, *, may_trim: bool) -> np.ndarray:
    """The lasting part of each month as it looked then, in a series with no season and no drift.

    Local-level filters are judged on the next quarter's months. Some take a wild surprise nearly whole, as a lockdown
    must be. With `may_trim` they have rivals that take no more than a usual month's change of it, as suits a bonus.
    """
    deviation = robust_deviation(np.diff(adjusted)[-12 * USUAL_YEARS :], at_least=_TINY)
    # Plain floats are quicker here than arrays.
    values, gains = adjusted.tolist(), _GAINS.tolist()
    filters = [_following(values, gain, reach=WILD_BEYOND * deviation) for gain in gains]
    if may_trim:
        filters += [_trimming(values, gain, reach=deviation) for gain in gains]
    rivals = np.array(filters)
    next_quarter = np.convolve(adjusted[1:], np.ones(3) / 3, mode="valid")
    misses = rivals[:, : len(next_quarter)] - next_quarter
    return np.asarray(likelihoods(misses[:, -12 * USUAL_YEARS :]) @ rivals)


def _following(values: list[float], gain: float, reach: float) -> list[float]:
    level, noise_share = values[0], 1 - gain
    return [level := value - noise_share * _ordinary_part(value - level, reach) for value in values]


def _trimming(values: list[float], gain: float, reach: float) -> list[float]:
    filtered = values[:1]
    for value in values[1:]:
        filtered.append(filtered[-1] + gain * min(max(value - filtered[-1], -reach), reach))
    return filtered


def season_and_trend(logs: np.ndarray, steps: int, growth: np.ndarray | float) -> tuple[np.ndarray, np.ndarray]:
    """Their sum from the second year to the last month, and for the steps ahead.

    `growth` is the trend's in a year: one rate, or what it was thought to be at each month from the second year.
    """
    by_month = np.broadcast_to(growth, len(logs) - 12) / 12
    # Each month grows at the rate of the month before, and those ahead at the last.
    trend = np.pad(by_month, (1, steps), mode="edge")[:-1].cumsum()
    so_far, ahead = np.split(seasons(logs, steps) + trend, [len(by_month)])
    return so_far, ahead


def carried_on(logs: np.ndarray, steps: int, growth: np.ndarray | float, *, may_trim: bool) -> np.ndarray:
    """The next months: from the level, with the season and the trend."""
    so_far, ahead = season_and_trend(logs, steps, growth)
    recent = (logs[12:] - so_far)[-12 * USUAL_YEARS :]
    return np.asarray(levels(recent, may_trim=may_trim)[-1] + ahead)
