"""A stored scenario against its baseline."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from reports.language import ENGLISH, Language
from reports.pages.charts import Chart, Painter
from reports.queries.annual import GROUPS, SMALLEST_CHANGE, TITLES, UNITS
from reports.queries.results import in_language
from reports.queries.views import stored_view
from reports.rendering import render
from warehouse.connect import Connection
from warehouse.tables import is_synthetic, query

TABLED_PERIODS = 4
SMALLEST_SHOWN = 0.005
WRONG_SIGN = "†"
_UNMOVED = 1e-9
"""A path that differs from its baseline by a smaller share is left out."""
_SMALLEST_BASE = 0.2
"""Of the largest value on either path. A per cent of less than this says more of the base than of the change."""
_OUTLOOK = "combined"
_PRICES_WITH_NO_SEASON = ("brent", "usd_rub")
_ALWAYS_PRINTED = ("gdp", "cpi_dec_dec", "key_rate_average", "usd_rub_average")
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
    paths = query(connection, _PATHS.format(table="scenario_paths"), scenario_id)
    alone = query(connection, _PATHS.format(table="standalone_paths"), scenario_id)
    sql = "FROM constraint_checks WHERE run_id = ? AND NOT is_dual AND share_violated > 0"
    broken = query(connection, sql, scenario_id)
    notices = in_language(query(connection, "FROM notices WHERE run_id = ?", scenario_id), language)
    scenario = query(connection, "FROM scenarios WHERE scenario_id = ?", scenario_id).iloc[0]
    painter = Painter(is_synthetic(connection), language, dated=language.date(scenario["made_at"]))
    notes = notices[notices["level"] == "note"]
    responses = []
    for (model, _), rows in paths.groupby(["model", "frequency"], sort=False):
        subject = f"{scenario['title']}. {language.say(rows['title'].iloc[0])}"
        response = _response(rows, notes, painter.at(f"scenario-{model}", subject))
        response.broken = list(broken.loc[broken["model"] == model, "name"])
        own = alone[alone["model"] == model]
        response.has_wrong_signs = rows["has_wrong_sign"].any() or own["has_wrong_sign"].any()
        if len(own):
            response.alone = _response(own, notes, painter).gaps
        responses.append(response)
    levels = _levels(connection, scenario_id)
    context = {
        "scenario": scenario,
        "synthetic": painter.synthetic,
        "troubles": notices[notices["level"] != "note"],
        "responses": responses,
        "levels": levels,
        "groups": GROUPS,
        "printed": _printed(levels, language),
        "annual": _differences(levels),
        "view": stored_view(connection, scenario_id, language),
        "has_wrong_signs": paths["has_wrong_sign"].any(),
    }
    page = reports / "scenarios" / f"{scenario_id}.html"
    page.parent.mkdir(parents=True, exist_ok=True)
    page.write_text(render("scenario.html", language, **context), encoding="utf-8")
    return page, render("scenario.md", language, **context)


def _levels(connection: Connection, scenario_id: str) -> pd.DataFrame:
    """By indicator: the columns baseline and value, each with its years under it."""
    rows = query(connection, "FROM scenario_outlook WHERE scenario_id = ?", scenario_id)
    table = rows.pivot(index="indicator", columns="year", values=["baseline", "value"])
    table = table.reindex([indicator for indicator in TITLES if indicator in table.index])
    return table.div([UNITS.get(indicator, 1) for indicator in table.index], axis=0)


def _differences(levels: pd.DataFrame) -> pd.DataFrame:
    """The scenario less its baseline, by year, for the indicators that move."""
    if levels.empty:
        return levels
    table = levels["value"] - levels["baseline"]
    return table[table.abs().max(axis=1) >= SMALLEST_SHOWN].rename(index=TITLES, columns=str)


def _printed(levels: pd.DataFrame, language: Language) -> pd.DataFrame:
    """The main indicators and those that move, with both levels in one cell so that a terminal can hold them."""
    if levels.empty:
        return levels
    has_moved = (levels["value"] - levels["baseline"]).abs().max(axis=1) >= SMALLEST_CHANGE
    texts = levels[has_moved | levels.index.isin(_ALWAYS_PRINTED)].map(language.number)
    both = texts["baseline"] + " → " + texts["value"]
    return both.rename(index=lambda indicator: language.say(TITLES[indicator]), columns=str)


def _response(rows: pd.DataFrame, notes: pd.DataFrame, painter: Painter) -> Response:
    """One model's paths: a chart and a row of gaps from the baseline for each variable that moves."""
    say = painter.language.say
    first = rows.iloc[0]
    gaps, charts = {}, []
    for (_, variable, unit), path in rows.groupby(["position", "variable", "unit"]):
        path = path.set_axis(pd.PeriodIndex(path["period"].to_numpy(), freq=first["frequency"]))
        baseline = path["baseline"]
        scenario = path["value"]
        if np.allclose(scenario, baseline, rtol=_UNMOVED):
            continue
        mark = f" {WRONG_SIGN}" if path["has_wrong_sign"].iloc[0] else ""
        gap, gap_unit = _gap(scenario, baseline, unit)
        gaps[f"{say(variable)}, {say(gap_unit)}{mark}"] = gap
        # The outlook has growth on the year too, while a chart of its levels would show little but the season.
        has_no_season = unit.startswith("%") or path["series_id"].iloc[0] in _PRICES_WITH_NO_SEASON
        if has_no_season or first["model"] != _OUTLOOK:
            charts.append(painter.lines(say(variable) + mark, unit, {"Baseline": baseline, "Scenario": scenario}))

    def label(period: pd.Period) -> str:
        return painter.language.period(period, first["frequency"])

    origin = pd.Period(first["period"], first["frequency"]) - 1
    own_notes = notes.loc[notes["model"] == first["model"], "message"]
    table = _few_periods(pd.DataFrame(gaps)).rename(index=label).T
    return Response(first["title"], first["run_id"], label(origin), list(own_notes), table, charts)


def _gap(scenario: pd.Series, baseline: pd.Series, unit: str) -> tuple[pd.Series, str]:
    """With its unit: points for what is itself in per cent, and otherwise per cent of the baseline.

    Where the baseline comes near zero or either path is negative, it is the difference in the variable's own unit.
    """
    # A stored path says that it is a rate only by its unit, which a user's model is free to word.
    if unit.startswith("%"):
        return scenario - baseline, "points"
    largest = max(scenario.max(), baseline.max())
    if baseline.min() <= _SMALLEST_BASE * largest or min(scenario.min(), baseline.min()) < 0:
        return scenario - baseline, unit
    one_per_cent = baseline / 100
    return (scenario - baseline) / one_per_cent, "%"


def _few_periods(table: pd.DataFrame) -> pd.DataFrame:
    """The first row, and about `TABLED_PERIODS` at even steps."""
    if table.empty:
        return table
    step = max(len(table) // TABLED_PERIODS, 1)
    return table.iloc[sorted({0, *range(step - 1, len(table), step)})]
