"""Changes to the paths of exogenous variables."""

from collections.abc import Collection
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from model.data import ModelError


class Shown(NamedTuple):
    """A variable of a scenario. A unit that starts with % makes it a rate, compared in points."""

    title: str
    unit: str
    series_id: str | None = None

    # A variable is found by its title and unit alone.
    def __eq__(self, other: object) -> bool:
        return isinstance(other, tuple) and self[:2] == other[:2]

    def __hash__(self) -> int:
        return hash(self[:2])


Paths = dict[Shown, pd.Series]


class AuditedPaths(Paths):
    """With the kit's checks of the constraints on them, as rows of the table constraint_checks."""

    def __init__(self, paths: Paths, checks: pd.DataFrame) -> None:
        super().__init__(paths)
        self.checks = checks


LEVERS = {
    "oil_price": Shown("Oil price", "USD a barrel", "brent"),
    "exchange_rate": Shown("Exchange rate", "RUB a dollar", "usd_rub"),
    "key_rate": Shown("Key rate", "% a year", "key_rate"),
    "consumer_prices": Shown("Consumer prices", "baseline = 100"),
    "output": Shown("National output", "baseline = 100"),
    "wages": Shown("Wages", "baseline = 100"),
    "reserve_ratio": Shown("Reserve requirement", "% of deposits"),
    "vat_rate": Shown("VAT rate", "%"),
    "profit_tax_rate": Shown("Profit tax rate", "%"),
    "income_tax_rate": Shown("Personal income tax rate", "%"),
    "government_consumption": Shown("Government consumption", "bn RUB a quarter"),
    "share_prices": Shown("RTS share index", "points"),
    "social_tax_rate": Shown("Social tax rate", "%"),
    "fines": Shown("Fines on black money", "usual level = 100"),
    "federal_transfers": Shown("Federal transfers to the region", "bn RUB a year"),
    **{f"productivity.{it}": Shown(f"Productivity in {it}", "trend = 100") for it in ("goods", "services")},
}
REAL_CONSUMPTION = Shown("Real household consumption", "bn RUB, last quarter's prices")
REGIONAL_TITLES = {
    "grp": "Regional product",
    "grp_real": "Regional product, constant prices",
    "tax_revenue": "The budget's tax revenue",
    "revenue": "The budget's revenue",
}
"""By item. These and `REAL_CONSUMPTION` have no one series id by which their signs could be looked up."""
_POSITIVE = {"oil_price", "exchange_rate", "consumer_prices", "output", "wages", "government_consumption"}
_NEVER_NEGATIVE = {"fines", "federal_transfers", "productivity.goods", "productivity.services"}
_SHARES = {"vat_rate", "profit_tax_rate", "income_tax_rate", "social_tax_rate", "reserve_ratio"}


def _require_possible(lever: str, path: np.ndarray) -> None:
    """Some models would solve on a negative price or tax, and give paths that mean nothing."""
    if lever in _POSITIVE and (path <= 0).any():
        raise ModelError(f"the scenario takes {lever} to zero or below")
    if lever in _NEVER_NEGATIVE | _SHARES and (path < 0).any():
        raise ModelError(f"the scenario takes {lever} below zero")
    if lever in _SHARES and (path >= 100).any():
        raise ModelError(f"the scenario takes {lever} to 100% or more")


class Change(NamedTuple):
    kind: Literal["percent", "points", "level"]
    sizes: tuple[float, ...]
    """For each quarter from the first. The last one holds from then on."""
    first_quarter: int = 1
    quarters: int | None = None
    """How long it lasts, if not for good."""

    def quarters_elapsed(self, steps: int, periods_a_quarter: int = 1) -> np.ndarray:
        return np.arange(steps) // periods_a_quarter + 1 - self.first_quarter

    def in_force(self, steps: int, periods_a_quarter: int = 1) -> np.ndarray:
        elapsed = self.quarters_elapsed(steps, periods_a_quarter)
        return (elapsed >= 0) & (elapsed < (self.quarters or np.inf))


@dataclass(frozen=True)
class Changes:
    by_lever: dict[str, Change] = field(default_factory=dict)
    start: pd.Period | None = None
    """The quarter that counts as the first, if not the one after a model's origin."""
    lead: int = 0
    """A model's periods between its origin and that quarter."""

    def after(self, origin: pd.Period) -> "Changes":
        """For a model with this origin. Years are counted in quarters."""
        if self.start is None:
            return self
        frequency = "M" if origin.freqstr[0] == "M" else "Q"
        first_forecast = origin.asfreq(frequency, "end") + 1
        # A view may begin in a quarter that this model already knows, whose sizes are then left out.
        start = max(self.start, (first_forecast - 1).asfreq("Q") + 1)
        known = start.ordinal - self.start.ordinal
        later = {lever: it._replace(sizes=it.sizes[known:] or it.sizes[-1:]) for lever, it in self.by_lever.items()}
        return Changes(later, start, lead=start.asfreq(frequency, "start").ordinal - first_forecast.ordinal)

    def only(self, levers: Collection[str]) -> "Changes":
        return replace(self, by_lever={lever: change for lever, change in self.by_lever.items() if lever in levers})

    def __contains__(self, lever: str) -> bool:
        return lever in self.by_lever

    def path(self, lever: str, level: float, steps: int, periods_a_quarter: int = 1) -> np.ndarray:
        """Of a lever that the baseline holds at `level`."""
        return self.applied(lever, np.full(steps, float(level)), periods_a_quarter)

    def applied(self, lever: str, baseline: np.ndarray, periods_a_quarter: int = 1) -> np.ndarray:
        """`baseline` is in the lever's unit, for the periods after the origin."""
        if lever not in self:
            return baseline
        if self.lead:
            later = replace(self, lead=0).applied(lever, baseline[self.lead :], periods_a_quarter)
            return np.r_[baseline[: self.lead], later]
        change = self.by_lever[lever]
        elapsed = change.quarters_elapsed(len(baseline), periods_a_quarter)
        size = np.array(change.sizes)[np.clip(elapsed, 0, len(change.sizes) - 1)]
        changed = {"percent": baseline * (1 + size / 100), "points": baseline + size, "level": size}[change.kind]
        path = np.where(change.in_force(len(baseline), periods_a_quarter), changed, baseline)
        _require_possible(lever, path)
        return path
