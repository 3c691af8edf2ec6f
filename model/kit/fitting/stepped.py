"""From a declaration to a model of the run, for a system that steps forward a period at a time."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, ClassVar

import numpy as np
import pandas as pd

from model.carrying import gather_to, newest_of
from model.data import Data, ModelError, seasons_of, up_to
from model.interface import FORECAST_FIT, Calibration, Model, Needs, Parameter, Request
from model.kit.compiling import compile_system
from model.kit.declaring.parameter import Values
from model.kit.fitting.calibration import Estimate, Problem, calibrate
from model.kit.fitting.reporting import diagnosed, parameters_of
from model.kit.solving.sample import Sample
from model.kit.solving.stepper import Stepper
from model.targets import Target

if TYPE_CHECKING:
    from model.kit.deriving.system import System


class SteppedModel(Model):
    """A subclass says which series its variables are, and declares its equations.

    It is calibrated at each origin on its errors one to `steps` periods ahead. The series are taken as they stand, so
    a season is for its equations to explain.
    """

    outputs: ClassVar[Mapping[str, str]]
    """The series that each explained variable is. All have one frequency."""
    inputs: ClassVar[Mapping[str, str]] = {}
    """The same for the exogenous variables."""
    steps: int = 4
    starts: int = 5
    years: int = 15
    """The most recent ones that it is calibrated on."""
    fewest_periods: int = 12
    _stepper: Stepper | None = None
    _estimates: Values | None = None

    def declare(self) -> "System":
        """In discrete time."""
        raise NotImplementedError

    def ahead(self, history: pd.DataFrame, periods: pd.PeriodIndex) -> pd.DataFrame:
        """The inputs after the origin. Unless this is replaced, each stays at its last value."""
        return pd.DataFrame(history[list(self.inputs)].iloc[-1].to_dict(), periods)

    def needs(self) -> Needs:
        return Needs((*self.outputs.values(), *self.inputs.values()))

    def groups(self, targets: Sequence[Target]) -> list[tuple[Target, ...]]:
        own = tuple(target for target in targets if target.series_id in self.outputs.values())
        return [own] if own else []

    def calibrate(self, data: Data) -> Calibration:
        problem, estimate = self._fit(self._table(data), first=None)
        result = diagnosed(problem, estimate)
        paths = self._compiled().simulate(estimate.values, problem.sample)
        for name, series_id in self.outputs.items():
            result.fitted[series_id] = pd.Series(paths[name][0], problem.sample.origins + 1)
        result.notes.insert(0, "The charts show it one period after each origin, on actual inputs.")
        return result

    def forecast(self, request: Request) -> pd.DataFrame:
        history = up_to(self._table(request.known), request.origin)
        self._estimates = self._fit(history, first=self._estimates)[1].values
        table = pd.concat([history[-1:], self.ahead(history, request.periods)])
        paths = self._compiled().forecast(self._estimates, Sample.whole(table))
        return paths[list(self.outputs)].rename(columns=self.outputs)

    def last_origin(self, data: Data) -> pd.Period:
        return self._table(data).index[-1]

    def carried_inputs(self) -> tuple[str, ...]:
        return self.needs().required

    def last_estimates(self) -> list[Parameter]:
        return parameters_of(self._compiled().priors, self._estimates or {}, FORECAST_FIT)

    def _table(self, data: Data) -> pd.DataFrame:
        series_ids = {**self.outputs, **self.inputs}
        if len({data[series_id].index.freq for series_id in series_ids.values() if series_id in data}) > 1:
            raise ModelError("its inputs and outputs must all have one frequency")
        return gather_to(data, series_ids, self.fewest_periods, last=newest_of(data, self.outputs.values()))

    def _compiled(self) -> Stepper:
        self._stepper = self._stepper or compile_system(self.declare())
        return self._stepper

    def _fit(self, table: pd.DataFrame, first: Values | None) -> tuple[Problem, Estimate]:
        """After the first origin, the last one's estimates are the only start."""
        sample = Sample.rolling(table[-self.years * seasons_of(table) :], self.steps)
        # Errors are relative to the actual value, unless that can be near zero.
        scales = {
            name: np.full_like(sample.paths[name], table[name].std())
            for name in self.outputs
            if (table[name] <= 0).any()
        }
        problem = Problem(self._compiled(), sample, dict.fromkeys(self.outputs, 1.0), scales=scales)
        return problem, calibrate(problem, starts=1 if first else self.starts, first=first)
