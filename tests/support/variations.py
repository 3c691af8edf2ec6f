"""The ways in which the publishers' real workbooks depart from a tidy one. None of them changes what it says."""

import datetime as dt
import re
from itertools import pairwise

from ingest.document import Document
from tests.support.files import QUARTERS, old_workbook, workbook
from tests.support.layouts import MONTHS

MARKS = ("1)", "2)3)", " 1)", "(2)", "*)", "*")


def sheets_of(content):
    sheets = Document("", content).sheets
    return {sheet.name: [[None if cell == "" else cell for cell in row] for row in sheet.rows] for sheet in sheets}


def varied(content, random, kept_names=()):
    """The workbook with about half of the variations, and their names."""
    sheets = sheets_of(content)
    chosen = [vary for vary in (*OF_A_WORKBOOK, *OF_A_SHEET) if random.random() < 0.5]
    for vary in chosen:
        if vary in OF_A_SHEET:
            sheets = {name: vary(rows, random) for name, rows in sheets.items()}
        else:
            sheets = vary(sheets, random)
    order = random.sample(list(sheets), len(sheets))
    new_names = random.sample(["1", "2", "5", "Лист1", "Данные ", *map(str, range(10, 10 + len(order)))], len(order))
    renamed = {
        old if old.startswith(kept_names) else new: sheets[old] for old, new in zip(order, new_names, strict=True)
    }
    save = random.choice([workbook, old_workbook])
    merged = {name: _spans_of_years(rows) for name, rows in renamed.items()}
    return save(renamed, merged), [vary.__name__ for vary in (*chosen, save)]


def _is_year(cell):
    return bool(re.fullmatch(r"20\d\d(\.0| ?г\.| год)?", str(cell)))


def _is_part(cell):
    return cell in MONTHS or cell in QUARTERS


def _year_row(rows):
    """The number of the row of years that has months or quarters under it, or beside the rows under it."""
    return next((at for at, row in enumerate(rows) if sum(map(_is_year, row)) > 1), None)


def _spans_of_years(rows):
    spans = []
    for number, row in enumerate(rows[:-1]):
        for at in (at for at, cell in enumerate(row) if str(cell).startswith("20")):
            if row[at + 1 : at + 4] == [None] * 3 and rows[number + 1][at : at + 4] == QUARTERS:
                spans.append((number, at, at + 3))
    return spans


def _starts_a_run(row):
    """Of a table with periods down, where it may be cut."""
    return isinstance(row[0], dt.date) or _is_year(row[0]) or bool(re.fullmatch(r"\w+ 20\d\d", str(row[0])))


def _halves(rows, random):
    """A table's title, and its earlier and its later years, each with the header. None for a sheet with no table."""
    if (top := _year_row(rows)) is not None:
        years = [at for at, cell in enumerate(rows[top]) if _is_year(cell)]
        cut = random.choice(years[1:])
        return rows[:top], [row[:cut] for row in rows[top:]], [row[: years[0]] + row[cut:] for row in rows[top:]]
    starts = [at for at, row in enumerate(rows) if _starts_a_run(row)]
    if len(starts) < 2:
        return None
    cut = random.choice(starts[1:])
    return rows[: starts[0]], rows[starts[0] : cut], rows[cut:]


def split_in_blocks(sheets, random):
    """The later years go on a sheet of their own, or under the earlier ones."""
    split = {}
    for name, rows in sheets.items():
        if not (halves := _halves(rows, random)):
            split[name] = rows
            continue
        title, earlier, later = halves
        if _year_row(rows) is not None and random.random() < 0.5:
            split[name] = [*title, *earlier, [], *random.choice([[], [["Продолжение"]], title]), *later]
        elif name == "Экономика всего":
            split[name] = rows
        else:
            split |= {name: title + earlier, f"{name} (2)": title + later}
    return split


def _title(rows):
    return " ".join(cell for row in rows[:3] for cell in row if isinstance(cell, str) and len(cell) > 15)


def contents(sheets, random):
    """With or without a heading, and with numbers, pages or years beside the titles."""
    heading = random.choice([[["Содержание:"]], [["Оглавление"]], []])
    beside = random.choice([[], [4], [1995, 2026]])
    lines = [[number, _title(rows), *beside] for number, rows in enumerate(sheets.values(), 1)]
    return sheets | {"contents": [*heading, *lines, [], ["Обновлено:", dt.date(2026, 4, 10)]]}


def extra_sheets(sheets, random):
    quoted = _title(random.choice(list(sheets.values())))
    calendar = [["Пункт ФПСР", "Показатель", "Срок публикации за 4 квартал 2025 г."], ["п. 1.2.2", quoted, 73]]
    return sheets | {"empty": [], "link": [["К содержанию"]], "calendar": calendar, "scratch": [[1.5, 2, 3, 4]] * 3}


def two_row_titles(rows, random):
    parted = []
    for row in rows:
        subject, bracket, measure = str(row[0] if row else "").partition(" (в ")
        parted += [[subject], [bracket + measure]] if bracket and not any(row[1:]) else [row]
    return parted


def years_over_each_part(rows, random):
    """Or over the second of them, as if centred."""
    rows, is_repeated = [list(row) for row in rows], random.random() < 0.5
    for row, below in pairwise(rows):
        years = [at for at, cell in enumerate(row[:-1]) if _is_year(cell) and any(map(_is_part, below[at : at + 1]))]
        for at in years if len(years) > 1 else ():
            if is_repeated:
                row[at + 1 : at + 4] = [row[at]] * len(row[at + 1 : at + 4])
            else:
                row[at], row[at + 1] = None, row[at]
    return rows


def footnotes(rows, random):
    def marked(cell):
        if _is_year(cell):
            year = str(cell).removesuffix(".0")
            # A raised mark may have no bracket.
            return random.choice([year + random.choice(MARKS), year + "2", int(year[:4] + "2")])
        if isinstance(cell, float):
            return f"{cell:.4f}".replace(".", ",") + random.choice(MARKS[:1] + MARKS[2:])
        return cell + random.choice(MARKS) if isinstance(cell, str) and cell[-1].isalpha() else cell

    notes = [
        ["1) Данные с исключением сезонного фактора, в % к итогу и за 2011 год приведены отдельно."],
        ["* Оценка."],
    ]
    return [*([marked(cell) if random.random() < 0.3 else cell for cell in row] for row in rows), [], *notes]


def spaces(rows, random):
    def spaced(text):
        return random.choice(["", "  "]) + text.replace(" ", random.choice([" ", "  ", "\n", "\xa0"]), 1) + " "

    return [[spaced(cell) if isinstance(cell, str) else cell for cell in row] for row in rows]


def margins(rows, random):
    return [[], [None, "К содержанию"], *([None, *row] for row in rows)]


OF_A_WORKBOOK = (split_in_blocks, contents, extra_sheets)
OF_A_SHEET = (two_row_titles, years_over_each_part, footnotes, spaces, margins)
