"""Accounting identities and implausible jumps. A failure is reported; no value is changed."""

import re
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from ingest.adjust.dataset import Dataset
from ingest.adjust.frequency import without_gaps
from ingest.catalogue.national_accounts import INCOMES, INDUSTRIES
from ingest.catalogue.regions import REGIONS
from ingest.periods import PERIODS_A_YEAR
from rusmacro.common.robust import MEDIAN_TO_DEVIATION

# Parts are published rounded, so a sum may miss its total by this share of it, or by this many units.
RELATIVE_TOLERANCE, ABSOLUTE_TOLERANCE = 0.001, 0.5
JUMP_SIGMAS, SMALLEST_JUMP, JUMPS_SINCE = 10.0, 0.15, 2000
FEWEST_FOR_JUMPS = 12


class Identity(NamedTuple):
    """Ids are completed by each of `suffixes`. A part with a minus in front is subtracted."""

    title: str
    total: str
    parts: tuple[str, ...]
    suffixes: tuple[str, ...] = ("",)


_NOMINAL = ("_nominal_sna93", "_nominal_sna08")
IDENTITIES = (
    Identity(
        "GDP is the sum of its uses",
        "use_total",
        ("consumption", "capital_formation", "net_exports", "discrepancy"),
        _NOMINAL,
    ),
    Identity(
        "Consumption is the sum of its sectors",
        "consumption",
        ("household_consumption", "government_consumption", "npish_consumption"),
        _NOMINAL,
    ),
    Identity(
        "Capital formation is fixed capital plus inventories",
        "capital_formation",
        ("fixed_investment", "inventories"),
        _NOMINAL,
    ),
    Identity("Net exports are exports less imports", "net_exports", ("exports", "-imports"), _NOMINAL),
    Identity("The expenditure table has the same GDP", "gdp", ("use_total",), _NOMINAL),
    Identity("GDP is the sum of incomes", "gdp", tuple(entry.series.id for entry in INCOMES), _NOMINAL),
    Identity("GDP is value added plus net taxes", "gdp", ("value_added", "net_product_taxes"), _NOMINAL),
    Identity("Value added is the sum of industries", "value_added", tuple(it.series.id for it in INDUSTRIES), _NOMINAL),
    Identity("Banks' assets equal their liabilities", "bank_assets", ("bank_liabilities",)),
    *(
        Identity(
            "Deposits are accounts plus term deposits",
            f"deposits_{sector}",
            (f"accounts_{sector}", f"term_deposits_{sector}"),
            ("_rub", "_fx"),
        )
        for sector in ("firms", "households")
    ),
    *(
        Identity(title, scope + total, tuple(sign + scope + part for sign, part in parts), ("_ytd",))
        for scope in ("", "federal_")
        for title, total, parts in (
            ("Revenue is oil and gas plus the rest", "revenue", (("", "oil_gas_revenue"), ("", "non_oil_gas_revenue"))),
            ("The budget balance is revenue less spending", "budget_balance", (("", "revenue"), ("-", "spending"))),
        )
    ),
)
# Jumps are normal in these: they restart each January, pass through zero, or follow policy or maturity dates.
_JUMPY = re.compile(r"_ytd|balance|inventories|net_exports|discrepancy|_cbr|base_bank|reserves|_\d[my]")


_REGIONAL = tuple(f"{region}_" for region in REGIONS)


class Check(NamedTuple):
    kind: str
    title: str
    series_id: str
    period: pd.Timestamp | None
    value: float | None
    expected: float | None
    passed: bool


Pending = Iterator[tuple[str, Iterator[Check]]]
"""Each series with a check of it that has not been made yet."""


def run_checks(data: Dataset) -> pd.DataFrame:
    """A row for each failure, and one for each check that had none. A check that cannot be made is a row too."""
    checks = []
    for series_id, found in (*_identities(data), *_annual_totals(data), *_jumps(data)):
        try:
            checks += list(found)
        except Exception as error:
            checks.append(Check("adjustment", f"a check failed: {error!r}", series_id, None, None, None, False))
    checks += [Check("adjustment", why, name, None, None, None, False) for name, why in data.refusals.items()]
    return pd.DataFrame(checks, columns=Check._fields)


def _compared(title: str, series_id: str, total: pd.Series, parts: pd.Series) -> Iterator[Check]:
    gap = (total - parts).dropna().abs()
    failed = gap.index[gap > np.maximum(RELATIVE_TOLERANCE * total[gap.index].abs(), ABSOLUTE_TOLERANCE)]
    yield from (Check("identity", title, series_id, at.start_time, total[at], parts[at], False) for at in failed)
    if len(gap) and failed.empty:
        yield Check("identity", title, series_id, None, None, None, True)


def _identities(data: Mapping[str, pd.Series]) -> Pending:
    for identity in IDENTITIES:
        for suffix in identity.suffixes:
            if all(name.lstrip("-") + suffix in data for name in (identity.total, *identity.parts)):
                yield identity.total + suffix, _identity(data, identity, suffix)


def _identity(data: Mapping[str, pd.Series], identity: Identity, suffix: str) -> Iterator[Check]:
    terms = (-data[part[1:] + suffix] if part[0] == "-" else data[part + suffix] for part in identity.parts)
    yield from _compared(identity.title, identity.total + suffix, data[identity.total + suffix], sum(terms))


def _annual_totals(data: Mapping[str, pd.Series]) -> Pending:
    for name in data:
        # Indices of growth do not add up, and nor do series that are spliced.
        if name.startswith("gdp_") and "_yoy" not in name and f"{name}_annual" in data and name != "gdp_real":
            yield f"{name}_annual", _annual_total(data, name)


def _annual_total(data: Mapping[str, pd.Series], name: str) -> Iterator[Check]:
    years = data[name].groupby(data[name].index.asfreq("Y")).sum(min_count=4)
    yield from _compared("Quarters add up to the year", f"{name}_annual", data[f"{name}_annual"], years)


def _jumps(data: Dataset) -> Pending:
    # A small region's taxes and assets jump as a matter of course.
    for name, spec in data.plan.series.items():
        if name.startswith(_REGIONAL) or name not in data:
            continue
        skipped = _JUMPY.search(name) or spec.unit.startswith("%") or spec.frequency == "D"
        flow = name in data.plan.steps and data.plan.steps[name].inputs == (f"{name}_ytd",)
        if not skipped and (flow or name not in data.plan.steps) and len(data[name]) >= FEWEST_FOR_JUMPS:
            yield name, _jumps_of(name, without_gaps(data[name]), PERIODS_A_YEAR[spec.frequency])


def _jumps_of(name: str, series: pd.Series, seasons: int) -> Iterator[Check]:
    """A change from the period before that is far from the same season's usual change."""
    title = "Implausible jump"
    growth = np.log(series.where(series > 0)).diff().dropna()
    growth = growth[growth.index.year >= JUMPS_SINCE]
    surprise = growth - growth.groupby(growth.index.asi8 % seasons).transform("median")
    limit = max(JUMP_SIGMAS * MEDIAN_TO_DEVIATION * surprise.abs().median(), SMALLEST_JUMP)
    jumps = surprise[surprise.abs() > limit]
    for at, size in jumps.items():
        yield Check("jump", title, name, at.start_time, series[at], series[at] / np.exp(size), False)
    if jumps.empty:
        yield Check("jump", title, name, None, None, None, True)
