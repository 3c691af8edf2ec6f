"""A home as it ages, and the quick commands: python benchmarks/quarterly_run.py DATA_FOLDER [HOME_TO_KEEP]

The peer of a run that reuses results is the first run, whose numbers it must repeat. `beside_release.py` has the
demo and a quarter's update.
"""

import sys
from tempfile import TemporaryDirectory

from beside_release import NUMBERS
from measure import RUSMACRO, command_time, time_and_memory

from flows.config.home import Home
from warehouse.batches import BATCHED
from warehouse.connect import reading, writing

PAST_RUNS = 40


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
