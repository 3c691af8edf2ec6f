"""Which models to believe: ex ante RMSE against that of the best simple rule that sees the same data."""

from collections import Counter
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from reports.queries.contests import Contest, Standing
from reports.queries.outlook import HEADLINE
from reports.queries.record import Record
from reports.queries.results import Results
from rusmacro.common.messages import Message

_OVERALL = {"beats": "verdict_better", "level with": "verdict_level", "behind": "verdict_worse"}
_LATELY = {-1: "verdict_late_better", 0: "verdict_late_level", 1: "verdict_late_worse"}


class Verdict(NamedTuple):
    model: str
    ratio: float
    """Its RMSE over the rule's, as a geometric mean over series. `early` is before 2022, and `late` from it."""
    early: float
    late: float
    wins: int
    """The number of series on which it beats the rule."""
    series: int
    forecasts: int
    """Scored one period ahead."""
    failed_origins: int
    text: str
    is_in_headline: bool = False
    """It is a headline series' shown model, or has weight in one today."""
    contest: Contest | None = None
    """Over all its series."""


def _geometric_mean(ratios: pd.Series) -> float:
    positive = ratios[ratios > 0]
    return float(np.exp(np.log(positive).mean())) if len(positive) else np.nan


def verdicts(results: Results, record: Record) -> list[Verdict]:
    """A simple rule is itself judged against drift."""
    headlines = results.targets[results.targets["headline"]]
    in_use = {*headlines["shown_model"], *record.weighted_in(headlines["series_id"])}
    found = []
    for model, rows in record.against_rules.groupby("model"):
        contest = record.over_series(rows.itertuples())
        if contest is None:
            continue
        early, late = (_geometric_mean(rows[span]) for span in ("early", "late"))
        by_series = _by_series(record, rows.itertuples())
        failures = [failure for failure in record.failures[model] if failure.conditioning == "ex_ante"]
        verdict = Verdict(
            model=model,
            ratio=contest.latest.rmse,
            early=early,
            late=late,
            wins=by_series["beats"],
            series=by_series.total(),
            forecasts=int(rows["n_ratio"].sum()),
            failed_origins=sum(failure.origins for failure in failures),
            text=_in_words(results, model, contest, late, by_series),
            is_in_headline=model in in_use,
            contest=contest,
        )
        found.append(verdict)
    # The combined forecast first and the simple rules last, each kind from its best.
    is_rule = results.models["is_simple_rule"].astype(bool)
    return sorted(found, key=lambda verdict: (verdict.model != HEADLINE, is_rule[verdict.model], verdict.ratio))


def against_its_twin(results: Results, record: Record, model: str) -> str:
    """In words. Empty for a model that has no twin."""
    rows = record.against_twin.get(model, [])
    contest = record.over_series(rows)
    if contest is None:
        return ""
    sentences = _standing(contest, model=results.model_title(model), rule="its plain twin")
    sentences += _series_won(_by_series(record, rows), "verdict_wins_twin")
    return " ".join(map(results.language.say, sentences))


def _in_words(results: Results, model: str, contest: Contest, late: float, by_series: Counter[Standing]) -> str:
    rule = "drift" if results.models.at[model, "is_simple_rule"] else "the best simple rule"
    sentences = _standing(contest, model=results.model_title(model), rule=rule)
    if np.isfinite(late):
        gap = _gap(late)
        sentences.append(Message(_LATELY[int(np.sign(gap))], gap=abs(gap)))
    return " ".join(map(results.language.say, [*sentences, *_series_won(by_series)]))


def _by_series(record: Record, rows: Iterable[Any]) -> Counter[Standing]:
    return Counter(contest.standing for row in rows if (contest := record.contest(row)))


def _series_won(by_series: Counter[Standing], wording: str = "verdict_wins") -> list[Message]:
    wins = Message(wording, wins=by_series["beats"], series=by_series.total())
    return [wins, Message("verdict_losses", losses=by_series["behind"])] if by_series["behind"] else [wins]


def _standing(contest: Contest, **names: str) -> list[Message]:
    ratio = contest.latest.rmse
    verdict = Message(_OVERALL[contest.standing], gap=abs(_gap(ratio)), **names)
    if contest.standing != "level with":
        return [verdict]
    lowest, highest = contest.range
    return [verdict, Message("verdict_range", ratio=ratio, lowest=lowest, highest=highest)]


def _gap(ratio: float) -> int:
    """Between the errors, in whole per cent."""
    return round(100 * (ratio - 1))
