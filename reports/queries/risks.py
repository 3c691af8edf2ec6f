"""The outlook's probabilities of events, and their record against each event's past frequency."""

from functools import cached_property
from typing import Any, NamedTuple

import pandas as pd

from reports.queries.annual import TITLES, UNITS
from reports.queries.contests import Contest, Standing, contests
from reports.queries.results import Results
from rusmacro.common.messages import Message

EVENTS = {
    "gdp_falls": "Real GDP falls",
    "inflation_near_target": "December inflation is within a point of the target",
    "inflation_above_target": "December inflation is more than a point above the target",
}
_LEAST_SHOWN, _MOST_SHOWN = 1, 99
"""Per cent. That no draw has an event does not rule it out."""
_ERRORS = """
SELECT event, years_ahead, is_first, year, 1 AS horizon,
    probability - outcome AS ours, past_frequency - outcome AS theirs
FROM risk_outcomes,
    (VALUES (false, happened::INTEGER), (true, happened_as_first_published::INTEGER)) AS versions(is_first, outcome)
WHERE run_id = $run AND day(made_on) = 15
"""


class Line(NamedTuple):
    title: str
    condition: str
    """In words, for an event of the settings."""
    per_cents: list[int | None]
    """For each of the years. One whose figure is known has none."""


class Score(NamedTuple):
    """Of one event at one distance."""

    title: str
    record: Any
    """Its row of `risk_record`."""
    contest: Contest | None
    """None where either side never missed."""

    @property
    def standing(self) -> Standing:
        """A contest skips a sample in which the rival never missed. No lead survives such a sample."""
        if self.contest is None:
            return "behind" if self.record.brier > self.record.brier_of_frequency else "level with"
        has_every_sample = len(self.contest.latest.without) == self.record.years
        return "level with" if self.contest.standing == "beats" and not has_every_sample else self.contest.standing


class Risks:
    def __init__(self, results: Results) -> None:
        self._results = results
        self._published = _in_order(results.query("FROM outlook_risks WHERE run_id = $run AND published"), "year")
        self.years = sorted(set(self._published["year"]))

    @property
    def lines(self) -> list[Line]:
        lines = []
        for event, rows in self._published.groupby("event", sort=False):
            chances = rows.set_index("year")["probability"]
            per_cents = [as_per_cent(chances[year]) if year in chances else None for year in self.years]
            condition = "" if event in EVENTS else self._condition(rows.iloc[0])
            lines.append(Line(self._title(event), condition, per_cents))
        return lines

    @cached_property
    def scores(self) -> list[Score]:
        found = contests(self._results, _ERRORS, ["event", "years_ahead"])
        record = _in_order(self._results.table("risk_record"), "years_ahead")
        return [
            Score(self._title(row.event), row, found.get((row.event, row.years_ahead))) for row in record.itertuples()
        ]

    def _title(self, event: str) -> str:
        return self._results.language.say(EVENTS[event]) if event in EVENTS else event

    def _condition(self, row: pd.Series) -> str:
        language, indicator = self._results.language, row["indicator"]
        limits = (row[["above", "below"]].dropna() / UNITS.get(indicator, 1)).map(language.tick)
        message_id = {("above",): "figure_above", ("below",): "figure_below"}.get(tuple(limits.index), "figure_between")
        return language.say(Message(message_id, figure=language.say(TITLES.get(indicator, indicator)), **limits))


def as_per_cent(probability: float) -> int:
    """As a report shows it."""
    return min(max(round(100 * probability), _LEAST_SHOWN), _MOST_SHOWN)


def risk_sheets(results: Results) -> dict[str, pd.DataFrame]:
    """For the workbook, in per cent as the page has them. There is none without a probability."""
    risks = Risks(results)
    rows = [(line.title, line.condition, *line.per_cents) for line in risks.lines]
    table = pd.DataFrame(rows, columns=["Probability, %", "Condition", *map(str, risks.years)], dtype=object)
    return {"Risks": table} if rows else {}


def _in_order(rows: pd.DataFrame, then_by: str) -> pd.DataFrame:
    """The usual events first, and the others by name."""
    places = rows["event"].map({event: place for place, event in enumerate(EVENTS)})
    return rows.assign(place=places).sort_values(["place", "event", then_by])
