"""Brent as FRED exports it, and Urals from the Economy Ministry's monthly notices."""

import re
from collections import defaultdict

import pandas as pd

from ingest.catalogue.markets import BRENT, URALS
from ingest.document import Document, Sheet, cell_name, parse_page
from ingest.errors import InputError
from ingest.periods import is_month_over, parse_period
from ingest.readers.cells import Observation, View, is_blank, matches
from ingest.text import decode, normalise

# The EIA's daily and monthly prices, and the IMF's monthly one, with any suffix that an export adds.
_FRED_BRENT = "([dm]coilbrenteu|poilbreusdm)(_.*)?"
_HEADER_ROWS = 30
# A month whose first price is later than this has lost its beginning.
_LATEST_FIRST_DAY = 5
URALS_MONTH = r"юралс.* за ([а-я]+ \d{4})"
_URALS_PRICE = re.compile(r"(\d+[.,]\d+) долл(?:\.|аров|ара)? сша за баррель")


def read_fred_brent(document: Document) -> list[Observation] | None:
    """Daily prices give the mean of each whole month's trading days, which is how the EIA makes its own."""
    for sheet in document.sheets:
        for number, row in enumerate(sheet.rows[:_HEADER_ROWS]):
            if row and matches("observation_date|date", row[0]):
                for column in (at for at, cell in enumerate(row) if matches(_FRED_BRENT, cell)):
                    return _monthly_means(sheet, number + 1, column)
    return None


def _monthly_means(sheet: Sheet, first_row: int, column: int) -> list[Observation]:
    days: dict[pd.Period, dict[int, pd.Period]] = defaultdict(dict)
    for row in range(first_row, len(sheet.rows)):
        if is_blank(sheet.rows[row][0]):
            continue
        if (day := parse_period(sheet.rows[row][0])) is None:
            raise InputError(f"{sheet.place(row)}: {sheet.rows[row][0]!r} is not a date such as 2024-01-31")
        days[day.asfreq("M")][row] = day.asfreq("D", "start")
    is_monthly = all(len(rows) == 1 for rows in days.values())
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
