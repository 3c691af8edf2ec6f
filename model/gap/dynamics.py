"""The solved gap model, and its paths when some variables are held."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
import pandas as pd

from model.constants import stated
from model.kit.declaring.parameter import Values
from model.kit.solving.linear import Motion, motion
from model.kit.solving.stack import StackedModel, compiled_stack

EQUATIONS = "model.gap.equations"
CONTROLS_FROM, TRADE_WEIGHT = pd.Period("2022Q1"), stated("trade_weight")
"""Under capital controls, trade has this weight in the rouble, and interest parity the rest."""
CONTROLS_IMPOSED = dt.date(2022, 2, 28)
# Before it adopted inflation targeting, the Bank of Russia aimed at about this.
TARGET_FROM, EARLIER_TARGET = pd.Period("2015Q1"), 7.0
OWN_SHOCKS = {"i": "e_i", "ds": "e_z", "do": "e_o", "f": "e_f", "dy": "e_x", "cpi": "e_cpi"}
"""The shock that holds each variable on a given path. `model.gap.equations` says what the symbols are."""


@dataclass(frozen=True)
class Dynamics:
    parameters: Values
    today: dt.date = dt.date.max
    """A regime that came after this day is unknown, in whatever quarter."""

    @property
    def model(self) -> StackedModel:
        return compiled_stack(EQUATIONS)

    def parameter(self, name: str) -> float:
        """One that is not given is at its prior."""
        return self.parameters.get(name, self.model.priors[name].value)

    @cached_property
    def _behaviour(self) -> tuple[tuple[str, float], ...]:
        """The parameters that a law of motion depends on: all but the sizes of the shocks."""
        sizes = {f"sd_{shock}" for shock in self.model.exogenous}
        return tuple((name, self.parameter(name)) for name in self.model.priors if name not in sizes)

    def in_force(self, quarters: pd.PeriodIndex, as_of: pd.Period | None = None) -> list[Motion]:
        """Each quarter's law of motion. A change of regime after `as_of` is not foreseen."""
        came_on = {TARGET_FROM: TARGET_FROM.start_time.date(), CONTROLS_FROM: CONTROLS_IMPOSED}
        known_changes = [first.ordinal for first, day in came_on.items() if day <= self.today]
        ordinals = quarters.asi8 if as_of is None else np.minimum(quarters.asi8, as_of.ordinal)
        changes_so_far = np.searchsorted(known_changes, ordinals, side="right")
        laws = {regime: _law(self._behaviour, regime) for regime in set(changes_so_far)}
        return [laws[regime] for regime in changes_so_far]

    def path(
        self, law: Motion, start: np.ndarray | None, quarters: pd.PeriodIndex, given: Mapping[str, np.ndarray]
    ) -> pd.DataFrame:
        """With no `start`, the departures from any baseline. `given` has exogenous and held variables, NaN where free.

        Each quarter's shocks come as a surprise, so people go on expecting the rule to apply.
        """
        unknowns, exogenous = self.model.unknowns, self.model.exogenous
        state = np.zeros(len(unknowns)) if start is None else start
        constant = 0 if start is None else law.constant
        rows = []
        for step in range(len(quarters)):
            now = {name: path[step] for name, path in given.items() if np.isfinite(path[step])}
            impulses = [now.get(name, 0) for name in exogenous]
            unheld = constant + law.carried @ state + law.impact @ impulses
            state = self._held(law, unheld, {name: now[name] for name in now if name in OWN_SHOCKS})
            rows.append(state)
        return pd.DataFrame(np.reshape(rows, (-1, len(unknowns))), quarters, unknowns)

    def _held(self, law: Motion, state: np.ndarray, wanted: Mapping[str, float]) -> np.ndarray:
        """The state after just those shocks that bring some variables to their wanted values."""
        model = self.model
        variables = [model.unknowns.index(name) for name in wanted]
        shocks = [model.exogenous.index(OWN_SHOCKS[name]) for name in wanted]
        impact = law.impact[:, shocks]
        shortfalls = list(wanted.values()) - state[variables]
        sizes = np.linalg.solve(impact[variables], shortfalls)
        return np.asarray(state + impact @ sizes)


@lru_cache(maxsize=64)
def _law(behaviour: tuple[tuple[str, float], ...], regime: int) -> Motion:
    """The regimes in their order: before the present target, with a free rouble, and under capital controls."""
    changed = ({"target": EARLIER_TARGET}, {}, {"controls": TRADE_WEIGHT})[regime]
    return motion(compiled_stack(EQUATIONS), dict(behaviour) | changed)
