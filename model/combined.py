"""The headline forecast: a mean of the others, weighted by the errors known at each origin."""

import numpy as np
import pandas as pd

from model.backtesting.backtest import FORECAST_COLUMNS
from model.interface import Model

# These two count only where nothing else forecasts.
_NAIVE = ("no_change", "drift")
FEWEST_ERRORS = 10
"""A model with fewer counts as typical."""
HALF_TRUSTED_AT = 12
"""With so many errors known, the earned weights and the equal ones count the same."""
LEAST_SHRINKAGE = 0.25
LEFT_OUT_BEYOND = 1.4
"""Times the best model's errors."""
POWER = 4
WEIGHT_COLUMNS = ["series_id", "origin", "horizon", "model", "weight"]
_KEYS = ["series_id", "origin", "horizon"]


class Combined(Model):
    name = "combined"
    title = "Combined"
    description = (
        "A mean of the other models, weighted by their errors known at each origin and shrunk toward equal weights. "
        "Nominal values are the product of the real ones and their deflators."
    )


def combine(errors: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """From the models' ex ante forecasts and misses: the combined forecasts, and the weights of the published ones."""
    ex_ante = errors[errors["conditioning"] == "ex_ante"]
    forecasts, published_weights = [], []
    for (series_id, horizon), rows in ex_ante.groupby(["series_id", "horizon"]):
        by_model = rows.pivot(index=["origin", "period", "published"], columns="model", values=["value", "miss"])
        origins = by_model.index.to_frame(index=False)
        models = by_model["value"].columns
        values = by_model["value"].to_numpy(float)
        weights = _weights(
            error_sizes=np.abs(by_model["miss"].to_numpy(float)),
            has_forecast=np.isfinite(values),
            errors_known=np.searchsorted(origins["period"], origins["origin"], side="right"),
            is_naive=models.isin(_NAIVE),
        )
        if rows["is_rate"].iloc[0]:
            mean = np.nansum(weights * values, axis=1)
        else:
            mean = np.exp(np.nansum(weights * np.log(values), axis=1))
        forecasts.append(origins.assign(series_id=series_id, horizon=horizon, value=mean))
        for row in np.flatnonzero(origins["published"]):
            for model, weight in zip(models, weights[row], strict=True):
                if weight:
                    published_weights.append((series_id, origins["origin"][row], horizon, model, weight))
    combined = _with_values_from_their_parts(pd.concat(forecasts)).assign(model=Combined.name, conditioning="ex_ante")
    weighted = combined.loc[~combined["derived"], _KEYS]
    return combined[FORECAST_COLUMNS], pd.DataFrame(published_weights, columns=WEIGHT_COLUMNS).merge(weighted)


def _weights(
    error_sizes: np.ndarray, has_forecast: np.ndarray, errors_known: np.ndarray, is_naive: np.ndarray
) -> np.ndarray:
    """By origin and model. Each is judged against the median model on its own origins, however few."""

    def known_total(by_origin: np.ndarray) -> np.ndarray:
        running = np.vstack([np.zeros(by_origin.shape[1]), np.cumsum(by_origin, axis=0)])
        return running[errors_known]

    is_scored = np.isfinite(error_sizes)
    median_size = np.ma.median(np.ma.masked_invalid(error_sizes), axis=1).filled(0)
    tiny = 1e-9  # so that a record with no error has a ratio
    own_total = known_total(np.nan_to_num(error_sizes)) + tiny
    median_total = known_total(median_size[:, None] * is_scored) + tiny
    error_count = known_total(is_scored)
    loss = np.where(error_count >= FEWEST_ERRORS, own_total / median_total, 1)

    only_naive_ones = ~(has_forecast & ~is_naive).any(axis=1, keepdims=True)
    is_candidate = has_forecast & (~is_naive | only_naive_ones)
    best_loss = np.where(is_candidate, loss, np.inf).min(axis=1, keepdims=True)
    is_kept = is_candidate & (loss <= LEFT_OUT_BEYOND * best_loss)

    earned = _as_shares(is_kept * loss**-POWER)
    equal = _as_shares(is_kept)
    longest_record = error_count.max(axis=1, keepdims=True)
    shrinkage = np.maximum(HALF_TRUSTED_AT / (HALF_TRUSTED_AT + longest_record), LEAST_SHRINKAGE)
    return np.asarray(shrinkage * equal + (1 - shrinkage) * earned)


def _as_shares(scores: np.ndarray) -> np.ndarray:
    return np.asarray(scores / scores.sum(axis=1, keepdims=True))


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
