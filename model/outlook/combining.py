"""The combined forecast of each series, from every origin: a weighted mean of the models' forecasts."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from model.accounts import ACCOUNTS_BY_ITEM, value_from
from model.backtesting.backtest import FORECAST_COLUMNS
from model.combined import Combined
from model.interface import Traits
from model.outlook.weights import weights_of

WEIGHT_COLUMNS = ["series_id", "origin", "horizon", "model", "weight"]
FORECAST_KEYS = ["series_id", "origin", "horizon"]


def combined_forecasts(errors: pd.DataFrame, traits: Mapping[str, Traits]) -> tuple[pd.DataFrame, pd.DataFrame]:
    """From the models' forecasts and misses: the combined forecasts, and the weights of the published ones.

    A forecast is `published` if it is from the newest origin. The rest are the backtest's.
    `traits` are by the name of the model. A value that is the product of a volume and a price has no weights.
    """
    ex_ante = errors[errors["conditioning"] == "ex_ante"]
    by_series = [_of_one_series(rows, traits) for _, rows in ex_ante.groupby("series_id")]
    means = pd.concat([mean for mean, _ in by_series]).set_index(FORECAST_KEYS)
    weights = pd.concat([published_weights for _, published_weights in by_series])

    products = values_from_their_parts(means["value"]).reindex(means.index)
    forecasts = means.assign(value=products.fillna(means["value"]), model=Combined.name, conditioning="ex_ante")
    weighted = means.index[products.isna()].to_frame(index=False)
    return forecasts.reset_index()[FORECAST_COLUMNS], weights[WEIGHT_COLUMNS].merge(weighted)


def values_from_their_parts(forecasts: pd.Series) -> pd.Series:
    """Volume times deflator, under the id of the value, wherever both are forecast. Both are on `FORECAST_KEYS`."""
    held = set(forecasts.index.unique("series_id"))
    products = {
        account.nominal: value_from(forecasts[account.real], forecasts[account.deflator]).dropna()
        for account in ACCOUNTS_BY_ITEM.values()
        if set(account.series) <= held
    }
    return pd.concat(products, names=["series_id"]) if products else forecasts.iloc[:0]


def _of_one_series(errors: pd.DataFrame, traits: Mapping[str, Traits]) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The combined forecasts, and the weights of the newest. The mean is geometric, but for a rate or a balance."""
    origins, at_origin = np.unique(errors["origin"], return_inverse=True)
    models, at_model = np.unique(errors["model"].to_numpy(str), return_inverse=True)
    at_horizon = errors["horizon"].to_numpy(int) - 1
    shape = len(origins), at_horizon.max() + 1, len(models)

    def by_origin_horizon_and_model(column: str) -> np.ndarray:
        cells = np.full(shape, np.nan)
        cells[at_origin, at_horizon, at_model] = errors[column]
        return cells

    periods = np.full(shape[:2], np.datetime64("NaT"), origins.dtype)
    periods[at_origin, at_horizon] = errors["period"]
    is_known = periods[None] <= origins[:, None, None]
    values = by_origin_horizon_and_model("value")
    misses = by_origin_horizon_and_model("miss")
    weights = weights_of(values, misses, is_known, [traits[name] for name in models])
    if errors["is_rate"].iloc[0]:
        mean = np.nansum(weights * values, axis=2)
    else:
        mean = np.exp(np.nansum(weights * np.log(values), axis=2))

    rows = errors.drop_duplicates(["origin", "horizon"]).sort_values(["origin", "horizon"])
    rows = rows[[*FORECAST_KEYS, "period", "published"]]
    places = np.searchsorted(origins, rows["origin"]), rows["horizon"].to_numpy(int) - 1
    shares = pd.DataFrame(weights[places], pd.MultiIndex.from_frame(rows[FORECAST_KEYS]), models)
    published = shares[rows["published"].to_numpy(bool)].rename_axis(columns="model")
    published = published.stack().rename("weight").reset_index()
    return rows.assign(value=mean[places]), published[published["weight"] > 0]
