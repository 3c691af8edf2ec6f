"""What a model may see of the data."""

import copy
import datetime as dt
from collections.abc import Callable, Mapping, Sequence
from functools import wraps
from typing import Concatenate, ParamSpec, Protocol, Self, TypeVar

import numpy as np
import pandas as pd

from model.accounts import WITH_ESTIMATES
from rusmacro.common.messages import Message

SEASONS = {"Y": 1, "Q": 4, "M": 12}
Arguments = ParamSpec("Arguments")
Made = TypeVar("Made")


class Data(Protocol):
    """Series by id, each on a PeriodIndex and free of NaN."""

    def __getitem__(self, series_id: str, /) -> pd.Series: ...

    def __contains__(self, series_id: object, /) -> bool: ...

    def known_on(self, day: dt.date) -> Self:
        """Only what had been released by `day`, with every adjustment made from that alone."""

    def release_day(self, series_id: str, period: pd.Period) -> dt.date: ...


class ModelError(RuntimeError):
    """A model cannot give an answer on these data. The message says why."""


class MissingDataError(ModelError):
    """The warehouse lacks a model's inputs, which is no fault of the model."""

    def __init__(self, message: str = "", series_ids: Sequence[str] = ()) -> None:
        super().__init__(message)
        self.series_ids = tuple(series_ids)

    @classmethod
    def of(cls, series_ids: Sequence[str]) -> "MissingDataError":
        return cls(Message("missing_series", series=series_ids), series_ids)


def remembered(make: Callable[Concatenate[Data, Arguments], Made]) -> Callable[Concatenate[Data, Arguments], Made]:
    """For what several models make from the same day's data. A run makes it once in each worker."""

    @wraps(make)
    def made(data: Data, /, *arguments: Arguments.args, **options: Arguments.kwargs) -> Made:
        if not hasattr(data, "once"):
            return make(data, *arguments, **options)
        key = (make, *arguments, *options.items())
        return copy.copy(data.once(key, lambda own: make(own, *arguments, **options)))

    return made


def seasons_of(series: pd.Series | pd.DataFrame) -> int:
    return SEASONS[series.index.freqstr[0]]


def through(series: pd.Series, last: pd.Period) -> pd.Series:
    """As `series[:last]`, which is several times slower. `last` has the series' own frequency."""
    count = np.searchsorted(series.index.asi8, last.ordinal, side="right")
    return series.copy(deep=False) if count == len(series) else series.iloc[:count]


def since(series: pd.Series, first: pd.Period) -> pd.Series:
    """As `series[first:]`, likewise."""
    return series.iloc[np.searchsorted(series.index.asi8, first.ordinal) :]


def on_periods(series: pd.Series, first: pd.Period, count: int) -> np.ndarray:
    """Its values in so many periods from `first`, with NaN where it has none. `reindex` is several times slower."""
    values = np.full(count, np.nan)
    places = series.index.asi8 - first.ordinal
    is_inside = (places >= 0) & (places < count)
    values[places[is_inside]] = series.to_numpy()[is_inside]
    return values


def unbroken_tail(table: pd.Series | pd.DataFrame) -> pd.Series | pd.DataFrame:
    """The periods since the last gap."""
    gaps = np.flatnonzero(np.diff(table.index.asi8) != 1)
    return table.iloc[gaps[-1] + 1 :] if len(gaps) else table


def extended(data: Data, series_id: str) -> str:
    """The id of the estimate that carries a use of GDP on past its published end, where there is one."""
    longer = WITH_ESTIMATES.get(series_id)
    return longer if longer and longer in data else series_id


def completed(data: Data, series_id: str) -> pd.Series:
    """The published series, with estimates where the national accounts have gaps."""
    return data[extended(data, series_id)]


def gather(data: Data, inputs: Mapping[str, str], fewest: int) -> pd.DataFrame:
    """A column for each key of `inputs` from the series that it names, over the latest periods that all cover.

    A stretch after a gap that is too short gives way to the one before it.
    """
    return shared_periods(inputs_of(data, inputs), inputs, fewest)


def inputs_of(data: Data, inputs: Mapping[str, str]) -> dict[str, pd.Series]:
    if missing := [series_id for series_id in inputs.values() if extended(data, series_id) not in data]:
        raise MissingDataError.of(missing)
    return {name: completed(data, series_id) for name, series_id in inputs.items()}


def shared_periods(columns: Mapping[str, pd.Series], series_ids: Mapping[str, str], fewest: int) -> pd.DataFrame:
    """The latest unbroken stretch that all the columns cover, of those with at least the `fewest` periods."""
    shared = pd.DataFrame(columns).dropna()
    longest = 0
    while 0 < len(table := unbroken_tail(shared)) < fewest:
        longest = max(longest, len(table))
        shared = shared.iloc[: -len(table)]
    if table.empty:
        shortest = series_ids[min(columns, key=lambda name: len(columns[name]))]
        cause = Message("inputs_too_short", count=longest, fewest=fewest, series=shortest)
        raise MissingDataError(cause, [shortest])
    return table


def long_table(series: Mapping[str, pd.Series]) -> pd.DataFrame:
    parts = [
        pd.DataFrame({"series_id": name, "period": values.index.start_time, "value": values.to_numpy()})
        for name, values in series.items()
    ]
    return pd.concat(parts, ignore_index=True) if parts else pd.DataFrame(columns=["series_id", "period", "value"])


def require_origin(table: pd.DataFrame, origin: pd.Period) -> None:
    if origin not in table.index:
        raise ModelError(f"its inputs cover only {table.index[0]} to {table.index[-1]}")


def up_to(table: pd.DataFrame, origin: pd.Period) -> pd.DataFrame:
    require_origin(table, origin)
    return table[:origin]
