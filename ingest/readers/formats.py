"""What a workbook's number formats say of its cells, which their bare values do not."""

import datetime as dt
import io
import re
import warnings
from collections.abc import Iterator
from dataclasses import replace

from ingest.document import Document, Sheet


class Percent(float):
    """A number that was shown with a per cent sign, as it was shown: 12.75 for a cell that holds 0.1275."""


class Month(dt.date):
    """A date that was shown without its day."""


def as_shown(document: Document, sheet: Sheet) -> Sheet:
    if document.kind not in ("xlsx", "xls"):
        return sheet
    rows = [list(row) for row in sheet.rows]
    formats = _xlsx_formats if document.kind == "xlsx" else _xls_formats
    for row, column, code in formats(document.content, sheet.name):
        if row >= len(rows) or column >= len(rows[row]):
            continue
        # A sign in quotes or after a backslash is only printed, and scales nothing.
        marks = re.sub(r'"[^"]*"|\\.|\[[^\]]*\]', "", code).lower()
        cell = rows[row][column]
        if "%" in marks and isinstance(cell, int | float):
            rows[row][column] = Percent(f"{100 * cell:.15g}")
        elif isinstance(cell, dt.date) and "y" in marks and "d" not in marks:
            rows[row][column] = Month(cell.year, cell.month, cell.day)
    return replace(sheet, rows=rows)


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
