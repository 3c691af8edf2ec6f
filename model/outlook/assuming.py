"""A user's own paths in place of the usual assumptions. Each interval moves with its forecast."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from model.accounts import ACCOUNTS_BY_ITEM, value_from
from model.backtesting.intervals import BOUNDS
from model.data import long_table
from model.outlook import days, fans
from model.outlook.extending import RATES
from model.outlook.meeting import meet
from model.outlook.stored import Outlook
from model.scenario import Changes
from model.view import View

_PERIOD = ["series_id", "period"]
_YEAR = ["indicator", "year"]


class OwnAssumptions(NamedTuple):
    changes: Changes
    gap_parameters: Mapping[str, float]
    """The gap model gives the responses to them."""
    view: View = ()
    standing: bool = False
    """Whether an earlier run accepted the view, so that its rows may have passed since."""


def on_own_assumptions(
    tables: Mapping[str, pd.DataFrame], shown: Mapping[str, str], own: OwnAssumptions
) -> dict[str, pd.DataFrame]:
    """The outlook and the published forecasts of the `shown` models, moved as under that scenario.

    The tables are by their names in the warehouse. Each other model's forecast, and every past one, stays as it was.
    """
    baseline = Outlook.from_table(tables["outlook_paths"])
    met = meet(baseline, own.gap_parameters, own.view, own.changes, own.standing)
    changed = met.outlook
    before, after = _by_period(baseline), _by_period(changed)
    shift = after - before
    ratio = after / before
    ratio_a_year_before = _a_year_later(ratio).reindex(ratio.index).fillna(1)

    paths = tables["outlook_paths"]
    years = tables["outlook"]
    is_forecast = years["published"] & ~years["is_actual"]
    shift_of_years = _for_rows(years, changed.annual() - baseline.annual(), _YEAR).where(is_forecast)
    of_the_view = {"judgements": met.judgements, "view_shocks": met.shocks} if own.view else {}
    moved_fans = {}
    if (fan_rows := tables.get("outlook_fans")) is not None:
        shift_of_fans = _for_rows(fan_rows, _as_in_fans(changed) - _as_in_fans(baseline), _PERIOD)
        moved_fans["outlook_fans"] = _shifted(fan_rows, ["value", *fans.QUANTILES], shift_of_fans)
    return {
        **of_the_view,
        **moved_fans,
        "outlook_paths": _shifted(paths, ["value"], _for_rows(paths, shift, _PERIOD)),
        "outlook": _shifted(years, ["value", *days.BOUNDS], shift_of_years),
        "forecasts": _moved(tables["forecasts"], shown, shift, ratio, index_base=0),
        "growth_forecasts": _moved(
            tables["growth_forecasts"], shown, shift, ratio / ratio_a_year_before, index_base=100
        ),
    }


def _by_period(outlook: Outlook) -> pd.Series:
    """Its paths, and the values of the uses of GDP, which it keeps only as volumes and prices."""
    paths = outlook.paths
    values = {
        account.nominal: value_from(paths[account.real], paths[account.deflator])
        for account in ACCOUNTS_BY_ITEM.values()
        if {account.real, account.deflator} <= paths.keys()
    }
    return long_table(values | paths).set_index(_PERIOD)["value"]


def _as_in_fans(outlook: Outlook) -> pd.Series:
    shown = {name: fans.as_shown(name, path) for name, path in outlook.paths.items() if name in fans.SERIES}
    return long_table(shown).set_index(_PERIOD)["value"]


def _a_year_later(by_period: pd.Series) -> pd.Series:
    """Each value under the date a year later, so that a period finds that of the year before."""
    rows = by_period.rename("value").reset_index()
    rows["period"] += pd.DateOffset(years=1)
    return rows.set_index(_PERIOD)["value"]


def _for_rows(rows: pd.DataFrame, values: pd.Series, keys: list[str]) -> pd.Series:
    """The value under each row's keys, or NaN."""
    return values.reindex(pd.MultiIndex.from_frame(rows[keys])).set_axis(rows.index)


def _shifted(rows: pd.DataFrame, columns: list[str], shift: pd.Series) -> pd.DataFrame:
    return rows.assign(**{column: rows[column] + shift.fillna(0) for column in columns})


def _moved(
    forecasts: pd.DataFrame, shown: Mapping[str, str], shift: pd.Series, ratio: pd.Series, index_base: float
) -> pd.DataFrame:
    """In the shown models' newest forecasts, a rate moves by its `shift`, and anything else by its `ratio`.

    `index_base` is 0 for levels, and 100 for growth in per cent, so that 3% is scaled as 103.
    """
    series_ids = forecasts["series_id"].astype(str)
    is_shown = forecasts["published"] & (forecasts["model"].astype(str) == series_ids.map(shown))
    rows = forecasts[is_shown].assign(series_id=series_ids)
    is_rate = rows["series_id"].isin(RATES)
    shifts = _for_rows(rows, shift, _PERIOD).fillna(0)
    ratios = _for_rows(rows, ratio, _PERIOD).fillna(1)
    moved = forecasts.copy()
    for column in ("value", *BOUNDS):
        scaled = (rows[column] + index_base) * ratios - index_base
        moved.loc[is_shown, column] = np.where(is_rate, rows[column] + shifts, scaled)
    return moved
