"""A short gap in a target's history is bridged for the models of its own past, and never leaves them."""

import numpy as np
import pandas as pd

from model.data import seasons_of, unbroken_tail
from model.targets import Target


def usable_history(history: pd.Series, target: Target) -> pd.Series:
    """The periods since the last gap that cannot be bridged. It is made anew from what each origin knows."""
    bridged = [gap for gap in gaps_of(history) if is_bridged(gap, target)]
    if not bridged:
        return unbroken_tail(history)
    is_positive = bool((history > 0).all())
    estimates = np.exp(_interpolated(np.log(history))) if is_positive else _interpolated(history)
    return unbroken_tail(pd.concat([history, *(estimates[gap] for gap in bridged)]).sort_index())


def gaps_of(series: pd.Series) -> list[pd.PeriodIndex]:
    periods = series.index
    last_before_gaps = np.flatnonzero(np.diff(periods.asi8) > 1)
    return [pd.period_range(periods[at] + 1, periods[at + 1] - 1) for at in last_before_gaps]


def is_bridged(gap: pd.PeriodIndex, target: Target) -> bool:
    """Up to a year, so that no season is made up twice running. A region's few years are taken as they are."""
    return not target.region and len(gap) <= seasons_of(gap.to_series())


def _interpolated(series: pd.Series) -> pd.Series:
    """Each missing step is its season's usual one, and all the steps of a gap share what is needed to close it."""
    whole = series.reindex(pd.period_range(series.index[0], series.index[-1]))
    steps = whole.diff()
    season = whole.index.asi8 % seasons_of(series)
    usual_path = steps.groupby(season).transform("median").fillna(0).cumsum()
    return usual_path + (whole - usual_path).interpolate()
