"""The nowcast, the VAR and the scores."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy.signal import lfilter

from model.backtesting import evaluation
from model.backtesting.intervals import with_intervals
from model.backtesting.significance import mincer_zarnowitz, unbiased
from model.benchmarks.naive import Drift
from model.data import long_table
from model.nowcast import Nowcast, nowcast
from model.nowcast.bridge import nowcasts
from model.statistical.bvar import Bvar
from model.statistical.minnesota import Minnesota
from tests.support.backtests import QUARTERS, errors_of, planted
from tests.support.files import dataset_of, series, table


def test_the_tests_of_bias_and_efficiency_agree_with_statsmodels():
    random = np.random.default_rng(0)
    foreseen, misses = random.normal(size=60), 0.3 + np.convolve(random.normal(size=62), [1, 0.6, 0.3], "valid")
    hac = {"cov_type": "HAC", "cov_kwds": {"maxlags": 3, "use_correction": True}, "use_t": True}
    assert unbiased(misses, 3) == pytest.approx(sm.OLS(misses, np.ones(60)).fit(**hac).pvalues[0])
    regression = sm.OLS(foreseen + misses, sm.add_constant(foreseen)).fit(**hac)
    assert mincer_zarnowitz(misses, foreseen, 3) == pytest.approx(float(regression.f_test("const = 0, x1 = 1").pvalue))


def test_intervals_cover_what_they_say_and_score_as_a_normal_one_should():
    scores = evaluation.score(with_intervals(planted({"a": 2}))).query("span == 'all'").iloc[0]
    assert list(scores[["coverage_50", "coverage_80", "coverage_95"]]) == pytest.approx([50, 80, 95], abs=5)
    # For a normal error, the 80% interval's expected score is 4·φ(1.2816) / 0.2 standard deviations.
    assert scores["interval_score_80"] == pytest.approx(2 * 3.51, rel=0.1)


def test_mase_is_one_for_last_years_value_on_a_straight_line():
    line = pd.Series(100.0 + np.arange(300), QUARTERS)
    made = planted({"a": 0})[["model", "conditioning", "series_id", "origin", "horizon", "period"]]
    errors = evaluation.with_errors(made.assign(value=line[1:].to_numpy() - 4), long_table({"x": line}), [])
    assert evaluation.score(errors)["mase"].iloc[0] == pytest.approx(1)


def test_the_var_finds_its_coefficients_in_spite_of_a_crash():
    random = np.random.default_rng(0)
    leader = lfilter([1], [1, -0.6], random.normal(size=2000))
    z = np.column_stack([leader, 0.4 * np.r_[0, leader[:-1]] + random.normal(size=2000)])
    z[1000:1002] = [[-150, -150], [150, 150]]
    assert sm.tsa.VAR(z).fit(1).coefs[0][0].sum() < 0
    assert Minnesota(1, 0, 1, 1).estimated(z)[0] == pytest.approx(np.array([[0.6, 0.4], [0, 0]]), abs=0.06)
    assert Minnesota(1, 0.9, 1e-4, 1).estimated(z)[0] == pytest.approx(0.9 * np.eye(2), abs=1e-3)


def test_the_nowcast_sees_a_slump_in_the_months_already_known():
    random = np.random.default_rng(0)
    activity = np.exp(np.repeat(random.normal(0, 0.02, 80).cumsum(), 3))

    def after(change):
        activity[-3:] = change * activity[-4]
        gdp, imports = series("2000Q1", activity[:-3:3]), series("2000-01", activity[:-1] ** 2)
        known, origin = dataset_of(table(gdp_real_2021=gdp, goods_imports_usd=imports)), pd.Period("2019Q3")
        published = nowcasts(known, "gdp_real", origin).levels.iloc[0] / known["gdp_real"][origin]
        return published, nowcast(known, "gdp_real", origin)

    (calm, calm_adjusted), (slump, slump_adjusted) = after(1), after(0.9)
    assert (calm, slump) == pytest.approx((1, 0.9), abs=0.01)
    assert slump_adjusted / calm_adjusted == pytest.approx(0.9, abs=0.01)


def test_on_the_real_files_they_beat_the_yardsticks(real_data):
    def rmse(model, series_id, last="2030"):
        errors = errors_of(model, real_data, only=[series_id]).query("origin <= @last")
        return np.sqrt(np.square(errors["miss"]).groupby(errors["horizon"]).mean()).mean()

    assert rmse(Nowcast(), "gdp_real", "2024-04") <= 0.8 * 2.39
    assert rmse(Bvar(), "cpi") <= 0.85 * rmse(Drift(), "cpi")
