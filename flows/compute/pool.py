"""Local processes with a queue, in which the jobs that are waited for go before those that were begun early."""

import importlib
import multiprocessing
import os
import pickle
import threading
import time
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from concurrent.futures.process import BrokenProcessPool
from dataclasses import dataclass, field
from functools import lru_cache, partial
from pathlib import Path
from typing import Any

import pebble

from flows.compute.garbage import collect_rarely
from flows.compute.own_code import OwnPackage, installed_packages

Work = Callable[[Any, Any], Any]


@dataclass(eq=False)
class Ticket:
    work: Work
    job: object
    parcel: Path
    """The file with what all the jobs share."""
    future: Future[Any] = field(default_factory=Future)
    """Its result is the job's, or the job's error."""
    tries_left: int = 2
    started: float | None = None


class Pool:
    """A job that overruns is killed with its worker. One whose worker dies is tried once more."""

    def __init__(self, size: int, time_limit: float, modules: Sequence[str] = ()) -> None:
        """The workers start now, and import the `modules` while they wait for their first job."""
        self._size, self._time_limit, self._modules = size, time_limit, modules
        self._urgent: deque[Ticket] = deque()
        self._early: deque[Ticket] = deque()
        self._in_hand: dict[Ticket, Future[Any]] = {}
        self._lock = threading.RLock()
        self._is_stopped = False
        self._pools = [self._started()]

    def add(self, tickets: Sequence[Ticket], is_urgent: bool = True) -> None:
        """One that was added early and has not begun may be added again as urgent."""
        with self._lock:
            self.withdraw(tickets)
            taken = {*self._in_hand, *self._urgent}
            wanted = [ticket for ticket in tickets if ticket not in taken and not ticket.future.done()]
            (self._urgent if is_urgent else self._early).extend(wanted)
            self._feed()

    def withdraw(self, tickets: Sequence[Ticket]) -> None:
        """Of those that were added early."""
        unwanted = set(tickets)
        with self._lock:
            self._early = deque(ticket for ticket in self._early if ticket not in unwanted)

    def note_starts(self) -> None:
        """Sets `started` on the tickets that a worker has taken since the last call."""
        with self._lock:
            for ticket, future in self._in_hand.items():
                if future.running() and ticket.started is None:
                    ticket.started = time.monotonic()

    def stop(self) -> None:
        with self._lock:
            self._is_stopped = True
        for pool in self._pools:
            pool.stop()
            pool.join()

    def _started(self) -> pebble.ProcessPool:
        # The matrices are small, so linear-algebra threads would only fight the other workers for cores.
        for name in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"):
            os.environ.setdefault(name, "1")
        # Not fork: the caller has Prefect's and DuckDB's threads running.
        context = multiprocessing.get_context("spawn")
        pool = pebble.ProcessPool(self._size, 0, _start, [installed_packages(), self._modules], context)
        # Asking is what starts its processes.
        _ = pool.active
        return pool

    def _feed(self) -> None:
        # One job more than there are workers, so that none of them waits for this process to give it the next.
        while (self._urgent or self._early) and len(self._in_hand) <= self._size and not self._is_stopped:
            if not self._pools[-1].active:
                # It gives up when a worker dies with no job in hand.
                self._pools.append(self._started())
            ticket = (self._urgent or self._early).popleft()
            arguments = [ticket.work, ticket.job, ticket.parcel]
            self._in_hand[ticket] = self._pools[-1].schedule(_run, arguments, timeout=self._time_limit)
            self._in_hand[ticket].add_done_callback(partial(self._ended, ticket))

    def _ended(self, ticket: Ticket, future: Future[Any]) -> None:
        with self._lock:
            del self._in_hand[ticket]
            failure = future.exception()
            ticket.tries_left -= 1
            if isinstance(failure, pebble.ProcessExpired | BrokenProcessPool) and ticket.tries_left:
                self._urgent.appendleft(ticket)
            else:
                ticket.future.set_result(failure or future.result())
            self._feed()


def _start(own_packages: list[OwnPackage], modules: Sequence[str]) -> None:
    """The user's own packages have installed themselves by being unpickled."""
    collect_rarely()
    threading.Thread(target=_stop_with_parent, daemon=True).start()
    for module in modules:
        importlib.import_module(module)


def _stop_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _run(work: Work, job: object, parcel: Path) -> object:
    return work(job, _opened(parcel))


@lru_cache(maxsize=1)
def _opened(parcel: Path) -> object:
    return pickle.loads(parcel.read_bytes())
