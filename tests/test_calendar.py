import datetime as dt

import holidays
import pandas as pd
import pytest

from rusmacro.common import calendar


@pytest.fixture
def without_decrees(monkeypatch):
    """The package of holidays, as if it knew of no decree after 2012."""
    dates = [*((1, day) for day in range(1, 9)), (2, 23), (3, 8), (5, 1), (5, 9), (6, 12), (11, 4)]
    russia = holidays.HolidayBase()
    russia.update({dt.date(year, *date): "holiday" for year in range(2013, 2061) for date in dates})
    monkeypatch.setattr(holidays, "country_holidays", lambda *args, **kwargs: russia)
    calendar._by_month.cache_clear()
    yield
    calendar._by_month.cache_clear()


def test_the_labour_code_alone_gives_the_totals_that_were_decreed(without_decrees):
    days = calendar.working_days(pd.period_range("2013", "2026", freq="Y"))
    assert {year.year: count for year, count in days.items() if count != 247} == {2020: 248, 2024: 248}


def test_a_holiday_on_a_weekend_frees_a_day_of_its_own_month(without_decrees):
    # November 2028 has 22 weekdays, and the 4th is a Saturday.
    assert calendar.working_days(pd.PeriodIndex(["2028-11"], freq="M")).item() == 21


def test_years_to_come_have_the_usual_number_of_working_days():
    assert set(calendar.working_days(pd.period_range("2026", "2060", freq="Y"))) == {247, 248}
