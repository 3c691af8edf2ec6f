"""From the pooled fit to each region's product and revenue, given all that is already published.

Arrays are by year and region, and growth is in logs. `at` is the origin's row among the pool's years.
"""

import numpy as np
import pandas as pd

from model.data import Data
from model.quarterly import statutory_rate
from model.region.nation import TAXES
from model.region.panel import levels, regional_share_of_profit_tax
from model.region.pooling import USUAL_DEPARTURE, Pool
from model.region.series import COLLECTED, RECEIVED, Source
from rusmacro.common.statutes import REGIONAL_PROFIT_TAX

FEWEST_FOR_A_SIGNAL = 100
"""Region-years from which to learn what a surprise in taxes says."""
FEWEST_FOR_THE_NATION = 80
"""So many regions make up the country."""
LARGEST_SIGNAL = 2.5
"""A surprise is capped at so many usual departures."""
# By total, the parts that are forecast on their own.
_PARTS = {"tax_revenue": COLLECTED, "revenue": RECEIVED}


def forecast_ratios(pool: Pool, data: Data, name: str, origin: pd.Period) -> pd.DataFrame:
    """Each region's series in the years after the origin, over its value there."""
    at = pool.years.get_loc(origin)
    ratios = _revenue_ratios(pool, data, name, at) if name in _PARTS else _product_ratios(pool, data, name, at)
    return pd.DataFrame(ratios, pool.years[at + 1 :], pool.regions)


def _product_growth(pool: Pool, name: str) -> np.ndarray:
    """Taxes are out a year before the product. Where they surprise the model so will it, by a pooled share."""
    growth = pool.fitted[name]
    surprises = np.stack([_surprise(pool, tax) for tax in TAXES], axis=-1)
    misses = _surprise(pool, name)
    is_known = np.isfinite(surprises).all(axis=-1) & np.isfinite(misses)
    if is_known.sum() < FEWEST_FOR_A_SIGNAL:
        return growth
    shares = np.linalg.lstsq(surprises[is_known], misses[is_known])[0]
    return np.asarray(growth + np.nan_to_num(surprises) @ shares)


def _tax_growth(pool: Pool, tax: str) -> np.ndarray:
    """A windfall is partly gone in the next two years, by shares learnt from all regions."""
    surprises = _surprise(pool, tax)
    this_year = surprises[2:]
    earlier = np.stack([surprises[1:-1], surprises[:-2]], axis=-1)  # one year before it, and two
    is_known = np.isfinite(earlier).all(axis=-1) & np.isfinite(this_year)
    if is_known.sum() < FEWEST_FOR_A_SIGNAL:
        return pool.fitted[tax]
    shares = np.linalg.lstsq(earlier[is_known], this_year[is_known])[0]
    expected = np.nan_to_num(surprises)
    for year in range(2, len(expected)):
        from_last_two = shares @ expected[[year - 1, year - 2]]
        expected[year] = np.where(np.isnan(surprises[year]), from_last_two, expected[year])
    return np.asarray(pool.fitted[tax] + expected)


def _surprise(pool: Pool, name: str) -> np.ndarray:
    """Published growth less the model's, beyond the miss that the median region had in that year."""
    misses = np.ma.masked_invalid(pool.published[name] - pool.fitted[name])
    beyond_median = misses - np.ma.median(misses, axis=1, keepdims=True)
    largest = LARGEST_SIGNAL * USUAL_DEPARTURE[name]
    return np.asarray(beyond_median.filled(np.nan).clip(-largest, largest))


def _over_origin(growth: np.ndarray, at: int) -> np.ndarray:
    """The level in each year after the origin, over that at the origin."""
    return np.asarray(np.exp(growth[at + 1 :].cumsum(axis=0)))


def _product_ratios(pool: Pool, data: Data, name: str, at: int) -> np.ndarray:
    """The regions' sum grows as GDP does, so the gap between them keeps its share."""
    ratios = _over_origin(_product_growth(pool, name), at)
    sizes = levels(data, pool.regions, name, pool.years)[at]
    is_counted = np.isfinite(sizes) & np.isfinite(ratios).all(axis=0)
    if is_counted.sum() < FEWEST_FOR_THE_NATION:
        return ratios
    together = np.average(ratios[:, is_counted], axis=1, weights=sizes[is_counted])
    nation = _over_origin(pool.nation[name].to_numpy(), at)
    return np.asarray(ratios * (nation / together)[:, None])


def _revenue_ratios(pool: Pool, data: Data, name: str, at: int) -> np.ndarray:
    """Two taxes follow their own bases, transfers keep their real value, and the rest follows the region's product."""
    expected = {tax: _tax_growth(pool, tax) for tax in TAXES}
    expected["transfers"] = pool.nation[["prices"]].to_numpy()
    expected["grp"] = _product_growth(pool, "grp")

    ratios = {}
    for part, growth in expected.items():
        published = pool.published[part]
        ratios[part] = _over_origin(np.where(np.isnan(published), growth, published), at)
    # The growth of profit tax is net of changes in the region's rate, so those are put back.
    points = statutory_rate(REGIONAL_PROFIT_TAX, pool.years, data).to_numpy()
    ratios["profit_tax"] *= points[at + 1 :, None] / points[at]

    shares = _shares_at_origin(pool, data, name, at)
    weighted = sum(share * ratios[part] for part, share in shares.items())
    return np.asarray(weighted / sum(shares.values()))


def _shares_at_origin(pool: Pool, data: Data, name: str, at: int) -> dict[str, np.ndarray]:
    """Each part's share of the total `name`, by region. What is left goes under the product, which it follows."""
    total = levels(data, pool.regions, name, pool.years)[at]
    total[total <= 0] = np.nan
    shares = {}
    for part, source in _PARTS[name].items():
        share = _kept_by_region(pool, data, source, at) / total
        shares[part] = np.nan_to_num(share).clip(0, 1)
    shares["grp"] = np.maximum(1 - sum(shares.values()), 0)
    return shares


def _kept_by_region(pool: Pool, data: Data, source: Source, at: int) -> np.ndarray:
    """In bn RUB at the origin. Only profit tax has a federal part."""
    share = regional_share_of_profit_tax(data, pool.years).iloc[at] if source.has_federal_part else 1
    return np.asarray(share * levels(data, pool.regions, source.item, pool.years)[at])
