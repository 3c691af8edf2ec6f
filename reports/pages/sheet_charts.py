"""The report's fans as Excel's own charts, each drawn from cells in the workbook."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import pandas as pd
import xlsxwriter

from reports.pages.charts import Chart, Layer
from reports.pages.summary_sheet import FIGURE_WIDTH, RULE, SOFT, Place

_OUTER_BAND, _INNER_BAND = "#dde8f2", "#b3cae1"
# In pixels.
_WIDTH, _HEIGHT, _GAP = 470, 340, 10
_AXIS_STEP = 10
"""An axis that need not reach zero starts at a multiple of this."""


class _Column(NamedTuple):
    heading: str
    values: pd.Series
    look: dict[str, Any]
    """As xlsxwriter takes it. A column with no look is only for reading, and one with a fill is an area."""
    key: str = ""
    """Its entry in the legend, if it has one."""


def write_charts(book: xlsxwriter.Workbook, charts: Sequence[Chart], front: Place, left: int, back: Place) -> None:
    """Two by two at the `front`, from the column `left`. Their cells go at the `back`, one chart under another."""
    for place, chart in enumerate(charts):
        columns = _columns(chart)
        _write_cells(book, back, chart, columns)
        down, across = divmod(place, 2)
        offsets = {"x_offset": _GAP + across * (_WIDTH + _GAP), "y_offset": down * (_HEIGHT + _GAP)}
        drawn = _native_chart(book, back, chart, columns)
        front.sheet.insert_chart(front.row, left, drawn, {**offsets, "description": _title(chart)})
        # Its title, its headings and an empty row.
        back = Place(back.sheet, back.row + len(columns[0].values) + 3)


def _title(chart: Chart) -> str:
    say = chart.language.say
    title = f"{say(chart.title)}, {say(chart.unit)}"
    return f"{say('SYNTHETIC')}: {title}" if chart.synthetic else title


def _columns(chart: Chart) -> list[_Column]:
    """All on the periods of the chart's lines."""
    say = chart.language.say
    lines = [layer for layer in chart.layers if layer.upper is None]
    whole_line = pd.concat([layer.values for layer in lines]).groupby(level=0).first()
    periods = whole_line.index

    columns, bands = [], []
    for layer in lines:
        look = _marker(layer, "circle", size=5) if layer.mark == "points" else _line(layer)
        columns.append(_Column(say(layer.name), layer.values.reindex(periods), look, key=say(layer.name)))
    for layer in chart.layers:
        if layer.upper is None:
            continue
        # A year's range stands at each of its months.
        own_periods = periods.asfreq(layer.values.index.freq)
        lower, upper = (edge.reindex(own_periods).set_axis(periods) for edge in (layer.values, layer.upper))
        name, is_range = say(layer.name), layer.mark == "ranges"
        look = _marker(layer, "long_dash", size=7) if is_range else {}
        columns.append(_Column(f"{name}, {say('min')}", lower, look, key=name))
        columns.append(_Column(f"{name}, {say('max')}", upper, look))
        if not is_range:
            # Where there is no band it closes on the line. An empty cell would drop it to zero.
            bands.append((name, lower.fillna(whole_line), upper.fillna(whole_line)))
    return columns + _areas(bands, heading=say("Height in the chart"))


def _areas(bands: list[tuple[str, pd.Series, pd.Series]], heading: str) -> list[_Column]:
    """Excel has no band, so the steps from each edge to the next are stacked on a first area that is clear."""
    if not bands:
        return []
    widest_first = sorted(bands, key=lambda band: (band[2] - band[1]).sum(), reverse=True)
    edges = [lower for _, lower, _ in widest_first] + [upper for _, _, upper in reversed(widest_first)]
    areas = [_Column(f"{heading}, 0", edges[0], {"fill": {"none": True}})]
    for step in range(1, len(edges)):
        is_inner = step == len(bands)
        fill = {"color": _INNER_BAND if is_inner else _OUTER_BAND}
        key = widest_first[step - 1][0] if step <= len(bands) else ""
        areas.append(_Column(f"{heading}, {step}", edges[step] - edges[step - 1], {"fill": fill}, key))
    return areas


def _line(layer: Layer) -> dict[str, Any]:
    return {"line": {"color": layer.colour, "width": layer.width}}


def _marker(layer: Layer, shape: str, size: int) -> dict[str, Any]:
    colour = {"color": layer.colour}
    return {"line": {"none": True}, "marker": {"type": shape, "size": size, "fill": colour, "border": colour}}


def _write_cells(book: xlsxwriter.Workbook, place: Place, chart: Chart, columns: list[_Column]) -> None:
    sheet, top = place
    heading = book.add_format({"bold": True, "bottom": 1, "text_wrap": True, "valign": "top"})
    sheet.write_string(top, 0, _title(chart), book.add_format({"bold": True, "font_size": 12}))
    sheet.write_row(top + 1, 0, [chart.language.say("period"), *(column.heading for column in columns)], heading)
    sheet.write_column(top + 2, 0, columns[0].values.index.start_time, book.add_format({"num_format": "yyyy-mm-dd"}))
    number = book.add_format({"num_format": "0.00"})
    for at, column in enumerate(columns, start=1):
        cells = [value if math.isfinite(value) else None for value in column.values.astype(float).tolist()]
        sheet.write_column(top + 2, at, cells, number)
    sheet.set_column(0, len(columns), FIGURE_WIDTH)


def _native_chart(book: xlsxwriter.Workbook, cells: Place, chart: Chart, columns: list[_Column]) -> Any:
    first = cells.row + 2
    last = first + len(columns[0].values) - 1
    keys = []

    def layer_of(kind: dict[str, str], places: list[int]) -> Any:
        layer = book.add_chart(kind)
        for at in places:
            column = columns[at]
            periods, values = ([cells.sheet.name, first, place, last, place] for place in (0, at + 1))
            name = column.key or column.heading
            layer.add_series({"name": name, "categories": periods, "values": values, **column.look})
            keys.append(column.key)
        return layer

    areas = [at for at, column in enumerate(columns) if "fill" in column.look]
    lines = [at for at, column in enumerate(columns) if "line" in column.look]
    if areas:
        drawn = layer_of({"type": "area", "subtype": "stacked"}, areas)
        drawn.combine(layer_of({"type": "line"}, lines))
    else:
        drawn = layer_of({"type": "line"}, lines)

    small = {"size": 9, "color": SOFT}
    years = {"date_axis": True, "major_unit": 1, "major_unit_type": "years", "num_format": "yyyy"}
    drawn.set_x_axis({**years, "label_position": "low", "num_font": small, "line": {"color": SOFT}})
    # Left to itself, the axis under an area starts at zero, which flattens the rouble.
    lowest = min(layer.values.min() for layer in chart.layers)
    start = {"min": lowest // _AXIS_STEP * _AXIS_STEP} if lowest > _AXIS_STEP else {}
    rules = {"major_gridlines": {"visible": True, "line": {"color": RULE}}, "line": {"none": True}}
    drawn.set_y_axis({**start, **rules, "num_format": "General", "num_font": small})
    unlisted = [place for place, key in enumerate(keys) if not key]
    drawn.set_legend({"position": "bottom", "font": small, "delete_series": unlisted})
    drawn.set_title({"name": _title(chart), "name_font": {"size": 11}})
    drawn.set_chartarea({"border": {"color": RULE}})
    drawn.set_size({"width": _WIDTH, "height": _HEIGHT})
    return drawn
