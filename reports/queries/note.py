"""The words that open a report: the outlook with its reasons, the main risk, the Bank's view, and the data's age."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import pandas as pd

from reports.queries import reasons
from reports.queries.annual import SMALLEST_CHANGE, Annual
from reports.queries.results import Results
from reports.queries.risks import as_per_cent
from rusmacro.common.messages import Message

_ADVERSE_EVENTS = {"gdp_falls": "note_gdp_falls", "inflation_above_target": "note_inflation_high"}
_LEAST_RISK = 0.1
"""A probability. Under it, the low end of the 80% band says more."""
_EVEN_CHANCE = 50
_RISKS = """
SELECT event, year, probability FROM outlook_risks
WHERE run_id = $run AND published AND list_contains($events, event) AND list_contains($years, year)
    AND probability >= $least
QUALIFY row_number() OVER (PARTITION BY event ORDER BY probability DESC, year) = 1
ORDER BY probability DESC, event
"""
_STRESS = "FROM outlook_stress WHERE run_id = $run AND published AND is_stressed"
_WORST_SCENARIO = """
SELECT title, year, baseline - value AS loss FROM scenario_outlook JOIN scenarios USING (scenario_id)
WHERE shown_in = $run AND indicator = 'gdp' AND loss >= $least ORDER BY loss DESC, scenario_id, year LIMIT 1
"""


class Paragraph(NamedTuple):
    heading: str
    sentences: list[str]


@dataclass
class Note:
    """In the report's language. It is empty for a run with no annual outlook."""

    results: Results
    annual: Annual | None

    @property
    def sentences(self) -> list[str]:
        return [sentence for paragraph in self.paragraphs for sentence in paragraph.sentences]

    @cached_property
    def paragraphs(self) -> list[Paragraph]:
        annual = self.annual
        if annual is None or len(annual.years) < 3:
            return []
        this, following = annual.years[1:3]
        by_heading = {
            "note_on_growth": _growth(annual, this),
            "note_on_inflation": _inflation(annual, this),
            "note_on_risks": [*_main_risks(annual, [this, following]), *_worst_scenario(self.results)],
            "note_on_the_bank": _against_the_bank(annual, this, following),
            "note_on_data": annual.data_ends(),
        }
        say = self.results.language.say
        return [
            Paragraph(say(Message(heading)), [_capitalised(say(sentence)) for sentence in said])
            for heading, said in by_heading.items()
            if said
        ]


def _growth(annual: Annual, year: int) -> list[Message]:
    forecast = annual.on_growth()
    if not forecast:
        return []
    why = [*reasons.demand(annual, year), *reasons.policy(annual.results)]
    return [*forecast, *_without_the_view(annual, "gdp", year), *why]


def _inflation(annual: Annual, year: int) -> list[Message]:
    forecast = annual.on_prices()
    if not forecast:
        return []
    why = reasons.recent_pace(annual.results)
    if causes := [*reasons.vat(annual.results, year), *reasons.rouble(annual, year)]:
        why.append(Message("note_causes", causes=causes))
    return [*forecast, *_without_the_view(annual, "cpi_dec_dec", year), *why]


def _without_the_view(annual: Annual, indicator: str, year: int) -> list[Message]:
    """The model's figures for this year and the next, where the desk's view has moved either as it is printed."""
    shown = [annual.figure(indicator, it) for it in (year, year + 1)]
    own = [annual.before_view.get((indicator, it)) for it in (year, year + 1)]
    printed = annual.results.language.number
    if None in own or list(map(printed, own)) == list(map(printed, shown)):
        return []
    return [Message("note_without_view", now=own[0], then=own[1])]


def _main_risks(annual: Annual, years: list[int]) -> list[Message]:
    """Market stress if there is any, and then the likeliest adverse events. With neither, the band of growth."""
    results = annual.results
    likeliest = results.query(_RISKS, events=list(_ADVERSE_EVENTS), years=years, least=_LEAST_RISK)
    risks = [
        Message(_ADVERSE_EVENTS[row.event], year=str(row.year), chance=_chance(row.probability))
        for row in likeliest.itertuples()
    ]
    if len(results.query(_STRESS)):
        risks.insert(0, Message("note_stress"))
    if not risks:
        return _low_growth(annual, years)
    main, *others = risks
    return [Message("note_main_risks", risk=main, others=others) if others else Message("note_main_risk", risk=main)]


def _chance(probability: float) -> Message:
    per_cent = as_per_cent(probability)
    return Message("note_likely" if per_cent > _EVEN_CHANCE else "note_chance", chance=per_cent)


def _low_growth(annual: Annual, years: list[int]) -> list[Message]:
    """In the first of these years that has a band."""
    rows = annual.rows
    growth = rows[(rows["indicator"] == "gdp") & rows["year"].isin(years)]
    banded = growth[growth["lower_80"] < growth["value"]]
    if banded.empty:
        return []
    first: pd.Series = banded.sort_values("year").iloc[0]
    return [Message("note_low_growth", year=str(first["year"]), growth=first["lower_80"])]


def _worst_scenario(results: Results) -> list[Message]:
    worst = results.query(_WORST_SCENARIO, least=SMALLEST_CHANGE)
    return [Message("note_scenario", title=it.title, year=str(it.year), loss=it.loss) for it in worst.itertuples()]


def _against_the_bank(annual: Annual, this: int, following: int) -> list[Message]:
    """On growth and inflation, and on the key rate in the first year in which we are outside the Bank's range."""
    said, age = annual.beside_the_bank(), annual.age_of_the_banks()
    if not said:
        return age
    if age:
        said = [Message("note_bank_stale", **said[0].arguments, due=age[0].arguments["due"])]
    for year in (this, following):
        place = annual.place_in_the_banks_range("key_rate_average", year)
        if place and place.id != "range_inside":
            rate = annual.figure("key_rate_average", year)
            return [*said, Message("note_key_rate", year=str(year), rate=rate, place=place)]
    return said


def _capitalised(sentence: str) -> str:
    """One that is made of clauses may open with any of them."""
    return sentence[:1].upper() + sentence[1:]
