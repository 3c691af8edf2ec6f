"""Analysts' own tables, with the columns series, period and value, and optionally unit, source, title and vintage."""

import datetime as dt
import re
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import pandas as pd

from ingest.catalogue import is_dated_the_first
from ingest.catalogue.spec import ANALYST, Series
from ingest.catalogue.supplements import USUAL_LAG_DAYS
from ingest.document import Sheet, cell_name
from ingest.errors import InputError
from ingest.numbers import decimal_mark, parse_number
from ingest.periods import FREQUENCY_NAMES, first_day, frequency_of, last_day, parse_period
from ingest.readers.cells import Observation, is_blank, rescaled
from ingest.readers.formats import Month, Percent
from ingest.readers.own_names import id_from, is_id, title_and_unit
from ingest.readers.own_periods import parse_periods, with_part
from ingest.readers.stock_dates import periods_back
from ingest.spoilt_cells import is_error_text
from ingest.text import normalise
from ingest.units import conversion_between

SYNTHETIC = "synthetic"
HEADER_ROWS = 50
_REQUIRED = ("series", "period", "value")
COLUMNS = {
    **{name: name for name in (*_REQUIRED, "unit", "source", "title", "vintage")},
    **{"series_id": "series", "ряд": "series", "период": "period", "значение": "value"},
    **{"единица": "unit", "источник": "source", "название": "title", "дата публикации": "vintage"},
}
PART_COLUMNS = {"month": "M", "quarter": "Q"}
_PERIOD_COLUMNS = {
    **dict.fromkeys(("date", "дата", "time", "obs", "observation_date", "_date_", "dateid"), "period"),
    **{"year": "year", "год": "year", "month": "month", "месяц": "month", "quarter": "quarter", "квартал": "quarter"},
}
LOOSE_COLUMNS = {
    **COLUMNS,
    **_PERIOD_COLUMNS,
    **dict.fromkeys(("indicator", "variable", "показатель", "переменная"), "series"),
    **{"наименование": "title", "ед. изм.": "unit", "единица измерения": "unit"},
}
"""Publishers' tables have such headings too, so these count only in a file that is no publisher's."""
# Stata's and FRED's, and gretl's.
_MISSING_MARK = re.compile(r"\.[a-z]?|\?|null|none", re.IGNORECASE)
_TOTAL = re.compile(r"(итого?|всего|средн\w+|год|за год|total|sum|mean|average|year)\W*")
Known = Callable[[str], Series | None]


class Held(NamedTuple):
    """What is already held, which can settle how a table is dated."""

    values: Callable[[str], pd.Series | None] = lambda series_id: None
    was_accepted: bool = False
    """The table is being read again. A stock whose date nothing settles then keeps its own period, as at first."""


NOTHING_HELD = Held()


@dataclass(frozen=True)
class SupplementTable:
    sheet: Sheet
    header_row: int
    columns: dict[str, int]

    @cached_property
    def rows(self) -> list[int]:
        header = self.sheet.rows[self.header_row]
        return [
            number
            for number, row in enumerate(self.sheet.rows)
            if number > self.header_row
            and row != header
            and not all(map(is_blank, row))
            and not str(row[0]).lstrip().startswith("#")
            and not self._is_an_aside(number)
        ]

    def _is_an_aside(self, row: int) -> bool:
        """A line with no period: a total, or a note that has no value either."""
        if "value" not in self.columns or any(self.text(row, column) for column in ("period", "year", *PART_COLUMNS)):
            return False
        # Digits in the one cell may be a whole row that was typed with another delimiter.
        has_only_words = self.text(row, "value") in ("", "-") and not re.search(r"\d", self.text(row, "series"))
        return has_only_words or is_total(self.cell(row, "series"))

    @property
    def synthetic(self) -> bool:
        by_source = any(self.text(row, "source").lower() == SYNTHETIC for row in self.rows)
        return by_source or is_marked_synthetic(self.sheet.rows[: self.header_row])

    def spot(self, row: int, column: str) -> tuple[int, int]:
        """The row and column of a cell in the file."""
        return row, self.columns.get(column, 0)

    def cell(self, row: int, column: str) -> object:
        return self.sheet.rows[row][self.columns[column]] if column in self.columns else ""

    def text(self, row: int, column: str) -> str:
        return " ".join(str(self.cell(row, column)).replace("\u200b", "").split())

    def name_and_unit(self, row: int) -> tuple[str, str]:
        name, unit = title_and_unit(self.text(row, "series"))
        return name, self.text(row, "unit") or unit

    def series_id(self, row: int) -> str:
        try:
            return id_from(self.name_and_unit(row)[0])
        except ValueError as error:
            raise self.error(row, "series", str(error)) from None

    @cached_property
    def _periods(self) -> dict[str, dict[int, pd.Period | None]]:
        """By column and row."""
        found = {
            column: parse_periods(
                [self.cell(row, column) for row in self.rows], are_dates=True, day_zero=self.sheet.day_zero
            )
            for column in ("period", "vintage", "made_on")
            if column in self.columns
        }
        if "period" not in found:
            part = next((name for name in PART_COLUMNS if name in self.columns), "")
            cells = [(self.cell(row, "year"), self.cell(row, part)) for row in self.rows]
            found["period"] = [
                with_part(*pair, PART_COLUMNS[part]) if part else parse_period(pair[0]) for pair in cells
            ]
        return {column: dict(zip(self.rows, periods, strict=True)) for column, periods in found.items()}

    def period(self, row: int, column: str) -> pd.Period:
        period = self._periods[column][row]
        if period is None:
            text = self.text(row, column) or " ".join(self.text(row, part) for part in ("year", *PART_COLUMNS)).strip()
            doubt = "may have the day or the month first" if re.match(r"\d\d?/\d\d?/", text) else "is not a period"
            raise self.error(row, column, f"{text!r} {doubt}; write 2024, 2024Q1, 2024-01 or 2024-01-31")
        return period

    def past_day(self, row: int, column: str) -> dt.date:
        period = self.period(row, column)
        if frequency_of(period) != "D":
            raise self.error(row, column, f"{column} must be a day, such as 2024-01-31, and this is {period}")
        if (day := last_day(period)) > dt.date.today():
            raise self.error(row, column, f"{column} {period} is in the future")
        return day

    def decimal_mark(self, *columns: str) -> str:
        cells = (plain_value(self.cell(row, column)) for row in self.rows for column in columns)
        try:
            return decimal_mark(cells, comma_is_usual=self.sheet.delimiter == ";")
        except ValueError as error:
            raise InputError(f"{self.sheet.place()}, column {columns[0]!r}: {error}") from None

    def number(self, row: int, column: str, decimal: str) -> float | None:
        header, cells = self.sheet.rows[self.header_row], self.sheet.rows[row]
        beyond = range(self.columns[column] + 1, len(header))
        if self.sheet.delimiter and any(is_blank(header[at]) and cells[at] for at in beyond):
            raise self.error(row, column, "more cells than the header has; put a number with a comma in quotes")
        try:
            return parse_number(plain_value(self.cell(row, column)), decimal)
        except ValueError as error:
            raise self.error(row, column, str(error)) from None

    def error(self, row: int, column: str, cause: str) -> InputError:
        return InputError(f"{self.sheet.place(*self.spot(row, column))}: {cause}")


def find_supplement(sheet: Sheet) -> SupplementTable | None:
    for number, row in enumerate(sheet.rows[:HEADER_ROWS]):
        found = set(column_names(row, COLUMNS)) & set(_REQUIRED)
        if len(found) >= 2 and "series" in found:
            return _long_table(sheet, number, COLUMNS if "period" in found else COLUMNS | _PERIOD_COLUMNS)
    return None


def find_loosely_headed(sheet: Sheet) -> SupplementTable | None:
    for number, row in enumerate(sheet.rows[:HEADER_ROWS]):
        found = set(column_names(row, LOOSE_COLUMNS))
        if {"series", "value"} <= found and found & {"period", "year"}:
            return _long_table(sheet, number, LOOSE_COLUMNS)
    return None


def refuse_half_header(sheet: Sheet) -> None:
    """A table that is plainly meant to be loaded is not skipped for want of one column."""
    for number, row in enumerate(sheet.rows[:HEADER_ROWS]):
        if {"period", "value"} <= set(row):
            table_under(sheet, number, COLUMNS, _REQUIRED)


def _long_table(sheet: Sheet, header_row: int, names: Mapping[str, str]) -> SupplementTable:
    has_years = "year" in column_names(sheet.rows[header_row], names)
    return table_under(sheet, header_row, names, ("series", "year" if has_years else "period", "value"))


def is_total(cell: object) -> bool:
    return _TOTAL.fullmatch(normalise(str(cell))) is not None


def is_marked_synthetic(title_lines: Sequence[Sequence[object]]) -> bool:
    return any(re.match(rf"\W*{SYNTHETIC} data\b", str(cell).lower()) for line in title_lines for cell in line)


def column_names(header: Sequence[object], names: Mapping[str, str]) -> list[str | None]:
    return [names.get(normalise(cell).lstrip("# ")) if isinstance(cell, str) else None for cell in header]


def table_under(sheet: Sheet, header_row: int, names: Mapping[str, str], required: Sequence[str]) -> SupplementTable:
    columns = column_names(sheet.rows[header_row], names)
    if missing := [name for name in required if name not in columns]:
        raise InputError(f"{sheet.place(header_row)}: the header has no column {missing[0]!r}")
    if repeated := [name for name in columns if name and columns.count(name) > 1]:
        raise InputError(f"{sheet.place(header_row)}: the header has two columns {repeated[0]!r}")
    return SupplementTable(sheet, header_row, {name: at for at, name in enumerate(columns) if name})


def read_supplement(table: SupplementTable, known: Known, held: Held = NOTHING_HELD) -> list[Observation]:
    """`known` describes an id that the catalogue or the warehouse already has."""
    rows_by_series = defaultdict(list)
    for row in table.rows:
        rows_by_series[table.series_id(row)].append(row)
    decimal = table.decimal_mark("value")
    return [
        observation
        for series_id, rows in rows_by_series.items()
        for observation in _read_series(table, series_id, rows, known(series_id), decimal, held)
    ]


def _read_series(
    table: SupplementTable, series_id: str, rows: list[int], series: Series | None, decimal: str, held: Held
) -> list[Observation]:
    values = {row: table.number(row, "value", decimal) for row in rows}
    rows = [row for row in rows if values[row] is not None or not _is_a_placeholder(table, row, series)]
    if not rows:
        return []
    periods = _periods(table, rows, series)
    series = series or _new_series(table, series_id, rows, frequency_of(periods[0]))
    observations: dict[tuple[pd.Period, dt.date | None], Observation] = {}
    dated_the_first = {}
    for row, period in zip(rows, periods, strict=True):
        if frequency_of(period) != series.frequency:
            raise table.error(
                row, "period", f"{series_id} is {FREQUENCY_NAMES[series.frequency]}, but this is {period}"
            )
        _, unit = table.name_and_unit(row)
        scale = conversion_between(unit, series.unit) if unit and series.unit else 1.0
        if scale is None:
            raise table.error(row, "unit", f"{series_id} is held in {series.unit!r}, but this row is in {unit!r}")
        if (value := values[row]) is None:
            continue
        cell = cell_name(*table.spot(row, "value"))
        found = Observation(
            series, period, rescaled(value, scale), table.sheet.name, cell, _vintage(table, row, period)
        )
        if (first := observations.setdefault((period, found.vintage), found)).value != found.value:
            raise table.error(row, "value", f"{series_id} already has another value for {period}, in {first.cell}")
        if is_dated_the_first(series_id) and _is_a_first_day(table, row):
            dated_the_first[row] = first
    back = _periods_back(table, dated_the_first, held) if dated_the_first else 0
    moved = {found.cell for found in dated_the_first.values()}
    return [it._replace(period=it.period - back) if it.cell in moved else it for it in observations.values()]


def _is_a_placeholder(table: SupplementTable, row: int, series: Series | None) -> bool:
    """An empty cell says nothing, except how often a new series is observed."""
    return series is not None or first_day(table.period(row, "period")) > dt.date.today()


def _is_a_first_day(table: SupplementTable, row: int) -> bool:
    day = table.period(row, "period")
    return frequency_of(day) == "D" and day.day == 1 and not isinstance(table.cell(row, "period"), Month)


def _periods_back(table: SupplementTable, by_row: dict[int, Observation], held: Held) -> int:
    row, first = next(iter(by_row.items()))
    offered = pd.Series({found.period: found.value for found in by_row.values()})
    back = periods_back(offered, held.values(first.series.id))
    if back is None and not held.was_accepted:
        raise table.error(
            row,
            "period",
            f"{table.text(row, 'period')!r} is ambiguous for the stock {first.series.id}: its publisher means the end "
            f"of {first.period - 1}, others mean {first.period}, and the values held do not settle it. Write the "
            f"period at whose end it stands, as {first.period - 1}, or that period's last day",
        )
    return back or 0


def _vintage(table: SupplementTable, row: int, period: pd.Period) -> dt.date | None:
    if not table.text(row, "vintage"):
        return None
    day = table.past_day(row, "vintage")
    if day < first_day(period):
        raise table.error(row, "vintage", f"{day} is before {period} began")
    return day


def _periods(table: SupplementTable, rows: list[int], series: Series | None) -> list[pd.Period]:
    periods = [table.period(row, "period") for row in rows]
    today = dt.date.today()
    for row, period in zip(rows, periods, strict=True):
        if first_day(period) > today:
            raise table.error(row, "period", f"{period} has not begun; a table of data cannot hold forecasts")
    return whole_periods(periods, series.frequency if series else None)


def whole_periods(periods: list[pd.Period], frequency: str | None) -> list[pd.Period]:
    """A spreadsheet turns 2024-01 into a date, so first or last days stand for their whole period."""
    days = [period for period in periods if frequency_of(period) == "D"]
    # One or two dates in January prove no more than months.
    possible = ("Y", "Q", "M") if len(days) > 2 else ("M",)
    for longer in (frequency,) if frequency else possible:
        if all(day in (day.asfreq(longer).asfreq("D", edge) for edge in ("start", "end")) for day in days):
            return [period.asfreq(longer) if frequency_of(period) == "D" else period for period in periods]
    return periods


def _new_series(table: SupplementTable, series_id: str, rows: list[int], frequency: str) -> Series:
    title, unit, source = (
        next((text for row in rows if (text := table.text(row, column))), "") for column in ("title", "unit", "source")
    )
    name, unit_in_name = table.name_and_unit(rows[0])
    title = title or (series_id.replace("_", " ").capitalize() if is_id(name) else name)
    unit = unit or unit_in_name
    if not unit and any(_shows_per_cent(table.cell(row, "value")) for row in rows):
        unit = "%"
    return Series(series_id, title, title, unit, frequency, USUAL_LAG_DAYS[frequency], source or ANALYST)


def _shows_per_cent(cell: object) -> bool:
    return isinstance(cell, Percent) or (isinstance(cell, str) and cell.strip().endswith("%"))


def plain_value(cell: object) -> object:
    """Without a per cent sign, and empty for a statistical package's mark of a missing value."""
    if not isinstance(cell, str):
        return cell
    return "" if _MISSING_MARK.fullmatch(cell.strip()) or is_error_text(cell) else cell.strip().removesuffix("%")
