"""Analysts' own tables, with the columns series, period and value, and optionally unit, source, title and vintage."""

import datetime as dt
import re
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import pandas as pd

from ingest.catalogue import is_dated_the_first
from ingest.catalogue.spec import ANALYST, Series
from ingest.catalogue.supplements import USUAL_LAG_DAYS
from ingest.document import Sheet, cell_name
from ingest.errors import InputError
from ingest.numbers import decimal_mark, parse_number
from ingest.periods import FREQUENCY_NAMES, frequency_of, last_day, parse_period
from ingest.readers.cells import Observation, is_blank, rescaled
from ingest.readers.formats import Month, Percent
from ingest.readers.stock_dates import periods_back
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

    @property
    def rows(self) -> list[int]:
        header = self.sheet.rows[self.header_row]
        return [
            number
            for number, row in enumerate(self.sheet.rows)
            if number > self.header_row
            and row != header
            and not all(map(is_blank, row))
            and not str(row[0]).lstrip().startswith("#")
        ]

    @property
    def synthetic(self) -> bool:
        return any(self.text(row, "source").lower() == SYNTHETIC for row in self.rows)

    def cell(self, row: int, column: str) -> object:
        return self.sheet.rows[row][self.columns[column]] if column in self.columns else ""

    def text(self, row: int, column: str) -> str:
        return " ".join(str(self.cell(row, column)).replace("\u200b", "").split())

    def series_id(self, row: int) -> str:
        series_id = self.text(row, "series").lower()
        if not re.fullmatch(r"[a-z][a-z0-9_]{0,79}", series_id):
            raise self.error(row, "series", f"{series_id!r} is not a series id; use Latin letters, digits and _")
        return series_id

    def period(self, row: int, column: str) -> pd.Period:
        period = parse_period(self.cell(row, column))
        if period is None:
            text = self.text(row, column)
            doubt = "may have the day or the month first" if re.match(r"\d\d?/\d\d?/", text) else "is not a period"
            raise self.error(row, column, f"{text!r} {doubt}; write 2024, 2024Q1, 2024-01 or 2024-01-31")
        return period

    def past_day(self, row: int, column: str) -> dt.date:
        period = self.period(row, column)
        if frequency_of(period) != "D":
            raise self.error(row, column, f"{column} must be a day, such as 2024-01-31, and this is {period}")
        if last_day(period) > dt.date.today():
            raise self.error(row, column, f"{column} {period} is in the future")
        return last_day(period)

    def decimal_mark(self, *columns: str) -> str:
        cells = (_without_per_cent(self.cell(row, column)) for row in self.rows for column in columns)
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
            return parse_number(_without_per_cent(self.cell(row, column)), decimal)
        except ValueError as error:
            raise self.error(row, column, str(error)) from None

    def error(self, row: int, column: str, cause: str) -> InputError:
        return InputError(f"{self.sheet.place(row, self.columns.get(column, 0))}: {cause}")


def find_supplement(sheet: Sheet) -> SupplementTable | None:
    for number, row in enumerate(sheet.rows[:HEADER_ROWS]):
        found = set(column_names(row, COLUMNS)) & set(_REQUIRED)
        # Publishers' own tables have Russian columns for periods and values too.
        if len(found) >= 2 and ("series" in found or {"period", "value"} <= set(row)):
            return table_under(sheet, number, COLUMNS, _REQUIRED)
    return None


def column_names(header: Sequence[object], names: Mapping[str, str]) -> list[str | None]:
    return [names.get(normalise(str(cell)).lstrip("# ")) for cell in header]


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
    periods = _periods(table, rows, series)
    series = series or _new_series(table, series_id, rows, frequency_of(periods[0]))
    observations: dict[tuple[pd.Period, dt.date | None], Observation] = {}
    dated_the_first = {}
    for row, period in zip(rows, periods, strict=True):
        if frequency_of(period) != series.frequency:
            raise table.error(
                row, "period", f"{series_id} is {FREQUENCY_NAMES[series.frequency]}, but this is {period}"
            )
        unit = table.text(row, "unit")
        scale = conversion_between(unit, series.unit) if unit and series.unit else 1.0
        if scale is None:
            raise table.error(row, "unit", f"{series_id} is held in {series.unit!r}, but this row is in {unit!r}")
        value = table.number(row, "value", decimal)
        if value is None:
            continue
        cell = cell_name(row, table.columns["value"])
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
    if day < period.start_time.date():
        raise table.error(row, "vintage", f"{day} is before {period} began")
    return day


def _periods(table: SupplementTable, rows: list[int], series: Series | None) -> list[pd.Period]:
    periods = [table.period(row, "period") for row in rows]
    for row, period in zip(rows, periods, strict=True):
        if period.start_time.date() > dt.date.today():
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
    title = title or series_id.replace("_", " ").capitalize()
    if not unit and any(_shows_per_cent(table.cell(row, "value")) for row in rows):
        unit = "%"
    return Series(series_id, title, title, unit, frequency, USUAL_LAG_DAYS[frequency], source or ANALYST)


def _shows_per_cent(cell: object) -> bool:
    return isinstance(cell, Percent) or (isinstance(cell, str) and cell.strip().endswith("%"))


def _without_per_cent(cell: object) -> object:
    return cell.strip().removesuffix("%") if isinstance(cell, str) else cell
