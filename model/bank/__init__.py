"""The banking system as one optimising agent (Pilnik, Pospelov and Radionov, 2019)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from model.backtesting.backtest import HORIZONS
from model.bank.fitting import EQUATIONS, FITTED_MONTHS, FORMS, Form, calibration_problem
from model.bank.inputs import BALANCE_SHEET, bank_table
from model.bank.names import INSTRUMENTS, OBSERVED
from model.bank.paths import actual_inputs, foreseen_inputs
from model.bank.proxies import RETURN, stored_proxies
from model.bank.scenario import projected
from model.data import Data, require_origin
from model.interface import Calibration, Needs, Parameter, Request
from model.kit.compiling import compiled
from model.kit.fitting.calibration import Search, calibrate
from model.kit.fitting.reporting import balance_gap, diagnosed, parameters_of
from model.kit.fitting.searching import Found, SearchedModel
from model.scenario import Changes, Paths
from model.targets import Target, all_or_none
from rusmacro.messages import Message

STARTS = 6
PAPER_ENDS = pd.Period("2018-11")
FEWEST_PAPER_MONTHS = 36


@dataclass
class Bank(SearchedModel):
    name = "bank"
    title = "Banking model"
    description = (
        "The banking system chooses its loans and deposits in roubles and dollars to maximise its owners' dividends, "
        "within its liquidity, reserve and capital requirements."
    )
    conditionings = ("ex_ante", "conditional", "in_sample")
    tabled_horizons = FITTED_MONTHS
    equations = EQUATIONS
    starts = STARTS
    levers = ("key_rate", "exchange_rate", "reserve_ratio")
    in_scenarios = (
        "The key rate passes in full into the rates on new rouble business. Borrowers and depositors do not respond: "
        "the stocks are what the banks want."
    )

    form: Form = "improved"
    seed: int = 0
    _values: dict[str, float] = field(default_factory=dict, repr=False)
    _whole: pd.DataFrame | None = field(default=None, repr=False)

    def needs(self) -> Needs:
        return Needs(tuple(BALANCE_SHEET.values()))

    def groups(self, targets: Sequence[Target]) -> list[tuple[Target, ...]]:
        return all_or_none(targets, OBSERVED.values())

    def last_origin(self, data: Data) -> pd.Period:
        return min(data[series_id].index[-1] for series_id in OBSERVED.values())

    def forecast(self, request: Request) -> pd.DataFrame:
        if request.hindsight is None:
            table = bank_table(request.known)[: request.origin]
        else:
            table = self._whole = bank_table(request.hindsight) if self._whole is None else self._whole
        require_origin(table, request.origin)
        if request.conditioning == "in_sample":
            self._values = self._values or dict(request.calibrated) or self._fitted(table, STARTS)
        elif not self._values or request.origin.month % 3 == 0:
            known = table if request.hindsight is None else bank_table(request.known)[: request.origin]
            self._values = self._fitted(known, 1, foreseen=request.hindsight is None)
        inputs = foreseen_inputs if request.hindsight is None else actual_inputs
        sample = inputs(table, len(request.periods), pd.period_range(request.origin, periods=1))
        paths = compiled(EQUATIONS).simulate(self._values, sample)
        return pd.DataFrame({series_id: paths[name][:, 0] for name, series_id in OBSERVED.items()}, request.periods)

    def project(self, data: Data, parameters: Mapping[str, float], changes: Sequence[Changes]) -> list[Paths]:
        table = bank_table(data)
        baseline = foreseen_inputs(table, HORIZONS["M"], table.index[-1:])
        return [projected(baseline, data, parameters, it) for it in changes]

    def last_estimates(self) -> list[Parameter]:
        return parameters_of(compiled(EQUATIONS).priors, self._values, prefix="forecast.")

    def searches(self, data: Data) -> list[Search]:
        return [Search(calibration_problem(bank_table(data), self.form), STARTS, self.seed)]

    def described(self, data: Data, found: Found) -> Calibration:
        table, [(problem, estimate)] = bank_table(data), found
        result = diagnosed(problem, estimate)
        paths, origins = problem.stepper.simulate(estimate.values, problem.sample), problem.sample.origins
        result.fitted = {
            series_id: pd.Series(paths[name][-1], origins + FITTED_MONTHS).dropna()
            for name, series_id in OBSERVED.items()
        }
        result.fitted[RETURN.series_id] = pd.Series(1200 * paths["rho"][0], origins + 1)
        proxies = stored_proxies(table)
        result.unobserved = [RETURN, *proxies]
        result.fitted |= {it.series_id: values for it, values in proxies.items()}
        result.parameters.append(balance_gap(compiled(EQUATIONS), estimate.values, problem.sample, paths))
        span = {"first": table.index[0], "last": table.index[-1]}
        result.notes.insert(
            0, Message("bank_fit", form=self.form, months=f"1–{FITTED_MONTHS}", ahead=FITTED_MONTHS, **span)
        )
        self._add_paper_years(table[:PAPER_ENDS], result)
        return result

    def _fitted(self, table: pd.DataFrame, starts: int, foreseen: bool = False) -> dict[str, float]:
        return calibrate(calibration_problem(table, self.form, foreseen), starts, self.seed, self._values).values

    def _add_paper_years(self, table: pd.DataFrame, result: Calibration) -> None:
        if len(table) < FEWEST_PAPER_MONTHS:
            return
        rows = {}
        for form in FORMS:
            problem = calibration_problem(table, form)
            paths = problem.stepper.simulate(calibrate(problem, 3, self.seed).values, problem.sample)
            errors = [np.abs(paths[it.stock] / problem.sample.paths[it.stock] - 1) for it in INSTRUMENTS]
            by_month = 100 * np.nanmean(errors, axis=(0, 2))
            rows[f"{form.capitalize()} form"] = [*by_month, by_month.mean()]
            meaning = f"In-sample MAPE of the eight stocks on the paper's years, {form} form"
            result.parameters.append(Parameter(f"paper_years_mape_{form}", by_month.mean(), meaning))
        caption = Message("bank_paper_years", first=table.index[0], last=table.index[-1])
        columns = [*map(str, range(1, FITTED_MONTHS + 1)), "Mean"]
        result.tables[caption] = pd.DataFrame.from_dict(rows, "index", columns=columns)
