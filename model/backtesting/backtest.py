"""Forecasts from rolling origins, each on what had been released by its day."""

import copy
import datetime as dt
from collections.abc import Collection, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from model.data import SEASONS, Data, ModelError, completed
from model.interface import Conditioning, Model, Parameter, Request, Solution
from model.targets import Target
from rusmacro.common.messages import message_of, with_stored_forms

HORIZONS = {"Y": 3, "Q": 8, "M": 12}
FAR_HORIZONS = {"Y": 3, "Q": 16, "M": 42}
"""Enough to reach the end of the outlook from any day."""
FIRST_ORIGINS = {"Y": "2012", "Q": "2012Q3", "M": "2018-01"}
KEYS = ["model", "conditioning", "series_id"]
FORECAST_COLUMNS = [*KEYS, "origin", "horizon", "period", "value", "published"]
FAILURE_COLUMNS = [*KEYS, "origin", "reason"]
CHECKPOINTS = 6
REVISED_YEARS = 4
"""Beyond the last few origins, one a year is kept for so long. A revision of GDP reaches back two or three."""


class Made(NamedTuple):
    """One target from one origin, in the units known then."""

    series_id: str
    origin: pd.Period
    at_origin: float
    path: np.ndarray
    failure: str = ""
    anchor: pd.Period | None = None
    """The period of `at_origin`, where that is not the origin: the last that was published, and not estimated."""


class Checkpoint(NamedTuple):
    """A backtest just after an origin. It holds for any data that are the same as known on `day`."""

    origin: pd.Period
    day: dt.date
    model: Model
    made: list[Made]


@dataclass(frozen=True)
class Job:
    """One model on one group of targets. Jobs are independent, so they can run anywhere and in any order."""

    model: Model
    targets: tuple[Target, ...]
    conditioning: Conditioning
    origins: pd.PeriodIndex
    calibrated: Mapping[str, float] = field(default_factory=dict)
    resumed: Checkpoint | None = None

    def __str__(self) -> str:
        subject = self.targets[0].series_id if len(self.targets) == 1 else self.conditioning
        return f"{self.model.name}: {subject}"


@dataclass
class Outcome:
    forecasts: pd.DataFrame
    failures: pd.DataFrame
    estimates: list[Parameter] = field(default_factory=list)
    checkpoints: list[Checkpoint] = field(default_factory=list)
    far: pd.DataFrame | None = None
    """The forecasts beyond the usual horizons, of a model that looks so far."""
    solution: Solution | None = None

    def only(self, series_ids: Collection[str]) -> "Outcome":
        far = None if self.far is None else rows_of(self.far, series_ids)
        forecasts = rows_of(self.forecasts, series_ids)
        return replace(self, forecasts=forecasts, failures=rows_of(self.failures, series_ids), far=far)


def rows_of(table: pd.DataFrame, series_ids: Collection[str]) -> pd.DataFrame:
    """The table itself, and no copy, if it has no other series."""
    is_wanted = table["series_id"].isin(series_ids)
    return table if is_wanted.all() else table[is_wanted]


def plan_jobs(
    models: Iterable[Model], targets: Sequence[Target], data: Data, first_origins: dict[str, str] = FIRST_ORIGINS
) -> list[Job]:
    """Origins run to the end of the targets' data, where the forecast is the published one, or of a model's inputs."""
    jobs = []
    for model in models:
        held = [target for target in targets if target.series_id in data]
        for group in model.groups([target for target in held if model.forecasts_every_region or not target.is_apart]):
            spans = [completed(data, target.series_id).index for target in group]
            last = max(span[-1] for span in spans)
            with suppress(ModelError):
                last = min(last, model.last_origin(data) or last)
            # A region with a short history joins the others when it can.
            begins = (min if group[0].region else max)(span[0] for span in spans)
            first = max(pd.Period(first_origins[last.freqstr[0]], last.freq), begins)
            origins = pd.period_range(min(first, last), last)
            jobs += [Job(model, group, conditioning, origins) for conditioning in model.conditionings]
    return jobs


def forecast_day(data: Data, targets: Sequence[Target], origin: pd.Period) -> dt.date:
    """The targets' release day. For a quarter, the 15th of the fourth month after it ends."""
    released = max(data.release_day(target.series_id, origin) for target in targets)
    if origin.freqstr[0] != "Q":
        return released
    month = origin.asfreq("M", "end") + 4
    return max(released, dt.date(month.year, month.month, 15))


def forecast_days(jobs: Iterable[Job], data: Data) -> pd.DataFrame:
    """By series and origin, the latest day of any model that forecasts it."""
    groups = {(job.targets, job.origins[0], job.origins[-1]) for job in jobs}
    days: dict[tuple[str, pd.Period], dt.date] = {}
    for targets, first, last in groups:
        for origin in pd.period_range(first, last):
            day = forecast_day(data, targets, origin)
            # A group's origins run to the end of its longest series.
            for target in (it for it in targets if origin <= completed(data, it.series_id).index[-1]):
                days[target.series_id, origin] = max(day, days.get((target.series_id, origin), day))
    rows = [(series_id, origin.start_time, day) for (series_id, origin), day in sorted(days.items(), key=str)]
    return pd.DataFrame(rows, columns=["series_id", "origin", "made_on"])


def run_job(job: Job, data: Data) -> Outcome:
    is_ex_ante = job.conditioning == "ex_ante"
    model = copy.deepcopy(job.resumed.model if job.resumed else job.model)
    made = list(job.resumed.made) if job.resumed else []
    checkpoints = [job.resumed] if job.resumed else []
    origins = job.origins[job.origins > job.resumed.origin] if job.resumed else job.origins
    for origin in origins:
        request = _request(job, origin, data)
        if request is None:
            continue
        made += _made(model, request)
        if is_ex_ante and not request.is_latest and _is_worth_a_checkpoint(origin, last=job.origins[-1]):
            # By this day, a target that has no value at the origin yet would have had one.
            day = forecast_day(data, job.targets, origin)
            checkpoints.append(Checkpoint(origin, day, copy.deepcopy(model), list(made)))
    forecasts, failures = _tables(job, made, data)
    estimates = model.last_estimates() if is_ex_ante else []
    outcome = Outcome(
        forecasts, failures, estimates, checkpoints, solution=model.last_solution() if is_ex_ante else None
    )
    if model.looks_far:
        is_far = forecasts["horizon"] > HORIZONS[job.origins.freqstr[0]]
        outcome.forecasts = forecasts[~is_far]
        outcome.far = forecasts[is_far]
    return outcome


def _is_worth_a_checkpoint(origin: pd.Period, last: pd.Period) -> bool:
    opens_a_year = origin.ordinal % SEASONS[origin.freqstr[0]] == 0
    may_be_revised = last.year - origin.year <= REVISED_YEARS
    return bool(origin + CHECKPOINTS >= last or (opens_a_year and may_be_revised))


def _request(job: Job, origin: pd.Period, data: Data) -> Request | None:
    """None for a period that was never published, which is no origin."""
    targets = tuple(target for target in job.targets if _holds(data, target, origin))
    if not targets:
        return None
    end_of_data = max(completed(data, target.series_id).index[-1] for target in job.targets)
    # The published forecast has no outcome to look ahead to, so it uses all that the run holds.
    known = data if origin == end_of_data else data.known_on(forecast_day(data, targets, origin))
    reach = FAR_HORIZONS if job.model.looks_far else HORIZONS
    return Request(
        targets=targets,
        origin=origin,
        periods=pd.period_range(origin + 1, periods=job.model.horizons or reach[origin.freqstr[0]]),
        known=known,
        conditioning=job.conditioning,
        hindsight=None if job.conditioning == "ex_ante" else data,
        calibrated=job.calibrated if job.conditioning == "in_sample" else {},
        is_latest=origin == job.origins[-1],
    )


def failed_outright(job: Job, reason: str) -> Outcome:
    """For a job that crashed: every origin counts as failed."""
    labels = [(job.model.name, job.conditioning, target.series_id) for target in job.targets]
    failures = [(*label, origin, reason) for label in labels for origin in job.origins.start_time]
    return Outcome(pd.DataFrame(columns=FORECAST_COLUMNS), _failure_table(failures))


def _made(model: Model, request: Request) -> list[Made]:
    ids = [target.series_id for target in request.targets]
    origin = request.origin
    try:
        paths = _checked_forecast(model, request)
    except (ModelError, ArithmeticError, np.linalg.LinAlgError) as error:
        return [Made(name, origin, np.nan, np.empty(0), message_of(error)) for name in ids]
    made = []
    for name in ids:
        if name in paths:
            published = request.known[name]
            last = np.flatnonzero(published.index.asi8 <= origin.ordinal)[-1]
            made.append(Made(name, origin, published.iloc[last], paths[name], anchor=published.index[last]))
        else:
            made.append(Made(name, origin, np.nan, np.empty(0), "the model could not forecast this series"))
    return made


def _checked_forecast(model: Model, request: Request) -> dict[str, np.ndarray]:
    """By the id of each target that the model gave."""
    for target in request.targets:
        if target.series_id not in request.known or not _holds(request.known, target, request.origin):
            raise ModelError(f"{target.series_id} has no value at the origin")
    paths = model.forecast(request)
    if not isinstance(paths, pd.DataFrame) or not paths.index.equals(request.periods[: len(paths)]):
        raise TypeError("forecast must give a DataFrame on request.periods, with a column for each target")
    # A forecast on actual inputs stops where they do. One ex ante has no such excuse.
    whole = paths if request.conditioning == "ex_ante" else paths.dropna()
    given = {it.series_id: whole[it.series_id].to_numpy() for it in request.targets if it.series_id in whole}
    for target in request.targets:
        values = given.get(target.series_id, np.empty(0))
        if not np.isfinite(values).all() or (not target.is_rate and (values <= 0).any()):
            raise ModelError(f"the forecast of {target.series_id} is not finite and positive")
    return given


def _holds(data: Data, target: Target, period: pd.Period) -> bool:
    """By ordinals, since a look-up would build a table on each of the many cuts of the series."""
    return bool(period.ordinal in completed(data, target.series_id).index.asi8)


def _tables(job: Job, made: list[Made], data: Data) -> tuple[pd.DataFrame, pd.DataFrame]:
    first = job.origins[0]
    days = list(pd.period_range(first, job.origins[-1] + max(*FAR_HORIZONS.values(), job.model.horizons)).start_time)
    ends = {target.series_id: completed(data, target.series_id).index[-1] for target in job.targets}
    rows, failures = [], []
    for series_id, origin, then, path, failure, anchor in made:
        label = job.model.name, job.conditioning, series_id
        at = origin.ordinal - first.ordinal
        if failure:
            failures.append((*label, days[at], failure))
            continue
        # At an origin before the newest price base began, the series was in other units.
        now = data[series_id][anchor or origin]
        rebasing = 1.0 if then == now else now / then
        published = job.conditioning == "ex_ante" and origin == ends[series_id]
        for horizon, value in enumerate(path, 1):
            rows.append((*label, days[at], horizon, days[at + horizon], value * rebasing, published))
    return pd.DataFrame(rows, columns=FORECAST_COLUMNS), _failure_table(failures)


def _failure_table(failures: Sequence[tuple[object, ...]]) -> pd.DataFrame:
    return pd.DataFrame(with_stored_forms(failures, FAILURE_COLUMNS, "reason"))
