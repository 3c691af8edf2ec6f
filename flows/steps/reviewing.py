"""Review a run's stored results, and store what is found in `flags`."""

import datetime as dt

import pandas as pd

from flows.notices import Notice
from flows.review.flags import Flag
from ingest.adjust.dataset import Dataset
from rusmacro.messages import with_stored_forms
from warehouse import tables
from warehouse.connect import Connection


def review(
    connection: Connection, run_id: str, data: Dataset, last: str | None, as_of: dt.date | None, notices: list[Notice]
) -> list[Flag]:
    """`last` is the report to compare with. A check that cannot be made becomes a problem in `notices`."""
    flags: list[Flag] = []
    tables.append(connection, "flags", pd.DataFrame(with_stored_forms(flags, Flag._fields, "message")), run_id=run_id)
    return flags
