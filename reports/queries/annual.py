"""The annual outlook beside the Bank of Russia's and the analysts', why it changed, and what it says in words."""

import datetime as dt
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
        "cpi_year_average": "Inflation, mean of the year",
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
_IN_SHORT = ("gdp", "cpi_dec_dec", "key_rate_average", "usd_rub_average", "brent_average")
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


def latest_rivals(results: Results) -> pd.DataFrame:
    """The Bank's last forecast and the analysts' last survey by the run's day, by indicator and year."""
    return results.connection.execute(_OTHERS, {"day": _day_of(results), "names": [BANK, ANALYSTS]}).df()


def _day_of(results: Results) -> dt.date:
    day: dt.date = results.as_of or results.run.started_at.date()
    return day


@dataclass
class Annual:
    """The first of its `years` is the last that has passed."""

    results: Results

    def __post_init__(self) -> None:
        self.rows = self.results.query("FROM outlook WHERE run_id = $run AND published")
        self.years = sorted(set(self.rows["year"]))
        self._ours = {(row.indicator, row.year): row for row in self.rows.itertuples()}
        self.before_view = self.results.table("outlook_before_view").set_index(["indicator", "year"])["value"]
        self.others = latest_rivals(self.results)
        forecast = set(self.rows["indicator"])
        self.groups: dict[str, list[Line]] = {}
        for group, titles in GROUPS.items():
            if lines := [self._line(indicator) for indicator in titles if indicator in forecast]:
                self.groups[group] = lines

    @property
    def in_short(self) -> list[Line]:
        """The main lines, each with the Bank's range or, where it gives none, the analysts' median."""
        lines = {line.indicator: line for group in self.groups.values() for line in group}
        main = [lines[indicator] for indicator in _IN_SHORT if indicator in lines]
        return [line._replace(rivals=[rival._replace(ranges=()) for rival in line.rivals[:1]]) for line in main]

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
        """The figures alone, each left out where the run lacks it. A `Note` adds their reasons."""
        if len(self.years) < 3:
            return []
        said = [
            *self.on_growth(),
            *self.on_prices(),
            *self.beside_the_bank(),
            *self.age_of_the_banks(),
            *self.data_ends(),
        ]
        return [self.results.language.say(sentence) for sentence in said]

    def figure(self, indicator: str, year: int) -> float | None:
        row = self._ours.get((indicator, year))
        return None if row is None else row.value

    def on_growth(self) -> list[Message]:
        last, this, following = self.years[:3]
        before, now, then = (self.figure("gdp", year) for year in (last, this, following))
        if None in (before, now, then):
            return []
        years = {"last": str(last), "this": str(this), "following": str(following)}
        return [Message("lead_gdp", **years, now=now, then=then, before=before)]

    def on_prices(self) -> list[Message]:
        this, following = self.years[1:3]
        now, then = (self.figure("cpi_dec_dec", year) for year in (this, following))
        if None in (now, then):
            return []
        years = {"this": str(this), "following": str(following)}
        rate = self.figure("key_rate_average", this)
        oil = self.figure("brent_average", this)
        if None in (rate, oil):
            return [Message("lead_prices", **years, now=now, then=then)]
        return [Message("lead_prices_given", **years, now=now, then=then, rate=rate, oil=oil)]

    def age_of_the_banks(self) -> list[Message]:
        """A sentence only where the Bank's forecast is missing or out of date."""
        if self._banks.empty:
            return [] if self.results.synthetic else [Message("bank_forecast_absent")]
        held = self._banks["made_on"].max()
        due = missed_round(held.date(), _day_of(self.results))
        if not due:
            return []
        date = self.results.language.date
        return [Message("bank_forecast_stale", held=date(held), due=date(pd.Timestamp(due)))]

    def beside_the_bank(self) -> list[Message]:
        """Where this year's growth and inflation lie against the Bank's ranges."""
        year = self.years[1]
        growth, inflation = (self.place_in_the_banks_range(indicator, year) for indicator in ("gdp", "cpi_dec_dec"))
        if not (growth and inflation):
            return []
        day = self.results.language.date(self._banks["made_on"].max())
        return [Message("lead_bank", year=str(year), day=day, growth=growth, inflation=inflation)]

    def place_in_the_banks_range(self, indicator: str, year: int) -> Message | None:
        """Of our figure as it is printed. None unless both have one."""
        figure = self.figure(indicator, year)
        if figure is None or (indicator, year) not in self._banks.index:
            return None
        low, high = self._banks.loc[(indicator, year), ["low", "high"]]
        ours = round(figure, 1)
        wording = "range_below" if ours < low else "range_above" if ours > high else "range_inside"
        return Message(wording, range=self._range(low, high))

    @cached_property
    def _banks(self) -> pd.DataFrame:
        return self.others[self.others["name"] == BANK].set_index(["indicator", "year"])

    def data_ends(self) -> list[Message]:
        """Where the data on GDP and on prices end."""
        ends = dict(self.results.query(_ENDS).itertuples(index=False))
        if len(ends) < 2:
            return []
        period = self.results.language.period
        return [Message("lead_ends", gdp=period(ends["gdp_real"], "Q"), prices=period(ends["cpi"], "M"))]

    @cached_property
    def changes(self) -> list[Any]:
        """Kept only because it was released. The report shows `moved_figures`."""
        rows = self.results.table("outlook_changes")
        parts = rows[["new_data", "revisions", "assumptions", "reestimation", "judgement"]]
        has_moved = parts.abs().max(axis=1) >= SMALLEST_CHANGE
        is_near = rows["year"].isin(self.years[:3])
        rows = rows[has_moved & is_near]
        rows = rows.assign(title=rows["indicator"].map(TITLES)).sort_values("year")
        return [row for name in EXPLAINED for row in rows[rows["indicator"] == name].itertuples()]

    @cached_property
    def parts(self) -> dict[str, str]:
        """Kept only because it was released, with `changes`."""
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
