"""The combined forecast of each of the outlook's series is the outlook's own path, so that a report has one of each.

An origin that was forecast between two of the outlook's days hands over to the projection of the earlier one. That is
up to a month old, which costs the backtest a little and shows it nothing of what came later.
"""

import numpy as np
import pandas as pd

from model.backtesting.backtest import HORIZONS
from model.data import SEASONS, Data, long_table, on_periods, since
from model.outlook.combining import FORECAST_KEYS, values_from_their_parts
from model.outlook.extending import KEY_RATES, Day, Paths, last_known, say_of_the_others
from model.outlook.identities import BALANCE, OIL_AND_GAS, OTHER_REVENUE, REVENUE, SPENDING

NEXT_PERIODS = "next_periods"
_OLDEST_DAY = pd.Timedelta(days=31)


def next_periods_of(day: Day, paths: Paths) -> pd.DataFrame:
    """As far as a forecast of the coming month may reach: the day's path, and what the gap model has in it.

    They are in the units known on the day, which the `anchor`, its last published period, and `at_anchor` tell.
    """
    assert day.projection
    ends = last_known(day.known, paths)
    parts = []
    for series_id in (*day.projected, *sorted(ends.keys() & KEY_RATES)):
        first, frequency = ends[series_id] + 1, ends[series_id].freqstr[0]
        path = since(paths[series_id], first).iloc[: HORIZONS[frequency] + 1]
        is_rate, published = series_id in KEY_RATES, day.known[series_id]
        part = {
            "series_id": series_id,
            "period": path.index.asfreq("D", "start").asi8.astype("datetime64[D]"),
            "year": SEASONS[frequency],
            "path": path.to_numpy(),
            "gap": np.nan if is_rate else on_periods(day.projected[series_id], first, len(path)),
            "rule": on_periods(day.projection.rule_over_market, first, len(path)) if is_rate else np.nan,
            "anchor": published.index[-1].start_time.to_datetime64(),
            "at_anchor": np.nan if is_rate else published.iloc[-1],
        }
        parts.append(dict(zip(part, np.broadcast_arrays(*part.values()), strict=True)))
    table = pd.DataFrame({name: np.concatenate([part[name] for part in parts]) for name in parts[0]} if parts else {})
    return table.assign(day=pd.Timestamp(day.day))


def rebased(next_periods: pd.DataFrame, data: Data) -> pd.DataFrame:
    """Before the newest price base began, a volume was in other units."""
    held = long_table({series_id: data[series_id] for series_id in next_periods["series_id"].unique()})
    now = next_periods[["series_id", "anchor"]].merge(held.rename(columns={"period": "anchor"}), how="left")["value"]
    factors = (now.to_numpy() / next_periods["at_anchor"]).fillna(1)
    in_new_units = next_periods.assign(path=factors * next_periods["path"], gap=factors * next_periods["gap"])
    return in_new_units.drop(columns=["anchor", "at_anchor"])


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
