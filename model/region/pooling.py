"""All regions at once. The common parameters are fitted to the nation, and each region's are shrunk toward them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from model.data import Data, MissingDataError
from model.kit.fitting.calibration import Problem, calibrate
from model.kit.solving.sample import Sample
from model.kit.solving.sensitivities import SteppedIntegrator
from model.quarterly import statutory_rate
from model.region.fitting import integrator
from model.region.forms import Form
from model.region.inputs import AS_USUAL, FEWEST_YEARS, FIRST_YEAR, STATUTORY, USUAL_TRANSFERS
from model.region.nation import NationalForecast, drivers, national_growth
from model.region.panel import published_growth

USUAL_DEPARTURE = {"grp": 0.05, "grp_real": 0.03, "income_tax": 0.05, "profit_tax": 0.25}
"""Of a region's growth from the nation's in a year. Errors are counted in these, and capped at a few."""
LARGEST_DEPARTURE = 3
OWN_SPREADS = {"epsilon": 0.25, "zeta": 0.7, "g_goods": 0.004, "g_services": 0.004}
"""The parameters in which regions differ, and how far a region's is likely to lie from the common value."""
NATIONAL_WEIGHTS = {"grp": 1.0, "grp_real": 1.0, "income_tax": 0.3, "profit_tax": 0.05}
SHRINKAGE, TOLERANCE = 0.03, 0.01


@dataclass(frozen=True)
class GrowthProblem(Problem):
    """The sample's observed values are growth in logs."""

    stepper: SteppedIntegrator

    def growth_and_slopes(self, values: Mapping[str, float], free: Sequence[str]) -> tuple[np.ndarray, np.ndarray]:
        levels, slopes = self.stepper.with_slopes(values, self.sample, list(self.weights), free)
        growth = np.diff(np.log(levels), axis=0, prepend=np.nan)
        return growth, np.diff(slopes / levels[..., None], axis=0, prepend=np.nan)

    def linearised(self, vector: np.ndarray) -> np.ndarray:
        growth, slopes = self.growth_and_slopes(self.named(vector), self.free)
        known = self.observed[0]
        return self.residuals(vector, growth[known], slopes[known])


class Pool:
    """Arrays are by year and region. The years run from the model's first to `last`."""

    def __init__(
        self,
        data: Data,
        regions: Sequence[str],
        last: pd.Period,
        outlook: Sequence[NationalForecast] = (),
        form: Form = "national",
        first_guess: Mapping[str, float] | None = None,
    ) -> None:
        if "gdp_real" not in data:
            raise MissingDataError.of(["gdp_real"])
        first = max(FIRST_YEAR, (data["gdp_real"].index[0] + 3).asfreq("Y"))
        whole_years = pd.period_range(first + 1, (data["gdp_real"].index[-1] + 1).asfreq("Y") - 1)
        if len(whole_years) + 1 < FEWEST_YEARS:
            raise MissingDataError(f"national GDP has {len(whole_years) + 1} years, and it needs {FEWEST_YEARS}")
        growth = national_growth(data, pd.period_range(first - 1, max(last, whole_years[-1])), outlook)
        self.regions, self.years, self.nation = list(regions), growth.index[1:], growth[1:]
        self.published = published_growth(data, regions, self.years)

        inputs = drivers(data, growth)
        # The nation's taxes are taken net of changes in the law, so the model's rates are held.
        rates = {name: statutory_rate(tax, whole_years[-1:], data).iloc[0] / 100 for name, tax in STATUTORY.items()}
        self.inputs = inputs.assign(TG=USUAL_TRANSFERS * inputs["P"] * inputs["Yn"], labour=1.0, **rates, **AS_USUAL)
        sample = Sample.whole(self.inputs.join(growth.loc[whole_years, list(NATIONAL_WEIGHTS)]))
        scales = {name: np.ones((sample.steps, 1)) for name in NATIONAL_WEIGHTS}
        self._problem = GrowthProblem(
            integrator(form), sample, NATIONAL_WEIGHTS, shrinkage=SHRINKAGE, scales=scales, tolerance=TOLERANCE
        )
        self.common = calibrate(self._problem, first=first_guess).values

    @cached_property
    def own(self) -> dict[str, dict[str, float]]:
        """One Gauss–Newton step from the common values, whose sensitivities serve every region."""
        names, spreads = list(OWN_SPREADS), np.array(list(OWN_SPREADS.values()))
        usual = np.array(list(USUAL_DEPARTURE.values()))
        slopes = self._problem.growth_and_slopes(self.common, names)[1][1:, 0] * spreads / usual[:, None]
        departures = np.stack([self._departure(name)[1:] for name in USUAL_DEPARTURE], axis=1) / usual[:, None]
        is_known = np.isfinite(departures) & np.isfinite(slopes).all(axis=-1, keepdims=True)
        departures = np.where(is_known, departures, 0).clip(-LARGEST_DEPARTURE, LARGEST_DEPARTURE)
        slopes = np.nan_to_num(slopes)

        curvature = np.einsum("yvr,yvp,yvq->rpq", is_known, slopes, slopes) + np.eye(len(names))
        pull = np.einsum("yvr,yvp->rp", departures, slopes)
        moves = np.linalg.solve(curvature, pull[..., None])[..., 0] * spreads
        low, high = np.array([self._problem.stepper.priors[name][-2:] for name in names]).T
        values = np.clip([self.common[name] for name in names] + moves, low, high)
        return {
            region: dict(zip(names, row.tolist(), strict=True))
            for region, row in zip(self.regions, values, strict=True)
        }

    def paths(self, inputs: pd.DataFrame | None = None) -> dict[str, np.ndarray]:
        """A column for each region, and a last one for the nation."""
        sample = self._problem.sample if inputs is None else Sample.whole(inputs)
        return self._problem.stepper.simulate_many(
            [*(self.common | own for own in self.own.values()), self.common], sample
        )

    @cached_property
    def fitted(self) -> dict[str, np.ndarray]:
        """Growth: the nation's, and the model's difference between the region and the nation."""
        paths, fitted = self.paths(), {}
        for name in USUAL_DEPARTURE:
            with np.errstate(all="ignore"):
                growth = np.diff(np.log(paths[name]), axis=0, prepend=np.nan)
            difference = growth[:, :-1] - growth[:, -1:]
            if name == "profit_tax":
                # None is paid on a loss, and it then has no growth.
                difference = np.nan_to_num(difference, posinf=0, neginf=0).clip(-0.5, 0.5)
            fitted[name] = self.nation[name].fillna(self.nation["grp"]).to_numpy()[:, None] + difference
        return fitted

    def _departure(self, name: str) -> np.ndarray:
        return np.asarray(self.published[name] - self.nation[[name]].to_numpy())
