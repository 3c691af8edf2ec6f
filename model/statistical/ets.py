"""Additive exponential smoothing (Hyndman, Koehler, Ord and Snyder, 2008), as a linear filter of its errors.

Each value is what the first level, trend and season alone would give, plus what is left of every error so far. A
backtest makes thousands of fits, and statsmodels, which has the same likelihood, takes several times as long.
"""

from typing import NamedTuple

import numpy as np
import scipy

from model.statistical.searching import least_squares

_SHARE, _DAMPING = (1e-4, 1 - 1e-4), (0.8, 0.98)
"""The book's usual bounds."""
_SEASON_YEARS, _LINE_PERIODS = 5, 10
"""The first season comes from so many years, and the first level and trend from a line through so many periods."""
_FIRST_GUESS = {"trend": 0.1, "season": 0.1}


class Start(NamedTuple):
    """Just before the first period."""

    level: float
    trend: float
    season: np.ndarray


class Smoothing(NamedTuple):
    """The shares of an error that the level, the trend and the season take, and the share of the trend that is kept."""

    start: Start
    level: float
    trend: float = 0.0
    season: float = 0.0
    damping: float = 1.0

    def errors(self, y: np.ndarray) -> np.ndarray:
        with_no_errors, left_of_an_error = self._parts(len(y))
        return np.asarray(scipy.signal.lfilter([1.0], left_of_an_error, y - with_no_errors))

    def forecast(self, y: np.ndarray, steps: int) -> np.ndarray:
        with_no_errors, left_of_an_error = self._parts(len(y) + steps)
        by_the_errors = np.convolve(self.errors(y), left_of_an_error)[: len(y) + steps]
        return np.asarray((with_no_errors + by_the_errors)[len(y) :])

    def _parts(self, count: int) -> tuple[np.ndarray, np.ndarray]:
        periods, year = np.arange(count), len(self.start.season)
        trend_so_far = np.full(count, self.damping).cumprod().cumsum()
        with_no_errors = self.start.level + self.start.trend * trend_so_far + self.start.season[periods % year]
        left_of_an_error = np.ones(count)
        left_of_an_error[1:] = self.level + self.trend * trend_so_far[:-1]
        left_of_an_error[year::year] += self.season
        return with_no_errors, left_of_an_error


def start_of(y: np.ndarray, seasons: int, has_trend: bool) -> Start:
    """The book's §2.6.1. `seasons` is 1 for a series with no season."""
    if len(y) < max(2 * seasons, _LINE_PERIODS + 2 * (seasons // 2)):
        raise ValueError("too few periods to start the smoothing")
    adjusted, season = y, np.zeros(1)
    if seasons > 1:
        first_years = y[: seasons * min(_SEASON_YEARS, len(y) // seasons)]
        adjusted = np.convolve(first_years, np.r_[0.5, np.ones(seasons - 1), 0.5] / seasons, "valid")
        places = np.arange(len(adjusted)) + seasons // 2
        departures = first_years[places] - adjusted
        season = np.bincount(places % seasons, departures) / np.bincount(places % seasons)
    trend, level = np.polyfit(np.arange(1, _LINE_PERIODS + 1), adjusted[:_LINE_PERIODS], deg=1)
    return Start(level, trend if has_trend else 0.0, season - season.mean())


def fitted_smoothing(y: np.ndarray, start: Start, terms: list[str], near: dict[str, float]) -> Smoothing:
    """`terms` are the fields of `Smoothing` that are estimated, and `near` any earlier estimates to start from.

    The trend's share is searched for as a part of the level's, and the season's as a part of the rest.
    """

    def smoothing(searched: dict[str, float]) -> Smoothing:
        found = Smoothing(start, **searched)
        return found._replace(trend=found.trend * found.level, season=found.season * (1 - found.level))

    first = _FIRST_GUESS
    if near:
        last = Smoothing(start, **near)
        first = near | {"trend": last.trend / last.level, "season": last.season / (1 - last.level)}
    bounds = {term: _DAMPING if term == "damping" else _SHARE for term in terms}
    return smoothing(least_squares(lambda searched: smoothing(searched).errors(y), bounds, first))
