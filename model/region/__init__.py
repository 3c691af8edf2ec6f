"""A region with a shadow economy (Olenev and Shatrov)."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from model.accounts import GDP
from model.backtesting.backtest import HORIZONS
from model.data import Data, ModelError
from model.interface import Calibration, Model, Needs, Parameter, Request, Solution
from model.kit.fitting.calibration import Search
from model.kit.fitting.searching import Found, SearchedModel
from model.kit.solving.audit import audit
from model.region.exhibits import calibrated
from model.region.fitting import EQUATIONS, fit_problem, integrator, path_of
from model.region.forecasting import forecast_ratios
from model.region.forms import Form
from model.region.inputs import RegionTable
from model.region.plain import FollowsTheNation
from model.region.pooled_exhibits import AllRegions
from model.region.pooling import Pool
from model.region.scenario import OWN_LEVERS, projected
from model.region.series import regional_id
from model.region.stored import to_parameters
from model.scenario import Changes, Paths
from model.targets import DEFAULT_REGION, Target

FINALISTS = 3
"""So many of the calibration's starts are followed to the end."""
_OUTLOOK_YEARS = 2
"""The outlook ends so many years after the one in which a scenario starts."""


@dataclass
class Region(FollowsTheNation, SearchedModel):
    name = "region"
    title = "Regional model"
    description = (
        "Two sectors, each with a legal and a shadow side, trade with households, a trader, the banks, the regional "
        "budget and the world outside. Prices follow unsold stocks, and national output and prices drive it."
    )
    tabled_horizons = HORIZONS["Y"]
    equations = EQUATIONS
    starts = 6
    levers = OWN_LEVERS
    in_scenarios = (
        "Employment stays as in the baseline. Each sector's shadow share of output is a constant of the model, so "
        "taxes and fines move money and prices but send nobody into or out of the shadow."
    )
    twin = "region_plain"
    worth = (
        "It adds each region's own response to national output, export prices and the rouble, and what its latest "
        "taxes say. It knows of no single plant, field or federal decision, and it does not measure the shadow economy."
    )
    paper = (
        "Оленев Н. Н., Шатров А. В. Концепция использования имитационной модели экономики региона для исследования его "
        "инновационного потенциала. (Olenev and Shatrov, A concept for studying a region's potential for innovation "
        "with a simulation model of its economy; in Russian.)"
    )

    region: str = DEFAULT_REGION
    seed: int = 0
    compared: tuple[str, ...] = ()
    """Other regions, which are only calibrated."""
    is_compared: bool = False
    _values: dict[str, float] = field(default_factory=dict, repr=False)
    """The common parameters at the last origin, from which the next search starts."""
    _leads: bool = field(default=False, repr=False)
    form: Form = "national"
    pool: tuple[str, ...] = ()
    """The regions that are estimated together, whichever of them have data."""
    forecast_regions: tuple[str, ...] = ()
    """Those beside its own whose fit is stored."""
    _estimates: list[Parameter] = field(default_factory=list, repr=False)
    _solution: Solution | None = field(default=None, repr=False)

    def parts(self) -> list[Model]:
        compared = [replace(self, region=other, is_compared=True) for other in self.compared if other != self.region]
        parts: list[Model] = [self, *compared]
        if self.forecast_regions:
            parts.append(AllRegions(self._pooled(self.forecast_regions), self.forecast_regions, self.form))
        return parts

    def _pooled(self, others: Iterable[str]) -> tuple[str, ...]:
        return tuple(dict.fromkeys([*self.pool, self.region, *others]))

    def needs(self) -> Needs:
        products = [regional_id(self.region, item) for item in ("grp", "grp_real")]
        with_no_download = ("consumption", "fixed_investment", "wage", "employed", "goods_share")
        optional = tuple(regional_id(self.region, item) for item in with_no_download)
        return Needs((*products, GDP.real, GDP.nominal), optional)

    def forecast(self, request: Request) -> pd.DataFrame:
        regions = self._pooled(target.region for target in request.targets)
        pool = Pool(request.known, regions, request.periods[-1], self.outlook_for(request), self.form, self._values)
        if request.origin not in pool.years:
            raise ModelError(f"national GDP covers only the years from {pool.years[0]}")
        self._values = pool.common
        paths = _forecasts(pool, request)
        has_product = any(target.item == "grp" for target in request.targets)
        if request.is_latest and has_product:
            model = integrator(self.form)
            self._estimates = to_parameters(model.priors, pool.common, pool.own, paths)
            own_path = path_of(pool.common | pool.own[self.region], pool.inputs, self.form)
            self._solution = audit(model.module, pool.common, own_path.loc[request.periods], pool.inputs)
        return pd.DataFrame({target.series_id: path for target, path in paths.items()}, request.periods)

    def project(self, data: Data, parameters: Mapping[str, float], changes: Sequence[Changes]) -> list[Paths]:
        last = RegionTable(data, self.region).last
        ends = [each.start.asfreq("Y") + _OUTLOOK_YEARS for each in changes if each.start]
        inputs = RegionTable(data, self.region, last, max([last + HORIZONS["Y"], *ends]))
        paths = [projected(inputs, parameters, each.after(last), self.form) for each in changes]
        if not all(np.isfinite(path).all() for each in paths for path in each.values()):
            raise ModelError(f"it does not converge after {last}: its differential equations cannot be integrated")
        return paths

    def last_estimates(self) -> list[Parameter]:
        return self._estimates

    def last_solution(self) -> Solution | None:
        return self._solution

    def searches(self, data: Data) -> list[Search]:
        problem = fit_problem(RegionTable(data, self.region).table, self.form)
        return [Search(problem, self.starts, self.seed, finalists=FINALISTS)]

    def described(self, data: Data, found: Found) -> Calibration:
        inputs = RegionTable(data, self.region)
        _, estimate = found[0]
        return calibrated(inputs, fit_problem(inputs.table, self.form), estimate, self.is_compared)


def _forecasts(pool: Pool, request: Request) -> dict[Target, pd.Series]:
    """In bn RUB. A target is left out unless its whole path is finite and positive."""
    items = {target.item for target in request.targets}
    ratios = {item: forecast_ratios(pool, request.known, item, request.origin).loc[request.periods] for item in items}
    paths = {}
    for target in request.targets:
        at_origin = request.known[target.series_id][request.origin]
        path = at_origin * ratios[target.item][target.region]
        if np.isfinite(path).all() and (path > 0).all():
            paths[target] = path
    return paths
