"""The tables and charts of one model."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import pandas as pd

from reports.glossary import terms_in
from reports.pages.charts import Chart, Painter
from reports.pages.region_outlook import ItemOutlook, home_outlooks
from reports.pages.series_page import fan_chart
from reports.queries.outlook import REFERENCE, Outlook
from reports.queries.own_forecasts import own_outlooks
from reports.queries.results import Results
from rusmacro.common.messages import Message

CONDITIONINGS = {
    "ex_ante": "Ex ante: only what was known at each origin",
    "conditional": "Conditional: on the later, actual values of the model's inputs",
    "in_sample": "In sample: actual inputs, and parameters from the whole sample",
}
CONDITIONING_NAMES = {"ex_ante": "Ex ante", "conditional": "Conditional", "in_sample": "In sample"}
FEWEST_FOR_A_MEAN = 4
"""A topic with more series than this gets a row of their mean."""
BENCHMARKS = ("no_change", REFERENCE, "arima", "ets")
_REGIONAL_MODEL = "region"


class PathAudit(NamedTuple):
    """How many constraints and duals were checked on one path, and how many failed in any period."""

    path: str
    constraints: int
    broken: int
    duals: int
    negative: int
    always_negative: int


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
    """A `PathAudit` for each path."""
    breaches: Sequence[Any] = ()
    terms: Sequence[str] = ()
    """Of the glossary, those that the page uses."""
    forecast_charts: Sequence[Chart] = ()
    """For each of its main series, its forecast and then its past forecasts."""
    has_forecast: bool = False
    """From the newest data."""
    has_short_bands: bool = False
    """Some of those forecasts go on beyond their intervals."""
    regional: Sequence[ItemOutlook] = ()
    """On the regional model's page, the published forecast of the home's region."""
    forecast_series: Sequence[str] = ()
    """The ids of those whose forecast is charted."""


def model_page(results: Results, model: str, painter: Painter) -> ModelPage:
    fitted = _rows_of(results, "fitted", model)
    own = results.series.loc[fitted["series_id"].unique()]
    description = results.models.at[model, "description"]
    charts = [
        _fit_chart(results, series_id, rows, painter)
        for series_id, rows in fitted.groupby("series_id", sort=False)
        if own.at[series_id, "kind"] != "proxy"
    ]
    exhibit_tables, exhibit_charts = _exhibits(results, model, painter)
    tables = _error_tables(results, model) | exhibit_tables
    charts += exhibit_charts
    notes = list(results.notices.loc[results.notices["model"] == model, "message"])
    column_labels = [label for table in tables.values() for label in table.columns]
    texts = [description, *notes, *tables, *column_labels, *(chart.title for chart in charts)]
    # Each region's own parameters are on its page.
    parameters = _rows_of(results, "parameters", model)
    parameters = parameters[parameters["region"].isin(["", *results.targets["region"]])]
    outlooks = own_outlooks(results, model)
    checks = _own_checks(results, model)
    breaches = checks[checks["share_violated"] > 0].sort_values(["is_dual", "name", "path"])
    return ModelPage(
        model=model,
        description=description,
        notes=notes,
        parameters=parameters,
        charts=charts,
        tables=tables,
        proxies=own[own["kind"] == "proxy"],
        audit=[_audit_of(path, rows) for path, rows in checks.groupby("path")],
        breaches=list(breaches.itertuples()),
        terms=terms_in(texts, results.language),
        forecast_charts=[chart for outlook in outlooks for chart in _forecast_charts(outlook, painter)],
        has_forecast=any(len(outlook.path) for outlook in outlooks),
        has_short_bands=any(outlook.path["lower_80"].isna().any() for outlook in outlooks),
        regional=home_outlooks(results, painter) if model == _REGIONAL_MODEL else (),
        forecast_series=[outlook.series_id for outlook in outlooks if len(outlook.path)],
    )


def _forecast_charts(outlook: Outlook, painter: Painter) -> list[Chart]:
    """A model whose inputs end early has no forecast from the newest data, and a pruned run has no past ones."""
    is_published = outlook.forecasts["published"]
    charts = [fan_chart(outlook, painter)] if is_published.any() else []
    if not is_published.all():
        published = outlook.growth.mask(outlook.is_estimate)
        actual = published[published.index.start_time >= outlook.forecasts["origin"].min()]
        title = outlook.results.language.say("{series}: past forecasts and the outcome", series=outlook.title)
        charts.append(painter.hedgehog(title, outlook.measure, actual, outlook.spines()))
    return charts


def _own_checks(results: Results, model: str) -> pd.DataFrame:
    """Each region's are on its page."""
    checks = _rows_of(results, "constraint_checks", model)
    return checks[~checks["path"].isin(results.table("regions")["region"])]


def _audit_of(path: str, checks: pd.DataFrame) -> PathAudit:
    of_constraints = checks.loc[~checks["is_dual"], "share_violated"]
    of_duals = checks.loc[checks["is_dual"], "share_violated"]
    return PathAudit(
        path=path,
        constraints=len(of_constraints),
        broken=int((of_constraints > 0).sum()),
        duals=len(of_duals),
        negative=int((of_duals > 0).sum()),
        always_negative=int((of_duals == 1).sum()),
    )


def _rows_of(results: Results, table_name: str, model: str) -> pd.DataFrame:
    table = results.table(table_name)
    return table[table["model"] == model]


def _exhibits(results: Results, model: str, painter: Painter) -> tuple[dict[str, pd.DataFrame], list[Chart]]:
    """What the model shows of its own accord, by caption. An exhibit with a unit is a chart, and any other a table."""
    tables, charts = {}, []
    cells = _rows_of(results, "exhibits", model).sort_values("position")
    for caption, rows in cells.groupby("caption", sort=False):
        table = rows.pivot(index="row_label", columns="column_label", values="value")
        table = table.loc[rows["row_label"].unique(), rows["column_label"].unique()]
        unit = rows["chart_unit"].iloc[0]
        if pd.isna(unit):
            tables[caption] = table
        else:
            axis = rows["axis"].iloc[0]
            table.index = [int(label) if axis == "number" else pd.Period(label, axis) for label in table.index]
            charts.append(painter.lines(caption, unit, dict(table.sort_index().items())))
    return tables, charts


def _error_tables(results: Results, model: str) -> dict[str, pd.DataFrame]:
    """By caption, one for each conditioning under which the model was scored."""
    if not results.models.at[model, "tabled_horizons"]:
        return {}
    tables: dict[str, pd.DataFrame] = {}
    most = int(results.models.at[model, "tabled_horizons"])
    scores = results.query(_PAPER_TABLE, model=model, most=most, others=list(BENCHMARKS))
    for conditioning, meaning in CONDITIONINGS.items():
        rows = scores[scores["conditioning"] == conditioning]
        if len(rows):
            tables[Message("errors_table", conditioning=meaning)] = _errors_by_horizon(results, model, rows)
    return tables


def _fit_chart(results: Results, series_id: str, rows: pd.DataFrame, painter: Painter) -> Chart:
    series = results.series.loc[series_id]
    values = results.as_series(series_id, rows)
    values = values.reindex(pd.period_range(values.index[0], values.index[-1]))
    observed = {} if series.kind == "model" else {"Data": results.values(series_id).reindex(values.index)}
    return painter.lines(results.title(series_id), series.unit, {**observed, "Model": values})


def _errors_by_horizon(results: Results, model: str, rows: pd.DataFrame) -> pd.DataFrame:
    """MAPE by series and horizon, as the papers print it. The benchmarks are taken on the model's own origins."""
    own = rows[rows["model"] == model]
    table = own.pivot(index="series_id", columns="horizon", values="mape").rename(columns=str)
    table["Mean"] = table.mean(axis=1)
    for other, scores in rows[rows["model"] != model].groupby("model"):
        table[results.model_title(other)] = scores.groupby("series_id")["mape"].mean()
    table["Origins"] = own.groupby("series_id")["n"].max()
    return _by_topic(results, table)


def _by_topic(results: Results, table: pd.DataFrame) -> pd.DataFrame:
    """The rows of series under their titles, topic by topic. `attrs["totals"]` names the rows that are means."""
    targets = results.targets[results.targets["series_id"].isin(table.index)]
    parts, totals = [], []
    for topic, ids in targets.groupby("topic", sort=False)["series_id"]:
        parts.append(table.loc[ids].rename(index=results.title))
        if len(ids) > FEWEST_FOR_A_MEAN:
            label = results.language.say(Message("topic_mean", topic=topic))
            means = table.loc[ids].mean()
            parts.append(means.to_frame(label).T)
            totals.append(label)
    table = pd.concat(parts) if parts else table
    table.attrs["totals"] = totals
    return table


_PAPER_TABLE = """
WITH errors AS (
    FROM forecast_errors WHERE run_id = $run AND horizon <= $most AND actual <> 0
        AND (model = $model OR list_contains($others, model))
),
own AS (SELECT conditioning, series_id, origin, horizon FROM errors WHERE model = $model)
SELECT own.conditioning, model, series_id, horizon, count(*) AS n, 100 * avg(abs(error / actual)) AS mape
FROM errors JOIN own USING (series_id, origin, horizon)
WHERE model <> $model OR errors.conditioning = own.conditioning
GROUP BY ALL
"""
