"""Neither reuse nor the place where a job runs changes a number."""

import os
import subprocess
import sys
import threading
import time

import pytest

from model.benchmarks.naive import NoChange
from model.statistical.arima_ets import Arima
from tests.support.files import rows, table
from tests.support.runs import GDP, small_run
from tests.support.servers import free_port


def numbers(home, result):
    tables = ("forecasts", "parameters", "accuracy_by_span", "weights")
    return [
        rows(home, f"SELECT * EXCLUDE (run_id) FROM {it} WHERE run_id = '{result.run_id}' ORDER BY ALL")
        for it in tables
    ]


def test_only_what_new_data_touch_is_done_again(home, monkeypatch):
    """ARIMA carries its form and its estimates from one origin to the next."""
    origins, forecast = [], Arima.forecast
    monkeypatch.setattr(
        Arima, "forecast", lambda self, request: origins.append(str(request.origin)) or forecast(self, request)
    )

    def run(**files):
        origins.clear()
        return small_run(home, {f"{name}.csv": it for name, it in files.items()}, models=["arima", "combined"])

    run(first=table(gdp_real_2021=GDP[:-1]))
    run(unrelated=table(own={"2020": 1}))
    assert origins == []
    reused = run(second=table(gdp_real_2021=GDP[-1:]))
    assert origins == ["2017Q3", "2017Q4"]
    monkeypatch.setenv("RUSMACRO_MODELS__REUSE", "false")
    assert numbers(home, run()) == numbers(home, reused)
    monkeypatch.delenv("RUSMACRO_MODELS__REUSE")
    run(revision=table(gdp_real_2021={"2011Q1": 99, "2018Q1": 140}))
    assert origins[0] == "2012Q3"


def test_a_damaged_result_or_other_code_is_not_reused(home, monkeypatch, first_run):
    first = first_run
    for path in (home.cache / "results").iterdir():
        path.write_bytes(path.read_bytes()[:-9])
    assert numbers(home, small_run(home)) == numbers(home, first)
    monkeypatch.setattr("flows.compute.reuse.environment_hash", lambda: "another release")
    monkeypatch.setattr(NoChange, "extend", lambda *arguments: 1 / 0)
    assert {it[0] for it in numbers(home, small_run(home))[0]} == {"drift"}


@pytest.mark.filterwarnings("ignore")
def test_a_cluster_that_loses_a_worker_gives_the_local_numbers(home, monkeypatch, synthetic_folder, tmp_path):
    from distributed import Client

    def run():
        return small_run(home, folder=synthetic_folder, models=["no_change", "deaggregation", "combined"])

    monkeypatch.setenv("RUSMACRO_MODELS__REUSE", "false")
    monkeypatch.setenv("RUSMACRO_MODELS__FIRST_QUARTER", "2024Q1")
    monkeypatch.setenv("RUSMACRO_MODELS__FIRST_MONTH", "2024-09")
    monkeypatch.setenv("PREFECT_HOME", str(tmp_path / "prefect"))
    address, local = f"tcp://127.0.0.1:{(port := free_port())}", run()
    quiet = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    worker = ["worker", address, "--nthreads", "1", "--no-nanny", *quiet]
    commands = (["scheduler", "--port", str(port), *quiet], worker, worker)
    processes = [subprocess.Popen([sys.executable, "-m", "dask", *it], stderr=subprocess.DEVNULL) for it in commands]
    try:
        with Client(address, timeout=90, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=90)
            interrupted, victim = [], next(at for at, pid in client.run(os.getpid).items() if pid == processes[1].pid)

            def kill_one_at_work():
                while not [it for it in client.processing()[victim] if it.startswith("_run")]:
                    time.sleep(0.02)
                processes[1].kill()
                interrupted.append(victim)

            threading.Thread(target=kill_one_at_work, daemon=True).start()
            monkeypatch.setenv("RUSMACRO_MODELS__DASK_ADDRESS", address)
            spread = run()
    finally:
        for process in processes:
            process.kill()
            process.wait()
    assert (spread.status, interrupted) == ("success", [victim])
    assert numbers(home, spread) == numbers(home, local)
