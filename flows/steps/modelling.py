"""Calibrate and backtest the chosen models, using again whatever an earlier run made from the same inputs."""

import datetime as dt
import logging
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any, NamedTuple

from flows.compute.costs import Costs, Size, size_of
from flows.compute.jobs import Jobs
from flows.compute.reuse import Kept, Store, identity_of, recorded
from flows.compute.workers import Workers
from flows.config.desk_view import DeskView
from flows.config.scenario_file import Scenario
from flows.config.settings import ModelOptions
from flows.notices import Notice, problems
from flows.progress import Progress
from flows.steps import own_series
from flows.steps.model_results import ModelResults
from flows.steps.outlook import Backtested, OutlookStep, Published
from flows.steps.ragged_edges import account_for_edges
from ingest.download.supply import how_to_get
from model.backtesting import backtest
from model.companions import with_the_nation, with_the_reconciled
from model.data import Data, MissingDataError, ModelError
from model.interface import Calibration, Model
from model.kit.fitting.searching import SearchedModel
from model.outlook.days import with_the_outlooks_record
from model.region.plain import FollowsTheNation
from model.targets import TARGETS, Target, regional_targets
from rusmacro.common.messages import Message, message_of
from rusmacro.common.moves import keep_released_names
from warehouse import outlooks

MOST_NAMED = 3
log = logging.getLogger(__name__)


class Part(NamedTuple):
    """One start of a model's calibration, or with no number the rest of it."""

    model: Any
    number: int | None = None
    started: Sequence[Any] = ()

    def __str__(self) -> str:
        return str(self.model.title)


@size_of.register
def _(part: Part) -> Size:
    """What follows the starts takes about four times as long as one of them."""
    return Size(f"{part.model.name} calibration {part.number}", rough_seconds=3.0 if part.number is None else 0.7)


def _calibrate(part: Part, data: Data) -> object:
    """Missing data are a result like any other, which holds until they arrive."""
    try:
        if part.number is not None:
            return part.model.start(data, part.number)
        return part.model.calibrate(data, part.started) if part.started else part.model.calibrate(data)
    except MissingDataError as error:
        return error


def _national(targets: Sequence[Target]) -> list[Target]:
    """Those that do not follow the outlook."""
    return [target for target in targets if not (target.region or target.drivers)]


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
    targets: Sequence[Target] = ()
    """The usual ones, unless given."""
    today: dt.date | None = None
    """For a rerun on past vintages."""
    full_targets: Sequence[Target] = ()
    """Those of a full run, if `targets` are only some. The usual ones, unless given."""
    costs: Costs = field(default_factory=Costs)
    _tried: set[str] = field(default_factory=set, init=False)
    _has_begun: bool = field(default=False, init=False)

    def calibrate(self, progress: Progress) -> None:
        self.results.add_models(self.models)
        for model in list(self.models):
            if missing := [name for name in model.needs().required if name not in self.store.data]:
                self._leave_out(model, MissingDataError.of(missing))
        calibrating = [model for model in self.models if type(model).calibrate is not Model.calibrate]
        parts = [part for model in calibrating for part in model.parts()]
        for part, result in zip(parts, self._calibrations(parts, progress), strict=True):
            if isinstance(result, MissingDataError):
                self._leave_out(part, result)
            elif isinstance(result, Exception):
                self._failed(part, "calibration_failed", result)
                # It would most likely fail again, or overrun again, in every job of its backtest.
                self._drop(part)
            else:
                self._keep(part, result)

    def _calibrations(self, parts: list[Model], progress: Progress) -> list[Calibration | Exception]:
        """First every start of every search, side by side, and then what is left of each calibration."""
        # The slow models come last in the list, and should start first.
        slowest_first = list(reversed(range(len(parts))))
        starts = [
            (at, Part(part, number))
            for at in slowest_first
            if isinstance(part := parts[at], SearchedModel)
            for number in range(part.starts)
        ]
        # A model's first start compiles its equations, so no two workers should begin with the same one.
        starts.sort(key=lambda start: start[1].number != 0)
        trials: dict[int, list[Any]] = {at: [] for at in slowest_first}
        for (at, _), trial in zip(
            starts, self._calibrated_parts([start for _, start in starts], progress), strict=True
        ):
            trials[at].append(trial)
        results = {at: trial for at, own in trials.items() for trial in own if isinstance(trial, Exception)}
        unfinished = [at for at in slowest_first if at not in results]
        finished = self._calibrated_parts([Part(parts[at], started=trials[at]) for at in unfinished], progress)
        results |= dict(zip(unfinished, finished, strict=True))
        return [results[at] for at in range(len(parts))]

    def _keep(self, model: Model, result: Calibration) -> None:
        self._calibrated.setdefault(model.name, {parameter.name: parameter.value for parameter in result.parameters})
        self.results.add_calibration(model, result)
        self.notices += [Notice("note", model.title, note, model.name) for note in result.notes]
        self.notices += [Notice("warning", model.title, warning, model.name) for warning in result.warnings]

    def _leave_out(self, model: Model, error: MissingDataError) -> None:
        lacking = error.series_ids or model.needs().required
        advice = how_to_get(lacking, held=(series.id for series in self.store.data.plan.published))
        message = Message("left_out", cause=message_of(error), advice=advice)
        self.notices.append(Notice("problem", model.title, message, model.name))
        self._drop(model)

    def _drop(self, model: Model) -> None:
        self.models = [other for other in self.models if other is not model]

    def _calibrated_parts(self, parts: list[Part], progress: Progress) -> list[Any]:
        keys = [self.store.key("calibration", identity_of(part.model), part.number) for part in parts]
        obtained = self._jobs.results(_calibrate, parts, keys, progress, meanwhile=self._begin_the_backtest)
        return [kept.result if isinstance(kept, Kept) else kept for kept in obtained]

    def _begin_the_backtest(self) -> None:
        """Only a backtest in sample has to wait for the calibration."""
        if self._has_begun:
            return
        self._has_begun = True
        every = self._every_target()
        # Not `self._targets`, which is settled once it is known what models are left.
        targets = _national(with_the_nation(self.targets or every, every, self.models))
        jobs = self._planned_jobs(with_the_reconciled(targets, every, self.models))
        jobs = [job for job in jobs if job.conditioning != "in_sample"]
        self._jobs.begin(backtest.run_job, jobs, [self._key_of(job) for job in jobs])

    def run_backtest(self, progress: Progress) -> None:
        """The three steps that follow the calibration, as one."""
        nation = self.make_outlook(self.backtest_the_nation(progress), progress)
        self.forecast_the_regions(nation, progress)

    def backtest_the_nation(self, progress: Progress) -> Backtested:
        self._leave_out_the_idle(self._targets)
        backtested = self._backtest(_national(self._targets), progress)
        self.workers.forget_begun()
        return backtested

    def make_outlook(
        self, nation: Backtested, progress: Progress, assumed: Scenario | None = None, view: DeskView | None = None
    ) -> Published:
        return replace(self._outlook_step, assumed=assumed, view=view).run(nation, progress)

    def forecast_the_regions(self, nation: Published, progress: Progress) -> None:
        """They follow the national forecasts. This completes the run's list of targets."""
        for model in self.models:
            if isinstance(model, FollowsTheNation):
                model.outlook = nation.for_the_regions
        regions = self._backtest([target for target in self._targets if target.region], progress)
        following = replace(self._outlook_step, view_ratios=nation.view_ratios)
        shown = {**nation.shown, **following.run(regions, progress).shown}
        shown |= self._forecast_own_series(nation, progress).shown
        self.results.add_targets([target for target in self._targets if target.series_id in self._tried], shown)
        outlooks.store_survey_forecasts(self.results.connection, self.results.run_id)
        if absent := [target.series_id for target in self._targets if target.series_id not in self.store.data]:
            self.notices.append(Notice("note", "Backtest", Message("missing_series", series=absent)))

    def _forecast_own_series(self, nation: Published, progress: Progress) -> Published:
        """Those that have drivers follow the outlook too."""
        if not (targets := [target for target in self._targets if target.drivers]):
            return Published({})
        own_series.give_the_outlook(self.models, targets, nation.workings)
        backtested = self._backtest(targets, progress)
        self.notices += own_series.left_without_drivers(backtested.jobs, backtested.outcomes)
        moved = partial(own_series.on_the_stored_outlook, self.results, targets, nation.workings)
        step = OutlookStep(self.results, self._jobs, self.notices, self.today or dt.date.today(), moved=moved)
        return step.run(backtested, progress)

    @cached_property
    def _targets(self) -> list[Target]:
        every = self._every_target()
        return with_the_nation(self.targets or every, every, self.models)

    def _every_target(self) -> list[Target]:
        full = self.full_targets or [*TARGETS, *regional_targets(self.options.region)]
        return list({target.series_id: target for target in (*full, *self.targets)}.values())

    @property
    def _outlook_step(self) -> OutlookStep:
        return OutlookStep(self.results, self._jobs, self.notices, self.today or dt.date.today())

    @property
    def _jobs(self) -> Jobs:
        return Jobs(self.store, self.workers, self.costs)

    def _leave_out_the_idle(self, targets: list[Target]) -> None:
        """A model that is left with nothing to forecast is told of."""
        data = self.store.data
        held = [target for target in targets if target.series_id in data]
        for model in self.models:
            wanted = [target.series_id for group in model.groups(targets) for target in group]
            if wanted and not model.groups(held):
                self._leave_out(model, MissingDataError.of([name for name in wanted if name not in data][:MOST_NAMED]))

    def _backtest(self, targets: list[Target], progress: Progress) -> Backtested:
        needed = with_the_reconciled(targets, self._every_target(), self.models)
        asked = {target.series_id for target in targets}
        jobs = self._planned_jobs(needed)
        keys = [self._key_of(job) for job in jobs]
        outcomes, made_from = [], []
        for job, key, kept in zip(jobs, keys, self._jobs.results(backtest.run_job, jobs, keys, progress), strict=True):
            if isinstance(kept, Kept):
                outcomes.append(kept.result)
                made_from.append((key, kept.fingerprints[None]))
            else:
                self._failed(job.model, "backtest_failed", kept)
                outcomes.append(backtest.failed_outright(job, message_of(kept)))
        self.results.add_outcomes(jobs[::-1], [outcome.only(asked) for outcome in outcomes[::-1]])
        failed = {notice.model for notice in problems(self.notices)}
        self.notices += [it for it in account_for_edges(self.results, jobs, outcomes) if it.model not in failed]
        tried = {target.series_id for job in jobs for target in job.targets}
        self._tried |= tried & asked
        scored = [target for target in needed if target.series_id in tried]
        outcomes = [outcome.only([target.series_id for target in scored]) for outcome in outcomes]
        return Backtested(self.models, scored, asked, jobs, outcomes, made_from)

    def _key_of(self, job: backtest.Job) -> str:
        return self.store.key(identity_of(job.model), job.targets, job.conditioning, job.origins[0], job.calibrated)

    def _planned_jobs(self, targets: list[Target]) -> list[backtest.Job]:
        """Those of a full run that forecast any of these, whole."""
        models = self.models
        key = self.store.key("plan", list(map(identity_of, models)), self._every_target(), self._first_origins())
        planned = self.store.made(key, lambda: recorded((self._plan, models), self.store.data))
        jobs = [backtest.Job(models[place], *rest) for place, *rest in planned]
        jobs = [job for job in jobs if not set(job.targets).isdisjoint(targets)]
        return [
            replace(job, calibrated=self._calibrated.get(job.model.name, {}))
            if job.conditioning == "in_sample"
            else job
            for job in jobs
        ]

    def _plan(self, models: list[Model], data: Data) -> list[tuple[Any, ...]]:
        """It is kept, since a model may have to make all its inputs to say where its origins end."""
        first_origins, is_usual = self._first_origins()
        jobs = backtest.plan_jobs(models, self._every_target(), data, first_origins)[::-1]
        if is_usual:
            jobs = [with_the_outlooks_record(job, data) for job in jobs]
        places = {id(model): place for place, model in enumerate(models)}
        return [(places[id(job.model)], job.targets, job.conditioning, job.origins) for job in jobs]

    def _first_origins(self) -> tuple[dict[str, str], bool]:
        """By frequency, and whether the settings leave the first month to us."""
        options = self.options
        by_frequency = {"Y": options.first_year, "Q": options.first_quarter, "M": options.first_month}
        return by_frequency, "first_month" not in options.model_fields_set

    def _failed(self, model: Model, message_id: str, error: Exception) -> None:
        expected = isinstance(error, ModelError)
        message = Message(message_id, cause=message_of(error) if expected else repr(error))
        if (notice := Notice("problem", model.title, message, model.name)) not in self.notices:
            self.notices.append(notice)
            if not expected:
                log.error("%s", notice, exc_info=error)


keep_released_names(__name__)
