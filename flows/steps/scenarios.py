"""Run a scenario on the parameters and data of the last run of each model, store it and draw it."""

import datetime as dt
import json
import os
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from flows.compute.workers import Workers
from flows.config.choosing import choose_models
from flows.config.home import Home
from flows.config.own_models import own_models
from flows.config.scenario_file import Scenario
from flows.config.settings import ModelOptions, read_settings
from flows.errors import RunError
from flows.notices import Notice, notice_columns
from flows.steps.own_series import own_scenario_paths
from flows.steps.stored import adjusted_dataset, stored_dataset
from ingest.catalogue.regions import REGIONS
from model.combined import Combined
from model.data import Data, ModelError
from model.gap import Gap
from model.gap.sectors import EQUATIONS, elasticities_in
from model.interface import Model
from model.kit.compiling import CACHE_VARIABLE
from model.outlook.meeting import Met, meet
from model.outlook.responses import OUTLOOK_LEVERS, shown_paths
from model.outlook.stored import Outlook
from model.region import Region
from model.registry import MODELS
from model.scenario import AuditedPaths, Changes, Paths
from model.signs import wrong_signs
from model.targets import DEFAULT_REGION
from reports.language import Language
from reports.pages.scenario_page import write_scenario_page
from reports.publishing import rewrite_archive
from rusmacro.common.messages import Message, message_of
from warehouse import outlooks, runs, tables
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
    table: str = "scenario_paths"
    region: str = DEFAULT_REGION


Tables = dict[str, pd.DataFrame]
"""By their names in the warehouse."""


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


def scenario_paths(home: Home, stated: Sequence[Scenario], notices: Sequence[list[Notice]]) -> list[Tables]:
    """Stores nothing. A model that fails is a problem in that scenario's notices, and the others go on."""
    os.environ[CACHE_VARIABLE] = str(home.cache)
    settings = read_settings(home)
    own, _ = own_models(home, settings.own_models)
    parts: list[dict[str, list[pd.DataFrame]]] = [defaultdict(list) for _ in stated]
    jobs = []
    with reading(home.warehouse) as connection:
        for at, scenario in enumerate(stated):
            moved = (
                None
                if scenario.standalone and not scenario.view
                else _through_the_outlook(connection, scenario, parts[at], notices[at])
            )
            jobs += [(at, job) for job in _projections(connection, scenario, moved, own, notices[at])]
        data = {key: adjusted_dataset(connection, *key) for key in {_data_key(job) for _, job in jobs}}
    # One scenario is done before workers could start.
    options = settings.models if len(stated) > 1 else ModelOptions(workers=0, dask_address="")
    with Workers(options, data) as workers:
        made = dict(workers.run(_project, [job for _, job in jobs]))
    for number, (at, job) in enumerate(jobs):
        if isinstance(outcome := made[number], Exception):
            notices[at].append(Notice("problem", job.model.title, message_of(outcome), job.model.name))
            continue
        paths, checks = outcome
        outlook_paths = parts[at]["scenario_paths"][0] if job.changes.start else None
        paths["has_wrong_sign"] = wrong_signs(paths, stated[at].changes, outlook_paths)
        parts[at][job.table].append(paths.assign(model=job.model.name, run_id=job.stored.run_id))
        if job.table == "scenario_paths":
            notices[at] += _notes(job, stated[at])
            parts[at]["constraint_checks"] += [table.assign(model=job.model.name, path="scenario") for table in checks]
    for scenario, own_parts, told in zip(stated, parts, notices, strict=True):
        if not own_parts["scenario_paths"]:
            raise RunError(f"no model could run {scenario.title!r}" + "".join(f"\n  {notice}" for notice in told))
    return [{name: pd.concat(rows, ignore_index=True) for name, rows in own.items() if rows} for own in parts]


def _through_the_outlook(
    connection: Connection, scenario: Scenario, parts: dict[str, list[pd.DataFrame]], notices: list[Notice]
) -> Changes | None:
    """The scenario with all that it moves, or None where it moves nothing in the outlook."""
    run_id = outlooks.newest_with_responses(connection)
    if not (scenario.view or scenario.changes.only(OUTLOOK_LEVERS).by_lever):
        return None
    if run_id is None and scenario.view:
        raise RunError(f"{scenario.title}: a view needs an outlook made with the model gap; 'rusmacro run' makes one")
    if run_id is None:
        cause = "no run has made it with the model gap, so each model answers alone; 'rusmacro run' does"
        notices.append(Notice("warning", "Outlook", cause))
        return None
    baseline = Outlook.from_table(outlooks.paths_of(connection, run_id))
    response = _met(connection, run_id, baseline, scenario)
    quarters = baseline.unknown_quarters if scenario.view else baseline.open_quarters
    paths = _table(shown_paths(baseline, quarters), shown_paths(response.outlook, quarters))
    if scenario.view:
        parts["judgements"].append(response.judgements)
        parts["view_shocks"].append(response.shocks)
    paths["has_wrong_sign"] = wrong_signs(paths, scenario.changes)
    parts["scenario_paths"].append(paths.assign(model=Combined.name, run_id=run_id))
    parts["scenario_paths"] += own_scenario_paths(connection, run_id, baseline, response.outlook)
    annual = pd.DataFrame({"baseline": baseline.annual(), "value": response.outlook.annual()}).dropna().reset_index()
    parts["scenario_outlook"].append(annual[annual["year"] >= quarters[0].year])
    notices.append(Notice("note", "Outlook", Combined.in_scenarios, Combined.name))
    return replace(response.for_models, by_lever=scenario.changes.by_lever | response.for_models.by_lever)


def outlook_under(connection: Connection, run_id: str, scenario: Scenario, standing: bool = False) -> Met:
    """Through that run's stored outlook alone, with no structural model. A `standing` one's rows may lapse."""
    return _met(connection, run_id, Outlook.from_table(outlooks.paths_of(connection, run_id)), scenario, standing)


def _met(connection: Connection, run_id: str, baseline: Outlook, scenario: Scenario, standing: bool = False) -> Met:
    try:
        return meet(baseline, _gap_parameters(connection, run_id), scenario.view, scenario.changes, standing)
    except ModelError as error:
        raise RunError(f"{scenario.title}: {error}") from None


def _gap_parameters(connection: Connection, run_id: str) -> dict[str, float]:
    """A run of an earlier release stored no sector's elasticities, so those are estimated now."""
    stored = outlooks.gap_parameters(connection, run_id)
    if any(elasticities_in(stored, series_id) for series_id in EQUATIONS):
        return stored
    return {it.name: it.value for it in Gap().calibrate(stored_dataset(connection)).parameters} | stored


def _notes(job: Projection, scenario: Scenario) -> Iterator[Notice]:
    yield Notice("note", job.model.title, job.model.in_scenarios, job.model.name)
    if isinstance(job.model, Region):
        region = Message(
            "for_region", region=Message("named", en=REGIONS[job.region].title_en, ru=REGIONS[job.region].title_ru)
        )
        yield Notice("note", job.model.title, region, job.model.name)
    is_passed_on = OUTLOOK_LEVERS if job.changes.start else ()
    if ignored := [lever for lever in scenario.changes.by_lever if lever not in (*job.changes.by_lever, *is_passed_on)]:
        yield Notice("note", job.model.title, Message("ignored_levers", levers=ignored), job.model.name)


def _options(stored: StoredCalibration) -> ModelOptions:
    """Of the run, less any that this release no longer has."""
    # A run from before these forms could be chosen had the papers'.
    options = {"producer_form": "paper", "equilibrium_form": "paper"} | json.loads(stored.settings)["models"]
    return ModelOptions(**{name: it for name, it in options.items() if name in ModelOptions.model_fields})


def _projections(
    connection: Connection, scenario: Scenario, moved: Changes | None, own: list[Model], notices: list[Notice]
) -> Iterator[Projection]:
    """Each model on the outlook's paths if there are any, and alone on the levers that it has."""
    for kind in [*(ours() for ours in MODELS.values()), *own]:
        alone, with_the_rest = scenario.changes.only(kind.levers), moved and moved.only(kind.levers)
        if not alone.by_lever and not (with_the_rest and with_the_rest.by_lever):
            continue
        if not (stored := last_calibration(connection, kind.name)):
            if alone.by_lever:
                notices.append(Notice("warning", kind.title, "left out: no run has calibrated it; 'rusmacro run' does"))
            continue
        options = _options(stored)
        if isinstance(kind, Region) and scenario.region and scenario.region != options.region:
            if not (stored := last_calibration(connection, kind.name, scenario.region)):
                advice = f"no run has forecast {scenario.region}; 'rusmacro run --regions {scenario.region}' does"
                notices.append(Notice("problem", kind.title, advice, kind.name))
                continue
            options = _options(stored).model_copy(update={"region": scenario.region})
        model = next(model for model in choose_models([kind.name], options, own) if model.name == kind.name)
        yield Projection(model, stored, with_the_rest or alone, region=options.region)
        if with_the_rest and alone.by_lever:
            yield Projection(model, stored, alone, "standalone_paths", options.region)


def _data_key(job: Projection) -> tuple[dt.date, str]:
    return job.stored.vintage, job.region


def _project(job: Projection, data: Mapping[tuple[dt.date, str], Data]) -> tuple[pd.DataFrame, list[pd.DataFrame]]:
    """The paths, and the audit of them if the model gives one."""
    both = [job.changes.only(()), job.changes]
    baseline, changed = job.model.project(data[_data_key(job)], job.stored.parameters, both)
    paths = _table(baseline, changed)
    if job.changes.start:
        ends = [
            pd.Period(day, frequency).end_time
            for day, frequency in zip(paths["period"], paths["frequency"], strict=True)
        ]
        paths = paths[np.array(ends) > job.changes.start.start_time]
    return paths, [changed.checks] if isinstance(changed, AuditedPaths) else []


def _store(
    connection: Connection, scenario: Scenario, result: ScenarioResult, made: Tables, made_at: dt.datetime
) -> None:
    record = {"title": scenario.title, "description": scenario.description, "definition": scenario.text}
    tables.append(connection, "scenarios", pd.DataFrame([record]), scenario_id=result.scenario_id, made_at=made_at)
    for name, rows in made.items():
        key = "run_id" if name in ("constraint_checks", "judgements", "view_shocks") else "scenario_id"
        tables.append(connection, name, rows, **{key: result.scenario_id})
    tables.append(connection, "notices", pd.DataFrame(notice_columns(result.notices)), run_id=result.scenario_id)


def _table(baseline: Paths, changed: Paths) -> pd.DataFrame:
    rows = [
        (*shown, path.index.freqstr[0], position, *values)
        for position, (shown, path) in enumerate(changed.items())
        for values in zip(path.index.start_time, baseline[shown], path, strict=True)
    ]
    columns = ["variable", "unit", "series_id", "frequency", "position", "period", "baseline", "value"]
    return pd.DataFrame(rows, columns=columns)
