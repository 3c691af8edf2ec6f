"""Put the vintages of one level on the scale of the latest, so that no join between them shows as growth."""

import datetime as dt
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from ingest.catalogue.national_accounts import BALANCING_USES
from ingest.catalogue.spec import Series
from ingest.periods import PERIODS_A_YEAR, frequency_of

SMALLEST_REVISION = 0.0005
"""A smaller share of a value moves no growth rate that is printed to one decimal."""
# A market's price is a fact of its day. No revision changes its scale.
_MARKET_UNITS = ("RUB a dollar", "USD a barrel", "points")
_BALANCES = tuple(entry.series.id for entry in BALANCING_USES)


class Edition(NamedTuple):
    """The values of one series in one file, at one vintage."""

    file: str
    vintage: dt.date
    values: pd.Series
    rounded_to: float = 0
    growth: pd.Series | None = None
    """Per cent of a year before, where the same file gives that too."""


class Join(NamedTuple):
    """Where an edition meets values of an older vintage that it does not cover."""

    edition: Edition
    edge: pd.Period
    """The edition's own period next to the older values."""
    older: pd.PeriodIndex
    factor: float
    """By which the older values are multiplied."""
    step: float
    """Per cent: how far growth across the join still is from that of the older vintage."""
    is_a_guess: bool = False
    """Under a year overlaps, and nothing says whether the older values were revised too."""


class Linked(NamedTuple):
    """A series just after one of its editions."""

    vintage: dt.date
    factors: pd.Series
    joins: list[Join]
    """All that the factors rest on."""


def is_level(series: Series) -> bool:
    """Whether a revision can change its scale. Rates, prices, balances and totals since January are taken as given."""
    is_rate_or_price = series.unit.startswith(("%", *_MARKET_UNITS))
    is_balance = series.id.startswith(_BALANCES) or series.id.endswith("_ytd")
    return series.frequency != "D" and not is_rate_or_price and not is_balance


def linked(editions: Sequence[Edition]) -> Iterator[Linked]:
    """The editions are in order of vintage. Each keeps its own values, and rescales the older ones beside them."""
    if any((edition.values <= 0).any() for edition in editions):
        return
    chain = [editions[0]]
    for edition in editions[1:]:
        chain = _with_edition(chain, edition)
        yield Linked(edition.vintage, *_factors_and_joins(chain))


def _with_edition(chain: list[Edition], edition: Edition) -> list[Edition]:
    """A value that is mended or replaced must not live on in the factor that it gave."""
    held = pd.concat([earlier.values for earlier in chain])
    if not _is_a_correction(edition.values, held):
        return [*(it for it in chain if not it.values.index.isin(edition.values.index).all()), edition]
    mended, left = [], edition.values
    for earlier in reversed(chain):
        is_its_own = left.index.isin(earlier.values.index)
        mended.append(earlier._replace(values=left[is_its_own].combine_first(earlier.values)))
        left = left[~is_its_own]
    return mended[::-1]


def _factors_and_joins(chain: list[Edition]) -> tuple[pd.Series, list[Join]]:
    cells, all_joins = chain[0].values, []
    factors = pd.Series(1.0, cells.index)
    for edition in chain[1:]:
        joins = _joins(edition, cells * factors)
        factors = factors * _rescaling(joins).reindex(factors.index, fill_value=1.0)
        factors = pd.Series(1.0, edition.values.index).combine_first(factors)
        cells = edition.values.combine_first(cells)
        all_joins += joins
    return factors, all_joins


def _is_a_correction(later: pd.Series, held: pd.Series) -> bool:
    """Under a year of values, none of them new, mends those values. It says nothing of the rest."""
    year = PERIODS_A_YEAR[frequency_of(later.index)]
    return len(later) < max(year, 2) and bool(later.index.isin(held.index).all())


def _joins(edition: Edition, held: pd.Series) -> list[Join]:
    """Each unbroken stretch that the edition lacks is linked on the year of overlap beside it."""
    year = PERIODS_A_YEAR[frequency_of(held.index)]
    overlap = held.index.intersection(edition.values.index)
    joins = []
    for older in _stretches(held.index.difference(overlap)):
        if older[-1] + 1 in overlap:
            joins.append(_join(edition, held, older, overlap[overlap > older[-1]][:year]))
        if older[0] - 1 in overlap:
            joins.append(_join(edition, held, older, overlap[overlap < older[0]][::-1][:year]))
    return [join for join in joins if join.factor != 1 or abs(join.step) > 100 * SMALLEST_REVISION]


def _join(edition: Edition, held: pd.Series, older: pd.PeriodIndex, overlap: pd.PeriodIndex) -> Join:
    """`overlap` starts at the join. A whole year is used, since a revision may also change the season."""
    later, earlier, edge = edition.values[overlap], held[overlap], overlap[0]
    tolerance = np.maximum(SMALLEST_REVISION * earlier, edition.rounded_to / 2)
    is_revised = (later - earlier).abs() > tolerance
    if not is_revised[edge]:
        # The revision begins inside the edition, so the two vintages meet on one scale.
        return Join(edition, edge, older, factor=1.0, step=0.0)
    factor = later.sum() / earlier.sum() if is_revised.mean() >= 0.5 else 1.0
    by_growth = _factor_by_growth(edition, held[older])
    if by_growth is not None and abs(by_growth - 1) < abs(by_growth - factor):
        # The file's own growth says that the older values were not revised.
        return Join(edition, edge, older, factor=1.0, step=0.0)
    is_a_guess = by_growth is None and len(overlap) < PERIODS_A_YEAR[frequency_of(overlap)]
    return Join(edition, edge, older, factor, 100 * (later[edge] / earlier[edge] / factor - 1), is_a_guess)


def _factor_by_growth(edition: Edition, older: pd.Series) -> float | None:
    """What the older values must be multiplied by to give the growth that the edition states."""
    if edition.growth is None:
        return None
    year_before = (100 * edition.values / edition.growth).dropna()
    ratios = (year_before.set_axis(year_before.index - PERIODS_A_YEAR[frequency_of(older.index)]) / older).dropna()
    return float(ratios.mean()) if len(ratios) else None


def _rescaling(joins: Sequence[Join]) -> pd.Series:
    """A stretch with a join at each end passes from the one factor to the other at a steady rate."""
    parts = {}
    for join in joins:
        own = sorted((other.edge.ordinal, np.log(other.factor)) for other in joins if other.older.equals(join.older))
        edges, log_factors = zip(*own, strict=True)
        parts[join.older[0]] = pd.Series(np.exp(np.interp(join.older.asi8, edges, log_factors)), join.older)
    return pd.concat(parts.values()) if parts else pd.Series(dtype=float)


def _stretches(periods: pd.PeriodIndex) -> list[pd.PeriodIndex]:
    starts = np.flatnonzero(np.diff(periods.asi8) > 1) + 1
    return [periods[places] for places in np.split(np.arange(len(periods)), starts) if len(places)]
