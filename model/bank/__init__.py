"""The banking system as one optimising agent (Pilnik, Pospelov and Radionov, 2019)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from model.backtesting.backtest import HORIZONS
from model.bank.fitting import EQUATIONS, FITTED_MONTHS, FORMS, Form, calibration_problem
from model.bank.inputs import BALANCE_SHEET, balance_sheet, bank_table, newest_month
from model.bank.markets import inputs as market_inputs
from model.bank.markets import scenario as market_scenario
from model.bank.names import INSTRUMENTS, OBSERVED, PER_CENT_A_YEAR
from model.bank.paths import actual_inputs, foreseen_inputs
from model.bank.proxies import RETURN, stored_proxies
from model.bank.scenario import projected
from model.carrying import newest_of
from model.data import Data, require_origin, up_to
from model.interface import Calibration, Model, Needs, Parameter, Request, Solution
from model.kit.compiling import compiled
from model.kit.fitting.calibration import Problem, Search, calibrate
from model.kit.fitting.reporting import balance_gap, diagnosed, parameters_of
from model.kit.fitting.searching import Found, SearchedModel
from model.kit.solving.audit import audit_rolling, audit_sample
from model.kit.solving.sample import Sample
from model.kit.solving.stepper import Stepper
from model.scenario import Changes, Paths
from model.targets import BANK_STOCKS, Target, all_or_none
from rusmacro.common.messages import Message

STARTS = 6
MONTHS_BETWEEN_FITS = 3
PAPER_ENDS = pd.Period("2018-11")
FEWEST_PAPER_MONTHS = 36


def _beyond_the_stocks(request: Request) -> pd.Period | None:
    """The origin, if it is later than the eight stocks. The central bank's own figures come out sooner."""
    has_stocks = any(target.series_id in BANK_STOCKS for target in request.targets)
    return None if has_stocks or request.origin <= newest_month(request.known) else request.origin


def _fitted_errors(problem: Problem, seed: int) -> np.ndarray:
    """By month ahead, the mean absolute error in per cent over the eight stocks and all origins."""
    estimate = calibrate(problem, starts=1, seed=seed)
    fitted = problem.stepper.simulate(estimate.values, problem.sample)
    actual = problem.sample.paths
    errors = [np.abs(fitted[it.stock] / actual[it.stock] - 1) for it in INSTRUMENTS]
    return np.asarray(100 * np.nanmean(errors, axis=(0, 2)))


@dataclass
class Bank(SearchedModel):
    name = "bank"
    title = "Banking model"
    description = (
        "The banking system chooses its loans and deposits in roubles and dollars to maximise its owners' dividends, "
        "within its liquidity, reserve and capital requirements. Firms and households have their side of each market."
    )
    conditionings = ("ex_ante", "conditional", "in_sample")
    tabled_horizons = FITTED_MONTHS
    equations = market_inputs.EQUATIONS
    starts = STARTS
    levers = ("key_rate", "exchange_rate", "reserve_ratio")
    twin = "bank_plain"
    worth = (
        "It adds the response of loans and deposits to the key rate, and a balance sheet that closes. It knows nothing "
        "of subsidised loans, regulation or a run on the banks."
    )
    paper = (
        "Pilnik, N., Pospelov, I. and Radionov, S. (2019). The Relaxation of Complementary Slackness Conditions as a "
        "Regularization Method for Optimal Control Problems. Advances in Systems Science and Applications."
    )
    in_scenarios = (
        "The key rate passes in full into the rates on new rouble business. Borrowers and depositors answer it, and "
        "the banks close their balance at the central bank."
    )

    form: Form = "markets"
    seed: int = 0
    _values: dict[str, float] = field(default_factory=dict, repr=False)
    _whole: pd.DataFrame | None = field(default=None, repr=False)
    _solution: Solution | None = field(default=None, repr=False)
    _last_forecast: tuple[pd.DataFrame, Sample] | None = field(default=None, repr=False)

    @property
    def stepper(self) -> Stepper:
        return compiled(market_inputs.EQUATIONS if self.form == "markets" else EQUATIONS)

    def needs(self) -> Needs:
        return Needs(tuple(BALANCE_SHEET.values()))

    def groups(self, targets: Sequence[Target]) -> list[tuple[Target, ...]]:
        return all_or_none(targets, OBSERVED.values())

    def last_origin(self, data: Data) -> pd.Period:
        return balance_sheet(data, last=newest_of(data, OBSERVED.values())).index[-1]

    def carried_inputs(self) -> tuple[str, ...]:
        return tuple(BALANCE_SHEET.values())

    def forecast(self, request: Request) -> pd.DataFrame:
        origin = request.origin
        steps = len(request.periods)
        is_ex_ante = request.hindsight is None
        later_month = _beyond_the_stocks(request)
        if request.hindsight is None:
            table = self._table(request.known, later_month)[:origin]
        elif later_month:
            # No actual inputs follow it.
            return pd.DataFrame(columns=list(OBSERVED.values()), index=request.periods[:0], dtype=float)
        else:
            if self._whole is None:
                self._whole = self._table(request.hindsight)
            table = self._whole
        require_origin(table, origin)

        is_due_a_fit = origin.month % MONTHS_BETWEEN_FITS == 0 and not later_month
        if request.conditioning == "in_sample":
            self._values = self._values or dict(request.calibrated) or self._fitted(table, STARTS)
        elif is_due_a_fit or not self._values:
            known = table if is_ex_ante else self._table(request.known)[:origin]
            self._values = self._fitted(known, starts=1, foreseen=is_ex_ante)

        sample = self._foreseen(table, steps, request.known) if is_ex_ante else self._actual(table, steps, origin)
        paths = self.stepper.simulate(self._values, sample)
        path = pd.DataFrame({name: values[:, 0] for name, values in paths.items()}, request.periods)
        if is_ex_ante and not later_month:
            self._last_forecast = (path, sample)
        return path[list(OBSERVED)].rename(columns=OBSERVED)

    def project(self, data: Data, parameters: Mapping[str, float], changes: Sequence[Changes]) -> list[Paths]:
        table = self._table(data)
        dated = [it.after(table.index[-1]) for it in changes]
        steps = HORIZONS["M"] + dated[0].lead
        if self.form == "markets":
            return [market_scenario.projected(table, steps, data, parameters, it) for it in dated]
        return [projected(self._foreseen(table, steps, data), data, parameters, it) for it in dated]

    def last_solution(self) -> Solution | None:
        if self._last_forecast:
            self._solution = audit_sample(self.stepper, self._values, *self._last_forecast)
        return self._solution

    def last_estimates(self) -> list[Parameter]:
        return parameters_of(self.stepper.priors, self._values, prefix="forecast.")

    def searches(self, data: Data) -> list[Search]:
        return [Search(self._problem(self._table(data)), STARTS, self.seed, finalists=2)]

    def described(self, data: Data, found: Found) -> Calibration:
        table = self._table(data)
        [(problem, estimate)] = found
        result = diagnosed(problem, estimate)
        paths = problem.stepper.simulate(estimate.values, problem.sample)
        origins = problem.sample.origins
        result.fitted = {
            series_id: pd.Series(paths[name][-1], origins + FITTED_MONTHS).dropna()
            for name, series_id in OBSERVED.items()
        }
        result.fitted[RETURN.series_id] = pd.Series(PER_CENT_A_YEAR * paths["rho"][0], origins + 1)
        proxies = stored_proxies(bank_table(data))
        result.unobserved = [RETURN, *proxies]
        result.fitted |= {it.series_id: values for it, values in proxies.items()}
        result.parameters.append(balance_gap(self.stepper, estimate.values, problem.sample, paths))
        span = {"first": table.index[0], "last": table.index[-1]}
        result.notes.insert(
            0, Message("bank_fit", form=self.form, months=f"1–{FITTED_MONTHS}", ahead=FITTED_MONTHS, **span)
        )
        result.solutions[f"{table.index[0]}–{table.index[-1]}"] = audit_rolling(
            self.stepper, estimate.values, problem.sample, paths
        )
        self._add_paper_years(bank_table(data)[:PAPER_ENDS], result)
        return result

    def _table(self, data: Data, last: pd.Period | None = None) -> pd.DataFrame:
        return market_inputs.market_table(data, last) if self.form == "markets" else bank_table(data, last=last)

    def _problem(self, table: pd.DataFrame, foreseen: bool = False) -> Problem:
        if self.form == "markets":
            return market_inputs.market_problem(table)
        return calibration_problem(table, self.form, foreseen)

    def _actual(self, table: pd.DataFrame, steps: int, origin: pd.Period) -> Sample:
        inputs = market_inputs.as_it_turned_out if self.form == "markets" else actual_inputs
        return inputs(table, steps, pd.period_range(origin, periods=1))

    def _foreseen(self, table: pd.DataFrame, steps: int, data: Data) -> Sample:
        if self.form == "markets":
            return market_inputs.as_assumed(table, steps, data)
        return foreseen_inputs(table, steps, table.index[-1:])

    def _fitted(self, table: pd.DataFrame, starts: int, foreseen: bool = False) -> dict[str, float]:
        return calibrate(self._problem(table, foreseen), starts, self.seed, self._values).values

    def _add_paper_years(self, table: pd.DataFrame, result: Calibration) -> None:
        """The two forms without clients, fitted in sample as the paper's Table 3.1 is."""
        if len(table) < FEWEST_PAPER_MONTHS:
            return
        rows = {}
        for form in FORMS:
            by_month = _fitted_errors(calibration_problem(table, form), self.seed)
            rows[f"{form.capitalize()} form"] = [*by_month, by_month.mean()]
            meaning = f"In-sample MAPE of the eight stocks on the paper's years, {form} form"
            result.parameters.append(Parameter(f"paper_years_mape_{form}", by_month.mean(), meaning))
        caption = Message("bank_paper_years", first=table.index[0], last=table.index[-1])
        columns = [*map(str, range(1, FITTED_MONTHS + 1)), "Mean"]
        result.tables[caption] = pd.DataFrame.from_dict(rows, "index", columns=columns)


class PlainBank(Model):
    name = "bank_plain"
    title = "Banks' add-factors"
    description = "The banking model's plain twin: each stock's season and recent growth, with no bank and no key rate."
    is_simple_rule = True

    def __init__(self) -> None:
        self._values: dict[str, float] = {}

    def needs(self) -> Needs:
        return Bank().needs()

    def groups(self, targets: Sequence[Target]) -> list[tuple[Target, ...]]:
        return all_or_none(targets, BANK_STOCKS)

    def last_origin(self, data: Data) -> pd.Period:
        return balance_sheet(data).index[-1]

    def carried_inputs(self) -> tuple[str, ...]:
        return Bank().carried_inputs()

    def forecast(self, request: Request) -> pd.DataFrame:
        table = up_to(market_inputs.market_table(request.known, None), request.origin)
        if not self._values or request.origin.month % MONTHS_BETWEEN_FITS == 0:
            self._values = calibrate(market_inputs.market_problem(table, plain=True), first=self._values).values
        sample = market_inputs.as_assumed(table, len(request.periods), request.known)
        paths = compiled(market_inputs.EQUATIONS).simulate(self._values, sample)
        return pd.DataFrame({it.series_id: paths[it.stock][:, 0] for it in INSTRUMENTS}, request.periods)
