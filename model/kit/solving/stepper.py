"""Simulate a compiled system from all origins at once, and differentiate the paths in the parameters."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import scipy

from model.data import ModelError
from model.kit.declaring.parameter import Values
from model.kit.solving.loading import loaded, priors_of
from model.kit.solving.sample import Arrays, Sample

MAX_ITERATIONS = 40
TOLERANCE = 1e-12
_LAG = "[-1]"


class Stepper:
    def __init__(self, code: str) -> None:
        self.code = code
        self.module = loaded(code)
        self.priors = priors_of(self.module)
        self.given: list[str] = self.module["GIVEN"]
        self.tears: list[str] = self.module["TEARS"]
        nodes: list[str] = self.module["NODES"]
        self.assigned, self.residuals = nodes[: len(nodes) - len(self.tears)], nodes[len(nodes) - len(self.tears) :]
        self.unknowns = self.tears + self.assigned
        self.states = [name for name in self.unknowns if name + _LAG in self.given]
        self.exogenous = sorted({name.removesuffix(_LAG) for name in self.given} - {*self.priors, *self.unknowns})

    def __reduce__(self) -> tuple[object, ...]:
        return Stepper, (self.code,)

    def simulate(self, parameters: Values, sample: Sample) -> Arrays:
        """Every unknown by step and origin. NaN where an input is missing or the step has no solution."""
        parameters = self._complete(parameters)
        if missing := [name for name in self.exogenous + self.states if name not in sample.initial]:
            raise ModelError(f"the sample has no {', '.join(missing)}")
        paths = np.empty((len(self.unknowns), sample.steps, len(sample.origins)))
        last = sample.initial
        with np.errstate(all="ignore"):
            for step in range(sample.steps):
                now = {name: sample.paths[name][step] for name in self.exogenous}
                guess = [last.get(name, np.ones(len(sample.origins))) for name in self.tears]
                for row, values in enumerate(self._solve(self._arguments(parameters, now, last), guess)):
                    paths[row, step] = values
                last = now | dict(zip(self.unknowns, paths[:, step], strict=True))
        return dict(zip(self.unknowns, paths, strict=True))

    def forecast(self, parameters: Values, sample: Sample) -> pd.DataFrame:
        """One origin's path, as far as its inputs reach. A step with no solution is an error that says where."""
        paths = self.simulate(parameters, sample)
        periods = pd.period_range(sample.origins[0] + 1, periods=sample.steps)
        known = np.isfinite(sum((sample.paths[name][:, 0] for name in self.exogenous), np.zeros(sample.steps)).cumsum())
        table = pd.DataFrame({name: path[:, 0] for name, path in paths.items()}, periods)[known]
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
            total, carried = local[..., : len(free)], local[..., len(free) :]
            states = [rows.index(name) for name in self.states]
            for step in range(1, sample.steps):
                total[step] += carried[step] @ total[step - 1][:, states]
        return total[:, :, [rows.index(name) for name in outputs]]

    def _local_slopes(
        self, parameters: Values, sample: Sample, paths: Arrays, rows: list[str], inputs: list[str]
    ) -> np.ndarray:
        """Within a period, for all periods at once: one reverse sweep, then the tears by the implicit function rule."""
        partials = self.module["partials"](*self._all_steps(parameters, sample, paths))
        seeds, shape = [*rows, *self.residuals], (sample.steps, len(sample.origins))
        nodes = {name: at for at, name in enumerate([*inputs, *self.tears, *self.module["NODES"]])}
        adjoint = np.zeros((len(nodes), len(seeds), *shape))
        reached = np.zeros((len(nodes), len(seeds)), bool)
        for row, name in enumerate(seeds):
            adjoint[nodes[name], row], reached[nodes[name], row] = 1, True
        for (node, source), partial in zip(reversed(self.module["EDGES"]), reversed(partials), strict=True):
            if source in nodes:
                live = np.flatnonzero(reached[nodes[node]])
                adjoint[nodes[source], live] += adjoint[nodes[node], live] * partial
                reached[nodes[source], live] = True
        slopes = np.ascontiguousarray(adjoint[: len(inputs) + len(self.tears)].transpose(2, 3, 1, 0))
        direct, through = slopes[..., : len(inputs)], slopes[..., len(inputs) :]
        if not self.tears:
            return direct
        moved = _solve(through[:, :, len(rows) :], direct[:, :, len(rows) :])
        return direct[:, :, : len(rows)] - through[:, :, : len(rows)] @ moved

    def _solve(self, arguments: list[Any], guess: list[np.ndarray]) -> list[np.ndarray]:
        count, first = len(self.tears), len(self.assigned)
        if count and guess[0].size == 1:
            return self._solve_one(arguments, np.ravel(guess))
        tears = np.array(guess)
        for _ in range(MAX_ITERATIONS):
            results = self.module["values"](*arguments, *tears)
            if not count:
                return list(results)
            found = np.array(np.broadcast_arrays(*results[first:], tears[0])[:-1])
            change = _solve(found[count:].reshape(count, count, -1).T, found[:count].T[..., None])[..., 0].T
            unsettled = (np.abs(change) > TOLERANCE * (1 + np.abs(tears))).any(axis=0)
            if not unsettled.any():
                break
            tears = tears - change
        failed = np.where(unsettled | ~np.isfinite(change).all(axis=0), np.nan, 0)
        return [values + failed for values in (*tears, *results[:first])]

    def _solve_one(self, arguments: list[Any], tears: np.ndarray) -> list[Any]:
        """The same for one origin, where scalars are several times as fast as arrays."""
        count, first = len(self.tears), len(self.assigned)
        scalars = [it[0] if isinstance(it, np.ndarray) else it for it in arguments]
        for _ in range(MAX_ITERATIONS):
            results = self.module["values"](*scalars, *tears)
            found = np.array(results[first:])
            *_, change, singular = scipy.linalg.lapack.dgesv(found[count:].reshape(count, count).T, found[:count])
            if singular or not math.isfinite(change.sum()):
                break
            if (np.abs(change) <= TOLERANCE * (1 + np.abs(tears))).all():
                return [*tears, *results[:first]]
            tears = tears - change
        return [np.nan] * len(self.unknowns)

    def _complete(self, parameters: Values) -> Values:
        return {name: parameters.get(name, prior.value) for name, prior in self.priors.items()}

    def _arguments(self, parameters: Values, now: Arrays, last: Arrays) -> list[Any]:
        return [
            parameters[name] if name in parameters else now[name] if name in now else last[name.removesuffix(_LAG)]
            for name in self.given
        ]

    def _all_steps(self, parameters: Values, sample: Sample, paths: Arrays) -> list[Any]:
        now = {name: sample.paths[name] for name in self.exogenous} | paths
        last = {
            name: np.vstack([sample.initial[name], it[:-1]]) for name, it in now.items() if name + _LAG in self.given
        }
        return [*self._arguments(self._complete(parameters), now, last), *(paths[name] for name in self.unknowns)]


def _solve(matrices: np.ndarray, right: np.ndarray) -> np.ndarray:
    """A stack of small systems. One that is singular gives NaN and does not stop the rest."""
    if matrices.shape[-1] == 1:
        return np.asarray(right / matrices)
    regular = (np.abs(np.linalg.det(np.nan_to_num(matrices))) > 0)[..., None, None]
    return np.where(
        regular, np.linalg.solve(np.where(regular, np.nan_to_num(matrices), np.eye(matrices.shape[-1])), right), np.nan
    )
