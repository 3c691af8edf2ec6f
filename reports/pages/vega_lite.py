"""A chart as one Vega-Lite specification, which the page, the email and a notebook all draw.

It is built as plain dicts: a report has hundreds, and validating them would take longer than the rest of the report.
"""

import csv
import io
import json
import math
from functools import cache
from textwrap import wrap
from typing import Any

import pandas as pd

from reports.language import Language
from reports.pages.chart_table import GAP, ChartTable, Column, Drawn
from reports.pages.charts import GREY, INK, ORANGE, Chart, Key

Spec = dict[str, Any]

SAVED_WIDTH = 560
"""In pixels, as are the other sizes."""
_MARGIN = 10
_TITLE_SIZE, _TEXT_SIZE, _SOURCE_SIZE = 14, 12, 10
_LETTER_WIDTH = 0.58
"""As a share of the font's size, and wide enough for Russian. Vega wraps no text by itself."""
_KEY_WIDTH = 32
"""Of a legend's symbol and the space around it."""
_SOFT, _GRID = "#5b6675", "#e6e9ed"
_HEADROOM = 0.05
"""Above and below the lines, as a share of their range."""
_FEW_YEARS = 3
"""A shorter axis names months too."""
_FEW_WHOLE_NUMBERS = 10
"""On a shorter axis, Vega would put ticks between them."""
_SYMBOLS = {
    "line": "M-1.2,-.2H1.2V.2H-1.2Z",
    "dashes": "M-1.2,-.2H-.3V.2H-1.2ZM.3,-.2H1.2V.2H.3Z",
    "box": "square",
    "dot": "M-.7,0A.7,.7 0 1 0 .7,0A.7,.7 0 1 0 -.7,0Z",
}
_FORMULA_STARTS = ("=", "+", "-", "@")

# Vega's expressions, of a period that is written as 2024, 2024Q2 or 2024-05.
_YEAR = "slice(datum.period,0,4)"
_SEASON = "toNumber(slice(datum.period,5))"
_LENGTH = "length(datum.period)==4?1:length(datum.period)==6?1/4:1/12"


def specification(chart: Chart, width: int = SAVED_WIDTH) -> Spec:
    """The whole picture, with its title, legend and source."""
    table = ChartTable(chart)
    room = width - 2 * _MARGIN
    layers = [_layer(drawn, is_clipped=chart.limits is not None) for drawn in table.drawn]
    if chart.synthetic:
        layers.append(_watermark(chart.language.say("SYNTHETIC")))
    keys = _wrapped_keys(chart, room - _KEY_WIDTH)
    if keys:
        layers.append(_legend(keys))
    layers.append(_pointer(table, chart.language))
    numbers = {column.field: "number" for column in table.columns}
    return {
        "$schema": "https://vega.github.io/schema/vega-lite/v6.json",
        "title": _title(chart, room),
        "width": width,
        "height": round(chart.height * math.sqrt(width / 400)),
        "padding": _MARGIN,
        "autosize": {"type": "fit-x", "contains": "padding"},
        "data": {"values": table.text(), "format": {"type": "csv", "parse": numbers}},
        "transform": _horizontal_places(table),
        "encoding": {"x": _horizontal(table, chart, room), "y": _vertical(table, chart)},
        "layer": layers,
        "config": _config(chart.language, _legend_layout(keys, room)),
        "usermeta": _about_the_data(table, chart),
    }


def bare(spec: Spec, width: int, height: int) -> Spec:
    """The plot alone, for a page that prints the title and the legend itself. charts.js does the same."""
    spec = json.loads(json.dumps(spec))
    del spec["title"], spec["usermeta"]
    spec["encoding"]["x"]["axis"]["title"] = None
    spec["config"]["legend"]["disable"] = True
    return spec | {"width": width, "height": height, "padding": 1, "autosize": {"type": "fit", "contains": "padding"}}


def as_csv(spec: Spec) -> str:
    """The same text as charts.js saves. The mark in front tells Excel that it is UTF-8."""
    about = spec["usermeta"]
    rows = spec["data"]["values"].replace(GAP, "").split("\n")[1:]
    return "\ufeff" + "\r\n".join([about["heading"], *(f"{row},{about['ending']}" for row in rows), ""])


def as_frame(chart: Chart) -> pd.DataFrame:
    """On periods where they are of one frequency, and otherwise on their names."""
    table = ChartTable(chart)
    frame = pd.read_csv(io.StringIO(table.text()), dtype=dict.fromkeys(table.key_fields, str))
    for key in table.key_fields:
        if not table.frequencies:
            frame[key] = pd.to_numeric(frame[key])
        elif len(table.frequencies) == 1:
            frame[key] = pd.PeriodIndex(frame[key], freq=min(table.frequencies))
    return frame.set_index(table.key_fields).set_axis([column.heading for column in table.columns], axis=1)


def source_of(chart: Chart) -> str:
    say = chart.language.say
    source = ", ".join(filter(None, (say("Source: rusmacro"), chart.dated)))
    return ". ".join([source, say("Synthetic data, not Russia's")]) if chart.synthetic else source


def decimals_for(largest: float) -> int:
    """Enough to show it to at least two digits."""
    for size, decimals in ((1000, 0), (3, 1), (0.3, 2)):
        if largest >= size:
            return decimals
    return 3


def _title(chart: Chart, room: int) -> Spec:
    title, unit, subject = map(chart.language.say, (chart.title, chart.unit, chart.subject))
    under = [text for text in (subject, unit) if text != title]
    return {
        "text": _wrapped(title, room, _TITLE_SIZE) or "",
        "subtitle": [line for text in under for line in _wrapped(text, room, _TEXT_SIZE)] or "",
        "anchor": "start",
        "color": INK,
        "fontSize": _TITLE_SIZE,
        "subtitleColor": _SOFT,
    }


def _wrapped(text: str, room: int, font_size: int) -> list[str]:
    letters = int(room / (_LETTER_WIDTH * font_size))
    return [text] if 0 < len(text) <= letters else wrap(text, letters)


def _horizontal_places(table: ChartTable) -> list[Spec]:
    """`x` is the middle of a row's period, in years. In a chart of years alone, each stands over its label."""
    if table.frequencies <= {"Y"}:
        return [{"calculate": "1", "as": "length"}, {"calculate": "toNumber(datum.period)", "as": "x"}]
    middle = f"toNumber({_YEAR})+(datum.length==1?0.5:({_SEASON}-0.5)*datum.length)"
    return [{"calculate": _LENGTH, "as": "length"}, {"calculate": middle, "as": "x"}]


def _horizontal(table: ChartTable, chart: Chart, room: int) -> Spec:
    """The source stands as its title, which puts it at the foot of the picture."""
    axis: Spec = {"grid": False, "labelSeparation": 8}
    axis |= {"title": _wrapped(source_of(chart), room - _KEY_WIDTH, _SOURCE_SIZE), "titleAnchor": "start"}
    scale: Spec = {"zero": False, "nice": False, "padding": 5}
    first, last = table.span
    if first == last:
        scale["domain"] = [first - 1, last + 1]
    if table.frequencies - {"Y"} and last - first < _FEW_YEARS:
        ticks_a_year = 4 if last - first < 1 else 2
        ticks = range(math.floor(first) * ticks_a_year, math.ceil(last + 1) * ticks_a_year)
        axis["values"] = [tick / ticks_a_year for tick in ticks]
        axis["labelExpr"] = f"{_months(chart.language)}[round(datum.value%1*12)]+' '+floor(datum.value)"
    elif last - first < _FEW_WHOLE_NUMBERS:
        axis |= {"format": "d", "values": list(range(math.floor(first), math.ceil(last) + 1))}
    else:
        axis |= {"format": "d", "tickCount": {"expr": "min(ceil(width/50),12)"}}
    return {"field": "x", "type": "quantitative", "scale": scale, "axis": axis}


def _vertical(table: ChartTable, chart: Chart) -> Spec:
    low, high = chart.limits or ((table.low, table.high) if table.drawn else (0, 1))
    margin = _HEADROOM * (high - low or abs(high)) or 1
    domain = [float(f"{end:.9g}") for end in (low - margin, high + margin)]
    grid_colour = {"condition": {"test": "datum.value==0", "value": GREY}, "value": _GRID}
    axis = {"title": None, "domain": False, "ticks": False, "labelPadding": 5, "tickCount": 5, "gridColor": grid_colour}
    return {"type": "quantitative", "scale": {"domain": domain, "nice": False, "zero": False}, "axis": axis}


def _layer(drawn: Drawn, is_clipped: bool) -> Spec:
    layer, (values, *upper) = drawn.layer, drawn.columns
    transform = [_with_joins(column) for column in drawn.columns if column.joins]
    encoding: Spec = {"y": {"field": _drawn_field(values)}}
    transform.append({"filter": f"datum.{_drawn_field(values)}!==null"})
    mark: Spec = {"color": layer.colour, "opacity": layer.opacity}
    if layer.mark == "points" or (layer.mark == "line" and not upper and layer.values.count() == 1):
        mark |= {"type": "circle", "size": 30}
    elif layer.mark == "ranges":
        # The outline is what shows of a range that has no height.
        mark = {"type": "rect", "fill": layer.colour, "fillOpacity": layer.opacity, "stroke": layer.colour}
        (top,) = upper or [values]
        has_no_height = f"datum.{_drawn_field(values)}==datum.{_drawn_field(top)}"
        mark["strokeWidth"] = {"expr": f"{has_no_height}?3:0.6"}
        transform.append({"calculate": "datum.x-datum.length/2", "as": "start"})
        transform.append({"calculate": "datum.x+datum.length/2", "as": "end"})
        encoding |= {"x": {"field": "start"}, "x2": {"field": "end"}, "y2": {"field": _drawn_field(top)}}
    elif upper:
        mark["type"] = "area"
        encoding["y2"] = {"field": _drawn_field(upper[0])}
    else:
        mark |= {"type": "line", "strokeWidth": layer.width, "strokeJoin": "round"}
        # A round end is what shows of a lone point between two gaps.
        mark |= {"strokeDash": [4, 3]} if layer.is_dashed else {"strokeCap": "round"}
    if drawn.has_origins:
        encoding["detail"] = {"field": "origin"}
    if is_clipped:
        mark["clip"] = True
    return {"transform": transform, "mark": mark, "encoding": encoding}


def _drawn_field(column: Column) -> str:
    return f"{column.field}_" if column.joins else column.field


def _with_joins(column: Column) -> Spec:
    cases = "".join(f"datum.period=='{period}'?{value}:" for period, value in column.joins.items())
    return {"calculate": f"{cases}datum.{column.field}", "as": _drawn_field(column)}


def _watermark(word: str) -> Spec:
    middle = {"x": {"value": {"expr": "width/2"}}, "y": {"value": {"expr": "height/2"}}}
    mark = {"type": "text", "text": word, "fontSize": 30, "color": ORANGE, "opacity": 0.2}
    return {"data": {"values": [{}]}, "mark": mark, "encoding": middle}


def _wrapped_keys(chart: Chart, room: int) -> list[Key]:
    """One for each label, since a scale takes each only once."""
    by_label = {"\n".join(_wrapped(key.label, room, _TEXT_SIZE)): key for key in chart.keys}
    return [key._replace(label=label) for label, key in by_label.items()]


def _legend_layout(keys: list[Key], room: int) -> Spec:
    """As many columns as fit."""
    widths = [_KEY_WIDTH + _LETTER_WIDTH * _TEXT_SIZE * len(key.label) for key in keys]

    def fits(columns: int) -> bool:
        return sum(max(widths[column::columns]) for column in range(columns)) <= room

    columns = max(filter(fits, range(1, len(keys) + 1)), default=1)
    return {"title": None, "orient": "top", "columns": columns, "labelLimit": 0, "gridAlign": "each", "offset": 8}


def _legend(keys: list[Key]) -> Spec:
    """A layer with nothing to draw, whose scales make the legend."""
    labels = [key.label for key in keys]
    colours = {"domain": labels, "range": [key.colour for key in keys]}
    symbols = {"domain": labels, "range": [_SYMBOLS[key.symbol] for key in keys]}
    encoding = {
        "x": None,
        "y": None,
        "color": {"field": "key", "scale": colours},
        "shape": {"field": "key", "scale": symbols},
    }
    return {"data": {"values": []}, "mark": {"type": "point", "filled": True, "opacity": 1}, "encoding": encoding}


def _pointer(table: ChartTable, language: Language) -> Spec:
    """A rule at the period nearest to the pointer, with the values there. A year's show all through that year."""
    shown = [drawn for drawn in reversed(table.drawn) if not drawn.has_origins]
    yearly = [drawn for drawn in shown if drawn.frequency == "Y" and len(table.frequencies) > 1]
    yearly_fields = [column.field for drawn in yearly for column in drawn.columns]
    transform: list[Spec] = [{"filter": "!datum.origin"}] if "origin" in table.key_fields else []
    if yearly:
        spread = [{"op": "max", "field": field, "as": f"{field}_year"} for field in yearly_fields]
        transform += [{"calculate": _YEAR, "as": "year"}, {"joinaggregate": spread, "groupby": ["year"]}]

    decimals = decimals_for(max(abs(table.low), abs(table.high)))
    entries = [f"title:{_period_in_words(table, language)}"]
    for drawn in shown:
        is_yearly = drawn.columns[0].field in yearly_fields
        cells = [f"datum.{column.field}{'_year' if is_yearly else ''}" for column in drawn.columns]
        numbers, *upper = (f"format({cell},',.{decimals}f')" for cell in cells)
        if upper:
            numbers += f"+({cells[0]}=={cells[1]}?'':' … '+{upper[0]})"
        year = "+' ('+datum.year+')'" if is_yearly else ""
        # The colon keeps a name from being one of the tooltip's own keys, and an undefined value is left out.
        entries.append(f"{_literal(drawn.name + ':')}:isValid({cells[0]})?{numbers}{year}:datum.undefined")
    transform.append({"calculate": "{" + ",".join(entries) + "}", "as": "reading"})

    nearest = {"type": "point", "nearest": True, "encodings": ["x"], "on": "pointerover", "clear": "pointerout"}
    opacity = {"condition": {"param": "pointer", "empty": False, "value": 1}, "value": 0}
    return {
        "transform": transform,
        "params": [{"name": "pointer", "select": nearest}],
        "mark": {"type": "rule", "color": GREY, "tooltip": {"expr": "(datum.datum||datum).reading"}},
        "encoding": {"y": None, "opacity": opacity},
    }


def _period_in_words(table: ChartTable, language: Language) -> str:
    """An expression for what `Language.period` gives."""
    words = "datum.period"
    if "Q" in table.frequencies:
        pattern = _literal(language.say("{year} Q{quarter}"))
        words = f"datum.length==1/4?replace(replace({pattern},'{{year}}',{_YEAR}),'{{quarter}}',{_SEASON}):{words}"
    if "M" in table.frequencies:
        words = f"datum.length==1/12?{_months(language)}[{_SEASON}-1]+' '+{_YEAR}:{words}"
    return words


@cache
def _months(language: Language) -> str:
    """An expression for their short names."""
    names = [language.period(month, "M").split()[0] for month in pd.period_range("2000-01", periods=12, freq="M")]
    return f"split('{' '.join(names)}',' ')"


def _literal(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)


def _config(language: Language, legend: Spec) -> Spec:
    thousands, decimal = (mark for mark in language.number(1000.0) if not mark.isdigit())
    labels = {"labelColor": _SOFT, "labelFontSize": _TEXT_SIZE}
    source = {"titleColor": _SOFT, "titleFontSize": _SOURCE_SIZE, "titleFontWeight": "normal", "titlePadding": 8}
    return {
        "font": "Arial, Liberation Sans, sans-serif",
        "locale": {"number": {"decimal": decimal, "thousands": thousands, "grouping": [3], "currency": ["", ""]}},
        "aria": False,
        "lineBreak": "\n",
        "view": {"stroke": None},
        "axis": {**labels, **source, "domainColor": GREY, "tickColor": GREY},
        "legend": {**labels, **legend},
    }


def _about_the_data(table: ChartTable, chart: Chart) -> Spec:
    """What makes the data a file that stands alone: its first line, and the end of each of the others."""
    say = chart.language.say
    keys = {"period": "Period", "origin": "Origin"}
    headings = [*(say(keys[field]) for field in table.key_fields), *(column.heading for column in table.columns)]
    return {
        "heading": _csv_line([*headings, say("Unit"), say("Source")]),
        "ending": _csv_line([say(chart.unit), source_of(chart).partition(": ")[2]]),
    }


def _csv_line(texts: list[str]) -> str:
    """An apostrophe keeps a spreadsheet from taking a text for a formula."""
    cells = [" ".join(text.split()) for text in texts]
    line = io.StringIO()
    writer = csv.writer(line, quoting=csv.QUOTE_ALL, lineterminator="")
    writer.writerow(f"'{cell}" if cell.startswith(_FORMULA_STARTS) else cell for cell in cells)
    return line.getvalue()
