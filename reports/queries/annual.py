"""The annual outlook beside the Bank of Russia's and the analysts', why it changed, and what it says in words."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import Any, NamedTuple

import pandas as pd

from reports.queries.results import Results
from reports.queries.rivals import Match, against_forecasters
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
"""Less would not show at one decimal."""
_SMALLEST_NEWS = 0.005
"""The same at the two decimals of the nowcast's news."""
UNITS = {"gdp_nominal": 1000}
"""How many of the warehouse's units make one that is shown."""
_WHOLE_NUMBERS = ("trade_balance_usd",)
_IN_LAW = ("vat_rate",)
"""Their past is known without waiting for statistics."""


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
    models: Sequence[str] = ()
    """The model's own figure in each year that is not published, if the desk's view shows in any of them."""


@dataclass
class Annual:
    """The first of its `years` is the last that has passed."""

    results: Results

    def __post_init__(self) -> None:
        self.rows = self.results.query("FROM outlook WHERE run_id = $run AND published")
        self.years = sorted(set(self.rows["year"]))
        self._ours = {(row.indicator, row.year): row for row in self.rows.itertuples()}
        self.before_view = self.results.table("outlook_before_view").set_index(["indicator", "year"])["value"]
        self._day = self.results.as_of or self.results.run.started_at.date()
        self.others = self.results.connection.execute(_OTHERS, {"day": self._day, "names": [BANK, ANALYSTS]}).df()
        forecast = set(self.rows["indicator"])
        self.groups: dict[str, list[Line]] = {}
        for group, titles in GROUPS.items():
            if lines := [self._line(indicator) for indicator in titles if indicator in forecast]:
                self.groups[group] = lines

    def _line(self, indicator: str) -> Line:
        coming = self.others[self.others["year"].isin(self.years[1:])]
        theirs = coming[coming["indicator"] == indicator]
        rivals = [self._rival(name, rows) for name, rows in theirs.groupby("name", sort=False)]
        cells = [self._cell(indicator, year) for year in self.years]
        return Line(indicator, TITLES[indicator], cells, rivals, self._models_own(indicator, cells))

    def _models_own(self, indicator: str, cells: list[Cell]) -> list[str]:
        if indicator not in self.before_view:
            return []
        digits = 0 if indicator in _WHOLE_NUMBERS else 1
        own = self.before_view[indicator].reindex(self.years) / UNITS.get(indicator, 1)
        texts = [self.results.language.number(value, digits) for value in own]
        if texts == [cell.text for cell in cells]:
            return []
        return ["" if cell.kind == "actual" else text for cell, text in zip(cells, texts, strict=True)]

    def _rival(self, name: str, rows: pd.DataFrame) -> Rival:
        """The Bank gives a range. The analysts have a median, and a range around it."""
        made_on = rows["made_on"].iloc[0]
        ranges = {row.year: self._range(row.low, row.high) for row in rows.itertuples()}
        if name != ANALYSTS:
            return Rival(name, made_on, self._in_each_year(ranges))
        medians = {row.year: self.results.language.number(row.value) for row in rows.itertuples()}
        spreads = {year: text for year, text in ranges.items() if text != medians[year]}
        return Rival(name, made_on, self._in_each_year(medians), self._in_each_year(spreads))

    def _in_each_year(self, texts: dict[int, str]) -> list[str]:
        return [texts.get(year, "") for year in self.years]

    def _cell(self, indicator: str, year: int) -> Cell:
        number = self.results.language.number
        row = self._ours.get((indicator, year))
        if row is None:
            return Cell(number(None))
        digits = 0 if indicator in _WHOLE_NUMBERS else 1
        unit = UNITS.get(indicator, 1)
        value, lower, upper = (number(figure / unit, digits) for figure in (row.value, row.lower_80, row.upper_80))
        interval = f"{lower} … {upper}" if row.upper_80 > row.lower_80 else ""
        is_past = year == self.years[0]
        if row.is_actual or (is_past and indicator in _IN_LAW):
            return Cell(value, interval, "actual")
        return Cell(value, interval, "estimate" if is_past else "forecast")

    def _range(self, low: float, high: float) -> str:
        number = self.results.language.number
        return number(low) if low == high else f"{number(low)} … {number(high)}"

    @cached_property
    def sentences(self) -> list[str]:
        """Each needs its own figures, and is left out without them."""
        if len(self.years) < 3:
            return []
        last, this, following = self.years[:3]
        said = [
            *self._on_growth(last, this, following),
            *self._on_prices(this, following),
            *self._beside_the_bank(this),
            *self._age_of_the_banks(),
            *self._ends(),
        ]
        return [self.results.language.say(sentence) for sentence in said]

    def _value(self, indicator: str, year: int) -> float | None:
        row = self._ours.get((indicator, year))
        return None if row is None else row.value

    def _on_growth(self, last: int, this: int, following: int) -> list[Message]:
        before, now, then = (self._value("gdp", year) for year in (last, this, following))
        if None in (before, now, then):
            return []
        years = {"last": str(last), "this": str(this), "following": str(following)}
        return [Message("lead_gdp", **years, now=now, then=then, before=before)]

    def _on_prices(self, this: int, following: int) -> list[Message]:
        now, then = (self._value("cpi_dec_dec", year) for year in (this, following))
        if None in (now, then):
            return []
        years = {"this": str(this), "following": str(following)}
        rate = self._value("key_rate_average", this)
        oil = self._value("brent_average", this)
        if None in (rate, oil):
            return [Message("lead_prices", **years, now=now, then=then)]
        return [Message("lead_prices_given", **years, now=now, then=then, rate=rate, oil=oil)]

    def _age_of_the_banks(self) -> list[Message]:
        """A sentence only where the Bank's forecast is missing or out of date."""
        days = self.others.loc[self.others["name"] == BANK, "made_on"]
        if days.empty:
            return [] if self.results.synthetic else [Message("bank_forecast_absent")]
        held = days.max()
        due = missed_round(held.date(), self._day)
        if not due:
            return []
        date = self.results.language.date
        return [Message("bank_forecast_stale", held=date(held), due=date(pd.Timestamp(due)))]

    def _beside_the_bank(self, year: int) -> list[Message]:
        """Where our growth and inflation, as printed, lie against the Bank's ranges."""
        banks = self.others[self.others["name"] == BANK]
        theirs = banks[banks["year"] == year].set_index("indicator")
        places = {}
        for indicator in ("gdp", "cpi_dec_dec"):
            if indicator not in theirs.index or (indicator, year) not in self._ours:
                return []
            low, high = theirs.loc[indicator, ["low", "high"]]
            ours = round(self._ours[indicator, year].value, 1)
            wording = "range_below" if ours < low else "range_above" if ours > high else "range_inside"
            places[indicator] = Message(wording, range=self._range(low, high))
        day = self.results.language.date(theirs["made_on"].iloc[0])
        return [Message("lead_bank", year=str(year), day=day, growth=places["gdp"], inflation=places["cpi_dec_dec"])]

    def _ends(self) -> list[Message]:
        """Where the data on GDP and on prices end."""
        ends = dict(self.results.query(_ENDS).itertuples(index=False))
        if len(ends) < 2:
            return []
        period = self.results.language.period
        return [Message("lead_ends", gdp=period(ends["gdp_real"], "Q"), prices=period(ends["cpi"], "M"))]

    @cached_property
    def changes(self) -> list[Any]:
        """The main figures that moved since the last report, with the parts of each move."""
        rows = self.results.table("outlook_changes")
        parts = rows[["new_data", "revisions", "assumptions", "reestimation", "judgement"]]
        has_moved = parts.abs().max(axis=1) >= SMALLEST_CHANGE
        is_near = rows["year"].isin(self.years[:3])
        rows = rows[has_moved & is_near]
        rows = rows.assign(title=rows["indicator"].map(TITLES)).sort_values("year")
        return [row for name in EXPLAINED for row in rows[rows["indicator"] == name].itertuples()]

    @cached_property
    def parts(self) -> dict[str, str]:
        """The heading of each part of those changes, by its column."""
        usual = {"new_data": "New data", "revisions": "Revisions", "assumptions": "Assumptions"}
        judgement = {"judgement": "Judgement"} if any(row.judgement for row in self.changes) else {}
        return usual | {"reestimation": "Re-estimation"} | judgement

    @cached_property
    def news(self) -> list[Any]:
        """What moved the nowcast since the last report, the largest first."""
        rows = self.results.table("nowcast_news")
        rows = rows[rows["change"].abs() >= _SMALLEST_NEWS]
        return list(rows.sort_values("change", key=abs, ascending=False).itertuples())

    @cached_property
    def matches(self) -> list[Match]:
        return against_forecasters(self.results)

    @cached_property
    def standings(self) -> list[str]:
        """For the email, in words: how the outlook has fared against each forecaster on growth and inflation."""
        said = []
        for indicator, is_next_year in product(("gdp", "cpi_dec_dec"), (False, True)):
            rivals = [
                Message("standing", rival=it.forecaster, standing=it.contest.standing, ratio=it.contest.latest.rmse)
                for it in self.matches
                if (it.indicator, it.is_next_year) == (indicator, is_next_year)
            ]
            if rivals:
                year = "the next year" if is_next_year else "the current year"
                said.append(Message("standings", indicator=TITLES[indicator], year=year, rivals=rivals))
        return [self.results.language.say(line) for line in said]

    @cached_property
    def scores(self) -> list[Any]:
        """Kept only because it was released. The report shows `matches`."""
        rows = self.results.query(RIVALS_SCORES)
        return list(rows.assign(title=rows["indicator"].map(TITLES)).itertuples())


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
