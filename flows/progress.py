"""How long steps say where they are."""

import time
from collections.abc import Callable
from typing import Protocol, TypeVar

Result = TypeVar("Result")
Progress = Callable[[int, int, str], None]
"""Called with the work done, the work in all, and the part in hand. Each unit of work should take about as long."""
_SECONDS_ROUNDED_TO = 5


class Steps(Protocol):
    """Runs one named step and shows its progress somewhere."""

    def __call__(self, title: str, work: Callable[[Progress], Result], /) -> Result: ...


def silent(done: int, total: int, doing: str) -> None:
    return


def quiet_steps(title: str, work: Callable[[Progress], Result]) -> Result:
    return work(silent)


class Pace:
    """Tells the time that is left from the share that is done. A step that starts from nothing again is timed anew."""

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock = clock
        self._started = clock()

    def time_left(self, done: int, total: int) -> str:
        """Empty while nothing is done."""
        if done <= 0:
            self._started = self._clock()
            return ""
        seconds = (self._clock() - self._started) * (total - done) / done
        rounded = _SECONDS_ROUNDED_TO * max(round(seconds / _SECONDS_ROUNDED_TO), 1)
        return f"about {rounded} s left" if rounded < 90 else f"about {round(rounded / 60)} min left"
