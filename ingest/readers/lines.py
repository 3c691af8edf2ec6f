"""Tables with one series to a row or column, found by its labels."""

import re

from ingest.catalogue.spec import Entry, Table
from ingest.document import Sheet, is_footnote
from ingest.errors import InputError
from ingest.periods import frequency_of, parse_part
from ingest.readers.axis import Axis, find_axis
from ingest.readers.cells import Observation, View, header_period, is_blank, is_figure, matches, missing_label, scale_to
from ingest.text import normalise

# Subtotals among the quarters, and the numbering of columns.
_NOT_A_PERIOD = re.compile(r"год|(?:[12]|ii?) полугодие.*|9 месяцев.*|\d(\.0)?")
SINCE_JANUARY = re.compile(r"\bянварь(?: - ?)?(?:февраль|март|апрель|май|июнь|июль|август|[а-я]+брь)\b.*")


def read_lines(sheet: Sheet, table: Table) -> list[Observation] | None:
    """None where the sheet has no periods of the table's frequency."""
    view = View(sheet, by_column=table.layout == "down")
    axis = find_axis(view, table)
    if axis is None:
        return None
    observations = []
    for entry in table.entries:
        line = _labelled_line(view, axis, table, entry) if entry.labels else _only_line(view, axis)
        if line is None:
            if entry.optional:
                continue
            raise missing_label(sheet, entry.labels, entry.series)
        _refuse_undated_values(view, axis, line, entry.series.frequency)
        scale = scale_to(entry.series, f"{sheet.head} {table.unit}", sheet)
        for position, period in axis.periods.items():
            if period.year >= table.since and position not in axis.superseded:
                observations += view.observe(entry.series, period, line, position, scale)
    return observations


def _labelled_line(view: View, axis: Axis, table: Table, entry: Entry) -> int | None:
    """Follow the path of labels. Each is looked for only inside the section of the one before."""
    # A title above the periods may begin with a row's label.
    start, end = 0 if view.by_column else axis.line, len(view.lines)
    for depth, label in enumerate(entry.labels):
        cells = ((line, at) for line in range(start, end) for at in range(axis.start) if line != axis.line)
        found = next(((line, at) for line, at in cells if matches(label, view.lines[line][at])), None)
        if found is None:
            return None
        start, at = found
        if depth < len(table.headings):
            ends = (
                line
                for line in range(start + 1, end)
                if any(matches(table.headings[depth], cell) for cell in view.lines[line][: axis.start])
            )
        else:
            ends = (line for line in range(start + 1, end) if not is_blank(view.lines[line][at]))
        end = next(ends, end)
    return start


def _only_line(view: View, axis: Axis) -> int:
    """The table ends at the first footnote or blank line after its numbers. Anything below is someone's scratch."""
    lines = []
    for number in range(axis.line + 1, len(view.lines)):
        line = view.lines[number]
        if any(is_figure(line[position]) for position in axis.periods):
            lines.append(number)
        elif lines and (all(map(is_blank, line)) or any(map(is_footnote, line))):
            break
    if len(lines) != 1:
        raise InputError(f"{view.sheet.place()}: expected one line of numbers below the periods, found {len(lines)}")
    return lines[0]


def _refuse_undated_values(view: View, axis: Axis, line: int, frequency: str) -> None:
    """A number under a header that cannot be read would otherwise be dropped without a word."""
    for position, header in enumerate(view.lines[axis.line]):
        if position in axis.periods or position < axis.start - 1 or not is_figure(view.lines[line][position]):
            continue
        beside = view.lines[axis.line + 1][position]
        in_parts = parse_part(view.lines[axis.line + 1][axis.start]) and not is_blank(beside)
        named = header_period(header) and not parse_part(beside) and not is_figure(beside) and not is_blank(beside)
        if named and not in_parts:
            continue  # a year over several named columns
        if in_parts and (named or is_blank(header)) and _is_total(beside):
            continue
        if in_parts and (named or is_blank(header)):
            raise InputError(f"{view.place(axis.line + 1, position)}: {beside!r} is not a period of this table")
        if is_blank(header) or is_footnote(header) or _is_total(header):
            continue
        if _is_subtotal(header, frequency):
            continue
        raise InputError(f"{view.place(axis.line, position)}: {str(header).strip()!r} is not a period of this table")


def _is_total(header: object) -> bool:
    text = normalise(str(header))
    return bool(_NOT_A_PERIOD.fullmatch(text) or SINCE_JANUARY.fullmatch(text))


def _is_subtotal(header: object, frequency: str) -> bool:
    """A year, quarter or month in a table that has all three in turn."""
    if part := parse_part(header):
        return part.frequency != frequency
    period = header_period(header)
    return period is not None and frequency_of(period) not in (frequency, "D")
