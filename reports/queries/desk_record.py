"""Whether the desk's judgement helped: its past figures against the model's own, where the outcomes are known."""

from reports.queries.annual import TITLES
from reports.queries.contests import Contest, contests
from reports.queries.results import Results

_ALWAYS = ("gdp", "cpi_dec_dec", "key_rate_average", "usd_rub_average")
"""Any other indicator is scored if a view has stated it."""
_LEAST_ERROR = 1e-9
"""A figure that was exactly right, as a key rate can be, must still give a ratio."""
_ERRORS = f"""
WITH judged AS (
    FROM judgement_errors
    WHERE is_final AND run_id < $run AND abs(desk_value - model_value) > {_LEAST_ERROR}
    QUALIFY list_contains($always, indicator) OR bool_or(is_stated) OVER (PARTITION BY indicator)
),
outcomes AS (
    SELECT indicator, year, value AS outcome, false AS is_first FROM outlook_actuals WHERE run_id = $run
    UNION ALL
    SELECT 'gdp', year(period), growth, true FROM first_published_gdp WHERE frequency = 'Y'
)
SELECT indicator, 0 AS horizon, year, is_first,
    greatest(abs(outcome - desk_value), {_LEAST_ERROR}) AS ours,
    greatest(abs(outcome - model_value), {_LEAST_ERROR}) AS theirs
FROM judged JOIN outcomes USING (indicator, year)
"""


def desk_against_model(results: Results) -> dict[str, Contest]:
    """By indicator. Of several reports on the same data, only the last counts."""
    if results.query("FROM run_views WHERE run_id < $run LIMIT 1").empty:
        return {}
    found = contests(results, _ERRORS, ["indicator"], always=list(_ALWAYS))
    return {indicator: found[indicator,] for indicator in TITLES if (indicator,) in found}
