"""A table's columns as the workbook shows them: titles first, in the report's language, and ids last."""

from collections.abc import Callable
from typing import NamedTuple

import pandas as pd

from reports.pages.model_page import CONDITIONING_NAMES
from reports.queries.results import Results

_IDS = ("indicator", "series_id", "model", "conditioning", "span", "region", "source", "supplied_series")
_IDS_WITH_NO_TITLE = ("name", "symbol", "message_id", "published_by")
# Columns of words, which a translated workbook translates. Ids stay as the warehouse has them.
_WORDS = ["rusmacro", "Forecast report", "figure", "forecaster", "kind", "unit", "meaning", "title", "publisher"]
_WORDS += ["subject", "message", "reason", "note", "level", "topic", "rival", "Verdict", "Outcome", "shock", "check"]
_WORDS += ["kind of test", "days scored"]
_SPANS = {"all": "All days", "before_2019": "Made before 2019", "from_2019": "Made from 2019"}
HEADINGS = {
    "lower_50": "50% interval, lower end",
    "upper_50": "50% interval, upper end",
    "lower_80": "80% interval, lower end",
    "upper_80": "80% interval, upper end",
    "lower_95": "95% interval, lower end",
    "upper_95": "95% interval, upper end",
    "n": "Forecasts scored",
    "n_intervals": "Intervals scored",
    "relative_rmse": "RMSE over drift's",
    "rmse_first_published": "RMSE on the first published outcome",
    "dm_p_value": "Diebold–Mariano against drift, p",
    "bias_p_value": "No bias, p",
    "mz_p_value": "Mincer–Zarnowitz, p",
    "coverage_80": "Inside the 80% band, %",
    "interval_score_80": "Interval score, 80%",
    "years_ahead": "Years ahead",
    "first_year": "First year",
    "last_year": "Last year",
    "title_en": "Title in English",
    "title_ru": "Title in Russian",
    "lag_days": "Days until release",
    "last_period": "Last period",
    "next_due": "Next release",
    "supplied_by": "Supplied by the file",
}
"""For the columns whose names are not plain words."""


class Column(NamedTuple):
    heading: str
    cells: pd.Series
    is_hidden: bool = False


def shown_columns(table: pd.DataFrame, results: Results, is_by_series: bool = False) -> list[Column]:
    """With `is_by_series`, the columns after the first are named by the ids of series.

    Programs read a column by its name. So one that takes a title is repeated under that name, hidden, at the end.
    """
    say = results.language.say
    shown, ids, hidden = [], [], []
    for place, (name, cells) in enumerate(_with_titles(table, results).items()):
        if is_by_series and place > 0:
            heading = f"{results.title(name)}, {say(results.series.at[name, 'unit'])}"
            shown.append(Column(heading, cells))
            hidden.append(Column(name, cells, is_hidden=True))
        elif name in (*_IDS, *_IDS_WITH_NO_TITLE):
            ids.append(Column(say(name), cells))
        elif name in HEADINGS and say(name) == name:
            shown.append(Column(say(HEADINGS[name]), cells))
            hidden.append(Column(name, cells, is_hidden=True))
        else:
            shown.append(Column(say(name), _mapped(cells, say) if name in _WORDS else cells))
    return shown + ids + hidden


def _with_titles(table: pd.DataFrame, results: Results) -> pd.DataFrame:
    """A column of titles beside each column of ids that has none."""
    regions = results.table("regions").set_index("region")[f"title_{results.language.code}"]
    titles: dict[str, tuple[str, Callable[[str], str]]] = {
        "model": ("model name", results.model_title),
        "conditioning": ("kind of test", lambda name: CONDITIONING_NAMES.get(name, name)),
        "span": ("days scored", lambda name: _SPANS.get(name, name)),
        "region": ("region name", lambda name: regions.get(name, name)),
    }
    if not {"title", "title_en", "figure"} & set(table.columns):
        titles["series_id"] = ("title", results.title)
    table = table.copy()
    for name, (heading, title_of) in titles.items():
        if name in table:
            table.insert(table.columns.get_loc(name), heading, _mapped(table[name], title_of))
    return table


def _mapped(cells: pd.Series, change: Callable[[str], str]) -> pd.Series:
    """Each different text is changed once."""
    changed = {cell: change(cell) if isinstance(cell, str) else cell for cell in cells.dropna().unique()}
    return cells.map(changed) if changed else cells
