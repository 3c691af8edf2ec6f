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
    result = blocks[0]
    year = PERIODS_A_YEAR[frequency_of(result.index)]
    for block in blocks[1:]:
        shared = result.index.intersection(block.index)
        if shared.empty:
            continue
        before, after = (result[link].sum() / block[link].sum() for link in (shared[:year], shared[-year:]))
        result = pd.concat(
            [block[block.index < result.index[0]] * before, result, block[block.index > result.index[-1]] * after]
        )
    return result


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
    return values[~values.index.duplicated()].sort_index()
