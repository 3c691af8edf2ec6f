"""Analysts' tables with a column or a row for each series, restated as rows of series, period and value."""

import re
from collections import Counter
from dataclasses import dataclass, replace
from pathlib import PurePosixPath

import pandas as pd

from ingest.catalogue.regions import find_region
from ingest.document import Sheet
from ingest.errors import InputError
from ingest.numbers import parse_number
from ingest.periods import frequency_of, parse_period
from ingest.readers.cells import View, is_blank
from ingest.readers.own_headers import tiered_names
from ingest.readers.own_names import is_unit, title_and_unit
from ingest.readers.own_periods import parse_periods, with_part
from ingest.readers.supplement import (
    HEADER_ROWS,
    LOOSE_COLUMNS,
    PART_COLUMNS,
    SupplementTable,
    column_names,
    is_marked_synthetic,
    is_total,
    plain_value,
)
from ingest.spoilt_cells import Uncalculated
from ingest.text import normalise

LAYOUTS = """a table of your own has one of these layouts:
  a row for each value       series,period,value        my_index,2024-01,101.5
  a column for each series   date,my_output,my_retail   2024-01,101.2,105.1
  year and month apart       year,month,my_output       2024,1,101.2
  periods across             series,2023,2024           my_output,101.2,103.4
  months across              year,Jan,Feb               2024,101.2,102.3"""
_DESCRIBING = ("series", "title", "unit", "source")
_PERIOD_HEADINGS = {"period", "year", *PART_COLUMNS}
_FIELDS = (*_DESCRIBING, "period", "value")
_GRETL_MISSING = ("-999", "-999.0")
# A table of more is a publisher's, and its rows do not say what they measure.
_MOST_REGIONS = 20
Spot = tuple[int, int]
"""A line of a view, and a position along it."""


@dataclass(frozen=True)
class Restated(SupplementTable):
    """Its errors and its observations name the cells of the sheet as it was given."""

    origins: tuple[dict[str, Spot], ...] = ()
    ignored: tuple[str, ...] = ()
    is_synthetic: bool = False

    @property
    def synthetic(self) -> bool:
        return self.is_synthetic or super().synthetic

    def spot(self, row: int, column: str) -> Spot:
        origins = self.origins[row - 1]
        return origins.get(column, origins["series"])


@dataclass(frozen=True)
class _Axis:
    """The periods, which stand at one position of each line, or at two where the year stands apart."""

    position: int
    width: int
    periods: dict[int, pd.Period]
    """By line."""

    def others(self, view: View) -> list[int]:
        """The positions that may hold a series. One before the periods must be named, as a row number is not."""
        header = view.lines[: min(self.periods)]
        before = [at for at in range(self.position) if any(_is_text(line[at]) for line in header)]
        return [*(() if view.by_column else before), *range(self.position + self.width, len(view.lines[0]))]

    def lines_before(self) -> range:
        return range(max(min(self.periods) - HEADER_ROWS, 0), min(self.periods))

    def lines_after(self, view: View) -> range:
        """Names may stand to the right of periods that run across, but never under periods that run down."""
        first = max(self.periods) + 1
        may_hold_names = view.by_column and len(self.periods) > 1
        return range(first, len(view.lines) if may_hold_names else first)


def find_layout(sheet: Sheet, file_name: str) -> Restated | None:
    """A series that the table does not name takes the name of its file."""
    if not sheet.has_numbers:
        return None
    unnamed = PurePosixPath(file_name).stem
    if table := _calendar(View(sheet), unnamed) or _calendar(View(sheet, by_column=True), unnamed):
        return table
    for view in (View(sheet), View(sheet, by_column=True)):
        if (axis := _axis(view)) and (table := _unpivoted(view, axis, unnamed)):
            return table
    return None


def _is_value(cell: object) -> bool:
    try:
        return isinstance(cell, Uncalculated) or parse_number(plain_value(cell)) is not None
    except ValueError:
        return False


def _is_text(cell: object) -> bool:
    """Neither a number nor a mark for a missing one."""
    try:
        parse_number(plain_value(cell))
    except ValueError:
        return not isinstance(cell, Uncalculated)
    return False


def _axis(view: View) -> _Axis | None:
    """Under a heading such as 'date'. With none, only titles or the row numbers of R and pandas may come first."""
    lines, is_leading = view.lines, True
    for position in range(min(len(lines[0]), HEADER_ROWS)):
        cells = [line[position] for line in lines]
        labels = column_names(cells[:HEADER_ROWS], LOOSE_COLUMNS)
        is_headed = not view.by_column and not _PERIOD_HEADINGS.isdisjoint(labels)
        if not is_leading and not is_headed:
            continue
        axis = _with_years_apart(view, position)
        if axis is None:
            periods = parse_periods(cells, are_dates="period" in labels, day_zero=view.sheet.day_zero)
            axis = _Axis(position, 1, {at: period for at, period in enumerate(periods) if period})
        if axis.periods and (min(axis.periods) > 0 or axis.lines_after(view)):
            later = range(min(axis.periods), len(lines))
            with_values = [at for at in later if any(_is_value(lines[at][other]) for other in axis.others(view))]
            if 2 * len(axis.periods.keys() & with_values) > len(with_values):
                return axis
        _refuse_doubtful_days(view, position)
        filled = [str(cell).strip() for cell in cells[1:] if not is_blank(cell)]
        is_numbering = all(re.fullmatch(r"\d+(\.0)?", text) for text in filled) and is_blank(cells[0])
        is_leading &= is_numbering or len(filled) <= (2 if view.by_column else 0)
    return None


def _refuse_doubtful_days(view: View, position: int) -> None:
    for at, line in enumerate(view.lines):
        if re.fullmatch(r"\d\d?/\d\d?/\d{2,4}", text := str(line[position]).strip()) and any(map(_is_value, line)):
            raise InputError(
                f"{view.place(at, position)}: {text!r} may have the day or the month first; write 2024-01-31"
            )


def _with_years_apart(view: View, position: int) -> _Axis | None:
    """A year holds until the next is written, as in a merged cell."""
    periods, year, frequency, year_first = {}, None, "", True
    for at, line in enumerate(view.lines):
        pair = [*line[position : position + 2], ""][:2]
        names = column_names(pair, LOOSE_COLUMNS) if year is None else []
        if counted := [name for name in PART_COLUMNS if name in names]:
            frequency, year_first = PART_COLUMNS[counted.pop()], names[1] != "year"
        year_cell, part_cell = pair if year_first else pair[::-1]
        if (stated := parse_period(year_cell)) and frequency_of(stated) == "Y":
            year = year_cell
        elif not is_blank(year_cell):
            continue
        if period := with_part(year, part_cell, frequency):
            periods[at] = period
    return _Axis(position, 2, periods) if periods else None


def _unpivoted(view: View, axis: _Axis, unnamed: str) -> Restated | None:
    lines, first = view.lines, min(axis.periods)
    filled = [
        position for position in axis.others(view) if not all(is_blank(lines[at][position]) for at in axis.periods)
    ]
    numeric = [position for position in filled if any(_is_value(lines[at][position]) for at in axis.periods)]
    header = _header(view, axis, numeric)
    headings = _headings(view, axis, numeric, header)
    if "series" not in headings:
        return None
    names = {position: " ".join(str(lines[headings["series"]][position]).split()) for position in filled}
    names |= tiered_names(view, header, headings, axis.others(view), numeric)
    wordy = [position for position in filled if position not in numeric]
    wordy = [position for position in wordy if any(_is_text(lines[at][position]) for at in axis.periods)]
    beside_names = [cell for at in header for cell in lines[at][axis.position : axis.position + axis.width]]
    corner = column_names(beside_names, LOOSE_COLUMNS)
    is_panel = bool(wordy) and len(set(axis.periods.values())) < len(axis.periods)
    is_by_region = sum(find_region(name) is not None for name in names.values()) > _MOST_REGIONS
    if is_panel or is_by_region or (len(axis.periods) == 1 and not any(corner)):
        return None
    for position in numeric:
        if not names[position]:
            place = view.place(next(at for at in axis.periods if _is_value(lines[at][position])), position)
            raise InputError(f"{place}: a value with no name for its series; put a number with a comma in quotes")
    _refuse_stray_lines(view, axis, numeric)

    from_gretl = normalise(str(lines[headings["series"]][axis.position])) == "obs"
    # 'Output, bn RUB' and 'Output, %' are two series.
    titles = Counter(title_and_unit(names[position])[0] for position in numeric)
    rows, origins = [], []
    for position in numeric:
        described = {role: lines[at][position] for role, at in headings.items()}
        name, unit = title_and_unit(names[position])
        if titles[name] > 1:
            name = names[position].replace("%", " pct")
        if column_names([name], LOOSE_COLUMNS) == ["value"]:
            name = unnamed
        for at, period in axis.periods.items():
            value = lines[at][position]
            # A date is passed on as it is, since its format may say that it stands for a month.
            cell = lines[at][axis.position]
            stated = cell if axis.width == 1 and parse_period(cell) == period else str(period)
            is_missing = from_gretl and str(value).strip() in _GRETL_MISSING
            rows.append(
                {"unit": unit, **described, "series": name, "period": stated, "value": "" if is_missing else value}
            )
            origins.append(
                {
                    **{role: (line, position) for role, line in headings.items()},
                    "period": (at, axis.position),
                    "value": (at, position),
                }
            )
    ignored = [names[position] for position in wordy if names[position]]
    return _restated(view, rows, origins, ignored, first)


def _texts(line: list[object], numeric: list[int]) -> list[str]:
    return [str(line[position]).strip() for position in numeric if _is_text(line[position]) or line[position] == "%"]


def _header(view: View, axis: _Axis, numeric: list[int]) -> list[int]:
    """The lines with words for the series, nearest first. Those after the periods count if no name comes before."""
    texts = {at: _texts(view.lines[at], numeric) for at in (*axis.lines_before(), *axis.lines_after(view))}
    before = [at for at in reversed(axis.lines_before()) if texts[at]]
    units = {at for at, words in texts.items() if all(map(is_unit, words))}
    if not units.issuperset(before):
        return before
    after = [at for at in axis.lines_after(view) if texts[at]]
    return sorted([*before, *after], key=lambda at: at not in units)


def _headings(view: View, axis: _Axis, numeric: list[int], header: list[int]) -> dict[str, int]:
    """Which lines of the header hold the series' names, and their titles, units or sources."""
    headings: dict[str, int] = {}
    unlabelled = []
    for at in header:
        line = view.lines[at]
        texts = _texts(line, numeric)
        [label] = column_names([line[axis.position]], LOOSE_COLUMNS)
        if label in _DESCRIBING:
            headings.setdefault(label, at)
        else:
            unlabelled.append((at, all(map(is_unit, texts))))
    has_other_names = len(unlabelled) > 1 or not headings.keys().isdisjoint({"series", "title"})
    if unlabelled and unlabelled[0][1] and has_other_names:
        headings.setdefault("unit", unlabelled.pop(0)[0])
    if unlabelled or "title" in headings:
        headings.setdefault("series", unlabelled[0][0] if unlabelled else headings["title"])
    return headings


def _refuse_stray_lines(view: View, axis: _Axis, numeric: list[int]) -> None:
    """Values under what is neither a period nor a total would otherwise be lost unseen."""
    for at, line in enumerate(view.lines):
        if at not in axis.periods and any(_is_value(line[position]) for position in numeric):
            labels = line[axis.position : axis.position + axis.width]
            label = " ".join(map(str, labels)).strip()
            is_numbering = at < min(axis.periods) and not re.search(r"\d", label)
            if not is_numbering and not label.startswith("#") and not any(map(is_total, labels)):
                cause = f"{label!r} is not a period; write 2024, 2024Q1, 2024-01 or 2024-01-31"
                raise InputError(f"{view.place(at, axis.position)}: {cause}")


def _calendar(view: View, unnamed: str) -> Restated | None:
    """One series, with a year on each line and a month or quarter at each position."""
    lines, any_year = view.lines, 2000
    for header, line in enumerate(lines[:HEADER_ROWS]):
        parts = [position for position, cell in enumerate(line) if with_part(any_year, cell)]
        if len(parts) < 2:
            continue
        labels = parts[0] - 1 if parts[0] > 0 else parts[-1] + 1
        if labels == len(line):
            continue
        years = [
            at for at in range(header + 1, len(lines)) if any(_is_value(lines[at][position]) for position in parts)
        ]
        years = [at for at in years if not is_total(lines[at][labels])]
        if not years or not all(with_part(lines[at][labels], line[parts[0]]) for at in years):
            return None
        corner = str(line[labels]).strip()
        names_nothing = not corner or column_names([corner], LOOSE_COLUMNS) != [None]
        name, unit = (unnamed, "") if names_nothing else title_and_unit(corner)
        spots = [(at, position) for at in years for position in parts]
        rows = [
            {
                "series": name,
                "unit": unit,
                "period": str(with_part(lines[at][labels], line[position])),
                "value": lines[at][position],
            }
            for at, position in spots
        ]
        origins = [{"series": (header, labels), "period": spot, "value": spot} for spot in spots]
        return _restated(view, rows, origins, [], header)
    return None


def _restated(
    view: View, rows: list[dict[str, object]], origins: list[dict[str, Spot]], ignored: list[str], first_line: int
) -> Restated:
    grid: list[list[object]] = [list(_FIELDS), *([row.get(field, "") for field in _FIELDS] for row in rows)]
    return Restated(
        sheet=replace(view.sheet, rows=grid),
        header_row=0,
        columns={field: at for at, field in enumerate(_FIELDS)},
        origins=tuple({field: view.row_and_column(*spot) for field, spot in own.items()} for own in origins),
        ignored=tuple(ignored),
        is_synthetic=is_marked_synthetic(view.lines[:first_line]),
    )
