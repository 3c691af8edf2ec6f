"""The annual outlook's own record: its errors, its bands and its steadiness, on the 15th of each month."""

from functools import cached_property

import numpy as np
import pandas as pd

from reports.queries.annual import TITLES, UNITS
from reports.queries.results import Results

MAIN = ("gdp", "cpi_dec_dec", "key_rate_average", "usd_rub_average", "wage", "unemployment_rate")
"""Those that the view `outlook_coverage` pools."""
DISTANCES = {0: "This year", 1: "Next year", 2: "The year after"}
_IN_THE_INDICATORS_UNIT = ["rmse", "rmse_first_published", "interval_score_80"]


class OutlookRecord:
    def __init__(self, results: Results) -> None:
        self._results = results
        rows = results.table("outlook_record")
        # A rate in law has no band, and cannot miss.
        has_a_band = rows.groupby("indicator")["n_intervals"].transform("sum") > 0
        rows = rows[rows["indicator"].isin(TITLES) & (has_a_band | rows["indicator"].isin(MAIN))].copy()
        units = rows["indicator"].map(UNITS).fillna(1)
        rows[_IN_THE_INDICATORS_UNIT] = rows[_IN_THE_INDICATORS_UNIT].div(units, axis=0)
        self.rows = rows
        held = set(rows["indicator"])
        self.main = [indicator for indicator in MAIN if indicator in held]
        self.others = [indicator for indicator in TITLES if indicator in held and indicator not in MAIN]

    def by_distance(self, score: str, span: str = "all") -> pd.DataFrame:
        """A row for each indicator, the main ones first, and a column for each of the `DISTANCES`."""
        rows = self.rows[self.rows["span"] == span]
        table = rows.pivot(index="indicator", columns="years_ahead", values=score)
        return table.reindex(index=[*self.main, *self.others], columns=list(DISTANCES)).astype(float)

    def coverage(self, span: str = "all") -> pd.Series:
        """Per cent of the main indicators' outcomes inside the 80% band, by distance."""
        rows = self._results.table("outlook_coverage")
        return rows[rows["span"] == span].set_index("years_ahead")["coverage_80"].reindex(list(DISTANCES))

    @property
    def years(self) -> str:
        return f"{self.rows['first_year'].min()}–{self.rows['last_year'].max()}"

    @cached_property
    def steadiness(self) -> tuple[float, float]:
        """The RMS monthly change in this year's GDP growth: in the calm years that have an outcome, and in all calm."""
        calm = self._results.table("outlook_steadiness").query("is_calm")
        return _rms_change(calm[calm["has_outcome"]]), _rms_change(calm)


def _rms_change(years: pd.DataFrame) -> float:
    if years.empty:
        return np.nan
    return float(np.sqrt(np.average(years["rms_change"] ** 2, weights=years["n"])))
