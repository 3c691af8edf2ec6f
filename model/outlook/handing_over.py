"""The combined forecast of each of the outlook's series is the outlook's own path, so that a report has one of each.

An origin that was forecast between two of the outlook's days hands over to the projection of the earlier one. That is
up to a month old, which costs the backtest a little and shows it nothing of what came later.
"""

import numpy as np
import pandas as pd

from model.backtesting.backtest import HORIZONS
from model.data import SEASONS, Data
from model.outlook.combining import FORECAST_KEYS, values_from_their_parts
from model.outlook.extending import KEY_RATES, Day, Paths, last_known, say_of_the_others
from model.outlook.identities import BALANCE, OIL_AND_GAS, OTHER_REVENUE, REVENUE, SPENDING

NEXT_PERIODS = "next_periods"
_OLDEST_DAY = pd.Timedelta(days=31)


def next_periods_of(day: Day, paths: Paths, data: Data) -> pd.DataFrame:
    """As far as a forecast of the coming month may reach: the day's path, and what the gap model has in it."""
    assert day.projection
    ends = last_known(day.known, paths)
    columns: dict[str, list[np.ndarray]] = {name: [] for name in ("series_id", "period", "year", "path", "gap", "rule")}
    for series_id in (*day.projected, *(ends.keys() & KEY_RATES)):
        frequency = ends[series_id].freqstr[0]
        path = paths[series_id][ends[series_id] + 1 :].head(HORIZONS[frequency] + 1)
        nothing = np.full(len(path), np.nan)
        is_rate = series_id in KEY_RATES
        rebasing = 1 if is_rate else _rebasing(series_id, day.known, data)
        columns["series_id"].append(np.full(len(path), series_id))
        columns["period"].append(path.index.start_time.to_numpy())
        columns["year"].append(np.full(len(path), SEASONS[frequency]))
        columns["path"].append(rebasing * path.to_numpy())
        columns["gap"].append(nothing if is_rate else rebasing * day.projected[series_id][path.index].to_numpy())
        columns["rule"].append(day.projection.rule_over_market[path.index].to_numpy() if is_rate else nothing)
    table = pd.DataFrame({name: np.concatenate(parts) for name, parts in columns.items() if parts})
    return table.assign(day=pd.Timestamp(day.day))


def _rebasing(series_id: str, known: Data, data: Data) -> float:
    """Before the newest price base began, a volume was in other units."""
    then = known[series_id]
    return float(data[series_id][then.index[-1]] / then.iloc[-1])


def handed_over(
    near: pd.DataFrame, own: pd.DataFrame, forecast_days: pd.DataFrame, next_periods: pd.DataFrame
) -> pd.Series:
    """The new values of the `near` forecasts. `own` has the gap model's from the same origins, where it makes them."""
    rows = near[[*FORECAST_KEYS, "period", "value"]].merge(forecast_days, how="left")
    days = np.unique(next_periods["day"].to_numpy())
    last_day = days[np.searchsorted(days, rows["made_on"].to_numpy(), side="right") - 1]
    age = rows["made_on"] - last_day
    rows["day"] = pd.Series(last_day).where(age.between(pd.Timedelta(0), _OLDEST_DAY))
    rows = rows.merge(next_periods, how="left").set_index(FORECAST_KEYS)

    own_forecast = own.set_index(FORECAST_KEYS)["value"].astype(float).reindex(rows.index)
    gap = own_forecast.fillna(rows["gap"])
    say = say_of_the_others(rows.index.get_level_values("horizon").to_numpy(), rows["year"].to_numpy())
    hands_over = rows["gap"].notna() & (rows["value"] > 0)
    lead = np.log((rows["value"] / gap).where(hands_over))
    one_forecast = ["series_id", "origin"]
    extra_growth = lead - lead.groupby(one_forecast).shift(fill_value=0)
    # As on a day: in the level where the gap model has a forecast of its own, and otherwise in growth.
    moved_by = (say * lead).where(own_forecast.notna(), (say * extra_growth).groupby(one_forecast).cumsum())
    between_days = gap * np.exp(moved_by)
    between_days = between_days.fillna((rows["value"] + rows["rule"]).clip(lower=0))
    values = rows["path"].where(rows["day"] == rows["made_on"], between_days).fillna(rows["value"])
    values.update(values_from_their_parts(values))
    values.update(_budget_from_its_parts(values))
    return values.set_axis(near.index)


def _budget_from_its_parts(values: pd.Series) -> pd.Series:
    if not {OIL_AND_GAS, OTHER_REVENUE, SPENDING} <= set(values.index.unique("series_id")):
        return values.iloc[:0]
    revenue = values[OIL_AND_GAS] + values[OTHER_REVENUE]
    return pd.concat({REVENUE: revenue, BALANCE: revenue - values[SPENDING]}, names=["series_id"]).dropna()
