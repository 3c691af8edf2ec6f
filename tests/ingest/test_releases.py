"""No figure counts as known before the day on which it really came out."""

import datetime as dt

import pandas as pd
import pytest

from ingest.catalogue import published_series
from ingest.catalogue.releases import last_released, release_day


@pytest.mark.parametrize(
    ("series_id", "period", "day"),
    [
        ("gdp_real_2021", "2023Q4", "2024-04-05"),
        ("value_added_nominal_sna08", "2025Q4", "2026-04-10"),
        ("household_consumption_real_2021", "2025Q4", "2026-04-10"),
        ("gdp_real_2021", "2025Q3", "2025-12-12"),
    ],
)
def test_the_accounts_are_known_within_a_week_of_their_release_and_not_before(series_id, period, day):
    late_by = release_day(published_series(series_id), pd.Period(period)) - dt.date.fromisoformat(day)
    assert 0 <= late_by.days < 7


@pytest.mark.parametrize("series_id", ["gdp_real_2021", "current_account_usd", "cpi_mom", "usd_rub_daily"])
def test_a_period_is_the_last_released_from_its_release_day(series_id):
    series = published_series(series_id)
    for period in pd.period_range("2023-01-01", periods=12, freq=series.frequency):
        day = release_day(series, period)
        assert (last_released(series, day - dt.timedelta(1)), last_released(series, day)) == (period - 1, period)
