"""Monthly series that follow oil, the rouble, a tax rate or the calendar, on the paths of the assumptions."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from model import smoothing
from model.assumptions import assumed
from model.bridging import usable_history
from model.constants import stated
from model.data import Data, ModelError
from model.interface import Model, Request
from model.smoothing import FEWEST_YEARS, USUAL_YEARS, on_the_year
from model.targets import Target
from rusmacro.common import calendar
from rusmacro.common.messages import Message
from rusmacro.common.moves import keep_released_names
from rusmacro.common.robust import robust_regression

_DEGREES_OF_FREEDOM = stated("error_degrees_of_freedom")
_VAT_DELAY = 3
"""Months. VAT on imports is paid at once, and the rest over the next quarter."""


class Driver(NamedTuple):
    """An assumption that moves a series within a quarter. The elasticities are estimated."""

    series_id: str
    sign: int = 1
    delays: tuple[int, ...] = (0, 1, 2)
    """In months."""


class Form(NamedTuple):
    """log series = season + level + trend + Σ elasticity × log driver."""

    drivers: tuple[Driver, ...] = ()
    has_trend: bool = True
    has_momentum: bool = False
    """Its growth of the last year lasts, as inflation's does."""
    by_vat: bool = False
    by_working_days: bool = False


# Extraction tax is paid in the month after.
_OIL_IN_ROUBLES = (Driver("brent", delays=(1, 2)), Driver("usd_rub_average", delays=(1, 2)))
RULES = {
    "federal_oil_gas_revenue": Form(_OIL_IN_ROUBLES, has_trend=False),
    "federal_non_oil_gas_revenue": Form(by_vat=True),
    "federal_vat": Form(by_vat=True),
    "federal_spending": Form(),
    "goods_exports_usd": Form((Driver("brent"),), has_trend=False, by_working_days=True),
    "goods_imports_usd": Form((Driver("usd_rub_average", sign=-1),), has_trend=False, by_working_days=True),
    "industrial_output": Form(by_working_days=True),
    "unemployment_rate": Form(has_trend=False),
    "wage": Form(has_momentum=True, by_working_days=True),
    "m2": Form(has_momentum=True),
}


def _logs(history: pd.Series) -> np.ndarray:
    """A month that is not positive has no log, and takes the line between its neighbours."""
    return np.asarray(np.log(history.where(history > 0)).interpolate().bfill())


def _by_the_drivers(drivers: Sequence[Driver], logs: np.ndarray, known: Data, months: pd.PeriodIndex) -> np.ndarray:
    """Their part of the log, on the months of the `logs` and after. One that is not held explains nothing.

    The prior is that a driver passes through in full, evenly over its delays, and it is as wide as it is large.
    """
    given = assumed(known, months[-1])
    columns, priors = [], []
    for driver in (it for it in drivers if it.series_id in given):
        for delay in driver.delays:
            delayed = given[driver.series_id].reindex(months - delay).bfill()
            columns.append(driver.sign * np.log(delayed.to_numpy()))
            priors.append(1 / len(driver.delays))
    if not columns:
        return np.zeros(len(months))
    driver_logs, prior = np.column_stack(columns), np.array(priors)
    elasticities = robust_regression(
        _surprises(driver_logs[: len(logs)]),
        _surprises(logs),
        prior=prior,
        prior_spread=prior,
        degrees_of_freedom=_DEGREES_OF_FREEDOM,
    )
    return np.asarray(driver_logs @ np.maximum(elasticities, 0))


def _surprises(logs: np.ndarray) -> np.ndarray:
    """Changes in growth on the year, which have no season and no trend."""
    return np.diff(on_the_year(logs), axis=0)[-12 * USUAL_YEARS :]


def _by_vat(history: pd.Series, known: Data, months: pd.PeriodIndex) -> np.ndarray:
    """The rate's part of the log. It moves the share of the last year's revenue that was VAT, in proportion."""
    last_year = history.iloc[-12:]

    def share_of(tax_id: str) -> float:
        paid = known[tax_id].reindex(last_year.index).dropna() if tax_id in known else last_year.iloc[:0]
        revenue = last_year[paid.index].sum()
        return float(np.clip(paid.sum() / revenue, 0, 1)) if revenue > 0 else 0.0

    at_once = share_of("federal_vat_imports")
    later = max(share_of("federal_vat") - at_once, 0)
    rate = np.log(assumed(known, months[-1])["vat_rate"])
    earlier_rate = rate.reindex(months - _VAT_DELAY).bfill().to_numpy()
    return np.asarray(at_once * rate.reindex(months).bfill().to_numpy() + later * earlier_rate)


def _yearly_growth(logs: np.ndarray, form: Form) -> np.ndarray | float:
    """Of the trend, in logs. With momentum it is by month, from the second year."""
    if not form.has_trend:
        return 0.0
    return smoothing.lasting_growth(logs) if form.has_momentum else smoothing.usual_growth(logs)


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
        form, known = RULES[series_id], request.known
        history = usable_history(request.history(target), target)[-smoothing.MOST_MONTHS :]
        if len(history) <= 12 * FEWEST_YEARS:
            raise ModelError(Message("too_short", count=12 * FEWEST_YEARS))
        months, logs = history.index.append(request.periods), _logs(history)
        explained = np.zeros(len(months))
        if form.drivers:
            explained += _by_the_drivers(form.drivers, logs, known, months)
        if form.by_vat:
            explained += _by_vat(history, known, months)
        if form.by_working_days and (history > 0).all():
            explained += calendar.unusual_days(months) @ calendar.day_effects(np.log(history))
        explained_so_far, explained_ahead = np.split(explained, [len(history)])
        unexplained = logs - explained_so_far
        growth = _yearly_growth(unexplained, form)
        ahead = smoothing.carried_on(unexplained, len(request.periods), growth, may_trim=True)
        return pd.DataFrame({series_id: np.exp(ahead + explained_ahead)}, request.periods)


keep_released_names(__name__)
