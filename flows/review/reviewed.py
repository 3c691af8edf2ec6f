"""The run under review, beside the last report."""

import datetime as dt
from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from ingest.adjust.dataset import Dataset
from ingest.periods import PERIODS_A_YEAR, frequency_of
from rusmacro.common.messages import Message
from warehouse import observations, runs
from warehouse.connect import Connection


@dataclass(frozen=True)
class Reviewed:
    connection: Connection
    run_id: str
    data: Dataset
    last: str | None
    """The id of the report to compare with."""
    as_of: dt.date | None = None

    def query(self, sql: str) -> pd.DataFrame:
        """`$run` is this run's id, and `$last` the last report's."""
        ids = {name: value for name, value in (("run", self.run_id), ("last", self.last)) if f"${name}" in sql}
        return self.connection.execute(sql, ids).df()

    def title(self, series_id: str) -> Message:
        series = self.data.plan.series[series_id]
        return Message("titled", title=Message("named", en=series.title_en, ru=series.title_ru), series=series_id)

    def period(self, series_id: str, day: pd.Timestamp) -> pd.Period:
        return pd.Period(day, self.data.plan.series[series_id].frequency)

    def is_news(self, series_id: str, period: pd.Period) -> bool:
        """Whether a fault in this period is worth a flag, so that an old one is not raised in every report.

        It is for the newest period, and for any whose cells changed since the last report. A first report takes a year.
        """
        periods = self.data[series_id].index
        if self.last is None:
            return bool(period > periods[-1] - PERIODS_A_YEAR[frequency_of(periods)])
        changed = self._changed[self._changed["series_id"].isin(self.data.plan.ancestors(series_id))]
        return period == periods[-1] or changed["period"].between(period.start_time, period.end_time).any()

    @cached_property
    def moment(self) -> dt.datetime | None:
        """For a rerun of a past day, when that day's run ended."""
        return runs.last_on(self.connection, self.as_of)

    @cached_property
    def _changed(self) -> pd.DataFrame:
        finished = self.query("FROM runs WHERE run_id = $last")["finished_at"].iloc[0]
        before = observations.observed_values(self.connection, moment=finished)
        compared = observations.observed_values(self.connection).merge(before, how="left", indicator="found_in")
        return compared[compared["found_in"] == "left_only"]
