"""The track record, as rows for the report's tables. Each has its sample size."""

from functools import cached_property
from typing import Any

import pandas as pd

from reports.queries.outlook import REFERENCE
from reports.queries.results import Results

Rows = dict[str, list[Any]]
_SPANS = ", ".join(
    f"avg(relative_rmse) FILTER (span = '{span}') AS {name}, max(n) FILTER (span = '{span}') AS n_{name}"
    for span, name in (("all", "ratio"), ("before_2022", "early"), ("from_2022", "late"))
)
_BY_SPAN = f"""
SELECT model, series_id, {_SPANS} FROM accuracy_by_span JOIN targets USING (run_id, series_id)
WHERE run_id = $run AND conditioning = 'ex_ante' GROUP BY model, series_id, position ORDER BY position, ratio, model
"""


class Record:
    def __init__(self, results: Results) -> None:
        self._results, rows_by = results, results.rows_by
        self.scores = rows_by("series_id", "FROM accuracy WHERE run_id = $run ORDER BY horizon")
        self.spans_of_series, self.spans_of_model = rows_by("series_id", _BY_SPAN), rows_by("model", _BY_SPAN)
        self.current = rows_by("series_id", _CURRENT)
        self.first_release = rows_by("series_id", _FIRST_RELEASE)
        self.published = rows_by("series_id", _PUBLISHED)
        self.surveys = rows_by("series_id", "FROM survey_forecasts WHERE run_id = $run ORDER BY survey DESC, year")
        self.survey_scores = list(results.query(_SURVEY).itertuples())
        self.outside_scores = list(results.query(_OUTSIDE).itertuples())
        self.coverage = {row.model: row for row in results.query(_COVERAGE).itertuples()}
        self.failures = rows_by("model", _FAILURES)

    @cached_property
    def rolling(self) -> dict[tuple[str, str], pd.DataFrame]:
        """By series and model, one period ahead."""
        sql = "FROM rolling_accuracy WHERE run_id = $run AND conditioning = 'ex_ante' AND horizon = 1 AND n >= 3"
        table = self._results.query(sql)
        return {key: table.iloc[rows] for key, rows in table.groupby(["series_id", "model"]).indices.items()}

    def by_horizon(self, series_id: str, conditioning: str) -> Rows:
        """By model, the reference last."""
        rows: Rows = {}
        for row in sorted(self.scores[series_id], key=lambda it: (it.model == REFERENCE, it.model)):
            if row.conditioning == conditioning:
                rows.setdefault(row.model, []).append(row)
        return rows


_CURRENT = """
SELECT series_id, model, max(weight) FILTER (horizon = 1) AS weight,
    list(CASE WHEN is_rate THEN forecasts.value ELSE 100 * (forecasts.value / base.value - 1) END ORDER BY horizon)
        AS path
FROM forecasts JOIN targets USING (run_id, series_id)
LEFT JOIN weights USING (run_id, series_id, origin, horizon, model)
JOIN (SELECT run_id, series_id, (period + INTERVAL 1 YEAR)::DATE AS period, value FROM histories) AS base
    USING (run_id, series_id, period)
WHERE run_id = $run AND published GROUP BY ALL ORDER BY weight DESC NULLS LAST, model
"""
_FIRST_RELEASE = """
SELECT series_id, model, count(*) AS n, count(DISTINCT period) AS periods,
    sqrt(avg((first_release - forecast) ^ 2)) AS first, sqrt(avg((latest - forecast) ^ 2)) AS latest
FROM first_release_errors WHERE run_id = $run GROUP BY ALL HAVING periods > 1 ORDER BY first
"""
_PUBLISHED = """
SELECT series_id, model, count(*) AS n, sqrt(avg(error ^ 2)) AS rmse, avg(error) AS bias,
    100 * avg(inside_80::INT) AS inside
FROM published_errors WHERE run_id < $run AND (SELECT as_of IS NULL FROM runs WHERE run_id = $run)
GROUP BY ALL ORDER BY rmse
"""
_SURVEY = """
SELECT series_id, year > year(survey) AS next_year, count(*) AS n, count(DISTINCT year) AS years,
    sqrt(avg((actual - ours) ^ 2)) AS ours, sqrt(avg((actual - analysts) ^ 2)) AS analysts
FROM survey_forecasts WHERE run_id = $run AND actual IS NOT NULL GROUP BY ALL ORDER BY series_id DESC, next_year
"""
_OUTSIDE = """
SELECT forecaster, series_id, count(*) AS n, sqrt(avg(their_error ^ 2)) AS theirs, sqrt(avg(our_error ^ 2)) AS ours
FROM outside_errors WHERE run_id = $run AND their_error + our_error IS NOT NULL GROUP BY ALL ORDER BY ALL
"""
_COVERAGE = f"""
SELECT model, sum(n_intervals) AS n,
    {", ".join(f"sum(coverage_{it} * n_intervals) / sum(n_intervals) AS of_{it}" for it in (50, 80, 95))}
FROM accuracy WHERE run_id = $run AND conditioning = 'ex_ante' AND n_intervals > 0 GROUP BY model
"""
_FAILURES = """
SELECT model, conditioning, series_id, frequency, reason, reason_message,
    count(*) AS origins, min(origin) AS first, max(origin) AS last
FROM failed_origins JOIN series USING (series_id) WHERE run_id = $run GROUP BY ALL ORDER BY ALL
"""
