"""The manual's tables of accuracy, from the current run. `rusmacro accuracy` prints them."""

import pandas as pd

from reports.queries.annual import RIVALS_SCORES, TITLES
from reports.queries.record import AGAINST_RULES, AGAINST_TWINS
from reports.queries.results import Results
from reports.rendering import render
from warehouse.connect import Connection
from warehouse.errors import WarehouseError

MONTHLY = ("cpi", "wage", "loans_firms_rub", "key_rate", "usd_rub", "federal_oil_gas_revenue")
# Fixed, so that these figures can be compared from one run to the next.
LAST_GDP_ORIGIN, LAST_BANK_ORIGIN, BANK_HORIZONS = "2024-04-01", "2025-08-01", 6
_RATIOS = {"ratio": "Ratio", "early": "Before 2022", "late": "From 2022", "n_ratio": "Origins"}


def accuracy_tables(connection: Connection) -> str:
    current = connection.execute("SELECT run_id FROM current_run").fetchall()
    if not current:
        raise WarehouseError("the warehouse has no run on record; 'rusmacro run' makes one")
    results = Results(connection, current[0][0])
    rules, twins = results.query(AGAINST_RULES), results.query(AGAINST_TWINS)
    headlines = results.targets.loc[results.targets["headline"], "series_id"]
    rules = rules[(rules["model"] == "combined") & rules["series_id"].isin([*headlines, *MONTHLY])]
    rivals = results.query(RIVALS_SCORES)
    rivals["indicator"] = rivals["indicator"].map(TITLES) + rivals.pop("is_next_year").map(
        {False: ", this year", True: ", next year"}
    )
    rivals = rivals.assign(
        ratio=rivals["ours"] / rivals["theirs"],
        years=rivals.pop("first").astype(str) + "–" + rivals.pop("last").astype(str),
    )
    twins = twins.groupby(["model", "rival"], as_index=False).agg(
        Series=("series_id", "count"), **{_RATIOS[span]: (span, "mean") for span in ("ratio", "early", "late")}
    )
    tables = {
        "gdp": results.query(_GDP, last=LAST_GDP_ORIGIN),
        "rules": rules[["series_id", "rmse", "rival", "rival_rmse", *_RATIOS]].rename(columns=_RATIOS | _WORDS),
        "members": results.query(_MEMBERS),
        "rivals": rivals.rename(columns={"n": "forecasts"}).rename(columns=str.capitalize),
        "twins": twins.rename(columns={"model": "Model", "rival": "Twin"}),
        "bank": results.query(_BANK, last=LAST_BANK_ORIGIN, horizons=BANK_HORIZONS),
        "regions": results.query(_REGIONS),
    }
    return render(
        "accuracy.md", results.language, results=results, **{name: _markdown(table) for name, table in tables.items()}
    )


def _markdown(table: pd.DataFrame) -> str:
    def cell(value: object) -> str:
        return "" if pd.isna(value) else f"{value:.2f}" if isinstance(value, float) else str(value).replace("|", "/")

    rule = ["--:" if pd.api.types.is_numeric_dtype(cells) else "---" for _, cells in table.items()]
    rows = [table.columns, rule, *([cell(value) for value in row] for row in table.itertuples(index=False))]
    return "\n".join(f"| {' | '.join(row)} |" for row in rows) if len(table) else "This run has none."


_WORDS = {"series_id": "Series", "rmse": "RMSE", "rival": "Best rule", "rival_rmse": "Its RMSE"}
_GDP = """
WITH errors AS (
    SELECT model, horizon, origin, 100 * ln(actual / value) AS miss FROM forecast_errors
    WHERE run_id = $run AND series_id = 'gdp_real' AND conditioning = 'ex_ante'
),
by_horizon AS (
    SELECT model, horizon, sqrt(avg(miss ^ 2)) AS whole, sqrt(avg(miss ^ 2) FILTER (origin <= $last::DATE)) AS fixed,
        sqrt(avg(miss ^ 2) FILTER (origin BETWEEN '2022-01-01' AND $last::DATE)) AS late
    FROM errors GROUP BY ALL HAVING count(*) > 1
)
SELECT model AS Model, avg(fixed) FILTER (horizon = 1) AS "First quarter",
    avg(late) FILTER (horizon = 1) AS "The same from 2022",
    avg(fixed) FILTER (horizon <= 4) AS "1–4 quarters", avg(whole) FILTER (horizon > 4) AS "5–8 quarters"
FROM by_horizon WHERE model <> 'nowcast' GROUP BY model ORDER BY 4
"""
_MEMBERS = """
WITH means AS (
    SELECT series_id, position, model, avg(rmse) AS rmse, avg(coverage_80) AS coverage, avg(interval_score_80) AS score
    FROM accuracy JOIN targets USING (run_id, series_id)
    WHERE run_id = $run AND conditioning = 'ex_ante' AND headline AND model <> 'nowcast' GROUP BY ALL
),
best AS (
    SELECT series_id, arg_min(model, rmse) AS member, min(rmse) AS least FROM means
    WHERE model <> 'combined' GROUP BY ALL
)
SELECT series_id AS Series, member AS "Best member", rmse / least AS "RMSE over that",
    round(coverage)::INTEGER AS "Inside the 80% band, %", score AS "Interval score"
FROM means JOIN best USING (series_id) WHERE model = 'combined' ORDER BY position
"""
_BANK = """
WITH errors AS (
    SELECT model, conditioning, origin, 100 * abs(error / actual) AS miss
    FROM forecast_errors JOIN targets USING (run_id, series_id)
    WHERE run_id = $run AND topic = 'Loans and deposits' AND horizon <= $horizons AND origin <= $last::DATE
)
SELECT model AS Model, conditioning AS Conditioning, avg(miss) AS MAPE,
    avg(miss) FILTER (year(origin) < 2022) AS "Before 2022",
    avg(miss) FILTER (year(origin) >= 2022) AS "From 2022", count(DISTINCT origin) AS Origins
FROM errors WHERE model IN ('bank', 'bank_plain', 'combined', 'drift') GROUP BY ALL ORDER BY 2, 3
"""
_REGIONS = """
SELECT item AS Series, count(DISTINCT region) AS Regions, avg(mape) FILTER (model = 'region') AS region,
    avg(mape) FILTER (model = 'region_plain') AS region_plain, avg(mape) FILTER (model = 'drift') AS drift,
    max(n) AS Origins
FROM accuracy JOIN targets USING (run_id, series_id)
WHERE run_id = $run AND targets.region <> '' GROUP BY item ORDER BY item
"""
