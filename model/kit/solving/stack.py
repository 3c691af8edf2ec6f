"""The equations of all periods as one sparse system, solved by Newton's method."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from typing import NamedTuple

import numpy as np
import scipy

from model.kit.compiling import cached_code
from model.kit.solving.loading import loaded, priors_of
from model.kit.solving.tracing import at_points

TOLERANCE = 1e-9
"""Of each equation's error over its largest term."""
MAX_STEPS, SHORTEST_STEP = 12, 1 / 16
_QUICK = 0.3
"""A step is shortened quickly when the next one is less than this share of it."""
_ROUNDING = 1e-14


class StackedModel:
    """A compiled forward-looking system. Variables are numbered with the unknowns first."""

    def __init__(self, code: str) -> None:
        self.module = loaded(code)
        self.priors = priors_of(self.module)
        self.unknowns: list[str] = self.module["UNKNOWNS"]
        self.exogenous: list[str] = self.module["EXOGENOUS"]
        self.equations: list[str] = self.module["EQUATIONS"]
        self.powers = np.array(self.module["POWERS"])
        """Of each variable's dimension. The last column is time's."""
        self.entries = np.array(self.module["BY_UNKNOWN"]).T
        """A column for each derivative in a period: its equation, its unknown, and that unknown's lead or lag."""
        _, unknowns, shifts = self.entries
        self.forward = np.unique(unknowns[shifts > 0])
        """The unknowns that have a lead."""
        self.timed = np.array(self.module["TIMED"]).T
        """A column for each argument that follows the parameters: its variable, and its lead or lag."""


@cache
def compiled_stack(module: str, function: str = "system") -> StackedModel:
    return StackedModel(cached_code(module, function))


class Solved(NamedTuple):
    paths: np.ndarray
    errors: np.ndarray
    """Like the paths, by period and equation."""

    @property
    def converged(self) -> bool:
        return bool(np.abs(self.errors).max() <= TOLERANCE)


@dataclass(frozen=True)
class Stack:
    """Arrays are by period and variable."""

    model: StackedModel
    parameters: np.ndarray
    inputs: np.ndarray
    """With one period before the first and one after the last."""
    initial: np.ndarray
    """NaN for an unknown that arrives at the first period in balanced growth."""
    growth: np.ndarray
    """Each unknown's factor of balanced growth, which it keeps after the last period."""
    sizes: np.ndarray
    """The usual size of each unknown in each period."""
    beyond: np.ndarray | float = 0.0
    """What is added to that continuation."""

    def solve(self, paths: np.ndarray, steps: int = MAX_STEPS) -> Solved:
        """Damped Newton from these paths. A step is good if it shortens the next one, however equations are scaled.

        Factors are used again while they shorten steps quickly. That goes on past the tolerance to rounding error,
        since sums of money must cancel.
        """
        with np.errstate(all="ignore"):
            slopes = self.slopes(paths)
            scale = self._largest_terms(slopes)
            errors = self.evaluate("residuals", paths) / scale
            for number in range(steps):
                if (solve := self.factorised(self.slopes(paths) if number else slopes, scale)) is None:
                    break
                before = paths
                step = solve(errors.ravel())
                share = 1.0
                while share >= SHORTEST_STEP and np.abs(errors).max() > _ROUNDING:
                    tried = paths - share * step.reshape(paths.shape) * self.sizes
                    left = self.evaluate("residuals", tried) / scale
                    following = solve(left.ravel())
                    if (kept := np.linalg.norm(following) / np.linalg.norm(step)) < 1:
                        paths, errors, step = tried, left, following
                    elif paths is before:
                        share /= 2
                        continue
                    if not kept < _QUICK:
                        break
                if paths is before or np.abs(errors).max() <= 1e2 * _ROUNDING:
                    break
        return Solved(paths, errors)

    def scale(self, paths: np.ndarray) -> np.ndarray:
        """Each equation's largest term, with the unknowns at their usual sizes."""
        return self._largest_terms(self.slopes(paths))

    def _largest_terms(self, slopes: np.ndarray) -> np.ndarray:
        equations, unknowns, _ = self.model.entries
        terms = np.abs(slopes) * self.sizes.T[unknowns]
        largest = np.maximum.reduceat(terms, np.flatnonzero(np.diff(equations, prepend=-1)))
        return np.where(largest > 0, largest, 1).T

    def evaluate(self, function: str, paths: np.ndarray) -> np.ndarray:
        """One of the compiled functions, by period and result."""
        before = np.where(np.isnan(self.initial), paths[0] / self.growth, self.initial)
        after = paths[-1] * self.growth + self.beyond
        values = np.concatenate([before, paths.ravel(), after, self.inputs.ravel(), self.parameters])
        return at_points(self.model.module[function], values[_places_of_arguments(self.model, len(paths))])

    def by_parameter(self, paths: np.ndarray, chosen: list[int]) -> np.ndarray:
        """d paths / d parameter at a solution, by the implicit function rule."""
        direct = np.zeros((*paths.shape, len(self.parameters)))
        equations, parameters = np.array(self.model.module["BY_PARAMETER"]).T
        direct[:, equations, parameters] = self.evaluate("by_parameter", paths)
        return self._responses(paths, direct[..., chosen])

    def by_beyond(self, paths: np.ndarray) -> np.ndarray:
        """d paths / d beyond, for each forward-looking unknown."""
        equations, unknowns, shifts = self.model.entries
        direct = np.zeros((*paths.shape, paths.shape[1]))
        is_lead = shifts > 0
        direct[-1, equations[is_lead], unknowns[is_lead]] = self.slopes(paths)[is_lead, -1]
        return self._responses(paths, direct[..., self.model.forward])

    def _responses(self, paths: np.ndarray, direct: np.ndarray) -> np.ndarray:
        if (solve := self.factorised(self.slopes(paths), np.ones(paths.shape))) is None:
            return direct * np.nan
        return np.asarray(-solve(direct.reshape(paths.size, -1)).reshape(direct.shape) * self.sizes[..., None])

    def slopes(self, paths: np.ndarray) -> np.ndarray:
        """The derivatives that `StackedModel.entries` lists, by entry and period."""
        return self.evaluate("by_unknown", paths).T

    @cached_property
    def _weights(self) -> np.ndarray:
        """A lag before the first period, or a lead after the last, is folded into that period or drops out."""
        _, unknowns, shifts = self.model.entries
        weights = self.sizes.ravel()[_pattern(self.model, len(self.sizes)).columns]
        is_lag = shifts < 0
        is_lead = shifts > 0
        lag_by_first_period = np.isnan(self.initial) / self.growth  # 0 for an unknown whose start is given
        weights[is_lag, 0] *= lag_by_first_period[unknowns[is_lag]]
        weights[is_lead, -1] *= self.growth[unknowns[is_lead]]
        return np.asarray(weights)

    def factorised(self, slopes: np.ndarray, scale: np.ndarray) -> Callable[[np.ndarray], np.ndarray] | None:
        """What solves the scaled linear system with these slopes. None where that is singular."""
        pattern = _pattern(self.model, len(scale))
        slopes = slopes * self._weights / scale.T[self.model.entries[0]]
        if not np.isfinite(slopes).all():
            return None
        matrix = scipy.sparse.csc_array((np.bincount(pattern.places, slopes.ravel()), pattern.rows, pattern.starts))
        try:
            factors = scipy.sparse.linalg.splu(matrix, "NATURAL", relax=1, panel_size=1)
        except RuntimeError:
            return None
        return lambda right: factors.solve(right)[pattern.order]


@lru_cache(maxsize=32)
def _places_of_arguments(model: StackedModel, periods: int) -> np.ndarray:
    """By period and argument, its place in a vector of all the unknowns, then the inputs, then the parameters."""
    with_both_ends = periods + 2
    unknowns = np.arange(with_both_ends * len(model.unknowns)).reshape(with_both_ends, -1)
    inputs = unknowns.size + np.arange(with_both_ends * len(model.exogenous)).reshape(with_both_ends, -1)
    parameters = unknowns.size + inputs.size + np.arange(len(model.priors))
    variables, shifts = model.timed
    periods_read = np.arange(1, periods + 1)[:, None] + shifts
    timed = np.hstack([unknowns, inputs])[periods_read, variables]
    return np.hstack([np.tile(parameters, (periods, 1)), timed])


class _Pattern(NamedTuple):
    columns: np.ndarray
    """By entry and period, the Jacobian's column before any reordering."""
    order: np.ndarray
    """Where each column is moved to."""
    places: np.ndarray
    """For each entry and period, the stored cell that it adds to."""
    rows: np.ndarray
    """Of each stored cell."""
    starts: np.ndarray
    """Each column's first stored cell."""


@lru_cache(maxsize=32)
def _pattern(model: StackedModel, periods: int) -> _Pattern:
    """Where each derivative goes in the Jacobian's compressed columns, which are put in a good order just once."""
    equations, unknowns, shifts = model.entries[..., None]
    width = len(model.unknowns)
    period = np.arange(periods)
    period_read = np.clip(period + shifts, 0, periods - 1)
    rows = period * width + equations
    columns = period_read * width + unknowns
    order = _column_order(rows.ravel(), columns.ravel())

    size = len(order)
    # Cells are numbered down each column in turn.
    cells, places = np.unique((order[columns] * size + rows).ravel(), return_inverse=True)
    cell_columns, cell_rows = np.divmod(cells, size)
    starts = np.searchsorted(cell_columns, np.arange(size + 1))
    return _Pattern(columns, order, places, cell_rows.astype(np.int32), starts.astype(np.int32))


def _column_order(rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
    """The one that SuperLU picks to keep the factors sparse. It depends only on which cells are filled."""
    filler = np.random.default_rng(0).uniform(1, 2, rows.size)
    factors = scipy.sparse.linalg.splu(scipy.sparse.csc_array((filler, (rows, columns))))
    return np.asarray(factors.perm_c, int)
