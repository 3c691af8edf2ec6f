"""Every region's published growth, side by side."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from model.data import Data
from model.quarterly import statutory_rate
from model.region.series import COLLECTED, RECEIVED, Source, regional_id, year_end_values
from rusmacro.common.statutes import REGIONAL_PROFIT_TAX

# The tax service's form first, and where it ends the Treasury's.
_SOURCES = {
    "grp": (Source("grp"),),
    "grp_real": (Source("grp_real"),),
    "income_tax": (COLLECTED["income_tax"], RECEIVED["income_tax"]),
    "profit_tax": (COLLECTED["profit_tax"], RECEIVED["profit_tax"]),
    "transfers": (RECEIVED["transfers"],),
}


def regional_share_of_profit_tax(data: Data, years: pd.PeriodIndex) -> pd.Series:
    """By the laws that the data know of."""
    return statutory_rate(REGIONAL_PROFIT_TAX, years, data) / statutory_rate("profit_tax_rate", years, data)


def levels(data: Data, regions: Sequence[str], suffix: str, years: pd.PeriodIndex) -> np.ndarray:
    """The item `suffix` by year and region; NaN where it is not published. A monthly series is taken in December."""
    table = np.full((len(years), len(regions)), np.nan)
    for column, region in enumerate(regions):
        series_id = regional_id(region, suffix)
        if series_id in data:
            table[:, column] = year_end_values(data[series_id], years)
    return table


def published_growth(data: Data, regions: Sequence[str], years: pd.PeriodIndex) -> dict[str, np.ndarray]:
    """In logs, by year and region. Profit tax is net of changes in its rates, as the nation's is."""
    growth = {}
    for name, sources in _SOURCES.items():
        found = np.full((len(years), len(regions)), np.nan)
        for source in sources:
            found = np.where(np.isnan(found), _growth_of(source, data, regions, years), found)
        growth[name] = found
    return growth


def _growth_of(source: Source, data: Data, regions: Sequence[str], years: pd.PeriodIndex) -> np.ndarray:
    level = levels(data, regions, source.item, years)
    if source.rate:
        level /= statutory_rate(source.rate, years, data).to_numpy()[:, None]
    # Refunds can leave a year's tax negative, which has no growth.
    return log_growth(np.where(level > 0, level, np.nan))


def log_growth(by_year: np.ndarray) -> np.ndarray:
    """From each row to the next, and so NaN in the first."""
    return np.diff(np.log(by_year), axis=0, prepend=np.nan)
