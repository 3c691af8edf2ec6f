"""Make the combined forecasts of every origin add up. Each series moves in proportion to its errors known by then.

Every array is by origin, period and series, unless it says otherwise.
"""

import numpy as np
import pandas as pd

from model.accounts import GDP
from model.backtesting.backtest import forecast_day
from model.constants import stated
from model.data import Data, completed, seasons_of
from model.outlook.combining import FORECAST_KEYS, values_from_their_parts
from model.outlook.identities import ACCOUNTS, BALANCE, BUDGET, REVENUE, Identities, reconciled
from model.targets import Target

PRIOR_ERRORS = stated("half_trusted_at")
"""A series' past changes on the year count as so many errors, beside those that are known."""
HISTORY_YEARS = stated("usual_years")
"""Of those past changes."""
DOUBT_OF_TOTALS = 1e3
"""As good as infinite. Only the benchmarks forecast revenue and the balance, so these give way to their parts."""


def reconcile(errors: pd.DataFrame, data: Data) -> pd.Series:
    """The new values of one model's forecasts. An origin that lacks any series of an identity is left as it is."""
    values = errors.set_index(FORECAST_KEYS)["value"]
    for identities in (ACCOUNTS, BUDGET):
        if set(identities.series) <= set(errors["series_id"]):
            values.update(_made_to_add_up(errors, identities, data))
    values.update(values_from_their_parts(values))
    return values.set_axis(errors.index)


def _made_to_add_up(errors: pd.DataFrame, identities: Identities, data: Data) -> pd.Series:
    series_ids = pd.Index(identities.series, name="series_id")
    own = errors[errors["series_id"].isin(series_ids)]
    first_days, horizons = np.unique(own["origin"]), np.unique(own["horizon"])
    every_forecast = pd.MultiIndex.from_product([first_days, horizons], names=["origin", "horizon"])

    def as_array(column: str) -> np.ndarray:
        table = own.pivot(index=["origin", "horizon"], columns="series_id", values=column)
        cells = table.reindex(index=every_forecast, columns=series_ids).to_numpy(float)
        return np.asarray(cells.reshape(len(first_days), len(horizons), len(series_ids)))

    any_series = data[series_ids[0]]
    year = seasons_of(any_series)
    origins = pd.DatetimeIndex(first_days).to_period(any_series.index.freq)
    forecasts = as_array("value")
    histories = _histories(data, identities, origins, HISTORY_YEARS * year)
    typical_errors = _typical_errors(identities, as_array("miss"), origins, histories, year)
    spreads = _account_spreads(typical_errors) if identities.in_logs else _budget_spreads(typical_errors, forecasts)

    last_year = histories[:, -year:]
    paths = np.concatenate([last_year, forecasts], axis=1)
    spreads = np.concatenate([np.zeros(last_year.shape), spreads], axis=1)
    is_whole = np.isfinite(paths).all(axis=(1, 2))
    added_up = np.full(forecasts.shape, np.nan)
    added_up[is_whole] = reconciled(identities, paths[is_whole], spreads[is_whole], year)[:, year:]
    table = pd.DataFrame(added_up.reshape(-1, len(series_ids)), every_forecast, series_ids)
    return table.stack().dropna().reorder_levels(FORECAST_KEYS)


def _histories(data: Data, identities: Identities, origins: pd.PeriodIndex, periods: int) -> np.ndarray:
    """So many periods up to each origin. A quarter of the accounts that is an estimate is as it was estimated then."""
    targets = [Target(series_id, "") for series_id in identities.series]
    published = pd.DataFrame({series_id: data[series_id] for series_id in identities.series})
    as_held_now = _with_estimates(data, identities)
    newest_origin = completed(data, identities.series[0]).index[-1]
    histories = []
    for origin in origins:
        past = pd.period_range(end=origin, periods=periods)
        has_estimates = identities.in_logs and published.reindex(past).isna().any(axis=None)
        if has_estimates and origin < newest_origin:
            as_held_then = _with_estimates(data.known_on(forecast_day(data, targets, origin)), identities)
            histories.append(as_held_then.reindex(past))
        else:
            histories.append(as_held_now.reindex(past))
    return np.array(histories, dtype=float)


def _with_estimates(data: Data, identities: Identities) -> pd.DataFrame:
    held = {series_id: completed(data, series_id) for series_id in identities.series if series_id in data}
    return pd.DataFrame(held, columns=identities.series)


def _typical_errors(
    identities: Identities, misses: np.ndarray, origins: pd.PeriodIndex, histories: np.ndarray, year: int
) -> np.ndarray:
    """The root mean square of the errors known at each origin: in per cent, or for the balance in roubles."""
    horizons = np.arange(1, misses.shape[1] + 1)
    periods_forecast = origins.asi8[:, None] + horizons
    is_known = (periods_forecast <= origins.asi8[:, None, None]).astype(float)
    sum_of_squares = np.einsum("oph,phs->ohs", is_known, np.nan_to_num(misses) ** 2)
    count = np.einsum("oph,phs->ohs", is_known, np.isfinite(misses))

    with np.errstate(all="ignore"):
        as_scored = np.where(np.isin(identities.series, BALANCE), histories, 100 * np.log(histories))
    changes_on_the_year = np.ma.masked_invalid(as_scored[:, year:] - as_scored[:, :-year])
    variance_of_a_year = changes_on_the_year.var(axis=1).filled(1)
    # As for a random walk: the variance of a year's change, times the years ahead.
    prior_variance = variance_of_a_year[:, None] * horizons[:, None] / year
    return np.asarray(np.sqrt((sum_of_squares + PRIOR_ERRORS * prior_variance) / (count + PRIOR_ERRORS)))


def _account_spreads(typical_errors: np.ndarray) -> np.ndarray:
    """In logs. The uses' errors are largely GDP's own, so they move neither its volume nor its nowcast price."""
    spreads = typical_errors / 100
    spreads[:, :, ACCOUNTS.series.index(GDP.real)] = 0
    spreads[:, 0, ACCOUNTS.series.index(GDP.deflator)] = 0
    return spreads


def _budget_spreads(typical_errors: np.ndarray, forecasts: np.ndarray) -> np.ndarray:
    """In roubles."""
    is_in_roubles = np.isin(BUDGET.series, BALANCE)
    spreads = np.where(is_in_roubles, typical_errors, typical_errors / 100 * np.abs(forecasts))
    is_a_total = np.isin(BUDGET.series, [REVENUE, BALANCE])
    return np.where(is_a_total, DOUBT_OF_TOTALS * spreads, spreads)
