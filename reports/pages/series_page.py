"""The charts of one series."""

import pandas as pd

from reports.pages.charts import Chart, Painter
from reports.queries.outlook import REFERENCE, Outlook
from reports.queries.record import Record

YEARS_BEFORE_FORECAST = {"M": 4, "Q": 4, "Y": 12}


def fan_chart(outlook: Outlook, painter: Painter) -> Chart:
    periods = YEARS_BEFORE_FORECAST[outlook.frequency] * outlook.year
    estimated = outlook.growth.index[outlook.is_estimate]
    return painter.fan(outlook.title, outlook.measure, outlook.growth[-periods:], outlook.path, estimated)


def record_charts(outlook: Outlook, record: Record, painter: Painter) -> list[Chart]:
    """Past forecasts against the published values, and where there is one the rolling RMSE beside drift's."""
    first_origin = outlook.forecasts["origin"].min()
    published = outlook.growth.mask(outlook.is_estimate)
    actual = published[published.index.start_time >= first_origin]
    charts = [painter.hedgehog("Forecasts from past origins", outlook.measure, actual, outlook.spines())]
    if rolling := _rolling_errors(outlook, record):
        unit = "points" if outlook.is_rate else "%"
        charts.append(painter.lines("RMSE one period ahead, over the last three years", unit, rolling))
    return charts


def _rolling_errors(outlook: Outlook, record: Record) -> dict[str, pd.Series]:
    """By the title of the reference and of the model that is shown."""
    results, series_id = outlook.results, outlook.series_id
    errors = {}
    for model in (REFERENCE, outlook.model):
        if model and (series_id, model) in record.rolling:
            errors[results.model_title(model)] = results.as_series(series_id, record.rolling[series_id, model], "rmse")
    return errors
