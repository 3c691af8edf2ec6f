"""A plan of steps, each of which says what it makes, from what and how."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

import pandas as pd

from ingest.catalogue.spec import Series

Make = Callable[..., pd.Series | Iterable[pd.Series]]


@dataclass(frozen=True, eq=False)
class Step:
    method: str
    inputs: tuple[str, ...]
    outputs: tuple[str, ...]
    make: Make
    needs_all: bool
    required: tuple[str, ...] | None = None
    """For a step that takes its inputs by id, those that it cannot do without."""


class Plan:
    """Starts from the published series at hand, and takes only the steps whose inputs are there."""

    def __init__(self, published: Iterable[Series]) -> None:
        self.published = list(published)
        self.series = {series.id: series for series in self.published}
        self._ancestors: dict[str, frozenset[str]] = {}
        self.steps: dict[str, Step] = {}

    def add(self, method: str, make: Make, inputs: Iterable[str], *outputs: Series, needs_all: bool = True) -> None:
        """An output is released with its last input, and is an estimate if any input is."""
        wanted = tuple(inputs)
        held = [self.series[name] for name in wanted if name in self.series]
        if not held or (needs_all and len(held) < len(wanted)):
            return
        step = Step(method, tuple(series.id for series in held), tuple(it.id for it in outputs), make, needs_all)
        for output in outputs:
            self.steps[output.id] = step
            self.series[output.id] = replace(
                output,
                lag_days=max(series.lag_days for series in held),
                estimated=output.estimated or any(series.estimated for series in held),
            )

    def add_by_name(
        self,
        method: str,
        make: Callable[[dict[str, pd.Series]], pd.Series | Iterable[pd.Series]],
        required: Iterable[str],
        optional: Iterable[str],
        *outputs: Series,
    ) -> None:
        """`make` gets whichever inputs are there, by id. The outputs keep their own release lags."""
        needed = tuple(required)
        if all(name in self.series for name in needed):
            inputs = tuple(dict.fromkeys(series.id for series in self.held(*needed, *optional)))
            step = Step(method, inputs, tuple(output.id for output in outputs), make, needs_all=False, required=needed)
            for output in outputs if inputs else ():
                self.steps[output.id], self.series[output.id] = step, output

    def held(self, *names: str) -> list[Series]:
        return [self.series[name] for name in names if name in self.series]

    def ancestors(self, name: str) -> frozenset[str]:
        """The series itself and all that it is made from."""
        if name not in self._ancestors:
            inputs = self.steps[name].inputs if name in self.steps else ()
            self._ancestors[name] = frozenset({name}.union(*map(self.ancestors, inputs)))
        return self._ancestors[name]
