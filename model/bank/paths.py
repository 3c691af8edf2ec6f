"""The paths of the bank's inputs after each origin: as they turned out, or as they could be foreseen.

A path is an array by month ahead and origin. `inputs` gives the symbols and their units.
"""

import numpy as np
import pandas as pd

from model.bank.inputs import earning_share, profit_before_costs
from model.bank.names import DEPOSITS, IN_ROUBLES, INSTRUMENTS, PER_CENT_A_YEAR
from model.data import Data
from model.kit.solving.sample import Arrays, Sample

MOMENTUM_KEPT_A_MONTH = 0.85
"""The last three months' growth fades to this share of itself with each month ahead."""
# The exchange rate, the rates of the central bank and of foreigners, the reserve and capital ratios, and maturities.
_HELD = ["w", "r_sc", "r_lc", "r_vsf", "n_s", "n_vs", "v_a", *(it.repaid for it in INSTRUMENTS)]
# Settlement accounts, the central bank's funds, foreigners' funds and other liabilities.
_GROWING_AS_DEPOSITS = ("Nn", "Sc", "vSf", "OP")


def actual_inputs(table: pd.DataFrame, steps: int, origins: pd.PeriodIndex | None = None) -> Sample:
    """The add-factors' signals are made of the stocks themselves, so even here they are only what the origin knew."""
    sample = Sample.rolling(table, steps, origins)
    ahead = _months_ahead(sample)
    rows = table.index.get_indexer(sample.origins) + ahead
    paths = {}
    for it in INSTRUMENTS:
        # A month's season is made of earlier years, so the table's last year has the next one's. Later years repeat it.
        beyond_the_table = np.resize(table[it.season_a_year_on].tail(12), steps)
        seasons = np.concatenate([table[it.season], beyond_the_table])
        paths[it.season] = seasons[rows]
        paths[it.quarter_growth] = sample.initial[it.quarter_growth] * MOMENTUM_KEPT_A_MONTH ** (ahead - 1)
    return sample.with_paths(paths).held(it.year_growth for it in INSTRUMENTS)


def foreseen_inputs(table: pd.DataFrame, steps: int, origins: pd.PeriodIndex | None = None) -> Sample:
    """The rouble and the ratios stay where they are, and the balance sheet's other items grow as the deposits have.

    Consumer prices keep the last year's pace, and each stock's rate moves toward that on new business.
    """
    sample = actual_inputs(table, steps, origins).held(_HELD)
    at_origin = sample.initial
    ahead = _months_ahead(sample)

    is_december = (sample.origins.month.to_numpy() + ahead) % 12 == 0
    inflation = _monthly_inflation(table["zeta"], sample.origins)
    paths = {"Seas": is_december.astype(float), "zeta": at_origin["zeta"] * np.exp(inflation * ahead)}
    for it in INSTRUMENTS:
        new_rate = at_origin[it.new_rate]
        not_yet_repaid = (1 - at_origin[it.repaid]) ** ahead
        paths[it.rate] = new_rate + (at_origin[it.rate] - new_rate) * not_yet_repaid

    size = _size_of_deposits(sample)
    paths |= {name: at_origin[name] * size for name in _GROWING_AS_DEPOSITS}
    sample = sample.with_paths(paths)
    return sample.with_paths({"OC": _other_costs(sample, size)})


def passed_on(baseline: Sample, key_rate: np.ndarray, data: Data) -> Arrays:
    """What a path of the key rate, in per cent a year, adds to each rouble rate of a sample with one origin.

    A change passes in full into the central bank's rates and new business, and into a stock as fast as it is repaid.
    The results are by month ahead, in shares a month.
    """
    dearer = (key_rate - baseline.initial["key_rate"]) / PER_CENT_A_YEAR
    added = {"r_sc": dearer, "r_lc": dearer}
    for it in IN_ROUBLES:
        on_new_business = earning_share(data, it, baseline.origins).iloc[0] * dearer
        repaid = baseline.initial[it.repaid]
        share_by_age = repaid * (1 - repaid) ** np.arange(baseline.steps)
        added[it.rate] = np.convolve(on_new_business, share_by_age)[: baseline.steps]
    return added


def _months_ahead(sample: Sample) -> np.ndarray:
    """1, 2, … as a column, so that it spreads over the origins."""
    return np.arange(1, sample.steps + 1)[:, None]


def _monthly_inflation(prices: pd.Series, origins: pd.PeriodIndex) -> np.ndarray:
    """In logs, as a mean of the year to each origin."""
    over_the_year = np.log(prices).diff().rolling(12, min_periods=1).mean()
    return np.asarray(over_the_year.reindex(origins).fillna(0))


def _size_of_deposits(sample: Sample) -> np.ndarray:
    """All deposits over their value at the origin, if each keeps its last year's growth and its season."""
    at_origin = sample.initial
    values = {it: at_origin[it.stock] * it.price(at_origin) for it in DEPOSITS}
    growth = {it: at_origin[it.year_growth] + sample.paths[it.season] for it in DEPOSITS}
    mean_growth = sum(values[it] * growth[it] for it in DEPOSITS) / sum(values.values())
    return np.asarray(np.exp(np.cumsum(mean_growth, axis=0)))


def _other_costs(sample: Sample, size: np.ndarray) -> np.ndarray:
    """Whatever lets capital keep pace with a balance sheet of this size, over that at the origin.

    Their own past is too noisy to extend: the balance sheet is about ten times capital, and would multiply the noise
    by as much.
    """
    at_origin = sample.initial
    opening_size = np.vstack([np.ones_like(size[:1]), size[:-1]])
    opening = {name: value * opening_size for name, value in at_origin.items()}
    opening["w"] = at_origin["w"]
    dividends = at_origin["Z"] * size
    retained = at_origin["capital"] * (size - opening_size)
    return np.asarray(profit_before_costs(sample.paths, opening) - dividends - retained)
