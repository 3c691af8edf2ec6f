"""Reconcile the combined forecasts of every origin, each weighted by the errors known at that origin."""

import numpy as np
import pandas as pd

from model.backtesting.backtest import forecast_day
from model.data import SEASONS, Data, completed
from model.outlook.identities import ACCOUNTS, BALANCE, BUDGET, ITEMS, REVENUE, Identities, reconciled
from model.targets import Target

PRIOR_ERRORS = 4
"""Until there are more errors than this, a series' past changes on the year say how large its errors will be."""
HISTORY_YEARS = 6
DOUBT_OF_TOTALS = 10
_KEYS = ["series_id", "origin", "horizon"]


def reconcile(errors: pd.DataFrame, data: Data) -> pd.Series:
    """The new values of one model's forecasts. An origin that lacks any series of an identity is left as it is."""
    values = errors.set_index(_KEYS)["value"]
    for identities in (ACCOUNTS, BUDGET):
        if set(identities.series) <= set(errors["series_id"]):
            values.update(_reconciled(errors, identities, data))
    for item in ITEMS:
        if {f"{item}_{kind}" for kind in ("real", "deflator", "nominal")} <= set(errors["series_id"]):
            product = values[f"{item}_real"] * values[f"{item}_deflator"] / 100
            values.update(pd.concat({f"{item}_nominal": product}, names=["series_id"]))
    return values.set_axis(errors.index)


def _reconciled(errors: pd.DataFrame, identities: Identities, data: Data) -> pd.Series:
    series = list(identities.series)
    frequency = data[series[0]].index.freqstr[0]
    year = SEASONS[frequency]
    table = errors[errors["series_id"].isin(series)].pivot(
        index=["origin", "horizon"], columns="series_id", values=["value", "miss"]
    )
    origins, horizons = (table.index.unique(level).sort_values() for level in ("origin", "horizon"))
    table = table.reindex(pd.MultiIndex.from_product([origins, horizons]))
    forecasts, misses = (
        table[name][series].to_numpy(float).reshape(len(origins), len(horizons), -1) for name in ("value", "miss")
    )
    periods = origins.to_period(frequency)

    before = periods.asi8[:, None] + np.arange(-HISTORY_YEARS * year, 0) + 1
    histories = np.stack([_values_at(completed(data, series_id), before) for series_id in series], axis=-1)
    if identities.in_logs:
        histories = _as_known(histories, data, series, periods)
    spreads = _spreads(misses, periods.asi8, histories, forecasts, identities.in_logs, year)
    paths = np.concatenate([histories[:, -year:], forecasts], axis=1)
    is_whole = np.isfinite(paths).all(axis=(1, 2))
    spreads = np.concatenate([0 * paths[:, :year], spreads], axis=1)
    made = np.full(forecasts.shape, np.nan)
    made[is_whole] = reconciled(identities, paths[is_whole], spreads[is_whole], year)[:, year:]
    by_series = pd.DataFrame(made.reshape(-1, len(series)), table.index, pd.Index(series, name="series_id"))
    return by_series.stack().dropna().reorder_levels(_KEYS)


def _values_at(series: pd.Series, ordinals: np.ndarray) -> np.ndarray:
    return np.asarray(pd.Series(series.to_numpy(), series.index.asi8).reindex(ordinals.ravel())).reshape(ordinals.shape)


def _as_known(histories: np.ndarray, data: Data, series: list[str], origins: pd.PeriodIndex) -> np.ndarray:
    """Quarters that are estimated are taken as they were estimated on the day of each forecast."""
    before = origins.asi8[:, None] + np.arange(-histories.shape[1], 0) + 1
    is_estimated = np.isnan([_values_at(data[series_id], before) for series_id in series]).any(axis=(0, 2))
    for at in np.flatnonzero(is_estimated & (origins < completed(data, series[0]).index[-1])):
        known = data.known_on(forecast_day(data, [Target(series_id, "") for series_id in series], origins[at]))
        for column, series_id in enumerate(series):
            histories[at, :, column] = (
                _values_at(completed(known, series_id), before[at]) if series_id in known else np.nan
            )
    return histories


def _spreads(
    misses: np.ndarray, origins: np.ndarray, histories: np.ndarray, forecasts: np.ndarray, in_logs: bool, year: int
) -> np.ndarray:
    """By origin, horizon and series: the root mean square of the errors known by then."""
    horizons = np.arange(1, misses.shape[1] + 1)
    is_known = (origins[:, None] + horizons <= origins[:, None, None]).astype(float)
    squares, counts = (
        np.einsum("oph,phs->ohs", is_known, terms) for terms in (np.nan_to_num(misses) ** 2, np.isfinite(misses))
    )
    is_level = np.array(
        [not in_logs and series_id == BALANCE for series_id in (ACCOUNTS if in_logs else BUDGET).series]
    )
    with np.errstate(all="ignore"):
        scaled = np.where(is_level, histories, 100 * np.log(histories))
    changes = np.ma.masked_invalid(scaled[:, year:] - scaled[:, :-year]).var(axis=1).filled(1)
    spreads = np.sqrt((squares + PRIOR_ERRORS * changes[:, None] * horizons[:, None] / year) / (counts + PRIOR_ERRORS))
    if in_logs:
        # The errors of the uses' volumes are largely GDP's own, so their forecasts add nothing to its. Nor do their
        # prices to its nowcast.
        spreads[:, :, ACCOUNTS.series.index("gdp_real")] = spreads[:, 0, ACCOUNTS.series.index("gdp_deflator")] = 0
        return np.asarray(spreads / 100)
    # Only the benchmarks forecast the budget's two totals, and they know less than the forecasts of its parts do.
    doubt = np.where(np.isin(BUDGET.series, [REVENUE, BALANCE]), DOUBT_OF_TOTALS, 1)
    return np.asarray(doubt * np.where(is_level, spreads, spreads / 100 * np.abs(forecasts)))
