"""Why the forecasts missed: the parts of the recent misses, and which misses keep their sign."""

from collections.abc import Iterator
from functools import cached_property
from itertools import takewhile
from math import comb
from typing import NamedTuple

import numpy as np
import pandas as pd

from reports.queries.annual import SMALLEST_CHANGE, TITLES
from reports.queries.results import Results
from rusmacro.common.messages import Message

PARTS = {
    "oil": ("Oil", "miss_by_oil"),
    "rouble": ("Rouble", "miss_by_rouble"),
    "key_rate": ("Key rate", "miss_by_key_rate"),
    "taxes": ("Taxes", "miss_by_taxes"),
    "revisions": ("Revisions", "miss_by_revisions"),
    "judgement": ("Judgement", "miss_by_judgement"),
    "model": ("Model", "miss_by_model"),
}
"""Each with the title of its column, and the id of its name in a sentence."""
MAIN_INDICATORS = ("gdp", "cpi_dec_dec", "wage", "key_rate_average")
_IN_A_SENTENCE = {
    "gdp": "miss_of_gdp",
    "cpi_dec_dec": "miss_of_inflation",
    "wage": "miss_of_wages",
    "key_rate_average": "miss_of_key_rate",
    "unemployment_rate": "miss_of_unemployment",
}
_IN_THE_LEAD = ("gdp", "cpi_dec_dec")
_RECENT_YEARS = 4
_LEAST_SHARE_NAMED = 0.1
"""Of a miss, for its second cause and for what worked against it."""
_CHANCE = 0.1
"""Misses keep their sign where a fair coin would be as one-sided less often than this."""
_WIDE = ", ".join(f"sum(value) FILTER (part = '{part}') AS {part}" for part in PARTS)
# One forecast a year, so that no two overlap.
_OF_YEARS = f"""
WITH wide AS (
    SELECT indicator, year, made_on, started_at AS published_on, forecast, actual, actual - forecast AS miss, {_WIDE}
    FROM outlook_miss_parts AS parts LEFT JOIN runs ON runs.run_id = published_by
    WHERE parts.run_id = $run AND year(made_on) = year AND quarter(made_on) = 1 GROUP BY ALL
)
FROM wide QUALIFY row_number() OVER (PARTITION BY indicator, year ORDER BY published_on IS NULL, made_on) = 1
ORDER BY indicator, year
"""
# The newest forecast of each series' last period, a published one first, and that of a year before the period.
_OF_LAST_PERIODS = f"""
WITH own AS (FROM miss_parts WHERE run_id = $run QUALIFY period = max(period) OVER (PARTITION BY series_id)),
wide AS (
    SELECT series_id, origin, period, made_on, started_at AS published_on, forecast, actual,
        actual - forecast AS miss, {_WIDE}
    FROM own LEFT JOIN runs ON runs.run_id = published_by GROUP BY ALL
)
FROM wide
QUALIFY row_number() OVER (PARTITION BY series_id ORDER BY published_on IS NULL, origin DESC) = 1
    OR origin = period - INTERVAL 1 YEAR
ORDER BY series_id, origin
"""


class Line(NamedTuple):
    period: str
    source: str
    """Whether it was published or is the backtest's, and when."""
    forecast: float
    actual: float
    miss: float
    parts: list[float]
    """In the order of the columns. NaN where one is not measured."""


class Misses:
    def __init__(self, results: Results) -> None:
        self._results, self._language = results, results.language
        self._years = results.query(_OF_YEARS)
        self._recent = self._years[self._years["year"] > self._years["year"].max() - _RECENT_YEARS]
        self._periods = results.query(_OF_LAST_PERIODS)
        has_judgement = self._recent["judgement"].any() or self._periods["judgement"].any()
        self.columns = {part: title for part, (title, _) in PARTS.items() if has_judgement or part != "judgement"}

    @cached_property
    def of_years(self) -> dict[str, list[Line]]:
        """By the indicator's title, its forecast at the start of each recent year."""
        lines = {}
        for indicator in MAIN_INDICATORS:
            own = self._recent[self._recent["indicator"] == indicator]
            if len(own):
                lines[self._language.say(TITLES[indicator])] = [self._line(it, str(it.year)) for it in own.itertuples()]
        return lines

    @cached_property
    def of_last_periods(self) -> dict[str, list[Line]]:
        """By the title of the headline series."""
        lines = {}
        for series_id in self._results.targets.query("headline")["series_id"]:
            own = self._periods[self._periods["series_id"] == series_id]
            if len(own):
                period = self._language.period(own["period"].iloc[0], self._results.series.at[series_id, "frequency"])
                lines[self._results.title(series_id)] = [self._line(row, period) for row in own.itertuples()]
        return lines

    @property
    def largest(self) -> list[str]:
        """The largest recent miss in GDP and in inflation, with its main causes."""
        sentences: list[str] = []
        for indicator in _IN_THE_LEAD:
            own = self._recent[self._recent["indicator"] == indicator]
            sizes = own["miss"].abs()
            if sizes.max() >= SMALLEST_CHANGE:
                sentences += map(self._language.say, self._with_its_causes(own.loc[sizes.idxmax()]))
        return sentences

    @property
    def same_signs(self) -> list[str]:
        """A sentence on each indicator whose misses keep their sign."""
        sentences = []
        for indicator, name in _IN_A_SENTENCE.items():
            misses = self._years.loc[self._years["indicator"] == indicator, "miss"]
            if sentence := kept_sign(misses.to_numpy(), Message(name)):
                sentences.append(self._language.say(sentence))
        return sentences

    def _line(self, row: pd.Series, period: str) -> Line:
        if pd.isna(row.published_on):
            source = self._language.say("backtest of {day}", day=self._language.period(row.made_on, "M"))
        else:
            source = self._language.say("published {day}", day=self._language.period(row.published_on, "M"))
        return Line(period, source, row.forecast, row.actual, row.miss, [getattr(row, part) for part in self.columns])

    def _with_its_causes(self, row: pd.Series) -> Iterator[Message]:
        shares = row[list(PARTS)].astype(float) / row["miss"]
        first, *others = shares.dropna().nlargest(2).index
        named = [first, *(part for part in others if shares[part] >= _LEAST_SHARE_NAMED)]
        yield Message(
            "miss_largest_in_backtest" if pd.isna(row["published_on"]) else "miss_largest_published",
            figure=Message(_IN_A_SENTENCE[row["indicator"]]),
            year=str(row["year"]),
            actual=row["actual"],
            forecast=row["forecast"],
            causes=[Message(PARTS[part][1], size=self._language.number(row[part], signed=True)) for part in named],
        )
        if (excess := shares[named].sum() - 1) >= _LEAST_SHARE_NAMED:
            yield Message("miss_offset", size=abs(excess * row["miss"]))


def kept_sign(misses: np.ndarray, figure: str) -> Message | None:
    """By a sign test on one miss a year, the oldest first: over all the years, or else over the last unbroken run."""
    signs = np.sign(misses) * (np.abs(misses) >= SMALLEST_CHANGE)
    too_low, too_high = int((signs > 0).sum()), int((signs < 0).sum())
    count = max(too_low, too_high)
    if _chance_of(count, tosses=too_low + too_high) < _CHANCE:
        side = Message("miss_too_low" if too_low > too_high else "miss_too_high")
        return Message(
            "miss_in_most_years", figure=figure, side=side, count=count, years=len(misses), mean=misses.mean()
        )
    newest_first = signs[::-1]
    years_in_a_row = sum(1 for _ in takewhile(lambda sign: sign and sign == newest_first[0], newest_first))
    last_run = misses[len(misses) - years_in_a_row :]
    if _chance_of(len(last_run), tosses=len(last_run)) < _CHANCE:
        side = Message("miss_too_low" if last_run[-1] > 0 else "miss_too_high")
        return Message("miss_in_last_years", figure=figure, side=side, years=len(last_run), mean=last_run.mean())
    return None


def _chance_of(count: int, tosses: int) -> float:
    """That a fair coin falls at least so often on either one side."""
    ways_with_so_many_heads = sum(comb(tosses, heads) for heads in range(count, tosses + 1))
    chance_of_heads = ways_with_so_many_heads / 2**tosses
    return float(2 * chance_of_heads)
