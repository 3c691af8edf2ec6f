"""Tables with years one way and months or quarters the other, in blocks that each have a title."""

from collections.abc import Callable
from itertools import zip_longest

from ingest.catalogue.spec import Entry, Table
from ingest.document import Sheet
from ingest.errors import InputError
from ingest.periods import FREQUENCY_NAMES, Part, frequency_of, parse_part, parse_year_to_date
from ingest.readers.cells import Observation, View, header_period, is_blank, matches, missing_label, scale_to

Key = Part | int
_HALVES = "(i|ii|1|2) полугодие|9 месяцев"
_PERIODS_OF_A_SURE_HEADER = 4


def read_calendar(sheet: Sheet, table: Table) -> list[Observation]:
    view = View(sheet)
    observations = []
    for entry in table.entries:
        title_row = _title_row(sheet, table, entry)
        if title_row is None:
            if entry.optional:
                continue
            raise missing_label(sheet, entry.labels, entry.series)
        part = _part_parser(table, entry.series.frequency)
        across, down = (_year, part) if table.layout == "years_across" else (part, _year)
        header, columns = _header(sheet, across, entry)
        title = " ".join(map(str, sheet.rows[title_row])) if entry.labels else sheet.head
        scale = scale_to(entry.series, title, sheet)
        for row, row_key in _block(sheet, max(title_row, header) + 1, min(columns), down, entry).items():
            for column, column_key in columns.items():
                year, month = (row_key, column_key) if isinstance(row_key, int) else (column_key, row_key)
                assert isinstance(year, int) and isinstance(month, Part)
                observations += view.observe(entry.series, month.of(year), row, column, scale)
    return observations


def _year(cell: object) -> int | None:
    period = header_period(cell)
    return int(period.year) if period is not None and frequency_of(period) == "Y" else None


def _part_parser(table: Table, frequency: str) -> Callable[[object], Part | None]:
    parse = parse_year_to_date if table.layout == "year_to_date" else parse_part
    return lambda cell: part if (part := parse(cell)) and part.frequency == frequency else None


def _title_row(sheet: Sheet, table: Table, entry: Entry) -> int | None:
    """Follow the path of titles. Each is looked for only up to the end of the section of the one before."""

    def find(pattern: str, start: int, end: int) -> int:
        return next((at for at in range(start, end) if any(matches(pattern, cell) for cell in sheet.rows[at])), end)

    row, end = -1, len(sheet.rows)
    for label, heading in zip_longest(entry.labels, table.headings[: len(entry.labels)]):
        if (row := find(label, row + 1, end)) == end:
            return None
        end = find(heading, row + 1, end) if heading else end
    return row


def _header(sheet: Sheet, parse: Callable[[object], Key | None], entry: Entry) -> tuple[int, dict[int, Key]]:
    """The first row with several periods, or in a table of a few years, the row with the most."""
    number, columns = 0, dict[int, Key]()
    for at, row in enumerate(sheet.rows):
        keys = {column: key for column, cell in enumerate(row) if (key := parse(cell))}
        if len(keys) > len(columns):
            number, columns = at, keys
        if len(columns) >= _PERIODS_OF_A_SURE_HEADER:
            break
    if not columns:
        frequency = FREQUENCY_NAMES[entry.series.frequency]
        raise InputError(f"{sheet.place()}: no header with the {frequency} periods of {entry.series.id}")
    if len(set(columns.values())) < len(columns):
        raise InputError(f"{sheet.place(number, min(columns))}: a period appears twice in this header")
    for at, cell in list(enumerate(sheet.rows[number]))[min(columns) : max(columns) + 2]:
        if at not in columns and not is_blank(cell) and not parse_part(cell):
            raise InputError(f"{sheet.place(number, at)}: {cell!r} is not a period of this table")
    return number, columns


def _block(sheet: Sheet, start: int, width: int, parse: Callable[[object], Key | None], entry: Entry) -> dict[int, Key]:
    """The rows from `start` to the next title or footnote."""
    rows: dict[int, Key] = {}
    for number in range(start, len(sheet.rows)):
        labels = [cell for cell in sheet.rows[number][:width] if not is_blank(cell)]
        if not labels:
            continue
        key = parse(labels[0])
        if key in rows.values():
            raise InputError(f"{sheet.place(number)}: {labels[0]!r} appears twice in the block of {entry.series.id}")
        if key:
            rows[number] = key
        elif _is_subtotal(labels[0]):
            continue
        elif any(isinstance(cell, int | float) for cell in sheet.rows[number][width:]):
            raise InputError(f"{sheet.place(number)}: {labels[0]!r} is not a period of this table")
        elif rows:
            break
    if not rows:
        raise InputError(f"{sheet.place(start)}: no periods below the title of {entry.series.id}")
    return rows


def _is_subtotal(label: object) -> bool:
    """A quarter, a half-year, the year or a span from January, among the months."""
    is_month = (part := parse_part(label)) is not None and part.frequency == "M"
    return not is_month and bool(part or parse_year_to_date(label) or matches(_HALVES, label))
