"""The model against the data on its windows, in the form that the run stores."""

from dataclasses import dataclass

import pandas as pd

from model.equilibrium.fitting import WEIGHTS
from model.equilibrium.inputs import CORE, OBSERVED
from model.equilibrium.window import Window
from model.interface import Calibration, Chart, Unobserved, table_of_rows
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
    "Budget balance, % of GDP",
    "The same in the data",
    "Reserves gained, bn USD",
    "Reserves gained in the data",
)
_PROXIES = (
    ("r_c", 400, "policy_rate", "Policy rate", "Ставка ЦБ", "% a year", "The key rate, RUONIA, or the nearest known."),
    (
        "Df",
        1,
        "foreign_deposits",
        "Non-residents' deposits",
        "Депозиты нерезидентов",
        "bn RUB",
        "All foreign liabilities.",
    ),
    ("e_s", 100, "export_duties", "Rate of export duties", "Ставка вывозных пошлин", "%", "The nearest known year's."),
    ("i_s", 100, "import_duties", "Rate of import duties", "Ставка ввозных пошлин", "%", "The nearest known year's."),
)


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
        closures, solver = {"terminal": None, "projection": WEIGHTS}, window.solver(table)
        paths = {name: solver.forecast(estimate.values, problem.sample, it) for name, it in closures.items()}
        return cls(window, table, problem, estimate, paths)

    def errors(self, closure: str) -> pd.Series:
        return 100 * (self.paths[closure][list(TITLES)] / self.table[list(TITLES)] - 1).abs().mean()

    def admissibility(self, closure: str) -> pd.Series:
        """The budget and the reserves are compared on the quarters for which they are held."""
        path, data = self.paths[closure], self.table[1:]
        output = path["p_y"] * path["Y"]
        published = ((data["BudInc"] - data["spending"]) / (data["p_y"] * data["Y"])).dropna()
        surplus = path["Ng"].diff().fillna(path["Ng"].iloc[0]) / output
        reserves = data["ZVR"].dropna()[-1:]
        figures = (
            (path["K_p"] / output).min(),
            100 * (path["Z"] / output).mean(),
            100 * surplus[published.index].mean(),
            100 * published.mean(),
            path["ZVR"][reserves.index].mean(),
            reserves.mean(),
        )
        return pd.Series(figures, _ADMISSIBILITY)


def add_fits(result: Calibration, fits: list[Fit], series: pd.DataFrame, closure: str) -> None:
    for name, words in (("terminal", "terminal conditions"), ("projection", "projection on the data")):
        spans = {Message("span", first=fit.window.first, last=fit.window.last): fit.errors(name) for fit in fits}
        errors = table_of_rows(spans, list(TITLES.values())).T
        result.tables[f"In sample: MAPE of one path over each window, closed by {words}"] = errors
    spans = {Message("span", first=fit.window.first, last=fit.window.last): fit.admissibility(closure) for fit in fits}
    result.tables["What the fit costs: the owner, the budget and the reserves"] = table_of_rows(spans, _ADMISSIBILITY).T
    for fit in fits:
        solution = audit(fit.window.model.module, fit.estimate.values, fit.paths[closure], fit.table)
        result.solutions[str(fit.window)] = solution
    shown = pd.DataFrame(index=pd.period_range(fits[0].window.first, fits[-1].window.last), columns=list(TITLES))
    for fit in (fits[0], fits[-1]):
        path = fit.paths[closure][list(TITLES)]
        shown.loc[path.index] = path * fit.window.units(series).reindex(path.columns, fill_value=1)
    for name, path in shown.astype(float).items():
        if name not in OBSERVED:
            scale, unit = (400, "% a year") if name.startswith("r_") else (1, "bn RUB")
            both = pd.DataFrame({"Data": series[name].reindex(path.index), "Model": path})
            result.charts.append(Chart(TITLES[name], unit, scale * both))
        elif series[name].notna().any():
            result.fitted[OBSERVED[name]] = path.dropna()
    for name, scale, suffix, en, ru, unit, note in _PROXIES:
        proxy = Unobserved(f"equilibrium_{suffix}", en, ru, unit, tuple(CORE.values()), note, is_input=True)
        result.unobserved.append(proxy)
        result.fitted[proxy.series_id] = scale * series[name]
