"""Whole runs and the quick commands: python benchmarks/quarterly_run.py DATA_FOLDER [HOME_TO_KEEP]

The peer of a run that reuses results is the first run, whose numbers it must repeat.
"""

import sys
from tempfile import TemporaryDirectory

from measure import RUSMACRO, command_time, time_and_memory

from flows.config.home import Home
from warehouse.batches import BATCHED
from warehouse.connect import reading, writing

PAST_RUNS = 40
NUMBERS = """
SELECT count(*), sum(hash(model, conditioning, series_id, origin, horizon, value, lower_80)::HUGEINT)
FROM forecasts WHERE run_id = (SELECT max(run_id) FROM runs)
"""
PREFECT_ALONE = """
import sys
from flows.config.home import Home
from flows.service.server import prefect_server
with prefect_server(Home.at(sys.argv[1])) as server:
    from prefect import flow
    from prefect.events.worker import EventsWorker
    from prefect.logging.handlers import APILogWorker
    server.wait()
    flow(lambda: None, name="Empty")()
    APILogWorker.drain_all(timeout=10)
    EventsWorker.drain_all(timeout=10)
"""
NEWEST_PERIODS = """
DELETE FROM observations WHERE (series_id, period) IN (
    SELECT (series_id, max(period)) FROM observations JOIN series USING (series_id)
    WHERE frequency IN ('M', 'Q') GROUP BY series_id HAVING max(period) >= '2025-01-01'
);
UPDATE observations SET value = 0.995 * value
WHERE regexp_matches(series_id, '^gdp_(real_[0-9]+|nominal_sna08)$') AND period >= '2024-01-01';
UPDATE meta SET value = '' WHERE key = 'adjusted_by'
"""


def main(data_folder: str, home: Home) -> None:
    def run(title: str, *options: str) -> object:
        seconds, gigabytes = time_and_memory(RUSMACRO, "run", "--home", home.folder, *options)
        with reading(home.warehouse) as connection:
            numbers = connection.execute(NUMBERS).fetchall()
        print(
            f"{title}: {seconds:.0f} s, {gigabytes:.2f} GB; warehouse {home.warehouse.stat().st_size / 1e6:.1f} MB",
            flush=True,
        )
        return numbers

    first = run("first run", "--from", data_folder)
    for _ in range(2):
        print("the same numbers:", run("nothing new", "--from", data_folder) == first)
        seconds, _ = time_and_memory(sys.executable, "-c", PREFECT_ALONE, home.folder)
        print(f"Prefect with an empty flow: {seconds:.0f} s")
    with writing(home.warehouse) as connection:
        connection.execute(NEWEST_PERIODS)
    run("without the newest periods, and with other figures for two years of GDP", "--skip-download")
    time_and_memory(RUSMACRO, "rebuild", "--home", home.folder)
    print("the same numbers:", run("with those periods new, and GDP revised", "--from", data_folder) == first)

    with TemporaryDirectory() as folder:
        print(f"demo: {time_and_memory(RUSMACRO, 'demo', '--home', folder)[0]:.0f} s")

    query = "SELECT max(period) FROM latest WHERE series_id = 'gdp_real'"
    direct = "import duckdb, sys; duckdb.connect(sys.argv[1], read_only=True).sql(sys.argv[2]).fetchall()"
    ours, peer = command_time(RUSMACRO, "--help"), command_time(sys.executable, "-c", "")
    print(f"--help: {ours:.2f} s; bare Python {peer:.2f} s")
    ours = command_time(RUSMACRO, "sql", query, "--home", home.folder)
    peer = command_time(sys.executable, "-c", direct, home.warehouse, query)
    print(f"sql: {ours:.2f} s; DuckDB from Python {peer:.2f} s")

    add_past_runs(home)
    run(f"nothing new, after {PAST_RUNS} runs", "--from", data_folder)
    seconds, _ = time_and_memory(RUSMACRO, "prune", "--home", home.folder)
    print(f"prune: {seconds:.0f} s; warehouse {home.warehouse.stat().st_size / 1e6:.0f} MB")


def add_past_runs(home: Home) -> None:
    """Copies of the last run that share no rows, as runs on different data would not."""
    with writing(home.warehouse) as connection:
        [(last, held)] = connection.execute("SELECT max(run_id), count(*) FROM runs").fetchall()
        for quarter in range(PAST_RUNS - held):
            names = {"last": last, "copy": f"{2010 + quarter // 4}{1 + 3 * (quarter % 4):02}15-040000-000"}
            connection.execute(
                "INSERT INTO runs SELECT * REPLACE ($copy AS run_id) FROM runs WHERE run_id = $last", names
            )
            for table in BATCHED:
                rows = f"SELECT $copy AS batch, * EXCLUDE (run_id) FROM {table} WHERE run_id = $last"
                connection.execute(f"INSERT INTO stored_{table} BY NAME {rows}", names)
                connection.execute("INSERT INTO batches VALUES ($1, $2, $1, NULL)", [names["copy"], table])


if __name__ == "__main__":
    with TemporaryDirectory() as folder:
        main(sys.argv[1], Home.at(sys.argv[2] if len(sys.argv) > 2 else folder))
