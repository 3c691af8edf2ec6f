"""Perfect-foresight paths, by homotopy from balanced growth (Andreyev et al., §7.2)."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from model.data import ModelError
from model.kit.declaring.parameter import Values, vector_of
from model.kit.solving.sample import Arrays, Sample
from model.kit.solving.stack import Solved, Stack, StackedModel

SHORTEST_STEP = 2**-7
BALANCED_STEPS, PROJECTION_STEPS = 60, 30
# A stock that only accumulates has no balanced size unless its dimension grows.
SLOWEST_GROWTH = 1e-3
# Where the data do not tell two boundaries apart, the projection takes the nearer to balanced growth.
RIDGE = 1e-2
_STEP_SHARES = 0.5 ** np.arange(8)
"""A step of the projection is halved until it brings the paths nearer to the data."""
_LEAST_GAIN = 1e-10
_FIRST_GUESS_OF_RATE = 0.02
"""The search for balanced growth starts rates and duals here, and all else at its usual size."""


class Trends(NamedTuple):
    """By variable, with the unknowns first."""

    rates: np.ndarray
    sizes: np.ndarray
    """In the first period."""


def trends_of(model: StackedModel, inputs: np.ndarray) -> Trends:
    """Whatever has the same dimension grows alike (§7.2.1), at the rates of the base units that best fit the inputs."""
    powers = model.powers[:, :-1]
    given = powers[len(model.unknowns) :]
    growing = given.any(axis=1) & (inputs > 0).all(axis=0)
    if not growing.any():
        return Trends(np.zeros(len(powers)), np.ones(len(powers)))
    lines = np.polyfit(np.arange(len(inputs)), np.log(inputs[:, growing]), 1)
    rates, log_sizes = np.linalg.lstsq(given[growing], lines.T)[0].T
    rates = np.where(np.abs(rates) < SLOWEST_GROWTH, SLOWEST_GROWTH, rates)
    return Trends(powers @ rates, np.exp(powers @ log_sizes))


class _Tangent(NamedTuple):
    """A solution, and its slopes in the `chosen` parameters."""

    sample: Sample
    parameters: np.ndarray
    chosen: list[int]
    paths: np.ndarray
    slopes: np.ndarray

    def at(self, parameters: np.ndarray) -> np.ndarray:
        return np.asarray(self.paths + self.slopes @ (parameters - self.parameters)[self.chosen])


class Foresight:
    """Solves one whole sample, and stands in for a `Stepper` in a calibration. Each solve starts from the last."""

    def __init__(self, model: StackedModel, trends: Trends | None = None, near: np.ndarray | None = None) -> None:
        """`near` is a solution of a like problem from the same first period, of any length."""
        self.model, self.priors, self.exogenous = model, model.priors, model.exogenous
        self._trends = trends
        self._last = near
        self._tangent: _Tangent | None = None

    def stack(self, parameters: Values, sample: Sample) -> Stack:
        """An unknown that the sample does not give at its origin starts in balanced growth."""
        count = len(self.model.unknowns)
        inputs = np.hstack([sample.paths[name] for name in self.exogenous])
        rates, sizes = self._trends or trends_of(self.model, inputs)
        growth = np.exp(rates)
        before = np.hstack([sample.initial[name] for name in self.exogenous])
        return Stack(
            self.model,
            parameters=vector_of(self.priors, parameters),
            inputs=np.vstack([before, inputs, inputs[-1] * growth[count:]]),
            initial=np.hstack([sample.initial.get(name, np.nan) for name in self.model.unknowns]),
            growth=growth[:count],
            sizes=sizes[:count] * growth[:count] ** np.arange(sample.steps)[:, None],
        )

    def balanced(self, stack: Stack) -> tuple[Stack, np.ndarray]:
        """The same problem with its inputs in balanced growth, and its solution."""
        rates = (self._trends or trends_of(self.model, stack.inputs[1:-1])).rates[len(self.model.unknowns) :]
        grown = np.exp(rates * np.arange(-1, len(stack.inputs) - 1)[:, None])
        inputs = (stack.inputs / grown)[1:-1].mean(axis=0) * grown
        one = replace(stack, inputs=inputs[:3], initial=stack.initial * np.nan, sizes=stack.sizes[:1], beyond=0.0)
        powers = self.model.powers[: len(stack.growth)]
        is_rate = ~powers[:, :-1].any(axis=1) & (powers[:, -1] < 0)
        guess = one.sizes * np.where(is_rate | self.model.module["DUALS"], _FIRST_GUESS_OF_RATE, 1)
        solved = one.solve(guess, BALANCED_STEPS)
        if not solved.converged:
            raise ModelError(f"it has no balanced growth: the worst equation is {self._worst(solved)[0]!r}")
        initial = np.where(np.isnan(stack.initial), np.nan, solved.paths[0] / stack.growth)
        return replace(stack, inputs=inputs, initial=initial, beyond=0.0), solved.paths * stack.sizes / stack.sizes[0]

    def homotopy(self, stack: Stack, first: pd.Period) -> np.ndarray:
        """(7.12): try for the actual inputs, and after each failure go half as far.

        Where that fails, it starts from the balanced growth of the parameters' priors and moves them too.
        """
        try:
            return self._followed(stack, stack, first)
        except ModelError:
            usual = [
                it.value if it.spread else own for it, own in zip(self.priors.values(), stack.parameters, strict=True)
            ]
            return self._followed(replace(stack, parameters=np.array(usual)), stack, first)

    def _followed(self, source: Stack, stack: Stack, first: pd.Period) -> np.ndarray:
        start, paths = self.balanced(source)
        reached, tried = 0.0, 1.0
        while reached < 1:
            mixed = {
                name: (1 - tried) * getattr(start, name) + tried * getattr(stack, name)
                for name in ("inputs", "initial", "beyond", "parameters")
            }
            solved = replace(stack, **mixed).solve(paths)
            if solved.converged:
                paths, reached, tried = solved.paths, tried, 1.0
            elif tried - reached > SHORTEST_STEP:
                tried = (reached + tried) / 2
            else:
                equation, step = self._worst(solved)
                raise ModelError(
                    f"it does not converge in {first + step}, in the equation {equation!r}; the homotopy came "
                    f"{reached:.0%} of the way from balanced growth to the actual inputs"
                )
        return paths

    def forecast(self, parameters: Values, sample: Sample, weights: Values | None = None) -> pd.DataFrame:
        """The unknowns, and the gaps of the implied equalities.

        With `weights`, the end is left free and those variables are projected on the sample's data (§7.2.5).
        """
        stack = self.stack(parameters, sample)
        first = sample.origins[0] + 1
        paths = self._solved(stack, first)
        if weights:
            stack, paths = self._projected(stack, paths, sample, weights)
        columns = [*self.model.unknowns, *(f"gap: {name}" for name in self.model.module["IMPLIED"])]
        table = np.hstack([paths, stack.evaluate("implied", paths)])
        return pd.DataFrame(table, pd.period_range(first, periods=sample.steps), columns)

    def simulate(self, parameters: Values, sample: Sample) -> Arrays:
        """NaN where there is no solution."""
        paths = np.full((sample.steps, len(self.model.unknowns)), np.nan)
        stack, tangent = self.stack(parameters, sample), self._tangent
        # In a search, the last point's slopes tell nearly where the next one's solution lies.
        foreseen = tangent and tangent.sample is sample and stack.solve(tangent.at(stack.parameters))
        if foreseen and foreseen.converged:
            paths = self._last = foreseen.paths
        else:
            with suppress(ModelError):
                paths = self._solved(stack, sample.origins[0] + 1)
        return dict(zip(self.model.unknowns, paths.T[..., None], strict=True))

    def slopes(
        self, parameters: Values, sample: Sample, paths: Arrays, outputs: Sequence[str], free: Sequence[str]
    ) -> np.ndarray:
        chosen = [list(self.priors).index(name) for name in free]
        stack, solution = self.stack(parameters, sample), np.hstack(list(paths.values()))
        slopes = stack.by_parameter(solution, chosen)
        self._tangent = _Tangent(sample, stack.parameters, chosen, solution, slopes)
        return slopes[:, None, [self.model.unknowns.index(name) for name in outputs]]

    def _solved(self, stack: Stack, first: pd.Period) -> np.ndarray:
        near = self._last is not None and stack.solve(_to_length(self._last, stack))
        self._last = near.paths if near and near.converged else self.homotopy(stack, first)
        return self._last

    def _projected(self, stack: Stack, paths: np.ndarray, sample: Sample, weights: Values) -> tuple[Stack, np.ndarray]:
        """Of all the solutions, the nearest to the data. Each step projects on the plane that touches them."""
        columns = [self.model.unknowns.index(name) for name in weights]
        actual = np.hstack([sample.paths[name] for name in weights])
        is_known = np.isfinite(actual)
        scale = (np.array(list(weights.values())) / actual)[is_known]
        # The solutions differ in how far the forward-looking unknowns end from balanced growth, in their usual sizes.
        unit = stack.sizes[-1, self.model.forward]
        moved = np.zeros(len(unit))

        def misses(paths: np.ndarray, moved: np.ndarray) -> np.ndarray:
            return np.r_[(paths[:, columns] - actual)[is_known] * scale, RIDGE * moved]

        for _ in range(PROJECTION_STEPS):
            plane = stack.by_beyond(paths)[:, columns][is_known] * scale[:, None] * unit
            with_ridge = np.vstack([plane, RIDGE * np.eye(len(unit))])
            missed = misses(paths, moved)
            step = np.linalg.lstsq(with_ridge, -missed)[0]
            for share in _STEP_SHARES:
                tried = moved + step * share
                beyond = np.zeros(len(stack.growth))
                beyond[self.model.forward] = tried * unit
                tried_stack = replace(stack, beyond=beyond)
                solved = tried_stack.solve(paths)
                gain = np.linalg.norm(missed) - np.linalg.norm(misses(solved.paths, tried))
                if solved.converged and gain > _LEAST_GAIN:
                    stack, paths, moved = tried_stack, solved.paths, tried
                    break
            else:
                break
        return stack, paths

    def _worst(self, solved: Solved) -> tuple[str, int]:
        """The equation with the largest error, and the step at which it has it."""
        errors = np.nan_to_num(np.abs(solved.errors), nan=np.inf)
        step, row = np.unravel_index(errors.argmax(), errors.shape)
        return self.model.equations[row], int(step)


def _to_length(paths: np.ndarray, stack: Stack) -> np.ndarray:
    """Cut to the stack's periods, or carried on to their end in balanced growth."""
    periods = len(stack.sizes)
    steps_on = np.arange(1, periods - len(paths) + 1)
    later = paths[-1] * stack.growth ** steps_on[:, None]
    return np.vstack([paths, later])[:periods]
