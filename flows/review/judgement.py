"""A view that the economy would meet only by improbable shocks."""

from collections.abc import Iterator

import pandas as pd

from flows.review.flags import Flag
from flows.review.reviewed import Reviewed
from rusmacro.common.messages import Message

_LARGEST = """
FROM view_shocks WHERE run_id = $run AND is_improbable
QUALIFY row_number() OVER (PARTITION BY shock ORDER BY abs(size) DESC, period) = 1 ORDER BY abs(size) DESC
"""


def improbable_view(reviewed: Reviewed) -> Iterator[Flag]:
    shocks = []
    for row in reviewed.query(_LARGEST).itertuples():
        # A sector's own shock goes by the id of its series.
        name = reviewed.title(row.shock) if row.shock in reviewed.data.plan.series else row.shock
        shocks.append(Message("improbable_shock", shock=name, period=pd.Period(row.period, "Q"), size=row.size))
    if shocks:
        yield Flag("improbable_view", "view", Message("flag_view", shocks=shocks))
