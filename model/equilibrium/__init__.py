"""Nine agents in intertemporal equilibrium with control of capital (Andreyev et al., §6–7)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, cast

import pandas as pd

from model.data import Data, up_to
from model.deaggregation.accounts import INPUTS as ACCOUNTS
from model.equilibrium.exhibits import Fit, add_fits
from model.equilibrium.fitting import STARTS, fit_problem, search
from model.equilibrium.inputs import CORE, OBSERVED, series_table
from model.equilibrium.projection import assumed_levers, continued
from model.equilibrium.scenario import OWN_LEVERS, Baseline
from model.equilibrium.turnpike import turnpike
from model.equilibrium.window import EQUATIONS, QUARTERS, Form, Window
from model.interface import Calibration, Chart, Needs, Parameter, Request, Solution
from model.kit.fitting.calibration import Search, calibrate
from model.kit.fitting.reporting import diagnosed, parameters_of
from model.kit.fitting.searching import Found, SearchedModel
from model.kit.solving.audit import audit
from model.kit.solving.foresight import Foresight
from model.nowcast import as_published, is_adjusted_at
from model.scenario import Changes, Paths
from model.targets import Target
from rusmacro.common.messages import Message

PAPER_ENDS, SECOND_ENDS = pd.Period("2010Q2"), pd.Period("2020Q3")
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
    twin = "nowcast_trend"
    worth = (
        "It adds accounts that close for every sector: the budget, the reserves, banks and trade move together. Its "
        "prices are flexible and its employment given, so it is no guide to next year's inflation or unemployment."
    )
    paper = (
        "Andreyev, M. Yu., Vrzheschch, V. P., Pilnik, N. P., Pospelov, I. G., Khokhlov, M. A., Jukova, A. A. and "
        "Radionov, S. A. (2014). Intertemporal General Equilibrium Model of the Russian Economy Based on National "
        "Accounts Deaggregation. Journal of Mathematical Sciences."
    )

    closure: Literal["terminal", "projection"] = "terminal"
    seed: int = 0
    _window: Window | None = field(default=None, repr=False)
    _values: dict[str, float] = field(default_factory=dict, repr=False)
    form: Form = "admissible"
    _path: pd.DataFrame | None = field(default=None, repr=False)
    _solution: Solution | None = field(default=None, repr=False)

    def needs(self) -> Needs:
        return Needs((*CORE.values(), *ACCOUNTS.values(), "employed_q_sa"))

    def groups(self, targets: Sequence[Target]) -> list[tuple[Target, ...]]:
        own = tuple(target for target in targets if target.series_id in FORECAST)
        return [own] if own else []

    def last_origin(self, data: Data) -> pd.Period:
        return series_table(data).index[-1]

    def carried_inputs(self) -> tuple[str, ...]:
        return (*CORE.values(), "employed_q_sa")

    def forecast(self, request: Request) -> pd.DataFrame:
        origin, window = request.origin, self._window
        series = up_to(series_table(request.known), origin)
        if window is None or origin >= window.last + QUARTERS_BETWEEN_FITS or request.is_latest:
            window = Window.ending(request.known, series, origin, self.form)
            problem = fit_problem(request.known, window, window.table(series))
            self._window, self._values = window, calibrate(problem, first=self._values).values
            self._path = cast(Foresight, problem.stepper).forecast(self._values, problem.sample)
        end = request.periods[-1] + SPARE_QUARTERS
        known = request.known if request.hindsight is None else request.hindsight
        series = series if request.hindsight is None else series_table(known)
        table = window.table(series, request.periods[-1])
        whole = continued(window, table, series, assumed_levers(table, known, end))
        path = self._path = window.solver(whole, near=self._path).forecast(self._values, window.sample(whole))
        if request.is_latest and request.hindsight is None:
            self._solution = audit(window.model.module, self._values, path.loc[request.periods], whole)
        path = path.copy()
        path["pY"] = path["p_y"] * path["Y"]
        growth = (path if request.hindsight is None else path[: table.index[-1]]).reindex(request.periods) / path.loc[
            origin
        ]
        ids = [it.series_id for it in request.targets if is_adjusted_at(request.known, it.series_id, origin)]
        return pd.DataFrame({it: as_published(growth[FORECAST[it]], it, request) for it in ids})

    def project(self, data: Data, parameters: Mapping[str, float], changes: Sequence[Changes]) -> list[Paths]:
        baseline = Baseline(data, series_table(data), parameters, self.form)
        return [baseline.under(it) for it in changes]

    def last_estimates(self) -> list[Parameter]:
        return parameters_of(self._window.model.priors, self._values, prefix="forecast.") if self._window else []

    def last_solution(self) -> Solution | None:
        return self._solution

    def searches(self, data: Data) -> list[Search]:
        series = series_table(data)
        return [search(data, window, series, self.seed) for window in _windows(data, series, self.form)]

    def described(self, data: Data, found: Found) -> Calibration:
        series = series_table(data)
        fits = [
            Fit.of(window, series, *it) for window, it in zip(_windows(data, series, self.form), found, strict=True)
        ]
        latest = fits[-1]
        result = diagnosed(latest.problem, latest.estimate)
        result.notes[:0] = _in_words(latest.window, data["exports_nominal"].index[-1])
        for fit in fits[:-1]:
            result.parameters += parameters_of(
                fit.window.model.priors, fit.estimate.values, prefix=f"to_{fit.window.last}."
            )
        gap = max(path["gap: money"].abs().max() for fit in fits for path in fit.paths.values())
        result.parameters.append(Parameter("balance_gap", gap, "Largest gap in the redundant money balance, bn RUB"))
        add_fits(result, fits, series, self.closure)
        responses = turnpike(latest.window, latest.table, latest.estimate.values)
        result.charts += [Chart(Message("turnpike", what=caption), "%", table) for caption, table in responses.items()]
        return result


def _windows(data: Data, series: pd.DataFrame, form: Form) -> list[Window]:
    """The paper's, the one with the slump of 2015 and the lockdown, and the latest."""
    earlier = [last for last in (PAPER_ENDS, SECOND_ENDS) if last in series.index[QUARTERS:-1]]
    return [Window.ending(data, series, last, form) for last in (*earlier, series.index[-1])]


def _in_words(latest: Window, published: pd.Period) -> list[str]:
    words: list[str] = [Message("latest_window", first=latest.first, last=latest.last)]
    if published < latest.last:
        words.append(Message("estimated_accounts", period=published))
    return words
