"""Find the tables of an analyst's file, in whichever layout, and read them as one."""

import datetime as dt
from collections.abc import Callable, Collection
from dataclasses import replace

from ingest.document import WORKBOOK_KINDS, Document, Sheet
from ingest.errors import InputError
from ingest.readers.cells import Observation
from ingest.readers.formats import as_shown
from ingest.readers.own_layouts import Restated, find_layout
from ingest.readers.publishers import is_front_matter
from ingest.readers.supplement import Held, Known, SupplementTable, find_loosely_headed, read_supplement
from ingest.remarks import remark
from ingest.spoilt_cells import Spot, errors_in_words, is_error_text, uncalculated_in_words

TABLE_KINDS = ("csv", *WORKBOOK_KINDS)


def in_other_layouts(document: Document) -> list[SupplementTable]:
    """A web page, or a workbook with a sheet of contents, is some publisher's, however plain its tables."""

    def find(sheet: Sheet) -> SupplementTable | None:
        return find_loosely_headed(sheet) or find_layout(sheet, document.name)

    is_published = document.kind == "html" or any(map(is_front_matter, document.sheets))
    if is_published:
        return []
    tables = found_by(find, document)
    # Periods or names that were never calculated leave no table to be seen.
    for sheet in [] if tables else document.sheets:
        _refuse_uncalculated(sheet, sheet.spoilt.uncalculated)
    return tables


def found_by(find: Callable[[Sheet], SupplementTable | None], document: Document) -> list[SupplementTable]:
    return [table for sheet in document.sheets if (table := _table_on(sheet, find, document))]


def _table_on(
    sheet: Sheet, find: Callable[[Sheet], SupplementTable | None], document: Document
) -> SupplementTable | None:
    """A workbook's formats are slow to read, so they are applied only to a sheet that holds such a table."""
    try:
        table = find(sheet) and find(_with_errors_blanked(as_shown(document, sheet)))
    except InputError:
        # They are the likelier cause.
        _refuse_uncalculated(sheet, sheet.spoilt.uncalculated)
        raise
    if table and sheet.spoilt.uncalculated:
        used = {table.spot(row, column) for row in table.rows for column in table.columns}
        _refuse_uncalculated(sheet, used & sheet.spoilt.uncalculated)
    return table


def _refuse_uncalculated(sheet: Sheet, spots: Collection[Spot]) -> None:
    if spots:
        raise InputError(f"{sheet.place()}: {uncalculated_in_words(spots)}")


def _with_errors_blanked(sheet: Sheet) -> Sheet:
    """And told of. A table that was saved as text, or pasted as values, has them as words."""
    errors = sheet.spoilt.errors | {
        (row, column): str(cell).strip()
        for row, line in enumerate(sheet.rows)
        for column, cell in enumerate(line)
        if is_error_text(cell)
    }
    if not errors:
        return sheet
    remark(errors_in_words(errors, sheet.name))
    rows = [list(line) for line in sheet.rows]
    for row, column in errors:
        rows[row][column] = ""
    return replace(sheet, rows=rows)


def read_own_tables(tables: list[SupplementTable], known: Known, held: Held) -> list[Observation]:
    """Sheets that overlap must agree."""
    first: dict[tuple[str, int, dt.date | None], Observation] = {}
    for table in tables:
        for it in read_supplement(table, known, held):
            kept = first.setdefault((it.series.id, it.period.ordinal, it.vintage), it)
            if kept.value != it.value:
                raise InputError(f"sheets {kept.sheet!r} and {it.sheet!r} disagree on {it.series.id} for {it.period}")
        for name in table.ignored if isinstance(table, Restated) else ():
            remark(f"{name!r} holds no numbers, and is left out")
    return list(first.values())
