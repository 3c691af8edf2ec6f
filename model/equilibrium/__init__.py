"""Nine agents in intertemporal equilibrium with control of capital (Andreyev et al., §6–7)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, cast

import pandas as pd

from model.accounts import GDP
from model.data import Data, ModelError, up_to
from model.deaggregation.accounts import INPUTS as ACCOUNTS
from model.equilibrium.exhibits import Fit, add_fits
from model.equilibrium.fitting import STARTS, fit_problem, search
from model.equilibrium.inputs import CORE, PUBLISHED, series_table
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
FORECAST = {**{series_id: name for name, series_id in PUBLISHED.items()}, GDP.nominal: "pY"}
"""By series, the variable that forecasts it."""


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
        "It adds accounts that close for every sector: the budget, banks and trade move together. Its prices are "
        "flexible, and its employment and the outflow of money are given, so it is no guide to inflation, unemployment "
        "or the reserves."
    )
    paper = (
        "Andreyev, M. Yu., Vrzheschch, V. P., Pilnik, N. P., Pospelov, I. G., Khokhlov, M. A., Jukova, A. A. and "
        "Radionov, S. A. (2014). Intertemporal General Equilibrium Model of the Russian Economy Based on National "
        "Accounts Deaggregation. Journal of Mathematical Sciences. doi:10.1007/s10958-014-1712-7."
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
        """A fit that starts from the last one can drift to values with no path ahead. It is then made afresh."""
        has_an_earlier_fit = bool(self._values)
        try:
            return self._forecast(request)
        except ModelError:
            if not has_an_earlier_fit:
                raise
        self._window = None
        self._values = {}
        return self._forecast(request)

    def _forecast(self, request: Request) -> pd.DataFrame:
        """The path is solved from the window's start, and its growth from the origin is applied to the data."""
        origin = request.origin
        known = request.known
        series = up_to(series_table(known), origin)
        window = self._calibrated_window(request, series)
        if request.hindsight is not None:
            known = request.hindsight
            series = series_table(known)

        table = window.table(series, to=request.periods[-1])
        levers = assumed_levers(table, known, to=request.periods[-1] + SPARE_QUARTERS)
        inputs = continued(window, table, series, levers)
        path = self._path = window.solver(inputs, near=self._path).forecast(self._values, window.sample(inputs))
        if request.hindsight is not None:
            # Only the quarters that had their actual inputs count.
            path = path[: table.index[-1]]
        elif request.is_latest:
            self._solution = audit(window.model.module, self._values, path.loc[request.periods], inputs)

        path = path.assign(pY=path["p_y"] * path["Y"])
        growth = path.reindex(request.periods) / path.loc[origin]
        ids = [it.series_id for it in request.targets if is_adjusted_at(request.known, it.series_id, origin)]
        return pd.DataFrame({it: as_published(growth[FORECAST[it]], it, request) for it in ids})

    def _calibrated_window(self, request: Request, series: pd.DataFrame) -> Window:
        """A fit is slow, so one serves a year of origins, and the next starts from it."""
        window = self._window
        if window is None or request.origin >= window.last + QUARTERS_BETWEEN_FITS or request.is_latest:
            window = Window.ending(request.known, series, request.origin, self.form)
            problem = fit_problem(request.known, window, window.table(series))
            self._values = calibrate(problem, first=self._values).values
            self._window = window
            self._path = cast(Foresight, problem.stepper).forecast(self._values, problem.sample)
        return window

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
        windows = _windows(data, series, self.form)
        fits = [Fit.of(window, series, *outcome) for window, outcome in zip(windows, found, strict=True)]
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
