"""Whole paths that the economy may take: the surprises of past years, dealt out again to the years ahead.

A draw takes each of its years from one stretch of the past, for the model's variables and every sector at once. So
what went wrong together does so again, and the draws keep the skew of the past.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
import scipy

from model.accounts import GDP
from model.backtesting.intervals import HALF_LIFE_YEARS
from model.data import SEASONS
from model.gap.drivers import DRIVER_OF, drivers_of, interpolation
from model.gap.observations import OBSERVED
from model.gap.projecting import Projection
from model.gap.sectors import EQUATIONS, explained
from model.gap.stress import still_shaken

DRAWS, _SEED = 1000, 0
_SERIES_OF = {"cpi": "cpi", "i": "key_rate", "ds": "usd_rub", "do": "brent", "f": "federal_spending"}
"""By observed variable, the monthly series whose known months settle a part of its quarter."""
_EITHER_WAY = np.resize([1, -1], (DRAWS, 1))
_TINY = 1e-9
_YEAR = SEASONS["Q"]


def quantiles_of(drawn: np.ndarray, shares: Sequence[float] | np.ndarray) -> np.ndarray:
    """As `np.quantile` over the draws, which are the first axis. Sorting them is several times quicker."""
    ordered = np.sort(np.ascontiguousarray(drawn.T)).T
    ranks = np.asarray(shares) * (len(drawn) - 1)
    below, above = ordered[np.floor(ranks).astype(int)], ordered[np.ceil(ranks).astype(int)]
    between = below + (above - below) * (ranks % 1)[..., None]
    # NaN sorts last.
    return np.where(np.isnan(ordered[-1]), np.nan, between)


@dataclass(frozen=True)
class Draws:
    projection: Projection
    ends: Mapping[str, pd.Period]
    """Each series' last period known."""

    @cached_property
    def quarters(self) -> pd.PeriodIndex:
        """From the first whose GDP is not out."""
        return self.projection.table.index[len(self.projection.published.table) :]

    @cached_property
    def widening(self) -> pd.Series:
        """By quarter, past and future, how many times their usual size stress makes the surprises."""
        return 1 + self.projection.aftermath.widening * still_shaken(self.projection.exposure)

    @cached_property
    def _scale(self) -> np.ndarray:
        """By draw and quarter. While the markets tell how a quarter stands, a past surprise is resized to its stress.

        Later quarters take the past as it was, crises and all.
        """
        then = self.widening.to_numpy()[self._past_quarters - self.widening.index[0].ordinal]
        now = self.widening[self.quarters].to_numpy()
        is_told = self.quarters <= pd.Period(self.projection.day or self.quarters[0].start_time, "Q")
        return np.where(is_told | (now > 1), now / then, 1)

    @cached_property
    def _chances(self) -> pd.Series:
        """By the ordinal of its first quarter, that a past stretch of a year is drawn. Recent ones are likelier."""
        firsts = self.projection.published.table.index.asi8[1 : 1 - _YEAR]
        weights = 0.5 ** ((firsts[-1] - firsts) / _YEAR / HALF_LIFE_YEARS)
        return pd.Series(weights / weights.sum(), firsts)

    @cached_property
    def _past_quarters(self) -> np.ndarray:
        """By draw and quarter ahead, the ordinal of the past quarter that stands for it."""
        years = len(self.quarters) // _YEAR + 1
        starts = np.random.default_rng(_SEED).choice(self._chances.index, size=(DRAWS, years), p=self._chances)
        stretches = starts[..., None] + np.arange(_YEAR)
        return stretches.reshape(DRAWS, -1)[:, : len(self.quarters)]

    @cached_property
    def _drivers(self) -> dict[str, np.ndarray]:
        """Their departures from the path, by draw and quarter. Each surprise moves the state as in the filter."""
        published, dynamics = self.projection.published, self.projection.dynamics
        past = published.surprises.fillna(0)
        surprises = past.to_numpy()[self._past_quarters - past.index[0].ordinal]
        surprises = surprises * np.sqrt(self._share_unknown()) * self._scale[..., None]
        [law] = dynamics.in_force(self.quarters[-1:])
        moves = surprises @ published.gain().T
        for quarter in range(1, len(self.quarters)):
            moves[:, quarter] += moves[:, quarter - 1] @ law.carried.T
        return drivers_of(dict(zip(dynamics.model.unknowns, np.moveaxis(moves, -1, 0), strict=True)))

    def _share_unknown(self) -> np.ndarray:
        """Of each quarter's months, by quarter and observed variable."""
        last_months = self.quarters.asfreq("M", "end").asi8
        shares = np.ones((len(self.quarters), len(OBSERVED)))
        for symbol, series_id in _SERIES_OF.items():
            if series_id in self.ends:
                months_unknown = np.clip(last_months - self.ends[series_id].ordinal, 0, 3)
                shares[:, OBSERVED.index(symbol)] = months_unknown / 3
        return shares

    def departures(self, series_id: str, last: pd.Period) -> np.ndarray | None:
        """By draw and period, after the last known one and up to `last`: in 100·log, or for the key rate in points."""
        end = self.ends[series_id]
        periods = pd.period_range(end + 1, last)
        if periods.empty:
            return np.zeros((DRAWS, 0))
        weights = interpolation(self.quarters, periods, zero_at=end)
        if series_id in DRIVER_OF:
            drawn = self._drivers[DRIVER_OF[series_id]] @ weights
        elif series_id in EQUATIONS and (fit := self.projection.fit(series_id)):
            by_drivers = explained(series_id, fit.elasticities, self._drivers)
            # What a driver did before the series' last known quarter is already in it.
            known_part = by_drivers[:, self.quarters < (end + 1).asfreq("Q")][:, -1:].sum(axis=1, keepdims=True)
            drawn = (by_drivers - known_part) @ weights
            if series_id != GDP.real:
                lasting = np.triu(scipy.linalg.toeplitz(fit.left_of_a_surprise(len(periods))))
                drawn += self._own_surprises(fit.surprises, periods) @ lasting
        else:
            return None
        # The side to which past surprises have leaned is not trusted to last, but its size is a doubt of its own.
        [lean] = quantiles_of(drawn, [0.5])
        return np.asarray((drawn - lean + _EITHER_WAY * lean) * self._for_a_short_record(periods))

    def _for_a_short_record(self, periods: pd.PeriodIndex) -> np.ndarray:
        """A trend estimated on n quarters is itself in doubt, which adds h/n to the variance h quarters ahead."""
        quarters_ahead = np.arange(1, len(periods) + 1) * _YEAR / SEASONS[periods.freqstr[0]]
        quarters_behind = 1 / np.sum(self._chances.to_numpy() ** 2)
        return np.asarray(np.sqrt(1 + quarters_ahead / quarters_behind))

    def _own_surprises(self, past: pd.Series, periods: pd.PeriodIndex) -> np.ndarray:
        """A sector's, by draw and period. A stretch from before its history takes the periods a whole history later."""
        per_quarter = SEASONS[periods.freqstr[0]] // _YEAR
        quarter_places = np.maximum(periods.asfreq("Q").asi8 - self.quarters[0].ordinal, 0)
        ordinals = self._past_quarters[:, quarter_places] * per_quarter + periods.asi8 % per_quarter
        places = (ordinals - past.index[0].ordinal) % len(past)
        # A budget's December is far less sure than its June.
        seasons = SEASONS[periods.freqstr[0]]
        past_seasons, past_sizes = past.index.asi8 % seasons, np.abs(past.to_numpy())
        counts = np.bincount(past_seasons, minlength=seasons)
        totals = np.bincount(past_seasons, past_sizes, minlength=seasons)
        size_by_season = np.where(counts > 0, totals / counts.clip(min=1), past_sizes.mean()).clip(min=_TINY)
        for_their_season = past.to_numpy() / size_by_season[past_seasons]
        sizes = size_by_season[periods.asi8 % seasons]
        return np.asarray(for_their_season[places] * sizes * self._scale[:, quarter_places])
