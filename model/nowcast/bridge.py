"""From monthly indicators to the quarters that are not yet published, in growth on the year, which has no season."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from model.accounts import ACCOUNT_OF, GDP, Account, value_from
from model.constants import stated
from model.data import Data, completed, remembered, unbroken_tail
from model.nowcast.indicators import EARLY_INDICES, NOWCAST, WEIGHT_SPREAD, Indicator, Months, monthly
from rusmacro.common.robust import robust_regression

FIRST_QUARTER, FEWEST_QUARTERS = pd.Period("2002Q1"), 16
MOST_QUARTERS = 4
REVERSION, USUAL_QUARTERS = -stated("unexplained_reversion"), stated("unexplained_quarters")
_DEGREES_OF_FREEDOM = stated("error_degrees_of_freedom")
_TINY = 1e-9
"""For an indicator that never moves, fits exactly, or moves against its series."""
_NEWEST_FIRST = ("usd_rub_daily", "key_rate_daily", "brent", "federal_revenue", "cpi")


class Nowcasts(NamedTuple):
    levels: pd.Series
    """In the series' own unit and season."""
    informed: int
    """How many of the quarters have a month of an indicator."""


class _News(NamedTuple):
    """A set of indicators, as far as it is held."""

    indicators: list[Indicator]
    months: list[Months]
    informed: int
    """How many quarters after the origin its newest month lies."""


def quarters_begun(known: Data, origin: pd.Period) -> int:
    """After the origin, by the newest figure that is held."""
    ends = [known[series_id].index[-1].asfreq("Q").ordinal for series_id in _NEWEST_FIRST if series_id in known]
    return int(np.clip(max(ends, default=0) - origin.ordinal, 1, MOST_QUARTERS))


def nowcasts(known: Data, series_id: str, origin: pd.Period, count: int = MOST_QUARTERS) -> Nowcasts | None:
    """None for a series with no indicator, or too short a history."""
    account = ACCOUNT_OF.get(series_id)
    if account and series_id == account.nominal:
        made = _volume_times_price(known, account, origin, count)
    else:
        made = _bridged(known, series_id, origin, count)
    if made is None:
        return None
    if series_id == GDP.deflator and _annual_growth(known, GDP.nominal, (origin + 1).year):
        # The year's value and volume are out, and settle the price between them.
        value = nowcasts(known, GDP.nominal, origin, count)
        volume = nowcasts(known, GDP.real, origin, count)
        return made._replace(levels=100 * value.levels / volume.levels) if value and volume else made
    return _within_the_year(known, series_id, origin, made)


def _volume_times_price(known: Data, account: Account, origin: pd.Period, count: int) -> Nowcasts | None:
    volume = nowcasts(known, account.real, origin, count)
    price = _bridged(known, account.deflator, origin, count)
    if volume is None or price is None:
        return None
    return Nowcasts(value_from(volume.levels, price.levels), min(volume.informed, price.informed))


@remembered
def _bridged(known: Data, series_id: str, origin: pd.Period, count: int) -> Nowcasts | None:
    """From the series' own indicators alone."""
    if series_id not in NOWCAST or series_id not in known:
        return None
    history = completed(known, series_id)[FIRST_QUARTER:origin]
    history = unbroken_tail(history[history > 0])
    if len(history) < FEWEST_QUARTERS or history.index[-1] != origin:
        return None
    quarters = pd.period_range(history.index[0], origin + count)
    news = _best_news(known, series_id, origin, quarters)
    if news is None:
        return None
    indicator_growth = _on_the_year(np.column_stack([months.by_quarter for months in news.months]))
    logs = np.log(history.to_numpy())
    index_growth = _early_growth(known, series_id, quarters[4:], origin)
    if len(index_growth):
        with_index = np.column_stack([indicator_growth[: len(index_growth)], index_growth])
        logs = _extended(logs, with_index, [*news.indicators, Indicator({})])
    logs = _extended(logs, indicator_growth, news.indicators)
    levels = pd.Series(np.exp(logs), quarters).iloc[len(history) :]
    return Nowcasts(levels, informed=int(np.clip(news.informed, 0, count)))


def _early_growth(known: Data, series_id: str, quarters: pd.PeriodIndex, origin: pd.Period) -> np.ndarray:
    """The early index in logs, to its last quarter. Empty unless it has the origin's quarter and the next."""
    index_id = EARLY_INDICES.get(series_id)
    if index_id is None or index_id not in known:
        return np.empty(0)
    index = known[index_id][: quarters[-1]]
    index = index[index > 0]
    if origin not in index.index or origin + 1 not in index.index:
        return np.empty(0)
    return np.asarray(np.log(index.reindex(quarters)[: index.index[-1]] / 100))


def _best_news(known: Data, series_id: str, origin: pd.Period, quarters: pd.PeriodIndex) -> _News | None:
    """The first set of indicators that has a month after the origin, or else the first that is held at all."""
    first_held = None
    for indicators in NOWCAST[series_id]:
        news = _news_of(known, indicators, origin, quarters)
        if news and news.informed > 0:
            return news
        first_held = first_held or news
    return first_held


def _news_of(known: Data, indicators: Sequence[Indicator], origin: pd.Period, quarters: pd.PeriodIndex) -> _News | None:
    """An indicator that stopped before the middle month of the origin's quarter has no news, and is left out."""
    middle_month = origin.asfreq("M", "end") - 1
    current, their_months = [], []
    for indicator in indicators:
        months = monthly(known, indicator, quarters)
        if months and months.last >= middle_month:
            current.append(indicator)
            their_months.append(months)
    if not current:
        return None
    newest_quarter = max(months.last for months in their_months).asfreq("Q")
    return _News(current, their_months, informed=newest_quarter.ordinal - origin.ordinal)


def extended_logs(logs: np.ndarray, indicators: np.ndarray, priors: Sequence[Indicator]) -> np.ndarray:
    """The series' logs in the quarters for which the logs of the indicators reach beyond its own."""
    return _extended(logs, _on_the_year(indicators), priors)[len(logs) :]


def _on_the_year(logs: np.ndarray) -> np.ndarray:
    return np.asarray(logs[4:] - logs[:-4])


def _extended(logs: np.ndarray, indicator_growth: np.ndarray, priors: Sequence[Indicator]) -> np.ndarray:
    """The series' logs, as far as the indicators' growth on the year reaches.

    The change in growth on the year is regressed on the indicators' own. Wild quarters count for less, so that one
    lockdown does not settle the weights. None is negative.
    """
    growth = _on_the_year(logs)
    origin = len(growth) - 1
    # Each row leads from the quarter of the same place in `growth` to the next.
    indicator_changes = np.nan_to_num(np.diff(indicator_growth, axis=0))
    weights, weight_spreads = _prior_weights(indicator_changes[:origin], np.diff(growth), priors)
    explained = np.r_[0, (indicator_changes @ weights).cumsum()]

    responses = robust_regression(
        np.column_stack([indicator_changes[:origin], _unusual(growth, explained)[:origin]]),
        np.diff(growth),
        prior=np.r_[weights, REVERSION],
        prior_spread=np.r_[weight_spreads, -REVERSION],
        degrees_of_freedom=_DEGREES_OF_FREEDOM,
    )
    weights, reversion = np.maximum(responses[:-1], 0), responses[-1]
    for changes in indicator_changes[origin:]:
        next_growth = growth[-1] + changes @ weights + reversion * _unusual(growth, explained)[-1]
        growth = np.append(growth, next_growth)
        logs = np.append(logs, logs[-4] + next_growth)
    return logs


def _unusual(growth: np.ndarray, explained: np.ndarray) -> np.ndarray:
    """What the indicators do not explain of each quarter's growth, less the mean of that in the quarters up to it."""
    unexplained = growth - explained[: len(growth)]
    sums = np.convolve(unexplained, np.ones(USUAL_QUARTERS))[: len(growth)]
    counts = np.minimum(np.arange(len(growth)) + 1, USUAL_QUARTERS)
    return np.asarray(unexplained - sums / counts)


def _prior_weights(
    indicator_changes: np.ndarray, changes: np.ndarray, priors: Sequence[Indicator]
) -> tuple[np.ndarray, np.ndarray]:
    """Their means and spreads."""
    weights = np.array([prior.weight for prior in priors], dtype=float)
    if not weights.all():
        weights = np.where(weights > 0, weights, _pooled_weights(indicator_changes, changes))
    spreads = [prior.spread or WEIGHT_SPREAD * weight for prior, weight in zip(priors, weights, strict=True)]
    return weights, np.array(spreads)


def _pooled_weights(indicator_changes: np.ndarray, changes: np.ndarray) -> np.ndarray:
    """Each indicator predicts alone, and counts inversely to its squared misses. Then the size of the sum is fitted.

    Indicators move together, so a few years cannot tell their weights apart in one regression.
    """
    slopes = changes @ indicator_changes / ((indicator_changes**2).sum(axis=0) + _TINY)
    slopes = np.maximum(slopes, _TINY)
    squared_misses = ((changes[:, None] - slopes * indicator_changes) ** 2).sum(axis=0) + _TINY
    weights = slopes / squared_misses / (1 / squared_misses).sum()
    pooled = (indicator_changes @ weights)[:, None]
    [size] = robust_regression(
        pooled, changes, prior=np.ones(1), prior_spread=np.ones(1), degrees_of_freedom=_DEGREES_OF_FREEDOM
    )
    return np.asarray(max(size, _TINY) * weights)


def annual_volume_id(account: Account) -> str:
    """Of the year's volume as a per cent of the year before."""
    return f"{account.item}_volume_yoy_annual"


def _annual_growth(known: Data, series_id: str, year: int) -> float | None:
    """As a ratio, if it is out. Growth is used, since the annual table may be of a later vintage than the quarters."""
    period = pd.Period(str(year), "Y")
    account = ACCOUNT_OF.get(series_id)
    if account and series_id == account.real:
        index_id = annual_volume_id(account)
        if index_id in known and period in known[index_id].index:
            return float(known[index_id][period] / 100)
    is_value = account and series_id == account.nominal
    totals_id = f"{series_id}_sna08_annual" if is_value else f"{series_id}_annual"
    if totals_id not in known:
        return None
    totals = known[totals_id]
    has_both_years = period in totals.index and period - 1 in totals.index
    return float(totals[period] / totals[period - 1]) if has_both_years else None


def _within_the_year(known: Data, series_id: str, origin: pd.Period, made: Nowcasts) -> Nowcasts:
    """Scaled so that the year's quarters add up to its annual figure, which Rosstat gives weeks before the last one."""
    year = (origin + 1).year
    growth = _annual_growth(known, series_id, year)
    if growth is None:
        return made
    open_quarters = made.levels[made.levels.index.year == year]
    if open_quarters.index[-1].quarter < 4:
        return made
    history = completed(known, series_id)[:origin]
    year_before = history[history.index.year == year - 1].sum()
    year_so_far = history[history.index.year == year].sum()
    rest_of_year = growth * year_before - year_so_far
    levels = made.levels * rest_of_year / open_quarters.sum()
    return Nowcasts(levels, informed=max(made.informed, len(open_quarters)))
