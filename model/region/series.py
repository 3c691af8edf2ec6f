"""A region's published series: their ids, which of them hold each tax, and their values by year."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from model.data import seasons_of
from rusmacro.common.statutes import REGIONAL_PROFIT_TAX


class Source(NamedTuple):
    """A series that every region has, in bn RUB."""

    item: str
    rate: str | None = None
    """The statutory rate at which it is levied, where its growth is taken net of changes in that."""
    has_federal_part: bool = False
    """It counts what is collected in the region for the federal budget too."""


COLLECTED = {
    "income_tax": Source("income_tax_collected"),
    "profit_tax": Source("profit_tax_collected", rate="profit_tax_rate", has_federal_part=True),
}
"""The tax service's form: what is collected in the region in a year."""
RECEIVED = {
    "income_tax": Source("income_tax_ytd"),
    "profit_tax": Source("profit_tax_ytd", rate=REGIONAL_PROFIT_TAX),
    "transfers": Source("transfers_ytd"),
}
"""The Treasury's form: what the region's budget has received since January, by month."""


def regional_id(region: str, item: str) -> str:
    return f"{region}_{item}"


def year_end_values(series: pd.Series, years: pd.PeriodIndex) -> np.ndarray:
    """An annual series as it is, and a monthly one in December. NaN where that is not published.

    `years` are consecutive. It works on the periods' numbers, since every forecast reads hundreds of series.
    """
    periods_a_year = seasons_of(series)
    year, period_of_year = np.divmod(series.index.asi8, periods_a_year)
    rows = year - years[0].ordinal
    is_year_end = period_of_year == periods_a_year - 1
    is_wanted = is_year_end & (rows >= 0) & (rows < len(years))
    values = np.full(len(years), np.nan)
    values[rows[is_wanted]] = series.to_numpy()[is_wanted]
    return values
