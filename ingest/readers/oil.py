"""Brent as FRED exports it, and Urals from the Economy Ministry's monthly notices."""

import re
from collections import defaultdict

import numpy as np
import pandas as pd

from ingest.catalogue.markets import BRENT, URALS
from ingest.document import Document, Sheet, cell_name, parse_page
from ingest.errors import InputError
from ingest.periods import is_month_over, parse_period
from ingest.readers.cells import Observation, View, is_blank, matches
from ingest.readers.own_periods import parse_periods
from ingest.text import decode, normalise

# The EIA's prices and the IMF's, at each of their frequencies, with any suffix that an export adds.
_FRED_BRENT = "([dwma]coilbrenteu|poilbreusd[mqa])(_.*)?"
# The only suffix that leaves dollars as they are is the date of a vintage.
_IN_DOLLARS = r"[a-z]+(_\d{8})?"
_MONTHLY_CODES = "(mcoilbrenteu|poilbreusdm).*"
_WHAT_TO_EXPORT = "export DCOILBRENTEU or MCOILBRENTEU in dollars per barrel, daily or monthly"
_READABLE = ("daily", "monthly")
_HEADER_ROWS = 30
# A month whose first price is later than this has lost its beginning.
_LATEST_FIRST_DAY = 5
# In days, from the Thursday before Easter to the Tuesday after.
_LONGEST_WEEKEND = 5
URALS_MONTH = r"юралс.* за ([а-я]+ \d{4})"
_URALS_PRICE = re.compile(r"(\d+[.,]\d+) долл(?:\.|аров|ара)? сша за баррель")


def read_fred_brent(document: Document) -> list[Observation] | None:
    """Daily prices give the mean of each whole month's trading days, which is how the EIA makes its own."""
    for sheet in document.sheets:
        for number, row in enumerate(sheet.rows[:_HEADER_ROWS]):
            if row and matches("observation_date|date", row[0]) and any(matches(_FRED_BRENT, cell) for cell in row):
                return _monthly_means(sheet, number, _column_of_dollars(sheet, number))
    return None


def _column_of_dollars(sheet: Sheet, header: int) -> int:
    """Of several, one of daily or monthly prices goes first."""
    codes = {at: str(cell).strip() for at, cell in enumerate(sheet.rows[header]) if matches(_FRED_BRENT, cell)}
    in_dollars = [column for column, code in codes.items() if matches(_IN_DOLLARS, code)]
    if not in_dollars:
        column = min(codes)
        cause = f"{codes[column]} is a transformation of Brent, and not its price"
        raise InputError(f"{sheet.place(header, column)}: {cause}; {_WHAT_TO_EXPORT}")
    readable = (column for column in in_dollars if _spacing_in(sheet, header, column) in _READABLE)
    return next(readable, in_dollars[0])


def _spacing_in(sheet: Sheet, header: int, column: int) -> str:
    """Of the rows that have a price. The others belong to a series beside it."""
    dates = _dates_by_row(sheet, header)
    priced = [date for row, date in dates.items() if str(sheet.rows[row][column]).strip() not in ("", ".")]
    return _spacing(priced, code=str(sheet.rows[header][column]).strip())


def _dates_by_row(sheet: Sheet, header: int) -> dict[int, pd.Period]:
    rows = [row for row in range(header + 1, len(sheet.rows)) if not is_blank(sheet.rows[row][0])]
    dates = dict(zip(rows, parse_periods([sheet.rows[row][0] for row in rows], are_dates=True), strict=True))
    for row, date in dates.items():
        if date is None:
            raise InputError(f"{sheet.place(row)}: {sheet.rows[row][0]!r} is not a date such as 2024-01-31")
    return dates


def _spacing(dates: list[pd.Period], code: str) -> str:
    """FRED keeps a series' code when it averages it to another frequency, so only the dates can tell."""
    days = sorted({date.asfreq("D", "start") for date in dates})
    if len(days) < 2:
        return "monthly" if matches(_MONTHLY_CODES, code) else "too few to show their frequency"
    if all(day.day == 1 for day in days) or all(day.day == day.days_in_month for day in days):
        months_apart = np.diff([day.asfreq("M").ordinal for day in days])
        if (months_apart % 12 == 0).all():
            return "annual"
        return "quarterly or half-yearly" if (months_apart % 3 == 0).all() else "monthly"
    days_apart = np.diff([day.ordinal for day in days])
    return "daily" if days_apart.min() <= _LONGEST_WEEKEND else "a week or more apart"


def _monthly_means(sheet: Sheet, header: int, column: int) -> list[Observation]:
    dates, code = _dates_by_row(sheet, header), str(sheet.rows[header][column]).strip()
    spacing = _spacing_in(sheet, header, column)
    if spacing not in _READABLE:
        raise InputError(f"{sheet.place(header, column)}: the prices of {code} are {spacing}; {_WHAT_TO_EXPORT}")
    days: dict[pd.Period, dict[int, pd.Period]] = defaultdict(dict)
    for row, date in dates.items():
        days[date.asfreq("M")][row] = date.asfreq("D", "start")
    is_monthly = spacing == "monthly"
    view, observations = View(sheet), []
    for month, rows in days.items():
        is_whole = min(rows.values()).day <= _LATEST_FIRST_DAY and (
            month < max(days) or is_month_over(max(rows.values()))
        )
        quoted = (view.number(row, column) for row in rows if str(sheet.rows[row][column]).strip() != ".")
        prices = [price for price in quoted if price]
        if prices and (is_monthly or is_whole):
            cells = ":".join(dict.fromkeys(cell_name(row, column) for row in (min(rows), max(rows))))
            observations.append(Observation(BRENT, month, sum(prices) / len(prices), sheet.name, cells))
    return observations


def read_urals_notice(document: Document) -> list[Observation] | None:
    """None for other pages, the list of notices and those that quote tonnes among them."""
    if document.kind != "html":
        return None
    page = parse_page(decode(document.content))
    titles = (normalise(node.text_content()) for node in page.xpath("//h1 | //title | //h2"))
    named = next((found for title in titles if (found := re.search(URALS_MONTH, title))), None)
    if named is None or (month := parse_period(named[1])) is None:
        return None
    price = _URALS_PRICE.search(normalise(" ".join(page.itertext())))
    return [Observation(URALS, month, float(price[1].replace(",", ".")), "", "text")] if price else None
