"""The report's numbers as an Excel workbook."""

from collections.abc import Mapping
from io import BytesIO
from pathlib import Path

import pandas as pd
import xlsxwriter

from reports.pages.charts import Chart, Painter
from reports.pages.headline_charts import headline_charts
from reports.pages.round_pieces import VIEW_SHEET, round_sheets, view_sheets
from reports.pages.sheet_charts import write_charts
from reports.pages.sheet_columns import shown_columns
from reports.pages.sheet_rows import Body, save_with_rows
from reports.pages.summary_sheet import Place, write_short_table
from reports.pages.verdict_sheets import miss_sheets, record_sheet, verdict_sheet
from reports.queries.annual import ANALYSTS, TITLES, UNITS, Annual
from reports.queries.outlook import Outlook
from reports.queries.record import Record
from reports.queries.results import Results
from reports.queries.risks import risk_sheets

SYNTHETIC = "SYNTHETIC DATA: a generated economy. None of these numbers describes Russia."
_TEXT_STAYS_TEXT = {"strings_to_formulas": False, "strings_to_urls": False, "strings_to_numbers": False}
_SCORES = ["series_id", "model", "conditioning", "horizon", "n", "mape", "mase", "rmse", "bias", "relative_rmse"]
_SCORES += ["dm_p_value", "bias_p_value", "mz_p_value", "coverage_80"]
_SUMMARY = "Summary"
_FANS = ("gdp", "inflation", "key_rate", "rouble")
_A4 = 9
"""Excel's number for that paper."""
_BY_SERIES = ("Quarterly", "Monthly", "Annual")
# Widths of columns, in characters.
_NUMBER_WIDTH, _PADDING, _WIDEST_HEADING, _USUAL_WIDEST = 12, 3, 20, 60
_WIDEST = {"About": 110, "Flags": 250}
_ABOUT = {
    _SUMMARY: "The main figures, and charts of them that are drawn from the sheet 'Chart data'.",
    "Outlook": "The outlook by year, its assumptions and others' forecasts. 'kind' is that of the first year.",
    "Growth": "Each forecast in per cent on a year before, or as the level of a rate, with its intervals.",
    "Forecasts": "Every model's forecast from the end of the data, in levels. 'shown' marks the report's choice.",
    "Accuracy": "The backtest. rmse and bias (actual minus forecast) are in 100·log, or in points for a rate.",
    "Quarterly": "Quarterly series that are forecast, as published and seasonally adjusted, and the models' series.",
    "Monthly": "The same for monthly series.",
    "Annual": "The same for annual series.",
    "Quarterly growth": "Quarterly growth on a year before, running on into the forecasts that 'Growth' lists.",
    "Monthly growth": "The same for monthly series.",
    "Annual growth": "The same for annual series.",
    "Series": "Titles and units. 'estimated' marks an estimate or a proxy.",
    "Parameters": "Calibrated parameters and measures of fit.",
    "Failed origins": "Where a model gave no forecast.",
    "Checks": "Accounting identities that fail, and implausible jumps.",
    "Sources": "How fresh each source is.",
    "Notices": "Problems, warnings, notes and skipped files.",
    "Verdicts": "Each forecast against its rival: the two RMSEs, their ratio, and the tests behind the verdict.",
    "Outlook record": "The outlook's errors and bands on the 15th of each month, by how many years ahead.",
    "Misses": "Why each headline forecast missed, in points of growth on a year before or of a rate. "
    "The parts add up to the miss, and an empty one is not measured.",
    "Misses by year": "The same for the outlook's annual figures, in their own units.",
}


def write_workbook(
    results: Results,
    outlooks: list[Outlook],
    path: Path,
    annual: Annual | None = None,
    record: Record | None = None,
    leading: Mapping[str, Chart] | None = None,
) -> None:
    """`leading` are the `headline_charts`. It, `annual` and `record` are made here unless the caller has them."""
    annual = annual or Annual(results)
    if leading is None:
        leading = headline_charts(results, Painter.of(results), outlooks)
    fans = [leading[name] for name in _FANS if name in leading]
    sheets = {**view_sheets(results), "Outlook": _outlook(annual), **round_sheets(results)}
    sheets |= {"Growth": _growth(outlooks), **_sheets(results, outlooks)}
    sheets |= {"Verdicts": verdict_sheet(annual, record or Record(results)), "Outlook record": record_sheet(results)}
    sheets |= miss_sheets(results) | risk_sheets(results)
    for name in ("Outlook", "Verdicts", "Outlook record"):
        if sheets[name].empty:
            del sheets[name]

    content, bodies = BytesIO(), {}
    with xlsxwriter.Workbook(content, {**_TEXT_STAYS_TEXT, "in_memory": True}) as book:

        def add_table(name: str, table: pd.DataFrame) -> None:
            place = len(book.worksheets())
            bodies[place] = _lay_out(book, name, table, results)

        if results.flags:
            add_table("Flags", results.table("flags")[["message", "subject"]])
        summary = _add_summary(book, annual) if fans or annual.groups else None
        for name, table in sheets.items():
            add_table(name, table)
        if summary and fans:
            beside_the_table = len(annual.years) + 1 if annual.groups else 0
            write_charts(book, fans, summary, beside_the_table, back=_add_sheet(book, "Chart data", results))
    save_with_rows(content, bodies, path)


def _add_sheet(book: xlsxwriter.Workbook, name: str, results: Results) -> Place:
    """With what a reader must know first at its top."""
    say = results.language.say
    sheet = book.add_worksheet(say(name))
    row = 0
    if results.synthetic:
        sheet.write_string(row, 0, say(SYNTHETIC), book.add_format({"bold": True, "font_color": "red"}))
        row += 1
    for text in results.own_assumptions if name in (_SUMMARY, VIEW_SHEET) else ():
        sheet.write_string(row, 0, text, book.add_format({"bold": True}))
        row += 1
    return Place(sheet, row)


def _add_summary(book: xlsxwriter.Workbook, annual: Annual) -> Place:
    """Its title and its table. The charts go beside that, from the same row."""
    results = annual.results
    language = results.language
    sheet, row = _add_sheet(book, _SUMMARY, results)
    title = f"{language.say('Forecast report')}{results.qualifier}, {language.date(results.run.started_at)}"
    if results.as_of:
        title += ", " + language.say("on data as of {day}", day=language.date(results.run.as_of))
    sheet.write_string(row, 0, title, book.add_format({"bold": True, "font_size": 14}))
    sheet.hide_gridlines(option=2)  # On the screen too.
    sheet.set_landscape()
    sheet.set_paper(_A4)
    sheet.fit_to_pages(width=1, height=1)
    under_the_title = Place(sheet, row + 2)
    if annual.groups:
        write_short_table(book, under_the_title, annual)
    return under_the_title


def _lay_out(book: xlsxwriter.Workbook, name: str, table: pd.DataFrame, results: Results) -> Body:
    """Adds the sheet with its headings, widths and formats, and returns the rows that it still lacks."""
    sheet, heading_row = _add_sheet(book, name, results)
    columns = shown_columns(table, results, is_by_series=name in _BY_SERIES)
    heading = book.add_format({"bold": True, "bottom": 1, "text_wrap": True, "valign": "top"})
    decimals = book.add_format({"num_format": "#,##0.0" if name in ("Outlook", "Scenarios") else "#,##0.000"})
    dates = book.add_format({"num_format": "yyyy-mm-dd"})
    sheet.write_row(heading_row, 0, [column.heading for column in columns], heading)
    for place, column in enumerate(columns):
        style = {"f": decimals, "M": dates}.get(column.cells.dtype.kind)
        longest_cell = _NUMBER_WIDTH if style else max((len(str(cell)) for cell in column.cells.unique()), default=0)
        longest = max(longest_cell, min(len(column.heading), _WIDEST_HEADING))
        width = min(longest + _PADDING, _WIDEST.get(name, _USUAL_WIDEST))
        sheet.set_column(place, place, width, style, {"hidden": column.is_hidden})
    sheet.freeze_panes(heading_row + 1, 1)
    if name != "About":
        sheet.autofilter(heading_row, 0, heading_row + len(table), len(columns) - 1)
    return Body(heading_row + 1, [column.cells for column in columns])


def _outlook(annual: Annual) -> pd.DataFrame:
    """For each indicator: our figures by year, the ends of their interval, and the others' forecasts."""
    ours = annual.rows.set_index(["indicator", "year"])
    lines = []
    for line in (line for group in annual.groups.values() for line in group):
        own = ours.loc[line.indicator, ["value", "lower_80", "upper_80"]].reindex(annual.years)
        own = own / UNITS.get(line.indicator, 1)
        rows = {
            "rusmacro": own["value"],
            "80% interval, lower end": own["lower_80"],
            "80% interval, upper end": own["upper_80"],
        }
        if line.indicator in annual.before_view:
            models_own = annual.before_view[line.indicator].reindex(annual.years)
            rows["The model, without the view"] = models_own / UNITS.get(line.indicator, 1)
        others = annual.others[annual.others["indicator"] == line.indicator]
        for name, theirs in others.groupby("name", sort=False):
            rows |= _rival_rows(name, theirs, annual)
        for label, values in rows.items():
            if values.notna().any():
                kind = line.cells[0].kind if label == "rusmacro" else None
                lines.append((TITLES[line.indicator], label, *values, kind, line.indicator))
    return pd.DataFrame(lines, columns=["figure", "forecaster", *map(str, annual.years), "kind", "indicator"])


def _rival_rows(name: str, theirs: pd.DataFrame, annual: Annual) -> dict[str, pd.Series]:
    """By label: one figure a year, or the analysts' median and deciles, or the ends of the Bank's range."""
    language = annual.results.language
    month = language.period(theirs["made_on"].iloc[0], "M")
    label = f"{language.say(name)}, {month}"
    by_year = theirs.set_index("year").reindex(annual.years)
    low = by_year["low"]
    high = by_year["high"]
    if low.equals(high):
        return {label: low}
    if name == ANALYSTS:
        return {label: by_year["value"], f"{label}, 10%": low, f"{label}, 90%": high}
    return {f"{label}, min": low, f"{label}, max": high}


def _growth(outlooks: list[Outlook]) -> pd.DataFrame:
    parts = [
        outlook.path.drop(columns="level").assign(
            title=outlook.title, series_id=outlook.series_id, period=outlook.path.index.start_time
        )
        for outlook in outlooks
        if outlook.model and not outlook.has_ended
    ]
    first = ["title", "series_id", "period"]
    table = pd.concat(parts, ignore_index=True) if parts else pd.DataFrame(columns=first)
    return table[[*first, *table.columns.drop(first)]]


def _wide_growth(outlooks: list[Outlook], frequency: str) -> pd.DataFrame:
    paths = {
        outlook.title: pd.concat([outlook.growth, outlook.path["value"]])
        for outlook in outlooks
        if outlook.frequency == frequency
    }
    table = pd.DataFrame({title: path.to_timestamp() for title, path in paths.items()})
    return table.dropna(how="all").sort_index().reset_index(names="period")


def _sheets(results: Results, outlooks: list[Outlook]) -> dict[str, pd.DataFrame]:
    def titled(table: pd.DataFrame) -> pd.DataFrame:
        return pd.concat([table["series_id"].map(results.title).rename("title"), table], axis=1)

    forecasts = results.query(
        "SELECT * EXCLUDE (run_id, published, conditioning) FROM forecasts WHERE run_id = $run AND published"
    )
    forecasts["unit"] = forecasts["series_id"].map(results.series["unit"])
    shown = results.table("targets").set_index("series_id")["shown_model"]
    forecasts["shown"] = forecasts["model"] == forecasts["series_id"].map(shown)
    targets = [name + suffix for name in results.targets["series_id"] for suffix in ("", "_sa")]
    wanted = [*targets, *results.series.query("kind == 'model'")["series_id"]]
    series = results.series.loc[[name for name in wanted if name in results.held]]
    facts = {
        "Run": results.run_id,
        "Date": results.language.date(results.run.started_at),
        "Status": results.run.status,
        "Data as of": results.language.date(results.run.as_of) if results.as_of else "the latest vintages",
        "Code": results.run.code_version,
        "Periods": "Each is given by its first day. The warehouse has the backtest's single forecasts.",
        "Ids": "They are in the last columns. For programs, hidden columns repeat others under their ids.",
    }
    checks = results.table("checks").query("not passed").drop(columns="passed").rename(columns={"title": "check"})
    parameters = results.table("parameters")
    own_title = f"title_{results.language.code}"
    return {
        "About": pd.DataFrame({**facts, **_ABOUT}.items(), columns=["rusmacro", "Forecast report"]),
        "Forecasts": titled(forecasts.sort_values(["series_id", "model", "horizon"])),
        "Accuracy": titled(results.scores.loc[results.scores["span"] == "all", _SCORES].round(3)),
        "Quarterly": _wide(results, series.query("frequency == 'Q'")),
        "Monthly": _wide(results, series.query("frequency == 'M'")),
        "Annual": _wide(results, series.query("frequency == 'Y'")),
        "Quarterly growth": _wide_growth(outlooks, "Q"),
        "Monthly growth": _wide_growth(outlooks, "M"),
        "Annual growth": _wide_growth(outlooks, "Y"),
        "Series": series[[own_title, *series.columns.drop(own_title)]],
        "Parameters": parameters[["model", "meaning", *parameters.columns.drop(["model", "meaning"])]],
        "Failed origins": results.table("failed_origins"),
        "Checks": titled(checks),
        "Sources": results.table("freshness"),
        "Notices": results.notices,
    }


def _wide(results: Results, series: pd.DataFrame) -> pd.DataFrame:
    values = results.known[results.known["series_id"].isin(series["series_id"])]
    wide = values.pivot(index="period", columns="series_id", values="value")
    return wide.reindex(columns=list(series["series_id"])).reset_index()
