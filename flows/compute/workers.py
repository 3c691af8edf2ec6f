"""Spread independent jobs over processes, or over a Dask cluster. Workers return tables; only the caller writes."""

import multiprocessing
import os
import pickle
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import as_completed
from contextlib import ExitStack
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, Self

import pebble

from flows.compute.garbage import collect_rarely
from flows.compute.own_code import installed_packages
from flows.config.settings import ModelOptions
from model.data import ModelError
from rusmacro.common.messages import Message

Work = Callable[[Any, Any], Any]
Finished = Iterator[tuple[int, Any]]
"""The number of each job as it ends, with its result or its error."""
_shared: Any = None


class Workers:
    """`shared` is sent to each worker once. They start with the first job."""

    def __init__(self, options: ModelOptions, shared: object) -> None:
        self._options, self._shared = options, shared
        self._cleanup = ExitStack()
        self._run: Callable[[Work, Sequence[Any]], Finished] | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.stop()

    def stop(self) -> None:
        self._cleanup.close()
        self._run = None

    def run(self, work: Work, jobs: Sequence[Any]) -> Finished:
        if not jobs:
            return
        self._run = self._run or self._started()
        for number, result in self._run(work, jobs):
            if isinstance(result, TimeoutError):
                result = ModelError(Message("overran", seconds=self._options.time_limit_seconds))
            yield number, result

    def _started(self) -> Callable[[Work, Sequence[Any]], Finished]:
        options = self._options
        if options.dask_address:
            from flows.compute.cluster import Cluster

            return self._cleanup.enter_context(
                Cluster(options.dask_address, self._shared, options.time_limit_seconds)
            ).run
        if options.workers == 0:
            return self._in_this_process
        # The matrices are small, so linear-algebra threads would only fight the other workers for cores.
        for name in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"):
            os.environ.setdefault(name, "1")
        # Through a file, the workers start side by side; through their pipes, one after another.
        parcel = Path(self._cleanup.enter_context(TemporaryDirectory())) / "shared.pickle"
        parcel.write_bytes(pickle.dumps((installed_packages(), self._shared)))
        # Not fork: the caller has Prefect's and DuckDB's threads running.
        self._pool = pebble.ProcessPool(options.workers, 0, _start, [parcel], multiprocessing.get_context("spawn"))
        self._cleanup.callback(self._pool.join)
        self._cleanup.callback(self._pool.stop)
        return self._in_processes

    def _in_this_process(self, work: Work, jobs: Sequence[Any]) -> Finished:
        for number, job in enumerate(jobs):
            try:
                result = work(job, self._shared)
            except Exception as error:
                result = error
            yield number, result

    def _in_processes(self, work: Work, jobs: Sequence[Any], tries: int = 2) -> Finished:
        """A job that overruns is killed with its worker. One whose worker dies is tried once more."""
        limit = self._options.time_limit_seconds
        futures: dict[Any, int] = {
            self._pool.schedule(_run, [work, job], timeout=limit): number for number, job in enumerate(jobs)
        }
        for future in as_completed(futures):
            number, failure = futures[future], future.exception()
            if isinstance(failure, pebble.ProcessExpired) and tries > 1:
                yield number, next(self._in_processes(work, [jobs[number]], tries - 1))[1]
            else:
                yield number, failure or future.result()


def _start(parcel: Path) -> None:
    global _shared
    collect_rarely()
    threading.Thread(target=_stop_with_parent, daemon=True).start()
    _, _shared = pickle.loads(parcel.read_bytes())


def _stop_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _run(work: Work, job: object) -> object:
    return work(job, _shared)
