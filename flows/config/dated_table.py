"""A table of a TOML scenario that names calendar periods, as the statements of a view."""

import math
from typing import Any, Literal

import pandas as pd

from flows.errors import nearest
from ingest.numbers import decimal_mark, parse_number
from ingest.periods import frequency_of, parse_period
from model.view import Statement

Kind = Literal["percent", "points", "level"]
KINDS: tuple[Kind, ...] = ("percent", "points", "level")
_NOTES = ("by", "why", "author")
_KEYS = (*KINDS, *_NOTES, "from", "quarters")
_MOST_QUARTERS = 16
"""The outlook covers this year and three more."""


def is_dated(table: object) -> bool:
    return isinstance(table, dict) and ("from" in table or any(isinstance(table.get(kind), dict) for kind in KINDS))


def dated_statements(series: str, table: dict[str, Any]) -> list[Statement]:
    """Raises ValueError."""
    if "first_quarter" in table:
        raise ValueError("first_quarter counts from the origin, and cannot go with calendar periods")
    for key in table.keys() - set(_KEYS):
        raise ValueError(f"no key {key!r}{nearest(key, _KEYS)}")
    kind = kind_in(table)
    for note in _NOTES:
        if not isinstance(table.get(note, ""), str):
            raise ValueError(f"{note} must be a text in quotes")
    by, why, author = (" ".join(table.get(note, "").split()) for note in _NOTES)
    stated, held = (_by_period(table, kind), {}) if isinstance(table[kind], dict) else _from_a_quarter(table, kind)
    return [
        Statement(series, period, value, kind, by, why, author, place=f"[{series}]", may_lapse=period in held)
        for period, value in (stated | held).items()
    ]


def kind_in(table: dict[str, Any]) -> Kind:
    if len(kinds := [kind for kind in KINDS if kind in table]) != 1:
        raise ValueError("give exactly one of percent, points and level")
    return kinds[0]


def sizes_in(given: object, kind: Kind, otherwise: str = "a list with one for each quarter") -> list[float]:
    listed = given if isinstance(given, list) else [given]
    sizes: list[Any] = [parse_number(it, decimal_mark([it], False)) if isinstance(it, str) else it for it in listed]
    if not sizes or not all(type(it) in (int, float) and math.isfinite(it) for it in sizes):
        raise ValueError(f"{kind} must be a number, or {otherwise}")
    if kind == "percent" and min(sizes) <= -100:
        raise ValueError("percent must be above -100")
    return [float(it) for it in sizes]


def _by_period(table: dict[str, Any], kind: Kind) -> dict[pd.Period, float]:
    for key in table.keys() & {"from", "quarters"}:
        raise ValueError(f"{kind} names its own periods, so leave out {key}")
    sizes = sizes_in(list(table[kind].values()), kind, "one for each period, as { 2026Q4 = 14, 2027Q1 = 13.5 }")
    values: dict[pd.Period, float] = {}
    for label, size in zip(table[kind], sizes, strict=True):
        period = parse_period(label)
        if period is None or frequency_of(period) == "D":
            raise ValueError(f"{label!r} is not a year, a quarter or a month; write 2026, 2026Q3 or 2026-07")
        if values.setdefault(period, size) != size:
            raise ValueError(f"{period} has two values")
    return values


def _from_a_quarter(table: dict[str, Any], kind: Kind) -> tuple[dict[pd.Period, float], dict[pd.Period, float]]:
    """The values that are stated, and the last one as it holds for as far as any outlook may reach."""
    first = parse_period(table["from"])
    if first is None or frequency_of(first) != "Q":
        raise ValueError(f'from must be a quarter, such as "2027Q1"; give years or months as {kind} = {{ 2027 = 4 }}')
    sizes = sizes_in(table[kind], kind)
    count = table.get("quarters", len(sizes))
    if type(count) is not int or not len(sizes) <= count <= _MOST_QUARTERS:
        raise ValueError(f"quarters must be a whole number up to {_MOST_QUARTERS}, with no more values than quarters")
    stated = {first + step: sizes[min(step, len(sizes) - 1)] for step in range(count)}
    end = count if "quarters" in table else _MOST_QUARTERS
    return stated, {first + step: sizes[-1] for step in range(count, end)}
