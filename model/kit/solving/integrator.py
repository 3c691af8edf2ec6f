"""Integrate a compiled system of differential equations with SciPy."""

from collections.abc import Sequence

import numpy as np
import scipy

from model.kit.declaring.parameter import Values, vector_of
from model.kit.solving.loading import loaded, priors_of
from model.kit.solving.sample import Arrays, Sample

NUDGE = 1e-6
"""What is added to a parameter to find its slopes."""
MOST_EVALUATIONS_A_PERIOD = 400


class _TooStiffError(Exception):
    pass


class Integrator:
    """Follows one whole sample, whose rows are a unit of time apart with straight lines between them.

    It first runs for `warm_up` periods on the first row's inputs, so that the quick stocks settle.
    """

    def __init__(self, code: str, warm_up: float = 0.0, tolerance: float = 1e-4) -> None:
        self.module = loaded(code)
        self.warm_up, self.tolerance = warm_up, tolerance
        self.priors = priors_of(self.module)
        self.exogenous: list[str] = self.module["EXOGENOUS"]
        self.states: list[str] = self.module["STATES"]

    def simulate(self, parameters: Values, sample: Sample) -> Arrays:
        """NaN where the integration fails."""
        return self._integrated(vector_of(self.priors, parameters)[:, None], sample)

    def slopes(
        self, parameters: Values, sample: Sample, paths: Arrays, outputs: Sequence[str], free: Sequence[str]
    ) -> np.ndarray:
        return self.with_slopes(parameters, sample, outputs, free)[1]

    def with_slopes(
        self, parameters: Values, sample: Sample, outputs: Sequence[str], free: Sequence[str]
    ) -> tuple[np.ndarray, np.ndarray]:
        """The nudged copies are integrated in the same steps, so their differences are free of its error."""
        nudges = NUDGE * (np.array(list(self.priors))[:, None] == np.array(["", *free]))
        paths = self._integrated(vector_of(self.priors, parameters)[:, None] + nudges, sample)
        values = np.stack([paths[name] for name in outputs], axis=1)[:, None]
        return values[..., 0], (values[..., 1:] - values[..., :1]) / NUDGE

    def _inputs(self, sample: Sample) -> np.ndarray:
        """By period and exogenous variable, from the origin on."""
        return np.array([np.r_[sample.initial[name], sample.paths[name][:, 0]] for name in self.exogenous]).T

    def _integrated(self, parameters: np.ndarray, sample: Sample) -> Arrays:
        """A stock starts at the parameter named after it, as `K_0`, or else at the sample's value."""
        named = dict(zip(self.priors, parameters, strict=True))
        copies = parameters.shape[1]
        # Plain numbers are quicker wherever the copies agree.
        arguments = [row if np.ptp(row) else row[0] for row in parameters]
        start = [
            named[f"{it}_0"] if f"{it}_0" in named else np.repeat(sample.initial[it], copies) for it in self.states
        ]
        inputs = self._inputs(sample)
        slopes = np.diff(inputs, axis=0)
        evaluations_left = MOST_EVALUATIONS_A_PERIOD * (sample.steps + self.warm_up)

        def changes(time: float, stocks: np.ndarray) -> np.ndarray:
            nonlocal evaluations_left
            evaluations_left -= 1
            if evaluations_left < 0:
                raise _TooStiffError
            row = min(max(int(time), 0), sample.steps - 1)
            now = inputs[row] + max(time - row, 0) * slopes[row]
            by_state = stocks.reshape(-1, copies) if copies > 1 else stocks
            return np.ravel(self.module["changes"](*arguments, *now, *by_state))

        span = (-self.warm_up, sample.steps)
        times = np.arange(1, sample.steps + 1)
        stocks = np.full((len(start), sample.steps, copies), np.nan)
        with np.errstate(all="ignore"):
            try:
                found = scipy.integrate.solve_ivp(
                    changes, span, np.ravel(start), "RK23", times, rtol=self.tolerance, atol=self.tolerance / 100
                )
                if found.success:
                    stocks = found.y.reshape(len(start), copies, -1).transpose(0, 2, 1)
            except _TooStiffError:
                pass
            others = self.module["others"](*arguments, *inputs[1:].T[..., None], *stocks)
        values = np.broadcast_arrays(*stocks, *others)
        return dict(zip([*self.states, *self.module["OTHERS"]], values, strict=True))
