"""Stress in the markets, which shows weeks before any figure of output does, and what followed it the last times."""

import datetime as dt
from typing import NamedTuple

import numpy as np
import pandas as pd

from model.assumptions import assumed
from model.constants import stated
from model.data import Data

_MONTHS, THRESHOLD = stated("stress_months"), stated("stress_beyond")
_FEWEST_MONTHS = 36
"""Of an indicator, to know how large its moves usually are."""
_FEWEST_INDICATORS = 2
"""With fewer held there is no index."""
_MONTHS_CURRENT = 2
"""An indicator that is published later than the markets keeps its last move for so long."""


class Stress(NamedTuple):
    by_month: pd.Series
    """The indicators' mean move for the worse, in standard deviations, up to the present month."""
    causes: tuple[str, ...]
    """The indicators that moved by more than one in the worst recent month of stress, the largest first."""

    def exposure(self, quarters: pd.PeriodIndex) -> pd.Series:
        """Output gives way within a few months, so a quarter feels the worst of its first month and the two before.

        It is in logs, so that it is 0 in calm times and a move twice as large as any before does not count double.
        """
        quarter_that_feels_it = (self.by_month.index + 2).asfreq("Q")
        worst = self.by_month.groupby(quarter_that_feels_it).max().reindex(quarters).fillna(0)
        return np.log(worst.clip(lower=THRESHOLD) / THRESHOLD)


class Aftermath(NamedTuple):
    """What a unit of exposure has brought."""

    gdp: float = 0.0
    """Per cent of GDP in the same quarter, beyond what the model expected. Never above 0."""
    widening: float = 0.0
    """How many times their usual size it adds to the surprises of that quarter and the next."""


def market_stress(known: Data, today: dt.date) -> Stress:
    moves = _moves_for_the_worse(known, pd.Period(today, "M"))
    moves = moves.loc[:, (moves.count() >= _FEWEST_MONTHS) & (moves.std() > 0)]
    in_deviations = (moves / moves.std()).ffill(limit=_MONTHS_CURRENT).clip(lower=0)
    has_enough = in_deviations.count(axis=1) >= _FEWEST_INDICATORS
    by_month = in_deviations.mean(axis=1).where(has_enough, 0)
    worst = in_deviations.loc[by_month.tail(_MONTHS + _MONTHS_CURRENT).idxmax()]
    causes = worst[worst > 1].sort_values(ascending=False).index if worst.mean() > THRESHOLD else []
    return Stress(by_month, tuple(causes))


def _moves_for_the_worse(known: Data, month: pd.Period) -> pd.DataFrame:
    """By month: a dearer dollar, a higher rate, cheaper oil, lower shares and a worse business climate."""
    markets = assumed(known, month)

    def level(series_id: str) -> pd.Series:
        if series_id in markets:
            return markets[series_id]
        return known[series_id].reindex(markets.index) if series_id in known else pd.Series(np.nan, markets.index)

    # The climate has a season, which its change on the year has not.
    climate = level("business_climate").diff(12)
    moves = {
        "usd_rub": np.log(level("usd_rub")).diff(_MONTHS),
        "key_rate": level("key_rate").diff(_MONTHS).fillna(level("miacr").diff(_MONTHS)),
        "brent": -np.log(level("brent")).diff(_MONTHS),
        "rts_index": -np.log(level("rts_index")).diff(_MONTHS),
        "business_climate": -climate.diff(_MONTHS),
    }
    return pd.DataFrame(moves)


def aftermath(exposure: pd.Series, surprises: pd.Series) -> Aftermath:
    """From the surprises in GDP of the quarters that are published. With no earlier episode nothing is expected."""
    exposure = exposure[surprises.index]
    if not exposure.any():
        return Aftermath()
    # No two crises are alike, so the record is joined by one more of the worst kind that cost nothing.
    sum_of_squares = (exposure**2).sum() + exposure.max() ** 2
    gdp = min((exposure * surprises).sum() / sum_of_squares, 0)

    shaken = still_shaken(exposure)
    sizes = (surprises - gdp * exposure).abs()
    times_the_usual = sizes / sizes.mean()
    widening = (shaken * (times_the_usual - 1)).sum() / (shaken**2).sum()
    return Aftermath(float(gdp), max(float(widening), 0))


def still_shaken(exposure: pd.Series) -> pd.Series:
    """The quarter after a fall is as hard to foresee, since it may bring a rebound."""
    return exposure.rolling(2, min_periods=1).max()
