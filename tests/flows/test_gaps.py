"""A series of one's own with gaps, as a target."""

import numpy as np
import pandas as pd
import pytest

from flows.steps.gaps import gaps_in_targets
from model.bridging import usable_history
from model.targets import Target
from tests.support.files import dataset_of, rows, series, table
from tests.support.runs import small_run

MONTHS = np.arange(72)
WHOLE = series("2018-01", 100 * np.exp(0.004 * MONTHS + 0.1 * np.sin(2 * np.pi * MONTHS / 12)))
OWN = Target("own", "")


def without(first, last):
    return WHOLE.drop(pd.period_range(first, last, freq="M"))


def test_a_short_gap_is_bridged_with_its_season():
    assert list(usable_history(without("2021-02", "2021-08"), OWN)) == pytest.approx(list(WHOLE))


def test_a_long_gap_starts_the_history_afresh_and_is_named():
    held = without("2020-01", "2021-01")
    assert usable_history(held, OWN).equals(WHOLE["2021-02":])
    [notice] = gaps_in_targets(dataset_of(table(own=held)), [OWN])
    assert all(words in notice.message for words in ("2020-01 – 2021-01", "from 2021-02"))


def test_the_forecast_keeps_its_season_and_a_filled_value_is_neither_stored_nor_scored(home):
    held = without("2022-08", "2022-08")[:"2022-12"]
    settings = '[[targets]]\nseries = "own"\n'
    small_run(home, {"own.csv": table(own=held)}, settings, models=["seasonal_naive"], series=["own"])
    path = rows(home, "SELECT value FROM forecasts WHERE model = 'seasonal_naive' AND published ORDER BY period")
    assert [value for (value,) in path] == pytest.approx(list(WHOLE["2023-01":]))
    assert rows(home, "SELECT level FROM notices WHERE message LIKE 'own has no value for 2022-08.%'") == [("warning",)]
    for name in ("latest", "histories", "forecast_errors"):
        periods = {str(day)[:7] for (day,) in rows(home, f"SELECT period FROM {name} WHERE series_id = 'own'")}
        assert "2022-07" in periods and "2022-08" not in periods
