"""A stored scenario against its baseline."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from reports.language import ENGLISH, Language
from reports.pages.charts import Chart, Painter
from reports.queries.annual import TITLES, UNITS
from reports.queries.results import in_language
from reports.rendering import render
from warehouse.connect import Connection
from warehouse.tables import is_synthetic, query

TABLED_PERIODS = 4
SMALLEST_SHOWN = 0.005
WRONG_SIGN = "†"
_PATHS = """
SELECT paths.*, title FROM {table} AS paths JOIN models USING (run_id, model)
WHERE scenario_id = ? ORDER BY model <> 'combined', model, position, period
"""


@dataclass
class Response:
    title: str
    run_id: str
    origin: str
    notes: list[str]
    gaps: pd.DataFrame
    charts: list[Chart]
    alone: pd.DataFrame | None = None
    """The same with only the scenario's own levers moved."""
    broken: Sequence[str] = ()
    has_wrong_signs: bool = False


def write_scenario_page(
    connection: Connection, scenario_id: str, reports: Path, language: Language = ENGLISH
) -> tuple[Path, str]:
    """The page's path, and its tables in Markdown."""
    paths, alone = (
        query(connection, _PATHS.format(table=name), scenario_id) for name in ("scenario_paths", "standalone_paths")
    )
    sql = "FROM constraint_checks WHERE run_id = ? AND NOT is_dual AND share_violated > 0"
    broken = query(connection, sql, scenario_id)
    notices = in_language(query(connection, "FROM notices WHERE run_id = ?", scenario_id), language)
    painter, notes = Painter(is_synthetic(connection), language), notices[notices["level"] == "note"]
    responses = []
    for model, rows in paths.groupby("model", sort=False):
        responses.append(response := _response(rows, notes, painter))
        response.broken = list(broken.loc[broken["model"] == model, "name"])
        own = alone[alone["model"] == model]
        response.has_wrong_signs = rows["has_wrong_sign"].any() or own["has_wrong_sign"].any()
        if len(own):
            response.alone = _response(own, notes, painter).gaps
    context = {
        "scenario": query(connection, "FROM scenarios WHERE scenario_id = ?", scenario_id).iloc[0],
        "synthetic": painter.synthetic,
        "troubles": notices[notices["level"] != "note"],
        "responses": responses,
        "annual": _annual(connection, scenario_id),
        "has_wrong_signs": paths["has_wrong_sign"].any(),
    }
    page = reports / "scenarios" / f"{scenario_id}.html"
    page.parent.mkdir(parents=True, exist_ok=True)
    page.write_text(render("scenario.html", language, **context), encoding="utf-8")
    return page, render("scenario.md", language, **context)


def _annual(connection: Connection, scenario_id: str) -> pd.DataFrame:
    rows = query(
        connection, "SELECT *, value - baseline AS gap FROM scenario_outlook WHERE scenario_id = ?", scenario_id
    )
    table = rows.pivot(index="indicator", columns="year", values="gap").reindex(list(TITLES))
    table = table.div([UNITS.get(indicator, 1) for indicator in table.index], axis=0)
    return table[table.abs().max(axis=1) >= SMALLEST_SHOWN].rename(index=TITLES, columns=str)


def _response(rows: pd.DataFrame, notes: pd.DataFrame, painter: Painter) -> Response:
    title, run_id, frequency, first = rows.iloc[0][["title", "run_id", "frequency", "period"]]
    gaps, charts = {}, []
    periods, numbers = pd.PeriodIndex(rows["period"], freq=frequency), rows[["baseline", "value"]].to_numpy()
    places = rows.groupby(["position", "variable", "unit"]).indices
    for (_, variable, unit), at in sorted(places.items()):
        (baseline, value), index, in_points = numbers[at].T, periods[at], unit.startswith("%")
        if not np.allclose(value, baseline, rtol=1e-9):
            label = ", ".join(map(painter.language.say, (variable, "points" if in_points else "%")))
            label += f" {WRONG_SIGN}" * bool(rows["has_wrong_sign"].iloc[at[0]])
            gaps[label] = pd.Series(value - baseline, index) / (1 if in_points else np.abs(baseline) / 100)
            lines = {"Baseline": pd.Series(baseline, index), "Scenario": pd.Series(value, index)}
            title_of_chart = painter.language.say(variable) + f" {WRONG_SIGN}" * label.endswith(WRONG_SIGN)
            charts.append(painter.lines(title_of_chart, unit, lines))
    table = pd.DataFrame(gaps)
    step = max(len(table) // TABLED_PERIODS, 1)
    table = table.iloc[sorted({0, *range(step - 1, len(table), step)})] if gaps else table
    table = table.rename(index=lambda period: painter.language.period(period, frequency)).T
    origin = painter.language.period(pd.Period(first, frequency) - 1, frequency)
    return Response(
        title, run_id, origin, list(notes.loc[notes["model"] == rows["model"].iloc[0], "message"]), table, charts
    )
