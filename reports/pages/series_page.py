"""The charts of one series."""

import numpy as np

from reports.pages.charts import Chart, Painter
from reports.queries.outlook import REFERENCE, Outlook
from reports.queries.record import Record

YEARS_BEFORE_FORECAST = {"M": 4, "Q": 4, "Y": 12}


def fan_chart(outlook: Outlook, painter: Painter) -> Chart:
    history = outlook.growth[-YEARS_BEFORE_FORECAST[outlook.frequency] * outlook.year :]
    return painter.fan(outlook.title, outlook.measure, history, outlook.path, outlook.growth.index[outlook.is_estimate])


def record_charts(outlook: Outlook, record: Record, painter: Painter) -> list[Chart]:
    results, first = outlook.results, outlook.forecasts["origin"].min()
    actual = outlook.growth.mask(outlook.is_estimate)[np.asarray(outlook.growth.index.start_time >= first)]
    rolling = {
        results.model_title(model): results.as_series(
            outlook.series_id, record.rolling[outlook.series_id, model], "rmse"
        )
        for model in dict.fromkeys((REFERENCE, outlook.model))
        if model and (outlook.series_id, model) in record.rolling
    }
    unit = "points" if outlook.is_rate else "%"
    charts = [painter.hedgehog("Forecasts from past origins", outlook.measure, actual, outlook.spines())]
    return charts + [painter.lines("RMSE one period ahead, over the last three years", unit, rolling)] * bool(rolling)
