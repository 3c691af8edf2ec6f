"""Review a run's stored results, and store what is found in `flags`."""

import datetime as dt

import pandas as pd

from flows.notices import Notice, isolated
from flows.review.absences import late_series, lost_models
from flows.review.disagreements import broken_identities, growth_against_levels, uses_against_gdp
from flows.review.flags import Flag
from flows.review.history import beyond_history
from flows.review.judgement import improbable_view
from flows.review.reviewed import Reviewed
from flows.review.seams import seams
from flows.review.surprises import outlook_changes, surprising_outcomes
from ingest.adjust.dataset import Dataset
from rusmacro.common.messages import with_stored_forms
from warehouse import tables
from warehouse.connect import Connection

# Faults in the data come first, since they are often the cause of the rest.
_CHECKS = (
    seams,
    growth_against_levels,
    uses_against_gdp,
    broken_identities,
    late_series,
    lost_models,
    surprising_outcomes,
    improbable_view,
    beyond_history,
    outlook_changes,
)


def review(
    connection: Connection, run_id: str, data: Dataset, last: str | None, as_of: dt.date | None, notices: list[Notice]
) -> list[Flag]:
    """`last` is the report to compare with. A check that cannot be made becomes a problem in `notices`."""
    reviewed = Reviewed(connection, run_id, data, last, as_of)
    flags: list[Flag] = []
    for check in _CHECKS:
        with isolated(notices, "Review"):
            flags += check(reviewed)
    tables.append(connection, "flags", pd.DataFrame(with_stored_forms(flags, Flag._fields, "message")), run_id=run_id)
    return flags
