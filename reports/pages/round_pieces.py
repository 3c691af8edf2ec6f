"""The charts and sheets of a forecast round: the desk's view, its record, and the scenarios."""

from itertools import cycle

import pandas as pd

from reports.pages.charts import BLUE, GREEN, GREY, INK, ORANGE, PURPLE, Chart, Layer, Painter
from reports.queries.alternatives import Alternatives, alternatives
from reports.queries.annual import TITLES
from reports.queries.desk_record import desk_against_model
from reports.queries.results import Results
from reports.queries.views import stored_view

VIEW_SHEET = "Judgement"
_COLOURS = (BLUE, ORANGE, GREEN, PURPLE, GREY)


def scenario_charts(cases: Alternatives, painter: Painter) -> list[Chart]:
    """The base case is drawn last, so that the past, which all share, is in its colour."""
    colours = [INK, *(colour for colour, _ in zip(cycle(_COLOURS), cases.listed))]
    legend = list(zip(cases.names, colours, strict=True))
    charts = []
    for title, unit, lines in cases.drawn:
        layers = [Layer(line, colour) for line, colour in zip(lines, colours, strict=True)]
        charts.append(painter.drawn(title, unit, layers[::-1], legend, read=lines))
    return charts


def view_sheets(results: Results) -> dict[str, pd.DataFrame]:
    """They lead the workbook."""
    if not results.has_view:
        return {}
    judgements = stored_view(results.connection, results.run_id, results.language).judgements
    headings = {"title": "figure", "value": "The desk", "model_value": "The model", "series": "series_id"}
    ledger = pd.DataFrame(judgements).rename(columns=headings)
    return {VIEW_SHEET: ledger[["figure", "period", "The desk", "The model", "author", "why", "series_id"]]}


def round_sheets(results: Results) -> dict[str, pd.DataFrame]:
    """Those that have any rows."""
    shocks = results.table("view_shocks").rename(columns={"size": "standard deviations", "is_improbable": "improbable"})
    sheets = {"Scenarios": _scenarios(results), "Shocks of the view": shocks, "Record of judgement": _record(results)}
    return {name: sheet for name, sheet in sheets.items() if len(sheet)}


def _scenarios(results: Results) -> pd.DataFrame:
    cases = alternatives(results)
    if cases is None:
        return pd.DataFrame()
    lines = [
        (TITLES[indicator], name, *figures, indicator)
        for indicator in cases.indicators
        for name, figures in cases.figures(indicator)
    ]
    return pd.DataFrame(lines, columns=["figure", "scenario", *map(str, cases.years), "indicator"])


def _record(results: Results) -> pd.DataFrame:
    lines = []
    for indicator, contest in desk_against_model(results).items():
        scores = contest.latest
        lines.append((TITLES[indicator], contest.standing, scores.ours, scores.theirs, scores.rmse, scores.forecasts))
    return pd.DataFrame(lines, columns=["figure", "Verdict", "The desk", "The model", "Ratio", "Forecasts scored"])
