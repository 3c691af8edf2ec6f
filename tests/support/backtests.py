"""Backtests without a warehouse."""

from dataclasses import replace

import pandas as pd

from model.backtesting import backtest, evaluation
from model.data import long_table
from model.targets import TARGETS, Target, regional_targets


def errors_of(model, data, conditioning="ex_ante", only=None):
    targets = [it for it in TARGETS if only is None or it.series_id in only]
    jobs = [job for job in backtest.plan_jobs([model], targets, data) if job.conditioning == conditioning]
    forecasts = pd.concat(backtest.run_job(job, data).forecasts for job in jobs)
    actuals = long_table({name: data[name] for name in forecasts["series_id"].unique()})
    return evaluation.with_errors(forecasts, actuals, [])


def forecast_at(model, data, origin, conditioning="ex_ante"):
    jobs = backtest.plan_jobs([model], [*TARGETS, *regional_targets("kirov")], data)
    job = next(job for job in jobs if job.conditioning == conditioning)
    outcome = backtest.run_job(replace(job, origins=pd.period_range(origin, periods=1)), data)
    assert outcome.failures.empty, outcome.failures["reason"].iloc[0]
    return outcome.forecasts


def with_another_future(data, origin):
    """Everything that was not yet released on the origin's day is changed."""
    known = data.known_on(
        backtest.forecast_day(data, [Target("kirov_grp" if origin.freqstr[0] == "Y" else "gdp_real", "")], origin)
    )
    changes = {}
    for series in data.plan.published:
        values = data[series.id]
        changes[series.id] = values.where(
            values.index.isin(known[series.id].index if series.id in known else []), 1.3 * values
        )
    return data.revised(changes)
