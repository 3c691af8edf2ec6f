"""What the benchmarks share."""

import subprocess
import sys
import time
from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from pathlib import Path

import psutil

from flows.steps.stored import stored_dataset
from ingest.adjust.dataset import Dataset
from warehouse.connect import reading

RUSMACRO = str(Path(sys.executable).with_name("rusmacro"))


def stored_data(home: str | Path) -> Dataset:
    with reading(Path(home) / "warehouse.duckdb") as connection:
        return stored_dataset(connection)


def best_time(work: Callable[[], object], repeats: int = 3) -> float:
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        work()
        times.append(time.perf_counter() - started)
    return min(times)


def command_time(*command: object) -> float:
    return best_time(lambda: subprocess.run(list(map(str, command)), check=True, capture_output=True), 5)


def time_and_memory(
    *command: object, environment: Mapping[str, str] | None = None, allowed: Collection[int] = (0,)
) -> tuple[float, float]:
    """Seconds, and the peak in GB of the resident memory of the command and all its children together."""
    started, peak = time.perf_counter(), 0
    process = psutil.Popen(list(map(str, command)), stdout=subprocess.DEVNULL, env=environment)
    while process.poll() is None:
        with suppress(psutil.Error):
            peak = max(peak, sum(it.memory_info().rss for it in [process, *process.children(recursive=True)]))
        with suppress(psutil.TimeoutExpired):
            process.wait(0.2)
    if process.returncode not in allowed:
        raise SystemExit(f"{command} exited with {process.returncode}")
    return time.perf_counter() - started, peak / 1e9
