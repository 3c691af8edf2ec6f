"""The warehouse's series, in the forms that the models and checks take."""

import datetime as dt
from collections.abc import Collection

import pandas as pd

from flows.compute.version import code_hash
from flows.steps.vintages import linked_values
from ingest.adjust.dataset import Dataset, series_from_table, split_by_series
from ingest.adjust.plan import Plan
from ingest.catalogue import supplements
from ingest.catalogue.regions import REGIONS
from ingest.freshness import freshness
from rusmacro.common.statutes import Statute
from warehouse import observations, runs, tables, vintages
from warehouse.connect import Connection


def stored_dataset(connection: Connection, as_of: dt.date | None = None) -> Dataset:
    return Dataset.from_tables(
        observations.observed_series(connection),
        linked_values(connection, as_of, runs.last_on(connection, as_of)),
        _statutes(connection, as_of),
    )


def unlinked_dataset(connection: Connection, as_of: dt.date | None = None) -> Dataset:
    """The cells as they are printed. Identities hold among these, and not among series that are linked one by one."""
    cells = observations.observed_values(connection, as_of, runs.last_on(connection, as_of))
    return Dataset.from_tables(observations.observed_series(connection), cells)


def _statutes(connection: Connection, as_of: dt.date | None) -> list[Statute]:
    sql = "SELECT tax, period, rate, enacted FROM tax_rates WHERE enacted <= ? ORDER BY is_own, tax, period"
    return [Statute(*row) for row in connection.execute(sql, [as_of or observations.FOREVER]).fetchall()]


def adjusted_dataset(connection: Connection, as_of: dt.date, region: str) -> Dataset:
    """With the adjusted series as stored, and one region's. It is quick, but cannot be cut at an earlier day."""
    if tables.fact(connection, "adjusted_by") != code_hash("ingest"):
        # An earlier release adjusted them, and this one's models may need others.
        return stored_dataset(connection, as_of)
    leave_out = f"^({'|'.join(it for it in REGIONS if not region.startswith(it))})_"
    plan = Plan(
        series_from_table(tables.query(connection, "FROM series WHERE NOT regexp_matches(series_id, ?)", leave_out))
    )
    return Dataset(
        split_by_series(
            tables.query(connection, "FROM as_of(?) WHERE NOT regexp_matches(series_id, ?)", as_of, leave_out),
            plan.series,
        ),
        plan,
        statutes=_statutes(connection, None),
    )


def stored_freshness(connection: Connection, as_of: dt.date | None = None, ended: Collection[str] = ()) -> pd.DataFrame:
    today = as_of or dt.date.today()
    series = {it.id: it for it in series_from_table(observations.observed_series(connection))}
    files = tables.query(connection, "FROM files_in_force WHERE vintage <= ?", today)
    return freshness(files, series, today, ended, vintages.own_table_ends(connection, supplements.SOURCE.name, today))
