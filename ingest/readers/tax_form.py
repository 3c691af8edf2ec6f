"""Form 1-NM as the tax service publishes it: territories down, and lines of the form across, since January."""

import re
from collections.abc import Mapping

import pandas as pd

from ingest.catalogue import filled
from ingest.catalogue.regional import TAXES_BY_CODE, TAXES_TO_DATE
from ingest.catalogue.spec import Series
from ingest.document import Document, Sheet
from ingest.errors import InputError
from ingest.periods import parse_period
from ingest.readers.axis import Axis
from ingest.readers.cells import Observation, View, matches, scale_to
from ingest.readers.regions import region_rows
from ingest.remarks import remark
from ingest.text import normalise

_HEADER_ROWS = 30
_RECEIPTS = "поступление налогов по территориям"
_REGIONAL_REVENUE = "1000.3"
ARCHIVE_DATE = r"1nm_?01(\d\d)(?:20)?(\d\d)"


def read_tax_form(document: Document) -> list[Observation] | None:
    """None for the package's other workbooks, such as the one of taxes assessed, which has no split by budget."""
    headers = [(sheet, *found) for sheet in document.sheets if not sheet.is_hidden and (found := _codes(sheet))]
    if not any(_REGIONAL_REVENUE in columns for _, _, columns in headers):
        if document.sheets and _RECEIPTS in normalise(document.name):
            raise InputError(f"no column is headed by the code {_REGIONAL_REVENUE}; the layout has changed")
        return None
    month = _last_month(document, headers[0][0])
    period, by_code = (month.asfreq("Y"), TAXES_BY_CODE) if month.month == 12 else (month, TAXES_TO_DATE)
    wanted = _codes_to_read(by_code, {code for _, _, columns in headers for code in columns})
    observations = []
    for sheet, header, columns in headers:
        if wanted.isdisjoint(columns):
            continue
        view = View(sheet)
        rows = dict(reversed(list(region_rows(view, Axis(header, dict.fromkeys(columns.values(), period))))))
        for code in wanted & columns.keys():
            scale = scale_to(by_code[code], f"{sheet.head} тыс. руб.", sheet)
            for region, row in rows.items():
                observations += view.observe(filled(by_code[code], region=region), period, row, columns[code], scale)
    return sorted(observations, key=lambda found: found.series.id)


def _codes_to_read(by_code: Mapping[str, Series], present: set[str]) -> set[str]:
    """One for each series. A line of the form that is there, but not for the budget that is wanted, is told of."""
    chosen: dict[str, str] = {}
    for code, series in by_code.items():
        if code in present:
            chosen.setdefault(series.id, code)
    for code, series in by_code.items():
        line = code.partition(".")[0]
        others = sorted(other for other in present if other.startswith(line))
        if others and series.id not in chosen:
            remark(f"line {line} has only the columns {', '.join(others)}, and none that is read; it is left out")
    return set(chosen.values())


def _codes(sheet: Sheet) -> tuple[int, dict[str, int]] | None:
    """The row of codes, which has the letter А over the territories, and each code's column."""
    for number, row in enumerate(sheet.rows[:_HEADER_ROWS]):
        if row and matches("[аa]", row[0]):
            texts = {at: str(cell).strip().replace(",", ".") for at, cell in enumerate(row)}
            # A total is its line's first column, which may be left unnumbered.
            texts = {at: re.sub(r"\.[01]$", "", text) for at, text in texts.items()}
            if columns := {text: at for at, text in texts.items() if re.fullmatch(r"\d{4}(\.\d)?", text)}:
                return number, columns
    return None


def _last_month(document: Document, sheet: Sheet) -> pd.Period:
    """A report at 1 September covers January to August."""
    if stated := re.search(r"\bна (01\.\d\d\.\d{4}|0?1 [а-я]+ \d{4})", sheet.head):
        day = parse_period(stated[1])
    else:
        named = re.search(ARCHIVE_DATE, document.name.lower())
        day = parse_period(f"20{named[2]}-{named[1]}-01") if named else None
    if day is None:
        raise InputError("it states no date such as 'на 01.01.2026'; load it in its archive, whose name has the date")
    return (day - 1).asfreq("M")
