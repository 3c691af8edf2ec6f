"""Simulate a compiled system from all origins at once, and differentiate the paths in the parameters."""

import math
from collections.abc import Sequence
from contextlib import suppress
from functools import cache
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import scipy

from model.data import ModelError
from model.kit.declaring.parameter import Values
from model.kit.solving.loading import loaded, priors_of
from model.kit.solving.sample import Arrays, Sample
from model.kit.solving.tracing import at_points

MAX_ITERATIONS = 40
TOLERANCE = 1e-12
_LAG = "[-1]"


class _Edge(NamedTuple):
    number: int
    node: int
    source: int
    seeds: slice | np.ndarray


class Stepper:
    """Within a period, `assigned` unknowns follow one after another from what is `given` and from the `tears`.

    Tears are the unknowns that must be guessed. Newton's method moves them until the `residuals`, one for each, vanish.
    `states` are the unknowns whose last value the next period reads.
    """

    def __init__(self, code: str) -> None:
        self.code = code
        self.module = loaded(code)
        self.priors = priors_of(self.module)
        self.given: list[str] = self.module["GIVEN"]
        self.tears: list[str] = self.module["TEARS"]
        nodes: list[str] = self.module["NODES"]
        assigned_count = len(nodes) - len(self.tears)
        self.assigned = nodes[:assigned_count]
        self.residuals = nodes[assigned_count:]
        self.unknowns = self.tears + self.assigned
        self.states = [name for name in self.unknowns if name + _LAG in self.given]
        self.exogenous = sorted({name.removesuffix(_LAG) for name in self.given} - {*self.priors, *self.unknowns})
        self._sweep = cache(self._planned_sweep)

    def __reduce__(self) -> tuple[object, ...]:
        return Stepper, (self.code,)

    def simulate(self, parameters: Values, sample: Sample) -> Arrays:
        """Every unknown by step and origin. NaN where an input is missing or the step has no solution."""
        parameters = self._complete(parameters)
        if missing := [name for name in self.exogenous + self.states if name not in sample.initial]:
            raise ModelError(f"the sample has no {', '.join(missing)}")
        paths = np.empty((len(self.unknowns), sample.steps, len(sample.origins)))
        points = self._points(parameters, sample)
        # A state's last value is given to the next step, and a tear's is the next guess.
        carried_from = np.array([self.unknowns.index(name) for name in [*self.states, *self.tears]], int)
        arguments = [*self.given, *self.tears]
        lagged_states = [name + _LAG for name in self.states]
        carried_to = np.array([arguments.index(name) for name in [*lagged_states, *self.tears]], int)
        solve = self._solve_one if self.tears and len(sample.origins) == 1 else self._solve
        with np.errstate(all="ignore"):
            for step in range(sample.steps):
                if step:
                    points[step][:, carried_to] = paths[carried_from, step - 1].T
                paths[:, step] = solve(points[step]).T
        return dict(zip(self.unknowns, paths, strict=True))

    def _points(self, parameters: Values, sample: Sample) -> np.ndarray:
        """What is `given`, and a guess of each tear, by step, origin and argument. Unknowns are as at the origin."""
        now = {name: sample.paths[name] for name in self.exogenous}
        lagged = {name: _a_step_later(now[name], sample.initial[name]) for name in now if name + _LAG in self.given}
        given = self._arguments(parameters, now, {**sample.initial, **lagged})
        guesses = [sample.initial.get(name, 1.0) for name in self.tears]
        points = np.empty((sample.steps, len(sample.origins), len(given) + len(guesses)))
        for column, values in enumerate([*given, *guesses]):
            points[..., column] = values
        return points

    def forecast(self, parameters: Values, sample: Sample) -> pd.DataFrame:
        """One origin's path, as far as its inputs reach. A step with no solution is an error that says where."""
        paths = self.simulate(parameters, sample)
        periods = pd.period_range(sample.origins[0] + 1, periods=sample.steps)
        has_inputs = np.ones(sample.steps, bool)
        for name in self.exogenous:
            has_inputs &= np.isfinite(sample.paths[name][:, 0])
        has_inputs_so_far = np.logical_and.accumulate(has_inputs)
        table = pd.DataFrame({name: path[:, 0] for name, path in paths.items()}, periods)[has_inputs_so_far]
        for period in table.index[~np.isfinite(table).all(axis=1)]:
            names = self.residuals or table.columns[~np.isfinite(table.loc[period])][:1]
            equations = ", ".join(repr(name.removeprefix("residual:")) for name in names)
            raise ModelError(f"it does not converge in {period}, in the equation {equations}")
        return table

    def errors(self, parameters: Values, sample: Sample, paths: Arrays) -> Arrays:
        """Left side less right side of each equation, by step and origin."""
        sides = self.module["sides"](*self._all_steps(parameters, sample, paths))
        return {
            name: left - right
            for name, left, right in zip(self.module["EQUATIONS"], sides[::2], sides[1::2], strict=True)
        }

    def slopes(
        self, parameters: Values, sample: Sample, paths: Arrays, outputs: Sequence[str], free: Sequence[str]
    ) -> np.ndarray:
        """d output / d parameter, by step, origin, output and parameter."""
        rows = list(dict.fromkeys([*outputs, *self.states]))
        with np.errstate(all="ignore"):
            local = self._local_slopes(parameters, sample, paths, rows, [*free, *(name + _LAG for name in self.states)])
            # A parameter acts within the period, and through the states that the last period left.
            total, carried = np.split(local, [len(free)], axis=-1)
            states = [rows.index(name) for name in self.states]
            for step in range(1, sample.steps):
                total[step] += carried[step] @ total[step - 1][:, states]
        return total[:, :, [rows.index(name) for name in outputs]]

    def _local_slopes(
        self, parameters: Values, sample: Sample, paths: Arrays, rows: list[str], inputs: list[str]
    ) -> np.ndarray:
        """Within a period, for all periods at once: one reverse sweep, then the tears by the implicit function rule."""
        partials = self.module["partials"](*self._all_steps(parameters, sample, paths))
        seeds = [*rows, *self.residuals]
        nodes = {name: at for at, name in enumerate([*inputs, *self.tears, *self.module["NODES"]])}
        adjoint = np.zeros((len(nodes), len(seeds), sample.steps, len(sample.origins)))
        for row, name in enumerate(seeds):
            adjoint[nodes[name], row] = 1
        for edge, node, source, live in self._sweep(tuple(seeds), tuple(nodes.items())):
            adjoint[source, live] += adjoint[node, live] * partials[edge]
        slopes = np.ascontiguousarray(adjoint[: len(inputs) + len(self.tears)].transpose(2, 3, 1, 0))
        direct, through = np.split(slopes, [len(inputs)], axis=-1)
        if not self.tears:
            return direct
        moved = _solve(through[:, :, len(rows) :], direct[:, :, len(rows) :])
        return direct[:, :, : len(rows)] - through[:, :, : len(rows)] @ moved

    def _planned_sweep(self, seeds: tuple[str, ...], places: tuple[tuple[str, int], ...]) -> list[_Edge]:
        """The edges in reverse, each with the seeds that depend on it. It is the same at every point of a search."""
        nodes = dict(places)
        reached = np.zeros((max(nodes.values()) + 1, len(seeds)), bool)
        reached[[nodes[name] for name in seeds], range(len(seeds))] = True
        edges = []
        for number, (node, source) in reversed(list(enumerate(self.module["EDGES"]))):
            live = np.flatnonzero(reached[nodes[node]])
            if source in nodes and len(live):
                reached[nodes[source], live] = True
                # A slice is not copied, and so is the quicker.
                is_unbroken = live[-1] - live[0] + 1 == len(live)
                seeds_reached = slice(live[0], live[-1] + 1) if is_unbroken else live
                edges.append(_Edge(number, nodes[node], nodes[source], seeds_reached))
        return edges

    def _solve(self, points: np.ndarray) -> np.ndarray:
        """One period's unknowns, by origin. The compiled `values` gives the assigned, residuals, then slopes.

        The last columns of `points` are the tears, and are moved in place.
        """
        tear_count = len(self.tears)
        if not tear_count:
            return at_points(self.module["values"], points)
        assigned_count = len(self.assigned)
        tears = points[:, -tear_count:]
        for _ in range(MAX_ITERATIONS):
            results = at_points(self.module["values"], points)
            found = results[:, assigned_count:]
            jacobians = found[:, tear_count:].reshape(-1, tear_count, tear_count).mT
            change = _solve(jacobians, found[:, :tear_count, None])[..., 0]
            unsettled = (np.abs(change) > TOLERANCE * (1 + np.abs(tears))).any(axis=1)
            if not unsettled.any():
                break
            tears -= change
        unknowns = np.hstack([tears, results[:, :assigned_count]])
        unknowns[unsettled | ~np.isfinite(change).all(axis=1)] = np.nan
        return unknowns

    def _solve_one(self, points: np.ndarray) -> np.ndarray:
        """The same for one origin, where LAPACK is several times as fast as numpy's wrapping of it."""
        tear_count = len(self.tears)
        assigned_count = len(self.assigned)
        tears = points[0, -tear_count:]
        for _ in range(MAX_ITERATIONS):
            (results,) = at_points(self.module["values"], points)
            found = results[assigned_count:]
            jacobian = found[tear_count:].reshape(tear_count, tear_count).T
            *_, change, singular = scipy.linalg.lapack.dgesv(jacobian, found[:tear_count])
            if singular or not math.isfinite(change.sum()):
                break
            if (np.abs(change) <= TOLERANCE * (1 + np.abs(tears))).all():
                return np.concatenate([tears, results[:assigned_count]])[None]
            tears -= change
        return np.full((1, len(self.unknowns)), np.nan)

    def _complete(self, parameters: Values) -> Values:
        return {name: parameters.get(name, prior.value) for name, prior in self.priors.items()}

    def _arguments(self, parameters: Values, now: Arrays, last: Arrays) -> list[Any]:
        """The values of `given`, in its order."""
        current = {**now, **parameters}
        return [current[name] if name in current else last[name.removesuffix(_LAG)] for name in self.given]

    def _all_steps(self, parameters: Values, sample: Sample, paths: Arrays) -> list[Any]:
        now = {name: sample.paths[name] for name in self.exogenous} | paths
        last = {name: _a_step_later(now[name], sample.initial[name]) for name in now if name + _LAG in self.given}
        return [*self._arguments(self._complete(parameters), now, last), *(paths[name] for name in self.unknowns)]


def _a_step_later(path: np.ndarray, initial: np.ndarray) -> np.ndarray:
    return np.vstack([initial, path[:-1]])


def _solve(matrices: np.ndarray, right: np.ndarray) -> np.ndarray:
    """A stack of small systems. One that is singular gives NaN and does not stop the rest."""
    if matrices.shape[-1] == 1:
        return np.asarray(right / matrices)
    if np.isfinite(matrices).all():
        with suppress(np.linalg.LinAlgError):
            return np.asarray(np.linalg.solve(matrices, right))
    regular = (np.abs(np.linalg.det(np.nan_to_num(matrices))) > 0)[..., None, None]
    solvable = np.where(regular, np.nan_to_num(matrices), np.eye(matrices.shape[-1]))
    return np.where(regular, np.linalg.solve(solvable, right), np.nan)
