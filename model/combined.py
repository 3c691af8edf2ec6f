"""The headline forecast: a mean of the others, weighted by the errors known at each origin."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from model.backtesting.backtest import FORECAST_COLUMNS
from model.interface import Model

NOWCAST = "nowcast"
# These two count only where nothing else forecasts.
_NAIVE = ("no_change", "drift", "bank_plain", "region_plain")
_OWN_PAST_ONLY = ("seasonal_naive", "arima", "ets")
HANDICAP = 1.35
"""These see neither the latest months nor the assumptions, so their errors count as so much larger."""
FEWEST_ERRORS = 10
"""A model with fewer counts as typical."""
HALF_TRUSTED_AT = 4
"""With so many origins scored, the earned weights and the equal ones count the same."""
LEAST_SHRINKAGE = 0.1
LEFT_OUT_BEYOND = 1.3
"""Times the best model's errors."""
POWER = 4
NEARBY = 0.9
"""The errors at the next horizon count so much for this one, so that weights, and so paths, change smoothly."""
WEIGHT_COLUMNS = ["series_id", "origin", "horizon", "model", "weight"]
_KEYS = ["series_id", "origin", "horizon"]


class Combined(Model):
    name = "combined"
    title = "Combined"
    description = (
        "A mean of the other models, weighted by their errors known at each origin and shrunk toward equal weights. "
        "Nominal values are the product of the real ones and their deflators, and the uses add up to GDP."
    )
    in_scenarios = (
        "The gap model moves the key rate, the rouble, prices and output, unless the scenario holds one of them. Every "
        "other series follows those by stated elasticities, and the accounts add up."
    )


def combine(errors: pd.DataFrame, given: Collection[str] = ()) -> tuple[pd.DataFrame, pd.DataFrame]:
    """From the models' ex ante forecasts and misses: the combined forecasts, and the weights of the published ones.

    The paths of the `given` models are taken as they are.
    """
    ex_ante = errors[errors["conditioning"] == "ex_ante"]
    forecasts, published_weights = zip(
        *(_of_series(rows, given) for _, rows in ex_ante.groupby("series_id")), strict=True
    )
    combined = _with_values_from_their_parts(pd.concat(forecasts)).assign(model=Combined.name, conditioning="ex_ante")
    weighted = combined.loc[~combined["derived"], _KEYS]
    return combined[FORECAST_COLUMNS], pd.concat(published_weights)[WEIGHT_COLUMNS].merge(weighted)


def _of_series(errors: pd.DataFrame, given: Collection[str]) -> tuple[pd.DataFrame, pd.DataFrame]:
    origins, at_origin = np.unique(errors["origin"], return_inverse=True)
    models, at_model = np.unique(errors["model"].to_numpy(str), return_inverse=True)
    at_horizon = errors["horizon"].to_numpy(int) - 1
    values, misses = np.full((2, len(origins), at_horizon.max() + 1, len(models)), np.nan)
    values[at_origin, at_horizon, at_model] = errors["value"]
    misses[at_origin, at_horizon, at_model] = errors["miss"]
    periods = np.full(values.shape[:2], np.datetime64("2262-01-01"), origins.dtype)
    periods[at_origin, at_horizon] = errors["period"]

    weights = _weights(
        error_sizes=np.abs(misses),
        has_forecast=_without_repeats(values, models),
        is_known=periods[None] <= origins[:, None, None],
        handicap=np.where(np.isin(models, _OWN_PAST_ONLY), HANDICAP, 1),
        rank=np.where(np.isin(models, list(given)), 0, np.where(np.isin(models, _NAIVE), 2, 1)),
    )
    if errors["is_rate"].iloc[0]:
        mean = np.nansum(weights * values, axis=2)
    else:
        mean = np.exp(np.nansum(weights * np.log(values), axis=2))

    rows = errors.drop_duplicates(["origin", "horizon"])[[*_KEYS, "period", "published"]].sort_values(
        ["origin", "horizon"]
    )
    places = np.searchsorted(origins, rows["origin"]), rows["horizon"].to_numpy(int) - 1
    shares = pd.DataFrame(weights[places], pd.MultiIndex.from_frame(rows[_KEYS]), pd.Index(models, name="model"))
    published = shares[rows["published"].to_numpy(bool)].stack().rename("weight").reset_index()
    return rows.assign(value=mean[places]), published[published["weight"] > 0]


def _without_repeats(values: np.ndarray, models: np.ndarray) -> np.ndarray:
    """Whether each has a forecast of its own. One that takes the nowcast is no further evidence for that quarter.

    Where the nowcast has no month to go by, the others' paths are better than its own.
    """
    has_forecast = np.isfinite(values)
    if NOWCAST not in models:
        is_same = np.isclose(values[..., :, None], values[..., None, :], rtol=1e-9, atol=0) & ~np.isin(models, _NAIVE)
        return np.asarray(has_forecast & ~np.tril(is_same, -1).any(axis=-1))
    is_nowcast = models == NOWCAST
    repeats = np.isclose(values, values[..., is_nowcast], rtol=1e-9, atol=0) & ~is_nowcast
    is_informed = repeats.any(axis=-1, keepdims=True) | (np.arange(values.shape[1]) == 0)[:, None]
    others = has_forecast & ~is_nowcast
    # What sees none of a quarter's months has nothing to add to what does.
    stands_alone = has_forecast[..., is_nowcast] & (is_informed | ~others.any(axis=-1, keepdims=True))
    return np.asarray(np.where(stands_alone, is_nowcast, others))


def _weights(
    error_sizes: np.ndarray, has_forecast: np.ndarray, is_known: np.ndarray, handicap: np.ndarray, rank: np.ndarray
) -> np.ndarray:
    """By origin, horizon and model. Each is judged against the median model on its own origins, however few."""
    horizons = np.arange(error_sizes.shape[1])
    nearness = NEARBY ** np.abs(horizons - horizons[:, None])

    def known_total(by_origin: np.ndarray) -> np.ndarray:
        return np.asarray(np.einsum("oph,phm->ohm", is_known.astype(float), by_origin, optimize=True))

    is_scored = np.isfinite(error_sizes)
    median_size = np.ma.median(np.ma.masked_invalid(error_sizes), axis=2).filled(0)
    tiny = 1e-9  # so that a record with no error has a ratio
    own_total = nearness @ known_total(np.nan_to_num(error_sizes)) + tiny
    median_total = nearness @ known_total(median_size[..., None] * is_scored) + tiny
    error_count = known_total(is_scored.astype(float))
    loss = handicap * np.where(nearness @ error_count >= FEWEST_ERRORS, own_total / median_total, 1)

    is_candidate = has_forecast & (rank == np.where(has_forecast, rank, np.inf).min(axis=2, keepdims=True))
    best_loss = np.where(is_candidate, loss, np.inf).min(axis=2, keepdims=True)
    is_kept = is_candidate & (loss <= LEFT_OUT_BEYOND * best_loss)
    earned = _as_shares(is_kept * (loss / np.minimum(best_loss, 1e9)).clip(1, 10) ** -POWER)
    equal = _as_shares(is_kept)
    longest_record = error_count.max(axis=(1, 2), keepdims=True)
    shrinkage = np.maximum(HALF_TRUSTED_AT / (HALF_TRUSTED_AT + longest_record), LEAST_SHRINKAGE)
    return np.asarray(shrinkage * equal + (1 - shrinkage) * earned)


def _as_shares(scores: np.ndarray) -> np.ndarray:
    return np.asarray(scores / np.maximum(scores.sum(axis=-1, keepdims=True), 1e-300))


def _with_values_from_their_parts(forecasts: pd.DataFrame) -> pd.DataFrame:
    """A nominal forecast is volume times deflator wherever both are forecast, and is then marked `derived`."""
    values = forecasts.set_index(_KEYS)["value"]

    def part(suffix: str) -> np.ndarray:
        ids = forecasts["series_id"].str.replace("_nominal$", suffix, regex=True)
        return np.asarray(values.reindex(pd.MultiIndex.from_frame(forecasts[_KEYS].assign(series_id=ids))))

    product = part("_real") * part("_deflator") / 100
    derived = forecasts["series_id"].str.endswith("_nominal").to_numpy() & ~np.isnan(product)
    return forecasts.assign(value=np.where(derived, product, forecasts["value"]), derived=derived).reset_index(
        drop=True
    )
