"""The quarters that have begun and are not yet published, from the months of them that are already known."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from model.data import Data, ModelError, completed, extended
from model.interface import Model, Needs, Request
from model.nowcast.bridge import FEWEST_QUARTERS, FIRST_QUARTER, MOST_QUARTERS, nowcasts, quarters_begun
from model.nowcast.indicators import NOWCAST, SEASON_YEARS
from model.targets import NATIONAL_ACCOUNTS, Target
from rusmacro.common import calendar

__all__ = ["FEWEST_QUARTERS", "FIRST_QUARTER", "NOWCAST", "SEASON_YEARS"]
TREND_QUARTERS = 26
"""The equilibrium model's window, of which this trend is the plain twin."""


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
    return (
        levels / seasonal_factors(known, series_id, origin, levels.index) / completed(known, f"{series_id}_sa")[origin]
    )


def is_adjusted_at(known: Data, series_id: str, origin: pd.Period) -> bool:
    adjusted = extended(known, f"{series_id}_sa")
    return adjusted in known and origin in known[adjusted].index


def seasonal_factors(known: Data, series_id: str, origin: pd.Period, periods: pd.PeriodIndex) -> np.ndarray:
    """After the origin: those of the year up to it, with the working days of the periods themselves."""
    year = 12 if origin.freqstr[0] == "M" else 4
    factors = completed(known, f"{series_id}_seasonal_factor")[origin - year + 1 : origin]
    season = (periods.asi8 - origin.ordinal - 1) % year
    by_days = extended(known, f"{series_id.replace('_nominal', '_real')}_calendar_factor")
    if by_days not in known:
        return np.asarray(factors.to_numpy()[season])
    then, later = (calendar.carried_forward(known[by_days], own) for own in (factors.index, periods))
    return np.asarray((factors.to_numpy() / then)[season] * later)


def as_published(growth: pd.Series, series_id: str, request: Request) -> pd.Series:
    """From an adjusted path over its value at the origin. Ex ante, it starts from the nowcast where there is one."""
    known, origin = request.known, request.origin
    if not is_adjusted_at(known, series_id, origin):
        raise ModelError(f"{series_id} has too few quarters since its last gap to be seasonally adjusted")
    if request.conditioning == "ex_ante" and len(first := adjusted_nowcasts(known, series_id, origin)[: len(growth)]):
        growth = pd.concat([first, growth.iloc[len(first) :] * first.iloc[-1] / growth.iloc[len(first) - 1]])
    factors = seasonal_factors(known, series_id, origin, growth.index)
    return completed(known, f"{series_id}_sa")[origin] * growth * factors


def published_paths(growth: pd.DataFrame, series_ids: Mapping[str, str], request: Request) -> pd.DataFrame:
    """The same for each of a model's variables that is asked for. Volumes may be out before values."""
    asked = {target.series_id for target in request.targets}
    return pd.DataFrame({it: as_published(growth[name], it, request) for name, it in series_ids.items() if it in asked})


def trend_growth(known: Data, series_id: str, origin: pd.Period) -> float:
    """A quarter's growth in logs, along the line through the last adjusted quarters."""
    logs = np.log(completed(known, f"{series_id}_sa")[:origin].to_numpy()[-TREND_QUARTERS:])
    return float(np.polyfit(np.arange(len(logs)), logs, 1)[0])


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
        volumes = [series_id.removesuffix("_real") for series_id in NATIONAL_ACCOUNTS if series_id.endswith("_real")]
        annual = [f"{item}_volume_yoy_annual" for item in volumes] + ["household_consumption_nominal_sna08_annual"]
        return Needs(("gdp_real_sa",), optional=tuple(annual))

    def groups(self, targets: Sequence[Target]) -> list[tuple[Target, ...]]:
        return [(target,) for target in targets if target.series_id in NOWCAST or target.series_id == "gdp_nominal"]

    def forecast(self, request: Request) -> pd.DataFrame:
        ((series_id, *_),) = request.targets
        made = nowcasts(request.known, series_id, request.origin)
        if made is None or not made.informed:
            raise ModelError("no month of the next quarter is known, or the series is too short")
        return made.levels.iloc[: max(quarters_begun(request.known, request.origin), made.informed)].to_frame(series_id)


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
        ((series_id, *_),) = request.targets
        if not is_adjusted_at(request.known, series_id, request.origin):
            raise ModelError(f"{series_id} has too few quarters since its last gap to be seasonally adjusted")
        growth = trend_growth(request.known, series_id, request.origin) * np.arange(1, len(request.periods) + 1)
        return as_published(pd.Series(np.exp(growth), request.periods), series_id, request).to_frame(series_id)
