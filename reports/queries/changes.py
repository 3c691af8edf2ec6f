"""What changed since the last report that differed: data, revisions and parameters."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from reports.queries.results import Results

SMALLEST_REVISION = 0.05
"""In points of growth. Less would not show at one decimal."""
SMALLEST_MOVE = 0.01
"""As a share of the parameter's last value."""


@dataclass(frozen=True)
class Changes:
    since: pd.Timestamp
    sources: list[str]
    new: list[Any]
    revised: list[Any]
    recalibrated: list[Any]


def changes(results: Results) -> Changes | None:
    """None for the first report, and for a rerun on past vintages."""
    before = results.query("FROM runs WHERE run_id < $run AND run_id = $last", last=results.compared_with)
    if before.empty or results.as_of:
        return None
    last = before.iloc[0]

    def rows_of(sql: str) -> list[Any]:
        return list(results.query(sql, last=last.run_id).itertuples())

    return Changes(
        since=last.started_at,
        sources=list(results.query(_SOURCES, since=last.finished_at)["title"]),
        new=rows_of(_NEW),
        revised=rows_of(_REVISED),
        recalibrated=rows_of(_RECALIBRATED),
    )


_SOURCES = """
SELECT DISTINCT coalesce(title, 'Analysts'' tables') AS title
FROM files LEFT JOIN (FROM freshness WHERE run_id = $run) USING (source) WHERE loaded_at > $since ORDER BY title
"""
_NEW = """
SELECT series_id, frequency, max(period) FILTER (run_id = $run) AS period
FROM actuals JOIN series USING (series_id)
JOIN (SELECT series_id, headline, position FROM targets WHERE run_id = $run AND NOT is_apart) USING (series_id)
GROUP BY series_id, frequency, headline, position
HAVING max(period) FILTER (run_id = $run) > max(period) FILTER (run_id = $last) ORDER BY NOT headline, position
"""
# In growth, so that a new price base alone is no revision.
_REVISED = f"""
SELECT series_id, frequency, period, earlier.growth AS before, later.growth AS after
FROM (FROM actual_growth WHERE run_id = $run) AS later JOIN (FROM actual_growth WHERE run_id = $last) AS earlier
    USING (series_id, period)
JOIN series USING (series_id) JOIN targets USING (series_id)
WHERE targets.run_id = $run AND NOT is_apart AND abs(after - before) >= {SMALLEST_REVISION}
QUALIFY row_number() OVER (PARTITION BY series_id ORDER BY abs(after - before) DESC) = 1 ORDER BY NOT headline, position
"""
_RECALIBRATED = f"""
SELECT model, count(*) AS parameters,
    count(*) FILTER (abs(later.value - earlier.value) > {SMALLEST_MOVE} * abs(earlier.value) + 1e-9) AS moved
FROM (FROM parameters WHERE run_id = $run) AS later JOIN (FROM parameters WHERE run_id = $last) AS earlier
    USING (model, name)
GROUP BY model HAVING moved > 0 ORDER BY model
"""
