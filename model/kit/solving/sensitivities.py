"""Integrate many sets of parameters in one call, with exact sensitivities. CasADi differentiates the steps."""

from collections.abc import Callable, Sequence
from typing import Any

import casadi
import numpy as np

from model.kit.declaring.parameter import Values, vector_of
from model.kit.solving.integrator import Integrator
from model.kit.solving.loading import loaded
from model.kit.solving.sample import Arrays, Sample


class SteppedIntegrator(Integrator):
    """Heun's method in equal steps, which is stable while no stock turns over more than twice in a step."""

    def __init__(self, code: str, warm_up: int = 0, steps_a_period: int = 8) -> None:
        super().__init__(code, warm_up)
        self.steps_a_period = steps_a_period
        self.variables: list[str] = [*self.states, *self.module["OTHERS"]]
        self._symbolic = loaded(code.replace("import numpy", "import casadi as numpy", 1))
        self._functions: dict[tuple[str, ...], tuple[casadi.Function, casadi.Function]] = {}

    def simulate(self, parameters: Values, sample: Sample) -> Arrays:
        return self.simulate_many([parameters], sample)

    def simulate_many(self, parameter_sets: Sequence[Values], sample: Sample) -> Arrays:
        """Each path has a column for each set, which is NaN from where its integration fails."""
        vectors = np.column_stack([vector_of(self.priors, values) for values in parameter_sets])
        paths = self._followed(vectors, sample, self.variables, free=())[..., 0]
        return dict(zip(self.variables, paths.transpose(2, 1, 0), strict=True))

    def with_slopes(
        self, parameters: Values, sample: Sample, outputs: Sequence[str], free: Sequence[str]
    ) -> tuple[np.ndarray, np.ndarray]:
        both = self._followed(vector_of(self.priors, parameters)[:, None], sample, outputs, free).swapaxes(0, 1)
        return both[..., 0], both[..., 1:]

    def _followed(self, vectors: np.ndarray, sample: Sample, outputs: Sequence[str], free: Sequence[str]) -> np.ndarray:
        """By set, period and output: the value, and then its slope in each free parameter."""
        advance, measure = self._compiled(outputs, free)
        sets = vectors.shape[1]
        inputs = self._inputs(sample)
        warming_up = np.tile(inputs[0], (int(self.warm_up), 1))
        inputs = np.vstack([warming_up, inputs])
        # CasADi reads and writes these in place. `opening` and `closing` are the inputs at the two ends of a step.
        parameters = np.ascontiguousarray(vectors.T)
        stocks = self._starts(vectors, sample, free)
        opening, closing = np.empty((2, sets, len(self.exogenous)))
        later = np.empty_like(stocks)
        measured = np.empty((sets, 1 + len(free), len(outputs)))
        take_step = _on_arrays(advance, sets, [stocks, parameters, opening, closing], later)
        take_measures = _on_arrays(measure, sets, [stocks, parameters, closing], measured)
        paths = []
        for period in range(len(inputs) - 1):
            between = np.linspace(inputs[period], inputs[period + 1], self.steps_a_period + 1)
            for step in range(self.steps_a_period):
                opening[:] = between[step]
                closing[:] = between[step + 1]
                take_step()
                stocks[:] = later
            if period >= self.warm_up:
                take_measures()
                paths.append(measured.swapaxes(1, 2).copy())
        return np.stack(paths, axis=1)

    def _starts(self, vectors: np.ndarray, sample: Sample, free: Sequence[str]) -> np.ndarray:
        """A stock starts at the parameter named after it, as `K_0`, or else at the sample's value."""
        named = dict(zip(self.priors, vectors, strict=True))
        starts = np.zeros((vectors.shape[1], 1 + len(free), len(self.states)))
        for at, state in enumerate(self.states):
            start = f"{state}_0"
            starts[:, 0, at] = named[start] if start in named else sample.initial[state]
            starts[:, 1:, at] = [name == start for name in free]
        return starts

    def _compiled(self, outputs: Sequence[str], free: Sequence[str]) -> tuple[casadi.Function, casadi.Function]:
        key = (*outputs, "by", *free)
        if key not in self._functions:
            self._functions[key] = self._step_and_measure(outputs, free)
        return self._functions[key]

    def _step_and_measure(self, outputs: Sequence[str], free: Sequence[str]) -> tuple[casadi.Function, casadi.Function]:
        """One step, and the outputs. In both, the stocks' values are a first column and their slopes the others."""
        sizes = {"stocks": len(self.states), "parameters": len(self.priors), "inputs": len(self.exogenous)}
        stocks, parameters, inputs = (casadi.SX.sym(name, size) for name, size in sizes.items())
        arguments = casadi.vertsplit(casadi.vertcat(parameters, inputs, stocks))
        free_at = [list(self.priors).index(name) for name in free]

        def with_chain_rule(values: Sequence[Any]) -> Callable[..., casadi.MX]:
            column = casadi.densify(casadi.vertcat(*values))
            parts = [column]
            if free:
                parts += [casadi.jacobian(column, stocks), casadi.densify(casadi.jacobian(column, parameters[free_at]))]
            local = casadi.Function("local", [stocks, parameters, inputs], parts, {"cse": True})

            # As one product of matrices, the chain rule takes a third of the time that it does number by number.
            def applied(both: casadi.MX, *others: casadi.MX) -> casadi.MX:
                value, *slopes = local.call([both[:, 0], *others])
                return casadi.horzcat(value, casadi.mac(slopes[0], both[:, 1:], slopes[1])) if free else value

            return applied

        change = with_chain_rule(self._symbolic["changes"](*arguments))
        values = [*casadi.vertsplit(stocks), *self._symbolic["others"](*arguments)]
        measure = with_chain_rule([values[self.variables.index(name)] for name in outputs])

        both = casadi.MX.sym("both", len(self.states), 1 + len(free))
        given = casadi.MX.sym("given", len(self.priors))
        opening, closing = (casadi.MX.sym(name, len(self.exogenous)) for name in ("opening", "closing"))
        first = change(both, given, opening)
        second = change(both + first / self.steps_a_period, given, closing)
        advanced = both + (first + second) / (2 * self.steps_a_period)
        step = casadi.Function("step", [both, given, opening, closing], [advanced])
        return step, casadi.Function("measure", [both, given, closing], [measure(both, given, closing)])


def _on_arrays(function: Any, sets: int, arguments: list[np.ndarray], result: np.ndarray) -> Any:
    """A call that reads and writes these arrays in place. CasADi's own conversions cost more than a step."""
    buffer, evaluate = (function.map(sets) if sets > 1 else function).buffer()
    for at, argument in enumerate(arguments):
        buffer.set_arg(at, argument.data)
    buffer.set_res(0, result.data)
    # The call does not keep its buffer alive.
    return lambda kept=buffer: evaluate()
