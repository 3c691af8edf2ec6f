"""A stored scenario against its baseline."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from reports.language import ENGLISH, Language
from reports.pages.charts import Chart, Painter
from reports.queries.results import in_language
from reports.rendering import render
from warehouse.connect import Connection
from warehouse.tables import is_synthetic, query

TABLED_PERIODS = 4


@dataclass
class Response:
    title: str
    run_id: str
    origin: str
    notes: list[str]
    gaps: pd.DataFrame
    charts: list[Chart]


def write_scenario_page(
    connection: Connection, scenario_id: str, reports: Path, language: Language = ENGLISH
) -> tuple[Path, str]:
    """The page's path, and its tables in Markdown."""
    paths = query(
        connection,
        """SELECT scenario_paths.*, title FROM scenario_paths JOIN models USING (run_id, model)
           WHERE scenario_id = ? ORDER BY model, position, period""",
        scenario_id,
    )
    notices = in_language(query(connection, "FROM notices WHERE run_id = ?", scenario_id), language)
    painter, notes = Painter(is_synthetic(connection), language), notices[notices["level"] == "note"]
    context = {
        "scenario": query(connection, "FROM scenarios WHERE scenario_id = ?", scenario_id).iloc[0],
        "synthetic": painter.synthetic,
        "troubles": notices[notices["level"] != "note"],
        "responses": [_response(rows, notes, painter) for _, rows in paths.groupby("model")],
    }
    page = reports / "scenarios" / f"{scenario_id}.html"
    page.parent.mkdir(parents=True, exist_ok=True)
    page.write_text(render("scenario.html", language, **context), encoding="utf-8")
    return page, render("scenario.md", language, **context)


def _response(rows: pd.DataFrame, notes: pd.DataFrame, painter: Painter) -> Response:
    title, run_id, frequency, first = rows.iloc[0][["title", "run_id", "frequency", "period"]]
    gaps, charts = {}, []
    periods, numbers = pd.PeriodIndex(rows["period"], freq=frequency), rows[["baseline", "value"]].to_numpy()
    places = rows.groupby(["position", "variable", "unit"]).indices
    for (_, variable, unit), at in sorted(places.items()):
        (baseline, value), index, in_points = numbers[at].T, periods[at], unit.startswith("%")
        if not np.allclose(value, baseline, rtol=1e-9):
            label = ", ".join(map(painter.language.say, (variable, "points" if in_points else "%")))
            gaps[label] = pd.Series(value - baseline, index) / (1 if in_points else np.abs(baseline) / 100)
            lines = {"Baseline": pd.Series(baseline, index), "Scenario": pd.Series(value, index)}
            charts.append(painter.lines(variable, unit, lines))
    table = pd.DataFrame(gaps)
    step = max(len(table) // TABLED_PERIODS, 1)
    table = table.iloc[sorted({0, *range(step - 1, len(table), step)})] if gaps else table
    table = table.rename(index=lambda period: painter.language.period(period, frequency)).T
    origin = painter.language.period(pd.Period(first, frequency) - 1, frequency)
    return Response(
        title, run_id, origin, list(notes.loc[notes["model"] == rows["model"].iloc[0], "message"]), table, charts
    )
