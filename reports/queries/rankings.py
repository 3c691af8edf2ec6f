"""Which models to believe: ex ante RMSE against that of the best simple rule that sees the same data."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from reports.queries.outlook import HEADLINE, REFERENCE
from reports.queries.record import Record
from reports.queries.results import Results
from rusmacro.common.messages import Message

_OVERALL = {-1: "verdict_better", 0: "verdict_level", 1: "verdict_worse"}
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


def _geometric_mean(ratios: pd.Series) -> float:
    positive = ratios[ratios > 0]
    return float(np.exp(np.log(positive).mean())) if len(positive) else np.nan


def verdicts(results: Results, record: Record) -> list[Verdict]:
    """A simple rule is itself judged against drift."""
    headlines = results.targets[results.targets["headline"]]
    in_use = {*headlines["shown_model"], *record.weighted_in(headlines["series_id"])}
    found = []
    for model, rows in record.against_rules.groupby("model"):
        ratio, early, late = (_geometric_mean(rows[span]) for span in ("ratio", "early", "late"))
        if model == REFERENCE or np.isnan(ratio):
            continue
        wins = int((rows["ratio"] < 1).sum())
        failures = [failure for failure in record.failures[model] if failure.conditioning == "ex_ante"]
        verdict = Verdict(
            model=model,
            ratio=ratio,
            early=early,
            late=late,
            wins=wins,
            series=len(rows),
            forecasts=int(rows["n_ratio"].sum()),
            failed_origins=sum(failure.origins for failure in failures),
            text=_in_words(results, model, ratio, late, wins, series=len(rows)),
            is_in_headline=model in in_use,
        )
        found.append(verdict)
    # The combined forecast first and the simple rules last, each kind from its best.
    is_rule = results.models["is_simple_rule"].astype(bool)
    return sorted(found, key=lambda verdict: (verdict.model != HEADLINE, is_rule[verdict.model], verdict.ratio))


def _in_words(results: Results, model: str, ratio: float, late: float, wins: int, series: int) -> str:
    rule = "drift" if results.models.at[model, "is_simple_rule"] else "the best simple rule"
    sentences = [_compared(_OVERALL, ratio, model=results.model_title(model), rule=rule)]
    if np.isfinite(late):
        sentences.append(_compared(_LATELY, late))
    sentences.append(Message("verdict_wins", wins=wins, series=series))
    return " ".join(map(results.language.say, sentences))


def _compared(wordings: dict[int, str], ratio: float, **names: str) -> Message:
    """`wordings` are by the sign of the gap between the errors, in whole per cent."""
    gap = round(100 * (ratio - 1))
    return Message(wordings[int(np.sign(gap))], gap=abs(gap), **names)
