"""Tell which publisher's file a document is, and read its tables."""

import datetime as dt
import re

from ingest.catalogue import SOURCES
from ingest.catalogue.spec import Source
from ingest.document import Document, Sheet
from ingest.periods import last_day, parse_period
from ingest.readers.cells import Observation
from ingest.readers.tables import has_tables_of, read_tables
from ingest.remarks import remark
from ingest.text import normalise

_UPDATED = re.compile(r"(?<!след\. )обновлен\w*(?: данных)?:? ?(\d\d?\.\d\d\.\d{4}|\d\d? [а-я]+ \d{4}|\d{4}-\d\d-\d\d)")


def publishers_source(document: Document) -> Source | None:
    sheets = _data_sheets(document)
    return next((source for source in SOURCES if has_tables_of(source, sheets)), None)


def read_published(source: Source, document: Document) -> list[Observation]:
    found, warnings = read_tables(source, _data_sheets(document))
    for warning in warnings:
        remark(warning)
    return first_of_each(found)


def first_of_each(found: list[Observation]) -> list[Observation]:
    """A publisher's monthly and quarterly sheets overlap, and the first counts."""
    first: dict[tuple[str, int], Observation] = {}
    for it in found:
        first.setdefault((it.series.id, it.period.ordinal), it)
    return list(first.values())


def _data_sheets(document: Document) -> list[Sheet]:
    """Contents and template sheets repeat the titles of the others. Prose may quote them."""
    sheets = [sheet for sheet in document.sheets if not is_front_matter(sheet)]
    if document.kind == "csv":
        return [sheet for sheet in sheets if len(sheet.columns) > 2 and not document.content.startswith(b"# ")]
    return sheets


def is_front_matter(sheet: Sheet) -> bool:
    return sheet.name == "XDO_METADATA" or normalise(sheet.name) == "содержание" or "содержание:" in sheet.head


def stated_release(sheets: list[Sheet]) -> dt.date | None:
    days = []
    for sheet in sheets:
        for number, row in enumerate(sheet.rows):
            if any(isinstance(cell, str) and "бновлен" in cell for cell in row):
                text = " ".join(str(cell) for line in sheet.rows[number : number + 2] for cell in line)
                days += [day for stated in _UPDATED.findall(normalise(text)) if (day := parse_period(stated))]
    return last_day(max(days)) if days else None
