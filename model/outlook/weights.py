"""Each model's weight in the combined forecast of one series, from the errors known at each origin.

Every array is by origin, horizon and model, unless it says otherwise.
"""

from collections.abc import Sequence

import numpy as np

from model.constants import memory, stated
from model.interface import Traits

HANDICAP = stated("handicap")
FEWEST_ERRORS = stated("fewest_errors")
"""Over all horizons, each counted by its nearness. A model with fewer counts as typical."""
NEARBY = memory("nearby_half_life")
LEFT_OUT_BEYOND = 1 + stated("left_out_beyond")
POWER = stated("weight_power")
HALF_TRUSTED_AT = stated("half_trusted_at")

_SAME_FORECAST = 1e-9
_TINY_ERROR = 1e-9
"""So that a record with no error has a ratio."""


def weights_of(values: np.ndarray, misses: np.ndarray, is_known: np.ndarray, traits: Sequence[Traits]) -> np.ndarray:
    """Shares that add up to 1 wherever any model forecasts.

    `values` are the forecasts, and `misses` their errors in per cent or points. `is_known` is by origin, past origin
    and horizon: whether that past forecast's outcome had come by then.
    """
    error_counts = _known_total(np.isfinite(misses).astype(float), is_known)
    loss = _relative_errors(np.abs(misses), is_known, error_counts)
    loss *= [HANDICAP if it.sees_own_past_only and not it.is_last_resort else 1 for it in traits]

    is_candidate = _of_the_first_rank(_has_own_forecast(values, traits), traits)
    best_loss = np.where(is_candidate, loss, np.inf).min(axis=2, keepdims=True)
    is_kept = is_candidate & (loss <= LEFT_OUT_BEYOND * best_loss)
    times_the_best = np.where(is_kept, loss / best_loss, np.inf)
    earned = _as_shares(times_the_best**-POWER)
    equal = _as_shares(is_kept)

    longest_record = error_counts.max(axis=(1, 2), keepdims=True)
    shrinkage = HALF_TRUSTED_AT / (HALF_TRUSTED_AT + longest_record)
    return np.asarray(shrinkage * equal + (1 - shrinkage) * earned)


def _known_total(by_origin: np.ndarray, is_known: np.ndarray) -> np.ndarray:
    """At each origin, the sum over the past origins whose outcomes had come."""
    return np.asarray(np.einsum("oph,phm->ohm", is_known.astype(float), by_origin, optimize=True))


def _relative_errors(sizes: np.ndarray, is_known: np.ndarray, error_counts: np.ndarray) -> np.ndarray:
    """A model's total error over that of the median model on the same origins, so that a short record is fair."""
    horizons = np.arange(sizes.shape[1])
    nearness = NEARBY ** np.abs(horizons - horizons[:, None])
    median_size = np.ma.median(np.ma.masked_invalid(sizes), axis=2).filled(0)
    median_where_scored = median_size[..., None] * np.isfinite(sizes)

    own_total = nearness @ _known_total(np.nan_to_num(sizes), is_known) + _TINY_ERROR
    median_total = nearness @ _known_total(median_where_scored, is_known) + _TINY_ERROR
    has_a_record = nearness @ error_counts >= FEWEST_ERRORS
    return np.where(has_a_record, own_total / median_total, 1.0)


def _of_the_first_rank(has_forecast: np.ndarray, traits: Sequence[Traits]) -> np.ndarray:
    """A path that is given goes before all others, and a last resort counts only where nothing else forecasts."""
    given, usual, last_resort = range(3)
    rank = np.array([given if it.is_given else last_resort if it.is_last_resort else usual for it in traits])
    first_rank = np.where(has_forecast, rank, np.inf).min(axis=2, keepdims=True)
    return np.asarray(has_forecast & (rank == first_rank))


def _has_own_forecast(values: np.ndarray, traits: Sequence[Traits]) -> np.ndarray:
    """A model that repeats another's figure, as all that start from the nowcast do, is no further evidence."""
    is_nowcast = np.array([it.is_nowcast for it in traits])
    if is_nowcast.any():
        return _nowcast_or_the_others(values, is_nowcast)
    can_be_repeated = np.array([not it.is_last_resort for it in traits])
    is_same = np.isclose(values[..., :, None], values[..., None, :], rtol=_SAME_FORECAST, atol=0)
    repeats_an_earlier_model = np.tril(is_same & can_be_repeated, k=-1).any(axis=-1)
    return np.asarray(np.isfinite(values) & ~repeats_an_earlier_model)


def _nowcast_or_the_others(values: np.ndarray, is_nowcast: np.ndarray) -> np.ndarray:
    """The nowcast stands alone in a quarter of which it has seen a month. Elsewhere the others' paths are better."""
    has_nowcast = np.isfinite(values) & is_nowcast
    has_other = np.isfinite(values) & ~is_nowcast
    is_same = np.isclose(values[..., ~is_nowcast, None], values[..., None, is_nowcast], rtol=_SAME_FORECAST, atol=0)
    is_taken_by_others = is_same.any(axis=(-2, -1))
    is_first_quarter = np.arange(values.shape[1]) == 0
    # The others start from the nowcast only where it has seen a month, so an equal figure is the sign of that.
    has_seen_a_month = is_taken_by_others | is_first_quarter
    stands_alone = has_nowcast.any(axis=-1) & (has_seen_a_month | ~has_other.any(axis=-1))
    return np.where(stands_alone[..., None], has_nowcast, has_other)


def _as_shares(scores: np.ndarray) -> np.ndarray:
    total = scores.sum(axis=-1, keepdims=True)
    return np.asarray(scores / np.where(total > 0, total, 1))
