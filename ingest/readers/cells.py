"""What the table readers share: a sheet seen along either direction, label matching, and cell values."""

import datetime as dt
import re
from dataclasses import dataclass
from typing import NamedTuple

import pandas as pd

from ingest.catalogue.spec import Series
from ingest.document import Grid, Sheet, cell_name
from ingest.errors import InputError
from ingest.numbers import is_doubtful, parse_number
from ingest.periods import parse_period
from ingest.text import normalise, readable
from ingest.units import conversion

# A raised footnote mark with no bracket reaches us as one more digit: 20232 is 2023 with note 2.
_PROVISIONAL = re.compile(r",? ?\(?(оценка|предв)[^()]*\)?$")
_MARKED_YEAR = re.compile(r"((?:19|20)\d\d)(?: ?г\.)? ?[1-9](?:[,;] ?[1-9])*")
_DIGIT = re.compile(r"\d")
_START_OF_A_NUMBER = re.compile(r"\s*[-+−(]?\s*[.,]?\d")
_COMPARED_WITH = re.compile(r" в (?:%|процентах) к .*")


class Observation(NamedTuple):
    series: Series
    period: pd.Period
    value: float
    sheet: str
    cell: str
    vintage: dt.date | None = None
    """Where its own row states one."""


@dataclass(frozen=True)
class View:
    """A sheet as lines, which are its rows or its columns, so that one reader serves both directions."""

    sheet: Sheet
    by_column: bool = False

    @property
    def lines(self) -> Grid:
        return self.sheet.columns if self.by_column else self.sheet.rows

    def place(self, line: int, position: int) -> str:
        return self.sheet.place(*self.row_and_column(line, position))

    def number(self, line: int, position: int) -> float | None:
        cell = self.lines[line][position]
        try:
            return parse_number(cell, self.sheet.decimal_mark if is_doubtful(cell) else None)
        except ValueError as error:
            raise InputError(f"{self.place(line, position)}: {error}") from None

    def observe(self, series: Series, period: pd.Period, line: int, position: int, scale: float) -> list[Observation]:
        """The cell's observation, or none for a blank."""
        value = self.number(line, position)
        if value is None:
            return []
        cell = cell_name(*self.row_and_column(line, position))
        return [Observation(series, period, rescaled(value, scale), self.sheet.name, cell)]

    def row_and_column(self, line: int, position: int) -> tuple[int, int]:
        return (position, line) if self.by_column else (line, position)


def rescaled(value: float, scale: float) -> float:
    # Dividing by 1000 keeps the published digits; multiplying by 0.001 does not.
    return value / round(1 / scale) if scale < 1 else value * scale


def matches(pattern: str, cell: object) -> bool:
    return isinstance(cell, str) and bool(cell) and re.fullmatch(pattern, normalise(cell)) is not None


def is_blank(cell: object) -> bool:
    return isinstance(cell, str) and not cell.strip()


def is_figure(cell: object) -> bool:
    if not isinstance(cell, str):
        return isinstance(cell, int | float)
    try:
        return _START_OF_A_NUMBER.match(cell) is not None and parse_number(cell) is not None
    except ValueError:
        return False


def header_period(cell: object) -> pd.Period | None:
    """As `parse_period`, and also for 'май 2021 в % к маю 2020', or a year with a footnote or remark."""
    if isinstance(cell, float | int):
        if cell % 1:
            return None
        return parse_period(cell) or (parse_period(cell // 10) if cell % 10 else None)
    if not isinstance(cell, str):
        return parse_period(cell)
    if not _DIGIT.search(cell):
        return None
    if (period := parse_period(cell)) is not None:
        return period
    text = _PROVISIONAL.sub("", _COMPARED_WITH.sub("", normalise(cell)))
    marked = _MARKED_YEAR.fullmatch(text)
    return parse_period(marked[1] if marked else text)


def missing_label(sheet: Sheet, labels: tuple[str, ...], series: Series) -> InputError:
    path = " > ".join(f"'{readable(label)}'" for label in labels)
    return InputError(f"{sheet.place()}: no label {path}, which {series.id} is read from; the layout has changed")


def scale_to(series: Series, text: str, sheet: Sheet) -> float:
    scale = conversion(text, series.unit)
    if scale is None:
        raise InputError(f"{sheet.place()}: it states no unit that converts to {series.unit}, as {series.id} needs")
    return scale
