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

FEWEST_YEARS, MOST_YEARS = 2, 12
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


def by_rule(history: pd.Series, rule: Rule, explained: np.ndarray, steps: int) -> np.ndarray:
    """`explained` is the drivers' part of the log, over the history and then the steps ahead."""
    count = len(history)
    logs = pd.Series(np.log(history.where(history > 0).to_numpy()) - explained[:count]).interpolate().bfill().to_numpy()
    on_the_year = logs[12:] - logs[:-12]
    usual = np.median(on_the_year[-12 * USUAL_YEARS :]) if rule.usual_growth is None else rule.usual_growth / 100
    recent = usual + rule.momentum * (np.median(on_the_year[-3:]) - usual)

    departures = logs - pd.Series(logs).rolling(12, center=True).mean().rolling(2).mean().shift(-1).to_numpy()
    # The last half year has no centred mean, and is set against that of the last year, grown on.
    last_year = logs[-12:].mean() + np.median(on_the_year[-6:]) * (np.arange(12) - 5.5) / 12
    departures[-6:] = (logs[-12:] - last_year)[-6:]
    years = np.r_[np.full(-count % 12, np.nan), departures].reshape(-1, 12)[-USUAL_YEARS:]
    middle = np.nanmedian(years, axis=0)
    reach = 3 * 1.4826 * np.nanmedian(np.abs(years - middle))
    weights = 0.5 ** (np.arange(len(years))[::-1, None] / rule.season_years) * np.isfinite(years)
    season = np.nansum(np.clip(years, middle - reach, middle + reach) * weights, axis=0) / weights.sum(axis=0)

    age = np.arange(count)[::-1]
    level = logs - season[11 - age % 12] + recent / 12 * age
    memory = 0.5 ** (age / rule.level_months) if rule.level_months else age == 0
    ahead = np.arange(steps)
    growth = (usual + (recent - usual) * _MOMENTUM_MEMORY**ahead).cumsum() / 12
    return np.asarray(np.exp(np.average(level, weights=memory) + growth + season[ahead % 12] + explained[count:]))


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
        series_id, rule = target.series_id, RULES[target.series_id]
        history = usable_history(request.history(target), target)[-12 * MOST_YEARS :]
        if len(history) <= 12 * FEWEST_YEARS:
            raise ModelError(Message("too_short", count=12 * FEWEST_YEARS))
        months = history.index.append(request.periods)
        explained = np.zeros(len(months))
        given = assumed(request.known, months[-1]) if rule.drivers else pd.DataFrame()
        for (name, delay), elasticity in rule.drivers.items():
            if name in given:
                explained += elasticity * np.log(given[name].reindex(months - delay).bfill().to_numpy())
        if series_id in _BY_WORKING_DAYS and (history > 0).all():
            explained += calendar.unusual_days(months) @ calendar.day_effects(np.log(history))
        if series_id == "federal_spending":
            rule = rule._replace(usual_growth=spending_growth(request.known))
        return pd.DataFrame({series_id: by_rule(history, rule, explained, len(request.periods))}, request.periods)


def spending_growth(known: Data) -> float:
    """Per cent a year: real spending as assumed, and inflation halfway from its mean of ten years to the target."""
    prices = np.log(known["cpi"].to_numpy()[-132:]) if "cpi" in known else np.empty(0)
    inflation = 100 * np.mean(prices[12:] - prices[:-12]) if len(prices) > 12 else INFLATION_TARGET
    return float(100 * public_growth(known) + (inflation + INFLATION_TARGET) / 2)
