"""A rival of the outlook on inflation: the year so far, then the mean of the last ten years."""

import datetime as dt

import numpy as np
import pandas as pd

from model.data import SEASONS, Data, unbroken_tail
from model.outlook import years

PLAIN_RULE_COLUMNS = ["made_on", "published", "indicator", "year", "value"]
"""Of the table `outlook_plain_rule`."""
_YEARS_IN_THE_MEAN = 10
_YEARS_AHEAD = 2
"""As far as the outlook is scored."""


def plain_inflation(known: Data, day: dt.date) -> list[tuple[str, int, float]]:
    """The indicator, the year and the value, for the day's year and the next two. Empty without a year of prices."""
    if "cpi" not in known:
        return []
    prices = unbroken_tail(known["cpi"])
    growth = prices.pct_change().dropna().tail(_YEARS_IN_THE_MEAN * SEASONS["M"])
    if len(growth) < SEASONS["M"]:
        return []
    usual_by_month = growth.groupby(growth.index.month).mean()
    span = range(day.year - 1, day.year + _YEARS_AHEAD + 1)
    coming = pd.period_range(prices.index[-1] + 1, f"{span[-1]}-12", freq="M")
    usual_growth = usual_by_month[coming.month].set_axis(coming)
    path = pd.concat([prices, prices.iloc[-1] * (1 + usual_growth).cumprod()])
    figures = years.annual({"cpi": years.by_years(path, span)})
    return [
        (indicator, year, float(value))
        for indicator, by_year in figures.items()
        for year, value in zip(span, by_year, strict=True)
        if np.isfinite(value)
    ]
