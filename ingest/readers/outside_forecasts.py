"""Other forecasters' figures: the columns forecaster, made_on, series and period, with value, or low and high."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import pandas as pd

from ingest.document import Sheet, cell_name
from ingest.errors import InputError
from ingest.periods import frequency_of
from ingest.readers.supplement import (
    COLUMNS,
    HEADER_ROWS,
    Known,
    SupplementTable,
    column_names,
    table_under,
    whole_periods,
)

_REQUIRED = ("forecaster", "made_on", "series", "period")
_COLUMNS = {
    **COLUMNS,
    **{name: name for name in (*_REQUIRED, "low", "high")},
    **{"автор": "forecaster", "дата прогноза": "made_on", "от": "low", "до": "high"},
}
_KEYS = ["forecaster", "made_on", "series_id", "period", "frequency"]


class Forecast(NamedTuple):
    forecaster: str
    made_on: pd.Timestamp
    series_id: str
    period: pd.Timestamp
    frequency: str
    low: float
    high: float
    sheet: str
    cell: str


def find_forecasts(sheet: Sheet) -> SupplementTable | None:
    for number, row in enumerate(sheet.rows[:HEADER_ROWS]):
        names = set(column_names(row, _COLUMNS))
        if names & {"forecaster", "made_on"} and len(names & set(_REQUIRED)) > 2:
            ends = ("low", "high") if names & {"low", "high"} else ("value",)
            return table_under(sheet, number, _COLUMNS, (*_REQUIRED, *ends))
    return None


def read_forecasts(tables: list[SupplementTable], known: Known) -> pd.DataFrame:
    rows = [forecast for table in tables for forecast in _forecasts(table, known)]
    forecasts = pd.DataFrame(rows, columns=Forecast._fields).drop_duplicates([*_KEYS, "low", "high"])
    for twice in forecasts[forecasts.duplicated(_KEYS)].itertuples():
        raise InputError(
            f"cell {twice.cell}: {twice.forecaster} already has another forecast of {twice.series_id} there"
        )
    return forecasts


def _forecasts(table: SupplementTable, known: Known) -> Iterator[Forecast]:
    columns = [name for name in ("value", "low", "high") if name in table.columns]
    decimal = table.decimal_mark(*columns)
    rows_by_series = defaultdict(list)
    for row in table.rows:
        rows_by_series[table.series_id(row)].append(row)
    for series_id, rows in rows_by_series.items():
        # An id that is not a series is an indicator of the outlook, which is by years.
        frequency = series.frequency if (series := known(series_id)) else "Y"
        periods = whole_periods([table.period(row, "period") for row in rows], frequency)
        for row, period in zip(rows, periods, strict=True):
            given = {name: value for name in columns if (value := table.number(row, name, decimal)) is not None}
            if not given:
                continue
            low, high = (given.get(end, given.get("value")) for end in ("low", "high"))
            if low is None or high is None or low > high:
                raise table.error(row, "low", "a range needs both ends, the lower first")
            if not (forecaster := table.text(row, "forecaster")):
                raise table.error(row, "forecaster", "the forecaster is not named")
            made_on = pd.Timestamp(table.past_day(row, "made_on"))
            cell = cell_name(row, table.columns["low" if "low" in given else "value"])
            yield Forecast(
                forecaster,
                made_on,
                series_id,
                period.start_time,
                frequency_of(period),
                low,
                high,
                table.sheet.name,
                cell,
            )
