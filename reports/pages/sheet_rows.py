"""The rows of the workbook's tables, written a column at a time.

xlsxwriter makes the workbook, with its headings, formats and charts. It takes a cell at a time, which for the hundreds
of thousands here is seconds, so the rows under the headings are added to its file as plain SpreadsheetML.
"""

import math
import re
from collections.abc import Mapping, Sequence
from io import BytesIO
from numbers import Real
from pathlib import Path
from typing import NamedTuple
from xml.sax.saxutils import escape
from zipfile import ZipFile

import numpy as np
import pandas as pd
from lxml import etree
from xlsxwriter.utility import xl_rowcol_to_cell

_DAY_ZERO = pd.Timestamp("1899-12-30")
"""Excel keeps a date as the days since this one."""
_LONGEST_TEXT = 32767
"""Excel refuses a file with a longer cell."""
_NOT_IN_XML = re.compile("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")
"""Excel writes each of these as _xHHHH_, and so too an underscore that would read as the start of that."""


class Body(NamedTuple):
    first_row: int
    """Counted from 0. The sheet has nothing from here down."""
    columns: Sequence[pd.Series]


def save_with_rows(workbook: BytesIO, bodies: Mapping[int, Body], path: Path) -> None:
    """`bodies` are by the place of their sheet, from 0. Each cell takes the format of its column."""
    by_name = {f"xl/worksheets/sheet{place + 1}.xml": body for place, body in bodies.items()}
    with ZipFile(workbook) as source, ZipFile(path, "w") as target:
        for member in source.infolist():
            content = source.read(member)
            if member.filename in by_name:
                content = _filled(content, by_name[member.filename])
            target.writestr(member, content)


def _filled(sheet: bytes, body: Body) -> bytes:
    count = len(body.columns[0]) if body.columns else 0
    if count == 0:
        return sheet
    styles = _styles_of_columns(sheet)
    # A cell with no address follows the last one. Addresses would not compress, and the file goes by email.
    columns = []
    for place, cells in enumerate(body.columns):
        start = f'<c s="{styles[place]}"' if place in styles else "<c"
        columns.append([f"{start}{content}</c>" if content else "<c/>" for content in _contents(cells)])
    numbered = enumerate(zip(*columns, strict=True), start=body.first_row + 1)
    rows = "".join(f'<row r="{number}">{"".join(cells)}</row>' for number, cells in numbered)

    # Readers that stream a sheet stop where its dimension says.
    last_cell = xl_rowcol_to_cell(body.first_row + count - 1, len(body.columns) - 1)
    sheet = re.sub(rb'<dimension ref="[^"]*"', f'<dimension ref="A1:{last_cell}"'.encode(), sheet, count=1)
    head, end, tail = sheet.partition(b"</sheetData>")
    return head + rows.encode() + end + tail


def _styles_of_columns(sheet: bytes) -> dict[int, str]:
    styles: dict[int, str] = {}
    for run in etree.fromstring(sheet).iterfind("{*}cols/{*}col[@style]"):
        places = range(int(run.get("min")) - 1, int(run.get("max")))
        styles |= dict.fromkeys(places, run.get("style"))
    return styles


def _contents(cells: pd.Series) -> list[str]:
    """Each cell's type and value, or nothing for an empty cell."""
    if cells.dtype == float:
        return [f"><v>{number:.16g}</v>" if math.isfinite(number) else "" for number in cells.tolist()]
    places, values = pd.factorize(cells)
    # A missing value has the place -1.
    contents = [*map(_content, values), ""]
    return [contents[place] for place in places.tolist()]


def _content(value: object) -> str:
    if isinstance(value, bool | np.bool_):
        return f' t="b"><v>{int(value)}</v>'
    if isinstance(value, pd.Timestamp):
        value = (value - _DAY_ZERO) / pd.Timedelta(days=1)
    if isinstance(value, Real):
        return f"><v>{float(value):.16g}</v>" if math.isfinite(value) else ""
    # Text is marked as such, so that none is ever taken for a formula.
    text = _NOT_IN_XML.sub(lambda found: f"_x{ord(found[0]):04X}_", str(value)[:_LONGEST_TEXT])
    spaces = ' xml:space="preserve"' if text != text.strip() else ""
    return f' t="inlineStr"><is><t{spaces}>{escape(text)}</t></is>' if text else ""
