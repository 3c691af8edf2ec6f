"""The queue of jobs, their costs, and the time that is left."""

import datetime as dt
import os
import time

import numpy as np
import pandas as pd
import pytest

from flows.compute.costs import Costs, Countdown
from flows.compute.jobs import Jobs
from flows.compute.reuse import Store
from flows.compute.workers import Workers
from flows.config.settings import ModelOptions
from flows.progress import Pace, silent
from flows.steps import scoring
from model.backtesting.backtest import forecast_days, plan_jobs, run_job
from model.benchmarks.naive import Drift, NoChange
from model.outlook import stage
from model.outlook.days import Days
from model.outlook.records import digest_of, needed_on, records_of
from model.targets import TARGETS, Target

IN_THIS_PROCESS = ModelOptions(workers=0)


@pytest.mark.parametrize(
    ("elapsed", "done", "told"),
    [(60, 1, "about 3 min left"), (60, 3, "about 20 s left"), (1, 3, "about 5 s left"), (60, 0, "")],
)
def test_the_time_left_follows_from_the_share_that_is_done(elapsed, done, told):
    assert Pace(clock=iter([0, elapsed]).__next__).time_left(done, total=4) == told


def test_a_few_long_jobs_count_by_their_cost_and_a_slow_machine_is_allowed_for():
    """Two jobs of 100 s and a hundred of 1 s on two workers, where each takes twice as long as expected."""
    now, told = [0.0], []
    countdown = Countdown([100] * 2 + [1] * 100, 2, lambda done, total, _: told.append(total - done), lambda: now[0])
    countdown.waiting({})
    assert told[-1] == 150_000
    for number in range(2, 102):
        now[0] += 1
        countdown.ended(number, seconds=2, doing="")
    countdown.waiting({0: 50, 1: 50})
    assert told[-1] == pytest.approx(150_000, rel=0.05)


def test_the_job_that_took_longest_last_time_goes_first(tmp_path, synthetic_data):
    def order_of_a_run():
        order = []

        def work(job, data):
            order.append(job)
            time.sleep(0.05 * (job == "slow"))
            return job.upper()

        jobs = Jobs(Store(None, synthetic_data), Workers(IN_THIS_PROCESS, synthetic_data), Costs(tmp_path / "s.json"))
        kept = jobs.results(work, ["a", "slow", "b"], ["1", "2", "3"], silent)
        assert [it.result for it in kept] == ["A", "SLOW", "B"]
        return order

    assert [order_of_a_run()[0] for _ in range(2)] == ["a", "slow"]
    (tmp_path / "s.json").write_text('{"cut short')
    assert order_of_a_run() == ["a", "slow", "b"]


def note_in(name, file):
    with file.open("a") as log:
        log.write(f"{name} ")
    return name, os.getpid()


def test_jobs_begun_early_give_way_and_are_done_once(tmp_path):
    early = {name: name for name in ("e1", "e2", "e3", "e4", "e5", "e6")}
    with Workers(ModelOptions(workers=1), tmp_path / "order") as workers:
        workers.begin(note_in, early)
        [(_, (_, worker))] = workers.run(note_in, ["urgent"])
        taken_over = dict(workers.run(note_in, list(early), names=list(early)))
    assert taken_over == {number: (name, worker) for number, name in enumerate(early)}
    # The worker had one in hand and one waiting.
    assert (tmp_path / "order").read_text().split() == ["e1", "e2", "urgent", "e3", "e4", "e5", "e6"]


def test_scores_made_in_parts_are_those_of_the_whole(synthetic_data, monkeypatch):
    targets = [target for target in TARGETS if target.series_id in ("gdp_real", "cpi", "key_rate")]
    jobs = plan_jobs([Drift(), NoChange()], targets, synthetic_data, {"Q": "2022Q1", "M": "2023-09"})
    members = stage.Members([run_job(job, synthetic_data).forecasts for job in jobs], targets, traits={})
    combined = members.forecasts[0].assign(model="combined", value=lambda rows: rows["value"] * np.exp(0.01))
    monkeypatch.setattr(scoring, "FORECASTS_A_JOB", 10)
    parts, series_read = scoring.scored(members, combined, Workers(IN_THIS_PROCESS, synthetic_data), silent)
    whole = stage.score(members, synthetic_data, combined)
    assert (parts.keys(), series_read >= {"gdp_real", "cpi", "key_rate"}) == (whole.keys(), True)
    for tables in (parts, whole):
        growth = tables["growth_forecasts"]
        tables["growth_forecasts"] = growth.sort_values(["series_id", "origin", "horizon"], ignore_index=True)
    for name, table in whole.items():
        pd.testing.assert_frame_equal(parts[name], table, check_exact=True)


def test_past_days_of_the_outlook_are_made_again_only_if_what_they_saw_has_changed(tmp_path, synthetic_data):
    then, newest = dt.date(2020, 6, 15), dt.date(2025, 6, 1)

    def days_made(revised_in):
        made, held = [], synthetic_data["wage"].copy()
        held[revised_in] *= 1.1
        data = synthetic_data.revised({"wage": held})

        def work(job, seen):
            made.append(job.days[0])
            return seen.known_on(job.days[0])["wage"].sum()

        jobs = Jobs(Store(tmp_path, data), Workers(IN_THIS_PROCESS, data))
        jobs.results(work, [Days([day], newest, {}) for day in (then, newest)], ["then", "newest"], silent)
        return sorted(made)

    assert days_made("2023-01") == [then, newest]
    assert days_made("2023-02") == [newest]
    assert days_made("2019-02") == [then, newest]


def test_past_days_are_known_by_the_forecasts_that_they_see_and_no_later_ones(synthetic_data):
    [job] = plan_jobs([Drift()], [Target("wage", "")], synthetic_data, {"M": "2022-01"})
    forecasts = run_job(job, synthetic_data).forecasts
    days_made = forecast_days([job], synthetic_data).astype({"made_on": "datetime64[s]"})

    def digest(changed_at):
        changed = forecasts.assign(value=forecasts["value"].mask(forecasts["origin"] == changed_at, 1.0))
        record = records_of(changed, changed.iloc[:0], days_made, synthetic_data)["wage"]
        return digest_of({"wage": needed_on([dt.date(2022, 6, 15), dt.date(2022, 9, 15)], record)})

    assert digest("2022-05-01") != digest("2022-09-01") == digest("2023-01-01")
