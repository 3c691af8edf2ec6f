"""One region's calibration beside the released one's, and all regions: python benchmarks/region.py HOME

Run it in a checkout with its history, on a home that holds a finished run. The extra `dask` is needed too.
"""

import os
import pickle
import shutil
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from distributed import LocalCluster
from measure import RUSMACRO, stored_data, time_and_memory

from warehouse.connect import reading

RELEASED = "558fcc1"
CALIBRATION = """
import pickle, sys, timeit
from model.region import Region
data = pickle.load(open(sys.argv[1], "rb"))
print(min(timeit.repeat(lambda: Region().calibrate(data), number=1, repeat=3)))
"""
NUMBERS = """
SELECT count(*), sum(hash(model, series_id, origin, horizon, value)::HUGEINT) FROM forecasts JOIN targets
USING (run_id, series_id) WHERE region <> '' AND run_id = (SELECT max(run_id) FROM runs)
"""


def one_region(home: Path, folder: Path) -> None:
    data = stored_data(home)
    wanted = ("kirov_", "gdp_real", "gdp_nominal", "cpi", "usd_rub", "key_rate")
    series = {name: data[name] for name in data.plan.series if name.startswith(wanted) and name in data}
    (folder / "data.pickle").write_bytes(pickle.dumps(series))
    archive = subprocess.check_output(["git", "archive", RELEASED])
    subprocess.run(["tar", "x", "-C", folder], input=archive, check=True)
    settings = {**os.environ, "RUSMACRO_CACHE": str(folder / "cache"), "OPENBLAS_NUM_THREADS": "1"}
    command = [sys.executable, "-c", CALIBRATION, folder / "data.pickle"]
    released, ours = (float(subprocess.check_output(command, cwd=code, env=settings)) for code in (folder, Path.cwd()))
    print(f"one region: {ours:.1f} s; as released {released:.1f} s; {released / ours:.1f} times as fast")


def all_regions(home: Path) -> None:
    def run(title: str, *options: str) -> object:
        seconds, gigabytes = time_and_memory(RUSMACRO, "run", "--skip-download", "--no-email", "--home", home, *options)
        print(f"{title}: {seconds:.0f} s, {gigabytes:.2f} GB", flush=True)
        with reading(home / "warehouse.duckdb") as connection:
            return connection.execute(NUMBERS).fetchall()

    run("the home's region, with nothing new")
    run("all regions, with nothing else new", "--regions", "all")
    os.environ["RUSMACRO_MODELS__REUSE"] = "false"
    few = ("--regions", "all", "--models", "region,region_plain,nowcast_trend")
    local = run("the regional models afresh", *few)
    with LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as cluster:
        os.environ["RUSMACRO_MODELS__DASK_ADDRESS"] = cluster.scheduler_address
        print("the same numbers:", run("the same on two Dask workers", *few) == local)


if __name__ == "__main__":
    with TemporaryDirectory() as temporary:
        one_region(Path(sys.argv[1]), Path(temporary))
        all_regions(Path(shutil.copytree(sys.argv[1], Path(temporary) / "home", symlinks=True)))
