"""The parts of a miss, in economies whose surprises are known."""

import numpy as np
import pandas as pd
import pytest

from model.gap.dynamics import Dynamics
from model.gap.observations import YIELDS
from model.outlook.extending import IN_LAW
from model.outlook.misses import parts_of
from model.outlook.surprises import ASSUMPTIONS, Ahead, PastOutlook, Surprises

MONTHS, QUARTERS = pd.period_range("2023-01", "2024-12", freq="M"), pd.period_range("2023Q1", "2024Q4", freq="Q")
KNOWN_TO = MONTHS[0].ordinal - 1
ASSUMED = {"brent": 80.0, "usd_rub_average": 70.0, "key_rate_average": 8.0, **dict.fromkeys(IN_LAW.values(), 20.0)}
OUTLOOK = PastOutlook(MONTHS[0], {name: Ahead(KNOWN_TO, [level] * len(MONTHS)) for name, level in ASSUMED.items()})
NO_VINTAGES = pd.DataFrame(columns=["run_id", "series_id", "month", "value", "is_estimate"])


def economy(**shocks):
    """The gap model's departures after these shocks in the first quarters, and the assumed series as they then come."""
    dynamics = Dynamics({})
    given = {name: np.pad(np.array(sizes, float), (0, len(QUARTERS) - len(sizes))) for name, sizes in shocks.items()}
    states = dynamics.path(dynamics.in_force(QUARTERS)[0], None, QUARTERS, given)
    came = {name: np.full(len(QUARTERS), level) for name, level in ASSUMED.items()}
    came["brent"] *= np.exp(states["do"].cumsum() / 100)
    came["usd_rub_average"] *= np.exp(states["ds"].cumsum() / 100)
    came["key_rate_average"] += states["i"]
    came["vat_in_law"] += np.cumsum(given.get("d_vat", 0))
    return states, {name: pd.Series(np.repeat(np.asarray(path), 3), MONTHS) for name, path in came.items()}


def parts(came, series_id, last_month, actual, vintages=NO_VINTAGES, **columns):
    """Of a forecast of no growth, made in January 2023."""
    length = 3 if series_id == "gdp_real" else 1
    row = {"series_id": series_id, "is_growth": True, "period_months": length, "months": length, "known_to": KNOWN_TO}
    row |= {"last_month": pd.Period(last_month).ordinal, "published_by": None, "outlook": 0, "actual": actual}
    row |= {"forecast": 0.0, "model_forecast": 0.0, "first_published": np.nan}
    surprises = came and Surprises([OUTLOOK], came, parameters={})
    return parts_of(pd.DataFrame([row | columns]), surprises, vintages).iloc[0]


@pytest.mark.parametrize(
    ("shocks", "cause"),
    [
        ({"e_o": [-30, 5, -10]}, "oil"),
        ({"e_z": [10, 0, 4]}, "rouble"),
        ({"d_vat": [0, 2], "d_tax": [0, 2 * YIELDS["vat_rate"]]}, "taxes"),
    ],
)
def test_one_surprise_explains_it_all_though_the_rouble_and_the_key_rate_answer_it(shocks, cause):
    states, came = economy(**shocks)
    assert states["i"].abs().max() > 0.05 and states["ds"].abs().max() > 0.05
    gdp = states["dy"].cumsum()
    figures = [
        ("cpi", "2023-12", states["cpi"][:"2023Q4"].mean(), {}),
        ("gdp_real", "2024-06", gdp["2024Q2"] - gdp["2023Q2"], {}),
        ("gdp_real", "2024-12", gdp["2024"].mean() - gdp["2023"].mean(), {"months": 12}),
    ]
    for series_id, last_month, actual, columns in figures:
        found = parts(came, series_id, last_month, actual, **columns).dropna()
        assert abs(actual) > 0.001
        assert found.to_dict() == pytest.approx(dict.fromkeys(found.index, 0) | {cause: actual}, abs=1e-7)
        assert set(ASSUMPTIONS) < set(found.index)


def test_a_rate_raised_against_unforeseen_inflation_hides_some_of_the_models_error():
    states, came = economy(e_pi=[3, 3])
    actual = states["cpi"]["2023"].mean()
    found = parts(came, "cpi", "2023-12", actual)
    assert actual > 0 > found["key_rate"]
    assert found.sum() == pytest.approx(actual)


def test_the_key_rates_own_miss_is_no_models():
    states, came = economy(e_o=[-30])
    came["key_rate_average"] += 2
    by_oil = states["i"]["2023"].mean()
    level = {"is_growth": False, "months": 12, "forecast": 8.0, "model_forecast": 8.0}
    found = parts(came, "key_rate_average", "2023-12", 10 + by_oil, **level)
    assert (found["oil"], found["key_rate"]) == pytest.approx((by_oil, 2))
    assert "model" not in found


def test_a_month_owes_nothing_to_a_crash_later_in_its_quarter():
    _, came = economy()
    came["usd_rub_average"]["2023-03":] *= 1.5
    assert parts(came, "cpi", "2023-02", 1)["rouble"] == 0
    assert parts(came, "cpi", "2023-03", 1)["rouble"] > 0.1


def test_a_part_that_cannot_be_measured_is_not_zero():
    _, came = economy(e_o=[10])
    came["key_rate_average"] = came["key_rate_average"][:"2023-06"]
    assert set(parts(came, "cpi", "2023-06", 1).dropna().index) == {*ASSUMPTIONS, "judgement", "model"}
    assert set(parts(came, "cpi", "2023-07", 1).dropna().index) == {"oil", "taxes", "rouble", "judgement", "model"}
    assert parts(came, "own_series", "2023-06", 1).dropna().to_dict() == {"judgement": 0, "model": 1}


def test_the_backtest_owes_to_revisions_only_where_it_saw_none_of_the_year():
    assert parts(None, "gdp_real", "2023-12", 4.1, first_published=3.6)["revisions"] == pytest.approx(0.5)
    assert np.isnan(parts(None, "gdp_real", "2023-09", 4.1, first_published=3.6)["revisions"])


@pytest.mark.parametrize(
    ("first", "latest", "revisions"),
    [
        pytest.param([100, 100, 100, 100, 103], [100, 100, 100, 100, 103], 0, id="none"),
        pytest.param([200, 200, 200, 200, 206], [200, 200, 200, 200, 206], 0, id="a new price base"),
        pytest.param([100, 100, 100, 100, 103], [100, 100, 100, 100, 104], 1, id="of the outcome"),
        pytest.param([100, 100, 102, 102, 102], [100, 100, 102, 102, 102], 2, id="of what the forecast saw"),
        pytest.param([100, 100, 102, 102, 102], [100, 100, 102, 102, 101], 1, id="of both"),
    ],
)
def test_revisions_of_a_published_forecast(first, latest, revisions):
    months = pd.period_range("2022-01", "2023-01", freq="M").asi8[::3]
    runs = {"a": [100] * 4, "b": first, "c": latest}
    rows = [(run, "gdp_real", *pair, False) for run in runs for pair in zip(months, runs[run], strict=False)]
    vintages = pd.DataFrame(rows, columns=NO_VINTAGES.columns)
    actual = 100 * (latest[-1] / latest[0] - 1)
    found = parts(None, "gdp_real", "2023-03", actual, vintages, published_by="a")
    assert (found["revisions"], found["model"]) == pytest.approx((revisions, actual - revisions))
