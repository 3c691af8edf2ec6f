"""ARIMA and exponential smoothing. Forms are chosen rarely, and parameters at every origin."""

import warnings
from contextlib import suppress
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np
import pandas as pd
import scipy

from model.benchmarks.univariate import Univariate
from model.data import ModelError, seasons_of
from model.statistical.arma import fitted_arma
from model.statistical.ets import fitted_smoothing, start_of
from model.statistical.searching import aicc

YEARS_BETWEEN_CHOICES = 3
WINDOW_YEARS = {1: 40, 4: 20, 12: 10}
"""The history that is fitted, by the number of periods in a year."""
# The share of variation in growth that the season must explain.
SEASONAL_STRENGTH = 0.64

Form = TypeVar("Form")


class Fit(NamedTuple):
    aicc: float
    """Akaike's criterion, corrected for a small sample. Lower is better."""
    parameters: dict[str, float]
    path: np.ndarray


def is_seasonal(y: np.ndarray, seasons: int) -> bool:
    """Judged on medians and absolute deviations, so that one crisis does not hide a season."""
    growth = pd.Series(np.diff(y))
    growth -= growth.rolling(seasons, center=True, min_periods=1).median()
    rest = growth - growth.groupby(growth.index % seasons).transform("median")
    variation = growth.abs().mean() ** 2
    unexplained = rest.abs().mean() ** 2
    return bool(unexplained < (1 - SEASONAL_STRENGTH) * variation)


class _Chosen(Univariate, Generic[Form]):
    """Keeps the form with the lowest AICc for some years, or until it cannot be fitted."""

    fewest_years = 4

    def __init__(self) -> None:
        super().__init__()
        self._form: Form | None = None
        self._chosen_at = 0

    def forms(self, seasonal: bool, is_rate: bool) -> list[Form]:
        raise NotImplementedError

    def fit(self, form: Form, y: np.ndarray, seasons: int, steps: int) -> Fit:
        """`y` is the history, in 100·log unless it is a rate, and the path goes on from it in the same unit."""
        raise NotImplementedError

    def extend(self, history: pd.Series, steps: int, is_rate: bool) -> np.ndarray:
        seasons = seasons_of(history)
        now = history.index[-1].ordinal
        window = history.to_numpy()[-WINDOW_YEARS[seasons] * seasons :]
        is_form_fresh = self._form is not None and now - self._chosen_at < YEARS_BETWEEN_CHOICES * seasons
        fits = self._fits([self._form], window, seasons, steps) if is_form_fresh else {}
        if not fits:
            seasonal = not is_rate and is_seasonal(window, seasons)
            fits = self._fits(self.forms(seasonal, is_rate), window, seasons, steps)
            self._chosen_at = now
        if not fits:
            raise ModelError("no form could be fitted")
        self._form = min(fits, key=lambda form: fits[form].aicc)
        self.estimates = fits[self._form].parameters
        return fits[self._form].path

    def _fits(self, forms: list[Any], y: np.ndarray, seasons: int, steps: int) -> dict[Form, Fit]:
        fits = {}
        for form in forms:
            # A likelihood that is flat near its peak raises warnings by the thousand; the forecast is still checked.
            with warnings.catch_warnings(record=True), suppress(np.linalg.LinAlgError, ValueError):
                warnings.simplefilter("ignore")
                fit = self.fit(form, y, seasons, steps)
                if np.isfinite(fit.path).all() and not np.isnan(fit.aicc):
                    fits[form] = fit
        return fits


class Orders(NamedTuple):
    ar: int
    """Autoregressive lags."""
    ma: int
    """Lags of the moving average."""
    seasonal: bool
    constant: bool


def _differencing(seasons: int, seasonal: bool) -> np.ndarray:
    """The weights, by lag, that give a period's change, and if `seasonal` the change in that on the year."""
    on_the_period = [1, -1]
    on_the_year = [1, *[0] * (seasons - 1), -1]
    return np.convolve(on_the_period, on_the_year if seasonal else [1])


def _undifferenced(changes: np.ndarray, differencing: np.ndarray, history: np.ndarray) -> np.ndarray:
    """The levels that follow the history and have these differences."""
    start = scipy.signal.lfiltic([1], differencing, history[::-1])
    levels, _ = scipy.signal.lfilter([1], differencing, changes, zi=start)
    return np.asarray(levels)


class Arima(_Chosen[Orders]):
    name = "arima"
    title = "ARIMA"
    description = "ARIMA(p,1,q) on logs, with a seasonal difference and moving average where the series has a season."

    def forms(self, seasonal: bool, is_rate: bool) -> list[Orders]:
        return [Orders(ar, ma, seasonal, not seasonal and not is_rate) for ar, ma in ((0, 1), (1, 0), (1, 1), (2, 0))]

    def fit(self, form: Orders, y: np.ndarray, seasons: int, steps: int) -> Fit:
        differencing = _differencing(seasons, form.seasonal)
        changes = np.convolve(y, differencing, "valid")
        mean = changes.mean() if form.constant else 0.0
        # They are stored under statsmodels' names.
        names = {"first_lag": "ar.L1"} if form.ar else {}
        names |= {"second_lag": "ar.L2"} if form.ar > 1 else {}
        names |= {"moving_average": "ma.L1"} if form.ma else {}
        names |= {"seasonal_average": f"ma.S.L{seasons}"} if form.seasonal else {}
        start = {term: self.estimates[name] for term, name in names.items()} if form == self._form else {}
        process = fitted_arma(changes - mean, seasons, list(names), start)
        path = _undifferenced(process.forecast(changes - mean, steps) + mean, differencing, y)
        parameters = {name: getattr(process, term) for term, name in names.items()}
        return Fit(aicc(process.errors(changes - mean), len(names)), parameters | {"mean": mean}, path)


class Components(NamedTuple):
    trend: bool
    damped: bool
    seasonal: bool


class Ets(_Chosen[Components]):
    name = "ets"
    title = "Exponential smoothing"
    description = "Additive exponential smoothing of logs, with no trend, a trend or a damped one, and a season if any."

    def forms(self, seasonal: bool, is_rate: bool) -> list[Components]:
        trends = ((False, False), (True, True)) if is_rate else ((False, False), (True, True), (True, False))
        return [Components(trend, damped, seasonal) for trend, damped in trends]

    def fit(self, form: Components, y: np.ndarray, seasons: int, steps: int) -> Fit:
        names = {"level": "smoothing_level"}
        names |= {"trend": "smoothing_trend"} if form.trend else {}
        names |= {"season": "smoothing_seasonal"} if form.seasonal else {}
        names |= {"damping": "damping_trend"} if form.damped else {}
        near = {term: self.estimates[name] for term, name in names.items()} if form == self._form else {}
        smoothing = fitted_smoothing(y, start_of(y, seasons if form.seasonal else 1, form.trend), list(names), near)
        parameters = {name: getattr(smoothing, term) for term, name in names.items()}
        return Fit(aicc(smoothing.errors(y), len(names)), parameters, smoothing.forecast(y, steps))
