"""How long jobs take: so that the longest start first, and a step can say how much time it has left."""

import json
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import singledispatch
from pathlib import Path
from typing import NamedTuple

from flows.progress import Progress
from model.backtesting import backtest
from model.outlook.days import Days

# For a job that has never run here. Only their proportions matter, since the jobs that end correct their level.
_ROUGH_SECONDS_AN_ORIGIN = {
    **dict.fromkeys(("equilibrium", "region"), 0.2),
    **dict.fromkeys(("gap", "producer", "balance_regression"), 0.1),
    **dict.fromkeys(("bank", "bank_plain"), 0.06),
    **dict.fromkeys(("bvar", "region_plain"), 0.02),
}
_ROUGH_SECONDS_AN_ORIGIN_OF_OTHERS = 0.003
_ROUGH_SECONDS_A_DAY = 0.3
_TRUSTED_SECONDS = 5.0
"""The expected costs count as much as finished jobs of so many seconds."""
_LEAST_SHARE_LEFT = 0.1
"""Of a job that has run for longer than was expected."""


class Size(NamedTuple):
    name: str
    """The same in every run."""
    units: int = 1
    rough_seconds: float = 1.0
    """Of a unit."""


@singledispatch
def size_of(job: object) -> Size:
    return Size(f"{type(job).__name__}: {job}")


@size_of.register
def _(job: backtest.Job) -> Size:
    origins = int((job.origins > job.resumed.origin).sum()) if job.resumed else len(job.origins)
    name = f"{job.model.name} {job.conditioning} {job.targets[0].series_id}"
    return Size(name, origins, _ROUGH_SECONDS_AN_ORIGIN.get(job.model.name, _ROUGH_SECONDS_AN_ORIGIN_OF_OTHERS))


@size_of.register
def _(job: Days) -> Size:
    return Size(str(job), len(job.days), _ROUGH_SECONDS_A_DAY)


class Costs:
    """The seconds that a unit of each job took when it last ran. With no file, they are not kept for the next run."""

    def __init__(self, path: Path | None = None) -> None:
        self._path = path
        self._seconds: dict[str, float] = {}
        # A file that is missing or damaged costs only a rougher guess.
        with suppress(OSError, ValueError, TypeError, AttributeError):
            kept = json.loads(path.read_text(encoding="utf-8")) if path else {}
            self._seconds = {name: float(seconds) for name, seconds in kept.items() if 0 < seconds < 1e6}

    def expected(self, job: object) -> float:
        size = size_of(job)
        return size.units * self._seconds.get(size.name, size.rough_seconds)

    def learn(self, job: object, seconds: float) -> None:
        size = size_of(job)
        self._seconds[size.name] = seconds / max(size.units, 1)

    def save(self) -> None:
        if self._path:
            self._path.parent.mkdir(parents=True, exist_ok=True)
            self._path.write_text(json.dumps(self._seconds, indent=0, sort_keys=True), encoding="utf-8")


class Countdown:
    """Tells a `Progress` of the milliseconds that some jobs have taken, and of those that they will take in all."""

    def __init__(
        self, expected: Sequence[float], workers: int, progress: Progress, clock: Callable[[], float] = time.monotonic
    ) -> None:
        self._left = dict(enumerate(expected))
        self._workers, self._progress, self._clock = workers, progress, clock
        self._started = clock()
        self._taken = self._foreseen = _TRUSTED_SECONDS
        self._in_hand: Mapping[int, float] = {}
        self._doing = "starting"
        progress(0, 1, self._doing)

    def ended(self, number: int, seconds: float | None, doing: str) -> None:
        """A job that failed has no `seconds`."""
        expected = self._left.pop(number)
        if seconds is not None:
            self._taken += seconds
            self._foreseen += expected
        self._doing = doing
        self.waiting(self._in_hand)

    def waiting(self, in_hand: Mapping[int, float]) -> None:
        """With how long each job in hand has run."""
        self._in_hand = in_hand
        slowness = self._taken / self._foreseen
        left = []
        for number, expected in self._left.items():
            has_run = in_hand.get(number, 0.0)
            left.append(max(slowness * expected - has_run, _LEAST_SHARE_LEFT * has_run))
        seconds_left = max(sum(left) / self._workers, max(left, default=0.0))
        spent = max(round(1000 * (self._clock() - self._started)), 1)
        self._progress(spent, spent + round(1000 * seconds_left), self._doing)
