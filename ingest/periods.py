"""Periods as they are written in headers and period columns, in Russian or English."""

import datetime as dt
import re
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from ingest.text import normalise

PERIODS_A_YEAR = {"Y": 1, "Q": 4, "M": 12}
FREQUENCY_NAMES = {"Y": "annual", "Q": "quarterly", "M": "monthly", "D": "daily"}
FIRST_YEAR, LAST_YEAR = 1900, 2100
EXCEL_DAY_ZERO = dt.date(1899, 12, 30)
"""A spreadsheet keeps a date as the number of days since this one."""
_PANDAS_DAY_ZERO = dt.date(1970, 1, 1)

_MONTHS = (
    r"янв(?:ар[ья])?|jan(?:uary)?",
    r"фев(?:р|рал[ья])?|feb(?:ruary)?",
    r"мар(?:та?)?|mar(?:ch)?",
    r"апр(?:ел[ья])?|apr(?:il)?",
    r"ма[йя]|may",
    r"июн[ья]?|june?",
    r"июл[ья]?|july?",
    r"авг(?:уста?)?|aug(?:ust)?",
    r"сен(?:т|тябр[ья])?|sep(?:t|tember)?",
    r"окт(?:ябр[ья])?|oct(?:ober)?",
    r"ноя(?:б|бр[ья])?|nov(?:ember)?",
    r"дек(?:абр[ья])?|dec(?:ember)?",
)
_ROMAN = {"i": 1, "ii": 2, "iii": 3, "iv": 4}
_NAME = r"(?P<name>[a-zа-я]{3,9})\.?"
_YEAR = r"(?P<year>\d{4})"
_QUARTER_WORD = r"(?:кв|кварт|квартал)\.?"
_QUARTER = rf"(?P<quarter>[1-4]|i{{1,3}}|iv)(?:-?й)? ?(?:{_QUARTER_WORD}|q)"
_ROMAN_QUARTER = r"(?P<quarter>i{1,3}|iv)"
_BESIDE = r" ?[-.,:/_]? ?"
_TIME = r"(?:[ t]\d\d?:\d\d(?::\d\d)?(?:\.\d+)?z?)?"
_FORMS = [
    re.compile(form + r"(?: ?(?:г|год|года)\.?)?")
    for form in (
        _YEAR + r"(?:\.0)?",
        rf"{_YEAR}[- ]?(?:q|{_QUARTER_WORD}) ?(?P<quarter>[1-4])",
        rf"{_YEAR}(?: ?г\.?| год)?,?[- ]{_QUARTER}",
        rf"{_YEAR}(?: ?г\.?| год)?{_BESIDE}{_ROMAN_QUARTER}",
        rf"{_ROMAN_QUARTER}{_BESIDE}{_YEAR}",
        rf"{_QUARTER}[- ]?{_YEAR}",
        rf"q(?P<quarter>[1-4])[- /]?{_YEAR}",
        rf"{_YEAR}(?:[-/]|-?m)(?P<month>\d\d?)",
        rf"{_YEAR}\.(?P<month>\d\d)",
        rf"(?P<month>\d\d?)[-./]{_YEAR}",
        rf"{_NAME}[- ]?(?P<year>\d{{4}}|\d\d)",
        rf"{_YEAR}[- ]{_NAME}",
        rf"{_YEAR}[-/.](?P<month>\d\d?)[-/.](?P<day>\d\d?){_TIME}",
        rf"(?P<day>\d\d?)\.(?P<month>\d\d?)\.{_YEAR}{_TIME}",
        rf"(?P<day>\d\d?)[- ]{_NAME}[- ]{_YEAR}",
    )
]
_THREE_MONTHS = re.compile(r"[а-я]+(?: \d{4})? ?- ?([а-я]+ \d{4}).*")


class Part(NamedTuple):
    """A month or quarter whose year stands elsewhere."""

    frequency: str
    number: int

    def of(self, year: int) -> pd.Period:
        return _period_of(year, self.number * (3 if self.frequency == "Q" else 1), self.frequency)


@cache
def _period_of(year: int, month: int, frequency: str) -> pd.Period:
    """pandas is slow to make one, and every table asks for the same few."""
    return pd.Period(year=year, month=month, freq=frequency)


def frequency_of(periods: pd.Period | pd.PeriodIndex) -> str:
    return str(periods.freqstr[0])


def parse_period(cell: object) -> pd.Period | None:
    """The year, quarter, month or day that a cell names in full."""
    if isinstance(cell, dt.date):
        return pd.Period(cell, "D")
    if isinstance(cell, int | float):
        return _period_of(int(cell), 1, "Y") if FIRST_YEAR <= cell <= LAST_YEAR and cell == int(cell) else None
    return _parse_text(normalise(cell)) if isinstance(cell, str) and 0 < len(cell) < 60 else None


def parse_window_end(cell: object) -> pd.Period | None:
    """The last month of a window such as 'ноябрь 2025 - январь 2026'."""
    window = _THREE_MONTHS.fullmatch(normalise(cell.replace("-", " - "))) if isinstance(cell, str) else None
    return _parse_text(window[1]) if window else None


def parse_part(cell: object) -> Part | None:
    return _parse_part(cell) if isinstance(cell, str) and 0 < len(cell) < 30 else None


@lru_cache(maxsize=65536)
def _parse_part(cell: str) -> Part | None:
    text = normalise(cell).rstrip(".")
    if quarter := re.fullmatch(_QUARTER, text) or re.fullmatch(_ROMAN_QUARTER, text):
        return Part("Q", _quarter_number(quarter["quarter"]))
    month = _month_number(text)
    return Part("M", month) if month else None


def parse_year_to_date(cell: object) -> Part | None:
    """The last month of a span from January: 'Янв-апр.', 'I полугод.', 'Год'."""
    text = normalise(str(cell)).rstrip(".")
    month = {"янв": 1, "i квартал": 3, "i полугод": 6, "i полугодие": 6, "год": 12}.get(text)
    month = month or _month_number(re.sub(r"^янв(арь)?\.? ?-? ?", "", text))
    return Part("M", month) if month else None


def first_day(period: pd.Period) -> dt.date:
    return _day(period.asfreq("D", "start"))


def last_day(period: pd.Period) -> dt.date:
    return _day(period.asfreq("D", "end"))


def _day(period: pd.Period) -> dt.date:
    """Many times as quick as by `start_time` or `end_time`."""
    return _PANDAS_DAY_ZERO + dt.timedelta(period.ordinal)


def is_month_over(day: pd.Period) -> bool:
    """Whether no weekday of its month comes after it."""
    next_month = (day.asfreq("M") + 1).asfreq("D", "start")
    return bool(np.busday_count(str(day + 1), str(next_month)) == 0)


@lru_cache(maxsize=65536)
def _parse_text(text: str) -> pd.Period | None:
    found = next((match.groupdict() for form in _FORMS if (match := form.fullmatch(text))), None)
    if not found:
        return None
    year = int(found["year"])
    if len(found["year"]) == 2:
        year += 2000 if year < 70 else 1900
    if not FIRST_YEAR <= year <= LAST_YEAR:
        return None
    if "quarter" in found:
        return Part("Q", _quarter_number(found["quarter"])).of(year)
    if "name" not in found and "month" not in found:
        return pd.Period(str(year), "Y")
    month = _month_number(found["name"]) if "name" in found else int(found["month"])
    try:
        return pd.Period(dt.date(year, month, int(found.get("day", 1))), "D" if "day" in found else "M")
    except ValueError:
        return None


def _month_number(name: str) -> int:
    return next((number for number, month in enumerate(_MONTHS, 1) if re.fullmatch(month, name)), 0)


def _quarter_number(text: str) -> int:
    return _ROMAN.get(text) or int(text)
