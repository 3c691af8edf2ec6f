"""From monthly indicators to the quarters that are not yet published, in growth on the year, which has no season."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from model.data import Data, completed, remembered, unbroken_tail
from model.nowcast.indicators import NOWCAST, WEIGHT_SPREAD, Indicator, monthly

FIRST_QUARTER, FEWEST_QUARTERS = pd.Period("2002Q1"), 16
MOST_QUARTERS = 4
REVERSION, REVERSION_SPREAD, USUAL_QUARTERS = -0.2, 0.2, 16
"""Growth that the indicators do not explain returns, by about this share a quarter, to its mean of these quarters."""
_NEWEST_FIRST = ("usd_rub_daily", "key_rate_daily", "brent", "federal_revenue", "cpi")


class Nowcasts(NamedTuple):
    levels: pd.Series
    """In the series' own unit and season."""
    informed: int
    """How many of the quarters have a month of an indicator."""


def quarters_begun(known: Data, origin: pd.Period) -> int:
    """After the origin, by the newest figure that is held."""
    ends = [known[series_id].index[-1].asfreq("Q").ordinal for series_id in _NEWEST_FIRST if series_id in known]
    return int(np.clip(max(ends, default=0) - origin.ordinal, 1, MOST_QUARTERS))


def nowcasts(known: Data, series_id: str, origin: pd.Period, count: int = MOST_QUARTERS) -> Nowcasts | None:
    """None for a series with no indicator, or too short a history."""
    if not series_id.endswith("_nominal"):
        made = _bridged(known, series_id, origin, count)
        if made and series_id == "gdp_deflator" and _annual_growth(known, "gdp_nominal", (origin + 1).year):
            value, volume = (nowcasts(known, f"gdp_{kind}", origin, count) for kind in ("nominal", "real"))
            return made._replace(levels=100 * value.levels / volume.levels) if value and volume else made
        return made and _within_the_year(known, series_id, origin, made)
    volume = nowcasts(known, series_id.replace("nominal", "real"), origin, count)
    price = _bridged(known, series_id.replace("nominal", "deflator"), origin, count)
    if volume is None or price is None:
        return None
    value = Nowcasts(volume.levels * price.levels / 100, min(volume.informed, price.informed))
    return _within_the_year(known, series_id, origin, value)


@remembered
def _bridged(known: Data, series_id: str, origin: pd.Period, count: int) -> Nowcasts | None:
    if series_id not in NOWCAST or series_id not in known:
        return None
    history = completed(known, series_id)[FIRST_QUARTER:origin]
    history = unbroken_tail(history[history > 0])
    if len(history) < FEWEST_QUARTERS or history.index[-1] != origin:
        return None
    quarters = pd.period_range(history.index[0], origin + count)
    best = None
    for indicators in NOWCAST[series_id]:
        held = [(it, months) for it in indicators if (months := monthly(known, it, quarters))]
        # One that stopped before the origin's quarter ended has no news.
        current = [(it, months) for it, months in held if months.last >= origin.asfreq("M", "end") - 1]
        informed = max((months.last.asfreq("Q").ordinal - origin.ordinal for _, months in current), default=0)
        if current and (best is None or (informed > 0 and best[0] <= 0)):
            best = informed, current
        if informed > 0:
            break
    if best is None:
        return None
    informed, current = best
    indicators_by_quarter = np.column_stack([months.by_quarter for _, months in current])
    logs = extended_logs(np.log(history.to_numpy()), indicators_by_quarter, [it for it, _ in current])
    return Nowcasts(pd.Series(np.exp(logs), quarters[len(history) :]), int(np.clip(informed, 0, count)))


def extended_logs(logs: np.ndarray, indicators: np.ndarray, priors: Sequence[Indicator]) -> np.ndarray:
    """The quarters for which the logs of the indicators reach beyond those of the series.

    The change in growth on the year is regressed on the indicators' own, about the given weights. Wild quarters count
    for less, so that one lockdown does not settle the weights.
    """
    weights = np.array([prior.weight for prior in priors])
    growth = list(logs[4:] - logs[:-4])
    moves = np.nan_to_num(np.diff(indicators[4:] - indicators[:-4], axis=0))
    explained = np.r_[0, (moves @ weights).cumsum()]

    def departure(at: int) -> float:
        unexplained = np.array(growth[: at + 1]) - explained[: at + 1]
        return float(unexplained[-1] - unexplained[-USUAL_QUARTERS:].mean())

    known = len(growth) - 1
    terms = np.column_stack([moves[:known], [departure(at) for at in range(known)]])
    changes = np.diff(growth)
    responses = prior = np.r_[weights, REVERSION]
    spreads = np.r_[[prior.spread or WEIGHT_SPREAD * prior.weight for prior in priors], REVERSION_SPREAD]
    for _ in range(3):
        misses = changes - terms @ responses
        noise = max(1.4826 * float(np.median(np.abs(misses))), 1e-9)
        weighted = terms.T / (1 + (misses / noise / 2) ** 2)
        precision = np.diag((noise / spreads) ** 2)
        responses = np.linalg.solve(weighted @ terms + precision, weighted @ changes + precision @ prior)
    levels = list(logs)
    for at in range(known, len(moves)):
        growth.append(growth[-1] + np.r_[moves[at], departure(at)] @ responses)
        levels.append(levels[-4] + growth[-1])
    return np.array(levels[len(logs) :])


def _annual_growth(known: Data, series_id: str, year: int) -> float | None:
    """As a ratio. Growth is used, since the annual table may be of a later vintage than the quarters."""
    period = pd.Period(str(year), "Y")
    index = series_id.replace("_real", "_volume_yoy_annual")
    if series_id.endswith("_real") and index in known and period in known[index].index:
        return float(known[index][period] / 100)
    totals = f"{series_id}_sna08_annual" if series_id.endswith("_nominal") else f"{series_id}_annual"
    if totals in known and {period - 1, period} <= set(known[totals].index):
        return float(known[totals][period] / known[totals][period - 1])
    return None


def _within_the_year(known: Data, series_id: str, origin: pd.Period, made: Nowcasts) -> Nowcasts:
    """Rosstat gives the year weeks before its last quarter."""
    year = (origin + 1).year
    growth, is_open = _annual_growth(known, series_id, year), made.levels.index.year == year
    if growth is None or made.levels.index[is_open][-1].quarter < 4:
        return made
    history = completed(known, series_id)[:origin]
    rest = growth * history[history.index.year == year - 1].sum() - history[history.index.year == year].sum()
    return Nowcasts(made.levels * rest / made.levels[is_open].sum(), max(made.informed, int(is_open.sum())))
