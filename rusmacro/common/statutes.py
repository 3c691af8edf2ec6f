"""Statutory tax rates, in per cent. The higher rates of income tax on large incomes since 2021 are left out."""

import csv
import datetime as dt
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import NamedTuple

import pandas as pd

REGIONAL_PROFIT_TAX = "regional_profit_tax_rate"
"""The points of the profit tax's rate that go to a region's budgets, the local ones included."""
SERIES_IDS = {
    tax: f"statutory_{tax}" for tax in ("vat_rate", "profit_tax_rate", "income_tax_rate", REGIONAL_PROFIT_TAX)
}
"""Under these ids a model's data give each tax's rates, on the quarters in which they take effect."""


class Statute(NamedTuple):
    tax: str
    period: dt.date
    """The first day of the first quarter in which it is in force."""
    rate: float
    enacted: dt.date
    """A forecast knows of it from this day."""


@cache
def shipped() -> tuple[Statute, ...]:
    with Path(__file__).with_name("tax_rates.csv").open(encoding="utf-8") as file:
        return tuple(
            Statute(tax, pd.Period(first).start_time.date(), float(rate), dt.date.fromisoformat(enacted))
            for tax, first, rate, enacted in list(csv.reader(file))[1:]
        )


def rates_of(tax: str, statutes: Iterable[Statute], known_by: dt.date | None = None) -> pd.Series:
    """Of two laws for one quarter, the later counts."""
    known = [law for law in statutes if law.tax == tax and law.enacted <= (known_by or dt.date.max)]
    rates = {pd.Period(law.period, "Q"): law.rate for law in sorted(known, key=lambda law: law.enacted)}
    return pd.Series(list(rates.values()), pd.PeriodIndex(list(rates), freq="Q"), dtype=float).sort_index()
