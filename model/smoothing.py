"""A monthly series' season, level and growth, each smoothed as much as its own past errors call for.

Every rate of smoothing is tried, and counts by how likely it makes those errors. Picking the best alone would let the
forecast jump whenever another took the lead. All arrays are of logs with no gap, and by month unless they say so.
"""

import numpy as np

from model.constants import stated
from rusmacro.common.robust import robust_deviation

USUAL_YEARS, WILD_BEYOND = stated("usual_years"), stated("wild_beyond")
FEWEST_YEARS = 2
"""A season can be tried only on a second year. More months than these are needed."""
_GAINS = np.linspace(0.1, 1, 10)
"""The shares of a surprise that may be taken to last."""
_TINY = 1e-9
"""So that a series with no noise has weights."""


def on_the_year(logs: np.ndarray) -> np.ndarray:
    return np.asarray(logs[12:] - logs[:-12])


def usual_growth(logs: np.ndarray) -> float:
    """A year's."""
    return float(np.median(on_the_year(logs)[-12 * USUAL_YEARS :]))


def likelihoods(misses: np.ndarray) -> np.ndarray:
    """Weights of rival forecasts, from their misses by rival and period, if those have Laplace's fat tails."""
    sizes = np.abs(misses).mean(axis=1) + _TINY
    weights = (sizes.min() / sizes) ** misses.shape[1]
    return np.asarray(weights / weights.sum())


def ordinary_part(surprises: np.ndarray, reach: float) -> np.ndarray:
    """Nearly all of a small surprise, half of one at `reach`, and next to nothing of one far beyond."""
    return surprises / (1 + (surprises / reach) ** 2)


def season_left_in(adjusted: np.ndarray) -> np.ndarray:
    """What the next four quarters of an adjusted series gain on the last, if its last year's zigzag repeats.

    Seasonal factors learn slowly that a season has changed. A wild quarter is a shock, and does not repeat.
    """
    growth = np.diff(adjusted)[-4 * USUAL_YEARS :]
    reach = WILD_BEYOND * robust_deviation(growth - np.median(growth), at_least=_TINY)
    last_year = growth[-4:]
    zigzag = ordinary_part(last_year - np.median(last_year), reach)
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


def level(adjusted: np.ndarray) -> float:
    """The lasting part of the last month, in a series with no season and no drift.

    It is a local-level filter, whose gain is judged on the next quarter's months. The wilder a surprise, the less of it
    is put down to noise, so a lockdown comes through whole.
    """
    recent = adjusted[-12 * USUAL_YEARS :]
    reach = WILD_BEYOND * robust_deviation(np.diff(recent), at_least=_TINY)
    levels = np.full((len(recent), len(_GAINS)), recent[0])
    noise_shares = 1 - _GAINS
    for month in range(1, len(recent)):
        surprise = recent[month] - levels[month - 1]
        levels[month] = recent[month] - noise_shares * ordinary_part(surprise, reach)
    next_quarter = np.convolve(recent[1:], np.ones(3) / 3, mode="valid")
    misses = levels[: len(next_quarter)].T - next_quarter
    return float(likelihoods(misses) @ levels[-1])


def grown_as_usual(logs: np.ndarray, steps: int) -> np.ndarray:
    """The next months: from the level, at the usual growth, with the season."""
    season = seasons(logs, steps)
    usual_path = season + usual_growth(logs) * np.arange(len(season)) / 12
    so_far, ahead = np.split(usual_path, [len(logs) - 12])
    return np.asarray(level(logs[12:] - so_far) + ahead)
