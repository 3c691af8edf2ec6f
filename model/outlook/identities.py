"""What forecasts must add up to, and the least-squares projection that makes them."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from model.accounts import ACCOUNTS_BY_ITEM

Arrays = Mapping[str, np.ndarray]
"""By the id of the series."""
USES = {"consumption": 1, "capital_formation": 1, "exports": 1, "imports": -1}
"""Each with its sign in GDP."""
_SECTORS = {"household_consumption": 1, "government_consumption": 1}
ITEMS = ("gdp", *USES, *_SECTORS, "fixed_investment")
REVENUE = "federal_revenue"
OIL_AND_GAS = "federal_oil_gas_revenue"
OTHER_REVENUE = "federal_non_oil_gas_revenue"
SPENDING = "federal_spending"
BALANCE = "federal_budget_balance"
# Newton's steps. The budget's identities are linear, and the second step only mends the rounding of the first.
_STEPS_IN_LOGS, _STEPS_IN_LEVELS = 5, 2
_NUDGE = 1e-6


class Identities(NamedTuple):
    series: tuple[str, ...]
    """Those that may move."""
    gaps: Callable[[Arrays, Arrays], list[np.ndarray]]
    """From a period's values and those of a year before. All are 0 where the identities hold."""
    in_logs: bool
    """Whether each series moves by a share of itself, and not by an amount."""


def value_of(item: str, values: Arrays) -> np.ndarray:
    """In current prices."""
    account = ACCOUNTS_BY_ITEM[item]
    return values[account.real] * values[account.deflator] / 100


def _account_gaps(now: Arrays, year_before: Arrays) -> list[np.ndarray]:
    """Chained volumes do not add up. Their growth does, weighted by the values of a year before."""

    def growth(item: str) -> np.ndarray:
        volume = ACCOUNTS_BY_ITEM[item].real
        return now[volume] / year_before[volume]

    def total(parts: Mapping[str, int], values: Arrays) -> np.ndarray:
        return np.asarray(sum(sign * value_of(item, values) for item, sign in parts.items()))

    def weighted_growth(parts: Mapping[str, int]) -> np.ndarray:
        at_old_prices = sum(sign * value_of(item, year_before) * growth(item) for item, sign in parts.items())
        return np.asarray(at_old_prices / total(parts, year_before))

    def share_of_sectors(values: Arrays) -> np.ndarray:
        return np.asarray(total(_SECTORS, values) / value_of("consumption", values))

    return [
        total(USES, now) / value_of("gdp", now) - 1,
        weighted_growth(USES) - growth("gdp"),
        # Non-profits, the third sector of consumption, keep their share.
        share_of_sectors(now) - share_of_sectors(year_before),
        weighted_growth(_SECTORS) - growth("consumption"),
    ]


def _budget_gaps(now: Arrays, year_before: Arrays) -> list[np.ndarray]:
    return [
        now[OIL_AND_GAS] + now[OTHER_REVENUE] - now[REVENUE],
        now[REVENUE] - now[SPENDING] - now[BALANCE],
    ]


_VOLUMES_AND_PRICES = tuple(
    series_id for item in ITEMS for series_id in (ACCOUNTS_BY_ITEM[item].real, ACCOUNTS_BY_ITEM[item].deflator)
)
ACCOUNTS = Identities(_VOLUMES_AND_PRICES, _account_gaps, in_logs=True)
BUDGET = Identities((REVENUE, OIL_AND_GAS, OTHER_REVENUE, SPENDING, BALANCE), _budget_gaps, in_logs=False)


def reconciled(identities: Identities, paths: np.ndarray, spreads: np.ndarray, year: int) -> np.ndarray:
    """Moves each value as little as it can, in units of its `spread`, which is in logs or in levels.

    Both arrays are by case, period and series. A `year` has so many periods, and the first year of each is history.
    """
    paths = paths.copy()
    for period in range(year, paths.shape[1]):
        year_before = _by_series(identities, paths[:, period - year])
        paths[:, period] = _projected(identities, paths[:, period], spreads[:, period], year_before)
    return paths


def _by_series(identities: Identities, values: np.ndarray) -> Arrays:
    return {series_id: values[..., column] for column, series_id in enumerate(identities.series)}


def _projected(identities: Identities, values: np.ndarray, spreads: np.ndarray, year_before: Arrays) -> np.ndarray:
    """One period, by case and series. Each step takes the least moves that close the gaps, were these linear."""

    def moved(moves: np.ndarray) -> np.ndarray:
        return np.asarray(values * np.exp(spreads * moves) if identities.in_logs else values + spreads * moves)

    # No series is nudged in the first trial, and then each in turn.
    count = len(identities.series)
    nudges = _NUDGE * np.eye(count + 1, count, k=-1)[:, None]
    moves = np.zeros(values.shape)
    for _ in range(_STEPS_IN_LOGS if identities.in_logs else _STEPS_IN_LEVELS):
        trials = _by_series(identities, moved(moves + nudges))
        by_case_gap_and_trial = np.nan_to_num(np.transpose(identities.gaps(trials, year_before), (2, 0, 1)))
        gaps = by_case_gap_and_trial[..., :1]
        slopes = (by_case_gap_and_trial[..., 1:] - gaps) / _NUDGE
        to_close = slopes @ moves[..., None] - gaps
        moves = (np.linalg.pinv(slopes) @ to_close).squeeze(axis=-1)
    return moved(moves)
