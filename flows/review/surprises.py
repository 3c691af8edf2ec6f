"""Figures that are far outside the last report's bands."""

from collections.abc import Iterator

from flows.review.flags import Flag
from flows.review.reviewed import Reviewed
from reports.queries.annual import TITLES, UNITS
from rusmacro.common.messages import Message

_OUTCOME_REACHES = 3.0
"""Times the distance to the end of the 95% band. A report has a hundred outcomes, and errors have fat tails."""
_OUTLOOK_REACHES = 2.0
"""Times the distance to the end of the 80% band."""

# In growth on the year, which a revision of the level or a new price base leaves alone.
_OUTCOMES = """
SELECT series_id, earlier.period, is_rate, now.is_estimate, earlier.value AS forecast, lower_95, upper_95,
    CASE WHEN is_rate THEN now.value WHEN base.value > 0 THEN 100 * (now.value / base.value - 1) END AS outcome,
    abs(outcome - forecast) / nullif(greatest(upper_95 - forecast, forecast - lower_95), 0) AS reaches
FROM (FROM growth_forecasts WHERE run_id = $last AND published) AS earlier
JOIN (FROM targets WHERE run_id = $run AND region = '') USING (series_id)
JOIN (FROM histories WHERE run_id = $run) AS now USING (series_id, period)
JOIN (FROM histories WHERE run_id = $run) AS base USING (series_id)
WHERE base.period = earlier.period - INTERVAL 1 YEAR
QUALIFY row_number() OVER (PARTITION BY series_id ORDER BY reaches DESC NULLS LAST) = 1 ORDER BY position
"""
# A move that the desk made by changing its view is no surprise.
_OUTLOOK = """
SELECT indicator, year, earlier.value AS before, earlier.lower_80, earlier.upper_80, later.value AS after,
    least(abs(after - before), abs(after - before - coalesce(judgement, 0))) AS moved,
    moved / nullif(greatest(earlier.upper_80 - before, before - earlier.lower_80), 0) AS reaches
FROM (FROM outlook WHERE run_id = $last AND published) AS earlier
JOIN (FROM outlook WHERE run_id = $run AND published AND NOT is_actual) AS later USING (indicator, year)
LEFT JOIN (SELECT indicator, year, judgement FROM outlook_changes WHERE run_id = $run) USING (indicator, year)
QUALIFY row_number() OVER (PARTITION BY indicator ORDER BY reaches DESC NULLS LAST) = 1 ORDER BY reaches DESC
"""


def surprising_outcomes(reviewed: Reviewed) -> Iterator[Flag]:
    outcomes = reviewed.query(_OUTCOMES)
    for row in outcomes[outcomes["reaches"] > _OUTCOME_REACHES].itertuples():
        message = Message(
            "flag_estimate_surprise" if row.is_estimate else "flag_surprise",
            series=reviewed.title(row.series_id),
            id=row.series_id,
            period=reviewed.period(row.series_id, row.period),
            outcome=Message("a_level" if row.is_rate else "on_the_year", value=row.outcome),
            forecast=row.forecast,
            lower=row.lower_95,
            upper=row.upper_95,
        )
        yield Flag("surprise", row.series_id, message)


def outlook_changes(reviewed: Reviewed) -> Iterator[Flag]:
    changes = reviewed.query(_OUTLOOK)
    for row in changes[changes["reaches"] > _OUTLOOK_REACHES].itertuples():
        unit = UNITS.get(row.indicator, 1)
        figures = {"before": row.before, "after": row.after, "lower": row.lower_80, "upper": row.upper_80}
        shown = {name: figure / unit for name, figure in figures.items()}
        message = Message("flag_outlook", indicator=TITLES[row.indicator], year=str(row.year), **shown)
        yield Flag("outlook_change", row.indicator, message)
