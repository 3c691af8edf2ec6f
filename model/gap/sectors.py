"""Wages, credit, demand, trade and the budget: an estimated equation for each, on the gap model's variables.

    100·log of the adjusted series = the drivers that it follows one for one + Σ elasticity × other driver + the rest

Theory gives the first part and each elasticity's sign. The data give the sizes, and how the rest moves.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from model.assumptions import USUAL_YEARS
from model.data import seasons_of
from rusmacro.common.robust import robust_regression

_FEWEST_YEARS = 2
"""Of history beside the drivers. With fewer nothing is estimated."""


class Equation(NamedTuple):
    """Each name is one of `model.gap.drivers`."""

    follows: tuple[str, ...] = ()
    rises_with: tuple[str, ...] = ()
    falls_with: tuple[str, ...] = ()
    has_trend: bool = True
    """Whether it keeps the usual growth that its drivers do not explain."""


_INCOME = ("potential", "past_prices")
"""Pay and balances keep up with productivity, and catch up with prices over two years."""
_HOME_DEMAND = Equation(follows=("output",), rises_with=("cycle",), falls_with=("real_dollar",), has_trend=False)
_HOME_PRICES = Equation(follows=("prices",), falls_with=("recent_inflation",))
_INVESTMENT_PRICES = _HOME_PRICES._replace(rises_with=("real_dollar",))
_CREDIT = Equation(follows=_INCOME, falls_with=("rate",), has_trend=False)
EQUATIONS = {
    "gdp_real": Equation(follows=("output",), has_trend=False),
    "consumption_real": _HOME_DEMAND,
    "household_consumption_real": _HOME_DEMAND,
    "government_consumption_real": Equation(),
    "capital_formation_real": _HOME_DEMAND,
    "fixed_investment_real": _HOME_DEMAND,
    "exports_real": Equation(rises_with=("real_dollar",)),
    "imports_real": _HOME_DEMAND,
    "gdp_deflator": Equation(follows=("prices",), rises_with=("real_dollar", "oil")),
    "consumption_deflator": _HOME_PRICES,
    "household_consumption_deflator": _HOME_PRICES,
    "government_consumption_deflator": _HOME_PRICES,
    "capital_formation_deflator": _INVESTMENT_PRICES,
    "fixed_investment_deflator": _INVESTMENT_PRICES,
    "exports_deflator": Equation(follows=("prices",), rises_with=("real_dollar", "oil")),
    "imports_deflator": Equation(follows=("prices",), rises_with=("real_dollar",)),
    "industrial_output": Equation(follows=("potential",), rises_with=("cycle",)),
    "wage": Equation(follows=_INCOME, rises_with=("cycle", "tightness"), has_trend=False),
    "unemployment_rate": Equation(falls_with=("cycle",), has_trend=False),
    "m2": _CREDIT._replace(has_trend=True),
    "loans_firms_rub": _CREDIT,
    "loans_households_rub": _CREDIT,
    "goods_exports_usd": Equation(rises_with=("oil",)),
    "goods_imports_usd": Equation(follows=("output",), rises_with=("cycle",), falls_with=("real_dollar",)),
    "federal_oil_gas_revenue": Equation(follows=("prices",), rises_with=("real_dollar", "oil")),
    "federal_non_oil_gas_revenue": Equation(
        follows=("output", "prices", "tax_rates"), rises_with=("cycle",), has_trend=False
    ),
    "federal_spending": Equation(follows=("potential", "prices"), has_trend=False),
}


class Fit(NamedTuple):
    """One equation, on what was known."""

    elasticities: dict[str, float]
    """By driver, the estimated ones alone."""
    usual_growth: float
    """Of the rest, in 100·log a period."""
    memory: np.ndarray
    """The rest's next change, beyond the usual, is these times its values of the last year, the oldest first."""
    rest: pd.Series
    """Less its usual growth."""

    @property
    def surprises(self) -> pd.Series:
        """By period, the change in the rest that its last year did not foretell."""
        last_years, changes = _last_years_and_changes(self.rest, len(self.memory))
        return pd.Series(changes - last_years @ self.memory, self.rest.index[len(self.memory) :], dtype=float)

    def rest_ahead(self, steps: int) -> np.ndarray:
        """Its change since the last period known."""
        ahead = _carried_on(self.rest.to_numpy()[-len(self.memory) :], self.memory, steps)
        return np.asarray(ahead - self.rest.iloc[-1] + self.usual_growth * np.arange(1, steps + 1))

    def left_of_a_surprise(self, steps: int) -> np.ndarray:
        """In its own period, and in those after it."""
        surprise = np.r_[np.zeros(len(self.memory) - 1), 1]
        return np.r_[1, _carried_on(surprise, self.memory, steps - 1)]


def parameter_name(series_id: str, driver: str) -> str:
    return f"{series_id}_to_{driver}"


def surprise_name(series_id: str) -> str:
    return f"{series_id}_surprise"


def elasticities_in(parameters: Mapping[str, float], series_id: str) -> dict[str, float]:
    """By driver, from the parameters that a run stored."""
    equation = EQUATIONS[series_id]
    names = {driver: parameter_name(series_id, driver) for driver in (*equation.rises_with, *equation.falls_with)}
    return {driver: parameters[name] for driver, name in names.items() if name in parameters}


def explained(series_id: str, elasticities: Mapping[str, float], drivers: Mapping[str, np.ndarray]) -> np.ndarray:
    """The drivers' part of the series, in 100·log. They may be levels or departures, of any one shape."""
    weights = dict.fromkeys(EQUATIONS[series_id].follows, 1.0) | dict(elasticities)
    nothing = 0 * drivers["output"]
    return np.asarray(sum((weight * drivers[name] for name, weight in weights.items()), nothing))


def fitted(series_id: str, logs: pd.Series, drivers: Mapping[str, np.ndarray]) -> Fit | None:
    """`logs` are 100·log of the adjusted series, with no gap, and `drivers` are on its periods."""
    equation, year = EQUATIONS[series_id], seasons_of(logs)
    if len(logs) <= _FEWEST_YEARS * year:
        return None
    beyond_what_it_follows = logs.to_numpy() - explained(series_id, {}, drivers)
    elasticities = _elasticities(equation, beyond_what_it_follows, drivers, year)
    unexplained = logs.to_numpy() - explained(series_id, elasticities, drivers)
    on_the_year = unexplained[year:] - unexplained[:-year]
    usual_growth = np.median(on_the_year[-USUAL_YEARS * year :]) / year if equation.has_trend else 0.0
    rest = pd.Series(unexplained - unexplained[-1] - usual_growth * np.arange(1 - len(logs), 1), logs.index)
    return Fit(elasticities, float(usual_growth), _memory(rest, year), rest)


def _elasticities(
    equation: Equation, logs: np.ndarray, drivers: Mapping[str, np.ndarray], year: int
) -> dict[str, float]:
    """From changes on the year, which a few months' delay does not upset. A driver of the wrong sign gets 0."""

    def unusual_growth(level: np.ndarray) -> np.ndarray:
        growth = level[year:] - level[:-year]
        return np.asarray(growth - np.median(growth))

    signs = dict.fromkeys(equation.rises_with, 1) | dict.fromkeys(equation.falls_with, -1)
    growth = unusual_growth(logs)
    kept = {name: moves for name in signs if (moves := unusual_growth(drivers[name])).any()}
    while kept:
        sizes = _shrunk_regression(np.column_stack(list(kept.values())), growth, overlap=year)
        wrong = [name for name, size in zip(kept, sizes, strict=True) if size * signs[name] < 0]
        if not wrong:
            return dict.fromkeys(signs, 0.0) | dict(zip(kept, map(float, sizes), strict=True))
        del kept[wrong[-1]]
    return dict.fromkeys(signs, 0.0)


def _shrunk_regression(regressors: np.ndarray, outcomes: np.ndarray, overlap: int = 1) -> np.ndarray:
    """Toward 0, by a prior under which any one regressor could explain all. So many outcomes count as one."""
    if not (outcomes.std() and regressors.std(axis=0).all()):
        return np.zeros(regressors.shape[1])
    spread = outcomes.std() / regressors.std(axis=0) / np.sqrt(overlap)
    return robust_regression(regressors, outcomes, prior=np.zeros(len(spread)), prior_spread=spread)


def _memory(rest: pd.Series, year: int) -> np.ndarray:
    """The next change is regressed on two things: the last value over its year's mean, and the year's change.

    The first may only pull back. So a month of bonuses passes, and only growth that has lasted a year goes on.
    """
    last = np.r_[np.zeros(year), 1]
    above_its_year = last - np.r_[0, np.full(year, 1 / year)]
    change_over_the_year = (last - last[::-1]) / year
    summaries = np.column_stack([above_its_year, change_over_the_year])
    last_years, changes = _last_years_and_changes(rest, year + 1)
    responses = _shrunk_regression(last_years @ summaries, changes)
    if responses[0] > 0:
        responses = np.r_[0, _shrunk_regression(last_years @ summaries[:, 1:], changes)]
    memory = summaries @ responses
    # Unusual growth must die out. Of each change, this much comes again in all the later ones together.
    comes_again = memory @ np.arange(year + 1)
    most = 1 - 1 / year
    return np.asarray(memory * most / comes_again if comes_again > most else memory)


def _last_years_and_changes(rest: pd.Series, length: int) -> tuple[np.ndarray, np.ndarray]:
    """For each period that has so many before it: their values, and its own change."""
    windows = np.lib.stride_tricks.sliding_window_view(rest.to_numpy(), length + 1)
    return windows[:, :-1], windows[:, -1] - windows[:, -2]


def _carried_on(last_year: np.ndarray, memory: np.ndarray, steps: int) -> np.ndarray:
    values = np.concatenate([last_year, np.zeros(steps)])
    for step in range(steps):
        before = values[step : step + len(memory)]
        values[step + len(memory)] = before[-1] + before @ memory
    return values[len(memory) :]
