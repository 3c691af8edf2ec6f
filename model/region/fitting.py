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
from model.region.forms import EQUATIONS_OF, SECTORS, Form

EQUATIONS = EQUATIONS_OF["national"]
WARM_UP_YEARS = 3
WEIGHTS = {
    **{"grp": 2.0, "grp_real": 2.0, "tax_revenue": 1.0, "revenue": 0.5, "consumption": 0.5, "investment": 0.2},
    **{"profit_tax": 0.15, "income_tax": 0.5, "vat": 0.15, "wages": 0.3, "first_share": 0.3},
}
SHAPE_WEIGHT, SHRINKAGE, TOLERANCE = 0.2, 0.01, 3e-3
SHADOW_SHARES = (0.05, 0.1, 0.2, 0.3, 0.4, 0.5)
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
        """Both are linear in the errors."""
        known, actual, _ = self.observed
        series, blocks = np.broadcast_to(np.arange(known.shape[-1]), known.shape)[known], []
        for at, weight in enumerate(self.weights.values()):
            own = np.eye(len(actual))[series == at]
            for rows, share in ((own, 1), (details(own), SHAPE_WEIGHT)) if len(own) > 3 else ((own, 1),):
                blocks.append(rows * weight * share / np.sqrt(2 * np.sum((rows @ actual) ** 2) or 1))
        return np.vstack(blocks)

    def linearised(self, vector: np.ndarray) -> np.ndarray:
        known, actual, _ = self.observed
        values, slopes = self.stepper.with_slopes(self.named(vector), self.sample, list(self.weights), self.free)
        pull = self.shrinkage / self.priors[1]
        data = self._measures @ np.column_stack([slopes[known], values[known] - actual])
        return np.vstack([data, np.column_stack([np.diag(pull), pull * (vector - self.priors[0])])])

    def misfit(self, values: dict[str, float]) -> float:
        """From the data alone."""
        known, actual, _ = self.observed
        paths = self.stepper.simulate(values, self.sample)
        return float(
            np.linalg.norm(self._measures @ (np.stack([paths[it] for it in self.weights], -1)[known] - actual))
        )


def fit_problem(table: pd.DataFrame, form: Form = "national") -> ShapeProblem:
    return ShapeProblem(integrator(form), Sample.whole(table), WEIGHTS, shrinkage=SHRINKAGE, tolerance=TOLERANCE)


def path_of(values: Mapping[str, float], table: pd.DataFrame, form: Form = "national") -> pd.DataFrame:
    paths = integrator(form).simulate(values, Sample.whole(table))
    return pd.DataFrame({name: path[:, 0] for name, path in paths.items()}, table.index[1:])


def shadow_profile(problem: ShapeProblem, best: Estimate, sectors: Collection[str] = SECTORS) -> pd.DataFrame:
    """Fitted again with these sectors' shadow share held. A prior would hide how little the data say of it."""
    rows, values = {}, best.values
    for held in SHADOW_SHARES:
        fixed = {f"q_{sector}": held for sector in sectors}
        values = calibrate(replace(problem, fixed=fixed, tolerance=PROFILE_TOLERANCE), first=values).values
        share = problem.stepper.simulate(values, problem.sample)["shadow_share"][-1, 0]
        rows[held] = {"misfit": problem.misfit(values), "share": 100 * share}
    profile = pd.DataFrame.from_dict(rows, "index")
    return profile.assign(misfit=profile["misfit"] / profile["misfit"].min())
