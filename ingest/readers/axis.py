"""Find the row or column of a table that carries its periods."""

from dataclasses import dataclass, replace
from itertools import pairwise
from statistics import median

import pandas as pd

from ingest.catalogue.spec import Table
from ingest.errors import InputError
from ingest.periods import FREQUENCY_NAMES, frequency_of, parse_part, parse_period, parse_window_end
from ingest.readers.cells import View, header_period, is_blank, is_figure, matches

SEARCHED_LINES = 20
# Dates stand for months only if they are about a month apart.
_FEWEST_DAYS_APART, _MOST_DAYS_APART = 20, 80
_DAYS_IN_HALF_A_YEAR = 183
# Of a line's figures. The rest may be subtotals.
_SHARE_UNDER_PERIODS = 0.7


@dataclass(frozen=True)
class Axis:
    line: int
    periods: dict[int, pd.Period]
    """By position along the line."""
    superseded: frozenset[int] = frozenset()

    @property
    def start(self) -> int:
        return min(self.periods)


def find_axis(view: View, table: Table) -> Axis | None:
    """The line with the most periods of the table's frequency."""
    frequency = table.entries[0].series.frequency
    filled = [number for number, line in enumerate(view.lines) if not all(map(is_blank, line))][: SEARCHED_LINES + 1]
    best = Axis(0, {})
    for number, following in pairwise(filled):
        line, below = view.lines[number], view.lines[following]
        if table.dated_by and not any(matches(table.dated_by, cell) for cell in line):
            continue
        if frequency != "Y":
            periods = _short_periods(line, below, table)
        elif not table.under and any(map(parse_part, below)) and any(map(header_period, line)):
            return None
        else:
            periods = _years(line, below, table)
        if len(periods) > len(best.periods):
            best = Axis(number, periods)
    if not best.periods or (frequency == "M" and _spacing_of_dates(view.lines[best.line], table)):
        return None
    return Axis(best.line, best.periods, _superseded(view, best))


def other_frequency(view: View, table: Table) -> str | None:
    """In words, that of a sheet whose figures have periods, though not the table's."""
    entry = table.entries[0]
    for frequency, name in FREQUENCY_NAMES.items():
        other = replace(table, entries=(replace(entry, series=replace(entry.series, frequency=frequency)),))
        axis = find_axis(view, other) if frequency != entry.series.frequency else None
        if axis and _dates_the_figures(view, axis):
            return _spacing_of_dates(view.lines[axis.line], table) or name
    return None


def _dates_the_figures(view: View, axis: Axis) -> bool:
    """Years over quarters that cannot be read do not make a table annual."""
    figures = max((sum(map(is_figure, line[axis.start :])) for line in view.lines[axis.line + 1 :]), default=0)
    return len(axis.periods) >= _SHARE_UNDER_PERIODS * figures


def _spacing_of_dates(line: list[object], table: Table) -> str | None:
    """None for dates a month apart. A stock is the same stock however seldom it is printed."""
    if table.dated == "opening":
        return None
    days = sorted({day.ordinal for day in map(parse_period, line) if day and frequency_of(day) == "D"})
    gaps = [later - day for day, later in pairwise(days)]
    if not gaps:
        return None
    if median(gaps) < _FEWEST_DAYS_APART:
        return "weekly" if median(gaps) >= 7 else "daily"
    if min(gaps) > _MOST_DAYS_APART:
        return "annual" if min(gaps) > _DAYS_IN_HALF_A_YEAR else "quarterly"
    return None


def _superseded(view: View, axis: Axis) -> frozenset[int]:
    """A year of changed method is printed twice, the second time with a footnote. The second joins the later years."""
    first: dict[pd.Period, int] = {}
    superseded, header = set(), ""
    for position, period in axis.periods.items():
        header = str(view.lines[axis.line][position]).strip() or header
        if first.setdefault(period, position) != position:
            if not header.endswith((")", "*")):
                raise InputError(f"{view.place(axis.line, position)}: the period {period} appears twice")
            superseded.add(first[period])
    return frozenset(superseded)


def _years(line: list[object], below: list[object], table: Table) -> dict[int, pd.Period]:
    # Among figures, 20232 is a figure too.
    parse = parse_period if any(is_figure(cell) and not header_period(cell) for cell in line) else header_period
    years = {at: year for at, cell in enumerate(line) if (year := parse(cell)) and frequency_of(year) == "Y"}
    if table.under and any(matches(table.under, below[at]) for at in range(min(years, default=len(line)), len(line))):
        chosen = [at for at in range(min(years), len(line)) if matches(table.under, below[at])]
        years = {at: years[max(start for start in years if start <= at)] for at in chosen}
    return {at: year - 1 if table.dated == "opening" else year for at, year in years.items()}


def _short_periods(line: list[object], below: list[object], table: Table) -> dict[int, pd.Period]:
    """Periods written in full, or a year that holds until the next one with months or quarters beside or below it."""
    periods, year = {}, None
    for position, cell in enumerate(_years_at_first_part(line, below)):
        # Most lines are of figures, and nothing but a year among them can start a period.
        if year is None and isinstance(cell, float) and cell % 1:
            continue
        period = parse_window_end(cell) if table.dated == "window" else header_period(cell)
        if period is not None and frequency_of(period) == "Y":
            year, period = period.year, None
        elif period is None and _opens_another_year(cell, below[position]):
            year = None
        if period is None and year and (part := parse_part(cell) or parse_part(below[position])):
            period = part.of(year)
        if period is not None and (period := _as_dated(period, table)) is not None:
            periods[position] = period
    return periods


def _opens_another_year(header: object, below: object) -> bool:
    """One that cannot be read. Its quarters must not fall to the year before."""
    part = parse_part(below)
    return part is not None and part.number == 1 and not is_blank(header) and parse_part(header) is None


def _years_at_first_part(line: list[object], below: list[object]) -> list[object]:
    """A year may be centred over its quarters instead of merged across them."""
    line = list(line)
    for position in range(1, len(line)):
        at = position
        while at and is_blank(line[at - 1]) and header_period(line[at]):
            here, before = parse_part(below[at]), parse_part(below[at - 1])
            if not here or not before or before.number != here.number - 1:
                break
            line[at - 1], line[at], at = line[at], "", at - 1
    return line


def _as_dated(period: pd.Period, table: Table) -> pd.Period | None:
    frequency, found = table.entries[0].series.frequency, frequency_of(period)
    if table.dated == "to_date":
        return period.asfreq("M", "end") if found == "Q" else None
    if found == "D" and frequency != "Q":
        return (period - 1 if table.dated == "opening" else period).asfreq(frequency)
    if found != frequency:
        return None
    return period - 1 if table.dated == "opening" else period
