"""ARIMA and exponential smoothing from statsmodels. Forms are chosen rarely, and parameters at every origin."""

import warnings
from contextlib import suppress
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np
import pandas as pd
import scipy

from model.benchmarks.univariate import Univariate
from model.data import ModelError, seasons_of

YEARS_BETWEEN_CHOICES = 3
WINDOW_YEARS = {1: 40, 4: 20, 12: 10}
# The share of variation in growth that the season must explain.
SEASONAL_STRENGTH = 0.64

Form = TypeVar("Form")


class Fit(NamedTuple):
    aicc: float
    parameters: dict[str, float]
    path: np.ndarray


def is_seasonal(y: np.ndarray, seasons: int) -> bool:
    """Judged on medians and absolute deviations, so that one crisis does not hide a season."""
    growth = pd.Series(np.diff(y))
    growth -= growth.rolling(seasons, center=True, min_periods=1).median()
    rest = growth - growth.groupby(growth.index % seasons).transform("median")
    return bool(rest.abs().mean() ** 2 < (1 - SEASONAL_STRENGTH) * growth.abs().mean() ** 2)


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
        raise NotImplementedError

    def extend(self, history: pd.Series, steps: int, is_rate: bool) -> np.ndarray:
        seasons, now = seasons_of(history), history.index[-1].ordinal
        y = history.to_numpy()[-WINDOW_YEARS[seasons] * seasons :]
        current = self._form is not None and now - self._chosen_at < YEARS_BETWEEN_CHOICES * seasons
        fits = self._fits([self._form], y, seasons, steps) if current else {}
        if not fits:
            fits = self._fits(self.forms(not is_rate and is_seasonal(y, seasons), is_rate), y, seasons, steps)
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
    ma: int
    seasonal: bool
    constant: bool


class Arima(_Chosen[Orders]):
    name = "arima"
    title = "ARIMA"
    description = "ARIMA(p,1,q) on logs, with a seasonal difference and moving average where the series has a season."

    def forms(self, seasonal: bool, is_rate: bool) -> list[Orders]:
        return [Orders(ar, ma, seasonal, not seasonal and not is_rate) for ar, ma in ((0, 1), (1, 0), (1, 1), (2, 0))]

    def fit(self, form: Orders, y: np.ndarray, seasons: int, steps: int) -> Fit:
        from statsmodels.tsa.statespace.sarimax import SARIMAX

        # Differencing here, not in the state, halves the state and the time.
        differences = np.convolve([1, -1], [1, *[0] * (seasons - 1), -1] if form.seasonal else [1])
        z = np.convolve(y, differences, "valid")
        mean = z.mean() if form.constant else 0.0
        season = (0, 0, 1, seasons) if form.seasonal else (0, 0, 0, 0)
        model = SARIMAX(z - mean, order=(form.ar, 0, form.ma), seasonal_order=season, concentrate_scale=True)
        # The last origin's estimates, drawn in from the edge of the stable region, where the search would stall.
        start = [0.95 * self.estimates[name] for name in model.param_names] if form == self._form else None
        estimates = model.fit(start, disp=False, return_params=True, pgtol=1e-3)
        result = model.filter(estimates, cov_type="none")
        path = scipy.signal.lfilter(
            [1], differences, result.forecast(steps) + mean, zi=scipy.signal.lfiltic([1], differences, y[::-1])
        )[0]
        return Fit(result.aicc, {**dict(zip(model.param_names, estimates, strict=True)), "mean": mean}, path)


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
        from statsmodels.tsa.exponential_smoothing.ets import ETSModel

        model = ETSModel(
            y,
            trend="add" if form.trend else None,
            damped_trend=form.damped,
            seasonal="add" if form.seasonal else None,
            seasonal_periods=seasons if form.seasonal else None,
            initialization_method="heuristic",
        )
        result = model.fit(disp=False)
        return Fit(result.aicc, dict(zip(model.param_names, result.params, strict=True)), result.forecast(steps))
