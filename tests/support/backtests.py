"""Backtests without a warehouse."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ingest.adjust.dataset import Dataset
from ingest.catalogue.releases import last_released
from model.backtesting import backtest, evaluation
from model.data import long_table
from model.targets import TARGETS, regional_targets

QUARTERS = pd.period_range("1950Q1", periods=300, freq="Q")


def planted(noises, series_id="x", seed=0):
    """One-step forecasts of a constant 100, with normal errors of these sizes in 100·log."""
    random = np.random.default_rng(seed)
    dates = {"origin": QUARTERS[:-1].start_time, "period": QUARTERS[1:].start_time, "horizon": 1}
    labels = {"conditioning": "ex_ante", "series_id": series_id, "published": QUARTERS[1:] == QUARTERS[-1]}
    forecasts = pd.concat(
        pd.DataFrame({**dates, **labels, "model": model, "value": 100 * np.exp(random.normal(0, size / 100, 299))})
        for model, size in noises.items()
    )
    return evaluation.with_errors(forecasts, long_table({series_id: pd.Series(100.0, QUARTERS[:-1])}), [])


def errors_of(model, data, conditioning="ex_ante", only=None):
    targets = [it for it in TARGETS if only is None or it.series_id in only]
    jobs = [job for job in backtest.plan_jobs([model], targets, data) if job.conditioning == conditioning]
    forecasts = pd.concat(backtest.run_job(job, data).forecasts for job in jobs)
    actuals = long_table({name: data[name] for name in forecasts["series_id"].unique()})
    return evaluation.with_errors(forecasts, actuals, [])


def forecast_from(job, data, origin):
    outcome = backtest.run_job(replace(job, origins=pd.period_range(origin, periods=1)), data)
    assert outcome.failures.empty, outcome.failures["reason"].iloc[0]
    return pd.concat([outcome.forecasts, outcome.far])


def forecast_at(model, data, origin, conditioning="ex_ante"):
    jobs = backtest.plan_jobs([model], [*TARGETS, *regional_targets("kirov")], data)
    return forecast_from(next(job for job in jobs if job.conditioning == conditioning), data, origin)


def with_another_future(data, day):
    """Every figure that was not yet released on the day is changed, and so is every tax law not yet enacted."""
    published = {}
    for series in data.plan.published:
        values = data[series.id]
        is_out = values.index <= last_released(series, day)
        published[series.id] = values.where(is_out, values * np.linspace(1.2, 1.4, len(values)))
    laws = [law if law.enacted <= day else law._replace(rate=law.rate + 5) for law in data.statutes]
    return Dataset(published, data.plan, statutes=laws)
