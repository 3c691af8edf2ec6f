"""Cells that seem to hold a zero or nothing, but hold an error or a formula that was never calculated."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

from xlsxwriter.utility import xl_rowcol_to_cell

Spot = tuple[int, int]
"""A row and a column."""
_MOST_NAMED = 20
# Excel's, in English and Russian, and LibreOffice's. #N/A is how people mark a gap on purpose, so it is not among them.
_ERROR = re.compile(
    r"#(DIV/0|REF|VALUE|NUM|NULL|SPILL|CALC|ДЕЛ/0|ССЫЛКА|ССЫЛ|ЗНАЧ|ЗНАЧЕН|ЧИСЛО|ПУСТО|ПЕРЕНОС|ВЫЧИСЛ)!"
    r"|#(NAME|ИМЯ)\?|(Err|Ошибка):\d{3}"
)


@dataclass(frozen=True)
class Spoilt:
    """Those of one sheet."""

    uncalculated: set[Spot] = field(default_factory=set)
    errors: dict[Spot, str] = field(default_factory=dict)

    @property
    def extent(self) -> tuple[int, int]:
        """The rows and columns that it takes to hold them."""
        spots = [*self.uncalculated, *self.errors]
        return max((row + 1 for row, _ in spots), default=0), max((column + 1 for _, column in spots), default=0)


class Uncalculated(float):
    """It stands where a number would, so that its table is still found. Reading it is an error."""

    complaint = ""


class ErrorValue(str):
    """A blank, whose reading gives a warning."""

    complaint = ""


def is_error_text(cell: object) -> bool:
    return isinstance(cell, str) and _ERROR.fullmatch(cell.strip()) is not None


def marked(rows: list[list[object]], spoilt: Spoilt, sheet_name: str) -> list[list[object]]:
    """The rows with a mark in each spoilt cell, some of which may lie beyond the last value."""
    if not spoilt.uncalculated and not spoilt.errors:
        return rows
    uncalculated, error = Uncalculated(), ErrorValue()
    uncalculated.complaint = uncalculated_in_words(spoilt.uncalculated)
    error.complaint = errors_in_words(spoilt.errors, sheet_name)
    height, width = spoilt.extent
    width = max([width, *map(len, rows)])
    rows = rows + [[]] * (height - len(rows))
    rows = [row + [""] * (width - len(row)) for row in rows]
    for row, column in spoilt.uncalculated:
        rows[row][column] = uncalculated
    for row, column in spoilt.errors:
        rows[row][column] = error
    return rows


def uncalculated_in_words(spots: Collection[Spot]) -> str:
    cells = _listed([xl_rowcol_to_cell(*spot) for spot in sorted(spots)])
    advice = "open the file in Excel, or in LibreOffice and press Ctrl+Shift+F9, and save it"
    return f"formulas were never calculated in {cells}; {advice}"


def errors_in_words(errors: Mapping[Spot, str], sheet_name: str) -> str:
    cells = _listed([f"{xl_rowcol_to_cell(*spot)} ({error})" for spot, error in sorted(errors.items())])
    place = f"sheet {sheet_name!r}: " if sheet_name else ""
    return f"{place}errors are read as gaps in {cells}"


def _listed(cells: list[str]) -> str:
    others = len(cells) - _MOST_NAMED
    return ", ".join(cells[:_MOST_NAMED]) + (f" and {others:,} more" if others > 0 else "")
