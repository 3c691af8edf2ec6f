"""What the warehouse already holds of the series in a file, and whether the file fits it."""

from collections.abc import Collection

import pandas as pd

from ingest.adjust.dataset import Dataset, series_from_table, split_by_series
from ingest.adjust.recipes import plan_adjustments
from ingest.errors import InputError
from ingest.overlap import first_misfit
from ingest.plausibility import find_jump
from ingest.reading import Reading
from warehouse import observations
from warehouse.connect import Connection

_IF_TRUE = "If it is true, load the file with --confirm-jumps"


def held_values(connection: Connection, series_ids: Collection[str], apart_from: str) -> dict[str, pd.Series]:
    """Adjusted series too, made from what is held now. `apart_from` is the hash of a file to leave out."""
    plan = plan_adjustments(series_from_table(observations.observed_series(connection)))
    inputs = sorted(frozenset().union(*map(plan.ancestors, series_ids)))
    data = Dataset(split_by_series(observations.values_apart_from(connection, apart_from, inputs), plan.series), plan)
    return {series_id: data[series_id] for series_id in series_ids if series_id in data}


def refuse_implausible(connection: Connection, reading: Reading, sha256: str) -> None:
    """A publisher states its unit. An analyst's table need not, and one wrong value would reach the headline."""
    rows = reading.table()
    for series_id, file, ratio in observations.off_scale(connection, rows).itertuples(index=False):
        raise InputError(
            f"its values of {series_id} are about {ratio:.3g} times those of {file}, which looks like another "
            f"unit; give a unit column, or withdraw that file if it is the wrong one. {_IF_TRUE}"
        )
    described = {series.id: series for series in reading.series}
    newest_rows = rows.sort_values("vintage") if "vintage" in rows else rows
    newest_rows = newest_rows.drop_duplicates(["series_id", "period"], keep="last")
    offered = split_by_series(newest_rows, described)
    for series_id, held in held_values(connection, described, sha256).items():
        if jump := find_jump(described[series_id], offered[series_id], held):
            found = next(it for it in reading.observations if it.series.id == series_id and it.period == jump.period)
            place = f"sheet {found.sheet!r}, " * bool(found.sheet) + f"cell {found.cell}"
            unit = f" The series is held in {unit!r}." if (unit := described[series_id].unit) else ""
            raise InputError(
                f"{place}: {series_id} {jump}, a jump far beyond any in its history, which looks like another "
                f"unit.{unit} {_IF_TRUE}"
            )


def refuse_another_table(connection: Connection, reading: Reading, sha256: str) -> None:
    """A publisher's file must resemble what is held. A few figures that were typed in are no evidence."""
    described = {series.id: series for series in reading.series}
    compared = observations.beside_held(connection, reading.table(), sha256)
    if misfit := first_misfit(compared, described):
        raise InputError(
            f"{misfit}. That is beyond any revision, so one of the two is another table or in another unit. If the "
            "file held is the wrong one, withdraw it. If both are right, load this one with --confirm-jumps"
        )
