"""Run a scenario on the parameters and data of the last run of each model, store it and draw it."""

import datetime as dt
import json
import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from flows.compute.workers import Workers
from flows.config.choosing import choose_models
from flows.config.home import Home
from flows.config.own_models import own_models
from flows.config.scenario_file import Scenario
from flows.config.settings import ModelOptions, read_settings
from flows.errors import RunError
from flows.notices import Notice, notice_columns
from flows.steps.stored import adjusted_dataset
from model.data import Data
from model.interface import Model
from model.kit.compiling import CACHE_VARIABLE
from model.registry import MODELS
from model.scenario import Changes, Paths
from reports.language import Language
from reports.pages.scenario_page import write_scenario_page
from reports.publishing import rewrite_archive
from rusmacro.messages import Message, message_of
from warehouse import runs, tables
from warehouse.connect import Connection, reading, writing
from warehouse.scenarios import StoredCalibration, last_calibration


@dataclass
class ScenarioResult:
    scenario_id: str
    page: Path = Path()
    summary: str = ""
    """In Markdown."""
    notices: list[Notice] = field(default_factory=list)


class Projection(NamedTuple):
    model: Model
    stored: StoredCalibration
    changes: Changes


def run_scenario(home: Home, scenario: Scenario) -> ScenarioResult:
    return run_scenarios(home, [scenario])[0]


def run_scenarios(home: Home, stated: Sequence[Scenario]) -> list[ScenarioResult]:
    started, language = runs.now(), Language(read_settings(home).report.language)
    results = [ScenarioResult(runs.id_of(started + dt.timedelta(milliseconds=at))) for at in range(len(stated))]
    paths = scenario_paths(home, stated, [result.notices for result in results])
    with writing(home.warehouse) as connection:
        for scenario, result, own in zip(stated, results, paths, strict=True):
            _store(connection, scenario, result, own, started)
            result.page, result.summary = write_scenario_page(connection, result.scenario_id, home.reports, language)
        rewrite_archive(connection, home.reports, language)
    return results


def scenario_paths(home: Home, stated: Sequence[Scenario], notices: Sequence[list[Notice]]) -> list[pd.DataFrame]:
    """Stores nothing. A model that fails is a problem in that scenario's notices, and the others go on."""
    os.environ[CACHE_VARIABLE] = str(home.cache)
    settings = read_settings(home)
    own, _ = own_models(home, settings.own_models)
    with reading(home.warehouse) as connection:
        jobs = [(at, job) for at, it in enumerate(stated) for job in _projections(connection, it, own, notices[at])]
        regions = {job.stored.run_id: (job.stored.vintage, _options(job.stored).region) for _, job in jobs}
        data = {run_id: adjusted_dataset(connection, *it) for run_id, it in regions.items()}
    # One scenario is done before workers could start.
    options = settings.models if len(stated) > 1 else ModelOptions(workers=0, dask_address="")
    with Workers(options, data) as workers:
        made = dict(workers.run(_project, [job for _, job in jobs]))
    paths: list[list[pd.DataFrame]] = [[] for _ in stated]
    for number, (at, job) in enumerate(jobs):
        title, outcome = job.model.title, made[number]
        if isinstance(outcome, Exception):
            notices[at].append(Notice("problem", title, message_of(outcome), job.model.name))
            continue
        paths[at].append(outcome.assign(model=job.model.name, run_id=job.stored.run_id))
        notices[at].append(Notice("note", title, job.model.in_scenarios, job.model.name))
        if ignored := [lever for lever in stated[at].changes.by_lever if lever not in job.changes]:
            notices[at].append(Notice("note", title, Message("ignored_levers", levers=ignored), job.model.name))
    for scenario, tables_made, told in zip(stated, paths, notices, strict=True):
        if not tables_made:
            raise RunError(f"no model could run {scenario.title!r}" + "".join(f"\n  {notice}" for notice in told))
    return [pd.concat(tables_made, ignore_index=True) for tables_made in paths]


def _options(stored: StoredCalibration) -> ModelOptions:
    """Of the run, less any that this release no longer has."""
    options = json.loads(stored.settings)["models"]
    return ModelOptions(**{name: it for name, it in options.items() if name in ModelOptions.model_fields})


def _projections(
    connection: Connection, scenario: Scenario, own: list[Model], notices: list[Notice]
) -> Iterator[Projection]:
    for kind in [*(ours() for ours in MODELS.values()), *own]:
        if changes := {lever: it for lever, it in scenario.changes.by_lever.items() if lever in kind.levers}:
            if stored := last_calibration(connection, kind.name):
                model = next(it for it in choose_models([kind.name], _options(stored), own) if it.name == kind.name)
                yield Projection(model, stored, Changes(changes))
            else:
                notices.append(Notice("warning", kind.title, "left out: no run has calibrated it; 'rusmacro run' does"))


def _project(job: Projection, data: Mapping[str, Data]) -> pd.DataFrame:
    return _table(*job.model.project(data[job.stored.run_id], job.stored.parameters, [Changes(), job.changes]))


def _store(
    connection: Connection, scenario: Scenario, result: ScenarioResult, paths: pd.DataFrame, made_at: dt.datetime
) -> None:
    record = {"title": scenario.title, "description": scenario.description, "definition": scenario.text}
    tables.append(connection, "scenarios", pd.DataFrame([record]), scenario_id=result.scenario_id, made_at=made_at)
    tables.append(connection, "scenario_paths", paths, scenario_id=result.scenario_id)
    tables.append(connection, "notices", pd.DataFrame(notice_columns(result.notices)), run_id=result.scenario_id)


def _table(baseline: Paths, changed: Paths) -> pd.DataFrame:
    rows = [
        (shown.title, shown.unit, path.index.freqstr[0], position, *values)
        for position, (shown, path) in enumerate(changed.items())
        for values in zip(path.index.start_time, baseline[shown], path, strict=True)
    ]
    return pd.DataFrame(rows, columns=["variable", "unit", "frequency", "position", "period", "baseline", "value"])
