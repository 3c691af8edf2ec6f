"""Part a sheet whose tables stand one under another, each with its own row of periods."""

import re
from dataclasses import replace
from itertools import pairwise

import pandas as pd

from ingest.document import Sheet, is_footnote
from ingest.periods import frequency_of, parse_part
from ingest.readers.cells import header_period, is_blank, is_figure
from ingest.text import normalise

# Words with which a title starts to say how its subject is measured.
_MEASURE = re.compile(r"\(|\bв (%|процентах|(\w+ )?ценах)|\bс (исключением|начала)|\bнарастающ")
_STATES_A_MEASURE = re.compile(r"%|процент|\bцен|руб|долл|сезон|структур|индекс|с начала|нарастающ")


def blocks_of(sheet: Sheet) -> list[Sheet]:
    """Each is the sheet with the other blocks' rows emptied, so that cells keep their names."""
    headers = [(number, periods) for number in range(len(sheet.rows)) if (periods := _header_periods(sheet, number))]
    if len(headers) < 2:
        return [sheet]
    title = _words(sheet, 0, headers[0][0])
    starts = [(0, "")]
    for (above, periods_above), (header, periods) in pairwise(headers):
        start = _top_of_title(sheet, header, above)
        if start is None:
            continue
        own_title = _words(sheet, start, header)
        # The same periods under no new title only repeat the header, for a new page.
        if periods != periods_above or _STATES_A_MEASURE.search(own_title):
            starts.append((start, _inherited(title, own_title)))
    ends = [start for start, _ in starts[1:]] + [len(sheet.rows)]
    empty: list[object] = [""] * len(sheet.rows[0])
    return [
        replace(sheet, rows=[empty] * start + sheet.rows[start:end], caption=f"{sheet.caption} {inherited}".strip())
        for (start, inherited), end in zip(starts, ends, strict=True)
    ]


def _header_periods(sheet: Sheet, number: int) -> list[pd.Period]:
    """Those of a row that has periods and no figures. Any other row has none."""
    periods = []
    for cell in filter(None, sheet.rows[number]):
        if period := header_period(cell):
            periods.append(period)
        elif is_figure(cell):
            return []
    if len(set(periods)) > 1:
        # Figures that happen to look like years do not run in order.
        years = [period.year for period in periods if frequency_of(period) == "Y"]
        return periods if all(later - year in (0, 1) for year, later in pairwise(years)) else []
    if not periods or number + 1 == len(sheet.rows):
        return []
    row, below = sheet.rows[number : number + 2]
    over_parts = any(map(parse_part, below)) and not any(map(is_figure, below))
    over_figures = all(is_blank(cell) or is_figure(under) for cell, under in zip(row, below, strict=True))
    return periods if over_parts or over_figures else []


def _top_of_title(sheet: Sheet, header: int, header_above: int) -> int | None:
    """The row after the last figure or footnote of the block above. None where that block has no figures."""
    rows = range(header_above + 1, header)
    with_figures = [number for number in rows if any(map(is_figure, sheet.rows[number]))]
    footnotes = [number for number in rows if any(map(is_footnote, sheet.rows[number]))]
    return max(with_figures + footnotes) + 1 if with_figures else None


def _words(sheet: Sheet, start: int, end: int) -> str:
    cells = (cell for row in sheet.rows[start:end] for cell in row if isinstance(cell, str))
    return " ".join(normalise(cell) for cell in cells if not is_blank(cell) and not is_footnote(cell))


def _inherited(title: str, own_title: str) -> str:
    """As much of the sheet's title as the block's own leaves unsaid."""
    if not _STATES_A_MEASURE.search(own_title):
        return title
    return _MEASURE.split(title, maxsplit=1)[0] if _MEASURE.match(own_title) else ""
