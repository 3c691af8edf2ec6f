"""All regions at once. The common parameters are fitted to the nation, and each region's are shrunk toward them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from model.accounts import GDP
from model.data import Data, MissingDataError
from model.kit.fitting.calibration import Problem, calibrate
from model.kit.solving.sample import Sample
from model.kit.solving.sensitivities import SteppedIntegrator
from model.quarterly import statutory_rate
from model.region.fitting import integrator
from model.region.forms import Form
from model.region.inputs import AS_USUAL, FEWEST_YEARS, FIRST_YEAR, STATUTORY, USUAL_TRANSFERS
from model.region.nation import NationalForecast, drivers, national_growth
from model.region.panel import log_growth, published_growth

USUAL_DEPARTURE = {"grp": 0.05, "grp_real": 0.03, "income_tax": 0.05, "profit_tax": 0.25}
"""Of a region's growth from the nation's in a year. Errors are counted in these, and capped at a few."""
LARGEST_DEPARTURE = 3
"""In usual departures."""
OWN_SPREADS = {"epsilon": 0.25, "zeta": 0.7, "g_goods": 0.004, "g_services": 0.004}
"""The parameters in which regions differ, and how far a region's is likely to lie from the common value."""
NATIONAL_WEIGHTS = {"grp": 1.0, "grp_real": 1.0, "income_tax": 0.3, "profit_tax": 0.05}
"""Of each series' errors in the fit of the common parameters."""
SHRINKAGE = 0.03
"""The error in growth that it is worth to move a common parameter by its spread."""
TOLERANCE = 0.01
"""The search stops when a step gains less than this share."""
_LARGEST_PROFIT_TAX_DIFFERENCE = 0.5
"""Between the region's growth and the nation's, in logs. A profit near zero grows without limit."""


@dataclass(frozen=True)
class GrowthProblem(Problem):
    """The sample's observed values are growth in logs."""

    stepper: SteppedIntegrator

    def growth_and_slopes(self, values: Mapping[str, float], free: Sequence[str]) -> tuple[np.ndarray, np.ndarray]:
        """The model's growth by year, origin and series; and its slopes, with the free parameters as a last axis."""
        levels, slopes = self.stepper.with_slopes(values, self.sample, list(self.weights), free)
        slopes_of_logs = slopes / levels[..., None]
        return log_growth(levels), np.diff(slopes_of_logs, axis=0, prepend=np.nan)

    def linearised(self, vector: np.ndarray) -> np.ndarray:
        growth, slopes = self.growth_and_slopes(self.named(vector), self.free)
        known = self.observed.is_known
        return self.residuals(vector, growth[known], slopes[known])


class Pool:
    """Arrays are by year and region, and growth is in logs. The years run from the model's first to `last`.

    `nation` and `published` have the nation's and the regions' growth, `inputs` what drives the model in every region,
    and `common` the parameters that fit the nation. They are searched for from `first_guess`, unless they are given.
    """

    def __init__(
        self,
        data: Data,
        regions: Sequence[str],
        last: pd.Period,
        outlook: Sequence[NationalForecast] = (),
        form: Form = "national",
        first_guess: Mapping[str, float] | None = None,
        common: Mapping[str, float] | None = None,
    ) -> None:
        first, last_whole = _whole_years_of_gdp(data)
        growth = national_growth(data, pd.period_range(first - 1, max(last, last_whole)), outlook)
        self.regions = list(regions)
        self.nation = growth[1:]
        self.years = self.nation.index
        self.published = published_growth(data, regions, self.years)

        fitted_years = pd.period_range(first + 1, last_whole)
        # The nation's taxes are taken net of changes in the law, so the model's rates are held.
        rates = {name: statutory_rate(tax, fitted_years[-1:], data).iloc[0] / 100 for name, tax in STATUTORY.items()}
        inputs = drivers(data, growth)
        usual_transfers = USUAL_TRANSFERS * inputs["P"] * inputs["Yn"]
        self.inputs = inputs.assign(TG=usual_transfers, labour=1.0, **rates, **AS_USUAL)
        sample = Sample.whole(self.inputs.join(growth.loc[fitted_years, list(NATIONAL_WEIGHTS)]))
        # Growth in logs is relative already, so its errors are divided by nothing.
        scales = {name: np.ones((sample.steps, 1)) for name in NATIONAL_WEIGHTS}
        self._problem = GrowthProblem(
            integrator(form), sample, NATIONAL_WEIGHTS, shrinkage=SHRINKAGE, scales=scales, tolerance=TOLERANCE
        )
        self.common = dict(common) if common else calibrate(self._problem, first=first_guess).values

    @cached_property
    def own(self) -> dict[str, dict[str, float]]:
        """By region, its own parameters.

        They are one Gauss–Newton step from the common values, whose sensitivities serve every region. Growth is
        counted in usual departures and parameters in their spreads, so the pull to the common values has weight 1.
        """
        names = list(OWN_SPREADS)
        spreads = np.array(list(OWN_SPREADS.values()))
        usual = np.array(list(USUAL_DEPARTURE.values()))[:, None]
        _, growth_slopes = self._problem.growth_and_slopes(self.common, names)
        # The first year has no growth.
        slopes = growth_slopes[1:, 0] * spreads / usual
        departures = np.stack([self._departure(name)[1:] for name in USUAL_DEPARTURE], axis=1) / usual
        is_known = np.isfinite(departures) & np.isfinite(slopes).all(axis=-1, keepdims=True)
        departures = np.where(is_known, departures, 0).clip(-LARGEST_DEPARTURE, LARGEST_DEPARTURE)
        slopes = np.nan_to_num(slopes)

        # Each region's normal equations: y is the year, v the series, r the region, and p and q are parameters.
        curvature = np.einsum("yvr,yvp,yvq->rpq", is_known, slopes, slopes) + np.eye(len(names))
        pull = np.einsum("yvr,yvp->rp", departures, slopes)
        moves = np.linalg.solve(curvature, pull[..., None])[..., 0] * spreads
        priors = [self._problem.stepper.priors[name] for name in names]
        unbounded = [self.common[name] for name in names] + moves
        values = np.clip(unbounded, [prior.low for prior in priors], [prior.high for prior in priors])
        return {
            region: dict(zip(names, row.tolist(), strict=True))
            for region, row in zip(self.regions, values, strict=True)
        }

    def paths(self, inputs: pd.DataFrame | None = None) -> dict[str, np.ndarray]:
        """A column for each region, and a last one for the nation."""
        sample = self._problem.sample if inputs is None else Sample.whole(inputs)
        of_regions = [self.common | own for own in self.own.values()]
        return self._problem.stepper.simulate_many([*of_regions, self.common], sample)

    @cached_property
    def fitted(self) -> dict[str, np.ndarray]:
        """Growth: the nation's, and the model's difference between the region and the nation."""
        paths = self.paths()
        fitted = {}
        for name in USUAL_DEPARTURE:
            with np.errstate(all="ignore"):
                of_regions, of_nation = regions_and_nation(log_growth(paths[name]))
            difference = of_regions - of_nation
            if name == "profit_tax":
                # None is paid on a loss, and it then has no growth.
                difference = np.nan_to_num(difference, posinf=0, neginf=0)
                difference = difference.clip(-_LARGEST_PROFIT_TAX_DIFFERENCE, _LARGEST_PROFIT_TAX_DIFFERENCE)
            # Where the nation's tax is not published, it grows as nominal GDP does.
            national = self.nation[name].fillna(self.nation["grp"])
            fitted[name] = national.to_numpy()[:, None] + difference
        return fitted

    def _departure(self, name: str) -> np.ndarray:
        """Each region's published growth less the nation's."""
        return np.asarray(self.published[name] - self.nation[[name]].to_numpy())


def regions_and_nation(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The regions' columns of one of `Pool.paths`, and the nation's."""
    return values[:, :-1], values[:, -1:]


def _whole_years_of_gdp(data: Data) -> tuple[pd.Period, pd.Period]:
    """The first that the model uses, and the last that has all its quarters."""
    if GDP.real not in data:
        raise MissingDataError.of([GDP.real])
    quarters = data[GDP.real].index
    first_whole = (quarters[0] - 1).asfreq("Y") + 1
    last_whole = (quarters[-1] + 1).asfreq("Y") - 1
    first = max(FIRST_YEAR, first_whole)
    count = 1 + len(pd.period_range(first + 1, last_whole))
    if count < FEWEST_YEARS:
        raise MissingDataError(f"national GDP has {count} years, and it needs {FEWEST_YEARS}")
    return first, last_whole
