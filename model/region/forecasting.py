"""From the pooled fit to each region's product and revenue, given all that is already published."""

import numpy as np
import pandas as pd

from model.data import Data
from model.quarterly import statutory_rate
from model.region.nation import TAXES
from model.region.panel import levels, regional_share_of_profit_tax
from model.region.pooling import USUAL_DEPARTURE, Pool
from rusmacro.common.statutes import REGIONAL_PROFIT_TAX

FEWEST_FOR_A_SIGNAL, FEWEST_FOR_THE_NATION = 100, 80
"""Region-years from which to learn what taxes say of product, and regions that make up the country."""
LARGEST_SIGNAL = 2.5
# Each part of a total, with its series.
_PARTS = {
    "tax_revenue": {name: f"{name}_collected" for name in ("income_tax", "profit_tax")},
    "revenue": {name: f"{name}_ytd" for name in ("income_tax", "profit_tax", "transfers")},
}


def forecast_ratios(pool: Pool, data: Data, name: str, origin: pd.Period) -> pd.DataFrame:
    """Each region's series in the years after the origin, over its value there."""
    at = pool.years.get_loc(origin)
    ratios = _revenue_ratios(pool, data, name, at) if name in _PARTS else _product_ratios(pool, data, name, at)
    return pd.DataFrame(ratios, pool.years[at + 1 :], pool.regions)


def _product_growth(pool: Pool, name: str) -> np.ndarray:
    """Taxes are out a year before the product. Where they surprise the model so will it, by a pooled share."""
    growth, surprises = pool.fitted[name], np.stack([_surprise(pool, tax) for tax in TAXES], axis=-1)
    misses = _surprise(pool, name)
    is_known = np.isfinite(surprises).all(axis=-1) & np.isfinite(misses)
    if is_known.sum() < FEWEST_FOR_A_SIGNAL:
        return growth
    shares = np.linalg.lstsq(surprises[is_known], misses[is_known])[0]
    return np.asarray(growth + np.nan_to_num(surprises) @ shares)


def _tax_growth(pool: Pool, tax: str) -> np.ndarray:
    """A windfall is partly gone in the next two years, by shares learnt from all regions."""
    surprises = _surprise(pool, tax)
    earlier = np.stack([surprises[1:-1], surprises[:-2]], axis=-1)
    is_known = np.isfinite(earlier).all(axis=-1) & np.isfinite(surprises[2:])
    if is_known.sum() < FEWEST_FOR_A_SIGNAL:
        return pool.fitted[tax]
    shares = np.linalg.lstsq(earlier[is_known], surprises[2:][is_known])[0]
    expected = np.nan_to_num(surprises)
    for year in range(2, len(expected)):
        expected[year] = np.where(np.isnan(surprises[year]), shares @ expected[[year - 1, year - 2]], expected[year])
    return np.asarray(pool.fitted[tax] + expected)


def _surprise(pool: Pool, name: str) -> np.ndarray:
    """Beyond the one that the median region had in that year."""
    misses = np.ma.masked_invalid(pool.published[name] - pool.fitted[name])
    largest = LARGEST_SIGNAL * USUAL_DEPARTURE[name]
    return np.asarray((misses - np.ma.median(misses, axis=1, keepdims=True)).filled(np.nan).clip(-largest, largest))


def _product_ratios(pool: Pool, data: Data, name: str, at: int) -> np.ndarray:
    """The regions' sum grows as GDP does, so the gap between them keeps its share."""
    ratios = np.exp(_product_growth(pool, name)[at + 1 :].cumsum(axis=0))
    sizes = levels(data, pool.regions, name, pool.years)[at]
    is_counted = np.isfinite(sizes) & np.isfinite(ratios).all(axis=0)
    if is_counted.sum() < FEWEST_FOR_THE_NATION:
        return np.asarray(ratios)
    together = np.average(ratios[:, is_counted], axis=1, weights=sizes[is_counted])
    nation = np.exp(pool.nation[name].to_numpy()[at + 1 :].cumsum())
    return np.asarray(ratios * (nation / together)[:, None])


def _revenue_ratios(pool: Pool, data: Data, name: str, at: int) -> np.ndarray:
    """Two taxes follow their own bases, transfers keep their real value, and the rest follows the region's product."""
    expected = {tax: _tax_growth(pool, tax) for tax in TAXES}
    expected |= {"transfers": pool.nation[["prices"]].to_numpy(), "grp": _product_growth(pool, "grp")}

    def ratio_of(part: str) -> np.ndarray:
        growth = np.where(np.isnan(pool.published[part]), expected[part], pool.published[part])
        ratio = np.exp(growth[at + 1 :].cumsum(axis=0))
        if part == "profit_tax":
            points = statutory_rate(REGIONAL_PROFIT_TAX, pool.years, data).to_numpy()
            ratio *= points[at + 1 :, None] / points[at]
        return np.asarray(ratio)

    def kept_of(suffix: str) -> np.ndarray:
        """Profit tax is collected for the federal budget too."""
        share = regional_share_of_profit_tax(data, pool.years).iloc[at] if suffix == "profit_tax_collected" else 1
        return np.asarray(share * levels(data, pool.regions, suffix, pool.years)[at])

    total = levels(data, pool.regions, name, pool.years)[at]
    total[total <= 0] = np.nan
    shares = {part: np.nan_to_num(kept_of(suffix) / total).clip(0, 1) for part, suffix in _PARTS[name].items()}
    shares["grp"] = np.maximum(1 - sum(shares.values()), 0)
    return np.asarray(sum(share * ratio_of(part) for part, share in shares.items()) / sum(shares.values()))
