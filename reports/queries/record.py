"""The track record, as rows for the report's tables. Each has its sample size."""

from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property
from itertools import chain
from typing import Any

import pandas as pd

from reports.queries.contests import Contest, pooled
from reports.queries.outlook import REFERENCE
from reports.queries.results import Results
from reports.queries.rivals import Pair, against_outside_series, between_models

Rows = dict[str, list[Any]]
_SPANS = ", ".join(
    f"avg(relative_rmse) FILTER (span = '{span}') AS {name}, max(n) FILTER (span = '{span}') AS n_{name}"
    for span, name in (("all", "ratio"), ("before_2022", "early"), ("from_2022", "late"))
)
_BY_SPAN = f"""
SELECT model, series_id, {_SPANS} FROM accuracy_by_span JOIN targets USING (run_id, series_id)
WHERE run_id = $run AND conditioning = 'ex_ante' AND NOT is_apart
GROUP BY model, series_id, position ORDER BY position, ratio, model
"""
# Each pair is compared over the horizons that both have, and the rival is the one that does best on that span.
_AGAINST = """
WITH scores AS (
    SELECT model, series_id, span, horizon, n, rmse, position, is_simple_rule, sees_own_past_only, twin
    FROM accuracy_by_span JOIN targets USING (run_id, series_id) JOIN models USING (run_id, model)
    WHERE run_id = $run AND conditioning = 'ex_ante' AND NOT is_apart
),
pairs AS (
    SELECT own.model, series_id, span, own.position, rival.model AS rival, max(own.n) AS n,
        avg(own.rmse) AS rmse, avg(rival.rmse) AS rival_rmse
    FROM scores AS own JOIN scores AS rival USING (series_id, span, horizon) WHERE {rivals}
    GROUP BY ALL
),
best AS (FROM pairs QUALIFY row_number() OVER (PARTITION BY model, series_id, span ORDER BY rival_rmse, rival) = 1)
SELECT model, series_id, any_value(rival) FILTER (span = 'all') AS rival, {spans},
    any_value(rmse) FILTER (span = 'all') AS rmse, any_value(rival_rmse) FILTER (span = 'all') AS rival_rmse
FROM (SELECT *, rmse / nullif(rival_rmse, 0) AS relative_rmse FROM best)
GROUP BY model, series_id, position ORDER BY position, model
"""
_RULES = f"""CASE WHEN own.is_simple_rule THEN rival.model = '{REFERENCE}'
    ELSE rival.is_simple_rule AND (rival.sees_own_past_only OR NOT own.sees_own_past_only) END"""
AGAINST_RULES = _AGAINST.format(rivals=_RULES, spans=_SPANS)
AGAINST_TWINS = _AGAINST.format(rivals="rival.model = own.twin", spans=_SPANS)
_OWN = "SEMI JOIN (FROM targets WHERE NOT is_apart) USING (run_id, series_id)"


class Record:
    def __init__(self, results: Results) -> None:
        self._results = results
        rows_by = results.rows_by
        self.scores = rows_by("series_id", f"FROM accuracy {_OWN} WHERE run_id = $run ORDER BY horizon")
        self.spans_of_series = rows_by("series_id", _BY_SPAN)
        self.spans_of_model = rows_by("model", _BY_SPAN)
        self.current = _current(results)
        self.first_release = rows_by("series_id", _FIRST_RELEASE)
        self.first_published = rows_by("series_id", _FIRST_PUBLISHED)
        self.published = rows_by("series_id", _PUBLISHED)
        self.surveys = rows_by("series_id", "FROM survey_forecasts WHERE run_id = $run ORDER BY survey DESC, year")
        self.outside_scores = list(results.query(_OUTSIDE).itertuples())
        self.coverage = {row.model: row for row in results.query(_COVERAGE).itertuples()}
        self.failures = rows_by("model", _FAILURES)
        self.against_rules = results.query(AGAINST_RULES)
        self.against_rule = {(row.model, row.series_id): row for row in self.against_rules.itertuples()}
        self.against_twin = rows_by("model", AGAINST_TWINS)
        self._weights = results.query(_WEIGHTS)

    def weighted_in(self, series_ids: Iterable[str]) -> list[str]:
        """The models that have weight in today's combined forecast of any of these series, the heaviest first."""
        weights = self._weights[self._weights["series_id"].isin(list(series_ids))]
        totals = weights.groupby("model")["weight"].sum()
        return list(totals.sort_values(ascending=False).index)

    @cached_property
    def contests(self) -> dict[Pair, Contest]:
        """Of each model on each series, against its best simple rule and against its twin."""
        rows = chain(self.against_rule.values(), *self.against_twin.values())
        pairs = [Pair(row.model, row.series_id, row.rival) for row in rows if row.model != REFERENCE]
        return between_models(self._results, pairs)

    def contest(self, row: Any) -> Contest | None:
        """For a row of `against_rule` or `against_twin`."""
        return self.contests.get(Pair(row.model, row.series_id, row.rival))

    def over_series(self, rows: Iterable[Any]) -> Contest | None:
        """The contests of several such rows, as one."""
        found = [contest for row in rows if (contest := self.contest(row))]
        return pooled(found) if found else None

    @cached_property
    def outside_contests(self) -> dict[tuple, Contest]:
        return against_outside_series(self._results)

    @cached_property
    def survey_scores(self) -> list[Any]:
        """Kept only because it was released. The report scores the survey by `Annual.matches`."""
        return list(self._results.query(_SURVEY).itertuples())

    @cached_property
    def rolling(self) -> dict[tuple[str, str], pd.DataFrame]:
        """By series and model, one period ahead."""
        sql = (
            f"FROM rolling_accuracy {_OWN} WHERE run_id = $run AND conditioning = 'ex_ante' AND horizon = 1 AND n >= 3"
        )
        table = self._results.query(sql)
        return {key: table.iloc[rows] for key, rows in table.groupby(["series_id", "model"]).indices.items()}

    def by_horizon(self, series_id: str, conditioning: str) -> Rows:
        """By model, the reference last."""
        rows: Rows = {}
        for row in sorted(self.scores[series_id], key=lambda it: (it.model == REFERENCE, it.model)):
            if row.conditioning == conditioning:
                rows.setdefault(row.model, []).append(row)
        return rows


def _current(results: Results) -> Rows:
    """By series: each model's path in the first year, its `weight` in the models' mean, and that as `per_cent`."""
    table = results.query(_CURRENT)
    exact = 100 * table["weight"].astype(float)
    # Whole per cents must add to 100 too, so what rounding down leaves over goes to the largest remainders.
    whole = exact // 1
    left_over = 100 - whole.groupby(table["series_id"]).transform("sum")
    place = (exact - whole).groupby(table["series_id"]).rank(method="first", ascending=False)
    table["per_cent"] = whole + (place <= left_over)
    rows: Rows = defaultdict(list)
    for row in table.itertuples(index=False):
        rows[row.series_id].append(row)
    return rows


_WEIGHTS = "SELECT series_id, model, avg(weight) AS weight FROM weights WHERE run_id = $run AND weight > 0 GROUP BY ALL"
# A weight is a share of the whole first year, also for a model such as the nowcast, which forecasts only a part of it.
_CURRENT = """
SELECT series_id, model, sum(weight) / sum(sum(weight)) OVER (PARTITION BY series_id) AS weight,
    list(CASE WHEN is_rate THEN forecasts.value ELSE 100 * (forecasts.value / base.value - 1) END ORDER BY horizon)
        AS path
FROM forecasts JOIN targets USING (run_id, series_id)
LEFT JOIN weights USING (run_id, series_id, origin, horizon, model)
JOIN (SELECT run_id, series_id, (period + INTERVAL 1 YEAR)::DATE AS period, value FROM histories) AS base
    USING (run_id, series_id, period)
WHERE run_id = $run AND published AND NOT is_apart GROUP BY series_id, model ORDER BY weight DESC NULLS LAST, model
"""
# Models with the same forecasts stand by name, here and below, whatever the last bit of their sums.
_FIRST_RELEASE = """
SELECT series_id, model, count(*) AS n, count(DISTINCT period) AS periods,
    sqrt(avg((first_release - forecast) ^ 2)) AS first, sqrt(avg((latest - forecast) ^ 2)) AS latest
FROM first_release_errors WHERE run_id = $run GROUP BY ALL HAVING periods > 1 ORDER BY round(first, 9), model
"""
_FIRST_PUBLISHED = """
SELECT series_id, model, count(*) AS n,
    sqrt(avg((first_published - forecast) ^ 2)) AS first, sqrt(avg((latest - forecast) ^ 2)) AS latest
FROM first_published_errors WHERE run_id = $run GROUP BY ALL ORDER BY round(first, 9), model
"""
_PUBLISHED = """
SELECT series_id, model, count(*) AS n, sqrt(avg(error ^ 2)) AS rmse, avg(error) AS bias,
    100 * avg(inside_80::INT) AS inside
FROM published_errors WHERE run_id < $run AND (SELECT as_of IS NULL FROM runs WHERE run_id = $run)
GROUP BY ALL ORDER BY round(rmse, 9), model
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
FROM accuracy {_OWN} WHERE run_id = $run AND conditioning = 'ex_ante' AND n_intervals > 0 GROUP BY model
"""
_FAILURES = f"""
SELECT model, conditioning, series_id, frequency, reason, reason_message,
    count(*) AS origins, min(origin) AS first, max(origin) AS last
FROM failed_origins {_OWN} JOIN series USING (series_id) WHERE run_id = $run GROUP BY ALL ORDER BY ALL
"""
