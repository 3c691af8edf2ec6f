"""The commands sql and series."""

import csv
import datetime as dt
import io
import sys
from collections.abc import Sequence
from decimal import Decimal
from pathlib import Path

import duckdb

from flows.cli.text_table import print_table
from flows.config.home import Home
from flows.errors import RunError, UsageError
from flows.notices import SYNTHETIC_WARNING
from flows.steps.finding import described_series, matching
from warehouse.connect import reading

MOST_MATCHES = 20


def print_query(home: Home, sql: str, as_csv: bool) -> None:
    header, rows, _ = _answer(home, sql)
    if as_csv:
        csv.writer(sys.stdout, lineterminator="\n").writerows(map(_as_text, row) for row in [header, *rows])
    else:
        print_table(header, rows)


def save_query(home: Home, sql: str, path: Path) -> None:
    if path.suffix.lower() not in (".csv", ".xlsx"):
        raise UsageError(f"--out needs a name that ends in .xlsx or .csv, not {path.name!r}")
    header, rows, is_synthetic = _answer(home, sql)
    lines = [*[[SYNTHETIC_WARNING]] * is_synthetic, header, *rows]
    if path.suffix.lower() == ".xlsx":
        path.write_bytes(_as_workbook(lines))
    else:
        # Without the byte-order mark, Excel takes the file for Windows-1251.
        with path.open("w", encoding="utf-8-sig", newline="") as file:
            csv.writer(file).writerows(map(_as_text, line) for line in lines)
    print(f"{len(rows)} rows saved in {path}")


def print_series(home: Home, words: str, every: bool) -> None:
    found = matching(words, described_series(home))
    if not found:
        raise RunError(f"no series matches {words!r}")
    in_russian = not words.isascii()
    shown = found if every else found[:MOST_MATCHES]
    rows = [(it.series_id, it.title_ru if in_russian else it.title_en, it.unit, it.frequency, it.last) for it in shown]
    print_table(["series_id", "title", "unit", "frequency", "last period"], rows)
    if len(shown) < len(found):
        print(f"and {len(found) - len(shown)} more, which --all lists")


def _as_workbook(lines: Sequence[Sequence[object]]) -> bytes:
    import xlsxwriter

    content = io.BytesIO()
    options = {"default_date_format": "yyyy-mm-dd", "nan_inf_to_errors": True, "remove_timezone": True}
    with xlsxwriter.Workbook(content, options) as book:
        sheet = book.add_worksheet()
        if len(lines) > sheet.xls_rowmax:
            raise RunError(f"{len(lines):,} rows are more than a sheet holds; save them as .csv")
        for row, line in enumerate(lines):
            for column, cell in enumerate(line):
                if cell is None or isinstance(cell, int | float | Decimal | dt.date):
                    sheet.write(row, column, cell)
                else:
                    sheet.write_string(row, column, str(cell))
        sheet.autofit()
    return content.getvalue()


def _answer(home: Home, sql: str) -> tuple[list[str], list[tuple[object, ...]], bool]:
    """The header, the rows, and whether the data are synthetic."""
    with reading(home.warehouse) as connection:
        is_synthetic = bool(connection.execute("FROM meta WHERE key = 'data' AND value = 'synthetic'").fetchall())
        if is_synthetic:
            print(SYNTHETIC_WARNING, file=sys.stderr)
        try:
            if not connection.extract_statements(sql):
                raise RunError("the query is empty")
            header = [column[0] for column in connection.execute(sql).description or ()]
            rows = connection.fetchall()
        except duckdb.Error as error:
            raise RunError(str(error)) from None
    return header, rows, is_synthetic


def _as_text(cell: object) -> object:
    """A spreadsheet would run text that starts like a formula."""
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(("=", "+", "-", "@", "\t", "\r")) else cell
