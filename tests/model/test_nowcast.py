import numpy as np
import pandas as pd
import pytest

from model.nowcast import Nowcast
from model.nowcast.bridge import extended_logs, nowcasts
from model.nowcast.indicators import NOWCAST, Indicator
from tests.support.backtests import errors_of
from tests.support.files import series


def test_a_series_that_follows_its_indicator_is_carried_on_by_it():
    indicator = np.random.default_rng(0).normal(0, 0.02, 62).cumsum()
    logs = 0.6 * indicator + np.tile([0, 0.05, 0.1, 0.2], 16)[:62] + 0.004 * np.arange(62)
    prior = NOWCAST["gdp_real"][0][0]._replace(weight=0.5, spread=0.3)
    assert extended_logs(logs[:60], indicator[:, None], [prior]) == pytest.approx(logs[60:], abs=1e-3)


def test_weights_that_are_not_stated_are_found_whatever_the_indicators_scale():
    useful, idle = np.random.default_rng(0).normal(0, 0.02, (2, 62)).cumsum(axis=1)
    indicators = np.column_stack([useful / 10, 50 * idle])
    made = extended_logs(0.6 * useful[:60], indicators, [Indicator({}), Indicator({})])
    assert made == pytest.approx(0.6 * useful[60:], abs=1e-3)


def test_an_indicator_that_moves_against_its_series_has_no_say():
    logs = np.random.default_rng(0).normal(0, 0.02, 61).cumsum()
    jump = np.r_[np.zeros(60), 0.5]
    calm, shaken = (extended_logs(logs[:60], it[:, None], [Indicator({})]) for it in (-logs, jump - logs))
    assert shaken == pytest.approx(calm, abs=1e-6)


def test_investment_follows_its_quarterly_index_once_that_is_out_though_the_index_has_gaps():
    random = np.random.default_rng(0)
    investment = series("2005Q1", np.exp(random.normal(0, 0.03, 60).cumsum()))
    investment.iloc[-1] *= 0.85
    index = (100 * investment / investment.shift(4)).dropna().drop(pd.period_range("2015Q2", "2015Q4", freq="Q"))
    known = {
        "fixed_investment_real": investment[:-1],
        "industrial_output": series("2005-01", np.exp(random.normal(0, 0.01, 180).cumsum())),
    }

    def miss(index):
        made = nowcasts(known | {"capital_investment_yoy": index}, "fixed_investment_real", pd.Period("2019Q3"))
        return abs(made.levels.iloc[0] / investment.iloc[-1] - 1)

    assert miss(index) < 0.01
    assert miss(index[:-1]) > 0.1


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
