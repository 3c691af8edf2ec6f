"""The headline forecast: a mean of the others, weighted by the errors known at each origin."""

import numpy as np
import pandas as pd

from model.backtesting.backtest import FORECAST_COLUMNS
from model.interface import Model

# These two count only where nothing else forecasts.
_NAIVE = ("no_change", "drift")
FEWEST_ERRORS, HALF_TRUSTED_AT, LEAST_SHRINKAGE = 10, 12, 0.25
LEFT_OUT_BEYOND, POWER = 1.4, 4
WEIGHT_COLUMNS = ["series_id", "origin", "horizon", "model", "weight"]


class Combined(Model):
    name = "combined"
    title = "Combined"
    description = (
        "A mean of the other models, weighted by their errors known at each origin and shrunk toward equal weights. "
        "Nominal values are the product of the real ones and their deflators."
    )


def combine(errors: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """From the models' ex ante forecasts and misses: the combined forecasts, and the weights of the published ones."""
    forecasts, shares = [], []
    for (series_id, horizon), rows in errors[errors["conditioning"] == "ex_ante"].groupby(["series_id", "horizon"]):
        wide = rows.pivot(index=["origin", "period", "published"], columns="model", values=["value", "miss"])
        table, models = wide.index.to_frame(index=False), wide["value"].columns
        values, in_levels = wide["value"].to_numpy(float), rows["is_rate"].iloc[0]
        known = np.searchsorted(table["period"], table["origin"], side="right")
        weights = _weights(np.abs(wide["miss"].to_numpy(float)), np.isfinite(values), known, ~models.isin(_NAIVE))
        mean = np.nansum(weights * (values if in_levels else np.log(values)), axis=1)
        forecasts.append(table.assign(series_id=series_id, horizon=horizon, value=mean if in_levels else np.exp(mean)))
        for at in np.flatnonzero(table["published"]):
            key = (series_id, table["origin"][at], horizon)
            shares += [(*key, model, weight) for model, weight in zip(models, weights[at], strict=True) if weight]
    combined = _consistent(pd.concat(forecasts)).assign(model=Combined.name, conditioning="ex_ante")
    weights = pd.DataFrame(shares, columns=WEIGHT_COLUMNS).merge(combined.loc[~combined["derived"], WEIGHT_COLUMNS[:3]])
    return combined[FORECAST_COLUMNS], weights


def _weights(sizes: np.ndarray, present: np.ndarray, known: np.ndarray, serious: np.ndarray) -> np.ndarray:
    """By origin and model. Each is judged against the median model on its own origins, however few."""
    scored = np.isfinite(sizes)
    typical = np.ma.median(np.ma.masked_invalid(sizes), axis=1).filled(0)[:, None] * scored

    def so_far(values: np.ndarray) -> np.ndarray:
        return np.vstack([np.zeros(values.shape[1]), np.cumsum(values, axis=0)])[known]

    count = so_far(scored)
    judged = count >= FEWEST_ERRORS
    loss = np.where(judged, (so_far(np.nan_to_num(sizes)) + 1e-9) / (so_far(typical) + 1e-9), 1)
    entered = present & (serious | ~(present & serious).any(axis=1, keepdims=True))
    kept = entered & (loss <= LEFT_OUT_BEYOND * np.where(entered, loss, np.inf).min(axis=1, keepdims=True))
    earned, equal = (it / it.sum(axis=1, keepdims=True) for it in (kept * loss**-POWER, kept))
    shrinkage = np.maximum(HALF_TRUSTED_AT / (HALF_TRUSTED_AT + count.max(axis=1, keepdims=True)), LEAST_SHRINKAGE)
    return np.asarray(shrinkage * equal + (1 - shrinkage) * earned)


def _consistent(table: pd.DataFrame) -> pd.DataFrame:
    table = table.set_index(["series_id", "origin", "horizon"]).assign(derived=False)
    kinds = {
        kind: table["value"][table.index.get_level_values(0).str.endswith(kind)].rename(
            lambda name, kind=kind: name.removesuffix(kind) + "_nominal", level=0
        )
        for kind in ("_real", "_deflator")
    }
    product = (kinds["_real"].reindex(table.index) * kinds["_deflator"].reindex(table.index) / 100).to_numpy()
    return table.assign(
        value=np.where(np.isnan(product), table["value"], product), derived=~np.isnan(product)
    ).reset_index()
