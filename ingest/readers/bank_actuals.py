"""Whether the column of actuals in the Bank of Russia's forecast agrees with what is held."""

from collections.abc import Callable
from typing import NamedTuple

import pandas as pd

from ingest.errors import InputError
from ingest.periods import PERIODS_A_YEAR, frequency_of
from ingest.readers.supplement import Held
from ingest.remarks import remark


class Actual(NamedTuple):
    indicator: str
    year: int
    low: float
    high: float
    place: str


class _Check(NamedTuple):
    series_id: str
    annual_figure: Callable[[pd.Series, pd.Series], float]
    """From the year's values and those of the year before."""
    allowed_points: float
    is_revised: bool = False
    """Then a difference may be a later revision, and is only remarked on."""


def _growth_at_the_end(year: pd.Series, before: pd.Series) -> float:
    return float(100 * (year.iloc[-1] / before.iloc[-1] - 1))


def _growth_of_the_total(year: pd.Series, before: pd.Series) -> float:
    return float(100 * (year.sum() / before.sum() - 1))


def _mean(year: pd.Series, before: pd.Series) -> float:
    return float(year.mean())


# The Bank rounds to 0.1, and averages the key rate over days where we do over months.
_ROUNDING = 0.15
_CHECKS = {
    "cpi_dec_dec": _Check("cpi", _growth_at_the_end, _ROUNDING),
    "cpi_year_average": _Check("cpi", _growth_of_the_total, _ROUNDING),
    "key_rate_average": _Check("key_rate_average", _mean, _ROUNDING),
    # Rosstat has revised a year's growth by up to 1.2 points.
    "gdp": _Check("gdp_real", _growth_of_the_total, allowed_points=1.5, is_revised=True),
    "m2": _Check("m2", _growth_at_the_end, allowed_points=1.0, is_revised=True),
}


def check_actuals(actuals: list[Actual], held: Held) -> None:
    """Prices and the key rate are never revised, so a difference in them means that the columns are misread."""
    for actual in (it for it in actuals if it.indicator in _CHECKS):
        if actual.low != actual.high:
            raise InputError(f"{actual.place}: a range stands where the actual for {actual.year} should")
        check = _CHECKS[actual.indicator]
        ours = _held_figure(check, actual.year, held)
        if ours is None or abs(ours - actual.low) <= check.allowed_points:
            continue
        finding = f"{actual.place}: its actual {actual.indicator} for {actual.year} is {actual.low:g}"
        finding += f", but the {check.series_id} held gives {ours:.1f}"
        if check.is_revised or held.was_accepted:
            remark(finding)
        else:
            raise InputError(f"{finding}. Either the table's columns have moved, or what is held is wrong")


def _held_figure(check: _Check, year: int, held: Held) -> float | None:
    """None unless that year and the one before are whole."""
    values = held.values(check.series_id)
    if values is None:
        return None
    this_year, year_before = values[values.index.year == year], values[values.index.year == year - 1]
    is_whole = len(this_year) == len(year_before) == PERIODS_A_YEAR[frequency_of(values.index)]
    return check.annual_figure(this_year, year_before) if is_whole else None
