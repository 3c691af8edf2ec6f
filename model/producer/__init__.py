"""The production sector as one optimising agent (Pilnik and Radionov, 2021)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import pandas as pd

from model.backtesting.backtest import HORIZONS
from model.data import Data, up_to
from model.interface import Calibration, Needs, Parameter, Request, Solution
from model.kit.compiling import compiled
from model.kit.fitting.calibration import Estimate, Problem, Search, calibrate
from model.kit.fitting.reporting import balance_gap, diagnosed, parameters_of
from model.kit.fitting.searching import Found, SearchedModel
from model.kit.solving.audit import audit_rolling, audit_sample
from model.kit.solving.sample import Sample
from model.nowcast import published_paths
from model.producer.fitting import (
    EQUATIONS,
    FITTED_QUARTERS,
    PAPER_ERRORS,
    Form,
    forecast_problem,
    foreseen_inputs,
    growth_problem,
)
from model.producer.inputs import CORE, FEWEST_QUARTERS, producer_table
from model.producer.levers import assumed_levers, inputs_under
from model.producer.proxies import TITLES, stored_proxies
from model.producer.scenario import projected
from model.scenario import Changes, Paths
from model.targets import Target, all_or_none
from rusmacro.common.messages import Message

# The objective has several minima. Following all eight starts to the end finds none better than six do.
STARTS, FINALISTS, FORECAST_STARTS = 8, 6, 4
PAPER_YEARS = slice("2005Q1", "2021Q1")
FORECAST = {"Y": "gdp_real", "J": "fixed_investment_real"}
_CHARTED = ("Y", "J", "R", "L", "vL", "N")


def _paper_years(table: pd.DataFrame) -> pd.DataFrame:
    """Or the whole table, where it has too few of them."""
    return table[PAPER_YEARS] if len(table[PAPER_YEARS]) >= FEWEST_QUARTERS else table


@dataclass
class Producer(SearchedModel):
    name = "producer"
    title = "Producer model"
    description = (
        "The production sector chooses output, employment, investment and loans to maximise its owners' profit, "
        "given prices, wages, interest rates and taxes."
    )
    conditionings = ("ex_ante", "conditional", "in_sample")
    tabled_horizons = FITTED_QUARTERS
    equations = EQUATIONS
    starts = STARTS
    levers = (
        "oil_price",
        "key_rate",
        "exchange_rate",
        "vat_rate",
        "profit_tax_rate",
        "consumer_prices",
        "wages",
        "output",
    )
    twin = "nowcast_trend"
    worth = (
        "It adds the supply side's answer to the cost of funds, wages and taxes. It has no demand, so it is no guide "
        "to a slump or a boom."
    )
    paper = (
        "Pilnik, N. and Radionov, S. (2021). The Model of the Production Side of the Russian Economy. Advances in "
        "Systems Science and Applications, 21(3), 63–74."
    )
    in_scenarios = (
        "It takes prices and wages as given: alone, it bears a tax in full. The key rate passes in full into the "
        "rouble loan rate. Oil moves the price of what it makes. Its output follows the outlook's; alone, it sells all "
        "that it makes."
    )

    seed: int = 0
    _values: dict[str, float] = field(default_factory=dict, repr=False)
    form: Form = "signed"
    _solution: Solution | None = field(default=None, repr=False)

    def needs(self) -> Needs:
        return Needs((*CORE.values(), "fixed_assets_net_q"), optional=("capital_stock_real", "depreciation_rate"))

    def groups(self, targets: Sequence[Target]) -> list[tuple[Target, ...]]:
        return all_or_none(targets, FORECAST.values())

    def last_origin(self, data: Data) -> pd.Period:
        return producer_table(data).index[-1]

    def carried_inputs(self) -> tuple[str, ...]:
        return tuple(CORE.values())

    def forecast(self, request: Request) -> pd.DataFrame:
        origin = request.origin
        foreseen = request.hindsight is None
        table = producer_table(request.known if request.hindsight is None else request.hindsight)
        known = up_to(table if foreseen else producer_table(request.known), origin)
        if request.conditioning != "in_sample":
            self._values = calibrate(forecast_problem(known, foreseen, self.form), first=self._values).values
        elif not self._values:
            self._values = dict(request.calibrated) or self._fitted_in_sample(table)
        steps = len(request.periods)
        if foreseen:
            sample = inputs_under(known, assumed_levers(known, steps, request.known), request.known)
        else:
            sample = Sample.rolling(table, steps, known.index[-1:])
        path = compiled(EQUATIONS).forecast(self._values, sample)
        if request.is_latest and foreseen:
            self._solution = audit_sample(compiled(EQUATIONS), self._values, path, sample)
        growth = path / table.loc[origin]
        return published_paths(growth, FORECAST, request)

    def project(self, data: Data, parameters: Mapping[str, float], changes: Sequence[Changes]) -> list[Paths]:
        table = producer_table(data)
        dated = [it.after(table.index[-1]) for it in changes]
        baselines = [foreseen_inputs(table, HORIZONS["Q"] + each.lead, table.index[-1:]) for each in dated]
        return [projected(baseline, data, parameters, each) for baseline, each in zip(baselines, dated, strict=True)]

    def last_solution(self) -> Solution | None:
        return self._solution

    def last_estimates(self) -> list[Parameter]:
        return parameters_of(compiled(EQUATIONS).priors, self._values, prefix="forecast.")

    def searches(self, data: Data) -> list[Search]:
        table = producer_table(data)
        return [
            Search(forecast_problem(table, foreseen=False, form=self.form), FORECAST_STARTS, self.seed),
            Search(growth_problem(_paper_years(table), self.form), STARTS, self.seed, finalists=FINALISTS),
        ]

    def described(self, data: Data, found: Found) -> Calibration:
        table = producer_table(data)
        for_forecasts, for_growth = found
        problem, estimate = for_forecasts
        result = diagnosed(problem, estimate)
        span = {"first": table.index[0], "last": table.index[-1]}
        result.notes.insert(0, Message("producer_fit", quarters=f"1–{FITTED_QUARTERS}", **span))
        paths = problem.stepper.simulate(estimate.values, problem.sample)
        a_year_on = problem.sample.origins + FITTED_QUARTERS
        for name in _CHARTED:
            result.fitted[CORE[name]] = pd.Series(paths[name][-1], a_year_on)[: table.index[-1]].dropna()
        result.notes.insert(1, Message("producer_fit_charts", ahead=FITTED_QUARTERS))
        result.parameters.append(balance_gap(compiled(EQUATIONS), estimate.values, problem.sample, paths))
        result.solutions["{first}–{last}".format(**span)] = audit_rolling(
            compiled(EQUATIONS), estimate.values, problem.sample, paths
        )
        self._add_growth_fit(_paper_years(table), *for_growth, result)
        proxies = stored_proxies(table)
        result.unobserved = list(proxies)
        result.fitted |= {it.series_id: values for it, values in proxies.items()}
        return result

    def _fitted_in_sample(self, table: pd.DataFrame) -> dict[str, float]:
        return calibrate(forecast_problem(table, foreseen=False, form=self.form)).values

    def _add_growth_fit(self, table: pd.DataFrame, problem: Problem, estimate: Estimate, result: Calibration) -> None:
        """The paper's Table 3.1: the mean absolute error of year-on-year growth on one path, in points."""
        path = compiled(EQUATIONS).forecast(estimate.values, problem.sample)
        misses = (path - table).abs() / table.shift(4)
        errors = 100 * misses.mean()[list(PAPER_ERRORS)]
        span = {"first": table.index[0], "last": table.index[-1]}
        result.solutions["{first}–{last}, one path".format(**span)] = audit_sample(
            compiled(EQUATIONS), estimate.values, path, problem.sample
        )
        caption = Message("producer_table", **span)
        result.tables[caption] = pd.DataFrame({"Ours": errors, "The paper": PAPER_ERRORS}).rename(index=TITLES)
        result.parameters += parameters_of(problem.stepper.priors, estimate.values, prefix="growth.")
        result.parameters += [
            Parameter(f"growth_error_{name}", error, f"Error of year-on-year growth: {TITLES[name]}")
            for name, error in errors.items()
        ]
        result.notes.append(
            Message("producer_paper_fit", starts=STARTS, finalists=FINALISTS, agreeing=estimate.agreeing, **span)
        )
