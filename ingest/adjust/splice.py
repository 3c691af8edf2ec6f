"""Join blocks of one series by their growth rates."""

import numpy as np
import pandas as pd

from ingest.periods import PERIODS_A_YEAR, frequency_of

SPLICE = "spliced by growth rates"


def splice(*blocks: pd.Series) -> pd.Series:
    """The first block as it is, extended at both ends by each later one in turn.

    A block is scaled to meet the result over the nearest year that they share. That keeps the block's own growth
    rates and the published annual growth across the join, which a link on one quarter would bend by the
    difference between the two seasonal patterns. A block that shares no period is left out.
    """
    frequency = blocks[0].index.freq
    year = PERIODS_A_YEAR[frequency_of(blocks[0].index)]
    periods, values = blocks[0].index.asi8, blocks[0].to_numpy()
    for block in blocks[1:]:
        own_periods, own = block.index.asi8, block.to_numpy()
        _, here, there = np.intersect1d(periods, own_periods, assume_unique=True, return_indices=True)
        if len(here):
            before, after = (
                values[here[link]].sum() / own[there[link]].sum() for link in (np.s_[:year], np.s_[-year:])
            )
            is_earlier, is_later = own_periods < periods[0], own_periods > periods[-1]
            periods = np.concatenate([own_periods[is_earlier], periods, own_periods[is_later]])
            values = np.concatenate([own[is_earlier] * before, values, own[is_later] * after])
    return pd.Series(values, pd.PeriodIndex.from_ordinals(periods, freq=frequency))


def extend(*blocks: pd.Series) -> pd.Series:
    """As `splice`, and a gap inside the first block is filled from the second.

    Across the gap, the ratio of the two moves at a constant rate from that of the year before to the year after's.
    """
    result = splice(*blocks)
    stand_in, year = blocks[-1], PERIODS_A_YEAR[frequency_of(result.index)]
    shared = result.index.intersection(stand_in.index)
    for at in np.flatnonzero(np.diff(shared.asi8) > 1):
        gap = stand_in[shared[at] + 1 : shared[at + 1] - 1].drop(result.index, errors="ignore")
        links = (shared[max(at + 1 - year, 0) : at + 1], shared[at + 1 : at + 1 + year])
        log_ratios = [np.log(result[link].sum() / stand_in[link].sum()) for link in links]
        scale = np.exp(np.interp(gap.index.asi8, [link.asi8.mean() for link in links], log_ratios))
        result = join(result, gap * scale)
    return result


def join(*blocks: pd.Series) -> pd.Series:
    """Blocks end to end with no scaling, for balances that change sign. The first to hold a period wins."""
    values = pd.concat(blocks)
    _, first_places = np.unique(values.index.asi8, return_index=True)
    return values.iloc[first_places]
