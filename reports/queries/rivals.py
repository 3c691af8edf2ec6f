"""The contests that the report shows: models against rules and twins, and the outlook against other forecasters."""

import datetime as dt
from collections.abc import Iterable
from typing import NamedTuple

from reports.queries.contests import Contest, contests
from reports.queries.results import Results

PLAIN_RULE = "Plain rule"
SCORED = ("gdp", "cpi_dec_dec", "cpi_year_average", "key_rate_average", "usd_rub_average", "wage", "unemployment_rate")
"""The indicators on which the outlook meets other forecasters."""


class Pair(NamedTuple):
    model: str
    series_id: str
    rival: str


class Match(NamedTuple):
    """The outlook against one forecaster, on one indicator."""

    forecaster: str
    indicator: str
    is_next_year: bool
    contest: Contest
    plain_rule: Contest | None
    """On inflation, the plain rule against the same forecasts."""


def between_models(
    results: Results, pairs: Iterable[Pair], since: dt.date = dt.date.min, before: dt.date = dt.date.max
) -> dict[Pair, Contest]:
    """Ex ante, on the origins that both have from `since` and `before` a day."""
    wanted = [pair._asdict() for pair in set(pairs)]
    if not wanted:
        return {}
    found = contests(results, _OF_MODELS, Pair._fields, pairs=wanted, since=since, before=before)
    return {Pair(*key): contest for key, contest in found.items()}


def against_forecasters(results: Results) -> list[Match]:
    """For the year of each forecast and for the next. The plain rule comes last, on the 15th of every month."""
    keys = ("is_ours", "forecaster", "indicator", "is_next_year")
    found = contests(results, _OF_THE_OUTLOOK, keys, indicators=list(SCORED))
    matches = [
        Match(forecaster, indicator, is_next_year, contest, found.get((False, forecaster, indicator, is_next_year)))
        for (is_ours, forecaster, indicator, is_next_year), contest in found.items()
        if is_ours
    ]
    return sorted(matches, key=lambda it: (it.forecaster == PLAIN_RULE, it.forecaster == "Analysts", it.forecaster))


def against_outside_series(results: Results) -> dict[tuple, Contest]:
    """By forecaster and series, for forecasts that are given in a series' own unit."""
    return contests(results, _OF_SERIES, ("forecaster", "series_id"))


# As in the table of scores, an origin that any model lacks within its own reach counts for none.
_OF_MODELS = """
WITH pairs AS (SELECT unnest($pairs, recursive := true)),
scored AS (
    SELECT model, series_id, origin, horizon, period,
        CASE WHEN is_rate THEN error ELSE 100 * ln(actual / value) END AS miss
    FROM forecast_errors JOIN targets USING (run_id, series_id) SEMI JOIN pairs USING (series_id)
    WHERE run_id = $run AND conditioning = 'ex_ante' AND (is_rate OR actual * value > 0)
),
reaches AS (
    SELECT series_id, min(origin) AS earliest, max(origin) AS newest, max(horizon) AS furthest
    FROM scored GROUP BY series_id, model
),
shared AS (
    SELECT series_id, origin, horizon
    FROM (SELECT series_id, origin, horizon, count(*) AS models FROM scored GROUP BY ALL) JOIN reaches USING (series_id)
    WHERE origin BETWEEN earliest AND newest AND horizon <= furthest AND origin >= $since AND origin < $before
    GROUP BY series_id, origin, horizon, models HAVING count(*) = models
),
misses AS (
    FROM (
        SELECT *, false AS is_first FROM scored
        UNION ALL
        SELECT model, series_id, origin, horizon, period, 100 * ln((100 + first_published) / (100 + forecast)), true
        FROM first_published_errors WHERE run_id = $run
    ) SEMI JOIN shared USING (series_id, origin, horizon)
)
SELECT model, series_id, rival, is_first, horizon, year(period) AS year, miss AS ours, theirs
FROM pairs JOIN misses USING (model, series_id)
JOIN (SELECT model AS rival, series_id, origin, horizon, is_first, miss AS theirs FROM misses)
    USING (rival, series_id, origin, horizon, is_first)
"""
_OF_THE_OUTLOOK = f"""
WITH compared AS (
    FROM outlook_errors WHERE run_id = $run AND list_contains($indicators, indicator)
),
forecasts AS (
    SELECT true AS is_ours, forecaster, indicator, year, made_on, ours, theirs, actual, first_published FROM compared
    UNION ALL
    SELECT false, forecaster, indicator, year, made_on, plain_rule, theirs, actual, first_published FROM compared
    UNION ALL
    SELECT true, '{PLAIN_RULE}', indicator, year, made_on, value, plain_rule, actual, first_published
    FROM outlook_outcomes WHERE run_id = $run AND day(made_on) = 15
),
outcomes AS (
    SELECT *, unnest([false, true]) AS is_first, unnest([actual, first_published]) AS outcome FROM forecasts
    WHERE actual IS NOT NULL AND year - year(made_on) IN (0, 1)
)
SELECT is_ours, forecaster, indicator, year > year(made_on) AS is_next_year, is_first, 1 AS horizon, year,
    outcome - ours AS ours, outcome - theirs AS theirs
FROM outcomes
"""
_OF_SERIES = """
SELECT forecaster, series_id, false AS is_first, 1 AS horizon, year(period) AS year, our_error AS ours,
    their_error AS theirs
FROM outside_errors WHERE run_id = $run
"""
