"""The outlook's paths under each of the gap model's draws. Bands are quantiles of the years that these add up to."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from model.accounts import GDP
from model.backtesting.intervals import COVERAGES
from model.gap.drawing import DRAWS, Draws
from model.outlook.extending import KEY_RATES, Paths
from model.outlook.identities import BALANCE, OIL_AND_GAS, OTHER_REVENUE, REVENUE, SPENDING
from model.outlook.years import Years, by_years

PARTS_OF = {
    GDP.nominal: (GDP.real, GDP.deflator),
    REVENUE: (OIL_AND_GAS, OTHER_REVENUE),
    BALANCE: (OIL_AND_GAS, OTHER_REVENUE, SPENDING),
}
_NEVER_FALL = ("cpi", "wage")
"""Neither has fallen over a year since 1991."""


def drawn_paths(paths: Paths, draws: Draws, years: range) -> dict[str, Years]:
    """By series, its path in each draw. NaN where it has no equation to draw from."""
    central = {series_id: by_years(path, years) for series_id, path in paths.items()}
    drawn = {name: _drawn(name, path, draws, years) for name, path in central.items() if name not in PARTS_OF}
    return drawn | totals_moved(central, drawn)


def _drawn(series_id: str, central: Years, draws: Draws, years: range) -> Years:
    departures = np.zeros((DRAWS, central.size))
    if series_id in draws.ends:
        last = pd.Period(year=years[-1], month=12, freq="M").asfreq(draws.ends[series_id].freq)
        ahead = draws.departures(series_id, last)
        if ahead is None:
            return np.full((DRAWS, *central.shape), np.nan)
        unknown = min(ahead.shape[1], central.size)
        departures[:, central.size - unknown :] = ahead[:, ahead.shape[1] - unknown :]
    departures = departures.reshape(DRAWS, *central.shape)
    if series_id in KEY_RATES:
        return moved_above_zero(central, departures)
    if series_id in _NEVER_FALL:
        departures = _with_growth_above_zero(central, departures)
    return np.asarray(central * np.exp(departures / 100))


def _with_growth_above_zero(central: Years, departures: Years) -> Years:
    """Each month's growth on the year moves as a rate does, where the path itself has it rising."""
    growth = 100 * np.diff(np.log(central), axis=0, prepend=np.nan)
    points = np.diff(departures, axis=1, prepend=0)
    return np.asarray(np.where(growth > 0, moved_above_zero(growth, points) - growth, points).cumsum(axis=1))


def moved_above_zero(rate: np.ndarray, points: np.ndarray) -> np.ndarray:
    """A rise counts in full. A cut counts for less as the rate nears zero, which it never reaches."""
    with np.errstate(all="ignore"):
        return np.where(points < 0, rate * np.exp(points / rate), rate + points)


def totals_moved(central: Mapping[str, Years], drawn: Mapping[str, Years]) -> dict[str, Years]:
    """Each moves with its parts."""

    def change(series_id: str) -> Years:
        return drawn[series_id] - central[series_id] if series_id in drawn else np.array(np.nan)

    totals = {}
    if {GDP.nominal, GDP.real, GDP.deflator} <= central.keys():
        ratio = drawn[GDP.real] * drawn[GDP.deflator] / (central[GDP.real] * central[GDP.deflator])
        totals[GDP.nominal] = central[GDP.nominal] * ratio
    more_revenue = change(OIL_AND_GAS) + change(OTHER_REVENUE)
    if REVENUE in central:
        totals[REVENUE] = central[REVENUE] + more_revenue
    if BALANCE in central:
        totals[BALANCE] = central[BALANCE] + more_revenue - change(SPENDING)
    return totals


def distances_in(drawn: np.ndarray, figures: np.ndarray) -> np.ndarray:
    """How far an indicator's draws reach from its figures: by year, coverage and side."""
    tails = (1 - np.array(COVERAGES) / 100) / 2
    lower, upper = np.quantile(drawn, [tails, 1 - tails], axis=0)
    return np.stack([figures - lower, upper - figures], axis=-1).transpose(1, 0, 2).clip(min=0).round(decimals=9)
