"""Own series that are made from their drivers, so that the right forecast is known."""

import datetime as dt

import numpy as np
import pandas as pd
import pytest

from model.data import ModelError
from model.interface import Request
from model.outlook.following import OnDrivers, PathAhead, moved_path
from model.outlook.stored import Outlook
from model.targets import Target

RANDOM = np.random.default_rng(0)
MONTHS, QUARTERS = pd.period_range("2005-01", "2023-12", freq="M"), pd.period_range("2005Q1", "2023Q4", freq="Q")
GDP = pd.Series(np.exp(RANDOM.normal(0.005, 0.02, 76).cumsum()) * np.tile([90, 100, 100, 110], 19), QUARTERS)
DOLLAR = pd.Series(30 * np.exp(RANDOM.normal(0.003, 0.04, 228).cumsum()), MONTHS)
KEY_RATE = pd.Series(10 + RANDOM.normal(0, 0.5, 228).cumsum(), MONTHS)
DRIVERS = {"gdp_real": GDP, "usd_rub": DOLLAR, "key_rate": KEY_RATE}
DAY = dt.date(2020, 12, 15)


class Known(dict):
    def release_day(self, series_id, period):
        return (period.end_time + pd.Timedelta(days=10)).date()


def outlook_of(day, growth=0.0):
    """It foresees the drivers exactly, but for any extra growth a period."""
    paths = {name: path["2020-07":] for name, path in DRIVERS.items()}
    return tuple(
        PathAhead(day, name, path.index[0], tuple(path * (1 + growth) ** np.arange(len(path))))
        for name, path in paths.items()
    )


def forecast(own, drivers, outlook=None, is_rate=False, is_latest=True, known=None, steps=3):
    """From the end of 2020, when GDP is a quarter behind."""
    model = OnDrivers()
    model.outlook = outlook_of(DAY) if outlook is None else outlook
    held = {"own": own[:"2020"], "gdp_real": GDP[:"2020Q3"], "usd_rub": DOLLAR[:"2020"], "key_rate": KEY_RATE[:"2020"]}
    origin = held["own"].index[-1]
    target = Target("own", "", is_rate, drivers=drivers)
    periods = pd.period_range(origin + 1, periods=steps)
    request = Request((target,), origin, periods, Known(held | (known or {})), is_latest=is_latest)
    return model.forecast(request)["own"], {it.symbol: it.value for it in model.last_estimates()}


def on(path, frequency):
    if frequency == "M":
        return path.reindex(MONTHS.asfreq(path.index.freq)).set_axis(MONTHS)
    return path.groupby(path.index.asfreq(frequency)).mean()


@pytest.mark.parametrize("frequency", ["M", "Q", "Y"])
def test_it_finds_the_elasticities_and_follows_the_outlook(frequency):
    own = on(GDP, frequency) ** 1.5 * on(DOLLAR, frequency) ** -0.4
    own *= 1.03 ** (own.index.year + own.index.month / 12 - 2005) * np.where(own.index.month == 12, 1.2, 1)
    path, elasticities = forecast(own, ("gdp_real", "usd_rub"))
    assert elasticities == pytest.approx({"gdp_real": 1.5, "usd_rub": -0.4}, abs=0.01)
    assert list(path) == pytest.approx(list(own[path.index]), rel=0.003)


def test_a_rate_follows_a_rate_in_points_and_past_the_outlooks_end():
    own = on(3 + 0.7 * KEY_RATE, "Y")
    path, elasticities = forecast(own, ("key_rate",), is_rate=True, steps=4)
    assert elasticities == pytest.approx({"key_rate": 0.7}, abs=1e-3)
    assert list(path) == pytest.approx([*own["2021":], own["2023"]], abs=0.01)


def test_a_past_forecast_sees_no_later_outlook():
    own = on(DOLLAR, "M") ** 2
    later = (*outlook_of(dt.date(2021, 1, 15), growth=0.1), *outlook_of(dt.date(2021, 2, 15), growth=0.1))
    path, _ = forecast(own, ("usd_rub",), (*outlook_of(DAY), *later), is_latest=False)
    assert list(path) == pytest.approx(list(own[path.index]), rel=1e-3)
    with pytest.raises(ModelError, match="no outlook made by then has a path of usd_rub"):
        forecast(own, ("usd_rub",), later, is_latest=False)


def test_it_says_why_it_cannot_forecast():
    with pytest.raises(ModelError, match="too few changes on the year with its drivers: 12, and it needs 24"):
        forecast(DOLLAR["2019":], ("gdp_real",), known={"gdp_real": GDP[:"2020"]})
    with pytest.raises(ModelError, match="gdp_real ends in 2015Q4"):
        forecast(DOLLAR, ("gdp_real",), known={"gdp_real": GDP[:"2015"]})


def test_a_moved_path_is_the_forecast_on_the_other_outlook():
    own = on(GDP, "M") ** 1.5 * DOLLAR**-0.4
    outlooks = [outlook_of(DAY), outlook_of(DAY, growth=0.02)]
    (baseline, elasticities), (expected, _) = (forecast(own, ("gdp_real",), it, steps=12) for it in outlooks)
    before, after = (Outlook({path.series_id: path.as_series() for path in it}, ends={}) for it in outlooks)
    moved = moved_path(baseline, elasticities, before, after, is_rate=False)
    assert list(moved) == pytest.approx(list(expected), rel=0.01)
    assert moved.iloc[-1] / baseline.iloc[-1] == pytest.approx(1.02 ** (4 * elasticities["gdp_real"]))
