"""Intervals from the errors known at each origin. They are skewed as those were, and forget old turmoil."""

import numpy as np
import pandas as pd

from model.backtesting.backtest import KEYS

COVERAGES = (50, 80, 95)
FEWEST_FOR_INTERVAL = 8
HALF_LIFE_YEARS = 5.0
SKEW_KEPT = 0.25
"""Of the skew that the past errors show, which is mostly chance in samples this short."""
BOUNDS = [f"{end}_{coverage}" for coverage in COVERAGES for end in ("lower", "upper")]
_NORMAL_QUANTILES = np.array([0.6745, 1.2816, 1.96])


def with_intervals(errors: pd.DataFrame, miss: str = "miss") -> pd.DataFrame:
    """Adds the bounds; their distances from the forecast, such as `below_80`; and `width_80`, the mean of the two."""
    errors = errors.sort_values("origin", kind="stable", ignore_index=True)
    origins, periods = (errors[name].to_numpy("datetime64[D]").astype(float) / 365.25 for name in ("origin", "period"))
    misses = errors[miss].to_numpy(float)
    reaches = np.full((len(errors), len(COVERAGES), 2), np.nan)
    for (*_, horizon), rows in errors.groupby([*KEYS, "horizon"]).indices.items():
        scored = rows[~np.isnan(misses[rows])]
        reaches[rows] = reach(misses[scored], ages=origins[rows, None] - periods[scored], overlap=horizon)
    # The latest turmoil shows first in the errors of the nearest horizons, and farther ones are no surer.
    by_horizon = pd.DataFrame(reaches.reshape(len(errors), -1)).loc[errors.sort_values("horizon").index]
    reaches = by_horizon.groupby([errors[key] for key in (*KEYS, "origin")]).cummax().sort_index().to_numpy()
    reaches = reaches.reshape(-1, len(COVERAGES), 2)
    values, is_rate = errors["value"].to_numpy(float), errors["is_rate"].to_numpy(bool)
    columns: dict[str, np.ndarray] = {}
    for at, coverage in enumerate(COVERAGES):
        below, above = reaches[:, at].T
        columns |= {f"below_{coverage}": below, f"above_{coverage}": above, f"width_{coverage}": (below + above) / 2}
        for name, signed in ((f"lower_{coverage}", -below), (f"upper_{coverage}", above)):
            columns[name] = np.where(is_rate, values + signed, values * np.exp(np.where(is_rate, 0, signed) / 100))
    return errors.assign(**columns)


def reach(misses: np.ndarray, ages: np.ndarray, overlap: float) -> np.ndarray:
    """By case and coverage, how far a new miss may lie below and above 0. NaN where too few are known.

    `ages` are in years, by case and miss, and negative for a miss that is not yet known. Successive misses share
    `overlap` periods, so they say less than their number suggests.
    """
    is_known = ages >= 0
    counts = is_known.sum(axis=1)
    reaches = np.full((len(ages), len(COVERAGES), 2), np.nan)
    if not (is_enough := counts >= FEWEST_FOR_INTERVAL).any():
        return reaches
    weights = (is_known * 0.5 ** (np.abs(ages) / HALF_LIFE_YEARS))[is_enough]
    weights /= weights.sum(axis=1, keepdims=True)
    shares = np.array(COVERAGES) / 100
    widths = _quantiles(np.abs(misses), weights, shares)
    # The far tail has too few misses to show itself, and is at least as long as a normal one.
    widths[:, -1] = np.maximum(widths[:, -1], widths[:, -2] * _NORMAL_QUANTILES[-1] / _NORMAL_QUANTILES[-2])
    widths *= 1 + overlap / 2 / counts[is_enough, None]
    low, middle, high = _quantiles(misses, weights, np.array([0.1, 0.5, 0.9])).T
    skew = SKEW_KEPT * np.divide(high + low - 2 * middle, high - low, out=np.zeros(len(low)), where=high > low)
    reaches[is_enough] = widths[..., None] * np.column_stack([1 - skew, 1 + skew])[:, None]
    return reaches


def _quantiles(values: np.ndarray, weights: np.ndarray, shares: np.ndarray) -> np.ndarray:
    """For each row of weights, the first value that reaches each share."""
    order = np.argsort(values)
    ranks = (weights[:, order].cumsum(axis=1)[:, None] < shares[:, None] - 1e-12).sum(axis=2)
    return np.asarray(values[order][np.minimum(ranks, len(values) - 1)])


def interval_score(miss: pd.Series, width: pd.Series, coverage: int) -> pd.Series:
    """Gneiting and Raftery's: the interval's length, and a charge for an outcome beyond it. Lower is better.

    `miss` is counted from the interval's middle, and `width` is half its length.
    """
    return 2 * width + 200 / (100 - coverage) * (miss.abs() - width).clip(lower=0)
