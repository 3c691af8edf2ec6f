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
    early: float
    late: float
    wins: int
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
    found, say = [], results.language.say
    headlines = results.targets[results.targets["headline"]]
    in_use = {*headlines["shown_model"], *record.weighted_in(headlines["series_id"])}
    for model, rows in record.against_rules.groupby("model"):
        ratio, early, late = (_geometric_mean(rows[span]) for span in ("ratio", "early", "late"))
        if model == REFERENCE or np.isnan(ratio):
            continue
        wins, title = int((rows["ratio"] < 1).sum()), results.model_title(model)
        rule = "drift" if results.models.at[model, "is_simple_rule"] else "the best simple rule"
        sentences = [_compared(_OVERALL, ratio, model=title, rule=rule)]
        sentences += [_compared(_LATELY, late)] if np.isfinite(late) else []
        sentences.append(Message("verdict_wins", wins=wins, series=len(rows)))
        failed = sum(failure.origins for failure in record.failures[model] if failure.conditioning == "ex_ante")
        text, scored = " ".join(map(say, sentences)), int(rows["n_ratio"].sum())
        found.append(Verdict(model, ratio, early, late, wins, len(rows), scored, failed, text, model in in_use))
    is_rule = results.models["is_simple_rule"].astype(bool)
    return sorted(found, key=lambda verdict: (verdict.model != HEADLINE, is_rule[verdict.model], verdict.ratio))


def _compared(wordings: dict[int, str], ratio: float, **names: str) -> Message:
    gap = round(100 * (ratio - 1))
    return Message(wordings[int(np.sign(gap))], gap=abs(gap), **names)
