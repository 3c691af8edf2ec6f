"""Tell which publisher's file a document is, and read its tables."""

import datetime as dt
import re
from itertools import chain

from ingest.catalogue import SOURCES, template_of
from ingest.catalogue.spec import Source
from ingest.document import Document, Sheet
from ingest.periods import last_day, parse_period
from ingest.readers.agreement import refuse_disagreement
from ingest.readers.cells import Observation
from ingest.readers.sheets import has_figures
from ingest.readers.tables import has_tables_of, has_titles_of, read_tables
from ingest.remarks import remark
from ingest.text import normalise

_UPDATED = re.compile(r"(?<!след\. )обновлен\w*(?: данных)?:? ?(\d\d?\.\d\d\.\d{4}|\d\d? [а-я]+ \d{4}|\d{4}-\d\d-\d\d)")


def publishers_source(document: Document) -> Source | None:
    sheets = _data_sheets(document)
    signed = (source for source in SOURCES if has_tables_of(source, sheets))
    listed = (source for source in SOURCES if _is_in_contents(source, document) and has_titles_of(source, sheets))
    return next(chain(signed, listed), None)


def _is_in_contents(source: Source, document: Document) -> bool:
    return bool(source.contents) and any(re.search(source.contents, sheet.head) for sheet in document.sheets)


def read_published(source: Source, document: Document) -> list[Observation]:
    found, warnings = read_tables(source, _data_sheets(document))
    found = first_of_each(found)
    refuse_disagreement(source, found)
    for warning in warnings:
        remark(warning)
    if checked := {entry.series.id for table in source.tables for entry in table.entries if entry.only_to_check}:
        return [it for it in found if template_of(it.series.id) not in checked]
    return found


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
    """A sheet that has figures is a table, whatever it is called."""
    says_contents = normalise(sheet.name) == "содержание" or re.search("содержание:|workbook contents", sheet.head)
    return sheet.name == "XDO_METADATA" or (bool(says_contents) and not has_figures(sheet))


def stated_release(sheets: list[Sheet]) -> dt.date | None:
    days = []
    for sheet in sheets:
        for number, row in enumerate(sheet.rows):
            if any(isinstance(cell, str) and "бновлен" in cell for cell in row):
                text = " ".join(str(cell) for line in sheet.rows[number : number + 2] for cell in line)
                days += [day for stated in _UPDATED.findall(normalise(text)) if (day := parse_period(stated))]
    return last_day(max(days)) if days else None
