"""A region with a shadow economy (Olenev and Shatrov)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from model.backtesting.backtest import HORIZONS
from model.data import Data, ModelError
from model.interface import Calibration, Model, Needs, Parameter, Request
from model.kit.fitting.calibration import Search, calibrate
from model.kit.fitting.reporting import parameters_of
from model.kit.fitting.searching import Found, SearchedModel
from model.region.exhibits import calibrated
from model.region.fitting import EQUATIONS, fit_problem, integrator, path_of
from model.region.inputs import RegionTable
from model.region.scenario import OWN_LEVERS, projected
from model.scenario import Changes, Paths
from model.targets import DEFAULT_REGION, Target

FINALISTS = 3


@dataclass
class Region(SearchedModel):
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
        "The national economy and employment stay as in the baseline. The shadow share of output is a constant of the "
        "model, so taxes and fines move money and prices but send nobody into or out of the shadow."
    )

    region: str = DEFAULT_REGION
    seed: int = 0
    compared: tuple[str, ...] = ()
    """Other regions, which are only calibrated."""
    is_compared: bool = False
    _values: dict[str, float] = field(default_factory=dict, repr=False)
    _leads: bool = field(default=False, repr=False)

    def parts(self) -> list[Model]:
        return [self, *(replace(self, region=it, is_compared=True) for it in self.compared if it != self.region)]

    def needs(self) -> Needs:
        own = ("grp", "grp_real")
        by_hand = ("consumption", "fixed_investment", "wage", "employed", "goods_share")
        return Needs(
            (*(f"{self.region}_{name}" for name in own), "gdp_real", "gdp_nominal"),
            optional=tuple(f"{self.region}_{name}" for name in by_hand),
        )

    def groups(self, targets: Sequence[Target]) -> list[tuple[Target, ...]]:
        """Taxes are released a year before the product, and so are forecast on another day."""
        together = ((f"{self.region}_grp", f"{self.region}_grp_real"), (f"{self.region}_tax_revenue",))
        return [own for ids in together if (own := tuple(it for it in targets if it.series_id in ids))]

    def forecast(self, request: Request) -> pd.DataFrame:
        inputs = RegionTable(request.known, self.region, request.origin, request.periods[-1])
        self._values = calibrate(fit_problem(inputs.table[: request.origin]), first=self._values).values
        path = path_of(self._values, inputs.table)
        names = {it.series_id: it.series_id.removeprefix(f"{self.region}_") for it in request.targets}
        self._leads = "grp" in names.values()
        growth = path[request.origin + 1 :] / path.loc[request.origin]
        return pd.DataFrame({it: request.known[it][request.origin] * growth[name] for it, name in names.items()})

    def project(self, data: Data, parameters: Mapping[str, float], changes: Sequence[Changes]) -> list[Paths]:
        last = RegionTable(data, self.region).last
        inputs = RegionTable(data, self.region, last, last + HORIZONS["Y"])
        paths = [projected(inputs, parameters, it) for it in changes]
        if not all(np.isfinite(path).all() for it in paths for path in it.values()):
            raise ModelError(f"it does not converge after {last}: its differential equations cannot be integrated")
        return paths

    def last_estimates(self) -> list[Parameter]:
        estimates = parameters_of(integrator().priors, self._values, prefix="forecast.") if self._leads else []
        # Scenarios need the value that the other parameters were fitted with.
        meaning = "One shadow share of many that fit as well, kept for scenarios. It is not an estimate"
        return [it._replace(meaning=meaning) if it.symbol == "q" else it for it in estimates]

    def searches(self, data: Data) -> list[Search]:
        return [Search(fit_problem(RegionTable(data, self.region).table), self.starts, self.seed, finalists=FINALISTS)]

    def described(self, data: Data, found: Found) -> Calibration:
        inputs = RegionTable(data, self.region)
        return calibrated(inputs, fit_problem(inputs.table), found[0][1], self.is_compared)
