"""Spread independent jobs over processes, or over a Dask cluster. Workers return tables; only the caller writes."""

import pickle
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, wait
from contextlib import ExitStack
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, Self

from flows.compute.pool import Pool, Ticket, Work
from flows.config.settings import ModelOptions
from model.data import ModelError
from rusmacro.common.messages import Message

Finished = Iterator[tuple[int, Any]]
"""The number of each job as it ends, with its result or its error."""
Waiting = Callable[[dict[int, float]], None]
"""Called about once a second, with how long each job in hand has run, by its number."""


class Workers:
    """`shared` is sent to each worker once. They start with the first job, unless they were told to `warm_up`."""

    def __init__(self, options: ModelOptions, shared: object) -> None:
        self._options = options
        self.shared: Any = shared
        """It may be set until the first job."""
        self._cleanup = ExitStack()
        self._pool: Pool | None = None
        self._parcel: Path | None = None
        self._cluster: Callable[[Work, Sequence[Any]], Finished] | None = None
        self._begun: dict[str, Ticket] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.stop()

    @property
    def count(self) -> int:
        """How many jobs run at once. A cluster is taken to be as large as this machine."""
        return max(self._options.workers, 1)

    @property
    def are_local_processes(self) -> bool:
        return self._options.workers > 0 and not self._options.dask_address

    def stop(self) -> None:
        self._cleanup.close()
        self._pool = self._parcel = self._cluster = None
        self._begun = {}

    def warm_up(self, *modules: str) -> None:
        """Start the processes and have them import these, for jobs that are sure to come."""
        if self.are_local_processes and not self._pool:
            self._pool = Pool(self._options.workers, self._options.time_limit_seconds, modules)
            self._cleanup.callback(self._pool.stop)

    def begin(self, work: Work, jobs: Mapping[str, Any]) -> None:
        """Jobs by name, for a local process that has nothing else to do. A `run` with their `names` takes them over."""
        self._begun = {name: self._ticket(work, job) for name, job in jobs.items()}
        if self._pool:
            self._pool.add(list(self._begun.values()), is_urgent=False)

    def run(
        self, work: Work, jobs: Sequence[Any], names: Sequence[str] = (), waiting: Waiting = lambda seconds: None
    ) -> Finished:
        """They are taken in their order."""
        if not jobs:
            return
        if self.are_local_processes:
            finished = self._in_processes(work, jobs, names, waiting)
        elif self._options.dask_address:
            finished = self._on_the_cluster(work, jobs)
        else:
            finished = self._in_this_process(work, jobs)
        for number, result in finished:
            if isinstance(result, TimeoutError):
                result = ModelError(Message("overran", seconds=self._options.time_limit_seconds))
            yield number, result

    def forget_begun(self) -> None:
        """Those that no `run` has taken are not wanted after all."""
        if self._pool:
            self._pool.withdraw(list(self._begun.values()))
        self._begun = {}

    def _on_the_cluster(self, work: Work, jobs: Sequence[Any]) -> Finished:
        from flows.compute.cluster import Cluster

        if not self._cluster:
            cluster = Cluster(self._options.dask_address, self.shared, self._options.time_limit_seconds)
            self._cluster = self._cleanup.enter_context(cluster).run
        return self._cluster(work, jobs)

    def _in_this_process(self, work: Work, jobs: Sequence[Any]) -> Finished:
        for number, job in enumerate(jobs):
            try:
                result = work(job, self.shared)
            except Exception as error:
                result = error
            yield number, result

    def _in_processes(self, work: Work, jobs: Sequence[Any], names: Sequence[str], waiting: Waiting) -> Finished:
        tickets = {number: self._begun.pop(name) for number, name in enumerate(names) if name in self._begun}
        tickets = {number: tickets.get(number) or self._ticket(work, job) for number, job in enumerate(jobs)}
        assert self._pool
        self._pool.add(list(tickets.values()))
        while tickets:
            wait([ticket.future for ticket in tickets.values()], timeout=1, return_when=FIRST_COMPLETED)
            for number in [number for number, ticket in tickets.items() if ticket.future.done()]:
                yield number, tickets.pop(number).future.result()
            self._pool.note_starts()
            waiting({number: time.monotonic() - it.started for number, it in tickets.items() if it.started})

    def _ticket(self, work: Work, job: object) -> Ticket:
        self.warm_up()
        if not self._parcel:
            # Through a file, the workers read it side by side.
            self._parcel = Path(self._cleanup.enter_context(TemporaryDirectory())) / "shared.pickle"
            self._parcel.write_bytes(pickle.dumps(self.shared))
        return Ticket(work, job, self._parcel)
