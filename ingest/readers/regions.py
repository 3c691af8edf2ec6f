"""Tables with a region to a row and periods across."""

import re
from collections.abc import Iterator
from dataclasses import replace

from ingest.catalogue import filled
from ingest.catalogue.regions import find_region, looks_like_region
from ingest.catalogue.spec import Entry, Table
from ingest.document import Sheet, is_footnote
from ingest.errors import InputError
from ingest.readers.axis import Axis, find_axis
from ingest.readers.cells import Observation, View, is_blank, matches, missing_label, scale_to
from ingest.remarks import remark
from ingest.text import normalise, readable

HEADER_ROWS = 8
LONGEST_NAME = 110


def read_regions(sheet: Sheet, table: Table, sheets: list[Sheet]) -> list[Observation] | None:
    """An entry's label, if it has one, is the item that stands beside the region."""
    view = View(_under_heading(sheet, table.over) if table.over else sheet)
    if (axis := find_axis(view, table)) is None:
        return None
    # An export from EMISS states its unit on a sheet of its own.
    passport = [str(cell) for it in sheets if normalise(it.name) == "паспорт" for row in it.rows for cell in row]
    stated = " ".join([sheet.head, *passport, table.unit])
    rows, observations = list(region_rows(view, axis)), []
    for entry in table.entries:
        own: dict[str, int] = {}
        for region, row in rows:
            if _is_item(view.lines[row][: axis.start], entry) and own.setdefault(region, row) != row:
                raise InputError(f"{sheet.place(row)}: the region {region} appears twice")
        if not own and not entry.optional:
            raise missing_label(sheet, entry.labels or ("any region",), entry.series)
        scale = scale_to(entry.series, stated, sheet)
        for region, row in own.items():
            series = filled(entry.series, region=region)
            for position, period in axis.periods.items():
                if position not in axis.superseded:
                    observations += view.observe(series, period, row, position, scale)
    return observations


def _is_item(labels: list[object], entry: Entry) -> bool:
    return not entry.labels or any(matches(entry.labels[0], cell) for cell in labels)


def region_rows(view: View, axis: Axis) -> Iterator[tuple[str, int]]:
    """A region that is given both with and without its autonomous okrugs is taken with them."""
    unknown: dict[str, int] = {}
    for row in range(axis.line + 1, len(view.lines)):
        name = next((cell for cell in view.lines[row][: axis.start] if isinstance(cell, str) and cell.strip()), "")
        has_values = not all(is_blank(view.lines[row][position]) for position in axis.periods)
        if (
            has_values
            and len(name) < LONGEST_NAME
            and not is_footnote(name)
            and not re.search(r"\b(без|кроме)\b", name)
        ):
            region = find_region(name)
            if region:
                yield region.id, row
            elif looks_like_region(name):
                unknown.setdefault(" ".join(name.split()), row)
    for name, row in unknown.items():
        remark(f"{view.sheet.place(row)}: {name!r} looks like a region but matches none, and is left out")


def _under_heading(sheet: Sheet, heading: str) -> Sheet:
    """With the other blocks of columns blanked, so that cells keep their names."""
    for row in sheet.rows[:HEADER_ROWS]:
        for start in (at for at, cell in enumerate(row) if matches(heading, cell)):
            end = next((at for at in range(start + 1, len(row)) if not is_blank(row[at])), len(row))
            kept = [[cell if at == 0 or start <= at < end else "" for at, cell in enumerate(it)] for it in sheet.rows]
            return replace(sheet, rows=kept)
    raise InputError(f"{sheet.place()}: no columns headed '{readable(heading)}'; the layout has changed")
