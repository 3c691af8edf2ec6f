"""What changed since the last report: the releases that moved the nowcast, and the causes of the outlook's change."""

import numpy as np
import pandas as pd

from flows.compute.reuse import Recording
from flows.steps.vintages import linked_values
from ingest.adjust.dataset import Dataset, split_by_series
from model.nowcast.bridge import nowcasts
from model.outlook.comparing import explained
from model.outlook.stored import Outlook
from warehouse import outlooks, runs, tables
from warehouse.connect import Connection

SERIES = "gdp_real"


def explain_outlook(connection: Connection, run_id: str) -> None:
    last = runs.compared_with(connection, run_id)
    if last and outlooks.paths_of(connection, last).empty:
        last = outlooks.last_published(connection, before=run_id)
    # The models' own outlooks are compared, so that a change of view is a part by itself.
    paths = outlooks.paths_before_view(connection, run_id)
    if last is None or paths.empty:
        return
    old, new = Outlook.from_table(outlooks.paths_before_view(connection, last)), Outlook.from_table(paths)
    before, after = (
        outlooks.rows_before_view(connection, run).set_index(["indicator", "year"]) for run in (last, run_id)
    )
    changes = explained(old, new, before, after, outlooks.gap_parameters(connection, run_id))
    tables.append(connection, "outlook_changes", _with_judgement(changes, before, after), run_id=run_id, since=last)


def _with_judgement(changes: pd.DataFrame, before: pd.DataFrame, after: pd.DataFrame) -> pd.DataFrame:
    """From the last report's published figure to this one's."""
    changes = changes.set_index(["indicator", "year"])
    judgement = (after["judged"] - after["value"]) - (before["judged"] - before["value"])
    return changes.assign(before=before["judged"], judgement=judgement, after=after["judged"]).reset_index()


def explain_nowcast(connection: Connection, run_id: str, data: Dataset) -> None:
    """The series are put in one at a time, revisions first, so each change is given those before it."""
    earlier = tables.query(connection, "FROM runs WHERE run_id = ?", runs.compared_with(connection, run_id))
    if earlier.empty or SERIES not in data:
        return
    quarter, recording = data[SERIES].index[-1] + 1, Recording(data)
    if nowcasts(recording, SERIES, quarter - 1) is None:
        return
    read = frozenset().union(*map(data.plan.ancestors, recording.names))
    held = split_by_series(linked_values(connection, moment=earlier["finished_at"][0], only=read), data.plan.series)
    latest = tables.query(connection, "FROM observed_as_of('9999-12-31') WHERE list_contains(?, series_id)", list(read))
    now = split_by_series(linked_values(connection, only=read), data.plan.series)
    files = latest.sort_values(["vintage", "period"]).groupby("series_id")["file"].last()

    steps = [(name, "revision", now[name][: held[name].index[-1]]) for name in sorted(now) if name in held]
    steps += [
        (name, "new", now[name]) for name in sorted(now, key=lambda name: data.release_day(name, now[name].index[-1]))
    ]
    known = Dataset(held, data.plan, statutes=data.statutes)
    growth = _growth(known, quarter)
    rows: list[tuple[object, ...]] = []
    for name, kind, series in steps:
        if not series.equals(held.get(name)):
            held = held | {name: series}
            known = known.revised({name: series})
            before, growth = growth, _growth(known, quarter)
            if np.isfinite(growth - before):
                rows.append((name, files[name], kind, growth - before, growth, len(rows)))
    news = pd.DataFrame(rows, columns=["series_id", "file", "kind", "change", "nowcast", "position"])
    tables.append(connection, "nowcast_news", news, run_id=run_id, period=quarter.start_time)


def _growth(known: Dataset, quarter: pd.Period) -> float:
    # A quarter that was typed under a wrong period leaves a gap, across which there is no nowcast.
    is_whole = SERIES in known and known[SERIES].index[-1] - 1 in known[SERIES].index
    made = nowcasts(known, SERIES, known[SERIES].index[-1]) if is_whole else None
    if made is None:
        return np.nan
    path = pd.concat([known[SERIES], made.levels])
    return float(100 * (path.get(quarter, np.nan) / path.get(quarter - 4, np.nan) - 1))
