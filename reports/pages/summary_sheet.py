"""The workbook's opening sheet: the short table, and Excel's own charts of the headline fans, drawn from cells."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import pandas as pd
import xlsxwriter

from reports.pages.charts import BLUE, GREEN, INK, ORANGE
from reports.pages.sheet_columns import HEADINGS
from reports.queries.annual import ANALYSTS, BANK, Annual
from reports.queries.outlook import Outlook

_IN_SHORT = ("gdp", "cpi_dec_dec", "key_rate_average", "usd_rub_average", "brent_average")
_YEARS_OF_HISTORY = 3
_OUTER_BAND, _INNER_BAND, _SOFT, _RULE = "#dde8f2", "#b3cae1", "#5b6675", "#dde2e8"
# In pixels.
_CHART_WIDTH, _CHART_HEIGHT, _GAP = 460, 310, 10
# In characters.
_LABEL_WIDTH, _FIGURE_WIDTH = 36, 14


class _Headline(NamedTuple):
    title: str
    unit: str
    rival: str
    indicator: str
    """The rival's annual figure that the series can be compared with."""
    meaning: str
    is_of_year_end: bool


_HEADLINES = {
    "gdp_real": _Headline("Real GDP", "% year on year", BANK, "gdp_q4_q4", "fourth quarter", is_of_year_end=True),
    "cpi": _Headline("Inflation", "% year on year", BANK, "cpi_dec_dec", "December", is_of_year_end=True),
    "key_rate": _Headline(
        "Key rate", "% a year, at month end", BANK, "key_rate_average", "year's mean", is_of_year_end=False
    ),
    "usd_rub": _Headline(
        "The rouble's exchange rate",
        "roubles to the dollar, at month end",
        ANALYSTS,
        "usd_rub_average",
        "median forecast of the year's mean",
        is_of_year_end=False,
    ),
}
_EDGES = ("lower_80", "lower_50", "upper_50", "upper_80")
_LINES = {"actual": ("Actual", INK), "estimate": ("Our estimate", ORANGE), "forecast": ("Our forecast", BLUE)}
# Excel has no band, so each is an area stacked on the last, and the first is clear.
_AREAS = {
    "floor": ("Under the bands", None),
    "below": ("80% interval", _OUTER_BAND),
    "middle": ("50% interval", _INNER_BAND),
    "above": ("80% interval", _OUTER_BAND),
}


class Place(NamedTuple):
    sheet: Any
    row: int
    """The first that is free, from 0."""


class Fan(NamedTuple):
    title: str
    cells: pd.DataFrame
    """By period: the `_LINES`, the `_EDGES`, the `_AREAS`, and any rival's `low` and `high`."""
    rival: str


def headline_fans(annual: Annual, outlooks: Sequence[Outlook]) -> list[Fan]:
    """Those that the run has. One that stored no fans has each series' own forecast, which is shorter."""
    results = annual.results
    paths = {it.series_id: _own_path(it) for it in outlooks if it.series_id in _HEADLINES and len(it.path)}
    for series_id, rows in results.table("outlook_fans").groupby("series_id"):
        periods = pd.DatetimeIndex(rows["period"]).to_period(rows["frequency"].iloc[0])
        paths[series_id] = rows.set_axis(periods).sort_index()
    return [_fan(headline, paths[name], annual) for name, headline in _HEADLINES.items() if name in paths]


def _own_path(outlook: Outlook) -> pd.DataFrame:
    history = pd.DataFrame({"value": outlook.growth, "kind": "actual"})
    history.loc[outlook.is_estimate, "kind"] = "estimate"
    return pd.concat([history, outlook.path.assign(kind="forecast")])


def _fan(headline: _Headline, path: pd.DataFrame, annual: Annual) -> Fan:
    language = annual.results.language
    past = path.index[path["kind"] != "forecast"]
    last_known = past[-1] if len(past) else path.index[0]
    path = path[path.index.year > last_known.year - _YEARS_OF_HISTORY]
    value = path["value"]

    cells = pd.DataFrame({kind: value.where(path["kind"] == kind) for kind in _LINES})
    # So that the lines join.
    cells.loc[last_known, "forecast"] = value[last_known]
    edges = path[list(_EDGES)].astype(float)
    cells[list(_EDGES)] = edges
    # Where there is no band it closes on the line. An empty cell would drop it to zero.
    closed = edges.apply(lambda edge: edge.fillna(value))
    cells["floor"] = closed["lower_80"]
    cells[["below", "middle", "above"]] = closed.diff(axis=1).iloc[:, 1:].to_numpy()

    others = annual.others
    theirs = others[(others["name"] == headline.rival) & (others["indicator"] == headline.indicator)]
    rival = ""
    if len(theirs):
        is_shown = path.index.year >= (last_known + 1).year
        if headline.is_of_year_end:
            is_shown &= (path.index + 1).year > path.index.year
        by_period = theirs.set_index("year").reindex(path.index.year).set_axis(path.index)
        for end in ("low", "high"):
            cells[end] = by_period[end if headline.rival == BANK else "value"].where(is_shown)
        month = language.period(theirs["made_on"].iloc[0], "M")
        rival = f"{language.say(headline.rival)}, {month}: {language.say(headline.meaning)}"
    return Fan(f"{language.say(headline.title)}, {language.say(headline.unit)}", cells, rival)


def write_short_table(book: xlsxwriter.Workbook, place: Place, annual: Annual) -> None:
    """Each main figure over its band, and over the Bank's range or, where it gives none, the analysts' median."""
    sheet, top = place
    language = annual.results.language
    say = language.say
    heading = book.add_format({"bold": True, "bottom": 1, "align": "right"})
    ruled = {"top": 1, "top_color": _RULE}
    number = {**ruled, "num_format": "0.0"}
    styles = {"actual": number, "estimate": {**number, "italic": True}, "forecast": {**number, "bold": True}}
    figures = {kind: book.add_format(style) for kind, style in styles.items()}
    ours = annual.rows.set_index(["indicator", "year"])["value"]
    lines = {line.indicator: line for group in annual.groups.values() for line in group}

    def write_under(row: int, label: str, texts: Sequence[str], colour: str) -> None:
        small = {"font_color": colour, "font_size": 9}
        sheet.write_string(row, 0, label, book.add_format({**small, "indent": 1}))
        sheet.write_row(row, 1, texts, book.add_format({**small, "align": "right"}))

    sheet.write_row(top, 0, ["", *map(str, annual.years)], heading)
    row = top + 1
    for line in (lines[indicator] for indicator in _IN_SHORT if indicator in lines):
        sheet.write_string(row, 0, say(line.title), book.add_format(ruled))
        for column, (year, cell) in enumerate(zip(annual.years, line.cells, strict=True), start=1):
            sheet.write(row, column, ours.get((line.indicator, year)), figures[cell.kind])
        under = [(say("80% interval"), [cell.interval for cell in line.cells], _SOFT)]
        if line.models:
            under.append((say("The model, without the view"), list(line.models), ORANGE))
        for rival in line.rivals[:1]:
            under.append((f"{say(rival.name)}, {language.period(rival.made_on, 'M')}", rival.texts, GREEN))
        row += 1
        for label, texts, colour in under:
            if any(texts):
                write_under(row, label, texts, colour)
                row += 1
    key = say(
        "Per cent, unless a unit is given. Plain figures are published, those in italics are our estimates, "
        "and those in bold are forecasts, over their 80% intervals."
    )
    wrapped = book.add_format({"font_color": _SOFT, "font_size": 9, "text_wrap": True, "valign": "top"})
    sheet.merge_range(row + 1, 0, row + 3, len(annual.years), key, wrapped)
    sheet.set_column(0, 0, _LABEL_WIDTH)
    sheet.set_column(1, len(annual.years), _FIGURE_WIDTH)


def write_charts(book: xlsxwriter.Workbook, front: Place, back: Place, fans: Sequence[Fan], annual: Annual) -> None:
    """Two by two at the `front`, beside its table. Their cells go at the `back`, one fan under another."""
    sheet, top = front
    data, row = back
    left = len(annual.years) + 1 if annual.groups else 0
    for place, fan in enumerate(fans):
        _write_cells(book, data, row, fan, annual)
        chart = _chart(book, data.name, row + 1, fan, annual)
        down, across = divmod(place, 2)
        offsets = {"x_offset": _GAP + across * (_CHART_WIDTH + _GAP), "y_offset": down * (_CHART_HEIGHT + _GAP)}
        sheet.insert_chart(top, left, chart, {**offsets, "description": fan.title})
        # Its title, its headings and an empty row.
        row += len(fan.cells) + 3


def _write_cells(book: xlsxwriter.Workbook, data: Any, top: int, fan: Fan, annual: Annual) -> None:
    say = annual.results.language.say
    headings = {name: say(label) for name, (label, _) in _LINES.items()}
    headings |= {name: say(HEADINGS[name]) for name in _EDGES}
    headings |= {name: f"{say('Height in the chart')}: {say(label)}" for name, (label, _) in _AREAS.items()}
    headings |= {"low": f"{fan.rival}, {say('min')}", "high": f"{fan.rival}, {say('max')}"}
    heading = book.add_format({"bold": True, "bottom": 1, "text_wrap": True, "valign": "top"})
    data.write_string(top, 0, fan.title, book.add_format({"bold": True, "font_size": 12}))
    data.write_row(top + 1, 0, [say("period"), *(headings[name] for name in fan.cells)], heading)
    data.write_column(top + 2, 0, fan.cells.index.start_time, book.add_format({"num_format": "yyyy-mm-dd"}))
    number = book.add_format({"num_format": "0.00"})
    for column, (_, cells) in enumerate(fan.cells.items(), start=1):
        data.write_column(top + 2, column, [None if pd.isna(cell) else cell for cell in cells.tolist()], number)
    data.set_column(0, len(headings), _FIGURE_WIDTH)


def _chart(book: xlsxwriter.Workbook, data: str, heading_row: int, fan: Fan, annual: Annual) -> Any:
    say = annual.results.language.say
    first, last = heading_row + 1, heading_row + len(fan.cells)
    in_legend: list[bool] = []

    def add(chart: Any, name: str, label: str, is_listed: bool = True, **look: object) -> None:
        column = fan.cells.columns.get_loc(name) + 1
        cells = {"categories": [data, first, 0, last, 0], "values": [data, first, column, last, column]}
        chart.add_series({"name": label, **cells, **look})
        in_legend.append(is_listed)

    chart = book.add_chart({"type": "area", "subtype": "stacked"})
    has_bands = fan.cells["lower_80"].notna().any()
    for name, (label, colour) in _AREAS.items():
        fill = {"color": colour} if colour else {"none": True}
        add(chart, name, say(label), has_bands and name in ("below", "middle"), fill=fill, border={"none": True})
    lines = book.add_chart({"type": "line"})
    for name, (label, colour) in _LINES.items():
        if fan.cells[name].notna().any():
            # A lone estimate has no neighbour to draw a line to.
            marker = _marker("circle", colour, size=4) if name == "estimate" else {"type": "none"}
            add(lines, name, say(label), line={"color": colour, "width": 1.75}, marker=marker)
    for name in ("low", "high") if fan.rival else ():
        add(lines, name, fan.rival, name == "low", line={"none": True}, marker=_marker("long_dash", GREEN, size=7))
    chart.combine(lines)

    small = {"size": 9, "color": _SOFT}
    title = f"{say('SYNTHETIC')}: {fan.title}" if annual.results.synthetic else fan.title
    chart.set_title({"name": title, "name_font": {"size": 11}})
    years = {"date_axis": True, "major_unit": 1, "major_unit_type": "years", "num_format": "yyyy"}
    chart.set_x_axis({**years, "label_position": "low", "num_font": small, "line": {"color": _SOFT}})
    rules = {"visible": True, "line": {"color": _RULE}}
    chart.set_y_axis({"num_format": "General", "num_font": small, "major_gridlines": rules, "line": {"none": True}})
    unlisted = [place for place, is_listed in enumerate(in_legend) if not is_listed]
    chart.set_legend({"position": "bottom", "font": small, "delete_series": unlisted})
    chart.set_chartarea({"border": {"color": _RULE}})
    chart.set_size({"width": _CHART_WIDTH, "height": _CHART_HEIGHT})
    return chart


def _marker(shape: str, colour: str, size: int) -> dict[str, object]:
    return {"type": shape, "size": size, "fill": {"color": colour}, "border": {"color": colour}}
