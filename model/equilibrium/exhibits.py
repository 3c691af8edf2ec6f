"""The model against the data on its windows, in the form that the run stores."""

from dataclasses import dataclass
from typing import NamedTuple

import pandas as pd

from model.equilibrium.fitting import WEIGHTS
from model.equilibrium.inputs import CORE, INTEREST_RATES, OBSERVED
from model.equilibrium.window import Window
from model.interface import Calibration, Chart, Solution, Unobserved, table_of_rows
from model.kit.fitting.calibration import Estimate, Problem
from model.kit.solving.audit import audit
from rusmacro.common.messages import Message

TITLES = {
    "Y": "Real GDP",
    "p_y": "GDP deflator",
    "C_Q": "Consumption",
    "p_c": "Consumption deflator",
    "C": "Household consumption",
    "J": "Gross capital formation",
    "p_j": "Its deflator",
    "E": "Exports",
    "Ip": "Imports",
    "L": "Loans to firms",
    "S": "Households' deposits",
    "N": "Firms' current accounts",
    "A_H": "Cash",
    "A_B": "Banks' accounts at the central bank",
    "r_l": "Loan rate",
    "r_s": "Deposit rate",
}
_ADMISSIBILITY = (
    "Owner's capital at its least, quarters of GDP",
    "Producer's dividends, % of GDP",
    "Bank's dividends at their least, % of GDP",
    "Budget balance, % of GDP",
    "The same in the data",
)
_CLOSURES = {"terminal": "terminal conditions", "projection": "projection on the data"}


class _Proxy(NamedTuple):
    """An input that is stored as a series. `scale` takes it from the model's unit to `unit`."""

    series_id: str
    title_en: str
    title_ru: str
    unit: str
    note: str
    scale: float


_PROXIES = {
    "r_c": _Proxy(
        "equilibrium_policy_rate",
        "Policy rate",
        "Ставка ЦБ",
        "% a year",
        "The key rate, RUONIA, or the nearest known.",
        scale=400,
    ),
    "Df": _Proxy(
        "equilibrium_foreign_deposits",
        "Non-residents' deposits",
        "Депозиты нерезидентов",
        "bn RUB",
        "All foreign liabilities.",
        scale=1,
    ),
    "e_s": _Proxy(
        "equilibrium_export_duties",
        "Rate of export duties",
        "Ставка вывозных пошлин",
        "%",
        "The nearest known year's.",
        scale=100,
    ),
    "i_s": _Proxy(
        "equilibrium_import_duties",
        "Rate of import duties",
        "Ставка ввозных пошлин",
        "%",
        "The nearest known year's.",
        scale=100,
    ),
}


@dataclass(frozen=True)
class Fit:
    window: Window
    table: pd.DataFrame
    problem: Problem
    estimate: Estimate
    paths: dict[str, pd.DataFrame]
    """By the way that the problem is closed."""

    @classmethod
    def of(cls, window: Window, series: pd.DataFrame, problem: Problem, estimate: Estimate) -> "Fit":
        table = window.table(series)
        solver = window.solver(table)
        paths = {
            "terminal": solver.forecast(estimate.values, problem.sample),
            "projection": solver.forecast(estimate.values, problem.sample, WEIGHTS),
        }
        return cls(window, table, problem, estimate, paths)

    def errors(self, closure: str) -> pd.Series:
        """Each observable's mean absolute error, in per cent."""
        observables = list(TITLES)
        model_over_data = self.paths[closure][observables] / self.table[observables]
        return 100 * (model_over_data - 1).abs().mean()

    def admissibility(self, closure: str) -> pd.Series:
        """The figures of `_ADMISSIBILITY`. The budget is compared where the data have it."""
        path = self.paths[closure]
        data = self.table[1:]
        gdp = path["p_y"] * path["Y"]
        actual_gdp = data["p_y"] * data["Y"]
        # Ng is the surplus since the window began, so its first value is that of one quarter.
        surplus = path["Ng"].diff().fillna(path["Ng"].iloc[0]) / gdp
        actual_surplus = ((data["BudInc"] - data["spending"]) / actual_gdp).dropna()
        figures = (
            (path["K_p"] / gdp).min(),
            100 * (path["Z"] / gdp).mean(),
            _banks_dividends(path).min(),
            100 * surplus[actual_surplus.index].mean(),
            100 * actual_surplus.mean(),
        )
        return pd.Series(figures, _ADMISSIBILITY)


def add_fits(result: Calibration, fits: list[Fit], series: pd.DataFrame, closure: str) -> None:
    """The errors under both closures, and the paths under the one that is chosen. `fits` go from the oldest."""
    _add_tables(result, fits, closure)
    for fit in fits:
        solution = audit(fit.window.model.module, fit.estimate.values, fit.paths[closure], fit.table)
        result.solutions[str(fit.window)] = solution
    result.notes += _weaknesses(fits, closure, result.solutions)
    _add_paths(result, _first_and_last_paths(fits, series, closure), series)
    _add_proxies(result, series)


def _banks_dividends(path: pd.DataFrame) -> pd.Series:
    """In per cent of each quarter's GDP."""
    return 100 * path["Z_B"] / (path["p_y"] * path["Y"])


def _weaknesses(fits: list[Fit], closure: str, solutions: dict[str, Solution]) -> list[str]:
    """What a reader should know before trusting the fit: of the duals, the bank's dividends and the reserves."""
    checks = pd.concat(solutions[str(fit.window)].checks.assign(window=str(fit.window)) for fit in fits)
    duals = checks[checks["is_dual"]]
    failed = duals[duals["share_violated"] > 0]
    notes: list[str] = [Message("equilibrium_duals", failed=len(failed), checks=len(duals))]
    throughout = failed[failed["share_violated"] == 1]
    if len(throughout):
        named = [f"{row.name} ({row.window})" for row in throughout.itertuples()]
        notes.append(Message("equilibrium_duals_throughout", duals=named))

    dividends = pd.concat(_banks_dividends(fit.paths[closure]) for fit in fits)
    extremes = {"least": dividends.min(), "most": dividends.max()}
    negative = int((dividends < 0).sum())
    notes.append(Message("equilibrium_dividends", negative=negative, quarters=len(dividends), **extremes))

    latest = fits[-1]
    if latest.window.form != "paper":
        reserves = latest.table.loc[latest.window.first :, "reserves"]
        notes.append(Message("equilibrium_reserves", published=int(reserves.count()), quarters=len(reserves)))
    return notes


def _add_tables(result: Calibration, fits: list[Fit], closure: str) -> None:
    by_span = {Message("span", first=fit.window.first, last=fit.window.last): fit for fit in fits}
    for name, words in _CLOSURES.items():
        errors = {span: fit.errors(name) for span, fit in by_span.items()}
        caption = f"In sample: MAPE of one path over each window, closed by {words}"
        result.tables[caption] = table_of_rows(errors, list(TITLES.values())).T
    costs = {span: fit.admissibility(closure) for span, fit in by_span.items()}
    result.tables["What the fit costs: the owner, the bank and the budget"] = table_of_rows(costs, _ADMISSIBILITY).T


def _first_and_last_paths(fits: list[Fit], series: pd.DataFrame, closure: str) -> pd.DataFrame:
    """The observables on those two windows, in the units of `series`, and NaN between them."""
    quarters = pd.period_range(fits[0].window.first, fits[-1].window.last)
    paths = pd.DataFrame(index=quarters, columns=list(TITLES), dtype=float)
    for fit in (fits[0], fits[-1]):
        path = fit.paths[closure][list(TITLES)]
        units = fit.window.units(series).reindex(path.columns, fill_value=1)
        paths.loc[path.index] = path * units
    return paths


def _add_paths(result: Calibration, paths: pd.DataFrame, series: pd.DataFrame) -> None:
    """The national accounts are stored as fitted series. Loans, money and interest rates get a chart each."""
    for name, path in paths.items():
        if name not in OBSERVED:
            scale, unit = (400, "% a year") if name in INTEREST_RATES else (1, "bn RUB")
            both = pd.DataFrame({"Data": series[name].reindex(path.index), "Model": path})
            result.charts.append(Chart(TITLES[name], unit, scale * both))
        elif series[name].notna().any():
            result.fitted[OBSERVED[name]] = path.dropna()


def _add_proxies(result: Calibration, series: pd.DataFrame) -> None:
    inputs = tuple(CORE.values())
    for name, (series_id, title_en, title_ru, unit, note, scale) in _PROXIES.items():
        result.unobserved.append(Unobserved(series_id, title_en, title_ru, unit, inputs, note, is_input=True))
        result.fitted[series_id] = scale * series[name]
