"""Each model's calibration, backtest and scenario, beside ETS on real GDP: python benchmarks/models.py HOME [MODEL...]

The home must hold a finished run. Everything is timed on one core, as a worker does it.
"""

import os
import shutil
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from measure import RUSMACRO, best_time, command_time

from flows.compute.reuse import recorded
from flows.config.home import Home
from flows.steps.stored import stored_dataset
from model.backtesting import backtest
from model.deaggregation import Deaggregation
from model.kit.compiling import CACHE_VARIABLE
from model.registry import MODELS
from model.targets import DEFAULT_REGION, TARGETS, regional_targets
from warehouse.connect import reading


def main(home: Home, names: list[str]) -> None:
    os.environ[CACHE_VARIABLE] = str(home.cache)
    for name in [*names, "ets"]:
        with reading(home.warehouse) as connection:
            data = stored_dataset(connection)
        model = MODELS[name]()
        calibration = best_time(lambda model=model, data=data: model.calibrate(data), 1)
        targets = TARGETS[:1] if name == "ets" else [*TARGETS, *regional_targets(DEFAULT_REGION)]
        jobs = backtest.plan_jobs([model], targets, data)
        seconds = best_time(lambda jobs=jobs, data=data: [recorded((backtest.run_job, job), data) for job in jobs], 1)
        print(f"{name}: calibration {calibration:.1f} s; backtest {seconds:.1f} s over {len(jobs)} jobs")
    price, paper = (
        best_time(lambda form=form: Deaggregation(form, first="2000Q1", last="2010Q4").calibrate(data))
        for form in ("price", "paper")
    )
    print(f"deaggregation, 2000Q1-2010Q4: {price:.2f} s; the paper's objective {paper:.2f} s")
    peer = command_time(sys.executable, "-c", "import duckdb, pandas, scipy.linalg")
    for example in sorted(home.scenarios.glob("*.toml")):
        seconds = command_time(RUSMACRO, "scenario", example, "--home", home.folder)
        print(f"{example.name}: {seconds:.1f} s; importing the libraries alone {peer:.1f} s")


if __name__ == "__main__":
    with TemporaryDirectory() as folder:
        copy = shutil.copytree(sys.argv[1], Path(folder) / "home", symlinks=True)
        main(Home.at(copy), sys.argv[2:] or ["nowcast", "gap", "producer", "balance_regression", "region"])
