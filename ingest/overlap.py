"""Whether two editions of a publisher's series are the same series, judged on the periods that both have."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from ingest.catalogue import template_of
from ingest.catalogue.spec import Series

_FEWEST_FOR_A_SIZE, _FEWEST_FOR_A_SHAPE = 4, 12
# The accounts' change of standard moved their largest items by a tenth. A sum is at least this much above its part.
_LARGEST_REVISION = 1.3
# Two editions move together. Below this correlation of their moves, they differ in what they measure.
_LEAST_CORRELATION = 0.5
# In per cent of a level, or points of an index. Differences that are mostly smaller prove nothing.
_SMALLEST_DIFFERENCE = 1.0


def first_misfit(compared: pd.DataFrame, described: Mapping[str, Series]) -> str | None:
    """`compared` has the new `value` and the `held` one, by series and period.

    One region's figures can be revised out of recognition, so a regional table fails only if most of its rows do.
    """
    differs = ~np.isclose(compared["value"], compared["held"], rtol=_SMALLEST_DIFFERENCE / 100)
    doubtful = compared[compared["series_id"].isin(compared.loc[differs, "series_id"])]
    misfits = {
        name: misfit for name, rows in doubtful.groupby("series_id") if (misfit := _misfit(described[name], rows))
    }
    tables = pd.Series({name: template_of(name) for name in compared["series_id"].unique()} if misfits else {})
    for series_id, misfit in misfits.items():
        of_its_table = tables.index[tables == tables[series_id]]
        if "{region}" not in tables[series_id] or of_its_table.isin(list(misfits)).mean() > 0.5:
            return misfit
    return None


def _misfit(series: Series, rows: pd.DataFrame) -> str | None:
    """A balance passes through zero, and is revised by more than its size, so it is not judged."""
    if len(rows) < _FEWEST_FOR_A_SIZE or (rows[["value", "held"]] <= 0).any(axis=None):
        return None
    offered, held = 100 * np.log(rows["value"]), 100 * np.log(rows["held"])
    ratio = np.exp((offered - held).median() / 100)
    if not 1 / _LARGEST_REVISION < ratio < _LARGEST_REVISION:
        return _described(series, rows, f"is about {ratio:.3g} times")
    is_growth = series.unit.endswith(" before")
    new_moves, held_moves = (offered, held) if is_growth else (offered.diff(), held.diff())
    is_apart = (new_moves - held_moves).abs().median() > _SMALLEST_DIFFERENCE
    can_be_told = len(rows) >= _FEWEST_FOR_A_SHAPE and new_moves.std() > 0 and held_moves.std() > 0
    if is_apart and can_be_told and new_moves.corr(held_moves, method="spearman") < _LEAST_CORRELATION:
        return _described(series, rows, "does not move with")
    return None


def _described(series: Series, rows: pd.DataFrame, finding: str) -> str:
    furthest = rows.loc[np.log(rows["value"] / rows["held"]).abs().idxmax()]
    place = f"sheet {furthest['sheet']!r}, " * bool(furthest["sheet"]) + f"cell {furthest['cell']}"
    period = pd.Period(furthest["period"], series.frequency)
    return (
        f"{place}: over {len(rows)} periods its {series.id} {finding} that of {furthest['file']}, "
        f"as {furthest['value']:g} against {furthest['held']:g} for {period}"
    )
