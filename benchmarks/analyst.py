"""A notebook's first series, and a trial of one own series: python benchmarks/analyst.py HOME

The home is copied first. The peers are the bare libraries, and Prefect with an empty flow.
"""

import shutil
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from measure import RUSMACRO, command_time, time_and_memory
from quarterly_run import PREFECT_ALONE

import rusmacro

OURS = "import rusmacro, sys; rusmacro.series('cpi', home=sys.argv[1])"
BARE = """
import duckdb, sys
duckdb.connect(sys.argv[1], read_only=True).sql("FROM latest WHERE series_id = 'cpi'").df()
"""


def main(home: Path) -> None:
    ours = command_time(sys.executable, "-c", OURS, home)
    peer = command_time(sys.executable, "-c", BARE, home / "warehouse.duckdb")
    print(f"import rusmacro and one series: {ours:.2f} s; DuckDB and pandas alone {peer:.2f} s")

    table = home.with_name("my_index.csv")
    rusmacro.series("wage", home=home).rename("my_index").to_csv(table)
    time_and_memory(RUSMACRO, "load", table, "--home", home)
    trial = ["--skip-download", "--trial", "--series", "my_index", "--models", "no_change,drift,arima,ets"]
    ours, _ = time_and_memory(RUSMACRO, "run", *trial, "--home", home)
    peer, _ = time_and_memory(sys.executable, "-c", PREFECT_ALONE, home)
    print(f"a trial of one monthly series: {ours:.0f} s; Prefect with an empty flow {peer:.0f} s")


if __name__ == "__main__":
    with TemporaryDirectory() as folder:
        main(Path(shutil.copytree(sys.argv[1], Path(folder) / "home", symlinks=True)))
