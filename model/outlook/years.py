"""The outlook's annual figures, from paths by month and by quarter."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from model.accounts import ACCOUNTS_BY_ITEM
from model.data import Data, on_periods, seasons_of

Years = np.ndarray
"""A path, with its years and then its months or quarters as the last two axes."""


def _growth(annual: np.ndarray) -> np.ndarray:
    """Per cent on the year before, which the first year does not have."""
    growth = np.full(annual.shape, np.nan)
    growth[..., 1:] = 100 * (annual[..., 1:] / annual[..., :-1] - 1)
    return growth


def total(path: Years) -> np.ndarray:
    # Along so short an axis, a product is several times quicker than a sum.
    return np.asarray(path @ np.ones(path.shape[-1]))


def mean(path: Years) -> np.ndarray:
    return total(path) / path.shape[-1]


def growth_of_total(path: Years) -> np.ndarray:
    return _growth(total(path))


def growth_at_the_end(path: Years) -> np.ndarray:
    return _growth(path[..., -1])


def share(part: Years, whole: Years) -> np.ndarray:
    return 100 * total(part) / total(whole)


def balance(credit: Years, debit: Years) -> np.ndarray:
    return total(credit) - total(debit)


class Indicator(NamedTuple):
    make: Callable[..., np.ndarray]
    series: tuple[str, ...]
    published: str = ""
    """The annual volume index, which is revised before the quarters are."""


INDICATORS = {
    **{
        item: Indicator(growth_of_total, (account.real,), published=f"{item}_volume_yoy_annual")
        for item, account in ACCOUNTS_BY_ITEM.items()
    },
    "gdp_q4_q4": Indicator(growth_at_the_end, ("gdp_real",)),
    "gdp_nominal": Indicator(total, ("gdp_nominal",)),
    "industrial_output": Indicator(growth_of_total, ("industrial_output",)),
    "cpi_dec_dec": Indicator(growth_at_the_end, ("cpi",)),
    "cpi_year_average": Indicator(growth_of_total, ("cpi",)),
    "wage": Indicator(growth_of_total, ("wage",)),
    "unemployment_rate": Indicator(mean, ("unemployment_rate",)),
    "m2": Indicator(growth_at_the_end, ("m2",)),
    "loans_firms": Indicator(growth_at_the_end, ("loans_firms_rub",)),
    "loans_households": Indicator(growth_at_the_end, ("loans_households_rub",)),
    "trade_balance_usd": Indicator(balance, ("goods_exports_usd", "goods_imports_usd")),
    "federal_revenue": Indicator(share, ("federal_revenue", "gdp_nominal")),
    "federal_spending": Indicator(share, ("federal_spending", "gdp_nominal")),
    "federal_budget_balance": Indicator(share, ("federal_budget_balance", "gdp_nominal")),
    "key_rate_average": Indicator(mean, ("key_rate_average",)),
    "usd_rub_average": Indicator(mean, ("usd_rub_average",)),
    "brent_average": Indicator(mean, ("brent",)),
    "vat_rate": Indicator(mean, ("vat_in_law",)),
}
"""Growth and shares are in per cent. Totals and means are in the units of their series."""


def by_years(path: pd.Series, years: range) -> Years:
    """NaN for a period that the path does not have, so that no figure is made from part of a year."""
    first = pd.Period(year=years[0], month=1, freq="M").asfreq(path.index.freq)
    return on_periods(path, first, count=len(years) * seasons_of(path)).reshape(len(years), -1)


def annual(paths: Mapping[str, Years]) -> dict[str, np.ndarray]:
    """Each indicator whose series are there."""
    return {
        name: indicator.make(*(paths[series_id] for series_id in indicator.series))
        for name, indicator in INDICATORS.items()
        if all(series_id in paths for series_id in indicator.series)
    }


def published(data: Data, years: range) -> pd.DataFrame:
    """By year and indicator, from published figures alone."""
    ids = {series_id for indicator in INDICATORS.values() for series_id in indicator.series}
    held = annual({series_id: by_years(data[series_id], years) for series_id in ids if series_id in data})
    table = pd.DataFrame(held, years, list(INDICATORS), dtype=float)
    for name, indicator in INDICATORS.items():
        if indicator.published and indicator.published in data:
            stated = data[indicator.published] - 100
            table[name] = stated.set_axis(stated.index.year).reindex(years).fillna(table[name])
    return table
