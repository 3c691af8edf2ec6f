"""Name the gaps in the series that are forecast, and say what the models make of them."""

from collections.abc import Sequence

import pandas as pd

from flows.notices import Notice
from model.benchmarks.univariate import SAMPLE_START
from model.bridging import gaps_of, is_bridged
from model.data import Data, completed
from model.targets import Target
from rusmacro.common.messages import Message

_MOST_NAMED = 12


def gaps_in_targets(data: Data, targets: Sequence[Target]) -> list[Notice]:
    messages = []
    for target in targets:
        if target.region or target.series_id not in data:
            continue
        history = completed(data, target.series_id)
        gaps = gaps_of(history[history.index.year >= SAMPLE_START])
        if too_long := [gap for gap in gaps if not is_bridged(gap, target)]:
            restart = too_long[-1][-1] + 1
            messages.append(Message("gap_too_long", series=target.series_id, gap=_span(too_long[-1]), first=restart))
            gaps = [gap for gap in gaps if gap[0] > restart]
        if gaps:
            messages.append(Message("gaps_bridged", series=target.series_id, gaps=_spans(gaps)))
    return [Notice("warning", "Targets", message) for message in messages]


def _spans(gaps: list[pd.PeriodIndex]) -> list[str]:
    """The latest, if they are many."""
    earlier = ["…"] if len(gaps) > _MOST_NAMED else []
    return [*earlier, *map(_span, gaps[-_MOST_NAMED:])]


def _span(gap: pd.PeriodIndex) -> str:
    return str(gap[0]) if len(gap) == 1 else f"{gap[0]} – {gap[-1]}"
