"""Periods as Excel, EViews, Stata and gretl write them. Some can be read only with the whole column in view."""

import datetime as dt
import re
from collections.abc import Sequence

import pandas as pd

from ingest.periods import EXCEL_DAY_ZERO, FIRST_YEAR, LAST_YEAR, Part, frequency_of, parse_part, parse_period

_PACKED = re.compile(r"(\d{4})(\d\d)(\d\d)?")  # 202401, 20240131
_YEAR_AND_NUMBER = re.compile(r"(\d{4})(?::(\d\d?)|\.(\d))")  # 2024:1 or 2024.1 a quarter, 2024:01 a month
_STATA_DAY = re.compile(r"(\d\d?)([a-z]{3})(\d{4})")  # 31jan2024
_SLASHED = re.compile(r"(\d\d?)/(\d\d?)/(\d{4})(?: 0?0:00(?::00)?)?")
_SERIAL = re.compile(r"([1-6]\d) ?(\d{3})(?:[.,]\d+)?")  # 45292, a spreadsheet's count of days, from 1927 to 2091


def parse_periods(
    cells: Sequence[object], are_dates: bool = False, day_zero: dt.date = EXCEL_DAY_ZERO
) -> list[pd.Period | None]:
    """None for a cell that is no period, or that could be either of two. A heading may say that they `are_dates`."""
    texts = [_text(cell) for cell in cells]
    numbered = [parts for text in texts if (parts := _YEAR_AND_NUMBER.fullmatch(text))]
    counts_months = any(len(number := parts[2] or parts[3]) == 2 or int(number) > 4 for parts in numbered)
    slashed = _slashed_days({text for text in texts if _SLASHED.fullmatch(text)})
    serial = _serial_days(texts, are_dates, day_zero)

    def period_of(cell: object, text: str) -> pd.Period | None:
        if isinstance(cell, str) and (parts := _YEAR_AND_NUMBER.fullmatch(text)):
            return with_part(parts[1], parts[2] or parts[3], "M" if counts_months else "Q")
        if parts := _PACKED.fullmatch(text):
            return parse_period("-".join(filter(None, parts.groups())))
        if parts := _STATA_DAY.fullmatch(text):
            return parse_period(" ".join(parts.groups()))
        return slashed.get(text) or serial.get(text) or parse_period(cell)

    periods = [period_of(cell, text) for cell, text in zip(cells, texts, strict=True)]
    return _with_years_carried(periods, cells)


def _with_years_carried(periods: list[pd.Period | None], cells: Sequence[object]) -> list[pd.Period | None]:
    """In '2023 I, II, III' the year is written once, and holds for each quarter or month that comes next in it."""
    carried = list(periods)
    for at in range(1, len(cells)):
        before = carried[at - 1]
        if carried[at] is None and before is not None and with_part(before.year, cells[at]) == before + 1:
            carried[at] = before + 1
    return carried


def _serial_days(texts: list[str], are_dates: bool, day_zero: dt.date) -> dict[str, pd.Period]:
    """With no heading to say so, numbers are dates only if all are first days of months, or all last days."""
    counts = {text: int(parts[1] + parts[2]) for text in texts if (parts := _SERIAL.fullmatch(text))}
    days = {text: day_zero + dt.timedelta(count) for text, count in counts.items()}
    are_first_days = all(day.day == 1 for day in days.values())
    are_last_days = all((day + dt.timedelta(1)).day == 1 for day in days.values())
    if are_dates or (len(days) > 1 and (are_first_days or are_last_days)):
        return {text: pd.Period(day, "D") for text, day in days.items()}
    return {}


def with_part(year_cell: object, part_cell: object, frequency: str = "") -> pd.Period | None:
    """A year with a month or quarter from another cell. A bare number needs the `frequency` that it counts."""
    year, text = parse_period(year_cell), _text(part_cell)
    part = parse_part(part_cell)
    if numbered := re.fullmatch(r"([qm]?)(\d\d?)(?:\.0)?", text):
        kind, number = numbered[1].upper() or frequency, int(numbered[2])
        part = Part(kind, number) if 1 <= number <= {"Q": 4, "M": 12}.get(kind, 0) else None
    return part.of(year.year) if part and year is not None and frequency_of(year) == "Y" else None


def _text(cell: object) -> str:
    is_whole = isinstance(cell, float) and cell.is_integer()
    return (f"{cell:.0f}" if is_whole else str(cell)).strip().lower()


def _slashed_days(texts: set[str]) -> dict[str, pd.Period]:
    """Empty unless one order of day and month fits them all and the other does not."""
    readings = []
    for order in ("%d/%m/%Y", "%m/%d/%Y"):
        try:
            days = {text: dt.datetime.strptime(text.split()[0], order).date() for text in texts}
        except ValueError:
            continue
        if days not in readings and all(FIRST_YEAR <= day.year <= LAST_YEAR for day in days.values()):
            readings.append(days)
    if len(readings) > 1 and len({day.year for day in readings[0].values()}) > 1:
        # Nobody keeps the first twelve days of January, year after year.
        readings = [days for days in readings if all(day.day == 1 for day in days.values())]
    return {text: pd.Period(day, "D") for text, day in readings[0].items()} if len(readings) == 1 else {}
