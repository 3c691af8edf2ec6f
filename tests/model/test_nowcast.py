import numpy as np
import pandas as pd
import pytest

from model.nowcast import Nowcast
from model.nowcast.bridge import extended_logs, nowcasts
from model.nowcast.indicators import NOWCAST
from tests.support.backtests import errors_of


def test_a_series_that_follows_its_indicator_is_carried_on_by_it():
    indicator = np.random.default_rng(0).normal(0, 0.02, 62).cumsum()
    logs = 0.6 * indicator + np.tile([0, 0.05, 0.1, 0.2], 16)[:62] + 0.004 * np.arange(62)
    prior = NOWCAST["gdp_real"][0][0]._replace(weight=0.5, spread=0.3)
    assert extended_logs(logs[:60], indicator[:, None], [prior]) == pytest.approx(logs[60:], abs=1e-3)


def test_an_annual_figure_that_is_out_is_respected(real_data):
    known = real_data.revised({"gdp_volume_yoy": real_data["gdp_volume_yoy"][:"2025Q3"]})
    history = known["gdp_real"]
    assert history.index[-1] == pd.Period("2025Q3")
    path = pd.concat([history, nowcasts(known, "gdp_real", history.index[-1]).levels])
    assert 100 * path["2025"].sum() / path["2024"].sum() == pytest.approx(known["gdp_volume_yoy_annual"]["2025"])


def test_it_meets_its_targets_and_has_no_bias_in_the_first_quarter(real_data):
    errors = errors_of(Nowcast(), real_data, only=["gdp_real"]).query("horizon == 1 and origin <= '2024-04-01'")
    first_quarters = errors.loc[errors["period"].dt.quarter == 1, "miss"]
    assert len(errors) == 48
    assert np.sqrt((errors["miss"] ** 2).mean()) < 1.2
    assert np.sqrt((errors.query("origin >= '2022'")["miss"] ** 2).mean()) < 0.8
    assert 3 <= (first_quarters < 0).sum() <= len(first_quarters) - 3
