"""Why forecasts missed: wrong assumptions, later revisions, the desk's judgement, and what is left to the model.

Any figure is a series' mean over some months, or the growth of that mean on a year before. So a table of forecasts has
beside `forecast`, `model_forecast` (before any view), `actual` and `first_published`:

    series_id, is_growth    what is forecast
    period_months           the length of the series' periods
    last_month, months      the months of the mean: the last, as pandas counts them, and their number
    known_to                the last month that the forecast saw
    published_by            the id of its run, or none for the backtest's
    outlook                 the place of its own among the `Surprises`' outlooks, or -1
"""

import numpy as np
import pandas as pd

from model.outlook.extending import KEY_RATES
from model.outlook.surprises import ASSUMPTIONS, MONTHS, Surprises

_YEAR = 12
_MONTHS_BACK = np.arange(2 * _YEAR)
"""From a figure's last month, as far as it may reach."""
_OWN_PART = {"brent": "oil", "usd_rub": "rouble", "usd_rub_average": "rouble", **dict.fromkeys(KEY_RATES, "key_rate")}
"""What the earlier assumptions leave of a miss in one of these is that assumption's, and no model's."""
_DECIMALS = 9
"""So that a part that is nothing but rounding is 0."""


def parts_of(forecasts: pd.DataFrame, surprises: Surprises | None, vintages: pd.DataFrame) -> pd.DataFrame:
    """A column for each part, which add up to actual less forecast. One that cannot be measured is NaN.

    `vintages` has run_id, series_id, month, value and is_estimate, for the runs that published and all since.
    """
    tables = []
    for series_id, own in forecasts.groupby("series_id"):
        parts = _assumptions(series_id, own, surprises)
        parts["revisions"] = _revisions(own, vintages[vintages["series_id"] == series_id])
        parts["judgement"] = own["model_forecast"] - own["forecast"]
        parts = parts.round(_DECIMALS)
        parts[_OWN_PART.get(series_id, "model")] = own["actual"] - own["forecast"] - parts.sum(axis=1)
        tables.append(parts)
    return pd.concat(tables).sort_index()


def _assumptions(series_id: str, forecasts: pd.DataFrame, surprises: Surprises | None) -> pd.DataFrame:
    parts = pd.DataFrame(np.nan, forecasts.index, ASSUMPTIONS)
    rows = forecasts[forecasts["outlook"] >= 0]
    if surprises is None or rows.empty:
        return parts
    effects = surprises.effects(series_id, is_quarterly=rows["period_months"].iloc[0] > 1)
    outlooks = rows["outlook"].to_numpy()[:, None]
    known_to = rows["known_to"].to_numpy()[:, None]

    def effects_in(months: np.ndarray) -> np.ndarray:
        """By assumption, forecast and month."""
        places = months - surprises.first_months[outlooks]
        found = np.moveaxis(effects, 1, 0)[:, outlooks, places.clip(0, MONTHS - 1)]
        return np.where(places < MONTHS, found, np.nan)

    # What the forecast had seen of its own series cannot move.
    departures = effects_in(np.maximum(_months_of(rows), known_to)) - effects_in(known_to)
    in_the_mean, in_the_base = _means(departures, rows)
    of_growth = (in_the_mean - in_the_base) * (1 + rows["model_forecast"].to_numpy() / 100)
    of_a_level = in_the_mean if series_id in KEY_RATES else in_the_mean * rows["model_forecast"].to_numpy() / 100
    parts.loc[rows.index] = np.where(rows["is_growth"], of_growth, of_a_level).T
    if series_id in _OWN_PART:
        parts.loc[:, _OWN_PART[series_id] :] = np.nan
    return parts


def _revisions(forecasts: pd.DataFrame, vintages: pd.DataFrame) -> pd.Series:
    """The backtest saw revised data. So an outcome's revision counts only where it had seen none of that year."""
    is_published = forecasts["published_by"].notna()
    is_all_ahead = forecasts["known_to"] <= forecasts["last_month"] - _YEAR
    as_first_seen = forecasts["first_published"].where(is_all_ahead & ~is_published)
    with_a_vintage = forecasts[forecasts["published_by"].isin(vintages["run_id"])]
    if len(with_a_vintage):
        as_first_seen[with_a_vintage.index] = _as_first_seen(with_a_vintage, vintages)
    return forecasts["actual"] - as_first_seen


def _as_first_seen(forecasts: pd.DataFrame, vintages: pd.DataFrame) -> np.ndarray:
    """Each outcome on the data that its forecast saw, carried on as in the first later run that had the outcome."""
    levels = vintages.pivot(index="run_id", columns="month", values="value")
    published = vintages[~vintages["is_estimate"]].pivot(index="run_id", columns="month", values="value")
    period_months = forecasts["period_months"].iloc[0]

    def periods_of(months: np.ndarray) -> np.ndarray:
        return np.asarray(months - months % period_months)

    def levels_in(runs: np.ndarray, months: np.ndarray) -> np.ndarray:
        columns = levels.columns.get_indexer(periods_of(months).ravel()).reshape(months.shape)
        return np.where(columns >= 0, levels.to_numpy()[runs[:, None], columns], np.nan)

    own_run = levels.index.get_indexer(forecasts["published_by"])
    outcomes = published.reindex(index=levels.index, columns=periods_of(forecasts["last_month"].to_numpy()))
    is_later = np.arange(len(levels))[:, None] > own_run
    has_outcome = outcomes.notna().to_numpy() & is_later
    first_run = has_outcome.argmax(axis=0)

    months, known_to = _months_of(forecasts), forecasts["known_to"].to_numpy()[:, None]
    then, first = levels_in(own_run, months), levels_in(first_run, months)
    then_at_origin, first_at_origin = levels_in(own_run, known_to), levels_in(first_run, known_to)
    is_growth = forecasts["is_growth"].to_numpy()
    with np.errstate(all="ignore"):
        in_proportion = first * then_at_origin / first_at_origin
        carried_on = np.where(is_growth[:, None], in_proportion, first + then_at_origin - first_at_origin)
        mean, base = _means(np.where(months <= known_to, then, carried_on), forecasts)
        figures = np.where(is_growth, 100 * (mean / base - 1), mean)
    return np.where(has_outcome.any(axis=0) & np.isfinite(figures), figures, np.nan)


def _months_of(forecasts: pd.DataFrame) -> np.ndarray:
    """By forecast, its last month and those before it."""
    return np.asarray(forecasts["last_month"].to_numpy()[:, None] - _MONTHS_BACK)


def _means(values: np.ndarray, forecasts: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
    """Of values in `_months_of` the forecasts: over each figure's own months, and over the same a year before."""
    is_counted = np.arange(_YEAR) < forecasts["months"].to_numpy()[:, None]
    return values[..., :_YEAR].mean(axis=-1, where=is_counted), values[..., _YEAR:].mean(axis=-1, where=is_counted)
