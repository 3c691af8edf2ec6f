"""Backtests and scenarios in the caller's own process. Nothing is stored."""

import copy
import re
import warnings
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from flows.config.choosing import choose_models, target_of
from flows.config.home import Home
from flows.config.own_models import named, own_models
from flows.config.scenario_file import Scenario, parse_scenario, read_scenario, scenario_in_frame, scenario_path
from flows.config.settings import read_settings
from flows.errors import RunError, UsageError
from flows.notices import SYNTHETIC_WARNING, Notice
from flows.steps.scenarios import outlook_under, scenario_paths
from flows.steps.stored import stored_dataset
from model.backtesting.backtest import plan_jobs, run_job
from model.benchmarks.naive import Drift
from model.combined import Combined
from model.interface import Model
from model.outlook.responses import OUTLOOK_LEVERS
from model.outlook.stage import Members, combine_and_score
from model.outlook.stored import Outlook
from model.targets import TARGETS, regional_targets
from rusmacro.reading import Day, Folder, Stated, home_at, view_as_records
from warehouse import outlooks
from warehouse.connect import reading
from warehouse.tables import is_synthetic

_NOT_A_FILES_NAME = re.compile(r"[=\t\n]|[,;]\s*\d{4}.*[,;]")


class Backtest(NamedTuple):
    """With the columns of the tables forecasts, accuracy_by_span and failed_origins."""

    forecasts: pd.DataFrame
    scores: pd.DataFrame
    failures: pd.DataFrame


def backtest(
    model: Model | type[Model] | str,
    series: str | list[str],
    *,
    first_origin: str | None = None,
    as_of: Day = None,
    home: Folder = None,
) -> Backtest:
    """One model, yours or ours by name, ex ante beside drift and by the rules of a run."""
    folder = home_at(home)
    settings = read_settings(folder)
    with reading(folder.warehouse) as connection:
        data = stored_dataset(connection, pd.Timestamp(as_of).date() if as_of else None)
        if is_synthetic(connection):
            warnings.warn(SYNTHETIC_WARNING, stacklevel=2)
    options = settings.models
    ours = {target.series_id: target for target in (*TARGETS, *regional_targets(options.region))}
    asked = {name: target_of(name, data, ours.get(name)) for name in ([series] if isinstance(series, str) else series)}
    if isinstance(model, str):
        own, faults = own_models(folder, {name: it for name, it in settings.own_models.items() if name == model})
        for fault in faults:
            raise RunError(fault.message)
        chosen = next(it for it in choose_models([model], options, own) if it.name == model)
    else:
        chosen = named(model() if isinstance(model, type) else copy.deepcopy(model))
    first_origins = {"Y": options.first_year, "Q": options.first_quarter, "M": options.first_month}
    if first_origin:
        first_origins = dict.fromkeys(first_origins, first_origin)
    models = [chosen] if chosen.name == Drift.name else [chosen, Drift()]
    # A model may forecast the series asked for only together with others.
    jobs = plan_jobs(models, list((ours | asked).values()), data, first_origins)
    jobs = [job for job in jobs if job.conditioning == "ex_ante" and any(it.series_id in asked for it in job.targets)]
    if not any(job.model is chosen for job in jobs):
        advice = "; 'rusmacro run --trial' makes it" if isinstance(chosen, Combined) else ""
        raise UsageError(f"{chosen.name} does not by itself forecast {', '.join(asked)}{advice}")
    outcomes = [run_job(job, data) for job in jobs]
    failures = pd.concat([outcome.failures for outcome in outcomes], ignore_index=True).drop(columns="reason_message")
    made = [own for outcome in outcomes if len(own := outcome.forecasts[outcome.forecasts["series_id"].isin(asked)])]
    if not made:
        raise RunError(f"no origin gave a forecast: {failures['reason'].iloc[-1]}")
    scored = combine_and_score(Members(made, list(asked.values()), traits={}, is_combined=False), data)
    return Backtest(scored["forecasts"], scored["accuracy_by_span"], failures)


def scenario(stated: Stated, *, home: Folder = None) -> pd.DataFrame:
    """The columns of scenario_paths, from a DataFrame, a text, a file, or a name in the home's scenarios folder.

    For a view, `attrs` has the records "judgements" and "shocks".
    """
    folder = home_at(home)
    parsed = _scenario_of(stated, folder)
    with reading(folder.warehouse) as connection:
        if is_synthetic(connection):
            warnings.warn(SYNTHETIC_WARNING, stacklevel=2)
    notices: list[Notice] = []
    [paths] = scenario_paths(folder, [parsed], [notices])
    for notice in notices:
        if notice.level != "note":
            warnings.warn(str(notice), stacklevel=2)
    table = paths["scenario_paths"]
    if "judgements" in paths:
        table.attrs = view_as_records(paths["judgements"], paths["view_shocks"])
    return table


def rows_under(view: Stated, run_id: str | None, home: Home) -> tuple[pd.DataFrame, dict[str, Any]]:
    """A run's annual outlook as it would be under a view or a scenario, and what `attrs` says of it."""
    stated = _scenario_of(view, home)
    if ignored := [lever for lever in stated.changes.by_lever if lever not in OUTLOOK_LEVERS]:
        warnings.warn(f"the outlook has no input {', '.join(ignored)}; use rusmacro.scenario()", stacklevel=3)
    with reading(home.warehouse) as connection:
        if is_synthetic(connection):
            warnings.warn(SYNTHETIC_WARNING, stacklevel=3)
        run_id = run_id or outlooks.newest_with_responses(connection)
        if run_id is None or not outlooks.gap_parameters(connection, run_id):
            raise UsageError("a view needs an outlook made with the model gap; 'rusmacro run' makes one")
        rows = outlooks.rows_of(connection, run_id).set_index(["indicator", "year"])
        baseline = Outlook.from_table(outlooks.paths_of(connection, run_id))
        met = outlook_under(connection, run_id, stated)
    # A published year keeps its published figure, which its quarters need not add up to.
    moves = (met.outlook.annual() - baseline.annual()).reindex(rows.index).fillna(0).mask(rows["is_actual"], 0)
    moved = rows[["value", "lower_80", "upper_80", "lower_50", "upper_50"]].add(moves, axis=0)
    return moved.reset_index(), {"run_id": run_id, **view_as_records(met.judgements, met.shocks)}


def _scenario_of(stated: Stated, home: Home) -> Scenario:
    if isinstance(stated, pd.DataFrame | pd.Series):
        return scenario_in_frame(stated, "The view")
    if isinstance(stated, str) and _NOT_A_FILES_NAME.search(stated):
        return parse_scenario(stated, "The scenario")
    return read_scenario(scenario_path(home, Path(stated)))
