"""Intervals from the errors known at each origin."""

from functools import cache

import numpy as np
import pandas as pd
import scipy

from model.backtesting.backtest import KEYS

COVERAGES = (50, 80, 95)
FEWEST_FOR_INTERVAL = 8


def with_intervals(errors: pd.DataFrame) -> pd.DataFrame:
    """Symmetric about the forecast, as wide as the misses at that horizon whose outcome was known at the origin."""
    errors = errors.sort_values("origin", kind="stable", ignore_index=True)
    origins, periods, misses = (errors[name].to_numpy() for name in ("origin", "period", "miss"))
    widths = np.full((len(errors), len(COVERAGES)), np.nan)
    for (*_, horizon), rows in errors.groupby([*KEYS, "horizon"]).indices.items():
        scored = rows[~np.isnan(misses[rows])]
        known = np.searchsorted(periods[scored], origins[rows], side="right")
        if (enough := known >= FEWEST_FOR_INTERVAL).any():
            # Misses far ahead overlap, so they say less than their number suggests.
            overlap = 1 + (horizon - 1) / known[enough, None]
            widths[rows[enough]] = overlap * _widths(np.abs(misses[scored]), known[enough])
    for coverage, width in zip(COVERAGES, widths.T, strict=True):
        errors[f"width_{coverage}"] = width
        for name, signed in ((f"lower_{coverage}", -width), (f"upper_{coverage}", width)):
            errors[name] = np.where(errors["is_rate"], errors["value"] + signed, errors["value"] * np.exp(signed / 100))
    return errors


def _widths(sizes: np.ndarray, known: np.ndarray) -> np.ndarray:
    """The rank that a new miss stays within with each probability, if it is like the past ones.

    Where there are too few for that rank, Student's t stands in, but never below the largest miss.
    """
    known = known[:, None]
    ordered = np.sort(np.where(np.arange(len(sizes)) < known, sizes, np.inf), axis=1)
    ranks = -(-np.array(COVERAGES) * (known + 1) // 100)
    ranked = np.take_along_axis(ordered, np.minimum(ranks, known) - 1, axis=1)
    student = np.sqrt(np.cumsum(sizes**2)[known - 1] / known) * np.array([_student(it) for it in known[:, 0]])
    return np.where(ranks > known, np.maximum(ranked, student), ranked)


@cache
def _student(errors: int) -> np.ndarray:
    return np.asarray(scipy.special.stdtrit(errors, 0.5 + np.array(COVERAGES) / 200))


def interval_score(miss: pd.Series, width: pd.Series, coverage: int) -> pd.Series:
    """Gneiting and Raftery's: the interval's length, and a charge for an outcome beyond it. Lower is better."""
    return 2 * width + 200 / (100 - coverage) * (miss.abs() - width).clip(lower=0)
