"""Monthly series that follow oil, the rouble, a tax rate or the calendar, on the paths of the assumptions."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from model.assumptions import INFLATION_TARGET, assumed, public_growth
from model.bridging import usable_history
from model.data import Data, ModelError
from model.interface import Model, Request
from model.targets import Target
from rusmacro.common import calendar
from rusmacro.common.messages import Message
from rusmacro.common.robust import MEDIAN_TO_DEVIATION

FEWEST_YEARS, MOST_YEARS = 2, 12
"""Of history."""
USUAL_YEARS = 8
"""The season and the long-run growth are those of so many years, with the latest counting most for the season."""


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


def _delayed(name: str, *elasticities: float) -> dict[tuple[str, int], float]:
    """The elasticities are for a delay of no months, one month, and so on."""
    return {(name, delay): elasticity for delay, elasticity in enumerate(elasticities) if elasticity}


# Extraction tax is paid a month later, on the price less a fixed deduction, so it moves by more than the price.
_OIL_IN_ROUBLES = _delayed("brent", 0, 1.0, 0.25) | _delayed("usd_rub_average", 0, 0.8, 0.2)
RULES = {
    "federal_oil_gas_revenue": Rule(_OIL_IN_ROUBLES, level_months=3, season_years=1.5, usual_growth=0),
    "federal_non_oil_gas_revenue": Rule(_delayed("vat_rate", 0.2, 0, 0, 0.35), level_months=5),
    # VAT on imports is paid at once, and the rest over the next quarter.
    "federal_vat": Rule(_delayed("vat_rate", 0.35, 0, 0, 0.65), level_months=4, season_years=2),
    "federal_spending": Rule({}, level_months=8, season_years=2),
    "goods_exports_usd": Rule(_delayed("brent", 0.2, 0.25, 0.1), level_months=1.5, usual_growth=1),
    "goods_imports_usd": Rule(_delayed("usd_rub_average", -0.2, -0.2, -0.1), level_months=1, usual_growth=4),
    "industrial_output": Rule({}, level_months=0.7, momentum=0.3),
    "unemployment_rate": Rule({}, level_months=0, usual_growth=0),
    "wage": Rule({}, level_months=0.7, season_years=1.5, momentum=0.8),
    "m2": Rule({}, level_months=0, season_years=2, momentum=0.7),
}
_BY_WORKING_DAYS = ("industrial_output", "goods_exports_usd", "goods_imports_usd", "wage")
_MOMENTUM_MEMORY = 0.95
"""The share of unusual growth that is left after a month."""
_MOMENTUM_MONTHS = 3
"""Recent growth is the median growth on the year of these."""
_WILD_BEYOND = 3
"""A month's departure from trend counts for its season only up to so many robust deviations."""
_INFLATION_MONTHS = 120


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


def _by_the_drivers(rule: Rule, known: Data, months: pd.PeriodIndex) -> np.ndarray:
    """Their part of the log. One that is not held explains nothing."""
    explained = np.zeros(len(months))
    given = assumed(known, months[-1]) if rule.drivers else pd.DataFrame()
    for (name, delay), elasticity in rule.drivers.items():
        if name in given:
            driver = given[name].reindex(months - delay).bfill()
            explained += elasticity * np.log(driver.to_numpy())
    return explained


class MonthlyRules(Model):
    name = "monthly_rules"
    title = "Monthly rules"
    description = (
        "A season, a level and a trend, with the part that the assumptions explain: oil in roubles for oil and gas "
        "revenue, VAT rates for other revenue, oil and the rouble for trade, and working days for output and pay."
    )

    def groups(self, targets: Sequence[Target]) -> list[tuple[Target, ...]]:
        return [(target,) for target in targets if target.series_id in RULES]

    def forecast(self, request: Request) -> pd.DataFrame:
        (target,) = request.targets
        series_id = target.series_id
        rule = RULES[series_id]
        history = usable_history(request.history(target), target)[-12 * MOST_YEARS :]
        if len(history) <= 12 * FEWEST_YEARS:
            raise ModelError(Message("too_short", count=12 * FEWEST_YEARS))
        months = history.index.append(request.periods)
        explained = _by_the_drivers(rule, request.known, months)
        if series_id in _BY_WORKING_DAYS and (history > 0).all():
            explained += calendar.unusual_days(months) @ calendar.day_effects(np.log(history))
        if series_id == "federal_spending":
            rule = rule._replace(usual_growth=spending_growth(request.known))
        return pd.DataFrame({series_id: by_rule(history, rule, explained, len(request.periods))}, request.periods)


def spending_growth(known: Data) -> float:
    """Per cent a year: real spending as assumed, and inflation halfway from its mean of ten years to the target."""
    price_logs = np.log(known["cpi"].to_numpy()) if "cpi" in known else np.empty(0)
    yearly_rises = _on_the_year(price_logs)[-_INFLATION_MONTHS:]
    inflation = 100 * np.mean(yearly_rises) if len(yearly_rises) else INFLATION_TARGET
    return float(100 * public_growth(known) + (inflation + INFLATION_TARGET) / 2)
