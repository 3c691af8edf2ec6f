"""The Treasury's report forms: one date, rows found by budget code, and the column of what was executed."""

import re
from collections.abc import Iterator

import pandas as pd

from ingest.catalogue import filled
from ingest.catalogue.regions import find_region
from ingest.catalogue.spec import Entry, Series, Table
from ingest.document import Sheet, cell_name
from ingest.errors import InputError, OutOfScopeError
from ingest.periods import parse_period
from ingest.readers.cells import Observation, View, is_blank, matches, missing_label, rescaled, scale_to
from ingest.text import readable

HEADER_ROWS = 25
# An optional administrator, then the eight digits of the item; its element; subtype 0000; and the group.
_REVENUE_CODE = re.compile(r"(?:\d{3})?(\d{8})\d\d0000\d{3}")


def read_form(front: Sheet, table: Table, sheets: list[Sheet]) -> list[Observation]:
    """`front` has the date, the unit and the revenue. Total spending is on another sheet."""
    month = _reported_month(front)
    codes = _code_rows(front)
    observations = []
    for entry in table.entries:
        series = _of_region(entry.series, front)
        if entry.labels[0].isdigit():
            cells = [(front, codes[code]) for code in entry.labels if code in codes]
        else:
            # The federal forms also total spending by ministry, without the secret items. That sum is smaller.
            totals = _total_rows(sheets if entry.optional else [front], entry)
            cells = sorted(totals, key=lambda found: _executed(found[0], found[1], table)[0] or 0)[-1:]
        if len(cells) < len(entry.labels):
            if entry.optional:
                continue
            raise missing_label(front, entry.labels, series)
        values, names = zip(*(_executed(sheet, row, table) for sheet, row in cells), strict=True)
        if None not in values:
            value = rescaled(sum(values), scale_to(series, front.head, front))
            observations.append(Observation(series, month, value, cells[0][0].name, "+".join(names)))
    return observations


def _reported_month(front: Sheet) -> pd.Period:
    """A report 'at 1 January 2022' covers the year to December 2021."""
    stated = re.search(r"\bна (\d\d? [а-я]+ \d{4}|\d\d\.\d\d\.\d{4})|дата (\d\d\.\d\d\.\d{4})", front.head)
    day = parse_period(stated[1] or stated[2]) if stated else None
    if day is None:
        raise InputError(f"{front.place()}: no report date such as 'на 1 января 2022 г.'")
    return (day - 1).asfreq("M")


def _of_region(series: Series, front: Sheet) -> Series:
    if "{region}" not in series.id:
        return series
    heading = front.head.partition("наименование показателя")[0]
    region = find_region(heading)
    if region is None:
        office = re.search(r"наименование финансового органа (?!единица|наименование|периодичность)(.{3,80})", heading)
        if office is None:
            raise InputError(f"{front.place()}: no known region beside 'Наименование финансового органа'")
        name = re.split(" (?:единица|наименование|периодичность|по окпо)", office[1])[0]
        raise OutOfScopeError(f"a form of a territory that the catalogue does not have: {name}")
    return filled(series, region=region.id)


def _code_rows(sheet: Sheet) -> dict[str, int]:
    """Parents come before their children, so the first row with an item's digits is its total."""
    rows: dict[str, int] = {}
    for number, row in enumerate(sheet.rows):
        for cell in row[:6]:
            if isinstance(cell, str) and (code := _REVENUE_CODE.fullmatch("".join(cell.split()))):
                rows.setdefault(code[1], number)
    return rows


def _total_rows(sheets: list[Sheet], entry: Entry) -> Iterator[tuple[Sheet, int]]:
    for sheet in sheets:
        rows = (at for at, row in enumerate(sheet.rows[:40]) if any(matches(entry.labels[0], cell) for cell in row[:3]))
        if (row := next(rows, None)) is not None:
            yield sheet, row


def _executed(sheet: Sheet, row: int, table: Table) -> tuple[float | None, str]:
    column = _executed_column(sheet, table)
    return View(sheet).number(row, column), cell_name(row, column)


def _executed_column(sheet: Sheet, table: Table) -> int:
    """Plans come first, under the same budget names, so the budget is looked for from 'Исполнено' rightwards."""
    header = [(row, at, cell) for row, line in enumerate(sheet.rows[:HEADER_ROWS]) for at, cell in enumerate(line)]
    executed = next(((row, at) for row, at, cell in header if matches("исполнено.*", cell)), None)
    if executed and not table.under:
        return executed[1]
    names = [(row, at) for row, at, cell in header if matches("наименование( показателя)?", cell)]
    planned = any(matches("утвержден.*", cell) for _, _, cell in header)
    if table.under and (executed or (names and not planned)):
        top, left = executed or names[-1]
        for row, at, cell in sorted(header, key=lambda found: found[1]):
            if row >= top and at >= left and not is_blank(cell) and matches(table.under, cell):
                return at
    raise InputError(f"{sheet.place()}: no column 'Исполнено' {readable(table.under)}".rstrip())
