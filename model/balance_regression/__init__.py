"""Regressions for behaviour, closed by the identities of the national accounts."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

import pandas as pd

from model.backtesting.backtest import HORIZONS
from model.balance_regression import exhibits
from model.balance_regression.inputs import ACCOUNTS, CARRIED, SERIES, model_table
from model.balance_regression.levers import assumed_levers, inputs_under
from model.balance_regression.names import EXOGENOUS, OPTIONAL_FLOWS
from model.balance_regression.scenario import OWN_LEVERS, projected
from model.balance_regression.tax_relation import add_tax_relation
from model.data import Data, up_to
from model.interface import FORECAST_FIT, Calibration, Model, Needs, Parameter, Request, Solution
from model.kit.solving.audit import audit
from model.kit.solving.simultaneous import Simultaneous, coefficients_of, compiled_regressions
from model.nowcast import published_paths
from model.scenario import Changes, Paths
from model.targets import Target, all_or_none
from rusmacro.common.messages import Message

FORECAST = {**ACCOUNTS, "GDPPY": "gdp_real", "CO": "consumption_nominal"}
"""By variable, the series that it forecasts."""
_FITTED = ("Y", "COH", "GA", "EX2", "IM", "CPI")
_LONGEST_LAG = 2
_SYSTEMS = {"growth": "system", "paper": "printed_system"}


@dataclass
class BalanceRegression(Model):
    name = "balance_regression"
    title = "Balance-regression model"
    description = (
        "Seventeen regressions for demand, prices, money, labour and taxes, closed by the identities of the national "
        "accounts and driven by the oil price, import prices and pay."
    )
    conditionings = ("ex_ante", "conditional", "in_sample")
    tabled_horizons = 4
    equations = "model.balance_regression.equations"
    levers = OWN_LEVERS
    in_scenarios = (
        "Nominal pay, share prices and the exchange rate stay as in the baseline unless the scenario moves them. "
        "The exchange rate passes into import prices in full. Figures not called real are in current prices."
    )
    twin = "nowcast_trend"
    worth = (
        "It adds the path from oil and import prices to incomes, spending and taxes in current prices. It has no "
        "interest rate and no supply side, so it is no guide to monetary policy or to growth over years."
    )
    paper = "A balance-regression model of the Russian economy (the text that we follow gives no title or authors)."

    form: Literal["growth", "paper"] = "growth"
    _coefficients: dict[str, float] = field(default_factory=dict, repr=False)
    _whole: pd.DataFrame | None = field(default=None, repr=False)
    """The variables on all quarters, for a forecast that is allowed hindsight."""
    _solution: Solution | None = field(default=None, repr=False)

    @property
    def system(self) -> Simultaneous:
        return compiled_regressions(self.equations, _SYSTEMS[self.form])

    def needs(self) -> Needs:
        flows = tuple(series_id for series_id, _ in OPTIONAL_FLOWS.values())
        return Needs((*SERIES.values(), "population_q"), optional=flows)

    def groups(self, targets: Sequence[Target]) -> list[tuple[Target, ...]]:
        return all_or_none(targets, FORECAST.values())

    def last_origin(self, data: Data) -> pd.Period:
        return model_table(data).index[-1]

    def carried_inputs(self) -> tuple[str, ...]:
        return tuple(CARRIED.values())

    def forecast(self, request: Request) -> pd.DataFrame:
        origin, system = request.origin, self.system
        if request.hindsight is not None and self._whole is None:
            self._whole = model_table(request.hindsight)
        sample = self._whole if request.conditioning == "in_sample" else up_to(model_table(request.known), origin)
        assert sample is not None
        history = up_to(sample, origin)
        self._coefficients = coefficients_of(system.estimate(sample))

        given = inputs_under(history, assumed_levers(history, request.periods, request.known))
        if self._whole is not None:
            given = _actual_inputs(self._whole[given.columns], history, request.periods)
        given = given.join(system.add_factors(history, self._coefficients, request.periods))
        path = system.solve(history, given, self._coefficients)
        if request.is_latest and request.hindsight is None:
            self._solution = audit(system.module, self._coefficients, path, given)
        growth = path.reindex(columns=list(FORECAST)) / history.iloc[-1]
        return published_paths(growth, FORECAST, request)

    def project(self, data: Data, parameters: Mapping[str, float], changes: Sequence[Changes]) -> list[Paths]:
        table = model_table(data)
        dated = [it.after(table.index[-1]) for it in changes]
        periods = pd.period_range(table.index[-1] + 1, periods=HORIZONS["Q"] + dated[0].lead)
        given = inputs_under(table, assumed_levers(table, periods, data))
        given = given.join(self.system.add_factors(table, parameters, periods))
        return [projected(self.system, table, given, data, parameters, it) for it in dated]

    def last_solution(self) -> Solution | None:
        return self._solution

    def last_estimates(self) -> list[Parameter]:
        meanings = self.system.meanings
        return [
            Parameter.of_fit(FORECAST_FIT, name, value, meanings[name]) for name, value in self._coefficients.items()
        ]

    def calibrate(self, data: Data) -> Calibration:
        """The estimates, and each year as the model solves it from the end of the year before, on actual inputs."""
        system = self.system
        table = model_table(data)
        fits = system.estimate(table)
        coefficients = coefficients_of(fits)
        result = exhibits.estimation(system, fits)

        first = table.dropna().index[_LONGEST_LAG]
        given = table.loc[first:, list(EXOGENOUS)]
        years = exhibits.year_by_year(system, table, given, coefficients)
        path = pd.concat(years)
        result.fitted = {SERIES[name]: path[name] for name in _FITTED}
        result.fitted["gdp_real_sa"] = path["GDPPY"]
        result.solutions[f"{first}–{table.index[-1]}"] = audit(system.module, coefficients, path, given)
        gap = max(float(exhibits.identity_gaps(year).max()) for year in years)
        result.parameters.append(Parameter("identity_gap", gap, "Largest gap in an identity on that path"))
        result.notes.insert(0, Message("balance_fit_by_year", form=self.form, first=first, last=table.index[-1]))
        if (shares_end := data[SERIES["RTS"]].index[-1]) < table.index[-1]:
            result.notes.append(Message("held_input", series=SERIES["RTS"], period=shares_end))
        exhibits.add_proxies(table, result)
        add_tax_relation(data, result)
        return result


def _actual_inputs(actual: pd.DataFrame, history: pd.DataFrame, periods: pd.PeriodIndex) -> pd.DataFrame:
    """In those of `periods` that have them. Later vintages may be in another price base, so only growth is used."""
    origin = history.index[-1]
    to_the_old_base = history.loc[origin, actual.columns] / actual.loc[origin]
    # A flow that is zero in both has no ratio.
    return (actual.reindex(periods) * to_the_old_base.fillna(1)).dropna()
