"""Inflation's seasonally adjusted pace from month to month, and the target that it is read against."""

from typing import NamedTuple

import pandas as pd

from reports.language import PERIODS_A_YEAR
from reports.queries.results import Results

_MONTHS_IN_THE_MEAN = 3
_BANKS_SERIES, _OUR_SERIES = "cpi_mom_sa_cbr", "cpi_sa"
_LAST_PRICES = "SELECT max(period) FROM actuals WHERE run_id = $run AND series_id = 'cpi'"
# The event's limits stand evenly around the target of the outlook's day.
_TARGET = """
SELECT (above + below) / 2 AS target FROM outlook_risks
WHERE run_id = $run AND published AND event = 'inflation_near_target' ORDER BY year
"""


class Pace(NamedTuple):
    """In per cent at an annual rate."""

    monthly: pd.Series
    of_three_months: pd.Series
    """The geometric mean of each month and the two before it."""
    is_the_banks: bool
    """Whether the Bank of Russia adjusted it, or we did."""


def inflation_pace(results: Results) -> Pace | None:
    """The Bank's, which is the one that readers know, unless it ends before the prices that the run had."""
    [(last_day,)] = results.query(_LAST_PRICES).itertuples(index=False)
    if pd.isna(last_day):
        return None
    last = pd.Period(last_day, "M")
    if _BANKS_SERIES in results.held:
        ratios = results.values(_BANKS_SERIES) / 100
        if pace := _pace(ratios, last, is_the_banks=True):
            return pace
    if _OUR_SERIES not in results.held:
        return None
    prices = results.values(_OUR_SERIES)
    return _pace(prices / prices.shift(freq="M"), last, is_the_banks=False)


def _pace(ratios: pd.Series, last: pd.Period, is_the_banks: bool) -> Pace | None:
    """From each month's prices over the month before's. None unless the three months to `last` are all there."""
    ratios = ratios.reindex(pd.period_range(ratios.index[0], last))
    over_three_months = ratios * ratios.shift(1) * ratios.shift(2)
    if pd.isna(over_three_months.get(last)):
        return None
    year = PERIODS_A_YEAR["M"]
    monthly = 100 * (ratios**year - 1)
    of_three_months = 100 * (over_three_months ** (year / _MONTHS_IN_THE_MEAN) - 1)
    return Pace(monthly, of_three_months, is_the_banks)


def inflation_target(results: Results) -> float | None:
    """As the gap model has it. A run without that model has none."""
    targets = results.query(_TARGET)["target"]
    return float(targets.iloc[0]) if len(targets) else None
