"""Find the tables of an analyst's file, in whichever layout, and read them as one."""

import datetime as dt
from collections.abc import Callable

from ingest.document import Document, Sheet
from ingest.errors import InputError
from ingest.readers.cells import Observation
from ingest.readers.formats import as_shown
from ingest.readers.own_layouts import Restated, find_layout
from ingest.readers.publishers import is_front_matter
from ingest.readers.supplement import Held, Known, SupplementTable, find_loosely_headed, read_supplement
from ingest.remarks import remark

TABLE_KINDS = ("csv", "xlsx", "xls")


def in_other_layouts(document: Document) -> list[SupplementTable]:
    """A web page, or a workbook with a sheet of contents, is some publisher's, however plain its tables."""

    def find(sheet: Sheet) -> SupplementTable | None:
        return find_loosely_headed(sheet) or find_layout(sheet, document.name)

    is_published = document.kind == "html" or any(map(is_front_matter, document.sheets))
    return [] if is_published else found_by(find, document)


def found_by(find: Callable[[Sheet], SupplementTable | None], document: Document) -> list[SupplementTable]:
    """A workbook's formats are slow to read, so they are applied only to a sheet that holds such a table."""
    return [table for sheet in document.sheets if find(sheet) and (table := find(as_shown(document, sheet)))]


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
