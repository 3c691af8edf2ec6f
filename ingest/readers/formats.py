"""What a workbook's number formats say of its cells, which their bare values do not."""

import datetime as dt
import io
import re
import warnings
from collections.abc import Iterator
from dataclasses import replace

from ingest.document import WORKBOOK_KINDS, Document, Sheet, open_zip
from ingest.periods import frequency_of, parse_period
from ingest.workbooks import ods, xls, xlsx

# Excel for the Mac used to count its days from here, and a workbook keeps the count that it began with.
_MAC_DAY_ZERO = dt.date(1904, 1, 1)


class Percent(float):
    """A number that was shown with a per cent sign, as it was shown: 12.75 for a cell that holds 0.1275."""


class Month(dt.date):
    """A date that was shown without its day."""


def as_shown(document: Document, sheet: Sheet) -> Sheet:
    if document.kind not in WORKBOOK_KINDS:
        return sheet
    rows = [list(row) for row in sheet.rows]
    formats = {"xlsx": _xlsx_formats, "xls": _xls_formats, "ods": _ods_formats}[document.kind]
    for row, column, code in formats(document.content, sheet.name):
        if row >= len(rows) or column >= len(rows[row]) or (row, column) in sheet.spoilt.uncalculated:
            continue
        # A sign in quotes or after a backslash is only printed, and scales nothing.
        marks = re.sub(r'"[^"]*"|\\.|\[[^\]]*\]', "", code).lower()
        cell = rows[row][column]
        if "%" in marks and isinstance(cell, int | float):
            rows[row][column] = Percent(f"{100 * cell:.15g}")
        elif isinstance(cell, dt.date) and "y" in marks and "d" not in marks:
            rows[row][column] = Month(cell.year, cell.month, cell.day)
    return replace(sheet, rows=rows, day_zero=_MAC_DAY_ZERO if _counts_from_1904(document) else sheet.day_zero)


def _counts_from_1904(document: Document) -> bool:
    if document.kind == "xlsx":
        return xlsx.counts_from_1904(open_zip(document.content))
    return document.kind == "xls" and xls.counts_from_1904(document.content)


def _ods_formats(content: bytes, name: str) -> Iterator[tuple[int, int, str]]:
    """As Excel would write them. Such a file says what each cell is, and keeps the text that it showed."""
    for cell in ods.filled_cells(open_zip(content)):
        if cell.sheet != name:
            continue
        if cell.value_type == "percentage":
            yield from ((row, column, "0%") for row, column in cell.spots)
        elif cell.value_type == "date" and (shown := parse_period(cell.text)) and frequency_of(shown) == "M":
            yield from ((row, column, "mm.yyyy") for row, column in cell.spots)


def _xlsx_formats(content: bytes, name: str) -> Iterator[tuple[int, int, str]]:
    import openpyxl

    with warnings.catch_warnings():
        # It warns of features that it would drop on saving.
        warnings.simplefilter("ignore")
        sheet = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)[name]
        sheet.reset_dimensions()
        for line in sheet.iter_rows():
            yield from ((cell.row - 1, cell.column - 1, cell.number_format) for cell in line if cell.value is not None)


def _xls_formats(content: bytes, name: str) -> Iterator[tuple[int, int, str]]:
    import xlrd

    book = xlrd.open_workbook(file_contents=content, formatting_info=True, logfile=io.StringIO())
    sheet = book.sheet_by_name(name)
    for row in range(sheet.nrows):
        for column in range(sheet.row_len(row)):
            style = book.xf_list[sheet.cell_xf_index(row, column)]
            yield row, column, book.format_map[style.format_key].format_str
