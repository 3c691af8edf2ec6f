"""The adjusted series as they stood at each vintage, as tables."""

import datetime as dt
from collections.abc import Iterable

import numpy as np
import pandas as pd

from ingest.adjust.dataset import Dataset, split_by_series
from ingest.adjust.plan import Plan
from ingest.adjust.splice import join


def adjusted_vintages(plan: Plan, releases: Iterable[tuple[dt.date, pd.DataFrame]]) -> pd.DataFrame:
    """A whole copy of each adjusted series for every vintage that changed it.

    `releases` gives, in order of date, the published values that come into force on that date.
    """
    data = Dataset({}, plan)
    published: dict[str, pd.Series] = {}
    stored: dict[str, pd.Series] = {}
    copies: list[tuple[str, dt.date, pd.Series]] = []
    for vintage, values in releases:
        news = split_by_series(values, plan.series)
        published |= {name: join(new, published[name]) if name in published else new for name, new in news.items()}
        data = data.revised({name: published[name] for name in news})
        touched = set(news)
        for name in plan.steps:
            if plan.ancestors(name).isdisjoint(touched):
                continue
            series, before = data.get(name), stored.get(name)
            if series is before or (series is not None and series.equals(before)):
                continue
            if series is None:
                # A row with no value ends a series that can no longer be made.
                copies.append((name, vintage, stored.pop(name).iloc[:1] * np.nan))
            else:
                stored[name] = series
                copies.append((name, vintage, series))
    return _as_table(copies)


def _as_table(copies: list[tuple[str, dt.date, pd.Series]]) -> pd.DataFrame:
    """Made at once, since a table for each of thousands of copies would take as long as adjusting them."""
    if not copies:
        return pd.DataFrame(columns=["series_id", "period", "value", "vintage"])
    names, vintages, series = zip(*copies, strict=True)
    lengths = [len(it) for it in series]
    days = np.concatenate([it.index.asfreq("D", "start").asi8 for it in series])
    columns = {
        "series_id": np.repeat(np.array(names, object), lengths),
        "period": pd.PeriodIndex.from_ordinals(days, freq="D").start_time,
        "value": np.concatenate([it.to_numpy(float) for it in series]),
        "vintage": np.repeat(np.array(vintages, object), lengths),
    }
    return pd.DataFrame(columns)


def lineage(plan: Plan) -> pd.DataFrame:
    rows = [(name, step.method, source) for name, step in plan.steps.items() for source in step.inputs]
    return pd.DataFrame(rows, columns=["series_id", "method", "input_id"])
