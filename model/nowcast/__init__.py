"""The quarters that have begun and are not yet published, from the months of them that are already known."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from model.accounts import ACCOUNT_OF, ACCOUNTS_BY_ITEM, GDP
from model.constants import stated
from model.data import SEASONS, Data, ModelError, completed, extended, through
from model.interface import Model, Needs, Request
from model.nowcast.bridge import (
    FEWEST_QUARTERS,
    FIRST_QUARTER,
    MOST_QUARTERS,
    annual_volume_id,
    nowcasts,
    quarters_begun,
)
from model.nowcast.indicators import NOWCAST, SEASON_YEARS
from model.smoothing import season_left_in
from model.targets import NATIONAL_ACCOUNTS, Target
from rusmacro.common import calendar

__all__ = ["FEWEST_QUARTERS", "FIRST_QUARTER", "NOWCAST", "SEASON_YEARS"]
TREND_QUARTERS = stated("trend_quarters")


def nowcast(known: Data, series_id: str, origin: pd.Period) -> float | None:
    """The adjusted series in the next quarter over the origin's, or None where no month of that quarter is known."""
    growth = adjusted_nowcasts(known, series_id, origin)
    return float(growth.iloc[0]) if len(growth) else None


def adjusted_nowcasts(known: Data, series_id: str, origin: pd.Period) -> pd.Series:
    """The same for each quarter of which a month is known."""
    made = nowcasts(known, series_id, origin) if is_adjusted_at(known, series_id, origin) else None
    if made is None or not made.informed:
        return pd.Series([], pd.PeriodIndex([], freq="Q"), dtype=float)
    levels = made.levels.iloc[: made.informed]
    adjusted = levels / seasonal_factors(known, series_id, origin, levels.index)
    return adjusted / completed(known, f"{series_id}_sa")[origin]


def is_adjusted_at(known: Data, series_id: str, origin: pd.Period) -> bool:
    adjusted = extended(known, f"{series_id}_sa")
    return adjusted in known and origin in known[adjusted].index


def _require_adjusted(known: Data, series_id: str, origin: pd.Period) -> None:
    if not is_adjusted_at(known, series_id, origin):
        raise ModelError(f"{series_id} has too few quarters since its last gap to be seasonally adjusted")


def seasonal_factors(known: Data, series_id: str, origin: pd.Period, periods: pd.PeriodIndex) -> np.ndarray:
    """The published series over the adjusted, after the origin: as in the year up to it, but for the working days.

    For the national accounts they take in the season that the adjustment left in that year. The nowcast repeats it,
    since it works on growth on the year, and a model would take it for growth.
    """
    factors = _last_years_factors(known, series_id, origin, periods)
    if series_id not in ACCOUNT_OF:
        return factors
    same_season = (periods.asi8 - origin.ordinal - 1) % 4
    return np.asarray(factors * np.exp(_season_left(known, series_id, origin))[same_season])


def _season_left(known: Data, series_id: str, origin: pd.Period) -> np.ndarray:
    """In logs. A value's is its volume's and its price's together, so that the three still agree."""
    account = ACCOUNT_OF[series_id]
    parts = (account.real, account.deflator)
    if series_id == account.nominal and all(is_adjusted_at(known, part, origin) for part in parts):
        return np.asarray(_season_left(known, account.real, origin) + _season_left(known, account.deflator, origin))
    adjusted = through(completed(known, f"{series_id}_sa"), origin)
    return season_left_in(np.log(adjusted.to_numpy()))


def _last_years_factors(known: Data, series_id: str, origin: pd.Period, periods: pd.PeriodIndex) -> np.ndarray:
    year = SEASONS[origin.freqstr[0]]
    last_year = through(completed(known, f"{series_id}_seasonal_factor"), origin).iloc[-year:]
    same_season = (periods.asi8 - origin.ordinal - 1) % year
    calendar_id = extended(known, f"{_moved_by_working_days(series_id)}_calendar_factor")
    if calendar_id not in known:
        return np.asarray(last_year.to_numpy()[same_season])
    by_days = calendar.carried_forward(known[calendar_id], last_year.index.append(periods))
    by_days_then, by_days_ahead = np.split(by_days, [year])
    season_alone = last_year.to_numpy() / by_days_then
    return np.asarray(season_alone[same_season] * by_days_ahead)


def _moved_by_working_days(series_id: str) -> str:
    """Working days move a value through its volume."""
    account = ACCOUNT_OF.get(series_id)
    return account.real if account and series_id == account.nominal else series_id


def _starting_from(nowcasted: pd.Series, growth: pd.Series) -> pd.Series:
    """The nowcast's quarters, and then the path's own growth from the last of them."""
    if nowcasted.empty:
        return growth
    count = len(nowcasted)
    later = growth.iloc[count:] * nowcasted.iloc[-1] / growth.iloc[count - 1]
    return pd.concat([nowcasted, later])


def as_published(growth: pd.Series, series_id: str, request: Request) -> pd.Series:
    """From an adjusted path over its value at the origin. Ex ante, it starts from the nowcast where there is one."""
    known, origin = request.known, request.origin
    _require_adjusted(known, series_id, origin)
    if request.conditioning == "ex_ante":
        growth = _starting_from(adjusted_nowcasts(known, series_id, origin)[: len(growth)], growth)
    factors = seasonal_factors(known, series_id, origin, growth.index)
    return completed(known, f"{series_id}_sa")[origin] * growth * factors


def published_paths(growth: pd.DataFrame, series_ids: Mapping[str, str], request: Request) -> pd.DataFrame:
    """The same for each of a model's variables that is asked for. Volumes may be out before values."""
    asked = {target.series_id for target in request.targets}
    return pd.DataFrame({it: as_published(growth[name], it, request) for name, it in series_ids.items() if it in asked})


def trend_growth(known: Data, series_id: str, origin: pd.Period) -> float:
    """A quarter's growth in logs, along the line through the last adjusted quarters."""
    adjusted = completed(known, f"{series_id}_sa")[:origin]
    logs = np.log(adjusted.to_numpy()[-TREND_QUARTERS:])
    slope, _ = np.polyfit(np.arange(len(logs)), logs, deg=1)
    return float(slope)


class Nowcast(Model):
    name = "nowcast"
    title = "Nowcast"
    description = (
        "The quarters that have begun and are not yet published, from the months of industry, retail sales, "
        "construction, trade and prices already known. The structural models and the VAR start from it."
    )
    horizons = MOST_QUARTERS
    is_nowcast = True

    def needs(self) -> Needs:
        volumes = map(annual_volume_id, ACCOUNTS_BY_ITEM.values())
        return Needs(("gdp_real_sa",), optional=(*volumes, "household_consumption_nominal_sna08_annual"))

    def groups(self, targets: Sequence[Target]) -> list[tuple[Target, ...]]:
        return [(target,) for target in targets if target.series_id in NOWCAST or target.series_id == GDP.nominal]

    def forecast(self, request: Request) -> pd.DataFrame:
        series_id = request.targets[0].series_id
        made = nowcasts(request.known, series_id, request.origin)
        if made is None or not made.informed:
            raise ModelError("no month of the next quarter is known, or the series is too short")
        count = max(quarters_begun(request.known, request.origin), made.informed)
        return made.levels.iloc[:count].to_frame(series_id)


class NowcastTrend(Model):
    name = "nowcast_trend"
    title = "Nowcast and trend"
    description = (
        "The nowcast, and then the trend of the last 26 quarters. It sees all that the quarterly models see and has "
        "no economics, so it is the rule that they must beat."
    )
    is_simple_rule = True

    def needs(self) -> Needs:
        return Needs(("gdp_real_sa",))

    def groups(self, targets: Sequence[Target]) -> list[tuple[Target, ...]]:
        return [(target,) for target in targets if target.series_id in NATIONAL_ACCOUNTS]

    def forecast(self, request: Request) -> pd.DataFrame:
        series_id = request.targets[0].series_id
        _require_adjusted(request.known, series_id, request.origin)
        quarters_ahead = np.arange(1, len(request.periods) + 1)
        growth = trend_growth(request.known, series_id, request.origin) * quarters_ahead
        return as_published(pd.Series(np.exp(growth), request.periods), series_id, request).to_frame(series_id)
