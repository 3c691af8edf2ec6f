"""Each model's own forecasts of its main series, from every origin. One query serves all the models of a run."""

from reports.queries.outlook import Outlook
from reports.queries.results import Results

# A model's page opens with the first of these that it forecasts, and then with others in the report's order.
_MAIN_SERIES = (
    *("gdp_real", "cpi", "key_rate", "usd_rub"),
    *("loans_firms_rub", "loans_households_rub", "deposits_households_rub"),
    *("fixed_investment_real", "gdp_nominal", "gdp_deflator", "wage", "unemployment_rate"),
)
_FOR_A_BENCHMARK, _FOR_A_STRUCTURAL_MODEL, _FOR_ANY_OTHER = 1, 3, 2
"""How many series. The model whose forecasts are published has as many as a structural one."""

_FORECASTS = f"""(
WITH offered AS (
    SELECT model, series_id, bool_or(published) AS is_current FROM forecasts
    WHERE run_id = $run AND conditioning = 'ex_ante' GROUP BY ALL
),
main AS (
    SELECT run_id, model, series_id, row_number() OVER (
        PARTITION BY model
        ORDER BY is_current DESC, nullif(list_position({list(_MAIN_SERIES)}, series_id), 0) NULLS LAST, position
    ) AS place
    FROM offered JOIN models USING (model) JOIN targets USING (run_id, series_id) WHERE run_id = $run AND NOT is_apart
    QUALIFY place <= CASE
        WHEN is_simple_rule OR sees_own_past_only THEN {_FOR_A_BENCHMARK}
        WHEN tabled_horizons > 0 OR model = shown_model THEN {_FOR_A_STRUCTURAL_MODEL}
        ELSE {_FOR_ANY_OTHER} END
)
FROM forecasts JOIN main USING (run_id, model, series_id) WHERE run_id = $run AND conditioning = 'ex_ante'
)"""
_BANDS = "(FROM growth_forecasts WHERE published)"


def own_outlooks(results: Results, model: str) -> list[Outlook]:
    """The most important first. Empty for a model that made no forecast."""
    forecasts = results.table(_FORECASTS)
    forecasts = forecasts[forecasts["model"] == model].sort_values(["place", "origin", "horizon"])
    bands = results.table(_BANDS)
    bands = bands[bands["model"] == model].sort_values("horizon")
    histories = results.table("histories")
    targets = results.targets.set_index("series_id")
    outlooks = []
    for series_id, rows in forecasts.groupby("series_id", sort=False):
        target = targets.loc[series_id]
        history = histories[histories["series_id"] == series_id]
        outlook = Outlook(
            results=results,
            series_id=series_id,
            topic=target.topic,
            is_rate=target.is_rate,
            headline=target.headline,
            actual=results.as_series(series_id, history),
            model=model,
            forecasts=rows,
            earlier=[],
            estimated=results.as_series(series_id, history[history["is_estimate"]]).index,
            bands=bands[bands["series_id"] == series_id],
        )
        outlooks.append(outlook)
    return outlooks
