"""The income side of GDP, and the consolidated budget, by quarter."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from ingest.adjust.accounts.benchmarking import benchmarked, spliced
from ingest.adjust.accounts.frame import Frame


def carried_on(series: Mapping[str, pd.Series], own: str, indicators: tuple[str, ...], totals: str) -> pd.Series:
    """To the last quarter of GDP, or of the series if that is later. GDP stands in where the indicators fail."""
    published = series[own]
    last = max(published.index[-1], series["gdp_nominal"].index[-1]) if "gdp_nominal" in series else published.index[-1]
    held = Frame(series, published.index[0].year, last)
    indicator = spliced(*(held[name] for name in (*indicators, "gdp_nominal")))
    return held.as_series(benchmarked(held[own], indicator, held.annual(totals)))


def other_incomes(series: Mapping[str, pd.Series]) -> tuple[pd.Series, pd.Series]:
    """Net taxes on production follow those on products, and profit is what is left of GDP."""
    gdp = series["gdp_nominal"]
    held = Frame(series, gdp.index[0].year, gdp.index[-1])
    pay, profit = held["compensation_extended"], held["gross_profit_nominal"]
    taxes = held["net_production_taxes_nominal"]
    taxes = np.where(np.isnan(taxes), held["gdp_nominal"] - pay - profit, taxes)
    on_products = held["net_product_taxes_extended"]
    if np.isfinite(taxes).any():
        totals = held.annual("net_production_taxes_nominal_sna08_annual")
        taxes = benchmarked(taxes, spliced(on_products, held["gdp_nominal"]), totals)
    else:
        taxes = on_products
    profit = np.where(np.isnan(profit), held["gdp_nominal"] - pay - taxes, profit)
    return held.as_series(taxes), held.as_series(profit)
