import duckdb
import pandas as pd

from flows.steps.pruning import prune
from tests.support.files import rows, table
from tests.support.runs import GDP, small_run
from warehouse.connect import writing
from warehouse.schema import MIGRATIONS

FORECASTS = "SELECT * EXCLUDE (run_id) FROM forecasts WHERE run_id = '{}' ORDER BY ALL"


def test_a_run_with_nothing_new_shares_the_stored_rows_and_a_trial_leaves_them_alone(home, first_run):
    first = first_run
    expected, [(stored,)] = (
        rows(home, FORECASTS.format(first.run_id)),
        rows(home, "SELECT count(*) FROM stored_forecasts"),
    )
    second = small_run(home)
    assert rows(home, "SELECT count(*) FROM stored_forecasts") == [(stored,)] == [(len(expected),)]
    trial = small_run(home, trial=True)
    assert [rows(home, FORECASTS.format(run.run_id)) for run in (first, second)] == [expected] * 2
    assert rows(home, f"SELECT count(*), bool_or(published) FROM forecasts WHERE run_id = '{trial.run_id}'") == [
        (stored, False)
    ]


def test_pruning_keeps_what_was_published_and_a_later_run_is_whole(home):
    old = {"old.csv": table(gdp_real_2021=GDP[:-1])}
    first, second = small_run(home, old), small_run(home, {"new.csv": table(gdp_real_2021=GDP)})
    kept = ["FROM published_forecasts", "FROM published_errors", "FROM accuracy", FORECASTS.format(second.run_id)]
    kept = [f"FROM ({sql}) ORDER BY ALL" for sql in kept]
    comments = "SELECT table_name, column_name, comment FROM duckdb_columns() WHERE NOT internal ORDER BY ALL"
    before = [rows(home, sql) for sql in (*kept, comments)]
    assert prune(home, keep=1) > 0
    assert [rows(home, sql) for sql in (*kept, comments)] == before
    assert rows(home, f"SELECT DISTINCT published FROM forecasts WHERE run_id = '{first.run_id}'") == [(True,)]
    assert rows(home, FORECASTS.format(small_run(home).run_id)) == rows(home, FORECASTS.format(second.run_id))


def test_every_table_of_the_released_format_reads_the_same_after_migration(tmp_path):
    """Each is given two rows of two runs, with a value in every column."""
    values = {"VARCHAR": "'v' || n", "DATE": "DATE '2020-01-01' + n::INTEGER", "BOOLEAN": "n = 1"}
    values |= {"TIMESTAMP": "TIMESTAMP '2020-01-01' + to_days(n::INTEGER)"}
    path, before = tmp_path / "warehouse.duckdb", {}
    with duckdb.connect() as released:
        released.execute(f"ATTACH '{path}' AS released (STORAGE_VERSION 'v1.0.0'); USE released")
        released.execute(MIGRATIONS[0].read_text(encoding="utf-8"))
        released.execute("INSERT OR REPLACE INTO meta VALUES ('format_version', '1')")
        sql = """SELECT table_name, list(data_type ORDER BY column_index) FROM duckdb_columns()
                 SEMI JOIN duckdb_tables() USING (table_name) WHERE table_name <> 'meta' GROUP BY 1"""
        for name, kinds in released.execute(sql).fetchall():
            released.execute(
                f"INSERT INTO {name} SELECT {', '.join(values.get(kind, 'n') for kind in kinds)} FROM range(2) AS t(n)"
            )
            before[name] = released.execute(f"FROM {name} ORDER BY ALL").df()
    assert len(before) == 25
    with writing(path) as migrated:
        for name, held in before.items():
            now = migrated.execute(f"FROM {name} ORDER BY ALL").df()
            pd.testing.assert_frame_equal(now.iloc[:, : held.shape[1]], held, obj=name)
