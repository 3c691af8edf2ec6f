"""Read the tables that the catalogue describes for a source."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache
from math import isclose

from ingest.catalogue import filled
from ingest.catalogue.national_accounts import SNA_BREAK_YEAR
from ingest.catalogue.spec import Source, Table
from ingest.catalogue.variants import CUMULATIVE, NOT_A_LEVEL
from ingest.document import Sheet
from ingest.errors import InputError, OutOfScopeError
from ingest.periods import FREQUENCY_NAMES
from ingest.readers.axis import other_frequency
from ingest.readers.blocks import blocks_of
from ingest.readers.calendar import read_calendar
from ingest.readers.cells import Observation, View, matches
from ingest.readers.forms import read_form
from ingest.readers.lines import SINCE_JANUARY, read_lines
from ingest.readers.regions import read_regions
from ingest.readers.sheets import has_figures, heading_cells, might_hold, variant_of
from ingest.readers.survey import read_survey
from ingest.text import readable

Titled = list[tuple[Sheet, dict[str, str]]]
"""Sheets, each with what its title says of the price base."""
Copy = tuple[Sheet, list[Observation]]
"""A table as one sheet has it."""

_WITH_PERIODS_ON_TOP = ("across", "years_across", "regions")
_PRICE_BASE = re.compile(r"(?:ценах|базисный) (?:год )?(\d{4})")
# Two copies of a table may differ by their rounding.
_SAME_FIGURE = 0.001


@dataclass
class _Tried:
    """What came of trying a source's tables on a file's sheets."""

    observations: list[Observation] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    read: list[Sheet] = field(default_factory=list)
    undated: list[tuple[Sheet, Table]] = field(default_factory=list)
    """Sheets that have a table's title, and no periods of its frequency."""
    missing: list[Table] = field(default_factory=list)
    out_of_scope: list[str] = field(default_factory=list)
    """Why sound sheets were passed over."""
    doubts: list[InputError] = field(default_factory=list)
    """The faults of sheets that may be no tables at all. They count only if nothing else is read."""


def has_tables_of(source: Source, sheets: list[Sheet]) -> bool:
    """The signature, and the title of at least one table. A file that merely quotes a title has no numbers."""
    if not source.signature or not any(re.search(source.signature, sheet.head) for sheet in sheets):
        return False
    return has_titles_of(source, sheets)


def has_titles_of(source: Source, sheets: list[Sheet]) -> bool:
    return any(_titled(table, sheets) for table in source.tables)


def read_tables(source: Source, sheets: list[Sheet]) -> tuple[list[Observation], list[str]]:
    """The observations, and why any optional table was left out. Where two have one period, the first counts."""
    tried = _Tried()
    blocks = _blocks(source, sheets)
    for table in source.tables:
        titled = _titled(table, blocks if table.layout in _WITH_PERIODS_ON_TOP else sheets)
        copies = _copies(table, _covering(table, titled), sheets, tried)
        if table.required and not copies:
            tried.missing.append(table)
        tried.read += [sheet for sheet, _ in copies]
        for found in _newest_first(copies):
            tried.observations += found
    _refuse_what_is_unread(tried)
    if source.totals:
        tried.warnings += _untitled_tables(source, blocks)
    return tried.observations, tried.warnings


def _blocks(source: Source, sheets: list[Sheet]) -> list[Sheet]:
    """Of the sheets that may have one of the source's tables under another."""
    titles = [table.title for table in source.tables if table.layout in _WITH_PERIODS_ON_TOP]
    patterns = [source.signature, *titles] if titles else []
    related = (sheet for sheet in sheets if any(re.search(pattern, sheet.head) for pattern in patterns))
    return [block for sheet in related for block in blocks_of(sheet)]


def _untitled_tables(source: Source, blocks: list[Sheet]) -> list[str]:
    """Tables of the accounts that say neither which prices they are in nor that they are of another kind."""
    warnings = []
    for sheet in blocks:
        heading = " ".join(heading_cells(sheet))
        is_titled = any(re.search(table.title, sheet.head) for table in source.tables)
        is_another_kind = any(re.search(variant.words, heading) for variant in NOT_A_LEVEL)
        if re.search(source.signature, sheet.head) and has_figures(sheet) and not is_titled and not is_another_kind:
            warnings.append(f"{sheet.place()}: its title names no prices such as 'в текущих ценах', so it is left out")
    return warnings


def _titled(table: Table, sheets: list[Sheet]) -> Titled:
    titles = ((sheet, re.search(table.title, sheet.head)) for sheet in sheets)
    return [(sheet, title.groupdict()) for sheet, title in titles if title and might_hold(sheet, table)]


def _covering(table: Table, titled: Titled) -> Titled:
    """The sheet that says whom it covers, or if that does not single one out, the sheet that is named so."""
    if not table.about or not titled:
        return titled
    headed = [it for it in titled if any(matches(table.about, cell) for cell in heading_cells(it[0]))]
    named = [it for it in titled if matches(table.about, it[0].name)]
    if len(headed) != 1 and not named:
        raise InputError(f"no sheet is headed or named '{readable(table.about)}'; the layout has changed")
    return headed if len(headed) == 1 else named


def _copies(table: Table, titled: Titled, sheets: list[Sheet], tried: _Tried) -> list[Copy]:
    copies, faults = [], []
    for sheet, blanks in titled:
        if variant := variant_of(sheet, table):
            tried.out_of_scope.append(f"{sheet.place()}: the table is {variant.name}")
            continue
        try:
            found = _read_table(sheet, table, sheets)
        except InputError as error:
            faults.append((sheet, error))
            continue
        if found is None:
            tried.undated.append((sheet, table))
        elif CUMULATIVE in table.unless and _has_only_spans(sheet, found):
            tried.out_of_scope.append(f"{sheet.place()}: the table is {CUMULATIVE.name}")
        else:
            copies.append((sheet, list(_with_ids_filled(_as_the_table_means(found, table), blanks))))
    for sheet, fault in faults:
        if table.layout != "form" and not has_figures(sheet):
            tried.doubts.append(fault)
        elif _has_no_label(sheet, table) if copies else table.optional:
            # Where another copy was read, leaving this one out could put an older price base in its place.
            tried.warnings.append(f"{fault}. The rest of the file is read")
        else:
            raise fault
    return copies


def _has_only_spans(sheet: Sheet, found: list[Observation]) -> bool:
    """Of the spans from January, only the first is a month."""
    only_januaries = all(it.series.frequency == "M" and it.period.month == 1 for it in found)
    return only_januaries and SINCE_JANUARY.search(sheet.head) is not None


def _has_no_label(sheet: Sheet, table: Table) -> bool:
    """Then it is another table under the same title."""
    if not all(entry.labels for entry in table.entries):
        return False
    labels = "|".join(entry.labels[0] for entry in table.entries)
    return not any(matches(labels, cell) for row in sheet.rows for cell in row)


def _newest_first(copies: list[Copy]) -> list[list[Observation]]:
    """By price base, and then by reach. A sheet's place in the workbook does not count."""
    copies = [(sheet, found) for sheet, found in copies if found]
    if len(copies) < 2:
        return [found for _, found in copies]
    by_rank: dict[tuple[int, ...], list[Copy]] = {}
    for sheet, found in copies:
        base = _PRICE_BASE.search(sheet.head)
        ordinals = [it.period.ordinal for it in found]
        rank = (int(base[1]) if base else 0, max(ordinals), -min(ordinals))
        for rival in by_rank.setdefault(rank, []):
            _refuse_rivals(rival, (sheet, found))
        by_rank[rank].append((sheet, found))
    return [found for rank in sorted(by_rank, reverse=True) for _, found in by_rank[rank]]


def _refuse_rivals(one: Copy, other: Copy) -> None:
    values = {(it.series.id, it.period.ordinal): it.value for it in one[1]}
    for it in other[1]:
        value = values.get((it.series.id, it.period.ordinal), it.value)
        if not isclose(value, it.value, rel_tol=_SAME_FIGURE):
            raise InputError(
                f"{one[0].place()} and {other[0].place()} both look like the table of {it.series.id}, "
                f"and give {value:g} and {it.value:g} for {it.period}"
            )


def _refuse_what_is_unread(tried: _Tried) -> None:
    for sheet, table in tried.undated:
        if table.optional or any(sheet is it for it in tried.read):
            continue
        fault = InputError(f"{sheet.place()}: no row or column of periods was found; the layout has changed")
        # The years of a quarterly table often have a sheet of their own, under the same title.
        if frequency := other_frequency(View(sheet, by_column=table.layout == "down"), table):
            wanted = FREQUENCY_NAMES[table.entries[0].series.frequency]
            tried.out_of_scope.append(f"{sheet.place()}: the table is {frequency}, not {wanted}")
        elif has_figures(sheet):
            raise fault
        else:
            tried.doubts.append(fault)
    if not tried.observations and tried.out_of_scope and not tried.warnings:
        raise OutOfScopeError(f"{tried.out_of_scope[0]}, and no other sheet has one that is read")
    if tried.doubts and (tried.missing or not tried.observations):
        raise tried.doubts[0]
    for table in tried.missing:
        raise InputError(f"no sheet is titled '{readable(table.title)}'; the layout has changed")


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
    if not any("{" in observation.series.id for observation in found):
        yield from found
        return
    years = [observation.period.year for observation in found]
    old_table = bool(years) and min(years) < SNA_BREAK_YEAR and max(years) <= SNA_BREAK_YEAR
    fill = cache(lambda series, sna: filled(series, sna=sna, **blanks))
    for observation, year in zip(found, years, strict=True):
        sna = "sna93" if old_table or year < SNA_BREAK_YEAR else "sna08"
        yield observation._replace(series=fill(observation.series, sna))
