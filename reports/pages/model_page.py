"""The tables and charts of one model."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from reports.glossary import terms_in
from reports.pages.charts import Chart, Painter
from reports.queries.outlook import REFERENCE
from reports.queries.results import Results
from rusmacro.common.messages import Message

CONDITIONINGS = {
    "ex_ante": "Ex ante: only what was known at each origin",
    "conditional": "Conditional: on the later, actual values of the model's inputs",
    "in_sample": "In sample: actual inputs, and parameters from the whole sample",
}
FEWEST_FOR_A_MEAN = 4
BENCHMARKS = ("no_change", REFERENCE, "arima", "ets")


@dataclass
class ModelPage:
    model: str
    description: str
    notes: list[str]
    parameters: pd.DataFrame
    charts: list[Chart]
    tables: dict[str, pd.DataFrame]
    proxies: pd.DataFrame
    audit: Sequence[Any] = ()
    """For each path: how many constraints and duals were checked, and how many failed."""
    breaches: Sequence[Any] = ()
    terms: Sequence[str] = ()
    """Of the glossary, those that the page uses."""


def model_page(results: Results, model: str, painter: Painter) -> ModelPage:
    fitted, parameters, cells = (
        table[table["model"] == model] for table in map(results.table, ("fitted", "parameters", "exhibits"))
    )
    own = results.series.loc[fitted["series_id"].unique()]
    description = results.models.at[model, "description"]
    charts = [
        _fit_chart(results, series_id, rows, painter)
        for series_id, rows in fitted.groupby("series_id", sort=False)
        if own.at[series_id, "kind"] != "proxy"
    ]
    tables: dict[str, pd.DataFrame] = {
        Message("errors_table", conditioning=meaning): table
        for conditioning, meaning in CONDITIONINGS.items()
        if results.models.at[model, "tabled_horizons"]
        and len(table := _errors_by_horizon(results, model, conditioning))
    }
    for caption, rows in cells.sort_values("position").groupby("caption", sort=False):
        table = rows.pivot(index="row_label", columns="column_label", values="value")
        table = table.loc[rows["row_label"].unique(), rows["column_label"].unique()]
        if pd.isna(unit := rows["chart_unit"].iloc[0]):
            tables[caption] = table
        else:
            axis = rows["axis"].iloc[0]
            table.index = [int(label) if axis == "number" else pd.Period(label, axis) for label in table.index]
            charts.append(painter.lines(caption, unit, dict(table.sort_index().items())))
    notes = list(results.notices.loc[results.notices["model"] == model, "message"])
    audit, breaches = (list(results.query(sql, model=model).itertuples()) for sql in (_AUDIT, _BREACHES))
    labels = [label for table in tables.values() for label in table.columns]
    terms = terms_in([description, *notes, *tables, *labels, *(chart.title for chart in charts)], results.language)
    # Each region's own parameters are on its page.
    parameters = parameters[parameters["region"].isin(["", *results.targets["region"]])]
    proxies = own[own["kind"] == "proxy"]
    return ModelPage(model, description, notes, parameters, charts, tables, proxies, audit, breaches, terms)


def _fit_chart(results: Results, series_id: str, rows: pd.DataFrame, painter: Painter) -> Chart:
    series, values = results.series.loc[series_id], results.as_series(series_id, rows)
    values = values.reindex(pd.period_range(values.index[0], values.index[-1]))
    observed = {} if series.kind == "model" else {"Data": results.values(series_id).reindex(values.index)}
    return painter.lines(results.title(series_id), series.unit, {**observed, "Model": values})


def _errors_by_horizon(results: Results, model: str, conditioning: str) -> pd.DataFrame:
    """The table that the papers print. The benchmarks are taken on the model's own origins."""
    most = int(results.models.at[model, "tabled_horizons"])
    rows = results.query(_PAPER_TABLE, model=model, conditioning=conditioning, most=most, others=list(BENCHMARKS))
    own = rows[rows["model"] == model]
    table = own.pivot(index="series_id", columns="horizon", values="mape").rename(columns=str)
    table["Mean"] = table.mean(axis=1)
    for other, scores in rows[rows["model"] != model].groupby("model"):
        table[results.model_title(other)] = scores.groupby("series_id")["mape"].mean()
    table["Origins"] = own.groupby("series_id")["n"].max()
    parts, totals = [], []
    for topic, ids in results.targets[results.targets["series_id"].isin(table.index)].groupby("topic", sort=False)[
        "series_id"
    ]:
        parts.append(table.loc[ids].rename(index=results.title))
        if len(ids) > FEWEST_FOR_A_MEAN:
            totals.append(results.language.say(Message("topic_mean", topic=topic)))
            parts.append(table.loc[ids].mean().to_frame(totals[-1]).T)
    table = pd.concat(parts) if parts else table
    table.attrs["totals"] = totals
    return table


_OWN_CHECKS = """
FROM constraint_checks WHERE run_id = $run AND model = $model
    AND path NOT IN (SELECT region FROM regions WHERE run_id = $run)
"""
_AUDIT = f"""
SELECT path, count(*) FILTER (NOT is_dual) AS constraints,
    count(*) FILTER (NOT is_dual AND share_violated > 0) AS broken,
    count(*) FILTER (is_dual) AS duals, count(*) FILTER (is_dual AND share_violated > 0) AS negative
{_OWN_CHECKS} GROUP BY path ORDER BY path
"""
_BREACHES = f"{_OWN_CHECKS} AND share_violated > 0 ORDER BY is_dual, name, path"
_PAPER_TABLE = """
WITH errors AS (FROM forecast_errors WHERE run_id = $run AND horizon <= $most AND actual <> 0),
own AS (FROM errors WHERE model = $model AND conditioning = $conditioning)
SELECT model, series_id, horizon, count(*) AS n, 100 * avg(abs(error / actual)) AS mape
FROM (
    FROM own UNION ALL
    FROM errors SEMI JOIN own USING (series_id, origin, horizon) WHERE list_contains($others, model)
)
GROUP BY ALL
"""
