"""A stock dated the 1st closes the period before for the Bank of Russia, and stands for its own period for others."""

import numpy as np
import pandas as pd

# Stocks move by about a per cent a month, and are revised by far less.
_SAME_VALUE, _CLEARLY_CLOSER = 0.001, 3


def periods_back(offered: pd.Series, held: pd.Series | None) -> int | None:
    """1 where the values are those held for the period before, 0 where for their own, and None if they cannot say."""
    gaps = {}
    for back in (0, 1) if held is not None else ():
        gap = (offered.set_axis(offered.index - back) / held - 1).abs().replace(np.inf, np.nan).median()
        if not np.isnan(gap):
            gaps[back] = gap
    if not gaps:
        return None
    best = min(gaps, key=gaps.__getitem__)
    is_clear = gaps[best] * _CLEARLY_CLOSER < gaps[1 - best] if 1 - best in gaps else gaps[best] < _SAME_VALUE
    return best if is_clear else None
