"""How oil, taxes, the rouble and the key rate differed from what past outlooks assumed, and what that did.

They are put on their true paths one after another, while those still to come follow the gap model. So oil's part has
the rouble's and the Bank's usual answer to oil, and the rouble's is only the move that oil and taxes do not explain.
The model is linear, so its responses to one quarter's surprise serve every outlook. Months are counted as pandas does.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from model.accounts import ACCOUNT_OF
from model.gap.drivers import DRIVER_OF, drivers_of
from model.gap.dynamics import Dynamics
from model.gap.observations import YIELDS
from model.gap.sectors import EQUATIONS, elasticities_in, explained
from model.kit.solving.linear import Motion
from model.outlook.extending import IN_LAW, YEARS_AFTER, YEARS_BEFORE, Paths

_SYMBOLS_OF = {"oil": ("do",), "taxes": ("d_vat", "d_tax"), "rouble": ("ds",), "key_rate": ("i",)}
"""Each assumption in its turn, with the variables of `model.gap.equations` that hold it."""
ASSUMPTIONS = tuple(_SYMBOLS_OF)
ASSUMED_SERIES = ("brent", *IN_LAW.values(), "usd_rub_average", "key_rate_average")
_SYMBOLS = [symbol for symbols in _SYMBOLS_OF.values() for symbol in symbols]
_LAST_HELD = [_SYMBOLS.index(symbols[-1]) for symbols in _SYMBOLS_OF.values()]
"""For each turn, the place of the last symbol that it holds."""
_MONTHS_A_QUARTER = 3
_QUARTERS = 4 * (YEARS_BEFORE + 1 + YEARS_AFTER)
MONTHS = _MONTHS_A_QUARTER * _QUARTERS
"""Those of an outlook's years."""


class Ahead(NamedTuple):
    """One series in one outlook."""

    known_to: int
    """The last month that was known, or that of the last quarter known."""
    levels: Sequence[float]
    """Of the periods after it."""


class PastOutlook(NamedTuple):
    month: pd.Period
    """In which it was made."""
    paths: Mapping[str, Ahead]

    @property
    def first_month(self) -> int:
        return int(pd.Period(year=self.month.year - YEARS_BEFORE, month=1, freq="M").ordinal)


@dataclass(frozen=True)
class Surprises:
    outlooks: Sequence[PastOutlook]
    came: Paths
    """By month, those of the `ASSUMED_SERIES` that are held."""
    parameters: Mapping[str, float]
    """The gap model's."""

    @cached_property
    def first_months(self) -> np.ndarray:
        return np.array([outlook.first_month for outlook in self.outlooks])

    def effects(self, series_id: str, is_quarterly: bool) -> np.ndarray:
        """By outlook, assumption and month: how far it moved the series, in 100·log or for the key rate in points.

        NaN from the month in which an assumption or its outcome is missing, and for a series that the model lacks.
        """
        so_far = _mean_of_the_quarter_so_far(np.nan_to_num(self._sizes))
        whole = so_far[..., _MONTHS_A_QUARTER - 1 :: _MONTHS_A_QUARTER]
        # A month owes nothing to the later months of its quarter.
        short_of_the_whole = 0 * so_far if is_quarterly else so_far - whole.repeat(_MONTHS_A_QUARTER, axis=-1)
        after_each_turn = np.empty((len(self.outlooks), len(ASSUMPTIONS), MONTHS))
        for is_under_it, drivers in self._regimes:
            responses = _departure(series_id, drivers, self.parameters)
            by_quarter = np.tensordot(whole[is_under_it], _from_each_quarter(responses), axes=((1, 2), (1, 2)))
            at_once = responses[..., 0] @ short_of_the_whole[is_under_it]
            after_each_turn[is_under_it] = by_quarter.repeat(_MONTHS_A_QUARTER, axis=-1) + at_once
        has_a_gap = np.isnan(self._sizes.cumsum(axis=1).cumsum(axis=2))
        after_each_turn[has_a_gap[:, _LAST_HELD]] = np.nan
        return np.diff(after_each_turn, axis=1, prepend=0)

    @cached_property
    def _sizes(self) -> np.ndarray:
        """What came less what was assumed, by outlook, symbol and month."""
        points = {tax: self._difference(series_id, in_logs=False) for tax, series_id in IN_LAW.items()}
        by_symbol = {
            "do": self._difference("brent", in_logs=True),
            "d_vat": points["vat_rate"],
            "d_tax": sum(share_of_gdp * points[tax] for tax, share_of_gdp in YIELDS.items()),
            "ds": self._difference("usd_rub_average", in_logs=True),
            "i": self._difference("key_rate_average", in_logs=False),
        }
        return np.stack([by_symbol[symbol] for symbol in _SYMBOLS], axis=1)

    def _difference(self, series_id: str, in_logs: bool) -> np.ndarray:
        """By outlook and month. It is 0 in the months that an outlook knew."""
        months = self.first_months[:, None] + np.arange(MONTHS)
        assumed = np.full(months.shape, np.nan)
        if series_id not in self.came:
            return assumed
        was_known = np.zeros(months.shape, dtype=bool)
        for row, outlook in enumerate(self.outlooks):
            if ahead := outlook.paths.get(series_id):
                was_known[row] = months[row] <= ahead.known_to
                places = ahead.known_to + 1 - self.first_months[row] + np.arange(len(ahead.levels))
                is_inside = (places >= 0) & (places < MONTHS)
                assumed[row, places[is_inside]] = np.compress(is_inside, ahead.levels)
        by_month = self.came[series_id].set_axis(self.came[series_id].index.asi8)
        came = by_month.reindex(months.ravel()).to_numpy().reshape(months.shape)
        return np.where(was_known, 0, 100 * np.log(came / assumed) if in_logs else came - assumed)

    @cached_property
    def _regimes(self) -> list[tuple[np.ndarray, dict[str, np.ndarray]]]:
        """For each regime, which outlooks were made in one of its quarters, and its `_unit_responses`."""
        dynamics = Dynamics(self.parameters)
        laws = dynamics.in_force(pd.PeriodIndex([outlook.month for outlook in self.outlooks]).asfreq("Q"))
        distinct = {id(law): law for law in laws}.values()
        return [(np.array([it is law for it in laws]), _unit_responses(dynamics, law)) for law in distinct]


def _unit_responses(dynamics: Dynamics, law: Motion) -> dict[str, np.ndarray]:
    """The drivers by turn, symbol and quarter, when that symbol's level is 1 higher in the first quarter alone."""
    quarters = pd.period_range("2000Q1", periods=_QUARTERS)  # Only their number matters.
    level = np.eye(_QUARTERS)[0]
    states = np.zeros((len(dynamics.model.unknowns), len(ASSUMPTIONS), len(_SYMBOLS), _QUARTERS))
    for turn, last in enumerate(_LAST_HELD):
        staying_put = dict.fromkeys(_SYMBOLS[: last + 1], 0 * level)
        for place, symbol in enumerate(staying_put):
            # All but the key rate are changes in the model.
            moved = {symbol: level if symbol == "i" else np.diff(level, prepend=0)}
            states[:, turn, place] = dynamics.path(law, start=None, quarters=quarters, given=staying_put | moved).T
    return drivers_of(dict(zip(dynamics.model.unknowns, states, strict=True)))


def _departure(series_id: str, drivers: Mapping[str, np.ndarray], parameters: Mapping[str, float]) -> np.ndarray:
    if series_id in DRIVER_OF:
        return drivers[DRIVER_OF[series_id]]
    # The direct yield of tax rates is not linear, so revenue that follows them is left out.
    if series_id in EQUATIONS and "tax_rates" not in EQUATIONS[series_id].follows:
        return explained(series_id, elasticities_in(parameters, series_id), drivers)
    account = ACCOUNT_OF.get(series_id)
    if account and series_id == account.nominal:
        volume, price = (_departure(part, drivers, parameters) for part in (account.real, account.deflator))
        return np.asarray(volume + price)
    return np.nan * drivers["output"]


def _from_each_quarter(responses: np.ndarray) -> np.ndarray:
    """The last axis, of quarters since a surprise, becomes two: the surprise's quarter, and the response's."""
    quarters = np.arange(_QUARTERS)
    elapsed = quarters - quarters[:, None]
    return np.asarray(responses[..., elapsed] * (elapsed >= 0))


def _mean_of_the_quarter_so_far(by_month: np.ndarray) -> np.ndarray:
    in_quarters = by_month.reshape(*by_month.shape[:-1], _QUARTERS, _MONTHS_A_QUARTER)
    means = in_quarters.cumsum(axis=-1) / np.arange(1, _MONTHS_A_QUARTER + 1)
    return np.asarray(means.reshape(by_month.shape))
