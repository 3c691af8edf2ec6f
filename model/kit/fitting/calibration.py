"""Bounded least squares on the relative errors of simulated paths, from many seeded starts."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple, Protocol

import numpy as np
import scipy

from model.data import ModelError
from model.kit.declaring.parameter import Prior, Values
from model.kit.solving.sample import Arrays, Sample

# Starts whose sums of squares are this close count as having found the same optimum.
AGREEMENT = 1e-3
MARGIN = 0.02
"""A held variable falls short when it is below this share of its usual size."""
PENALTY = 10.0
"""The weight of a shortfall, where that of an error is about 1."""
MAX_EVALUATIONS, TRIAL_EVALUATIONS = 300, 10
_TOWARD_PRIORS = (0, 1 / 2, 3 / 4, 7 / 8)
"""Shares of the way from a start to the priors' values, which are tried in turn."""
_ROUNDING = 1e-14
"""Sums of squares this small are all the same."""
_OFF_BOUND = 1e-8
"""In spreads. A start on a bound would leave the search no room."""


class Simulator(Protocol):
    """What a calibration needs of a compiled model. `Stepper` documents it."""

    priors: dict[str, Prior]
    exogenous: list[str]

    def simulate(self, parameters: Values, sample: Sample) -> Arrays: ...

    def slopes(
        self, parameters: Values, sample: Sample, paths: Arrays, outputs: Sequence[str], free: Sequence[str]
    ) -> np.ndarray: ...


class _Observed(NamedTuple):
    is_known: np.ndarray
    """By step, origin and variable: whether there is an actual value to fit. The others have only those that are."""
    actual: np.ndarray
    weight: np.ndarray
    """What each error is multiplied by: its variable's weight over its scale."""


@dataclass(frozen=True)
class Problem:
    """A rolling sample makes it a fit to multistep forecast errors, and a whole one a fit to a single path."""

    stepper: Simulator
    sample: Sample
    weights: Mapping[str, float]
    """Of each observed variable's errors."""
    fixed: Values = field(default_factory=dict)
    shrinkage: float = 0.0
    """The error that it is worth to move a parameter by its spread."""
    robust_beyond: float = np.inf
    """Errors larger than this count by their size, not its square."""
    scales: Arrays = field(default_factory=dict)
    """What to divide a variable's errors by, in place of its actual value."""
    tolerance: float = 1e-5
    """The search stops when a step lowers the sum of squares by less than this share."""
    held: Mapping[str, str] = field(default_factory=dict)
    """Variables that must stay above zero, each with the variable whose value at the origin is its usual size.

    A shortfall costs far more than any misfit.
    """

    @cached_property
    def free(self) -> list[str]:
        return [name for name, prior in self.stepper.priors.items() if prior.spread and name not in self.fixed]

    @cached_property
    def priors(self) -> np.ndarray:
        """Rows of values, spreads, lower bounds and upper bounds."""
        return np.array([self.stepper.priors[name][1:] for name in self.free]).T

    @cached_property
    def observed(self) -> _Observed:
        actual = np.stack([self.sample.paths[name] for name in self.weights], axis=-1)
        scale = np.stack([self.scales.get(name, self.sample.paths[name]) for name in self.weights], axis=-1)
        # A sum is NaN if any of its terms is, so this is finite until the first input goes missing.
        inputs = sum((self.sample.paths[name] for name in self.stepper.exogenous), np.zeros(actual.shape[:2]))
        inputs_so_far = inputs.cumsum(axis=0)[..., None]
        is_known = np.isfinite(actual + scale + inputs_so_far) & (scale != 0)
        weight = np.array(list(self.weights.values())) / np.where(is_known, scale, 1)
        return _Observed(is_known, actual[is_known], weight[is_known])

    def named(self, vector: np.ndarray) -> dict[str, float]:
        values = {name: prior.value for name, prior in self.stepper.priors.items()}
        return {**values, **self.fixed, **dict(zip(self.free, map(float, vector), strict=True))}

    def vector(self, values: Values) -> np.ndarray:
        return np.array([values[name] for name in self.free])

    def residuals(self, vector: np.ndarray, simulated: np.ndarray, slopes: np.ndarray | None = None) -> np.ndarray:
        """From simulated values where the actuals are known. With their `slopes`, the Jacobian is put in front."""
        _, actual, weight = self.observed
        errors = (simulated - actual) * weight
        softening = 1 + (errors / self.robust_beyond) ** 2
        softened = errors * softening**-0.25
        centre, spread, _, _ = self.priors
        pull = self.shrinkage / spread
        residuals = np.r_[softened, pull * (vector - centre)]
        if slopes is None:
            return residuals
        softened_by_simulated = weight * (softening + 1) / 2 * softening**-1.25
        both = np.empty((len(residuals), len(vector) + 1))
        jacobian = both[:, :-1]
        np.multiply(slopes, softened_by_simulated[:, None], out=jacobian[: len(errors)])
        jacobian[len(errors) :] = np.diag(pull)
        both[:, -1] = residuals
        return both

    def linearised(self, vector: np.ndarray) -> np.ndarray:
        """The Jacobian, with the residuals as a last column."""
        values = self.named(vector)
        is_known, _, _ = self.observed
        paths = self.stepper.simulate(values, self.sample)
        slopes = self.stepper.slopes(values, self.sample, paths, [*self.weights, *self.held], self.free)
        fitted_slopes, held_slopes = np.split(slopes, [len(self.weights)], axis=2)
        simulated = np.stack([paths[name] for name in self.weights], axis=-1)
        with np.errstate(all="ignore"):
            both = self.residuals(vector, simulated[is_known], fitted_slopes[is_known])
        return np.vstack([self._shortfalls(paths, held_slopes), both]) if self.held else both

    def _shortfalls(self, paths: Arrays, slopes: np.ndarray) -> np.ndarray:
        """Rows like those of `linearised`, for wherever a held variable comes within the margin of zero."""
        shape = slopes.shape[:2]
        sizes = np.stack([np.broadcast_to(self.sample.initial[like], shape) for like in self.held.values()], axis=-1)
        room = np.stack([paths[name] for name in self.held], axis=-1) / sizes - MARGIN
        is_short = room < 0
        return PENALTY * np.column_stack([slopes[is_short] / sizes[is_short][:, None], room[is_short]])


@dataclass(frozen=True)
class Estimate:
    values: dict[str, float]
    sum_of_squares: float
    starts: int = 1
    agreeing: int = 1


Trial = tuple[np.ndarray, float] | None
"""Where a start led and its sum of squares, or None if the model had no solution there."""


@dataclass(frozen=True)
class Search:
    """The first start is `first`, or else the priors' values. The others are scattered about those by their spreads.

    With `finalists`, each start gets a few steps, and only so many of the best are followed to the end.
    """

    problem: Problem
    starts: int = 1
    seed: int = 0
    first: Values | None = None
    finalists: int | None = None

    def trial(self, number: int) -> Trial:
        """Starts are independent, so they can be tried anywhere."""
        if not self.problem.observed[0].any():
            raise ModelError("there are no observations to calibrate on")
        centre, spread, low, high = self.problem.priors
        scattered = centre + spread * np.random.default_rng(self.seed).uniform(-1, 1, (number, len(centre)))
        first = self.problem.vector(self.first) if self.first else centre
        start = np.clip(scattered[-1], low, high) if number else first
        return self._followed(start, TRIAL_EVALUATIONS if self.finalists else MAX_EVALUATIONS)

    def estimate(self, trials: Sequence[Trial] | None = None) -> Estimate:
        found = _best_first(map(self.trial, range(self.starts)) if trials is None else trials)
        if self.finalists:
            found = _best_first(self._followed(vector, MAX_EVALUATIONS) for vector, _ in found[: self.finalists])
        if not found:
            raise ModelError(f"the model has no solution from any of its {self.starts} starts")
        vector, best = found[0]
        margin = max(AGREEMENT, 3 * self.problem.tolerance)
        as_good = best * (1 + margin) + _ROUNDING
        agreeing = sum(squares <= as_good for _, squares in found)
        return Estimate(self.problem.named(vector), best, self.starts, agreeing)

    def _followed(self, start: np.ndarray, evaluations: int) -> Trial:
        """A start at which the model has no solution is drawn toward the priors' values until it has one."""
        problem = self.problem
        for share in _TOWARD_PRIORS:
            nearer = start + share * (problem.priors[0] - start)
            if result := minimise(problem.linearised, nearer, problem.priors, evaluations, problem.tolerance):
                return result
        return None


def calibrate(
    problem: Problem, starts: int = 1, seed: int = 0, first: Values | None = None, finalists: int | None = None
) -> Estimate:
    return Search(problem, starts, seed, first, finalists).estimate()


def _best_first(trials: Iterable[Trial]) -> list[tuple[np.ndarray, float]]:
    return sorted(filter(None, trials), key=lambda result: result[1])


def minimise(
    linearised: Callable[[np.ndarray], np.ndarray],
    start: np.ndarray,
    priors: np.ndarray,
    evaluations: int = MAX_EVALUATIONS,
    tolerance: float = 1e-5,
) -> tuple[np.ndarray, float] | None:
    """SciPy's trust region, on a square system with the same sum of squares, gradient and curvature.

    Its steps are the same as on the thousands of residuals, and each costs a small decomposition, not a large one.
    """
    _, spread, low, high = priors
    last: dict[bytes, np.ndarray] = {}

    def compressed(vector: np.ndarray) -> np.ndarray:
        if (key := vector.tobytes()) not in last:
            with np.errstate(all="ignore"):
                both = linearised(vector)
                gram = both.T @ both
            last.clear()
            last[key] = _square_root(gram) if np.isfinite(gram).all() else np.full_like(gram, np.inf)
        return last[key]

    start = np.clip(start, low + _OFF_BOUND * spread, high - _OFF_BOUND * spread)
    if not np.isfinite(compressed(start)).all():
        return None
    solution = scipy.optimize.least_squares(
        lambda vector: compressed(vector)[:, -1],
        start,
        lambda vector: compressed(vector)[:, :-1],
        (low, high),
        x_scale=spread,
        ftol=tolerance,
        max_nfev=evaluations,
    )
    return solution.x, 2 * float(solution.cost)


def _square_root(gram: np.ndarray) -> np.ndarray:
    """A matrix R with R'R = gram. Columns are scaled first, since parameters differ widely in size."""
    size = np.sqrt(np.maximum(gram.diagonal(), 1e-300))
    variances, directions = np.linalg.eigh(gram / size / size[:, None])
    return np.asarray(np.sqrt(np.maximum(variances, 0))[:, None] * directions.T * size)
