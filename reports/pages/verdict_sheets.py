"""The workbook's sheets of verdicts, of the outlook's own record, and of its misses."""

from collections.abc import Iterator

import pandas as pd

from reports.queries.annual import TITLES, Annual
from reports.queries.contests import Contest, Ratios
from reports.queries.misses import PARTS
from reports.queries.outlook_record import OutlookRecord
from reports.queries.record import Record
from reports.queries.results import Results
from reports.queries.rivals import PLAIN_RULE

_PARTS = ", ".join(f"sum(value) FILTER (part = '{part}') AS \"{title}\"" for part, (title, _) in PARTS.items())
_MISSES = f"""
SELECT {{keys}}, made_on AS "Made on", CASE WHEN published_by IS NULL THEN 'backtest' ELSE 'published' END AS kind,
    forecast AS "Forecast", actual AS "Actual", actual - forecast AS "Miss", {_PARTS}, published_by
FROM {{table}} WHERE run_id = $run GROUP BY ALL ORDER BY {{keys}}, made_on
"""


def verdict_sheet(annual: Annual, record: Record) -> pd.DataFrame:
    """A row for each contest, and for GDP a second on the outcomes as first published."""
    rows = []
    for (contestant, subject, rival), contest in _named_contests(annual, record):
        names = {"forecaster": contestant, "figure": subject, "rival": rival, "Verdict": contest.standing}
        outcomes = {"Latest": contest.latest, "First published": contest.first_published}
        rows += [{**names, "Outcome": outcome, **_cells(ratios)} for outcome, ratios in outcomes.items() if ratios]
    return pd.DataFrame(rows)


def record_sheet(results: Results) -> pd.DataFrame:
    rows = OutlookRecord(results).rows.sort_values(["span", "indicator", "years_ahead"])
    return pd.concat([rows["indicator"].map(TITLES).rename("figure"), rows], axis=1)


def miss_sheets(results: Results) -> dict[str, pd.DataFrame]:
    """A row for each forecast, and a column for each part of its miss. Only those sheets that have rows."""
    of_periods = results.query(_MISSES.format(table="miss_parts", keys="series_id, period, origin, horizon"))
    of_years = results.query(_MISSES.format(table="outlook_miss_parts", keys="indicator, year"))
    of_years.insert(0, "figure", of_years["indicator"].map(TITLES))
    return {name: sheet for name, sheet in {"Misses": of_periods, "Misses by year": of_years}.items() if len(sheet)}


def _named_contests(annual: Annual, record: Record) -> Iterator[tuple[tuple[str, str, str], Contest]]:
    """Each with who forecast, what, and against whom."""
    results = annual.results
    say = results.language.say
    for match in annual.matches:
        year = "the next year" if match.is_next_year else "the current year"
        subject = f"{say(TITLES[match.indicator])}, {say(year)}"
        yield ("rusmacro", subject, match.forecaster), match.contest
        if match.plain_rule:
            yield (PLAIN_RULE, subject, match.forecaster), match.plain_rule
    for (forecaster, series_id), contest in record.outside_contests.items():
        yield ("rusmacro", results.title(series_id), forecaster), contest
    for pair, contest in record.contests.items():
        yield (results.model_title(pair.model), results.title(pair.series_id), results.model_title(pair.rival)), contest


def _cells(ratios: Ratios) -> dict[str, float | None]:
    lowest, highest = ratios.range_without or (None, None)
    return {
        "Ours": ratios.ours,
        "Theirs": ratios.theirs,
        "Ratio": ratios.rmse,
        "Lowest without one year": lowest,
        "Highest without one year": highest,
        "Ratio of mean absolute errors": ratios.mae,
        "Forecasts scored": ratios.forecasts,
    }
