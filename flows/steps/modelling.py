"""Calibrate and backtest the chosen models, using again whatever an earlier run made from the same inputs."""

import logging
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from flows.compute.reuse import Kept, Store, recorded
from flows.compute.workers import Workers
from flows.config.settings import ModelOptions
from flows.notices import Notice
from flows.progress import Progress
from flows.steps.model_results import ModelResults
from ingest.download.supply import how_to_get
from model.backtesting import backtest, scoring
from model.combined import Combined
from model.data import Data, MissingDataError, ModelError
from model.interface import Model
from model.kit.fitting.searching import SearchedModel
from model.targets import TARGETS, regional_targets

MOST_NAMED = 3
log = logging.getLogger(__name__)


class Part(NamedTuple):
    """One start of a model's calibration, or with no number the rest of it."""

    model: Any
    number: int | None = None
    started: Sequence[Any] = ()

    def __str__(self) -> str:
        return str(self.model.title)


def _calibrate(part: Part, data: Data) -> object:
    """Missing data are a result like any other, which holds until they arrive."""
    try:
        if part.number is not None:
            return part.model.start(data, part.number)
        return part.model.calibrate(data, part.started) if part.started else part.model.calibrate(data)
    except MissingDataError as error:
        return error


@dataclass
class Modelling:
    """A model that fails becomes a problem in `notices`. The others go on."""

    results: ModelResults
    store: Store
    workers: Workers
    models: list[Model]
    options: ModelOptions
    notices: list[Notice]
    _calibrated: dict[str, dict[str, float]] = field(default_factory=dict)

    def calibrate(self, progress: Progress) -> None:
        self.results.add_models(self.models)
        for model in list(self.models):
            if missing := [name for name in model.needs().required if name not in self.store.data]:
                self._leave_out(model, MissingDataError(f"the warehouse has no {', '.join(missing)}", missing))
        parts = [part for it in self.models if type(it).calibrate is not Model.calibrate for part in it.parts()]
        starts = [
            Part(it, number) for it in parts[::-1] if isinstance(it, SearchedModel) for number in range(it.starts)
        ]
        started: dict[int, list[Any]] = {id(it): [] for it in parts}
        for start, kept in zip(starts, self._calibrated_parts(starts, progress), strict=True):
            started[id(start.model)].append(kept.result if isinstance(kept, Kept) else kept)
        errors = {at: error for at, trials in started.items() for error in trials if isinstance(error, Exception)}
        rest = [Part(it, started=started[id(it)]) for it in parts[::-1] if id(it) not in errors]
        finished = {id(it.model): kept for it, kept in zip(rest, self._calibrated_parts(rest, progress), strict=True)}
        for part in parts:
            kept = finished.get(id(part)) or errors[id(part)]
            result = kept.result if isinstance(kept, Kept) else kept
            if isinstance(result, MissingDataError):
                self._leave_out(part, result)
            elif isinstance(result, Exception):
                self._failed(part, "calibration", result)
                # It would most likely fail again, or overrun again, in every job of its backtest.
                self.models = [other for other in self.models if other is not part]
            else:
                self._calibrated.setdefault(part.name, {it.name: it.value for it in result.parameters})
                self.results.add_calibration(part, result)
                self.notices += [Notice("note", part.title, note) for note in result.notes]
                self.notices += [Notice("warning", part.title, warning) for warning in result.warnings]

    def _leave_out(self, model: Model, error: MissingDataError) -> None:
        lacking = error.series_ids or model.needs().required
        advice = how_to_get(lacking, held=(series.id for series in self.store.data.plan.published))
        self.notices.append(Notice("problem", model.title, f"left out: {error}. {advice}"))
        self.models = [other for other in self.models if other is not model]

    def _calibrated_parts(self, parts: list[Part], progress: Progress) -> list[Kept | Exception]:
        keys = [self.store.key("calibration", it.model.name, vars(it.model), it.number) for it in parts]
        return self._obtained(_calibrate, parts, keys, progress)

    def run_backtest(self, progress: Progress) -> None:
        options, data = self.options, self.store.data
        first = {"Y": options.first_year, "Q": options.first_quarter, "M": options.first_month}
        targets = [*TARGETS, *regional_targets(options.region)]
        # The slow models come last in the list, and should start first.
        jobs = [
            replace(job, calibrated=self._calibrated.get(job.model.name, {}))
            if job.conditioning == "in_sample"
            else job
            for job in backtest.plan_jobs(self.models, targets, data, first)[::-1]
        ]
        for model in self.models:
            wanted = [target.series_id for group in model.groups(targets) for target in group]
            if wanted and not any(job.model is model for job in jobs):
                missing = [name for name in wanted if name not in data][:MOST_NAMED]
                self._leave_out(model, MissingDataError(f"the warehouse has no {', '.join(missing)}", missing))
        keys = [
            self.store.key(it.model.name, vars(it.model), it.targets, it.conditioning, it.origins[0], it.calibrated)
            for it in jobs
        ]
        outcomes, made_from = [], []
        for job, key, kept in zip(jobs, keys, self._obtained(backtest.run_job, jobs, keys, progress), strict=True):
            if isinstance(kept, Exception):
                self._failed(job.model, "backtest", kept)
            outcomes.append(kept.result if isinstance(kept, Kept) else backtest.failed_outright(job, str(kept)))
            made_from.append((key, isinstance(kept, Kept) and kept.fingerprints[None]))
        # Scoring needs the memory that they hold.
        self.workers.stop()
        self.results.add_outcomes(jobs[::-1], outcomes[::-1])
        forecast = [it for it in targets if any(it in job.targets for job in jobs)]
        self.results.add_targets(forecast)
        if made := [it.forecasts for it in outcomes if len(it.forecasts)]:
            progress(len(jobs), len(jobs), "scoring")
            scored = scoring.Request(made, forecast, any(isinstance(it, Combined) for it in self.models))
            key = self.store.key("scores", made_from, scored.combined)
            self.results.add_tables(self.store.made(key, lambda: recorded((scoring.scored, scored), data)))
        if absent := [target.series_id for target in targets if target.series_id not in data]:
            self.notices.append(Notice("note", "Backtest", f"the warehouse has no {', '.join(absent)}"))

    def _obtained(
        self, work: Callable[[Any, Any], Any], jobs: Sequence[Any], keys: list[str], progress: Progress
    ) -> list[Kept | Exception]:
        found = [self.store.find(key) for key in keys]
        results: dict[int, Kept | Exception] = {at: it for at, it in enumerate(found) if it and self.store.holds(it)}
        wanted = [at for at in range(len(jobs)) if at not in results]
        tasks = [(work, self._resumed(jobs[at], found[at])) for at in wanted]
        progress(0, len(tasks) or 1, "starting")
        for done, (number, made) in enumerate(self.workers.run(recorded, tasks), 1):
            at, job = wanted[number], tasks[number][1]
            progress(done, len(tasks), str(job))
            if not isinstance(made, Exception):
                (result, names), earlier = made, found[at]
                names |= earlier.names if earlier and getattr(job, "resumed", None) else set()
                made = self.store.keep(keys[at], result, names, [it.day for it in getattr(result, "checkpoints", ())])
            results[at] = made
        return [results[at] for at in range(len(jobs))]

    def _resumed(self, job: Any, kept: Kept | None) -> Any:
        """A backtest goes on from its last origin that saw just what it would see now."""
        if kept and isinstance(job, backtest.Job):
            for checkpoint in reversed(kept.result.checkpoints):
                if checkpoint.origin < job.origins[-1] and self.store.holds(kept, checkpoint.day):
                    return replace(job, resumed=checkpoint)
        return job

    def _failed(self, model: Model, stage: str, error: Exception) -> None:
        expected = isinstance(error, ModelError)
        notice = Notice("problem", model.title, f"the {stage} failed: {error if expected else repr(error)}")
        if notice not in self.notices:
            self.notices.append(notice)
            if not expected:
                log.error("%s", notice, exc_info=error)
