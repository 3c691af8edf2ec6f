"""Which models to believe: ex ante RMSE against drift's, averaged over horizons and then over series."""

from typing import NamedTuple

import numpy as np

from reports.queries.outlook import REFERENCE
from reports.queries.record import Record
from reports.queries.results import Results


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


def _geometric_mean(ratios: list[float]) -> float:
    positive = [it for it in ratios if it > 0]
    return float(np.exp(np.mean(np.log(positive)))) if positive else np.nan


def verdicts(results: Results, record: Record) -> list[Verdict]:
    found, say = [], results.language.say
    for model, rows in record.spans_of_model.items():
        ratio, early, late = (
            _geometric_mean([getattr(it, span) for it in rows]) for span in ("ratio", "early", "late")
        )
        if model == REFERENCE or np.isnan(ratio):
            continue
        gap, wins = round(100 * abs(1 - ratio)), sum(it.ratio < 1 for it in rows)
        failed = sum(it.origins for it in record.failures[model] if it.conditioning == "ex_ante")
        overall = (
            "{model} beats drift, with errors {gap}% smaller."
            if ratio < 1
            else "{model} loses to drift, with errors {gap}% larger."
        )
        text = say(overall if gap else "{model} matches drift.", model=results.model_title(model), gap=gap)
        text += " " + say("It is ahead on {wins} of {series} series.", wins=wins, series=len(rows))
        found.append(Verdict(model, ratio, early, late, wins, len(rows), sum(it.n_ratio for it in rows), failed, text))
    return sorted(found, key=lambda verdict: verdict.ratio)
