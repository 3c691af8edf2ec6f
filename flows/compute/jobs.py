"""Do jobs on the workers, unless an earlier run's result still holds."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from flows.compute.reuse import Kept, Store, recorded
from flows.compute.workers import Workers
from flows.progress import Progress
from model.backtesting import backtest


@dataclass(frozen=True)
class Jobs:
    store: Store
    workers: Workers

    def results(
        self, work: Callable[[Any, Any], Any], jobs: Sequence[Any], keys: list[str], progress: Progress
    ) -> list[Kept | Exception]:
        """In the order of the jobs. `keys` are those under which the store keeps them."""
        earlier = [self.store.find(key) for key in keys]
        results: dict[int, Kept | Exception] = {
            place: kept for place, kept in enumerate(earlier) if kept and self.store.holds(kept)
        }
        wanted = [place for place in range(len(jobs)) if place not in results]
        tasks = [(work, self._resumed(jobs[place], earlier[place])) for place in wanted]
        progress(0, len(tasks) or 1, "starting")
        for done, (number, made) in enumerate(self.workers.run(recorded, tasks), 1):
            place = wanted[number]
            _, job = tasks[number]
            progress(done, len(tasks), str(job))
            results[place] = made if isinstance(made, Exception) else self._kept(keys[place], job, made, earlier[place])
        return [results[place] for place in range(len(jobs))]

    def _resumed(self, job: Any, earlier: Kept | None) -> Any:
        """A backtest goes on from its last origin that saw just what it would see now."""
        if earlier and isinstance(job, backtest.Job):
            for checkpoint in reversed(earlier.result.checkpoints):
                if checkpoint.origin < job.origins[-1] and self.store.holds(earlier, checkpoint.day):
                    return replace(job, resumed=checkpoint)
        return job

    def _kept(self, key: str, job: Any, made: tuple[Any, set[str]], earlier: Kept | None) -> Kept:
        result, series_read = made
        if not isinstance(result, backtest.Outcome):
            return self.store.keep(key, result, series_read)
        if earlier and job.resumed:
            series_read |= earlier.names
        kept = self.store.keep(key, result, series_read, days=[checkpoint.day for checkpoint in result.checkpoints])
        # Only the next run needs these, and it has them on the disk.
        result.checkpoints = []
        return kept
