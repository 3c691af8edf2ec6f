"""A run from the command line tells Prefect of its steps through a pipe, and so never waits for Prefect to start.

The other end, in `following.py`, shows them as a flow. Nothing here imports Prefect.
"""

import logging
import pickle
import time
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import IO, NamedTuple

from flows.progress import Pace, Progress, Result, Steps

SECONDS_BETWEEN_UPDATES = 3


class Began(NamedTuple):
    """A step, or with no title the run."""

    title: str = ""


class Advanced(NamedTuple):
    percent: float
    time_left: str
    doing: str


class Logged(NamedTuple):
    level: int
    text: str


class Ended(NamedTuple):
    """A step."""

    seconds: float


class Failed(NamedTuple):
    """A step, or the run."""

    cause: str
    is_interrupted: bool


class Ending(NamedTuple):
    """Of a run that went through."""

    run_id: str
    lines: list[Logged]
    summary: str
    """In Markdown."""
    state: str
    message: str


News = Began | Advanced | Logged | Ended | Failed | Ending


def now_and_then(shown: Progress, tell: Callable[[Advanced], None]) -> Progress:
    """A step that is soon over tells nothing, and so gets no bar in Prefect."""
    pace, told = Pace(), time.monotonic()

    def progress(done: int, total: int, doing: str) -> None:
        nonlocal told
        shown(done, total, doing)
        time_left = pace.time_left(done, total)
        if time.monotonic() - told > SECONDS_BETWEEN_UPDATES:
            told = time.monotonic()
            tell(Advanced(100 * done / total, time_left, doing))

    return progress


class Relay(logging.Handler):
    """It passes on the run's log too. If the other end has gone, the run goes on without it."""

    def __init__(self, pipe: IO[bytes], display: Steps) -> None:
        super().__init__()
        self._pipe, self._display = pipe, display

    def tell(self, news: News) -> None:
        with suppress(OSError):
            self._pipe.write(pickle.dumps(news))
            self._pipe.flush()

    def emit(self, record: logging.LogRecord) -> None:
        self.tell(Logged(record.levelno, self.format(record)))

    @contextmanager
    def running(self) -> Iterator[None]:
        """Around the run, which tells its own `Ending`."""
        logger = logging.getLogger("flows")
        logger.addHandler(self)
        try:
            with self._telling_of(Began()):
                yield
        finally:
            logger.removeHandler(self)

    def step(self, title: str, work: Callable[[Progress], Result]) -> Result:
        started = time.monotonic()
        with self._telling_of(Began(title)):
            result = self._display(title, lambda shown: work(now_and_then(shown, self.tell)))
        self.tell(Ended(time.monotonic() - started))
        return result

    @contextmanager
    def _telling_of(self, beginning: Began) -> Iterator[None]:
        self.tell(beginning)
        try:
            yield
        except BaseException as error:
            if not beginning.title:
                self.tell(Logged(logging.ERROR, traceback.format_exc()))
            self.tell(Failed(f"{type(error).__name__}: {error}", is_interrupted=not isinstance(error, Exception)))
            raise
