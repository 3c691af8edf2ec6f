"""Which view a run has, and when a report with one counts as new."""

import datetime as dt

import pandas as pd
import pytest

from flows.config.desk_view import choose_view
from flows.config.options import RunOptions
from flows.errors import UsageError
from warehouse import runs, tables
from warehouse.connect import writing

HEADER = "series,period,value\n"


@pytest.fixture
def run(home):
    """Gives the values that a run would meet, and keeps its view as a run that publishes does."""
    home.create()

    def run(settings=None, has_passed=False, **options):
        chosen = choose_view(home, RunOptions(**options), settings and home.folder / settings)
        chosen.keep(home, has_passed)
        return [row.value for row in chosen.view.rows] if chosen.view else []

    return run


def test_a_view_stands_until_it_is_replaced_withdrawn_or_past(run):
    assert [run(assume_text=f"{HEADER}gdp,2026,1"), run()] == [[1], [1]]
    assert [run(assume_text=f"{HEADER}gdp,2026,2", trial=True), run(withdraw_view=True, trial=True)] == [[2], []]
    assert [run(assume_text="[oil_price]\npercent = -30"), run()] == [[1], [1]]
    assert [run(assume_text=f"{HEADER}gdp,2026,3"), run(withdraw_view=True), run()] == [[3], [], []]
    assert [run(assume_text=f"{HEADER}gdp,2026,4"), run(has_passed=True), run()] == [[4], [4], []]


def test_the_newest_counts_whether_it_is_the_settings_or_was_given(home, run):
    (home.folder / "view.csv").write_text(f"{HEADER}gdp,2026,1")
    assert [run("view.csv"), run("view.csv", assume_text=f"{HEADER}gdp,2026,2"), run("view.csv")] == [[1], [2], [2]]
    assert "not applied" in choose_view(home, RunOptions(), home.folder / "view.csv").notices[0].message
    (home.folder / "view.csv").write_text(f"{HEADER}gdp,2026,3")
    assert [run("view.csv"), run()] == [[3], []]
    with pytest.raises(UsageError, match="calendar periods"):
        run("scenarios/oil_down_30.toml")


def test_only_the_new_rows_of_an_edited_view_must_be_still_to_come(home, run):
    run(assume_text=f"{HEADER}gdp,2025,1")
    assert choose_view(home, RunOptions(), None).view.is_standing
    edited = choose_view(home, RunOptions(assume_text=f"{HEADER}gdp,2025,1\ngdp,2026,2"), None).view
    assert (edited.is_standing, [row.may_lapse for row in edited.rows]) == (False, [True, False])


def test_going_back_to_an_earlier_view_is_news_and_a_past_day_keeps_its_own(home, run):
    digests = []
    with writing(home.warehouse) as connection:
        for day, value in enumerate([None, 1, 1, 2, 1, None], 1):
            started = dt.datetime(2026, 1, day)
            run_id = runs.id_of(started)
            path = {"series_id": "cpi", "frequency": "M", "period": started, "value": 1.0, "kind": "actual"}
            tables.append(connection, "outlook_paths", pd.DataFrame([path]), run_id=run_id)
            if value:
                connection.execute("INSERT INTO judgements VALUES (?, 'gdp', '2026', ?, 0, '', '')", [run_id, value])
                connection.execute("INSERT INTO run_views VALUES (?, 'v', ?)", [run_id, f"{HEADER}gdp,2026,{value}"])
            digests.append(runs.digest_of_numbers(connection, run_id))
            runs.record(connection, runs.RunRecord(run_id, started, "success", None, "", "{}"), pd.DataFrame())
    assert [digests.index(digest) for digest in digests] == [0, 1, 1, 3, 4, 5]
    assert [run(as_of=dt.date(2026, 1, day)) for day in (1, 4, 5, 6)] == [[], [2], [1], []]
