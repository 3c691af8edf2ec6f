"""The scenarios that a report sets beside its base case."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import pandas as pd

from reports.queries.annual import TITLES, UNITS
from reports.queries.results import Results

_BASE_CASE = "Base case"
_MAIN = ("gdp", "cpi_dec_dec", "key_rate_average", "usd_rub_average")
_OTHERS = ("brent_average", "household_consumption", "fixed_investment", "unemployment_rate", "federal_budget_balance")
_LISTED = """
SELECT scenario_id, title, description,
    scenario_id IN (SELECT run_id FROM view_shocks WHERE is_improbable) AS is_improbable
FROM scenarios WHERE shown_in = $run ORDER BY scenario_id
"""
_ROWS = "FROM {table} WHERE scenario_id IN (SELECT scenario_id FROM scenarios WHERE shown_in = $run)"


class Drawn(NamedTuple):
    title: str
    unit: str
    lines: list[pd.Series]
    """One for each case."""


@dataclass
class Alternatives:
    """Its cases are the base case, and then the scenarios in the order of the settings."""

    results: Results

    def __post_init__(self) -> None:
        self.listed = list(self.results.query(_LISTED).itertuples())
        self.names = [self.results.language.say(name) for name in (_BASE_CASE, *(it.title for it in self.listed))]
        self._annual = self.results.query(_ROWS.format(table="scenario_outlook"))
        self.years = sorted(set(self._annual["year"]))
        held = set(self._annual["indicator"])
        self.indicators = [indicator for indicator in TITLES if indicator in held]
        self.main = [indicator for indicator in _MAIN if indicator in held]
        self.tabled = [indicator for indicator in (*_MAIN, *_OTHERS) if indicator in held]

    def figures(self, indicator: str) -> list[tuple[str, list[float]]]:
        """Each case's name, and its figure in each year."""
        cases = self._cases(self._annual[self._annual["indicator"] == indicator], by="year")
        shown = [case.reindex(self.years) / UNITS.get(indicator, 1) for case in cases]
        return [(name, list(case)) for name, case in zip(self.names, shown, strict=True)]

    @cached_property
    def drawn(self) -> list[Drawn]:
        paths = self.results.query(_ROWS.format(table="scenario_paths"))
        return [
            Drawn(title, unit, [case.to_period("Q") for case in self._cases(rows, by="period")])
            for (_, title, unit), rows in paths.groupby(["position", "variable", "unit"])
        ]

    def _cases(self, rows: pd.DataFrame, by: str) -> list[pd.Series]:
        values = rows.pivot(index=by, columns="scenario_id", values="value")
        values = values.reindex(columns=[scenario.scenario_id for scenario in self.listed])
        return [rows.groupby(by)["baseline"].first(), *(values[scenario_id] for scenario_id in values)]


def alternatives(results: Results) -> Alternatives | None:
    found = Alternatives(results)
    return found if found.listed else None
