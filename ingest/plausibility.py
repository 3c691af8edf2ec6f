"""Whether new values of a series could be true, judged by how far the series has ever moved."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from ingest.catalogue.spec import Series
from ingest.periods import PERIODS_A_YEAR

# The 1990s would excuse any jump.
HISTORY_FROM = 2000
# A move may be this many times the largest on record, in logs.
BEYOND_THE_RECORD = 2.0
# Whatever its record, a series may move by these factors. The key rate doubled in a day in February 2022.
ALWAYS_POSSIBLE_LEVEL, ALWAYS_POSSIBLE_RATE, ALWAYS_POSSIBLE_UNKNOWN = 1.5, 3.0, 10.0
YEARS_FOR_A_RECORD = 3
# The lockdown and the first sanctions broke every record. Some kinds of deposit grew fortyfold in March 2022.
TURMOIL = (("2020-03", "2020-06"), ("2022-02", "2022-06"))
POSSIBLE_IN_TURMOIL = 50.0
# A new method or price base can move a held value far.
POSSIBLE_REVISION = 2.0
# An index of growth stays near 100, and is revised by a few points at most.
LARGEST_REVISION_OF_GROWTH = {"% of the month before": 1.05, "% of a year before": 1.15}


class Jump(NamedTuple):
    period: pd.Period
    value: float
    other_period: pd.Period
    other_value: float

    def __str__(self) -> str:
        ratio = self.value / self.other_value
        if self.period == self.other_period:
            return f"{self.value:g} for {self.period} is {ratio:.3g} times the {self.other_value:g} that is held"
        return f"{self.value:g} for {self.period} is {ratio:.3g} times the {self.other_value:g} for {self.other_period}"


def find_jump(series: Series, offered: pd.Series, held: pd.Series) -> Jump | None:
    """The first offered value that is out of all proportion to the held one for its period, or to its neighbours."""
    recent = held[held.index.year >= HISTORY_FROM]
    history = recent if len(recent) else held
    if not (history > 0).all():
        return _beyond_any_size(offered, history)
    offered = offered[offered != 0]
    if offered.empty:
        return None
    year = PERIODS_A_YEAR.get(series.frequency, 365)
    # A total since January starts again each year, so only the same month can be compared.
    distances = (year,) if series.id.endswith("_ytd") else (1, year)
    limits = _Limits(series, history, year)
    of_growth = LARGEST_REVISION_OF_GROWTH.get(series.unit)
    revision_limit = np.log(of_growth) if of_growth else max(limits.over(distances[0]), np.log(POSSIBLE_REVISION))
    revisions = np.log((offered / history).dropna().abs()).abs()
    for period in revisions.index[revisions > revision_limit]:
        return Jump(period, offered[period], period, history[period])
    whole = offered.combine_first(held)
    for period, other in _neighbours(offered.index, held.index, whole.index, distances):
        limit = limits.over(abs(period.ordinal - other.ordinal))
        if any(first <= str(period.asfreq("M")) <= last for first, last in TURMOIL):
            limit = max(limit, np.log(POSSIBLE_IN_TURMOIL))
        if abs(np.log(abs(whole[period] / whole[other]))) > limit:
            return Jump(period, whole[period], other, whole[other])
    return None


def _neighbours(
    offered: pd.PeriodIndex, held: pd.PeriodIndex, every: pd.PeriodIndex, distances: tuple[int, ...]
) -> Iterator[tuple[pd.Period, pd.Period]]:
    """Each new period, with the one before it and with the one a year before."""
    for period in offered[(offered > held[0]) & (offered.year > HISTORY_FROM) & ~offered.isin(held)]:
        if distances[0] == 1:
            yield period, every[every.get_loc(period) - 1]
        if period - distances[-1] in every:
            yield period, period - distances[-1]
    if distances[0] == 1 and offered[0] < held[0] and held[0] - 1 in offered and held[0].year > HISTORY_FROM:
        yield held[0] - 1, held[0]


class _Limits:
    def __init__(self, series: Series, history: pd.Series, year: int) -> None:
        self._logs = np.log(history).reindex(pd.period_range(history.index[0], history.index[-1]))
        self._year = year
        self._known: dict[int, float] = {}
        is_rate = series.unit in ("%", "% a year")
        self._least = ALWAYS_POSSIBLE_RATE if is_rate else ALWAYS_POSSIBLE_LEVEL

    def over(self, distance: int) -> float:
        """The largest believable move over so many periods, in logs."""
        if distance not in self._known:
            moves = self._logs.diff(distance).abs().dropna()
            has_record = len(self._logs) - distance >= YEARS_FOR_A_RECORD * self._year and len(moves)
            least = np.log(self._least if has_record else ALWAYS_POSSIBLE_UNKNOWN)
            self._known[distance] = max(least, BEYOND_THE_RECORD * moves.max()) if len(moves) else least
        return self._known[distance]


def _beyond_any_size(offered: pd.Series, history: pd.Series) -> Jump | None:
    """A balance passes through zero, so it has no ratios, only a size that it has never been near."""
    largest, record = offered.abs().idxmax(), history.abs().idxmax()
    if history[record] and abs(offered[largest]) > ALWAYS_POSSIBLE_UNKNOWN * abs(history[record]):
        return Jump(largest, offered[largest], record, history[record])
    return None
