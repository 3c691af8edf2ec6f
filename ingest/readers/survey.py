"""The survey of analysts: surveys across, and under each statistic a row for each year that is forecast."""

import re
from collections.abc import Iterator

import pandas as pd

from ingest.catalogue.spec import Table
from ingest.catalogue.survey import DISCONTINUED, FORECASTER, HIGH, INDICATOR_TITLES, LOW, MEDIAN, SOURCE
from ingest.document import Document, Sheet, cell_name
from ingest.errors import InputError
from ingest.periods import parse_period
from ingest.readers.axis import Axis, find_axis
from ingest.readers.cells import Observation, View, is_blank, matches, missing_label
from ingest.readers.outside_forecasts import Forecast
from ingest.remarks import remark


def read_survey(sheet: Sheet, table: Table) -> list[Observation] | None:
    """The first entry takes the forecasts of each survey's own year, and the next those of the year after."""
    view, series, labels = View(sheet), table.entries[0].series, table.entries[0].labels
    if (axis := find_axis(view, table)) is None:
        return None
    rows = _rows_by_year(sheet, axis, labels[0])
    if not rows:
        raise missing_label(sheet, labels, series)
    observations = []
    for year, row in rows.items():
        for column, survey in axis.periods.items():
            if 0 <= (ahead := year - survey.year) < len(table.entries):
                observations += view.observe(table.entries[ahead].series, survey, row, column, scale=1)
    return observations


def read_survey_forecasts(document: Document) -> pd.DataFrame:
    """Every year of every indicator that the outlook has, as rows of `outside_forecasts`."""
    forecasts: list[tuple[object, ...]] = []
    for indicator, title in INDICATOR_TITLES.items():
        for sheet in document.sheets:
            if re.search(title, sheet.head) and (axis := find_axis(View(sheet), SOURCE.tables[0])):
                forecasts += _forecasts_of(indicator, sheet, axis)
    table = pd.DataFrame(forecasts, columns=[*Forecast._fields, "median", "range_cells"])
    for indicator in sorted(INDICATOR_TITLES.keys() - {*table["series_id"], *DISCONTINUED}):
        remark(f"no sheet of the survey was found for {indicator}")
    return table.drop_duplicates(["made_on", "series_id", "period"])


def _forecasts_of(indicator: str, sheet: Sheet, axis: Axis) -> Iterator[tuple[object, ...]]:
    view = View(sheet)
    medians, lows, highs = (_rows_by_year(sheet, axis, statistic) for statistic in (MEDIAN, LOW, HIGH))
    if not (medians and lows and highs):
        remark(f"{sheet.place()}: the median of {indicator}, or its 10th or 90th percentile, was not found")
    for year, row in medians.items():
        range_rows = [rows[year] for rows in (lows, highs) if year in rows]
        for column, survey in axis.periods.items():
            if (median := view.number(row, column)) is None:
                continue
            ends = [end for at in range_rows if (end := view.number(at, column)) is not None]
            low, high = ends if len(ends) == 2 else (median, median)
            if not round(low, 6) <= round(median, 6) <= round(high, 6):
                raise InputError(f"{sheet.place(row, column)}: the median {median:g} is outside {low:g} to {high:g}")
            range_cells = " ".join(cell_name(at, column) for at in range_rows) if len(ends) == 2 else None
            period, cell = pd.Timestamp(year=year, month=1, day=1), cell_name(row, column)
            forecast = Forecast(FORECASTER, survey.start_time, indicator, period, "Y", low, high, sheet.name, cell)
            yield *forecast, median, range_cells


def _rows_by_year(sheet: Sheet, axis: Axis, statistic: str) -> dict[int, int]:
    """The rows of one statistic's block, by the year that each forecasts."""
    labels = ((row, column) for row in range(len(sheet.rows)) for column in range(axis.start))
    start = next(((row, column) for row, column in labels if matches(statistic, sheet.rows[row][column])), None)
    if start is None:
        return {}
    first_row, column = start
    rows = {}
    for row in range(first_row, len(sheet.rows)):
        if row > first_row and not is_blank(sheet.rows[row][column]):
            break
        for target in filter(None, map(parse_period, sheet.rows[row][column : axis.start])):
            rows[target.year] = row
    return rows
