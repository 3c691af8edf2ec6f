"""The outlook's figures that moved since the last report, ranked by size against their bands."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from reports.queries.annual import SMALLEST_CHANGE, TITLES, UNITS
from reports.queries.results import Results

PARTS = {
    "new_data": "New data",
    "revisions": "Revisions",
    "assumptions": "Assumptions",
    "reestimation": "Re-estimation",
    "judgement": "Judgement",
}
_SET_BY_LAW = ("vat_rate",)
_SMALLEST_PART = 0.005
"""Less would not show at two decimals."""
_LEAST_REACH, _REACH_OF_A_LEVEL = 1.0, 0.1
"""An indicator with no band in any year is ranked against one point, or a tenth of its figure if that is more."""


@dataclass(frozen=True)
class MovedFigure:
    """In the unit that the report shows."""

    indicator: str
    year: int
    before: float
    after: float
    parts: list[tuple[str, float]]
    """Each cause that shows, by its heading, the largest first."""
    size: float
    """What it is ranked by: the change over half the width of the 80% band, or over what stands in for that."""
    has_band: bool
    is_new_outcome: bool

    @property
    def title(self) -> str:
        return TITLES.get(self.indicator, self.indicator)

    @property
    def change(self) -> float:
        return self.after - self.before

    @property
    def is_law(self) -> bool:
        return self.indicator in _SET_BY_LAW


def moved_figures(results: Results) -> list[MovedFigure]:
    """Of every indicator and year, the largest first. One whose parts offset each other is among the last."""
    rows = results.query(_CHANGES)
    amounts = ["before", "after", "reach", *PARTS]
    units = rows["indicator"].map(UNITS).fillna(1)
    rows[amounts] = rows[amounts].div(units, axis=0)

    change = (rows["after"] - rows["before"]).abs()
    is_visible = change >= SMALLEST_CHANGE
    has_visible_part = rows[list(PARTS)].abs().max(axis=1) >= SMALLEST_CHANGE
    stand_in = (_REACH_OF_A_LEVEL * rows["before"].abs()).clip(lower=_LEAST_REACH)
    size = change / rows["reach"].fillna(stand_in)
    # Nobody forecasts a law, so any change in one is news.
    size = size.mask(rows["indicator"].isin(_SET_BY_LAW), np.inf)
    # Late in a year its band is so narrow that a change too small to print could lead.
    rows["size"] = size.where(is_visible, 0.0)

    moved = rows[is_visible | has_visible_part].sort_values("size", ascending=False, kind="stable")
    return [_figure(row) for _, row in moved.iterrows()]


def _figure(row: pd.Series) -> MovedFigure:
    parts = [(heading, row[part]) for part, heading in PARTS.items() if abs(row[part]) >= _SMALLEST_PART]
    return MovedFigure(
        indicator=row["indicator"],
        year=row["year"],
        before=row["before"],
        after=row["after"],
        parts=sorted(parts, key=lambda part: abs(part[1]), reverse=True),
        size=row["size"],
        has_band=pd.notna(row["reach"]),
        is_new_outcome=row["is_new_outcome"],
    )


# The last report's band is the one that readers were given, and a figure that has just been published still has it.
# A figure that had none takes that of its indicator's nearest year, from the last report or else from this one.
_CHANGES = """
WITH changes AS (FROM outlook_changes WHERE run_id = $run),
figures AS (
    FROM outlook WHERE run_id = $run OR run_id = (SELECT any_value(since) FROM changes)
    QUALIFY made_on = max(made_on) OVER (PARTITION BY run_id)
),
bands AS (
    SELECT indicator, year AS band_year, run_id = $run AS is_new, (upper_80 - lower_80) / 2 AS reach
    FROM figures WHERE upper_80 - lower_80 > 1e-9
),
outcomes AS (
    SELECT indicator, year, bool_and(is_actual = (run_id = $run)) AS is_new_outcome FROM figures GROUP BY ALL
)
SELECT changes.*, reach, coalesce(is_new_outcome, false) AS is_new_outcome
FROM changes LEFT JOIN outcomes USING (indicator, year) LEFT JOIN bands USING (indicator)
QUALIFY row_number() OVER (PARTITION BY indicator, year ORDER BY abs(band_year - year), is_new, band_year) = 1
ORDER BY year, indicator
"""
