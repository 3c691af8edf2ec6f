"""Figures and ranges as the Bank of Russia prints them, where the digit of a footnote sticks to the number."""

import re
from typing import NamedTuple

from ingest.errors import InputError

_DASH = "[-‐‑–—−]"
_NUMBER = r"\d+(?:[.,]\d+)?"
_END = rf"\( ?{_DASH} ?{_NUMBER} ?\)|{_DASH}?{_NUMBER}"
# A dash with a space on one side only begins the next cell.
_RANGE = rf"(?P<low>{_END})(?:(?:{_DASH}| {_DASH} )(?P<high>{_END}))?(?:(?<=\))\d)?"
_CELL = re.compile(rf"(?<!\S)(?:{_RANGE}|{_DASH})(?!\S)")
_RAISED_MARKS = re.compile("[⁰¹²³⁴⁵⁶⁷⁸⁹*]")
_FOOTNOTE_ON_A_DASH = re.compile(rf"{_DASH}\d?")
# The widest that the Bank has printed, in April 2022, spans 5 points.
_WIDEST_RANGE = 15


class Range(NamedTuple):
    low: float
    high: float


def label_and_cells(line: str) -> tuple[str, list[str]]:
    """Of a printed line: its words, and the figures that follow them."""
    text = re.sub(r"\s", " ", _RAISED_MARKS.sub("", line))
    cells: list[str] = []
    for cell in reversed(list(_CELL.finditer(text))):
        if text[cell.end() :].strip():
            break
        cells.insert(0, cell[0])
        text = text[: cell.start()]
    return text.strip(), cells


def read_range(cell: object, dash_is_minus: bool = False) -> Range | None:
    """None for a missing figure. Growth is printed with a decimal, so a dash and one digit is a footnote on none."""
    if isinstance(cell, int | float):
        return Range(float(cell), float(cell))
    text = " ".join(_RAISED_MARKS.sub("", str(cell)).split())
    text = re.sub(rf"(?<=[\d)]) ?({_DASH}) ?", r"\1", text)
    printed = re.fullmatch(_RANGE, text)
    if not text or (_FOOTNOTE_ON_A_DASH.fullmatch(text) and not (printed and dash_is_minus)):
        return None
    if printed is None:
        raise InputError(f"{text!r} is neither a figure nor a range")
    low, high = _value(printed["low"]), _value(printed["high"] or printed["low"])
    if high - low > _WIDEST_RANGE and re.fullmatch(r"\d\d+", printed["high"]):
        high = _value(printed["high"][:-1])
    if not 0 <= high - low <= _WIDEST_RANGE:
        raise InputError(f"{text!r} is not a range such as 4,5–5,5")
    return Range(low, high)


def _value(printed: str) -> float:
    """No figure has a second decimal, so any digit after the first is a footnote."""
    whole, _, decimals = re.sub(r"[^\d.]", "", printed.replace(",", ".")).partition(".")
    size = float(f"{whole}.{decimals[:1] or 0}")
    return -size if re.search(_DASH, printed) else size
