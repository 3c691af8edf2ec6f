"""The sql command."""

import csv
import sys

import duckdb

from flows.cli.text_table import print_table
from flows.config.home import Home
from flows.errors import RunError
from flows.notices import SYNTHETIC_WARNING
from warehouse.connect import reading


def print_query(home: Home, sql: str, as_csv: bool) -> None:
    with reading(home.warehouse) as connection:
        if connection.execute("FROM meta WHERE key = 'data' AND value = 'synthetic'").fetchall():
            print(SYNTHETIC_WARNING, file=sys.stderr)
        try:
            if not connection.extract_statements(sql):
                raise RunError("the query is empty")
            header = [column[0] for column in connection.execute(sql).description or ()]
            rows = connection.fetchall()
        except duckdb.Error as error:
            raise RunError(str(error)) from None
    if as_csv:
        csv.writer(sys.stdout, lineterminator="\n").writerows(map(_as_text, row) for row in [header, *rows])
    else:
        print_table(header, rows)


def _as_text(cell: object) -> object:
    """A spreadsheet would run text that starts like a formula."""
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(("=", "+", "-", "@", "\t", "\r")) else cell
