"""Intervals from the errors known at each origin. They are skewed as those were, and forget old turmoil."""

import numpy as np
import pandas as pd

from model.backtesting.backtest import KEYS
from model.constants import stated

COVERAGES = (50, 80, 95)
FEWEST_FOR_INTERVAL = stated("fewest_errors")
HALF_LIFE_YEARS = stated("error_half_life")
SKEW_KEPT = stated("skew_kept")
BOUNDS = [f"{end}_{coverage}" for coverage in COVERAGES for end in ("lower", "upper")]
_SHARES = np.array(COVERAGES) / 100
# Half the widths of a normal distribution's 80% and 95% intervals, in standard deviations.
_NORMAL_80, _NORMAL_95 = 1.2816, 1.96
_SKEW_BETWEEN = np.array([0.1, 0.5, 0.9])
_DAYS_A_YEAR = 365.25
_ROUNDING = 1e-12


def with_intervals(errors: pd.DataFrame, miss: str = "miss") -> pd.DataFrame:
    """Adds the bounds; their distances from the forecast, such as `below_80`; and `width_80`, the mean of the two.

    The bounds are in the unit of the series. The distances are as the column `miss` is: in 100·log, or in points.
    """
    errors = errors.sort_values("origin", kind="stable", ignore_index=True)
    reaches = _never_narrowing(errors, _reach_of_each(errors, errors[miss].to_numpy(float)))
    values = errors["value"].to_numpy(float)
    is_rate = errors["is_rate"].to_numpy(bool)

    def moved_by(distance: np.ndarray) -> np.ndarray:
        in_proportion = values * np.exp(np.where(is_rate, 0, distance) / 100)
        return np.where(is_rate, values + distance, in_proportion)

    columns: dict[str, np.ndarray] = {}
    for at, coverage in enumerate(COVERAGES):
        below, above = reaches[:, at].T
        columns |= {f"below_{coverage}": below, f"above_{coverage}": above, f"width_{coverage}": (below + above) / 2}
        columns |= {f"lower_{coverage}": moved_by(-below), f"upper_{coverage}": moved_by(above)}
    return errors.assign(**columns)


def _reach_of_each(errors: pd.DataFrame, misses: np.ndarray) -> np.ndarray:
    """By row, coverage and side, from the same model's errors on the same series at the same horizon."""
    origins = _in_years(errors["origin"])
    periods = _in_years(errors["period"])
    reaches = np.full((len(errors), len(COVERAGES), 2), np.nan)
    for (*_, horizon), rows in errors.groupby([*KEYS, "horizon"]).indices.items():
        scored = rows[~np.isnan(misses[rows])]
        reaches[rows] = reach(misses[scored], ages=origins[rows, None] - periods[scored], overlap=horizon)
    return reaches


def _in_years(days: pd.Series) -> np.ndarray:
    return np.asarray(days.to_numpy("datetime64[D]").astype(float) / _DAYS_A_YEAR)


def _never_narrowing(errors: pd.DataFrame, reaches: np.ndarray) -> np.ndarray:
    """The latest turmoil shows first in the errors of the nearest horizons, and farther ones are no surer."""
    nearest_first = errors.sort_values("horizon").index
    table = pd.DataFrame(reaches.reshape(len(errors), -1)).loc[nearest_first]
    widest_so_far = table.groupby([errors[key] for key in (*KEYS, "origin")]).cummax()
    return np.asarray(widest_so_far.sort_index().to_numpy().reshape(reaches.shape))


def reach(misses: np.ndarray, ages: np.ndarray, overlap: float) -> np.ndarray:
    """By case and coverage, how far a new miss may lie below and above 0. NaN where too few are known.

    `ages` are in years, by case and miss, and negative for a miss that is not yet known. Successive misses share
    `overlap` periods, so they say less than their number suggests.
    """
    is_known = ages >= 0
    counts = is_known.sum(axis=1)
    is_enough = counts >= FEWEST_FOR_INTERVAL
    reaches = np.full((len(ages), len(COVERAGES), 2), np.nan)
    if not is_enough.any():
        return reaches
    half_lives = np.abs(ages) / HALF_LIFE_YEARS
    weights = (is_known * 0.5**half_lives)[is_enough]
    weights /= weights.sum(axis=1, keepdims=True)

    widths = _quantiles(np.abs(misses), weights, _SHARES)
    # The far tail has too few misses to show itself, and is at least as long as a normal one.
    of_80, of_95 = COVERAGES.index(80), COVERAGES.index(95)
    widths[:, of_95] = np.maximum(widths[:, of_95], widths[:, of_80] * _NORMAL_95 / _NORMAL_80)
    for_a_short_record = 1 + overlap / 2 / counts[is_enough, None]
    widths *= for_a_short_record

    skew = SKEW_KEPT * _skew(misses, weights)
    below_and_above = np.column_stack([1 - skew, 1 + skew])
    reaches[is_enough] = widths[..., None] * below_and_above[:, None]
    return reaches


def _skew(misses: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Kelly's: from −1 where all the spread is below the median, to 1 where all is above."""
    low, middle, high = _quantiles(misses, weights, _SKEW_BETWEEN).T
    lean = high + low - 2 * middle
    return np.asarray(np.divide(lean, high - low, out=np.zeros(len(low)), where=high > low))


def _quantiles(values: np.ndarray, weights: np.ndarray, shares: np.ndarray) -> np.ndarray:
    """For each row of weights, the first value that reaches each share."""
    order = np.argsort(values)
    weight_so_far = weights[:, order].cumsum(axis=1)
    falls_short = weight_so_far[:, None] < shares[:, None] - _ROUNDING
    ranks = np.minimum(falls_short.sum(axis=2), len(values) - 1)
    return np.asarray(values[order][ranks])


def interval_score(miss: pd.Series, width: pd.Series, coverage: int) -> pd.Series:
    """Gneiting and Raftery's: the interval's length, and a charge for an outcome beyond it. Lower is better.

    `miss` is counted from the interval's middle, and `width` is half its length.
    """
    per_cent_in_each_tail = (100 - coverage) / 2
    beyond = (miss.abs() - width).clip(lower=0)
    return 2 * width + 100 / per_cent_in_each_tail * beyond
