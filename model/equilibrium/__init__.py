"""Nine agents in intertemporal equilibrium with control of capital (Andreyev et al., §6–7)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

import pandas as pd

from model.data import Data, up_to
from model.deaggregation.accounts import INPUTS as ACCOUNTS
from model.equilibrium.exhibits import Fit, add_fits
from model.equilibrium.fitting import STARTS, fit_problem, search
from model.equilibrium.inputs import CORE, OBSERVED, series_table
from model.equilibrium.scenario import OWN_LEVERS, Baseline
from model.equilibrium.turnpike import turnpike
from model.equilibrium.window import EQUATIONS, QUARTERS, Window
from model.interface import Calibration, Chart, Needs, Parameter, Request
from model.kit.fitting.calibration import Search, calibrate
from model.kit.fitting.reporting import diagnosed, parameters_of
from model.kit.fitting.searching import Found, SearchedModel
from model.kit.solving.stack import compiled_stack
from model.nowcast import as_published, is_adjusted_at
from model.scenario import Changes, Paths
from model.targets import Target
from rusmacro.messages import Message

PAPER_ENDS = pd.Period("2010Q2")
QUARTERS_BETWEEN_FITS = 4
# The horizon runs on past the last forecast, so that the terminal conditions do not bend it.
SPARE_QUARTERS = 6
FORECAST = {**{it.removesuffix("_sa"): name for name, it in OBSERVED.items()}, "gdp_nominal": "pY"}


@dataclass
class Equilibrium(SearchedModel):
    name = "equilibrium"
    title = "Equilibrium model"
    description = (
        "A producer, a bank, a household and an owner plan ahead with perfect foresight, and trade with a trader, the "
        "state, the central bank, an exporter and an importer. Prices and interest rates bring their plans together."
    )
    conditionings = ("ex_ante", "conditional")
    tabled_horizons = 4
    equations = EQUATIONS
    starts = STARTS
    levers = OWN_LEVERS
    in_scenarios = (
        "The agents learn the whole scenario at once. The central bank holds the exchange rate unless the scenario "
        "moves it, employment is given, and the budget's balance has no effect."
    )

    closure: Literal["terminal", "projection"] = "terminal"
    seed: int = 0
    _window: Window | None = field(default=None, repr=False)
    _values: dict[str, float] = field(default_factory=dict, repr=False)

    def needs(self) -> Needs:
        return Needs((*CORE.values(), *ACCOUNTS.values(), "employed_q_sa"))

    def groups(self, targets: Sequence[Target]) -> list[tuple[Target, ...]]:
        own = tuple(target for target in targets if target.series_id in FORECAST)
        return [own] if own else []

    def last_origin(self, data: Data) -> pd.Period:
        return series_table(data).index[-1]

    def forecast(self, request: Request) -> pd.DataFrame:
        origin, window = request.origin, self._window
        series = up_to(series_table(request.known), origin)
        if window is None or origin >= window.last + QUARTERS_BETWEEN_FITS or request.is_latest:
            window = Window.ending(request.known, series, origin)
            problem = fit_problem(request.known, window, window.table(series))
            self._window, self._values = window, calibrate(problem, first=self._values).values
        if request.hindsight is not None:
            series = series_table(request.hindsight)
        table = window.table(series, request.periods[-1])
        whole = window.continued(table, request.periods[-1] + SPARE_QUARTERS)
        path = window.solver(whole).forecast(self._values, window.sample(whole))
        path["pY"] = path["p_y"] * path["Y"]
        growth = (path if request.hindsight is None else path[: table.index[-1]]).reindex(request.periods) / path.loc[
            origin
        ]
        ids = [it.series_id for it in request.targets if is_adjusted_at(request.known, it.series_id, origin)]
        return pd.DataFrame({it: as_published(growth[FORECAST[it]], it, request) for it in ids})

    def project(self, data: Data, parameters: Mapping[str, float], changes: Sequence[Changes]) -> list[Paths]:
        baseline = Baseline(data, series_table(data), parameters)
        return [baseline.under(it) for it in changes]

    def last_estimates(self) -> list[Parameter]:
        return parameters_of(compiled_stack(EQUATIONS).priors, self._values, prefix="forecast.")

    def searches(self, data: Data) -> list[Search]:
        series = series_table(data)
        return [search(data, window, series, self.seed) for window in _windows(data, series)]

    def described(self, data: Data, found: Found) -> Calibration:
        series = series_table(data)
        fits = [Fit.of(window, series, *it) for window, it in zip(_windows(data, series), found, strict=True)]
        latest = fits[-1]
        result = diagnosed(latest.problem, latest.estimate)
        result.notes[:0] = _in_words(latest.window, data["exports_nominal"].index[-1])
        for fit in fits[:-1]:
            result.parameters += parameters_of(
                fit.window.model.priors, fit.estimate.values, prefix=f"to_{fit.window.last}."
            )
        gap = max(path["gap: cash market"].abs().max() for fit in fits for path in fit.paths.values())
        result.parameters.append(Parameter("balance_gap", gap, "Largest gap in the redundant money balance, bn RUB"))
        add_fits(result, fits, series, self.closure)
        responses = turnpike(latest.window, latest.table, latest.estimate.values)
        result.charts += [Chart(Message("turnpike", what=caption), "%", table) for caption, table in responses.items()]
        return result


def _windows(data: Data, series: pd.DataFrame) -> list[Window]:
    """The paper's, the last with full national accounts, and the latest."""
    latest = Window.ending(data, series, series.index[-1])
    earlier = sorted(it for it in {PAPER_ENDS, data["exports_nominal"].index[-1]} if it in series.index[QUARTERS:-1])
    return [*(Window.ending(data, series, last) for last in earlier), latest]


def _in_words(latest: Window, published: pd.Period) -> list[str]:
    words: list[str] = [Message("latest_window", first=latest.first, last=latest.last)]
    if published < latest.last:
        words.append(Message("estimated_accounts", period=published))
    return words
