import numpy as np
import pandas as pd
import pytest
from statsmodels.tsa.interp.denton import dentonm

from benchmarks.accounts import hidden_errors
from ingest.adjust.accounts.benchmarking import benchmarked, by_year, regrown
from ingest.adjust.accounts.uses import completed_uses
from rusmacro.common.calendar import day_effects, unusual_days, working_days
from tests.support.files import series

USES = {"consumption": 1, "capital_formation": 1, "exports": 1, "imports": -1, "discrepancy": 1}


def test_the_gaps_are_filled_as_by_statsmodels_denton():
    """With no season in the ratio. Ours works in logs and starts from a published quarter, so only nearly."""
    random = np.random.default_rng(0)
    indicator = np.exp(random.normal(0.01, 0.03, 32).cumsum())
    totals = by_year(indicator) * [1, 1, 1, 1, 1.01, 1.03, 1.02, 1.04]
    published = np.where(np.arange(32) < 12, indicator, np.nan)
    filled = benchmarked(published, indicator, totals)
    assert list(filled[:12]) == list(indicator[:12])
    assert by_year(filled) == pytest.approx(totals, rel=1e-6)
    assert filled[12:] == pytest.approx(dentonm(indicator, totals)[12:], rel=1e-3)


def test_an_indicator_takes_published_growth_and_keeps_its_own_where_that_has_a_gap():
    indicator = np.repeat([100.0, 110, 121], 4)
    growth = np.array([*[np.nan] * 4, 1.2, np.nan, 1, 1, np.nan, 0.5, 1, np.nan])
    assert regrown(indicator, growth)[4:] == pytest.approx([120, 110, 100, 100, 132, 55, 100, 110])


def test_unpublished_investment_follows_its_quarterly_index():
    flat = series("2010Q1", [100.0] * 24)
    held = {"gdp_real": 5 * flat, "gdp_nominal": 5 * flat, "fixed_investment_real": flat[:-2]}
    held |= {"fixed_investment_nominal": flat[:-2], "capital_investment_yoy": series("2015Q2", [100, 95, 90])}
    with np.errstate(all="ignore"):
        completed = completed_uses(held)
    assert list(completed["fixed_investment", "real"][-2:]) == pytest.approx([95, 90])


def test_with_2016_to_2019_hidden(real_data):
    errors = hidden_errors(real_data)["nominal"]
    limits = {"consumption": 2, "exports": 4, "imports": 4, "fixed_investment": 6}
    assert all(0 < errors[item] <= limit for item, limit in limits.items()), errors


def test_the_completed_uses_add_up_to_published_gdp_and_leave_published_quarters_alone(real_data):
    uses = {item: real_data[f"{item}_extended_nominal"] for item in USES}
    total = sum(sign * uses[item] for item, sign in USES.items())
    assert total.index[-1] == real_data["gdp_nominal"].index[-1]
    assert list(total["2011":]) == pytest.approx(list(real_data["gdp_nominal"]["2011":]), rel=1e-5)
    published = real_data["exports_nominal"]
    assert list(uses["exports"][published.index]) == list(published)
    assert real_data.plan.series["exports_extended_nominal"].estimated


def test_working_days_are_those_of_the_production_calendar():
    assert list(working_days(pd.period_range("2019", "2024", freq="Y"))) == [247, 248, 247, 247, 247, 248]
    assert list(working_days(pd.period_range("2024Q1", "2024Q4", freq="Q"))) == [57, 60, 66, 65]


def test_a_planted_effect_of_working_days_is_found():
    months = pd.period_range("2005-01", "2024-12", freq="M")
    noise = np.random.default_rng(0).normal(0, 0.001, len(months))
    logs = pd.Series(0.002 * np.arange(len(months)) + unusual_days(months) @ [0.01, 0.02] + noise, months)
    assert day_effects(logs) == pytest.approx([0.01, 0.02], abs=0.002)
