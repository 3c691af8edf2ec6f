"""The short table of the workbook's opening sheet."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import xlsxwriter

from reports.pages.charts import ORANGE, RIVAL_COLOURS
from reports.queries.annual import Annual

SOFT, RULE = "#5b6675", "#dde2e8"
# In characters.
_LABEL_WIDTH, FIGURE_WIDTH = 36, 14


class Place(NamedTuple):
    sheet: Any
    row: int
    """The first that is free, from 0."""


def write_short_table(book: xlsxwriter.Workbook, place: Place, annual: Annual) -> None:
    """Each main figure over its band, and over the Bank's range or, where it gives none, the analysts' median."""
    sheet, top = place
    language = annual.results.language
    say = language.say
    heading = book.add_format({"bold": True, "bottom": 1, "align": "right"})
    ruled = {"top": 1, "top_color": RULE}
    number = {**ruled, "num_format": "0.0"}
    styles = {"actual": number, "estimate": {**number, "italic": True}, "forecast": {**number, "bold": True}}
    figures = {kind: book.add_format(style) for kind, style in styles.items()}
    ours = annual.rows.set_index(["indicator", "year"])["value"]

    def write_under(row: int, label: str, texts: Sequence[str], colour: str) -> None:
        small = {"font_color": colour, "font_size": 9}
        sheet.write_string(row, 0, label, book.add_format({**small, "indent": 1}))
        sheet.write_row(row, 1, texts, book.add_format({**small, "align": "right"}))

    sheet.write_row(top, 0, ["", *map(str, annual.years)], heading)
    row = top + 1
    for line in annual.in_short:
        sheet.write_string(row, 0, say(line.title), book.add_format(ruled))
        for column, (year, cell) in enumerate(zip(annual.years, line.cells, strict=True), start=1):
            sheet.write(row, column, ours.get((line.indicator, year)), figures[cell.kind])
        under = [(say("80% interval"), [cell.interval for cell in line.cells], SOFT)]
        if line.models:
            under.append((say("The model, without the view"), list(line.models), ORANGE))
        for rival in line.rivals:
            made = f"{say(rival.name)}, {language.period(rival.made_on, 'M')}"
            under.append((made, rival.texts, RIVAL_COLOURS[rival.name]))
        row += 1
        for label, texts, colour in under:
            if any(texts):
                write_under(row, label, texts, colour)
                row += 1
    key = say(
        "Per cent, unless a unit is given. Plain figures are published, those in italics are our estimates, "
        "and those in bold are forecasts, over their 80% intervals."
    )
    wrapped = book.add_format({"font_color": SOFT, "font_size": 9, "text_wrap": True, "valign": "top"})
    sheet.merge_range(row + 1, 0, row + 3, len(annual.years), key, wrapped)
    sheet.set_column(0, 0, _LABEL_WIDTH)
    sheet.set_column(1, len(annual.years), FIGURE_WIDTH)
