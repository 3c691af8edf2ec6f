"""The manual's tables of accuracy, from the current run. `rusmacro accuracy` prints them."""

import datetime as dt
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import pandas as pd

from reports.language import ENGLISH
from reports.queries.annual import BANK, TITLES
from reports.queries.contests import Contest, Ratios, pooled
from reports.queries.outlook import HEADLINE
from reports.queries.outlook_record import DISTANCES, OutlookRecord
from reports.queries.results import Results
from reports.queries.risks import Risks
from reports.queries.rivals import PLAIN_RULE, Match, Pair, against_forecasters, between_models
from reports.rendering import render
from warehouse.connect import Connection
from warehouse.errors import WarehouseError

MONTHLY = ("cpi", "wage", "loans_firms_rub", "key_rate", "usd_rub", "federal_oil_gas_revenue")
# Fixed, so that these figures can be compared from one run to the next.
LAST_GDP_ORIGIN, LAST_BANK_ORIGIN, BANK_HORIZONS = "2024-04-01", "2025-08-01", 6
_FIRST_MONTH = dt.date(2018, 1, 1)
_BREAK = dt.date(2022, 1, 1)
_Row = dict[str, object]


class _Best(NamedTuple):
    """The simple rule that did best on a series, and the combined forecast against it."""

    rule: str
    contest: Contest


def accuracy_tables(connection: Connection) -> str:
    current = connection.execute("SELECT run_id FROM current_run").fetchall()
    if not current:
        raise WarehouseError("the warehouse has no run on record; 'rusmacro run' makes one")
    results = Results(connection, current[0][0])
    matches = against_forecasters(results)
    best_rules = _best_rules(results)
    own_record = OutlookRecord(results)
    tables = {
        "brief": _in_brief(best_rules, matches),
        "gdp": results.query(_GDP, last=LAST_GDP_ORIGIN),
        "first_published": results.query(_FIRST_PUBLISHED),
        "rules": _against_rules(results, best_rules),
        "members": results.query(_MEMBERS),
        "rivals": _against_forecasters(matches),
        "record": _outlook_record(own_record),
        "spans": _outlook_by_span(own_record),
        "risks": _against_past_frequency(Risks(results)),
        "twins": _against_twins(results),
        "bank": results.query(_BANK, first=_FIRST_MONTH, last=LAST_BANK_ORIGIN, horizons=BANK_HORIZONS),
        "regions": results.query(_REGIONS),
    }
    in_markdown = {name: _markdown(table) for name, table in tables.items()}
    return render("accuracy.md", results.language, results=results, own_record=own_record, **in_markdown)


def _in_brief(best_rules: Mapping[str, _Best], matches: Sequence[Match]) -> pd.DataFrame:
    """The README's table."""
    rows = []

    def add(forecast: str, rival: str, contest: Contest, ratios: Ratios) -> None:
        scores = {"RMSE": ratios.ours, "Theirs": ratios.theirs, "Ratio": ratios.rmse}
        rows.append({"Forecast": forecast, "Against": rival, **scores, "Verdict": contest.standing})

    for series_id, title in (("gdp_real", "Real GDP, 1–8 quarters"), ("cpi", "Consumer prices, 1–12 months")):
        if best := best_rules.get(series_id):
            add(title, "Best simple rule", best.contest, best.contest.latest)
    by_key = {(match.forecaster, match.indicator, match.is_next_year): match for match in matches}
    for key, title in _IN_BRIEF.items():
        if not (match := by_key.get(key)):
            continue
        add(title, match.forecaster, match.contest, match.contest.latest)
        if match.contest.first_published:
            add("The same, as first published", match.forecaster, match.contest, match.contest.first_published)
        if match.plain_rule:
            add("The same, by the plain rule", match.forecaster, match.plain_rule, match.plain_rule.latest)
    return pd.DataFrame(rows)


def _best_rules(
    results: Results, since: dt.date = dt.date.min, before: dt.date = dt.date.max, first_month: dt.date = _FIRST_MONTH
) -> dict[str, _Best]:
    """For the main series, on the origins of this span. Monthly ones count only from `first_month`."""
    targets = results.targets
    main = targets.loc[targets["headline"] | targets["series_id"].isin(MONTHLY), "series_id"]
    rules = results.models.index[results.models["is_simple_rule"].astype(bool)]
    is_monthly = main.map(results.series["frequency"]) == "M"

    def against_each_rule(series_ids: pd.Series, first: dt.date) -> dict[Pair, Contest]:
        pairs = [Pair(HEADLINE, series_id, rule) for series_id in series_ids for rule in rules]
        return between_models(results, pairs, first, before)

    found = against_each_rule(main[~is_monthly], since)
    found |= against_each_rule(main[is_monthly], max(since, first_month))
    best = {}
    for series_id in main:
        rivals = [_Best(pair.rival, contest) for pair, contest in found.items() if pair.series_id == series_id]
        if rivals:
            best[series_id] = max(rivals, key=lambda it: it.contest.latest.rmse)
    return best


def _against_rules(results: Results, best_rules: Mapping[str, _Best]) -> pd.DataFrame:
    """The combined forecast's RMSE over the best simple rule's, for the main series."""
    spans = {
        "Before 2022": _best_rules(results, before=_BREAK),
        "From 2022": _best_rules(results, since=_BREAK),
    }
    earlier = _best_rules(results, before=_FIRST_MONTH, first_month=dt.date.min)
    with_earlier = _best_rules(results, first_month=dt.date.min)
    rows = []
    for series_id, (rule, contest) in best_rules.items():
        latest = contest.latest
        row: _Row = {"Series": series_id, "RMSE": latest.ours, "Best rule": rule, "Its RMSE": latest.theirs}
        row |= {"Verdict": contest.standing, **_tests(latest), "First published": _first_published(contest)}
        for span, best in spans.items():
            row[span] = best[series_id].contest.latest.rmse if series_id in best else float("nan")
        row["Origins"] = latest.forecasts
        if series_id in earlier and results.series.at[series_id, "frequency"] == "M":
            whole = with_earlier[series_id].contest
            row["Months before 2018"] = earlier[series_id].contest.latest.rmse
            row["With those"] = f"{whole.standing} ({whole.latest.rmse:.2f})"
        rows.append(row)
    return pd.DataFrame(rows)


def _against_forecasters(matches: Sequence[Match]) -> pd.DataFrame:
    """Our RMSE over that of the Bank of Russia, of the analysts and of the plain rule."""
    rows = []
    for match in matches:
        title = TITLES[match.indicator] + (", next year" if match.is_next_year else ", this year")
        outcomes = {title: match.contest.latest, "The same, as first published": match.contest.first_published}
        for label, ratios in outcomes.items():
            if ratios is None:
                continue
            row: _Row = {"Forecaster": match.forecaster, "Indicator": label, "Forecasts": ratios.forecasts}
            row |= {"Ours": ratios.ours, "Theirs": ratios.theirs, "Verdict": match.contest.standing, **_tests(ratios)}
            row[PLAIN_RULE] = match.plain_rule.latest.rmse if match.plain_rule else float("nan")
            rows.append(row | {"Years": f"{ratios.first_year}–{ratios.last_year}"})
    return pd.DataFrame(rows)


def _against_past_frequency(risks: Risks) -> pd.DataFrame:
    """The Brier scores of the outlook's probabilities, and of each event's past frequency."""
    rows = []
    for score in risks.scores:
        record, contest = score.record, score.contest
        row: _Row = {"Event": score.title, "For": DISTANCES[record.years_ahead], "Forecasts": record.n}
        row["Years with it"] = f"{record.years_happened} of {record.years}"
        row |= {"Brier": record.brier, "Past frequency's": record.brier_of_frequency, "Verdict": score.standing}
        if contest:
            row |= {**_tests(contest.latest), "First published": _first_published(contest)}
        rows.append(row)
    return pd.DataFrame(rows)


def _against_twins(results: Results) -> pd.DataFrame:
    """Each model's RMSE over its plain twin's, as a geometric mean over all its series."""
    pairs = [Pair(*row) for row in results.query(_TWINS).itertuples(index=False)]
    whole = between_models(results, pairs)
    spans = {
        "Before 2022": between_models(results, pairs, before=_BREAK),
        "From 2022": between_models(results, pairs, since=_BREAK),
    }
    rows = []
    for model, twin in sorted({(pair.model, pair.rival) for pair in whole}):
        own = [pair for pair in whole if pair.model == model]
        contest = pooled([whole[pair] for pair in own])
        row: _Row = {"Model": model, "Twin": twin, "Series": len(own), "Verdict": contest.standing}
        row |= {**_tests(contest.latest), "First published": _first_published(contest)}
        for span, found in spans.items():
            in_span = [found[pair] for pair in own if pair in found]
            row[span] = pooled(in_span).latest.rmse if in_span else float("nan")
        rows.append(row)
    return pd.DataFrame(rows)


def _tests(ratios: Ratios) -> _Row:
    without = ""
    if ratios.range_without:
        lowest, highest = ratios.range_without
        without = f"{lowest:.2f}–{highest:.2f} ({ratios.worst_year})"
    return {"Ratio": ratios.rmse, "Without one year": without, "MAE ratio": ratios.mae}


def _first_published(contest: Contest) -> str:
    """The ratio, and its range in the other two tests."""
    first = contest.first_published
    return f"{first.rmse:.2f} ({min(first.tests):.2f}–{max(first.tests):.2f})" if first else ""


def _outlook_record(record: OutlookRecord) -> pd.DataFrame:
    """Each cell has this year, the next and the one after."""
    columns = {
        "RMSE": _three_distances(record.by_distance("rmse"), digits=2),
        "Inside the 80% band, %": _three_distances(record.by_distance("coverage_80"), digits=0),
        "Interval score": _three_distances(record.by_distance("interval_score_80"), digits=1),
        "Forecasts": _three_distances(record.by_distance("n"), digits=0),
    }
    return pd.DataFrame(columns).rename(index=TITLES).reset_index(names="Indicator")


def _outlook_by_span(record: OutlookRecord) -> pd.DataFrame:
    columns = {}
    for span, label in (("before_2019", "before 2019"), ("from_2019", "from 2019")):
        columns[f"RMSE, {label}"] = _three_distances(record.by_distance("rmse", span), digits=2)
        columns[f"Inside, {label}"] = _three_distances(record.by_distance("coverage_80", span), digits=0)
    return pd.DataFrame(columns).loc[record.main].rename(index=TITLES).reset_index(names="Indicator")


def _three_distances(table: pd.DataFrame, digits: int) -> pd.Series:
    texts = table[list(DISTANCES)].map(lambda value: ENGLISH.number(value, digits))
    return pd.Series([" / ".join(row) for row in texts.itertuples(index=False)], table.index, dtype=object)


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


_IN_BRIEF = {
    (BANK, "gdp", False): "This year's GDP growth",
    (BANK, "cpi_dec_dec", False): "This year's December inflation",
    (PLAIN_RULE, "cpi_dec_dec", True): "Next year's December inflation",
    (BANK, "key_rate_average", False): "This year's mean key rate",
}
_TWINS = """
SELECT DISTINCT model, series_id, twin FROM accuracy JOIN models USING (run_id, model)
WHERE run_id = $run AND conditioning = 'ex_ante' AND twin <> ''
"""
_FIRST_PUBLISHED = """
WITH by_horizon AS (
    SELECT model, horizon, count(*) AS n, sqrt(avg((first_published - forecast) ^ 2)) AS on_first,
        sqrt(avg((latest - forecast) ^ 2)) AS on_latest
    FROM first_published_errors WHERE run_id = $run AND model <> 'nowcast' GROUP BY ALL
)
SELECT model AS Model, avg(on_first) FILTER (horizon = 1) AS "First quarter, first published",
    avg(on_latest) FILTER (horizon = 1) AS "First quarter, latest", avg(on_first) AS "1–4 quarters, first published",
    avg(on_latest) AS "1–4 quarters, latest", max(n) AS Origins
FROM by_horizon GROUP BY model ORDER BY 4, 1
"""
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
    WHERE run_id = $run AND topic = 'Loans and deposits' AND horizon <= $horizons
        AND origin BETWEEN $first AND $last::DATE
)
SELECT model AS Model, conditioning AS Conditioning, avg(miss) AS MAPE,
    avg(miss) FILTER (year(origin) < 2022) AS "Before 2022",
    avg(miss) FILTER (year(origin) >= 2022) AS "From 2022", count(DISTINCT origin) AS Origins
FROM errors WHERE model IN ('bank', 'bank_plain', 'combined', 'drift') GROUP BY ALL ORDER BY 2, 3
"""
_REGIONS = """
SELECT item AS Series, count(DISTINCT region) AS Regions, avg(mape) FILTER (model = 'combined') AS combined,
    avg(mape) FILTER (model = 'region') AS region,
    avg(mape) FILTER (model = 'region_plain') AS region_plain, avg(mape) FILTER (model = 'drift') AS drift,
    max(n) AS Origins
FROM accuracy JOIN targets USING (run_id, series_id)
WHERE run_id = $run AND targets.region <> '' GROUP BY item ORDER BY item
"""
