"""What a sheet's own cells say that it is: a table or a list of titles, and if a table, of which variant."""

import re
from itertools import groupby

from ingest.catalogue.spec import Table
from ingest.catalogue.variants import Variant
from ingest.document import Sheet, is_footnote
from ingest.periods import parse_part
from ingest.readers.cells import header_period, is_blank, is_figure
from ingest.text import normalise

# A list of contents has up to two numbers side by side, such as a table's years, or its page and the next one's number.
_FIGURES_IN_A_ROW = 3
# A table of one or two columns shows itself by its length, and by labels that are too short to be titles.
_ROWS_OF_A_NARROW_TABLE, _LONGEST_LABEL = 6, 20


def has_figures(sheet: Sheet) -> bool:
    """A sheet of contents, a cover or a release calendar has none, though it may number its lines."""
    narrow_rows = 0
    for row in sheet.rows:
        cells = [cell for cell in row if cell != "" and not is_blank(cell)]
        figures = max((len(list(run)) for is_run, run in groupby(cells[1:], is_figure) if is_run), default=0)
        if figures and all(len(str(cell)) <= _LONGEST_LABEL for cell in cells):
            narrow_rows += 1
        if figures >= _FIGURES_IN_A_ROW or narrow_rows >= _ROWS_OF_A_NARROW_TABLE or any(map(parse_part, cells)):
            return True
    return False


def might_hold(sheet: Sheet, table: Table) -> bool:
    """A sheet that only quotes the table's title does not."""
    if not sheet.has_numbers:
        return False
    # A form has its date in a sentence.
    return table.layout == "form" or has_figures(sheet) or any(header_period(it) for row in sheet.rows for it in row)


def heading_cells(sheet: Sheet) -> list[str]:
    """All that stands above the first figure, but for footnotes."""
    texts, is_dated = [sheet.caption], False
    for row in sheet.rows:
        # A number above the periods is only the table's own.
        is_dated = is_dated or any(header_period(cell) or parse_part(cell) for cell in row)
        if is_dated and any(is_figure(cell) and not header_period(cell) for cell in row):
            break
        texts += [cell for cell in row if isinstance(cell, str) and not is_footnote(cell)]
    return [normalise(text) for text in texts if text.strip()]


def variant_of(sheet: Sheet, table: Table) -> Variant | None:
    """The look-alike of the table that the sheet says it is."""
    heading = " ".join(heading_cells(sheet)) if table.unless else ""
    return next((variant for variant in table.unless if re.search(variant.words, heading)), None)
