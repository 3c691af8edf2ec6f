"""What forecasts must add up to, and the least-squares projection that makes them."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

Arrays = Mapping[str, np.ndarray]
USES = {"consumption": 1, "capital_formation": 1, "exports": 1, "imports": -1}
_SECTORS = ("household_consumption", "government_consumption")
ITEMS = ("gdp", *USES, *_SECTORS, "fixed_investment")
REVENUE, OIL_AND_GAS, OTHER_REVENUE, SPENDING, BALANCE = (
    f"federal_{item}" for item in ("revenue", "oil_gas_revenue", "non_oil_gas_revenue", "spending", "budget_balance")
)
_STEPS, _NUDGE = 5, 1e-6


class Identities(NamedTuple):
    series: tuple[str, ...]
    """Those that may move."""
    gaps: Callable[[Arrays, Arrays], list[np.ndarray]]
    """From a period's values and those of a year before. All are 0 where the identities hold."""
    in_logs: bool


def value_of(item: str, values: Arrays) -> np.ndarray:
    return values[f"{item}_real"] * values[f"{item}_deflator"] / 100


def _account_gaps(now: Arrays, year_before: Arrays) -> list[np.ndarray]:
    """Chained volumes do not add up. Their growth does, weighted by the values of a year before."""

    def growth(item: str) -> np.ndarray:
        return now[f"{item}_real"] / year_before[f"{item}_real"]

    def weighted_growth(parts: Mapping[str, int]) -> np.ndarray:
        weights = {item: sign * value_of(item, year_before) for item, sign in parts.items()}
        return np.asarray(sum(weight * growth(item) for item, weight in weights.items()) / sum(weights.values()))

    def share_of_sectors(values: Arrays) -> np.ndarray:
        return np.asarray(sum(value_of(item, values) for item in _SECTORS) / value_of("consumption", values))

    return [
        sum(sign * value_of(item, now) for item, sign in USES.items()) / value_of("gdp", now) - 1,
        weighted_growth(USES) - growth("gdp"),
        # Non-profits keep their share.
        share_of_sectors(now) - share_of_sectors(year_before),
        weighted_growth(dict.fromkeys(_SECTORS, 1)) - growth("consumption"),
    ]


def _budget_gaps(now: Arrays, year_before: Arrays) -> list[np.ndarray]:
    return [now[OIL_AND_GAS] + now[OTHER_REVENUE] - now[REVENUE], now[REVENUE] - now[SPENDING] - now[BALANCE]]


ACCOUNTS = Identities(tuple(f"{item}_{kind}" for item in ITEMS for kind in ("real", "deflator")), _account_gaps, True)
BUDGET = Identities((REVENUE, OIL_AND_GAS, OTHER_REVENUE, SPENDING, BALANCE), _budget_gaps, False)


def reconciled(identities: Identities, paths: np.ndarray, spreads: np.ndarray, year: int) -> np.ndarray:
    """Moves each value as little as it can, in units of its `spread`, which is in logs or in levels.

    Both arrays are by case, period and series. Their first `year` periods are history.
    """
    paths = paths.copy()
    for period in range(year, paths.shape[1]):
        year_before = dict(zip(identities.series, paths[:, period - year].T, strict=True))
        paths[:, period] = _projected(identities, paths[:, period], spreads[:, period], year_before)
    return paths


def _projected(identities: Identities, values: np.ndarray, spreads: np.ndarray, year_before: Arrays) -> np.ndarray:
    def moved(moves: np.ndarray) -> np.ndarray:
        return np.asarray(values * np.exp(spreads * moves) if identities.in_logs else values + spreads * moves)

    count = len(identities.series)
    nudges = _NUDGE * np.vstack([np.zeros(count), np.eye(count)])[:, None]
    moves = np.zeros(values.shape)
    for _ in range(_STEPS if identities.in_logs else 2):
        now = dict(zip(identities.series, np.moveaxis(moved(moves + nudges), -1, 0), strict=True))
        gaps = np.nan_to_num(np.transpose(identities.gaps(now, year_before), (2, 0, 1)))
        slopes = (gaps[..., 1:] - gaps[..., :1]) / _NUDGE
        moves = (np.linalg.pinv(slopes) @ (slopes @ moves[..., None] - gaps[..., :1]))[..., 0]
    return moved(moves)
