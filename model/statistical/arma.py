"""A short stationary series with mean 0 as an ARMA process: its exact likelihood and its forecast.

Both follow from the covariances of its periods. A backtest makes thousands of fits, and statsmodels' Kalman filter,
which has the same likelihood, takes eight times as long over them.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import scipy

from model.statistical.searching import least_squares

_STABLE = (-0.999, 0.999)
_DRAWN_IN = 0.95
"""A search starts no nearer to the edge, where the likelihood is flat."""
_LEAST_RESPONSE, _MOST_PERIODS = 1e-5, 3000
"""A shock is followed until so little is left of it, or for so long."""


class Arma(NamedTuple):
    """y = first_lag·y[-1] + second_lag·y[-2] + (1 + moving_average·L)(1 + seasonal_average·L^seasons) shock"""

    seasons: int
    first_lag: float = 0.0
    second_lag: float = 0.0
    moving_average: float = 0.0
    seasonal_average: float = 0.0

    def covariances(self, count: int) -> np.ndarray:
        """Of so many periods in a row, where the shock's variance is 1."""
        on_the_year = np.zeros(self.seasons + 1)
        on_the_year[[0, -1]] = 1, self.seasonal_average
        averaging = np.convolve([1, self.moving_average], on_the_year)
        shock = np.zeros(len(averaging) + self._periods_to_fade() + count)
        shock[0] = 1
        responses = scipy.signal.lfilter(averaging, [1, -self.first_lag, -self.second_lag], shock)
        by_lag = np.correlate(responses, responses[: 1 - count], "valid")
        return np.asarray(scipy.linalg.toeplitz(by_lag))

    def _periods_to_fade(self) -> int:
        root_of_discriminant = complex(self.first_lag**2 + 4 * self.second_lag) ** 0.5
        slowest = abs(abs(self.first_lag) + root_of_discriminant) / 2
        return int(min(np.log(_LEAST_RESPONSE) / np.log(max(slowest, _LEAST_RESPONSE)), _MOST_PERIODS))

    def errors(self, y: np.ndarray) -> np.ndarray:
        """Each period's surprise, scaled so that the least sum of their squares is the greatest likelihood."""
        root, _ = scipy.linalg.lapack.dpotrf(self.covariances(len(y)).T, lower=True, overwrite_a=True)
        surprises, _ = scipy.linalg.lapack.dtrtrs(root, y, lower=True)
        return np.asarray(surprises * np.exp(np.log(root.diagonal()).mean()))

    def forecast(self, y: np.ndarray, steps: int) -> np.ndarray:
        among_the_past, with_the_past = np.split(self.covariances(len(y) + steps)[:, : len(y)], [len(y)])
        return np.asarray(with_the_past @ np.linalg.solve(among_the_past, y))


def fitted_arma(y: np.ndarray, seasons: int, terms: list[str], start: Mapping[str, float]) -> Arma:
    """`terms` are the fields of `Arma` that are estimated. One that has no `start` starts from 0.

    The first lag is searched for as the first autocorrelation. With both lags inside ±1, the process is then stable.
    """

    def process(searched: dict[str, float]) -> Arma:
        found = Arma(seasons, **searched)
        return found._replace(first_lag=found.first_lag * (1 - found.second_lag))

    near = Arma(seasons, **start)
    near = near._replace(first_lag=near.first_lag / (1 - near.second_lag))
    first = {term: float(np.clip(getattr(near, term), -_DRAWN_IN, _DRAWN_IN)) for term in terms}
    return process(least_squares(lambda searched: process(searched).errors(y), dict.fromkeys(terms, _STABLE), first))
