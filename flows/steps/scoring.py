"""Score a backtest on the workers, a few series to a job. No series' scores or intervals depend on another's."""

from collections.abc import Sequence
from functools import partial

import pandas as pd

from flows.compute.reuse import recorded
from flows.compute.workers import Workers
from flows.progress import Progress
from model.backtesting.backtest import KEYS, rows_of
from model.outlook import stage

FORECASTS_A_JOB = 25_000
"""Fewer are scored before they could be sent anywhere."""
MANY_FORECASTS = 100_000
"""The scores of more need about as much memory as the workers have gathered by then."""


def make_room(members: stage.Members, workers: Workers) -> None:
    """Before a long backtest is scored, its workers give way to new ones, which hold nothing."""
    if sum(map(len, members.forecasts)) > MANY_FORECASTS:
        workers.stop()
        workers.warm_up(__name__)


def scored(
    members: stage.Members, combined: pd.DataFrame, workers: Workers, progress: Progress
) -> tuple[stage.Tables, set[str]]:
    """What `stage.score` gives, and the series that it read."""
    if sum(map(len, members.forecasts)) <= FORECASTS_A_JOB:
        return recorded((partial(stage.score, combined=combined), members), workers.shared)
    tasks = _tasks(members, combined)
    parts: dict[int, stage.Tables] = {}
    series_read: set[str] = set()
    for number, made in workers.run(recorded, tasks):
        if isinstance(made, Exception):
            raise made
        parts[number], names = made
        series_read |= names
        progress(len(parts), len(tasks), "scoring")
    return _joined([parts.pop(number) for number in range(len(tasks))]), series_read


def _tasks(members: stage.Members, combined: pd.DataFrame) -> list[tuple[partial[stage.Tables], stage.Members]]:
    forecasts = pd.concat(members.forecasts, ignore_index=True)
    counts = forecasts["series_id"].value_counts().sort_index()
    job_numbers = (counts.cumsum() - counts) // FORECASTS_A_JOB
    tasks = []
    for _, rows in forecasts.groupby(forecasts["series_id"].map(job_numbers)):
        series_ids = set(rows["series_id"].unique())
        targets = [target for target in members.targets if target.series_id in series_ids]
        own = members._replace(forecasts=[rows], targets=targets)
        tasks.append((partial(stage.score, combined=rows_of(combined, series_ids)), own))
    return tasks


def _joined(parts: Sequence[stage.Tables]) -> stage.Tables:
    for key in KEYS:
        # Columns stay categories, and so small, only if all have the same.
        labels = sorted({label for part in parts for label in part["forecasts"][key].cat.categories})
        for part in parts:
            part["forecasts"][key] = part["forecasts"][key].cat.set_categories(labels)
    tables = {}
    for name in dict.fromkeys(name for part in parts for name in part):
        held = [part.pop(name) for part in parts if name in part]
        tables[name] = pd.concat([rows for rows in held if len(rows)] or held, ignore_index=True)
    tables["forecasts"] = tables["forecasts"].sort_values([*KEYS, "origin", "horizon"], ignore_index=True)
    return tables
