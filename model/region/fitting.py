"""Calibration on Theil's index and wavelet closeness, and the shadow share over equally good fits."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from functools import cache, cached_property

import numpy as np
import pandas as pd

from model.backtesting.closeness import details
from model.kit.compiling import cached_code
from model.kit.fitting.calibration import Estimate, Problem, calibrate
from model.kit.solving.integrator import Integrator
from model.kit.solving.sample import Sample
from model.kit.solving.sensitivities import SteppedIntegrator
from model.region.forms import EQUATIONS_OF, SECTORS, SHADOW_PARAMETER_OF, Form

EQUATIONS = EQUATIONS_OF["national"]
WARM_UP_YEARS = 3
"""The model first runs so long on its first inputs, so that the quick stocks settle."""
WEIGHTS = {
    "grp": 2.0,
    "grp_real": 2.0,
    "tax_revenue": 1.0,
    "revenue": 0.5,
    "consumption": 0.5,
    "investment": 0.2,
    "profit_tax": 0.15,
    "income_tax": 0.5,
    "vat": 0.15,
    "wages": 0.3,
    "first_share": 0.3,
}
"""Of each observed series' misfit."""
SHAPE_WEIGHT = 0.2
"""Of the misfit in a series' wavelet details, against that in its level."""
_FEWEST_FOR_A_SHAPE = 4
"""A series with fewer years is fitted on its level alone."""
SHRINKAGE = 0.01
"""The misfit that it is worth to move a parameter by its spread."""
TOLERANCE = 3e-3
"""The search stops when a step gains less than this share."""
SHADOW_SHARES = (0.05, 0.1, 0.2, 0.3, 0.4, 0.5)
"""Of a sector's output. The fit is repeated with each."""
PROFILE_TOLERANCE = 0.02
"""A tenth of the margin within which fits count as equally good."""
EQUALLY_GOOD = 1.1
"""The most that a fit's misfit can be over the best one's."""


@cache
def integrator(form: Form = "national") -> SteppedIntegrator:
    return SteppedIntegrator(cached_code(EQUATIONS_OF[form]), WARM_UP_YEARS)


@dataclass(frozen=True)
class ShapeProblem(Problem):
    """For each series, Theil's index squared plus that of its wavelet details, with the data's size for both sides'."""

    stepper: Integrator

    @cached_property
    def _measures(self) -> np.ndarray:
        """Both are linear in the errors. This is the matrix that takes all known errors to the terms to be squared."""
        is_known, actual, _ = self.observed
        *_, series_of_error = np.nonzero(is_known)
        blocks = []
        for series, weight in enumerate(self.weights.values()):
            own_errors = np.eye(len(actual))[series_of_error == series]
            blocks.append(own_errors * weight / _theil_denominator(own_errors @ actual))
            if len(own_errors) >= _FEWEST_FOR_A_SHAPE:
                own_details = details(own_errors)
                blocks.append(own_details * weight * SHAPE_WEIGHT / _theil_denominator(own_details @ actual))
        return np.vstack(blocks)

    def linearised(self, vector: np.ndarray) -> np.ndarray:
        is_known, actual, _ = self.observed
        values, slopes = self.stepper.with_slopes(self.named(vector), self.sample, list(self.weights), self.free)
        from_data = self._measures @ np.column_stack([slopes[is_known], values[is_known] - actual])
        centre, spread, _, _ = self.priors
        pull = self.shrinkage / spread
        from_priors = np.column_stack([np.diag(pull), pull * (vector - centre)])
        return np.vstack([from_data, from_priors])

    def misfit(self, values: dict[str, float]) -> float:
        """The root of the sum of squares, from the data alone."""
        is_known, actual, _ = self.observed
        paths = self.stepper.simulate(values, self.sample)
        simulated = np.stack([paths[name] for name in self.weights], axis=-1)
        errors = simulated[is_known] - actual
        return float(np.linalg.norm(self._measures @ errors))


def _theil_denominator(actual: np.ndarray) -> float:
    """The root of both sides' sums of squares, with the data's for the model's too. 1 where there are no data."""
    return float(np.sqrt(2 * np.sum(actual**2) or 1))


def fit_problem(table: pd.DataFrame, form: Form = "national") -> ShapeProblem:
    return ShapeProblem(integrator(form), Sample.whole(table), WEIGHTS, shrinkage=SHRINKAGE, tolerance=TOLERANCE)


def path_of(values: Mapping[str, float], table: pd.DataFrame, form: Form = "national") -> pd.DataFrame:
    """Every variable of the model by year, with these parameters and the table's inputs."""
    paths = integrator(form).simulate(values, Sample.whole(table))
    return pd.DataFrame({name: path[:, 0] for name, path in paths.items()}, table.index[1:])


def shadow_profile(problem: ShapeProblem, best: Estimate, sectors: Collection[str] = SECTORS) -> pd.DataFrame:
    """Fitted again with these sectors' shadow share held. A prior would hide how little the data say of it.

    By the share held: the misfit over the least, and the shadow's per cent of all value added in the last year.
    """
    rows = {}
    values = best.values
    for held in SHADOW_SHARES:
        fixed = {SHADOW_PARAMETER_OF[sector]: held for sector in sectors}
        values = calibrate(replace(problem, fixed=fixed, tolerance=PROFILE_TOLERANCE), first=values).values
        share = problem.stepper.simulate(values, problem.sample)["shadow_share"][-1, 0]
        rows[held] = {"misfit": problem.misfit(values), "share": 100 * share}
    profile = pd.DataFrame.from_dict(rows, "index")
    return profile.assign(misfit=profile["misfit"] / profile["misfit"].min())
