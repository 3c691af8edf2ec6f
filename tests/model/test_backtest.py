import datetime as dt

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy.signal import lfilter
from scipy.stats import ttest_rel

from model.backtesting import backtest, evaluation
from model.backtesting.intervals import with_intervals
from model.backtesting.significance import diebold_mariano
from model.benchmarks.naive import Drift, NoChange
from model.data import ModelError, long_table
from model.statistical.arima_ets import Arima, Components, Ets, Orders
from model.targets import BANK_STOCKS, Target
from tests.support.files import dataset_of, series, table

GDP, WAGE = Target("gdp_real", ""), Target("wage", "")


def forecasts(models, targets, data, **first_origins):
    jobs = backtest.plan_jobs(models, targets, data, {**backtest.FIRST_ORIGINS, **first_origins})
    return pd.concat([backtest.run_job(job, data).forecasts for job in jobs])


def errors(models, targets, data):
    actuals = long_table({target.series_id: data[target.series_id] for target in targets})
    return evaluation.with_errors(forecasts(models, targets, data), actuals, [])


def seasonal_walk(noise, seed=0):
    steps = np.random.default_rng(seed).normal(0.01, noise, 64)
    return series("2000Q1", 100 * np.exp(steps.cumsum() + np.tile([-0.1, 0, 0.02, 0.08], 16)))


def test_drift_by_hand():
    quarterly = dataset_of(table(gdp_real_2021=series("2019Q1", [1, 2, 3, 4, 2, 4, 6, 8])))
    assert list(forecasts([Drift()], [GDP], quarterly, Q="2020Q4")["value"]) == pytest.approx(
        [4, 8, 12, 16, 8, 16, 24, 32]
    )
    monthly = dataset_of(table(wage=series("2019-01", [100, *[7] * 11, 400]), key_rate=series("2019-01", range(13))))
    made = forecasts([Drift()], [WAGE, Target("key_rate", "", is_rate=True)], monthly, M="2020-01")
    assert list(made.query("horizon in (6, 12)")["value"]) == pytest.approx([800, 1600, 12, 12])


@pytest.mark.parametrize("model", [Arima, Ets])
def test_a_trend_and_a_season_are_continued(model):
    whole = seasonal_walk(1e-4)
    made = forecasts([model()], [GDP], dataset_of(table(gdp_real_2021=whole[:-8])), Q="2013Q4")
    assert made["value"].to_numpy() == pytest.approx(whole[-8:].to_numpy(), rel=0.003)


def test_arima_undoes_its_differences_as_statsmodels_does():
    y = 100 * np.log(seasonal_walk(0.01).to_numpy())
    fit = Arima().fit(Orders(1, 0, seasonal=True, constant=False), y, 4, 8)
    peer = sm.tsa.SARIMAX(y - y[0], order=(1, 1, 0), seasonal_order=(0, 1, 1, 4), concentrate_scale=True)
    expected = y[0] + peer.filter([fit.parameters["ar.L1"], fit.parameters["ma.S.L4"]]).forecast(8)
    assert fit.path == pytest.approx(expected, abs=0.01)


@pytest.mark.filterwarnings("ignore:Non-")
@pytest.mark.parametrize(("ar", "ma"), [(0, 1), (1, 0), (1, 1), (2, 0)])
@pytest.mark.parametrize("seasonal", [False, True])
def test_arima_finds_the_greatest_likelihood_of_statsmodels(ar, ma, seasonal):
    shocks = np.random.default_rng(0).normal(size=80)
    changes = lfilter([1, 0.3, 0, 0, -0.5 * seasonal, -0.15 * seasonal], [1, -0.6], shocks)
    y = lfilter([1], np.convolve([1, -1], [1, 0, 0, 0, -1] if seasonal else [1]), changes)
    fit = Arima().fit(Orders(ar, ma, seasonal, constant=False), y, 4, 8)
    seen = changes[5 if seasonal else 1 :]
    peer = sm.tsa.SARIMAX(seen, order=(ar, 0, ma), seasonal_order=(0, 0, int(seasonal), 4), concentrate_scale=True)
    found = peer.fit(disp=False)
    assert fit.aicc == pytest.approx(found.aicc, abs=0.01)
    assert [fit.parameters[name] for name in peer.param_names] == pytest.approx(found.params, abs=0.01)


@pytest.mark.parametrize(("trend", "damped"), [(False, False), (True, False), (True, True)])
@pytest.mark.parametrize("seasonal", [False, True])
def test_smoothing_has_the_likelihood_and_the_forecast_of_statsmodels(trend, damped, seasonal):
    noise = np.random.default_rng(0).normal(size=(3, 80))
    y = (0.3 * noise[0].cumsum() + noise[1]).cumsum() + noise[2] + seasonal * np.tile([-4, 1, 0, 3], 20)
    fit = Ets().fit(Components(trend, damped, seasonal), y, 4, 8)
    form = {"trend": "add" if trend else None, "damped_trend": damped, "seasonal": "add" if seasonal else None}
    peer = sm.tsa.ETSModel(y, **form, seasonal_periods=4, initialization_method="heuristic")
    at_ours = peer.smooth([fit.parameters[name] for name in peer.param_names])
    assert fit.aicc == pytest.approx(at_ours.aicc)
    assert fit.path == pytest.approx(at_ours.forecast(8))
    assert fit.aicc < peer.fit(disp=False).aicc + 0.05


@pytest.mark.parametrize("model", [NoChange, Drift, Arima, Ets])
def test_no_forecast_or_interval_changes_with_what_came_later(model):
    past = seasonal_walk(0.01)
    other = past.where(past.index.year < 2015, past * np.random.default_rng(1).uniform(0.5, 2, 64))
    tables = [with_intervals(errors([model()], [GDP], dataset_of(table(gdp_real_2021=it)))) for it in (past, other)]
    early = [it.query("origin < '2015-01-01'")[["value", "lower_80", "upper_80"]] for it in tables]
    assert early[0]["lower_80"].notna().any()
    pd.testing.assert_frame_equal(*early)


def test_other_series_count_as_far_as_their_lags_allow(synthetic_data):
    day = backtest.forecast_day(synthetic_data, [GDP], pd.Period("2019Q4"))
    assert day == dt.date(2020, 4, 15)
    ends = {name: str(synthetic_data.known_on(day)[name].index[-1]) for name in ("gdp_real", "cpi", "wage", "vat")}
    assert ends == {"gdp_real": "2019Q4", "cpi": "2020-02", "wage": "2020-01", "vat": "2020-02"}


def test_a_failed_origin_is_recorded_and_scored_for_no_model():
    class Moody(NoChange):
        def extend(self, history, steps, is_rate):
            if str(history.index[-1]) == "2013Q1":
                raise ModelError("not today")
            return super().extend(history, steps, is_rate)

    data = dataset_of(table(gdp_real_2021=seasonal_walk(0.01)))
    failures = backtest.run_job(backtest.plan_jobs([Moody()], [GDP], data)[0], data).failures
    assert failures[["origin", "reason"]].to_numpy().tolist() == [[pd.Timestamp("2013-01-01"), "not today"]]
    scores = evaluation.score(errors([Moody(), Drift()], [GDP], data))
    assert list(scores.query("span == 'all' and horizon == 1")["n"]) == [12, 12]


def test_scores_by_hand():
    made = pd.DataFrame({"model": ["drift", "drift", "own", "own"], "value": [100, 100, 110, 90 / 1.1]})
    made["origin"] = made["period"] = list(pd.to_datetime(["2021-12-01", "2022-01-01"])) * 2
    actuals = made[:2][["period"]].assign(series_id="x", value=[110.0, 90.0])
    scores = evaluation.score(
        evaluation.with_errors(made.assign(conditioning="ex_ante", series_id="x", horizon=1), actuals, [])
    )
    own = scores.query("model == 'own'").set_index("span")
    miss, drift = 100 * np.log(1.1), np.hypot(100 * np.log(1.1), 100 * np.log(0.9))
    assert list(own.loc["all", ["n", "mape", "rmse", "bias", "relative_rmse"]]) == pytest.approx(
        [2, 50 / 11, miss / 2**0.5, miss / 2, miss / drift]
    )
    assert own.loc["before_2022", "rmse"] == 0


def test_diebold_mariano_one_step_ahead_is_the_paired_t_test():
    misses, reference = np.random.default_rng(0).normal(0, [[1], [1.4]], (2, 30))
    assert diebold_mariano(misses, reference, 1) == pytest.approx(ttest_rel(misses**2, reference**2).pvalue)


def test_intervals_cover_about_what_they_claim():
    walk = series("2000-01", 100 * np.exp(np.random.default_rng(0).normal(0, 0.02, 300).cumsum()))
    data = dataset_of(table(wage=walk))
    made = evaluation.with_errors(forecasts([NoChange()], [WAGE], data, M="2000-02"), long_table({"wage": walk}), [])
    one_step = with_intervals(made).query("horizon == 1").dropna()
    assert 0.74 < one_step["actual"].between(one_step["lower_80"], one_step["upper_80"]).mean() < 0.87


def test_the_yardstick_for_bank_stocks(real_data):
    made = errors([NoChange(), Drift()], [Target(name, "") for name in BANK_STOCKS], real_data)
    scores = evaluation.score(made.query("origin <= '2025-08-01' and horizon <= 6")).query("span == 'all'")
    assert scores.groupby("model")["mape"].mean().round(2).to_dict() == {"drift": 3.95, "no_change": 5.07}


def test_the_yardstick_for_gdp(real_data):
    scores = evaluation.score(errors([Drift()], [GDP], real_data).query("origin <= '2024-04-01' and horizon <= 4"))
    assert list(scores.query("span == 'all'")["rmse"]) == pytest.approx([3.84, 3.88, 3.88, 3.89], abs=0.025)
