"""What the sectors' equations take from the gap model: levels in 100·log, by quarter or by month."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from model.constants import stated
from model.data import SEASONS

Arrays = Mapping[str, np.ndarray]
"""By name, each with its periods on the last axis."""
MEANINGS = {
    "cycle": "the output gap",
    "tightness": "a year of positive output gap",
    "real_dollar": "the real price of the dollar",
    "oil": "the oil price",
    "rate": "a year of the real rate over neutral",
    "recent_inflation": "the last two years' rise in prices",
}
"""Of those whose elasticities are estimated."""
DRIVER_OF = {
    "cpi": "prices",
    "brent": "oil",
    "usd_rub": "dollar",
    "usd_rub_average": "dollar",
    "key_rate": "key_rate",
    "key_rate_average": "key_rate",
}
"""The series that are the model's own variables."""
IN_REVENUE = {"vat_rate": stated("vat_in_revenue"), "profit_tax_rate": stated("profit_tax_in_revenue")}
"""Each tax's share of federal revenue other than oil and gas. Its yield moves in proportion to its rate."""
_YEAR = SEASONS["Q"]
_QUARTERS_TO_CATCH_UP = stated("catch_up_quarters")


def drivers_of(states: Arrays, tax_rates: np.ndarray | float = 0.0) -> dict[str, np.ndarray]:
    """From the model's variables, or from their departures from a baseline. The symbols are those of its equations."""

    def built_up(symbol: str) -> np.ndarray:
        return np.asarray(np.cumsum(states[symbol], axis=-1))

    output, prices = built_up("dy"), built_up("cpi") / _YEAR
    past_prices = _mean_of_the_last(prices, _QUARTERS_TO_CATCH_UP)
    return {
        "output": output,
        "potential": output - states["x"] - states["n"],
        "cycle": states["x"],
        "tightness": built_up("x") / _YEAR,
        "prices": prices,
        "past_prices": past_prices,
        "recent_inflation": prices - past_prices,
        "dollar": built_up("ds"),
        "real_dollar": built_up("dz"),
        "oil": built_up("do"),
        "rate": built_up("R") / _YEAR,
        "key_rate": states["i"],
        "tax_rates": tax_rates + 0 * output,
    }


def _mean_of_the_last(levels: np.ndarray, count: int) -> np.ndarray:
    """Before the first quarter the level is 0."""
    quarters = np.arange(levels.shape[-1])
    quarters_ago = quarters - quarters[:, None]
    weights = ((quarters_ago >= 0) & (quarters_ago < count)) / count
    return np.asarray(levels @ weights)


def interpolation(quarters: pd.PeriodIndex, periods: pd.PeriodIndex, zero_at: pd.Period | None = None) -> np.ndarray:
    """The weights, by quarter and period, of straight lines between the middles of the quarters.

    With `zero_at`, the lines start from 0 in that period, and no earlier quarter counts.
    """
    middles = _middles(quarters)
    places = knot_places = np.arange(len(quarters))
    if zero_at is not None:
        start = (zero_at.ordinal + 1 / 2) / SEASONS[zero_at.freqstr[0]]
        is_later = middles > start
        # The start stands in for the last quarter that does not count.
        knot_places = np.r_[np.count_nonzero(~is_later) - 1, places[is_later]]
        middles = np.r_[start, middles[is_later]]
    between_quarters = np.interp(_middles(periods), middles, knot_places)
    weights = np.maximum(1 - np.abs(between_quarters - places[:, None]), 0)
    if zero_at is not None:
        weights[~is_later] = 0
    return np.asarray(weights)


def _middles(periods: pd.PeriodIndex) -> np.ndarray:
    """In years since 1970."""
    return np.asarray((periods.asi8 + 1 / 2) / SEASONS[periods.freqstr[0]])
