"""Read the tables that the catalogue describes for a source."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import cache

from ingest.catalogue import filled
from ingest.catalogue.national_accounts import SNA_BREAK_YEAR
from ingest.catalogue.spec import Source, Table
from ingest.document import Sheet
from ingest.errors import InputError
from ingest.readers.axis import find_axis
from ingest.readers.calendar import read_calendar
from ingest.readers.cells import Observation, View
from ingest.readers.forms import read_form
from ingest.readers.lines import read_lines
from ingest.readers.regions import read_regions
from ingest.readers.survey import read_survey
from ingest.text import normalise, readable

Titled = list[tuple[Sheet, dict[str, str]]]
"""Sheets, each with what its title says of the price base."""


def has_tables_of(source: Source, sheets: list[Sheet]) -> bool:
    """The signature, and the title of at least one table. A file that merely quotes a title has no numbers."""
    if not source.signature or not any(re.search(source.signature, sheet.head) for sheet in sheets):
        return False
    return any(sheet.has_numbers for table in source.tables for sheet, _ in _titled(table, sheets))


def read_tables(source: Source, sheets: list[Sheet]) -> tuple[list[Observation], list[str]]:
    """The observations, and why any optional table was left out."""
    observations: list[Observation] = []
    warnings = []
    unread: dict[str, tuple[Sheet, Table]] = {}
    read: set[str] = set()
    for table in source.tables:
        titled = _titled(table, sheets)
        if table.required and not titled:
            raise InputError(f"no sheet is titled '{readable(table.title)}'; the layout has changed")
        for sheet, blanks in titled:
            try:
                found = _read_table(sheet, table, sheets)
            except InputError as error:
                if not table.optional:
                    raise
                warnings.append(f"{error}. The rest of the file is read")
                continue
            if found is not None:
                read.add(sheet.name)
                observations += _with_ids_filled(_as_the_table_means(found, table), blanks)
            elif not table.optional:
                unread[sheet.name] = (sheet, table)
    for name, (sheet, table) in unread.items():
        if name not in read and not (observations and _has_another_frequency(sheet, table)):
            raise InputError(f"{sheet.place()}: no row or column of periods was found; the layout has changed")
    return observations, warnings


def _titled(table: Table, sheets: list[Sheet]) -> Titled:
    titled = [(sheet, title.groupdict()) for sheet in sheets if (title := re.search(table.title, sheet.head))]
    if not table.sheet or len(titled) == 1:
        return titled
    named = [sheet for sheet in [it for it, _ in titled] or sheets if normalise(sheet.name) == table.sheet]
    return [(named[0], {})] if named else titled[:1]


def _has_another_frequency(sheet: Sheet, table: Table) -> bool:
    """The years of a quarterly table often have a sheet of their own, under the same title."""
    view, entry = View(sheet, by_column=table.layout == "down"), table.entries[0]
    others = (replace(entry, series=replace(entry.series, frequency=frequency)) for frequency in "YQM")
    return any(find_axis(view, replace(table, entries=(other,))) for other in others)


def _read_table(sheet: Sheet, table: Table, sheets: list[Sheet]) -> list[Observation] | None:
    if table.layout == "form":
        return read_form(sheet, table, sheets)
    if table.layout == "survey":
        return read_survey(sheet, table)
    if table.layout == "regions":
        return read_regions(sheet, table, sheets)
    return read_lines(sheet, table) if table.layout in ("across", "down") else read_calendar(sheet, table)


def _as_the_table_means(found: list[Observation], table: Table) -> list[Observation]:
    if table.zero_is_missing:
        found = [observation for observation in found if observation.value]
    if table.offset:
        found = [observation._replace(value=observation.value + table.offset) for observation in found]
    return found


def _with_ids_filled(found: list[Observation], blanks: dict[str, str]) -> Iterator[Observation]:
    """2011 is published under both accounting standards: it closes one table and opens the next."""
    years = [observation.period.year for observation in found]
    old_table = bool(years) and min(years) < SNA_BREAK_YEAR and max(years) <= SNA_BREAK_YEAR
    fill = cache(lambda series, sna: filled(series, sna=sna, **blanks))
    for observation, year in zip(found, years, strict=True):
        sna = "sna93" if old_table or year < SNA_BREAK_YEAR else "sna08"
        yield observation._replace(series=fill(observation.series, sna))
