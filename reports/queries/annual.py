"""The annual outlook beside the Bank of Russia's and the analysts', why it changed, and what it says in words."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import pandas as pd

from reports.queries.results import Results
from rusmacro.common.messages import Message
from rusmacro.common.rounds import missed_round

BANK, ANALYSTS = "Bank of Russia", "Analysts"
GROUPS = {
    "Output and prices": {
        "gdp": "Real GDP, growth",
        "cpi_dec_dec": "Inflation, December on December",
        "unemployment_rate": "Unemployment, % of the labour force",
        "wage": "Nominal wage, growth",
    },
    "Assumptions": {
        "key_rate_average": "Key rate, mean of the year",
        "usd_rub_average": "Roubles to the dollar, mean",
        "brent_average": "Brent, dollars a barrel",
        "vat_rate": "VAT rate",
        "government_consumption": "Real public consumption, growth",
    },
    "Demand": {
        "consumption": "Real consumption, growth",
        "household_consumption": "Real household consumption, growth",
        "capital_formation": "Real capital formation, growth",
        "fixed_investment": "Real fixed investment, growth",
        "exports": "Real exports, growth",
        "imports": "Real imports, growth",
    },
    "More on output and prices": {
        "gdp_q4_q4": "Real GDP, fourth quarter on fourth",
        "industrial_output": "Industrial output, growth",
        "cpi_year_average": "Inflation, year on year",
        "gdp_nominal": "Nominal GDP, trn RUB",
        "trade_balance_usd": "Balance of trade in goods, bn USD",
    },
    "Money and the federal budget": {
        "m2": "M2, growth over the year",
        "loans_firms": "Rouble loans to firms, growth over the year",
        "loans_households": "Rouble loans to households, growth over the year",
        "federal_revenue": "Federal revenue, % of GDP",
        "federal_spending": "Federal spending, % of GDP",
        "federal_budget_balance": "Federal balance, % of GDP",
    },
}
TITLES = {indicator: title for group in GROUPS.values() for indicator, title in group.items()}
EXPLAINED = ("gdp", "cpi_dec_dec", "key_rate_average", "usd_rub_average", "federal_budget_balance")
SMALLEST_CHANGE = 0.05
UNITS = {"gdp_nominal": 1000}
"""How many of the warehouse's units make one that is shown."""
_WHOLE_NUMBERS, _IN_LAW = ("trade_balance_usd",), ("vat_rate",)


class Cell(NamedTuple):
    text: str
    interval: str = ""
    kind: str = "forecast"
    """Or actual, or estimate."""


class Rival(NamedTuple):
    name: str
    made_on: pd.Timestamp
    texts: list[str]
    ranges: Sequence[str] = ()
    """Around a survey's medians, by year."""


class Line(NamedTuple):
    indicator: str
    title: str
    cells: list[Cell]
    rivals: list[Rival]


@dataclass
class Annual:
    results: Results

    def __post_init__(self) -> None:
        self.rows = self.results.query("FROM outlook WHERE run_id = $run AND published")
        self.years = sorted(set(self.rows["year"]))
        self._ours = {(row.indicator, row.year): row for row in self.rows.itertuples()}
        self._day = self.results.as_of or self.results.run.started_at.date()
        self.others = self.results.connection.execute(_OTHERS, {"day": self._day, "names": [BANK, ANALYSTS]}).df()
        self.groups = {
            group: lines
            for group, titles in GROUPS.items()
            if (lines := [self._line(name) for name in titles if name in set(self.rows["indicator"])])
        }

    def _line(self, indicator: str) -> Line:
        theirs = self.others[(self.others["indicator"] == indicator) & self.others["year"].isin(self.years[1:])]
        rivals = [self._rival(name, rows) for name, rows in theirs.groupby("name", sort=False)]
        return Line(indicator, TITLES[indicator], [self._cell(indicator, year) for year in self.years], rivals)

    def _rival(self, name: str, rows: pd.DataFrame) -> Rival:
        """The Bank gives a range. The analysts have a median, and a range around it."""
        made_on, number = rows["made_on"].iloc[0], self.results.language.number
        ranges = {row.year: self._range(row.low, row.high) for row in rows.itertuples()}
        if name != ANALYSTS:
            return Rival(name, made_on, [ranges.get(year, "") for year in self.years])
        medians = {row.year: number(row.value) for row in rows.itertuples()}
        spreads = {year: text for year, text in ranges.items() if text != medians[year]}
        return Rival(name, made_on, *([texts.get(year, "") for year in self.years] for texts in (medians, spreads)))

    def _cell(self, indicator: str, year: int) -> Cell:
        row, number = self._ours.get((indicator, year)), self.results.language.number
        if row is None:
            return Cell(number(None))
        digits, unit = 0 if indicator in _WHOLE_NUMBERS else 1, UNITS.get(indicator, 1)
        value, lower, upper = (number(figure / unit, digits) for figure in (row.value, row.lower_80, row.upper_80))
        is_past = year == self.years[0]
        kind = (
            "actual" if row.is_actual or (is_past and indicator in _IN_LAW) else "estimate" if is_past else "forecast"
        )
        return Cell(value, f"{lower} … {upper}" if row.upper_80 > row.lower_80 else "", kind)

    def _range(self, low: float, high: float) -> str:
        number = self.results.language.number
        return number(low) if low == high else f"{number(low)} … {number(high)}"

    @cached_property
    def sentences(self) -> list[str]:
        """Each needs its own figures, and is left out without them."""
        if len(self.years) < 3:
            return []
        last, this, following = self.years[:3]
        values = {key: row.value for key, row in self._ours.items()}
        years, said = {"this": str(this), "following": str(following)}, []
        if all(("gdp", year) in values for year in (last, this, following)):
            growth = {"now": values["gdp", this], "then": values["gdp", following], "before": values["gdp", last]}
            said.append(Message("lead_gdp", last=str(last), **years, **growth))
        if all(("cpi_dec_dec", year) in values for year in (this, following)):
            prices = {"now": values["cpi_dec_dec", this], "then": values["cpi_dec_dec", following]}
            if all((name, this) in values for name in ("key_rate_average", "brent_average")):
                given = {"rate": values["key_rate_average", this], "oil": values["brent_average", this]}
                said.append(Message("lead_prices_given", **years, **prices, **given))
            else:
                said.append(Message("lead_prices", **years, **prices))
        said += [*self._beside_the_bank(this), *self._age_of_the_banks(), *self._ends()]
        return [self.results.language.say(sentence) for sentence in said]

    def _age_of_the_banks(self) -> list[Message]:
        days = self.others.loc[self.others["name"] == BANK, "made_on"]
        if days.empty:
            return [] if self.results.synthetic else [Message("bank_forecast_absent")]
        due = missed_round(days.max().date(), self._day)
        date = self.results.language.date
        return [Message("bank_forecast_stale", held=date(days.max()), due=date(pd.Timestamp(due)))] if due else []

    def _beside_the_bank(self, year: int) -> list[Message]:
        theirs = self.others[(self.others["name"] == BANK) & (self.others["year"] == year)].set_index("indicator")
        places = {}
        for indicator in ("gdp", "cpi_dec_dec"):
            if indicator not in theirs.index or (indicator, year) not in self._ours:
                return []
            low, high = theirs.loc[indicator, ["low", "high"]]
            ours = round(self._ours[indicator, year].value, 1)
            place = "below" if ours < low else "above" if ours > high else "inside"
            places[indicator] = Message(_PLACES[place], range=self._range(low, high))
        day = self.results.language.date(theirs["made_on"].iloc[0])
        return [Message("lead_bank", year=str(year), day=day, growth=places["gdp"], inflation=places["cpi_dec_dec"])]

    def _ends(self) -> list[Message]:
        ends = dict(self.results.query(_ENDS).itertuples(index=False))
        if len(ends) < 2:
            return []
        period = self.results.language.period
        return [Message("lead_ends", gdp=period(ends["gdp_real"], "Q"), prices=period(ends["cpi"], "M"))]

    @cached_property
    def changes(self) -> list[Any]:
        """The main figures that moved since the last report, with the parts of each move."""
        rows = self.results.table("outlook_changes")
        parts = rows[["new_data", "revisions", "assumptions", "reestimation"]]
        rows = rows[(parts.abs().max(axis=1) >= SMALLEST_CHANGE) & rows["year"].isin(self.years[:3])]
        rows = rows.assign(title=rows["indicator"].map(TITLES)).sort_values("year")
        return [row for name in EXPLAINED for row in rows[rows["indicator"] == name].itertuples()]

    @cached_property
    def news(self) -> list[Any]:
        rows = self.results.table("nowcast_news")
        rows = rows[rows["change"].abs() >= SMALLEST_CHANGE / 10]
        return list(rows.sort_values("change", key=abs, ascending=False).itertuples())

    @cached_property
    def scores(self) -> list[Any]:
        rows = self.results.query(RIVALS_SCORES)
        return list(rows.assign(title=rows["indicator"].map(TITLES)).itertuples())


_PLACES = {"below": "range_below", "above": "range_above", "inside": "range_inside"}
_OTHERS = """
SELECT forecaster AS name, made_on, indicator, year, low, high, value FROM annual_rivals($day)
WHERE list_contains($names, forecaster)
QUALIFY made_on = max(made_on) OVER (PARTITION BY forecaster) ORDER BY name DESC, indicator, year
"""
_ENDS = (
    "SELECT series_id, max(period) FROM actuals WHERE run_id = $run AND series_id IN ('gdp_real', 'cpi') GROUP BY ALL"
)
RIVALS_SCORES = """
SELECT forecaster, indicator, year > year(made_on) AS is_next_year, count(*) AS n,
    min(year) AS first, max(year) AS last,
    sqrt(avg((actual - ours) ^ 2)) AS ours, sqrt(avg((actual - theirs) ^ 2)) AS theirs
FROM outlook_errors
WHERE run_id = $run AND actual IS NOT NULL AND year - year(made_on) IN (0, 1)
    AND indicator IN
        ('gdp', 'cpi_dec_dec', 'cpi_year_average', 'key_rate_average', 'usd_rub_average', 'wage', 'unemployment_rate')
GROUP BY ALL ORDER BY forecaster DESC, indicator, is_next_year
"""
