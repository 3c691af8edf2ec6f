"""A monthly rule whose smoothing is set by hand. `model.monthly_rules` estimates its own."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from model.assumptions import INFLATION_TARGET, public_growth
from model.data import Data
from rusmacro.common.robust import MEDIAN_TO_DEVIATION

USUAL_YEARS = 8
"""The season and the long-run growth are those of so many years, with the latest counting most for the season."""
_MOMENTUM_MEMORY = 0.95
"""The share of unusual growth that is left after a month."""
_MOMENTUM_MONTHS = 3
"""Recent growth is the median growth on the year of these."""
_WILD_BEYOND = 3
"""A month's departure from trend counts for its season only up to so many robust deviations."""


class Rule(NamedTuple):
    """log series = season + level + Σ elasticity × log driver. The level's growth returns to its usual rate."""

    drivers: Mapping[tuple[str, int], float]
    """Elasticities, by assumption and months of delay."""
    level_months: float
    """The half-life of the level's memory: long for a noisy series, and 0 for one that keeps all of a surprise."""
    season_years: float = 3
    """The same for the season."""
    momentum: float = 0.0
    """How much of the last year's unusual growth goes on at first."""
    usual_growth: float | None = None
    """Per cent a year, where history is no guide."""


def by_rule(history: pd.Series, rule: Rule, explained: np.ndarray, steps: int) -> np.ndarray:
    """The next months, in the series' own unit.

    `explained` is the drivers' part of the log, over the history and then the steps ahead.
    """
    explained_so_far, explained_ahead = np.split(explained, [len(history)])
    logs = _unexplained_logs(history, explained_so_far)
    usual_growth, recent_growth = _yearly_growth(logs, rule)
    season = _season(logs, rule.season_years)
    level = _level(logs, season, recent_growth, rule.level_months)

    ahead = np.arange(steps)
    yearly_growth = usual_growth + (recent_growth - usual_growth) * _MOMENTUM_MEMORY**ahead
    trend = level + yearly_growth.cumsum() / 12
    return np.asarray(np.exp(trend + season[ahead % 12] + explained_ahead))


def _unexplained_logs(history: pd.Series, explained: np.ndarray) -> np.ndarray:
    """A month that is not positive has no log, and takes the line between its neighbours."""
    logs = np.log(history.where(history > 0).to_numpy())
    return np.asarray(pd.Series(logs - explained).interpolate().bfill())


def _on_the_year(logs: np.ndarray) -> np.ndarray:
    return np.asarray(logs[12:] - logs[:-12])


def _yearly_growth(logs: np.ndarray, rule: Rule) -> tuple[float, float]:
    """In logs: the usual rate, and the rate at which the forecast sets out."""
    growth = _on_the_year(logs)
    usual = np.median(growth[-12 * USUAL_YEARS :]) if rule.usual_growth is None else rule.usual_growth / 100
    unusual = np.median(growth[-_MOMENTUM_MONTHS:]) - usual
    return usual, usual + rule.momentum * unusual


def _trend(logs: np.ndarray) -> np.ndarray:
    """The centred mean of a year. The last half year has none, and takes the last year's mean, grown on."""
    half_year = 6
    yearly_means = pd.Series(logs).rolling(12, center=True).mean()
    centred = yearly_means.rolling(2).mean().shift(-1).to_numpy()
    growth = np.median(_on_the_year(logs)[-half_year:])
    months_past_mid_year = np.arange(half_year) + 0.5
    grown_on = logs[-12:].mean() + growth * months_past_mid_year / 12
    return np.concatenate([centred[:-half_year], grown_on])


def _season(logs: np.ndarray, half_life_years: float) -> np.ndarray:
    """The usual departure from trend, in logs, of each of the next twelve months."""
    to_whole_years = np.full(-len(logs) % 12, np.nan)
    departures = np.concatenate([to_whole_years, logs - _trend(logs)])
    by_year_and_month = departures.reshape(-1, 12)[-USUAL_YEARS:]

    middle = np.nanmedian(by_year_and_month, axis=0)
    reach = _WILD_BEYOND * MEDIAN_TO_DEVIATION * np.nanmedian(np.abs(by_year_and_month - middle))
    trimmed = np.clip(by_year_and_month, middle - reach, middle + reach)

    years_ago = np.arange(len(trimmed))[::-1, None]
    weights = 0.5 ** (years_ago / half_life_years) * np.isfinite(by_year_and_month)
    return np.asarray(np.nansum(trimmed * weights, axis=0) / weights.sum(axis=0))


def _level(logs: np.ndarray, season: np.ndarray, yearly_growth: float, half_life_months: float) -> float:
    """The log at the origin with no season: a fading mean of the past months, each grown on to the origin."""
    months_ago = np.arange(len(logs))[::-1]
    # The season ends with the origin's own month.
    past_season = season[-1 - months_ago % 12]
    grown_on = logs - past_season + yearly_growth / 12 * months_ago
    weights = 0.5 ** (months_ago / half_life_months) if half_life_months else months_ago == 0
    return float(np.average(grown_on, weights=weights))


def spending_growth(known: Data) -> float:
    """Per cent a year: real spending as assumed, and inflation halfway from its usual rate to the target."""
    price_logs = np.log(known["cpi"].to_numpy()) if "cpi" in known else np.empty(0)
    yearly_rises = (price_logs[12:] - price_logs[:-12])[-12 * USUAL_YEARS :]
    inflation = 100 * np.mean(yearly_rises) if len(yearly_rises) else INFLATION_TARGET
    return float(100 * public_growth(known) + (inflation + INFLATION_TARGET) / 2)
