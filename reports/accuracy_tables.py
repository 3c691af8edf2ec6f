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
    tables = {
        "gdp": results.query(_GDP, last=LAST_GDP_ORIGIN),
        "rules": _against_rules(results),
        "members": results.query(_MEMBERS),
        "rivals": _against_forecasters(results),
        "twins": _against_twins(results),
        "bank": results.query(_BANK, last=LAST_BANK_ORIGIN, horizons=BANK_HORIZONS),
        "regions": results.query(_REGIONS),
    }
    in_markdown = {name: _markdown(table) for name, table in tables.items()}
    return render("accuracy.md", results.language, results=results, **in_markdown)


def _against_rules(results: Results) -> pd.DataFrame:
    """The combined forecast's RMSE over the best simple rule's, for the main series."""
    rows = results.query(AGAINST_RULES)
    headlines = results.targets.loc[results.targets["headline"], "series_id"]
    rows = rows[(rows["model"] == "combined") & rows["series_id"].isin([*headlines, *MONTHLY])]
    return rows[["series_id", "rmse", "rival", "rival_rmse", *_RATIOS]].rename(columns=_RATIOS | _WORDS)


def _against_forecasters(results: Results) -> pd.DataFrame:
    """Our RMSE over that of the Bank of Russia and of the analysts."""
    rows = results.query(RIVALS_SCORES)
    which_year = rows.pop("is_next_year").map({False: ", this year", True: ", next year"})
    first_year = rows.pop("first").astype(str)
    last_year = rows.pop("last").astype(str)
    rows["indicator"] = rows["indicator"].map(TITLES) + which_year
    rows["ratio"] = rows["ours"] / rows["theirs"]
    rows["years"] = first_year + "–" + last_year
    return rows.rename(columns={"n": "forecasts"}).rename(columns=str.capitalize)


def _against_twins(results: Results) -> pd.DataFrame:
    """Each model's RMSE over its plain twin's, as a mean over series."""
    mean_ratios = {_RATIOS[span]: (span, "mean") for span in ("ratio", "early", "late")}
    pairs = results.query(AGAINST_TWINS).groupby(["model", "rival"], as_index=False)
    table = pairs.agg(Series=("series_id", "count"), **mean_ratios)
    return table.rename(columns={"model": "Model", "rival": "Twin"})


def _markdown(table: pd.DataFrame) -> str:
    if not len(table):
        return "This run has none."
    alignments = ["--:" if pd.api.types.is_numeric_dtype(cells) else "---" for _, cells in table.items()]
    body = [[_cell(value) for value in row] for row in table.itertuples(index=False)]
    return "\n".join(f"| {' | '.join(row)} |" for row in (table.columns, alignments, *body))


def _cell(value: object) -> str:
    if pd.isna(value):
        return ""
    return f"{value:.2f}" if isinstance(value, float) else str(value).replace("|", "/")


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
