"""Read a view from a table, in any layout and format of an analyst's own data."""

import csv
import io
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import pandas as pd

from ingest.adjust.recipes import adjusted_series
from ingest.catalogue import published_series
from ingest.document import Document, Sheet
from ingest.errors import InputError
from ingest.periods import frequency_of, parse_period
from ingest.readers.cells import is_blank, is_figure, rescaled
from ingest.readers.formats import Month
from ingest.readers.own_layouts import Restated, find_layout
from ingest.readers.own_names import is_id
from ingest.readers.own_tables import TABLE_KINDS, found_by
from ingest.readers.supplement import (
    HEADER_ROWS,
    LOOSE_COLUMNS,
    PART_COLUMNS,
    SupplementTable,
    column_names,
    is_total,
    table_under,
    whole_periods,
)
from ingest.spoilt_cells import Spot, is_error_text
from ingest.text import normalise
from ingest.units import conversion_between
from model.outlook.naming import MOVERS
from model.view import Statement, View

_NOTES = {
    **dict.fromkeys(("why", "reason", "comment", "причина", "почему", "обоснование", "комментарий"), "why"),
    **dict.fromkeys(("author", "автор"), "author"),
    **dict.fromkeys(("by", "за счет", "за счет чего", "инструмент"), "by"),
}
_HEADINGS = LOOSE_COLUMNS | _NOTES
_IN_RUSSIAN = {
    "ввп": "gdp",
    "инфляция": "inflation",
    "безработица": "unemployment_rate",
    "ключевая ставка": "key_rate",
    "курс доллара": "exchange_rate",
    "цена нефти": "oil_price",
    "спрос": "demand",
    "предложение": "supply",
    "издержки": "costs",
}
_COLUMNS = ("series", "period", "value", "why", "author", "by")
"""In the order of a table that has no header."""
_CAPTION = re.compile(r"#\s*(title|description|название|описание)\s*:\s*(.*)", re.IGNORECASE)
_CAPTIONS = {"название": "title", "описание": "description"}
_NO_TABLE = """it holds no view. Write a table in one of these layouts, or a scenario in TOML:
  a row for each value       series,period,value    gdp,2026,0.8
  periods across             series,2026Q4,2027Q1   key_rate,14,13.5
  a column for each series   period,gdp,inflation   2026,0.8,5.5"""


class WrittenView(NamedTuple):
    view: View
    title: str = ""
    description: str = ""

    def as_csv(self) -> str:
        """Which `view_in` reads back."""
        text = io.StringIO()
        writer = csv.writer(text, lineterminator="\n")
        captions = {"title": self.title, "description": self.description}
        writer.writerows([f"# {name}: {words}"] for name, words in captions.items() if words)
        writer.writerow(_COLUMNS)
        for it in self.view:
            # Other delimiters are quoted too, so that no reason can outvote the comma.
            notes = ['"' + note.replace('"', '""') + '"' if note else "" for note in (it.why, it.author, it.by)]
            series = it.series if it.series.isidentifier() else '"' + it.series.replace('"', '""') + '"'
            text.write(",".join([series, str(it.period), repr(it.value), *notes]) + "\n")
        return text.getvalue()


def view_in(document: Document) -> WrittenView:
    """From every sheet that is not hidden. Raises InputError."""
    if document.kind not in TABLE_KINDS:
        raise InputError(f"it is a file of the kind {document.kind}; give a view as CSV, xlsx, xls or ods")
    sheets = {sheet.name: sheet for sheet in document.sheets if not sheet.is_hidden}
    tables = found_by(lambda sheet: None if sheet.is_hidden else _table_on(sheet, document.name), document)
    return _written([(sheets[table.sheet.name], table) for table in tables])


@dataclass(frozen=True)
class _FrameSheet(Sheet):
    """Its places are the frame's own labels."""

    labels: tuple[object, ...] = ()

    def place(self, row: int | None = None, column: int = 0) -> str:
        if row is None:
            return "the table"
        return f"row {self.labels[row - 1]}" if row else "the header"


def view_in_frame(frame: pd.DataFrame | pd.Series) -> WrittenView:
    """Its index counts as a column, unless it only numbers the rows. Raises InputError."""
    table, labels = pd.DataFrame(frame), tuple(frame.index)
    if isinstance(table.columns, pd.RangeIndex) and table.index.nlevels == 1:
        table = table.rename(columns=dict(enumerate(_COLUMNS)))
    if table.index.nlevels > 1 or table.index.name is not None:
        table = table.reset_index(allow_duplicates=True)
    elif "series" not in (headings := column_names(list(table.columns), _HEADINGS)) and "period" not in headings:
        are_periods = all(parse_period(_cell(label)) for label in labels)
        table = table.reset_index(names="period" if are_periods else "series")
    rows = [[_cell(it) for it in row] for row in (table.columns, *table.itertuples(index=False))]
    sheet = _FrameSheet("", rows, labels=labels)
    found = _table_on(sheet, "value")
    return _written([(sheet, found)] if found else [])


def _cell(value: object) -> object:
    if isinstance(value, pd.Period | tuple | list):
        return str(value)
    return "" if pd.isna(value) else value


def _written(tables: list[tuple[Sheet, SupplementTable]]) -> WrittenView:
    if not tables:
        raise InputError(_NO_TABLE)
    view = tuple(statement for sheet, table in tables for statement in _statements(sheet, table))
    if not view:
        raise InputError("its table has no values")
    first_sheet, _ = tables[0]
    return WrittenView(view, **dict(_captions(first_sheet).values()))


def _captions(sheet: Sheet) -> dict[int, tuple[str, str]]:
    """Lines such as '# title: Tariffs rise', by row."""
    found = {}
    for number, row in enumerate(sheet.rows[:HEADER_ROWS]):
        line = f"{sheet.delimiter} ".join(str(cell) for cell in row if not is_blank(cell))
        if caption := _CAPTION.fullmatch(" ".join(line.split())):
            name = caption[1].lower()
            found[number] = _CAPTIONS.get(name, name), caption[2]
    return found


def _table_on(sheet: Sheet, file_name: str) -> SupplementTable | None:
    sheet = _without(sheet, rows=set(_captions(sheet)))
    return _with_a_header(sheet) or _with_no_header(sheet) or _across_or_down(sheet, file_name)


def _without(sheet: Sheet, rows: set[int], columns: frozenset[int] = frozenset()) -> Sheet:
    """They are left blank, so that every other cell keeps its place."""
    grid = [
        ["" if number in rows or at in columns else cell for at, cell in enumerate(row)]
        for number, row in enumerate(sheet.rows)
    ]
    return replace(sheet, rows=grid)


def _with_a_header(sheet: Sheet) -> SupplementTable | None:
    for number, row in enumerate(sheet.rows[:HEADER_ROWS]):
        found = column_names(row, _HEADINGS)
        has_periods = "period" in found or "year" in found
        if "series" in found and (has_periods or "value" in found) and not any(map(parse_period, row)):
            return table_under(sheet, number, _HEADINGS, ("series", "year" if "year" in found else "period", "value"))
    return None


def _with_no_header(sheet: Sheet) -> SupplementTable | None:
    """Rows such as 'gdp, 2026, 0.8'. A header with periods across begins in the same way."""
    filled = [at for at, column in enumerate(sheet.columns) if not all(map(is_blank, column))]
    left = filled[0] if filled else 0
    rows = [[*row[left:], "", ""][:3] for row in sheet.rows]
    first = next((number for number, (_, period, _) in enumerate(rows) if parse_period(period)), None)
    if first is None:
        return None
    name, _, value = rows[first]
    is_named = not (is_blank(name) or is_figure(name) or parse_period(name))
    has_values_below = any(is_figure(cell) and not parse_period(cell) for _, cell, _ in rows[first:])
    if not is_named or any(column_names([name, value], _HEADINGS)) or (has_values_below and not _is_plain(value)):
        return None
    titles = {number for number, row in enumerate(rows[:first]) if is_blank(row[1]) and is_blank(row[2])}
    width = max(len(sheet.columns), left + len(_COLUMNS))
    header: list[object] = [*[""] * left, *_COLUMNS]
    # The header goes last, so that each row keeps its number.
    lines = [*_without(sheet, titles).rows, header]
    grid = [line + [""] * (width - len(line)) for line in lines]
    return table_under(replace(sheet, rows=grid), -1, _HEADINGS, ())


def _is_plain(cell: object) -> bool:
    return is_figure(cell) and not parse_period(cell)


def _across_or_down(sheet: Sheet, file_name: str) -> Restated | None:
    in_rows, in_columns = _note_lines(sheet)
    table = find_layout(_without(sheet, set(in_rows.values()), frozenset(in_columns.values())), file_name)
    for name in table.ignored if table else ():
        raise InputError(f"{sheet.place()}: {name!r} has words and no number; reasons go under the heading why")
    return table


def _note_lines(sheet: Sheet) -> tuple[dict[str, int], dict[str, int]]:
    """The rows, and the columns, that hold reasons, authors and what moves, where periods run across or down."""
    in_rows: dict[str, int] = {}
    in_columns: dict[str, int] = {}
    for number, row in enumerate(sheet.rows):
        filled = [at for at, cell in enumerate(row) if not is_blank(cell)]
        is_header = any(column_names(row, LOOSE_COLUMNS)) or any(map(parse_period, row))
        for at, note in enumerate(column_names(row, _NOTES)):
            if note is None or note in in_rows or note in in_columns:
                continue
            if at == filled[0] and not is_header:
                in_rows[note] = number
            else:
                in_columns[note] = at
    return in_rows, in_columns


def _statements(sheet: Sheet, table: SupplementTable) -> Iterator[Statement]:
    _refuse_error_values(sheet)
    decimal = table.decimal_mark("value")
    rows = [row for row in table.rows if not is_total(table.cell(row, "series"))]
    values = {row: value for row in rows if (value := table.number(row, "value", decimal)) is not None}
    periods = _periods(table, list(values))
    lines = _note_lines(sheet) if isinstance(table, Restated) else None
    for row, value in values.items():
        spot = table.spot(row, "value")
        notes = _notes_beside(sheet, spot, *lines) if lines else _notes_in_row(table, row)
        notes = _with_by_found(notes)
        yield Statement(
            _series(table, row),
            periods[row],
            _in_its_unit(table, row, periods[row], value),
            by=_as_a_name(notes.get("by", "")),
            why=notes.get("why", ""),
            author=notes.get("author", ""),
            place=sheet.place(*spot),
        )


def _refuse_error_values(sheet: Sheet) -> None:
    """A table of data may go without a value, but a view would then say something else."""
    typed = {(number, at): cell for number, row in enumerate(sheet.rows) for at, cell in enumerate(row)}
    errors = sheet.spoilt.errors | {spot: cell for spot, cell in typed.items() if is_error_text(cell)}
    for spot, error in errors.items():
        raise InputError(f"{sheet.place(*spot)}: it holds the error {error}; mend the cell or clear it")


def _series(table: SupplementTable, row: int) -> str:
    name, _ = table.name_and_unit(row)
    if not name:
        raise table.error(row, "series", "a value with no name for its series")
    return _as_a_name(name)


def _with_by_found(notes: dict[str, str]) -> dict[str, str]:
    """A cell that says only "by = key_rate", or only what moves, is that in whichever column it stands."""
    for column, text in notes.items():
        mover = _as_a_name(re.sub(r"^by\s*=\s*", "", text.strip()))
        is_meant = mover in MOVERS and (column == "by" or "=" in text or "_" in text)
        if is_meant and (column == "by" or not notes.get("by")):
            return notes | {column: ""} | {"by": mover}
    return notes


def _as_a_name(text: str) -> str:
    """'Key rate' and 'Ключевая ставка' are key_rate. What is no name stays legible, for the message that refuses it."""
    joined = text.lower().replace(" ", "_")
    return _IN_RUSSIAN.get(normalise(text), joined if is_id(joined) else text.lower())


def _in_its_unit(table: SupplementTable, row: int, period: pd.Period, value: float) -> float:
    """An annual indicator or a scenario's input has one unit only, whatever stands beside it."""
    _, unit = table.name_and_unit(row)
    series_id = _series(table, row)
    series = published_series(series_id) or adjusted_series(series_id)
    if not unit or series is None or frequency_of(period) == "Y":
        return value
    if (scale := conversion_between(unit, series.unit)) is None:
        raise table.error(row, "unit", f"{series.id} is held in {series.unit!r}, but this is in {unit!r}")
    return rescaled(value, scale)


def _periods(table: SupplementTable, rows: list[int]) -> dict[int, pd.Period]:
    """By row. A spreadsheet turns 2026-07 into a date, which stands for its month unless quarters or years follow."""
    periods = {row: table.period(row, "period") for row in rows}
    dated = defaultdict(list)
    for row, period in periods.items():
        if isinstance(table.cell(row, "period"), Month):
            periods[row] = period.asfreq("M")
        elif frequency_of(period) == "D":
            dated[_series(table, row)].append(row)
    for own_rows in dated.values():
        days = [periods[row] for row in own_rows]
        whole = whole_periods(days, None)
        has_gaps = max(whole).ordinal - min(whole).ordinal >= len(whole)
        periods |= zip(own_rows, [whole_periods([day], "M")[0] for day in days] if has_gaps else whole, strict=True)
    for row, period in periods.items():
        if frequency_of(period) == "D":
            raise table.error(row, "period", f"{period} is a day; write 2026, 2026Q3 or 2026-07")
    return periods


def _notes_in_row(table: SupplementTable, row: int) -> dict[str, str]:
    following = table.columns["value"] + 1
    holds_figures = following in [table.columns.get(name) for name in ("period", "year", *PART_COLUMNS)]
    typed = ",".join(map(str, table.sheet.rows[row][following - 1 : following + 1]))
    if table.sheet.delimiter == "," and not holds_figures and re.fullmatch(r"[-+−]?\d+,\d+%?\s*", typed):
        raise table.error(row, "value", f"{typed} may be one number or two cells; write it with a decimal point")
    return {note: table.text(row, note) for note in _NOTES.values()}


def _notes_beside(sheet: Sheet, spot: Spot, in_rows: dict[str, int], in_columns: dict[str, int]) -> dict[str, str]:
    row, column = spot
    cells = {note: sheet.rows[at][column] for note, at in in_rows.items()}
    cells |= {note: sheet.rows[row][at] for note, at in in_columns.items()}
    notes = {note: " ".join(str(cell).split()) for note, cell in cells.items()}
    if sheet.delimiter == "," and (digits := next(filter(str.isdigit, notes.values()), None)):
        cause = f"{digits} stands where words belong; write a number with a decimal point, not a comma"
        raise InputError(f"{sheet.place(row, column)}: {cause}")
    return notes
