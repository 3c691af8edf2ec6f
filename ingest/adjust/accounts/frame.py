"""The inputs of the completion, as arrays on whole years of quarters."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd


@dataclass(frozen=True)
class Frame:
    series: Mapping[str, pd.Series]
    first_year: int
    last: pd.Period
    """The last quarter to complete. Later ones of its year are filled too, and then dropped."""

    @cached_property
    def quarters(self) -> pd.PeriodIndex:
        return pd.period_range(f"{self.first_year}Q1", f"{self.last.year}Q4", freq="Q")

    def __getitem__(self, series_id: str) -> np.ndarray:
        """A quarterly series, or the mean of a monthly one over whole quarters. NaN where it is not held."""
        is_monthly = series_id in self.series and self.series[series_id].index.freqstr[0] == "M"
        if is_monthly:
            months = self._placed(series_id, 3 * self.quarters[0].ordinal, 3 * len(self.quarters))
            return np.asarray(months.reshape(-1, 3).mean(axis=1))
        return self._placed(series_id, self.quarters[0].ordinal, len(self.quarters))

    def annual(self, series_id: str) -> np.ndarray:
        return self._placed(series_id, self.first_year - 1970, len(self.quarters) // 4)

    def as_series(self, values: np.ndarray) -> pd.Series:
        count = self.last.ordinal - self.quarters[0].ordinal + 1
        return pd.Series(values[:count], self.quarters[:count])

    def _placed(self, series_id: str, first: int, count: int) -> np.ndarray:
        values = np.full(count, np.nan)
        if series_id in self.series:
            at = self.series[series_id].index.asi8 - first
            inside = (at >= 0) & (at < count)
            values[at[inside]] = self.series[series_id].to_numpy()[inside]
        return values
