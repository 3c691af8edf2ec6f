"""What changed since the last report that differed: the outlook's figures, files, data, revisions and parameters."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import pandas as pd

from reports.queries.annual import SMALLEST_CHANGE
from reports.queries.moved_figures import MovedFigure, moved_figures
from reports.queries.outlook import Outlook
from reports.queries.results import Results

SMALLEST_REVISION = 0.05
"""In points of growth, or in per cent of a level. Less would not show at one decimal."""
SMALLEST_MOVE = 0.01
"""As a share of the parameter's last value."""
_MOST_FIGURES, _LEAST_SIZE = 6, 0.1
"""So many figures lead, of those that moved by this share of half their band. The others are folded away."""
_UNLISTED_SOURCES = {
    "outside_forecasts": "Other forecasters' figures",
    "form_101": "Banks' Form 101",
    "form_102": "Banks' Form 102",
}
"""`freshness` has the titles of the others."""


class Listing(NamedTuple):
    """One kind of news, as plain text in the report's language."""

    title: str
    shown: list[str]
    rest: list[str]


@dataclass(frozen=True)
class Changes:
    since: pd.Timestamp
    sources: list[str]
    """Kept only because it was released. The report names the `files`."""
    new: list[Any]
    revised: list[Any]
    recalibrated: list[Any]
    files: Sequence[Any] = ()
    withdrawn: Sequence[Any] = ()
    figures: Sequence[MovedFigure] = ()
    """The largest against its band comes first."""
    outlook_since: pd.Timestamp | None = None
    """The day of the last report that had an outlook to compare with, if any had."""
    revised_levels: Sequence[Any] = ()

    @property
    def leading(self) -> list[MovedFigure]:
        return [figure for figure in self.figures[:_MOST_FIGURES] if figure.size >= _LEAST_SIZE]

    @property
    def lesser(self) -> Sequence[MovedFigure]:
        return self.figures[len(self.leading) :]

    def listings(self, results: Results, headlines: Sequence[Outlook]) -> list[Listing]:
        """What came in, and what it moved besides the annual figures."""
        language = results.language
        say = language.say

        def listing(title: str, items: list[str], most: int) -> Listing:
            # "And 1 more" would take as much room as the item.
            shown = len(items) if len(items) == most + 1 else most
            return Listing(say(title), items[:shown], items[shown:])

        def file(row: Any) -> str:
            day = language.period(row.vintage, "D")
            return say("{name} ({source}, vintage of {day})", name=row.name, source=_source(row, results), day=day)

        def period(row: Any) -> str:
            return f"{results.title(row.series_id)}, {language.period(row.period, row.frequency)}"

        def move(what: str, before: float, after: float) -> str:
            return f"{what}, {language.number(before)} → {language.number(after)}"

        def level(row: Any) -> str:
            before, after = language.significant(row.before), language.significant(row.after)
            return f"{period(row)}, {before} → {after} ({language.number(row.per_cent, signed=True)}%)"

        revisions = [move(period(row), row.before, row.after) for row in self.revised]
        models = [f"{results.model_title(row.model)}, {row.moved} / {row.parameters}" for row in self.recalibrated]
        forecasts = []
        for outlook in headlines:
            if outlook.change:
                label, before, after = outlook.change
                if abs(after - before) >= SMALLEST_CHANGE:
                    forecasts.append(move(f"{outlook.title}, {label}", before, after))

        always = [
            listing("New files", [file(row) for row in self.files], most=4),
            listing("New periods", [period(row) for row in self.new], most=3),
            listing("Largest revisions of growth", revisions, most=2),
        ]
        if_any = [
            listing("Largest revisions of level", [level(row) for row in self.revised_levels], most=2),
            listing("Files withdrawn", [file(row) for row in self.withdrawn], most=4),
            listing("Parameters that moved by over 1%", models, most=3),
            listing("Forecasts by quarter and month", forecasts, most=3),
        ]
        return always + [it for it in if_any if it.shown]


def changes(results: Results) -> Changes | None:
    """None for the first report, and for a rerun on past vintages."""
    before = results.query("FROM runs WHERE run_id < $run AND run_id = $last", last=results.compared_with)
    if before.empty or results.as_of:
        return None
    last = before.iloc[0]

    def rows_of(sql: str) -> list[Any]:
        return list(results.query(sql, last=last.run_id).itertuples())

    files = rows_of(_FILES)
    came = [file for file in files if file.has_come]
    return Changes(
        since=last.started_at,
        sources=sorted({file.title if pd.notna(file.title) else "Analysts' tables" for file in came}),
        new=rows_of(_NEW),
        revised=rows_of(_REVISED),
        recalibrated=rows_of(_RECALIBRATED),
        files=came,
        withdrawn=[file for file in files if not file.has_come],
        figures=moved_figures(results),
        outlook_since=next(iter(results.query(_OUTLOOK_SINCE)["started_at"]), None),
        revised_levels=rows_of(_REVISED_LEVELS),
    )


def _source(file: Any, results: Results) -> str:
    title = file.title if pd.notna(file.title) else _UNLISTED_SOURCES.get(file.source, "Analysts' tables")
    return results.language.say(title)


# Those in force for one of the two reports and not for the other, the newest vintage first.
_FILES = """
WITH in_force AS (
    SELECT sha256, bool_and(run_id = $run) AS has_come
    FROM files LEFT JOIN withdrawals AS taken USING (sha256),
        (SELECT run_id, coalesce(finished_at, TIMESTAMP '9999-12-31') AS moment FROM runs WHERE run_id IN ($run, $last))
    WHERE loaded_at <= moment AND coalesce(taken.withdrawn_at > moment, true)
    GROUP BY sha256 HAVING count(DISTINCT run_id) = 1
)
SELECT name, source, title, files.vintage, has_come
FROM files JOIN in_force USING (sha256) LEFT JOIN (FROM freshness WHERE run_id = $run) USING (source)
ORDER BY files.vintage DESC, name
"""
_OUTLOOK_SINCE = "SELECT started_at FROM runs WHERE run_id IN (SELECT since FROM outlook_changes WHERE run_id = $run)"
_NEW = """
SELECT series_id, frequency, max(period) FILTER (run_id = $run) AS period
FROM actuals JOIN series USING (series_id)
JOIN (SELECT series_id, headline, position FROM targets WHERE run_id = $run AND NOT is_apart) USING (series_id)
GROUP BY series_id, frequency, headline, position
HAVING max(period) FILTER (run_id = $run) > max(period) FILTER (run_id = $last) ORDER BY NOT headline, position
"""
# In growth, so that a new price base alone is no revision. Each series' largest, against the band of its next period.
_REVISED = f"""
SELECT series_id, frequency, period, earlier.growth AS before, later.growth AS after
FROM (FROM actual_growth WHERE run_id = $run) AS later JOIN (FROM actual_growth WHERE run_id = $last) AS earlier
    USING (series_id, period)
JOIN series USING (series_id) JOIN targets USING (series_id)
LEFT JOIN (
    SELECT series_id, nullif(upper_80 - lower_80, 0) AS band FROM growth_forecasts
    WHERE run_id = $run AND published AND horizon = 1
) USING (series_id)
WHERE targets.run_id = $run AND NOT is_apart AND abs(after - before) >= {SMALLEST_REVISION}
QUALIFY row_number() OVER (PARTITION BY series_id ORDER BY abs(after - before) DESC) = 1
ORDER BY abs(after - before) / band DESC NULLS LAST, position
"""
# A whole history can be rescaled with no change in its growth. For a volume or an index that is only a new base.
# Of a series' revisions that print alike, the newest is shown.
_REVISED_LEVELS = f"""
SELECT series_id, frequency, period, earlier.value AS before, later.value AS after,
    100 * (after / before - 1) AS per_cent
FROM (FROM actuals WHERE run_id = $run) AS later JOIN (FROM actuals WHERE run_id = $last) AS earlier
    USING (series_id, period)
JOIN series USING (series_id) JOIN targets USING (series_id)
WHERE targets.run_id = $run AND NOT is_apart AND NOT is_rate AND unit != 'index' AND NOT ends_with(series_id, '_real')
    AND before > 0 AND abs(per_cent) >= {SMALLEST_REVISION}
QUALIFY row_number() OVER (PARTITION BY series_id ORDER BY round(abs(per_cent), 1) DESC, period DESC) = 1
ORDER BY NOT headline, round(abs(per_cent), 1) DESC, position
"""
_RECALIBRATED = f"""
SELECT model, count(*) AS parameters,
    count(*) FILTER (abs(later.value - earlier.value) > {SMALLEST_MOVE} * abs(earlier.value) + 1e-9) AS moved
FROM (FROM parameters WHERE run_id = $run) AS later JOIN (FROM parameters WHERE run_id = $last) AS earlier
    USING (model, name)
GROUP BY model HAVING moved > 0 ORDER BY model
"""
