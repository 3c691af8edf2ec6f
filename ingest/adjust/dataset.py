"""Published series together with everything made from them, computed when first asked for."""

import datetime as dt
import hashlib
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import fields
from functools import partial
from operator import attrgetter
from typing import Any, TypeVar, cast

import numpy as np
import pandas as pd

from ingest.adjust.linking import Edition, is_level, linked
from ingest.adjust.plan import Plan, Step
from ingest.adjust.recipes import plan_adjustments
from ingest.adjust.splice import join
from ingest.catalogue.releases import last_released, release_day
from ingest.catalogue.spec import Series
from ingest.errors import TooShortError
from rusmacro.common.messages import stored_form
from rusmacro.common.statutes import SERIES_IDS, Statute, rates_of, shipped

Made = TypeVar("Made")
MOST_CUTS, MOST_SHARED = 200, 27_000
"""A backtest asks for about a thousand days, and all that is made for them would fill a worker's memory."""
_TAXES = {series_id: tax for tax, series_id in SERIES_IDS.items()}


class Dataset(Mapping[str, pd.Series]):
    """Series by id, each on a PeriodIndex and free of NaN."""

    def __init__(
        self,
        published: Mapping[str, pd.Series],
        plan: Plan,
        known_by: dt.date | None = None,
        statutes: Sequence[Statute] = (),
    ) -> None:
        self.plan, self.statutes = plan, tuple(statutes) or shipped()
        self.refusals: dict[str, str] = {}
        """Why a step could not be taken, by its first output."""
        self._published = published
        self._known_by = known_by
        self._made: dict[str, pd.Series | None] = {}
        self._digests: dict[str, bytes] = {}
        self._cuts: dict[dt.date, Dataset] = {}
        self._shared: dict[Hashable, Any] = {}
        """Among all its cuts. Most series are the same on many days, and so is all that is made from them."""
        self.remembered: dict[Hashable, Any] = {}
        """For the models' own tables."""

    @classmethod
    def from_tables(cls, series: pd.DataFrame, values: pd.DataFrame, statutes: Sequence[Statute] = ()) -> "Dataset":
        """From the published rows of the warehouse's `series`, and rows of series_id, period and value."""
        plan = plan_adjustments(series_from_table(series))
        return cls(split_by_series(values, plan.series), plan, statutes=statutes)

    def known_on(self, day: dt.date) -> "Dataset":
        """These figures as far as their release lags allow by `day`, with every adjustment made anew from them."""
        day = min(day, self._known_by or day)
        if day not in self._cuts:
            if len(self._cuts) >= MOST_CUTS:
                self._cuts.clear()
            if len(self._shared) >= MOST_SHARED:
                self._cuts.clear()
                self._shared.clear()
            self._cuts[day] = Dataset(self._published, self.plan, day, self.statutes)
            self._cuts[day]._shared = self._shared
        return self._cuts[day]

    def revised(self, changes: Mapping[str, pd.Series]) -> "Dataset":
        """With some published series replaced. What does not depend on them is not made again."""
        revised = Dataset({**self._published, **changes}, self.plan, self._known_by, self.statutes)
        changed = set(changes)
        revised._made = {
            name: made for name, made in self._made.items() if self.plan.ancestors(name).isdisjoint(changed)
        }
        return revised

    def fingerprint(self, names: Iterable[str]) -> str:
        """Of everything that these series are made from. It also changes when a missing one arrives."""
        digest = hashlib.sha256()
        for name in sorted(frozenset().union(*map(self.plan.ancestors, names))):
            if name not in self._digests:
                spec, series = self.plan.series.get(name), self._released(name)
                values = b"" if series is None else series.index.asi8.tobytes() + series.to_numpy(float).tobytes()
                self._digests[name] = hashlib.sha256(f"{name} {spec and spec.lag_days}".encode() + values).digest()
            digest.update(self._digests[name])
        return digest.hexdigest()

    def release_day(self, series_id: str, period: pd.Period) -> dt.date:
        return release_day(self.plan.series[series_id], period)

    def __getitem__(self, series_id: str) -> pd.Series:
        if series_id not in self._made:
            step = self.plan.steps.get(series_id)
            made = self._take(step) if step else {series_id: None}
            for name, series in made.items():
                # Where an id is both made and given, as in an analyst's table, the given values fill the gaps.
                parts = [part for part in (series, self._released(name)) if part is not None and len(part)]
                if len(parts) > 1:
                    parts = [self._once(name, parts, partial(_filled, self.plan.series[name], *parts))]
                self._made[name] = parts[0] if parts else None
        if (series := self._made[series_id]) is None:
            raise KeyError(series_id)
        return series

    def __contains__(self, series_id: object) -> bool:
        # Models ask this hundreds of thousands of times, and a KeyError for each would be slow.
        if series_id in self._made:
            return self._made[series_id] is not None
        return super().__contains__(series_id)

    def __iter__(self) -> Iterator[str]:
        return (name for name in self.plan.series if name in self)

    def __len__(self) -> int:
        return sum(1 for _ in self)

    def __reduce__(self) -> tuple[object, ...]:
        return _unpickled, (
            dict(self._published),
            self.plan.published,
            self._known_by,
            bool(self.plan.steps),
            self.statutes,
        )

    def _take(self, step: Step) -> dict[str, pd.Series | None]:
        inputs = {name: self[name] for name in step.inputs if name in self}
        if not inputs or not inputs.keys() >= set(step.inputs if step.needs_all else step.required or ()):
            return dict.fromkeys(step.outputs)
        made = self._once((step, *inputs), list(inputs.values()), partial(self._outputs, step, inputs))
        if isinstance(made, str):
            self.refusals[step.outputs[0]] = made
            return dict.fromkeys(step.outputs)
        return dict(made)

    def _outputs(self, step: Step, inputs: dict[str, pd.Series]) -> dict[str, pd.Series] | str:
        """One that equals an earlier cut's is that very series, so what follows from it is not made again.

        A new month, for instance, leaves a quarterly series as it was two times in three.
        """
        made = _taken(step, inputs)
        if isinstance(made, str):
            return made
        return {name: self._shared.setdefault((name, _digest(series)), series) for name, series in made.items()}

    def _once(self, what: Hashable, inputs: Sequence[pd.Series], make: Callable[[], Made]) -> Made:
        key = (what, *map(id, inputs))
        if key not in self._shared:
            # The inputs are kept too, so that their ids are never another's.
            self._shared[key] = make(), inputs
        return cast(Made, self._shared[key][0])

    def _released(self, series_id: str) -> pd.Series | None:
        if series_id in _TAXES:
            enacted = tuple(self._known_by is None or statute.enacted <= self._known_by for statute in self.statutes)
            return self._once(
                (series_id, enacted), [], partial(rates_of, _TAXES[series_id], self.statutes, self._known_by)
            )
        series = self._published.get(series_id)
        if series is None or self._known_by is None:
            return series
        spec = self.plan.series[series_id]
        last = last_released(spec, self._known_by)
        count = int(np.searchsorted(series.index.asi8, last.ordinal, side="right"))
        known = self._once(count, [series], lambda: series.iloc[:count])
        if spec.frequency == "D" and 0 < count < len(series) and series.index.asi8[count - 1] < last.ordinal:
            # On a day with no new rate, it is known that the last one still holds.
            return pd.concat([known, pd.Series(known.iloc[-1], pd.period_range(last, last))])
        return known


def _taken(step: Step, inputs: dict[str, pd.Series]) -> dict[str, pd.Series] | str:
    """The step's outputs, or why it could not be taken."""
    try:
        with np.errstate(all="ignore"):
            made = step.make(*inputs.values()) if step.required is None else step.make(inputs)
        results = [made] if isinstance(made, pd.Series) else made
        return {name: _finite(series) for name, series in zip(step.outputs, results, strict=True)}
    # Odd data can upset a method in any way, and must cost only what is made from them.
    except Exception as error:
        return str(error) if isinstance(error, TooShortError) else f"it failed: {error!r}"


def _digest(series: pd.Series) -> bytes:
    if series.empty:
        return b""
    return hashlib.sha256(series.index.asi8.tobytes() + series.to_numpy(float).tobytes()).digest()


def _filled(spec: Series, made: pd.Series, given: pd.Series) -> pd.Series:
    """A level that is given may be of another vintage or base than the one that is made, so it is linked to that."""
    if is_level(spec):
        for state in linked([Edition("given", dt.date.min, given), Edition("made", dt.date.max, made)]):
            given = given * state.factors[given.index]
    return join(made, given)


def _finite(series: pd.Series) -> pd.Series:
    is_finite = np.isfinite(series.to_numpy())
    return series if is_finite.all() else series[is_finite]


def _unpickled(
    published: dict[str, pd.Series],
    series: list[Series],
    known_by: dt.date | None,
    adjusts: bool,
    statutes: Sequence[Statute],
) -> Dataset:
    return Dataset(published, plan_adjustments(series) if adjusts else Plan(series), known_by, statutes)


def split_by_series(values: pd.DataFrame, series: Mapping[str, Series]) -> dict[str, pd.Series]:
    values = values.sort_values("period")
    days, numbers = pd.DatetimeIndex(values["period"]), values["value"].to_numpy()
    periods = {frequency: days.to_period(frequency) for frequency in {it.frequency for it in series.values()}}
    return {
        name: pd.Series(numbers[rows], periods[series[name].frequency][rows])
        for name, rows in values.groupby("series_id").indices.items()
    }


def series_table(series: Iterable[Series]) -> pd.DataFrame:
    described, names = list(series), [field.name for field in fields(Series)]
    table = pd.DataFrame(map(attrgetter(*names), described), columns=names)
    return table.rename(columns={"id": "series_id"}).assign(note_message=[stored_form(it.note) for it in described])


def series_from_table(table: pd.DataFrame) -> list[Series]:
    columns = ["series_id" if field.name == "id" else field.name for field in fields(Series)]
    return [Series(*row) for row in zip(*(table[column].tolist() for column in columns), strict=True)]
