"""The report as one self-contained file: an overview, and a page for each series and each model."""

from collections.abc import Callable, Mapping
from functools import partial

from markupsafe import Markup

from reports.pages.charts import Chart, Painter
from reports.pages.data_page import adjustment_charts
from reports.pages.model_page import CONDITIONING_NAMES, CONDITIONINGS, model_page
from reports.pages.pieces import Pieces
from reports.pages.round_pieces import scenario_charts
from reports.pages.series_page import fan_chart, record_charts
from reports.queries.outlook import Outlook
from reports.queries.rankings import against_its_twin
from reports.queries.record import Record
from reports.queries.results import Results
from reports.queries.risks import Risks
from reports.rendering import render

_OPTIONAL = {
    "annual": None,
    "has_regions": False,
    "own_record": None,
    "stress": "",
    "view": None,
    "cases": None,
    "desk_record": None,
}


def render_page(
    results: Results, summary: Mapping, progress: Callable[[int, int, str], None], pieces: Pieces | None = None
) -> str:
    """`summary` is what the page shares with the email."""
    pieces = pieces or Pieces(results)
    painter = summary.get("painter") or Painter.of(results)
    charts: dict[str, list[Chart]] = {}

    def part(template: str, **context: object) -> Markup:
        shared = {**_OPTIONAL, **summary, "charts": charts, "conditionings": CONDITIONINGS}
        return Markup(render(template, results.language, **shared, **context))

    def of_series(outlook: Outlook) -> Markup:
        if outlook.model:
            charts[outlook.series_id] = series_charts(outlook, summary["record"], painter)
        return part("series.html", outlook=outlook)

    def of_model(model: str) -> Markup:
        page = model_page(results, model, painter.at(f"model-{model}", results.model_title(model)))
        twin_verdict = against_its_twin(results, summary["record"], model)
        return part("model.html", page=page, twin_verdict=twin_verdict, conditioning_names=CONDITIONING_NAMES)

    makers: list[tuple[str, Callable[[], Markup]]] = [
        *((outlook.title, partial(of_series, outlook)) for outlook in summary["outlooks"]),
        *((results.model_title(model), partial(of_model, model)) for model in results.models["model"]),
        ("Adjustments", lambda: part("adjustments.html", adjustments=adjustment_charts(results, painter))),
        ("Data checks", partial(part, "checks.html")),
    ]
    pages = []
    for done, (title, make) in enumerate(makers):
        progress(done, len(makers), title)
        pages.append(pieces.made(title, make, Markup()))
    cases = summary.get("cases")
    case_charts = pieces.made("Scenarios", lambda: scenario_charts(cases, painter.at("scenarios")) if cases else [], [])
    risks = pieces.made("Risks", lambda: part("risks.html", risks=Risks(results)), Markup())
    opening = pieces.made("Outlook", partial(part, "note.html"), Markup()) if "note" in summary else Markup()
    sections = {"opening": opening, "case_charts": case_charts, "risks": risks}
    overview = pieces.made("Outlook", partial(part, "overview.html", **sections), Markup())
    trust = pieces.made("Models", partial(part, "trust.html"), Markup())
    # Last, since it lists every problem.
    pages.append(pieces.made("Sources", partial(part, "sources.html"), Markup()))
    return str(part("report.html", pages=pages, overview=overview, trust=trust))


def series_charts(outlook: Outlook, record: Record, painter: Painter) -> list[Chart]:
    """Its forecast, its past forecasts, and where there is one the chart of their errors."""
    place = f"series-{outlook.series_id}"
    painter = painter.at(place, outlook.title)
    charts = [fan_chart(outlook, painter), *record_charts(outlook, record, painter)]
    painter.named(dict(zip((place, f"{place}-past", f"{place}-errors"), charts, strict=False)))
    return charts
