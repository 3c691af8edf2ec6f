import datetime as dt
import hashlib
import subprocess
import sys
from itertools import permutations

import duckdb
import pytest

from flows.config.home import Home
from tests.support.files import gdp_workbook, load, rows, series, table
from warehouse import observations
from warehouse.connect import reading, writing
from warehouse.errors import WarehouseError

FIRST = gdp_workbook([10, 11], updated="10.09.2020")
REVISED = gdp_workbook([10.5, 11, 12], updated="10.12.2020")
SUPPLEMENT = table(gdp_real_2021=series("2020Q3", [99, 13]))
GDP = "SELECT value FROM {} WHERE series_id = 'gdp_real' ORDER BY period"


def test_loading_order_changes_nothing_and_the_later_vintage_wins(tmp_path):
    for number, files in enumerate(permutations([FIRST, REVISED, table(gdp_real_2021=series("2020Q3", [15, 13]))])):
        home = Home.at(tmp_path / str(number))
        for file in files:
            load(home, file)
        assert rows(home, GDP.format("latest")) == [(10.5 * 1.25,), (11 * 1.25,), (15,), (13,)]
        assert rows(home, GDP.format("as_of('2020-12-09')")) == [(10,), (11,)]
        assert rows(home, GDP.format("as_of(DATE '2020-09-09')")) == []


def test_a_file_is_kept_by_hash_and_loaded_once(home):
    load(home, FIRST)
    assert load(home, FIRST).already_held == 1
    assert rows(home, "SELECT count(*) FROM observations") == [(2,)]
    assert (home.raw / f"{hashlib.sha256(FIRST).hexdigest()}.xlsx").read_bytes() == FIRST


def test_a_later_reader_takes_what_an_earlier_one_passed_over(home):
    load(home, FIRST)
    with writing(home.warehouse) as connection:
        connection.execute("DELETE FROM observations WHERE cell = 'B5'; UPDATE files SET reader = 'older'")
    load(home)
    assert rows(home, GDP.format("latest")) == [(10,), (11,)]


def test_a_corrected_reader_puts_its_values_in_force_and_the_old_ones_aside(home):
    load(home, FIRST)
    with writing(home.warehouse) as connection:
        connection.execute("UPDATE observations SET value = 1100 WHERE cell = 'B5'; UPDATE files SET reader = 'older'")
    load(home)
    assert rows(home, GDP.format("latest")) == [(10,), (11,)]
    assert rows(home, "SELECT value FROM misread_observations") == [(1100,)]


def test_on_one_day_the_edition_that_reaches_further_wins(tmp_path):
    # Several pairs, so that the order of their hashes cannot be what decides.
    for number in range(4):
        home = Home.at(tmp_path / str(number))
        load(home, gdp_workbook([10 + number]), gdp_workbook([20, 21 + number]), vintage=dt.date(2021, 1, 1))
        assert rows(home, GDP.format("latest"))[0] == (20,)


def test_the_log_of_a_client_that_died_is_set_aside_with_its_warehouse(home):
    load(home, FIRST)
    script = (
        "import duckdb, os, sys; c = duckdb.connect(sys.argv[1]); c.sql('CREATE TABLE mine AS SELECT 7'); os._exit(1)"
    )
    subprocess.run([sys.executable, "-c", script, home.warehouse])
    assert len(list(home.folder.glob("*.wal"))) == 1
    [notice] = load(home, REVISED).notices
    [kept] = home.folder.glob("set_aside/*/warehouse.duckdb")
    assert (str(kept) in notice.message, list(home.folder.glob("*.wal"))) == (True, [])
    assert rows(home, "FROM duckdb_tables() WHERE table_name = 'mine'") == []
    with duckdb.connect(kept) as theirs:
        assert theirs.sql("FROM mine").fetchall() == [(7,)]


def test_a_bad_file_stores_nothing_and_the_others_load(home):
    loader = load(home, b"series,period,value\nown,2020,1\nown,2021,oops", FIRST)
    assert [str(notice) for notice in loader.notices] == ["file0: line 3: 'oops' is not a number"]
    assert rows(home, "SELECT DISTINCT series_id FROM observations") == [("gdp_real_2021",)]


def test_a_correction_needs_a_later_vintage_and_says_so(home):
    load(home, table(own=series("2020", [1])))
    assert "later --vintage" in load(home, table(own=series("2020", [2]))).notices[0].message
    load(home, table(own=series("2020", [3])), vintage=dt.date(2024, 1, 1))
    assert rows(home, "SELECT value FROM latest") == [(3,)]


def test_a_supplement_fills_the_gaps_of_an_adjusted_series(home):
    load(home, FIRST, table(gdp_real=series("2020Q2", [22, 28])))
    assert rows(home, GDP.format("latest")) == [(10,), (11,), (14,)]


def test_a_step_between_two_files_is_noticed(home):
    load(home, REVISED)
    load(home, SUPPLEMENT, vintage=dt.date(2020, 12, 1))
    with reading(home.warehouse) as connection:
        assert observations.seams(connection)["gap"].tolist() == [pytest.approx(725)]


def test_trace_reaches_the_cells_behind_an_adjusted_value(home):
    load(home, table(vat_ytd=series("2020-01", [1, 3, 6, 10, 15, 21, 28])))
    assert rows(home, "SELECT value FROM latest WHERE series_id = 'vat_q' ORDER BY period") == [(6,), (15,)]
    assert rows(home, "SELECT cell FROM trace('vat_q', '2020-04-01')") == [("C4",), ("C5",), ("C6",), ("C7",)]


def test_synthetic_and_real_data_never_mix(home):
    load(home, FIRST)
    loader = load(home, b"series,period,value,source\nown,2020,1,synthetic")
    assert "takes no synthetic data" in loader.notices[0].message
    assert rows(home, "FROM series WHERE series_id = 'own'") == []


def test_everything_has_a_comment(home):
    load(home, FIRST)
    for catalogue in ("duckdb_tables()", "duckdb_views()", "duckdb_columns()", "duckdb_functions()"):
        comments = rows(home, f"SELECT comment FROM {catalogue} WHERE database_name = 'warehouse' AND NOT internal")
        assert comments
        assert all(comment for (comment,) in comments)


def test_an_analyst_with_the_file_open_blocks_nothing(home):
    load(home, FIRST)
    script = "import duckdb, sys; c = duckdb.connect(sys.argv[1]); print(flush=True); input(); "
    script += "print(c.sql(sys.argv[2]).fetchall())"
    command = [sys.executable, "-c", script, str(home.warehouse), GDP.format("latest")]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as analyst:
        analyst.stdout.readline()
        assert rows(home, GDP.format("latest")) == [(10,), (11,)]
        load(home, REVISED)
        assert len(rows(home, GDP.format("latest"))) == 3
        assert analyst.communicate("\n")[0].strip() == "[(10.0,), (11.0,)]"


def test_a_failed_write_leaves_the_published_file_as_it_was(home):
    load(home, FIRST)
    before = home.warehouse.read_bytes()
    with pytest.raises(ZeroDivisionError), writing(home.warehouse) as connection:
        connection.execute("DELETE FROM observations")
        raise ZeroDivisionError
    assert home.warehouse.read_bytes() == before


@pytest.mark.parametrize(
    "sql", ["DELETE FROM observations", "COPY series TO '{}'", "SET enable_external_access = true"]
)
def test_reading_changes_nothing(home, sql):
    load(home, FIRST)
    with pytest.raises(duckdb.Error):
        rows(home, sql.format(home.folder / "copy.csv"))


def test_a_view_that_was_dropped_comes_back(home):
    with writing(home.warehouse) as connection:
        connection.execute("DROP VIEW latest")
    with writing(home.warehouse) as connection:
        assert connection.execute("FROM latest").fetchall() == []


def test_a_newer_format_is_refused(home):
    with writing(home.warehouse) as connection:
        connection.execute("UPDATE meta SET value = '999' WHERE key = 'format_version'")
    with pytest.raises(WarehouseError, match=r"format 999.*upgrade"):
        rows(home, "FROM latest")
