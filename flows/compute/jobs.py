"""Do jobs on the workers, unless an earlier run's result still holds."""

import datetime as dt
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from flows.compute.costs import Costs, Countdown
from flows.compute.reuse import Kept, Store, recorded
from flows.compute.workers import Workers
from flows.progress import Progress
from ingest.adjust.dataset import Dataset
from model.backtesting import backtest
from model.outlook.days import Days

_LONG_SHARE = 0.01
"""A job is long if it is more than this share of the work."""


@dataclass(frozen=True)
class Jobs:
    store: Store
    workers: Workers
    costs: Costs = field(default_factory=Costs)

    def results(
        self,
        work: Callable[[Any, Any], Any],
        jobs: Sequence[Any],
        keys: list[str],
        progress: Progress,
        meanwhile: Callable[[], None] = lambda: None,
    ) -> list[Kept | Exception]:
        """In the order of the jobs. `keys` are those under which the store keeps them.

        `meanwhile` is called as local processes work, and so not if there is nothing to do.
        """
        results, wanted, earlier = self._sorted_out(jobs, keys)
        places, tasks = list(wanted), [(work, job) for job in wanted.values()]
        countdown = Countdown([self.costs.expected(job) for job in wanted.values()], self.workers.count, progress)

        def waiting(in_hand: dict[int, float]) -> None:
            countdown.waiting(in_hand)
            meanwhile()

        for number, made in self.workers.run(_timed, tasks, [keys[place] for place in places], waiting):
            place, seconds = places[number], None
            if isinstance(made, Exception):
                results[place] = made
            else:
                recording, seconds = made
                self.costs.learn(wanted[place], seconds)
                results[place] = self._kept(keys[place], wanted[place], recording, earlier.pop(place))
            countdown.ended(number, seconds, str(wanted[place]))
        if wanted:
            self.costs.save()
        return [results[place] for place in range(len(jobs))]

    def begin(self, work: Callable[[Any, Any], Any], jobs: Sequence[Any], keys: list[str]) -> None:
        """Jobs whose `results` will be asked for later fill the workers' idle moments until then, the short first."""
        _, wanted, _ = self._sorted_out(jobs, keys)
        self.workers.begin(_timed, {keys[place]: (work, wanted[place]) for place in reversed(wanted)})

    def _sorted_out(
        self, jobs: Sequence[Any], keys: list[str]
    ) -> tuple[dict[int, Kept | Exception], dict[int, Any], dict[int, Kept | None]]:
        """By place: the results that hold, the jobs to do in the order to do them, and what is kept of those."""
        holding: dict[int, Kept | Exception] = {}
        wanted, earlier = {}, {}
        for place, (job, key) in enumerate(zip(jobs, keys, strict=True)):
            kept = self.store.find(key)
            if kept and self.store.holds(kept, _sees_until(job)):
                holding[place] = kept
            else:
                wanted[place], earlier[place] = self._resumed(job, key, kept), kept
        expected = {place: self.costs.expected(job) for place, job in wanted.items()}
        # The short ones keep their order, since neighbours share the data of their days.
        long_from = _LONG_SHARE * sum(expected.values())
        longest_first = sorted(wanted, key=lambda place: -max(expected[place], long_from))
        return holding, {place: wanted[place] for place in longest_first}, earlier

    def _resumed(self, job: Any, key: str, earlier: Kept | None) -> Any:
        """A backtest goes on from its last origin that saw just what it would see now."""
        if earlier and isinstance(job, backtest.Job):
            for checkpoint in reversed(self.store.find_aside(key) or []):
                if checkpoint.origin < job.origins[-1] and self.store.holds(earlier, checkpoint.day):
                    return replace(job, resumed=checkpoint)
        return job

    def _kept(self, key: str, job: Any, made: tuple[Any, set[str]], earlier: Kept | None) -> Kept:
        result, series_read = made
        if not isinstance(result, backtest.Outcome):
            return self.store.keep(key, result, series_read, days=filter(None, [_sees_until(job)]))
        if earlier and job.resumed:
            series_read |= earlier.names
        # Only a later run on other data needs these.
        checkpoints, result.checkpoints = result.checkpoints, []
        days = [checkpoint.day for checkpoint in checkpoints]
        return self.store.keep(key, result, series_read, days, aside=checkpoints)


def _sees_until(job: object) -> dt.date | None:
    """None for a job that sees all the data."""
    return job.sees_until if isinstance(job, Days) else None


def _timed(task: tuple[Callable[[Any, Any], Any], object], data: Dataset) -> tuple[tuple[Any, set[str]], float]:
    started = time.monotonic()
    return recorded(task, data), time.monotonic() - started
