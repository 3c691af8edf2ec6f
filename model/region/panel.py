"""Every region's published growth, side by side."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from model.data import Data
from model.quarterly import statutory_rate
from rusmacro.common.statutes import REGIONAL_PROFIT_TAX

# The tax service's form first, and where it ends the Treasury's.
_SOURCES = {
    "grp": ("grp",),
    "grp_real": ("grp_real",),
    "income_tax": ("income_tax_collected", "income_tax_ytd"),
    "profit_tax": ("profit_tax_collected", "profit_tax_ytd"),
    "transfers": ("transfers_ytd",),
}
# The rate at which each series of profit tax is levied.
_RATES = {"profit_tax_collected": "profit_tax_rate", "profit_tax_ytd": REGIONAL_PROFIT_TAX}


def regional_share_of_profit_tax(data: Data, years: pd.PeriodIndex) -> pd.Series:
    """By the laws that the data know of."""
    return statutory_rate(REGIONAL_PROFIT_TAX, years, data) / statutory_rate("profit_tax_rate", years, data)


def levels(data: Data, regions: Sequence[str], suffix: str, years: pd.PeriodIndex) -> np.ndarray:
    """By year and region; NaN where it is not published. A total since January is taken in December."""
    table = np.full((len(years), len(regions)), np.nan)
    for column, region in enumerate(regions):
        if (series_id := f"{region}_{suffix}") not in data:
            continue
        series = data[series_id]
        ordinals, values = series.index.asi8, series.to_numpy()
        if suffix.endswith("_ytd"):
            is_december = ordinals % 12 == 11
            ordinals, values = ordinals[is_december] // 12, values[is_december]
        rows = ordinals - years[0].ordinal
        is_wanted = (rows >= 0) & (rows < len(years))
        table[rows[is_wanted], column] = values[is_wanted]
    return table


def published_growth(data: Data, regions: Sequence[str], years: pd.PeriodIndex) -> dict[str, np.ndarray]:
    """In logs, by year and region. Profit tax is net of changes in its rates, as the nation's is."""
    growth = {}
    for name, suffixes in _SOURCES.items():
        growth[name] = np.full((len(years), len(regions)), np.nan)
        for suffix in suffixes:
            level = levels(data, regions, suffix, years)
            if suffix in _RATES:
                level /= statutory_rate(_RATES[suffix], years, data).to_numpy()[:, None]
            own = np.diff(np.log(np.where(level > 0, level, np.nan)), axis=0, prepend=np.nan)
            growth[name] = np.where(np.isnan(growth[name]), own, growth[name])
    return growth
