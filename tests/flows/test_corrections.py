import datetime as dt

import pytest

from flows.config.options import RunOptions
from flows.errors import RunError, UsageError
from flows.steps.corrections import rebuild, withdraw
from flows.steps.pipeline import Run
from tests.support.files import gdp_workbook, load, rows, table
from tests.support.runs import GDP, small_run
from warehouse.connect import writing

EVERYTHING = ("FROM observations ORDER BY ALL", "FROM files ORDER BY ALL", "FROM latest ORDER BY ALL")
MISTAKE = table(gdp_real_2021=1.5 * GDP[-3:], typo={"2020": 1})


def test_a_withdrawn_file_counts_for_nothing_until_it_is_brought_back(home):
    load(home, table(gdp_real_2021=GDP))
    right = rows(home, EVERYTHING[-1])
    [file] = load(home, MISTAKE).loaded
    wrong = rows(home, EVERYTHING[-1])
    with pytest.raises(UsageError, match="2 files are named 'file0'; give the hash of one"):
        withdraw(home, "file0")
    withdraw(home, file.sha256[:8])
    assert "was withdrawn" in load(home, MISTAKE).notices[0].message
    assert rows(home, EVERYTHING[-1]) == right != wrong
    assert rows(home, "SELECT count(*) FROM observations") == [(len(GDP) + 4,)]
    withdraw(home, file.sha256, undo=True)
    assert rows(home, EVERYTHING[-1]) == wrong


@pytest.mark.parametrize("fate", ["kept", "deleted", "damaged"])
def test_the_observations_are_rebuilt_from_the_raw_files(home, fate):
    load(home, table(gdp_real_2021=GDP), gdp_workbook([1, 2]), vintage=dt.date(2021, 3, 4))
    withdraw(home, load(home, MISTAKE).loaded[0].sha256)
    before = [rows(home, sql) for sql in EVERYTHING]
    if fate == "deleted":
        home.warehouse.unlink()
    elif fate == "damaged":
        home.warehouse.write_bytes(b"?" * 20_000)
    count, aside = rebuild(home)
    assert (count, [rows(home, sql) for sql in EVERYTHING]) == (3, before)
    assert (aside is not None) == (fate == "damaged")


def test_a_rebuild_with_a_raw_file_missing_changes_nothing(home):
    load(home, table(gdp_real_2021=GDP))
    next(home.raw.glob("*.csv")).unlink()
    with pytest.raises(RunError, match=r"file0: its copy .* is missing or changed"):
        rebuild(home)
    assert len(rows(home, EVERYTHING[0])) == len(GDP)


def test_as_of_repeats_a_past_run_whatever_was_loaded_or_withdrawn_since(home):
    past = small_run(home, {"gdp.csv": table(gdp_real_2021=GDP[:-1]), "more.csv": table(gdp_real_2021=GDP[-1:])})
    with writing(home.warehouse) as connection:
        connection.execute("UPDATE runs SET started_at = '2020-01-15 04:00', finished_at = '2020-01-15 04:10'")
        connection.execute("UPDATE files SET loaded_at = '2020-01-15 04:01'")
    withdraw(home, "more.csv")
    load(home, MISTAKE, vintage=dt.date(2019, 6, 1))
    again = Run(home, RunOptions(models=["no_change"], as_of=dt.date(2020, 1, 15))).execute()
    sql = "SELECT * EXCLUDE (run_id) FROM forecasts WHERE run_id = '{}' ORDER BY ALL"
    assert rows(home, sql.format(again.run_id)) == rows(home, sql.format(past.run_id))


@pytest.mark.parametrize("periods", [GDP.index[-6:], GDP.index[-1:] + 1], ids=["the same periods", "the next one"])
def test_a_table_in_another_unit_is_refused(home, periods):
    load(home, table(gdp_real_2021=GDP))
    [notice] = load(home, table(gdp_real_2021=dict(zip(periods, 1000 * GDP[-len(periods) :], strict=True)))).notices
    assert "1e+03 times those of file0, which looks like another unit" in notice.message
