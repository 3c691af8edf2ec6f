"""The short form of benchmarks/rehearsal.py: two quarters with every model, the second revised and on a new base."""

import shutil

import pandas as pd
import pytest

from flows.config.home import Home
from flows.notices import problems
from model.registry import MODELS
from tests.support import replay
from tests.support.files import rows

FIRST, SECOND = pd.Period("2025Q2"), pd.Period("2025Q3")
SETTINGS = "[models]\nfirst_quarter = '2025Q1'\nfirst_month = '2025-08'\nfirst_year = '2022'\n"


def test_the_next_quarter_is_a_first_run_on_the_same_files_and_scores_the_last(
    real_load, compiled_equations, home, tmp_path
):
    releases = replay.Replay.of(real_load[0], revised_in=SECOND, rebased_in=SECOND)
    releases.deliver(home, FIRST, is_first=True)
    shutil.copytree(compiled_equations, home.cache, dirs_exist_ok=True)
    # One worker makes each day's data once. The fresh home has the usual number, and must still agree.
    home.settings.write_text(SETTINGS + "workers = 1\n")
    first = replay.run(home)
    releases.deliver(home, SECOND)
    update = replay.run(home)
    assert (first.flags, problems(first.notices), problems(update.notices)) == ([], [], [])
    # A true surprise: December 2025's spending was 21% below the year before, after nine months that were 20% above.
    assert [(flag.kind, flag.subject) for flag in update.flags] == [("outlook_change", "federal_spending")]

    forecasting = rows(home, f"SELECT DISTINCT model FROM forecasts WHERE run_id = '{update.run_id}' AND published")
    assert {name for (name,) in forecasting} == set(MODELS) - {"deaggregation"}
    assert replay.scored_gdp(home) == [(first.run_id, SECOND, pytest.approx(releases.gdp_growth(SECOND)))]

    fresh = Home.at(tmp_path / "fresh")
    shutil.copytree(home.inbox, fresh.inbox)
    shutil.copytree(home.cache, fresh.cache, ignore=shutil.ignore_patterns("results"))
    fresh.settings.write_text(SETTINGS)
    numbers = replay.numbers(fresh, replay.run(fresh).run_id)
    difference, where = replay.largest_difference(numbers, replay.numbers(home, update.run_id))
    assert difference < 1e-6, where
