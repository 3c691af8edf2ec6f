"""Sources that end at different times."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from flows.steps.ragged_edges import account_for_edges, rouble_left_behind
from ingest.adjust.volumes import volume_index
from model.backtesting.backtest import Job, failed_outright, plan_jobs, run_job
from model.bank import PlainBank
from model.carrying import carried
from model.data import completed
from model.registry import MODELS
from model.targets import BANK_STOCKS, TARGETS
from tests.support.files import dataset_of, series, table

LABOUR = ("employed_15plus", "unemployed_15plus")
CARRYING = [name for name, model in MODELS.items() if model().carried_inputs()]


def lagging(data, names, periods):
    return data.revised({name: data[name][:-periods] for name in names})


def with_lagging_inputs(data, months):
    return lagging(data, (*LABOUR, "bank_capital"), months)


def edges(data, job, outcome):
    stored = []
    results = SimpleNamespace(data=data, add_tables=lambda tables: stored.append(tables["carried_inputs"]))
    return account_for_edges(results, [job], [outcome]), stored


def newest_job(name, data, first_month="2026-02"):
    return plan_jobs([MODELS[name]()], TARGETS, data, {"Q": "2025Q4", "M": first_month})[0]


def test_an_input_keeps_its_growth_for_half_a_year_and_no_longer():
    data = dataset_of(table(m2=series("2020-01", 100 * 1.01 ** np.arange(24))))
    assert list(carried(data, "m2", pd.Period("2023-01"))) == pytest.approx(list(100 * 1.01 ** np.arange(30)))


@pytest.mark.parametrize("name", CARRYING)
def test_a_model_forecasts_from_its_targets_newest_period_and_marks_what_it_carried(name, real_data):
    data = with_lagging_inputs(real_data, months=3)
    job = newest_job(name, data)
    outcome = run_job(job, data)
    origins = outcome.forecasts.query("published").groupby("series_id")["origin"].max()
    assert origins.to_dict() == {it.series_id: completed(data, it.series_id).index[-1].start_time for it in job.targets}
    notices, stored = edges(data, job, outcome)
    assert {notice.level for notice in notices} == {"note"}
    assert {"bank_capital", "employed_q_sa"} & set(stored[0]["series_id"])


@pytest.mark.parametrize("name", CARRYING)
def test_past_the_limit_a_models_absence_is_a_problem_that_names_the_input(name, real_data):
    data = with_lagging_inputs(real_data, months=18)
    job = newest_job(name, data)
    notices, _ = edges(data, job, failed_outright(job, "not run"))
    assert notices[0].level == "problem"
    assert "bank_capital" in notices[0].message or "employed_q_sa" in notices[0].message


def test_a_backtest_does_not_go_on_from_an_origin_that_has_since_gained_targets(real_data):
    targets = tuple(target for target in TARGETS if target.series_id in (*BANK_STOCKS, "bank_deposits_at_cbr"))

    class Held(PlainBank):
        def forecast(self, request):
            return pd.DataFrame({it.series_id: 1.0 for it in request.targets}, request.periods)

    job = Job(Held(), targets, "ex_ante", pd.period_range("2026-03", "2026-04", freq="M"))
    [checkpoint] = run_job(job, real_data).checkpoints
    assert checkpoint.day >= real_data.release_day("loans_firms_rub", checkpoint.origin)


def test_a_mean_rouble_with_no_months_end_says_what_it_needs():
    rate = series("2024-01", [90.0, 91, 92])
    assert rouble_left_behind(dataset_of(table(usd_rub=rate, usd_rub_average=rate))) == []
    [notice] = rouble_left_behind(dataset_of(table(usd_rub=rate[:-1], usd_rub_average=rate)))
    assert "Supply usd_rub or usd_rub_daily" in notice.message


@pytest.mark.parametrize("side", ["exports", "imports"])
def test_trade_volumes_do_not_swing_before_goods_trade_is_out(side, real_data):
    """The rouble was a fifth stronger than a year before, which a guessed value would show as volume."""
    goods = [name for name in real_data.plan.ancestors(f"goods_{side}_usd_q") if name not in real_data.plan.steps]
    early = real_data.revised({name: real_data[name][:"2025-09"] for name in goods})
    assert early[f"goods_{side}_usd_q"].index[-1] == pd.Period("2025Q3")
    growth = 100 * early[f"{side}_extended_real"].pct_change(4)
    assert growth["2025Q4"] == pytest.approx(growth["2025Q2":"2025Q3"].mean(), abs=4)


def test_a_further_year_with_another_season_leaves_past_volumes_as_published():
    random = np.random.default_rng(0)
    level = series("2014-01", np.exp(random.normal(0, 0.05, 96)))
    on_the_month, on_the_year = ((100 * level / level.shift(lag)).dropna().round(1) for lag in (1, 12))
    # A new base: the last year's growth is on a revised year that was never given.
    on_the_year["2021-01":] += random.normal(0, 2, 12).round(1)
    before, after = volume_index(on_the_year[:-12], on_the_month[:-12]), volume_index(on_the_year, on_the_month)
    assert list(after[:-12] / after.iloc[0]) == pytest.approx(list(before / before.iloc[0]))
    assert list((100 * after / after.shift())[1:-12]) == pytest.approx(list(on_the_month[:-12]), abs=0.2)
    assert list((100 * after / after.shift(12))[12:]) == pytest.approx(list(on_the_year), abs=0.05)


def test_industry_in_may_2018_is_as_published(real_data):
    assert 100 * real_data["industrial_output"].pct_change()["2018-05"] == pytest.approx(1.6, abs=0.05)
