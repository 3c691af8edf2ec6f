"""The Bank of Russia's medium-term forecast, from its PDF, the Commentary's PDF or workbook, or their text."""

import datetime as dt
import re
from collections.abc import Iterator, Mapping
from itertools import pairwise, takewhile
from pathlib import PurePosixPath
from typing import NamedTuple

import pandas as pd

from ingest.catalogue.bank_forecast import BASELINE_ROWS, PAYMENTS_ROWS, PAYMENTS_TITLE, REQUIRED_ROWS, SOURCE
from ingest.document import Document, Sheet, cell_name
from ingest.errors import InputError, OutOfScopeError
from ingest.pdf import page_texts
from ingest.periods import last_day, parse_period
from ingest.readers.bank_actuals import Actual, check_actuals
from ingest.readers.cells import is_blank
from ingest.readers.outside_forecasts import Forecast
from ingest.readers.printed_ranges import label_and_cells, read_range
from ingest.readers.supplement import Held
from ingest.remarks import remark
from ingest.text import decode, normalise
from rusmacro.common.rounds import last_round

# The Commentary has the table on its second page.
_MOST_PAGES = 4
_MEETING = re.compile(r"по ключевой ставке (\d\d? [а-я]+ \d{4})")
_YEAR = re.compile(r"(?<![\d,.])(20\d\d)(?:\.0|\d)?(?![\d,.])")
_HEADER_WORDS = re.compile(r"факт|оценка|прогноз|базовый|показатель|год|г\.|[\W\d]")
_OPENS_A_ROW = re.compile(r"[-–—(А-Я\d]|ипотечные")
_FORECAST_NAME = re.compile(r"forecast_(\d{6})\b")
_COMMENTARY_NAME = re.compile(r"comm\w+_(\d{8})\b")


class _Printed(NamedTuple):
    number: int
    text: str
    label: str
    figures: list[str]


class _Line(NamedTuple):
    label: str
    cells: dict[str, object]
    """By their places in the sheet, left to right."""
    text: str
    """The whole of it, normalised."""
    sheet: str
    place: str


class _Table(NamedTuple):
    heading: list[_Line]
    body: list[_Line]
    """From its first row to the end of its page or sheet."""


def read_bank_forecast(document: Document, held: Held) -> pd.DataFrame | None:
    """None for any other file. The column of actuals is checked against what is `held`, and not stored."""
    lines = _lines_of(document)
    tables = list(_tables(lines))
    if not tables:
        return None
    baselines = [table for table in tables if _is_the_baseline(table)]
    if not baselines:
        raise OutOfScopeError("one of the Bank of Russia's scenarios other than its baseline")
    # With several tables in a file, nothing says whose balance of payments it has.
    payments = _payments(lines) if len(tables) == 1 else {}
    forecasts = [forecast for table in baselines for forecast in _forecasts(table, payments, document, held)]
    rows = pd.DataFrame(forecasts, columns=Forecast._fields)
    keys = ["made_on", "series_id", "period"]
    rows = rows.drop_duplicates([*keys, "low", "high"])
    for twice in rows[rows.duplicated(keys)].itertuples():
        raise InputError(f"{twice.sheet}, {twice.cell}: another table has a different {twice.series_id} for that day")
    return rows


def _tables(lines: list[_Line]) -> Iterator[_Table]:
    """A table opens with inflation, under a column of actuals. A chart's data have no such column."""
    starts = [at for at, line in enumerate(lines) if _opens_the_table(line)]
    for start_before, start in pairwise([0, *starts]):
        sheet = lines[start].sheet
        heading = [line for line in lines[start_before:start] if line.sheet == sheet]
        if any(re.search("факт|оценка", line.text) for line in heading):
            yield _Table(heading, [line for line in lines[start:] if line.sheet == sheet])


def _payments(lines: list[_Line]) -> dict[str, _Line]:
    for at, title in enumerate(lines):
        if re.search(PAYMENTS_TITLE, title.text):
            return _rows([line for line in lines[at + 1 :] if line.sheet == title.sheet], PAYMENTS_ROWS)
    return {}


def _forecasts(table: _Table, payments: dict[str, _Line], document: Document, held: Held) -> list[Forecast]:
    first_row = table.body[0]
    actual_year, *years = _years(table.heading, first_row)
    made_on = _meeting_day(document, table.heading)
    if made_on.year != actual_year + 1:
        raise InputError(f"{first_row.place}: the actuals are for {actual_year}, in a forecast of {made_on}")
    baseline = _rows(table.body, BASELINE_ROWS)
    if missing := [indicator for indicator in REQUIRED_ROWS if indicator not in baseline]:
        raise InputError(f"{first_row.place}: the table has no row for {missing[0]}; the layout has changed")
    for line in _up_to_its_end(table.body):
        if len(line.cells) > len(years) and line not in baseline.values():
            remark(f"{line.place}: the row '{line.label}' is not known, and is left out")

    actuals, forecasts = [], []
    for indicator, line in (baseline | payments).items():
        for year, place, figure in _figures(line, [actual_year, *years]):
            try:
                printed = read_range(figure, dash_is_minus=indicator in payments or year != actual_year)
            except InputError as error:
                raise InputError(f"{line.place}, {year}: {error}") from None
            if printed and year == actual_year:
                actuals.append(Actual(indicator, year, *printed, line.place))
            elif printed:
                who_and_when = SOURCE.publisher, pd.Timestamp(made_on)
                period = pd.Timestamp(year=year, month=1, day=1)
                forecasts.append(Forecast(*who_and_when, indicator, period, "Y", *printed, line.sheet, place))
    check_actuals(actuals, held)
    return forecasts


def day_in_name(name: str) -> dt.date | None:
    """Of the meeting. A Commentary is named by its own day, some two weeks after a scheduled round."""
    name = PurePosixPath(name.lower()).name
    try:
        if named := _FORECAST_NAME.search(name):
            return dt.datetime.strptime(named[1], "%y%m%d").date()
        if named := _COMMENTARY_NAME.search(name):
            return last_round(dt.datetime.strptime(named[1], "%d%m%Y").date())
    except ValueError:
        pass
    return None


def _lines_of(document: Document) -> list[_Line]:
    if document.kind == "pdf":
        pages = _pages_of_pdf(document)
    elif document.kind == "csv":
        text = decode(document.content)
        pages = text.split("\f") if "декабрю" in text else []
    else:
        sheets = [
            sheet
            for sheet in document.sheets
            if "декабрь к декабрю" in sheet.head or re.search(PAYMENTS_TITLE, sheet.head)
        ]
        return [line for sheet in sheets for line in _sheet_lines(sheet)]
    return [line for number, page in enumerate(pages, 1) for line in _printed_lines(page, f"page {number}")]


def _pages_of_pdf(document: Document) -> list[str]:
    """A PDF that cannot be opened is a problem only if it is named as the Bank names its forecasts."""
    try:
        return page_texts(document.content, _MOST_PAGES)
    except InputError:
        if day_in_name(document.name):
            raise
        return []


def _printed_lines(page: str, page_name: str) -> Iterator[_Line]:
    """A label may run over several lines, with its figures beside any of them or on a line of their own."""
    for row in _table_rows(page):
        number, figures = next(((it.number, it.figures) for it in row if it.figures), (row[0].number, []))
        cells: dict[str, object] = {f"line {number}, figure {at}": figure for at, figure in enumerate(figures, 1)}
        label, text = " ".join(it.label for it in row), " ".join(it.text for it in row)
        yield _Line(_plain(label), cells, normalise(text), page_name, f"{page_name}, line {number}")


def _table_rows(page: str) -> list[list[_Printed]]:
    rows: list[list[_Printed]] = []
    for number, text in enumerate(page.splitlines(), 1):
        line = _Printed(number, text, *label_and_cells(re.sub('[;"]', " ", text)))
        above = rows[-1] if rows else []
        has_figures_twice = bool(line.figures) and any(it.figures for it in above)
        is_years = _YEAR.match(text.strip()) is not None
        if above and not (_OPENS_A_ROW.match(line.label) or has_figures_twice or is_years):
            rows[-1].append(line)
        else:
            rows.append([line])
    return rows


def _sheet_lines(sheet: Sheet) -> Iterator[_Line]:
    for number, row in enumerate(sheet.rows):
        filled = {cell_name(number, column): cell for column, cell in enumerate(row) if not is_blank(cell)}
        words = {place: cell for place, cell in filled.items() if re.search("[а-яa-z]", str(cell).lower())}
        cells = {place: cell for place, cell in filled.items() if place not in words}
        text = normalise(" ".join(map(str, filled.values())))
        yield _Line(_plain(" ".join(map(str, words.values()))), cells, text, sheet.name, sheet.place(number))


def _plain(label: str) -> str:
    return normalise(label).lstrip("- ")


def _opens_the_table(line: _Line) -> bool:
    return len(line.cells) > 1 and re.match(BASELINE_ROWS["cpi_dec_dec"], line.label) is not None


def _is_the_baseline(table: _Table) -> bool:
    scenarios = [line.text for line in table.heading if "в рамках" in line.text and "сценари" in line.text]
    return not scenarios or "базов" in scenarios[-1]


def _years(heading: list[_Line], first_row: _Line) -> list[int]:
    """The year of actuals is printed a little higher than the others, and so on a line of its own."""
    header = [line.text for line in heading if not _HEADER_WORDS.sub("", line.text)]
    years = sorted({int(year) for text in header for year in _YEAR.findall(text)})
    if len(years) < 2 or years != list(range(years[0], years[-1] + 1)):
        raise InputError(f"{first_row.place}: no run of years heads the table; the layout has changed")
    return years


def _meeting_day(document: Document, heading: list[_Line]) -> dt.date:
    stated = _MEETING.search(" ".join(line.text for line in heading))
    period = parse_period(stated[1]) if stated else None
    day = last_day(period) if period else day_in_name(document.name)
    if day is None:
        raise InputError("it states no day of the meeting; keep the Bank's name for it, such as forecast_250425.pdf")
    if day > dt.date.today():
        raise InputError(f"the day of its meeting, {day}, is in the future")
    return day


def _up_to_its_end(lines: list[_Line]) -> Iterator[_Line]:
    """The balance of payments, which follows, has exports and imports of its own."""
    return takewhile(lambda line: not re.search(f"^источник|{PAYMENTS_TITLE}", line.text), lines)


def _rows(lines: list[_Line], labels: Mapping[str, str]) -> dict[str, _Line]:
    """By indicator."""
    rows: dict[str, _Line] = {}
    labelled = {}
    for line in _up_to_its_end(lines):
        indicator = next((name for name, label in labels.items() if re.match(label, line.label)), None)
        if indicator:
            labelled[indicator] = line.place
        if indicator and line.cells:
            rows.setdefault(indicator, line)
    for indicator in sorted(labelled.keys() - rows.keys()):
        remark(f"{labelled[indicator]}: no figures were found beside the label of {indicator}, which is left out")
    return rows


def _figures(line: _Line, years: list[int]) -> list[tuple[int, str, object]]:
    """Each with its year and its place. Only the actual may be left blank."""
    cells = list(line.cells.items())
    if len(cells) not in (len(years), len(years) - 1):
        raise InputError(f"{line.place}: {len(cells)} figures stand under {len(years)} years; the layout has changed")
    # An actual is never a range, so a row that opens with one has left the actual blank.
    opens_with_a_range = re.search(r"[\d)] ?[-–—] ?[(\d]", str(cells[0][1]))
    if len(cells) < len(years) and not opens_with_a_range:
        raise InputError(f"{line.place}: one of the years {years[0]}–{years[-1]} has no figure")
    return [(year, place, figure) for year, (place, figure) in zip(years[-len(cells) :], cells, strict=True)]
