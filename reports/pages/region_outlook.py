"""A region's published forecast to the outlook's last year, as a chart and a table for each item."""

from typing import Any, NamedTuple

import pandas as pd

from reports.pages.charts import BLUE, INK, PURPLE, Chart, Layer, Painter
from reports.periods import FIRST_YEAR
from reports.queries.results import Results

ITEMS = {
    "grp_real": "Real product",
    "grp": "Nominal product",
    "revenue": "The budget's revenue",
    "tax_revenue": "The budget's tax revenue",
}
YEARS_OF_HISTORY = 12
GROWTH = "% year on year"
_ACTUAL, _FORECAST, _UNTESTED = "Actual", "Forecast", "Forecast with no scored record (dashed)"

# A run of an earlier release has no rows in regional_outlook, and so shows only the years of its backtest.
FORECASTS = """
WITH years AS (
    FROM regional_outlook WHERE run_id = $run
    UNION ALL BY NAME
    SELECT run_id, series_id, year(period) AS year, levels.value AS level, growth.value AS growth,
        growth.lower_50, growth.upper_50, growth.lower_80, growth.upper_80, false AS is_far, true AS has_own_band
    FROM growth_forecasts AS growth
    JOIN (FROM forecasts WHERE published) AS levels USING (run_id, model, series_id, period)
    WHERE run_id = $run AND growth.published AND run_id NOT IN (SELECT run_id FROM regional_outlook)
)
SELECT region, item, years.* FROM years JOIN targets USING (run_id, series_id) WHERE region <> '' ORDER BY year
"""
ACTUALS = """
SELECT region, item, year(period) AS year, value, growth FROM actual_growth JOIN targets USING (run_id, series_id)
WHERE run_id = $run AND region <> '' ORDER BY year
"""


class ItemOutlook(NamedTuple):
    chart: Chart
    last: pd.Series
    """The last year that is published."""
    years: list[Any]
    has_ended: bool
    """All those years have passed."""
    unit: str
    """Of the level."""


def item_outlooks(
    results: Results, forecasts: pd.DataFrame, actuals: pd.DataFrame, painter: Painter, names_region: bool = False
) -> list[ItemOutlook]:
    """From one region's rows of `FORECASTS` and `ACTUALS`."""
    outlooks = []
    for item, short_title in ITEMS.items():
        path, history = by_year(forecasts, item), by_year(actuals, item)
        if len(path) and len(history):
            title = results.title(path["series_id"].iloc[0]) if names_region else short_title
            chart = _fan(title, history["growth"][-YEARS_OF_HISTORY:], path, painter)
            has_ended = path.index[-1].year < results.today.year
            unit = "bn RUB, constant prices" if item == "grp_real" else "bn RUB"
            outlooks.append(ItemOutlook(chart, history.iloc[-1], list(path.itertuples()), has_ended, unit))
    return outlooks


def home_outlooks(results: Results, painter: Painter) -> list[ItemOutlook]:
    """Of the region that is in the main report."""
    forecasts, actuals = results.query(FORECASTS), results.query(ACTUALS)
    home = results.targets["region"]
    forecasts = forecasts[forecasts["region"].isin(home)]
    actuals = actuals[actuals["region"].isin(home)]
    return item_outlooks(results, forecasts, actuals, painter, names_region=True)


def by_year(rows: pd.DataFrame, item: str) -> pd.DataFrame:
    """The rows of one item, on an index of years."""
    rows = rows[rows["item"] == item]
    return rows.set_axis(pd.PeriodIndex.from_ordinals(rows["year"].to_numpy() - FIRST_YEAR, freq="Y"))


def _fan(title: str, history: pd.Series, path: pd.DataFrame, painter: Painter) -> Chart:
    def from_the_last_point(column: str) -> pd.Series:
        return pd.concat([history[-1:], path[column]])

    layers = []
    for coverage in (80, 50):
        lower, upper = from_the_last_point(f"lower_{coverage}"), from_the_last_point(f"upper_{coverage}")
        layers.append(Layer(lower, BLUE, opacity=0.15, upper=upper, name=f"{coverage}%"))
    forecast = from_the_last_point("growth")
    scored_years = int((~path["is_far"]).sum())
    layers += [Layer(forecast[: scored_years + 1], BLUE, name=_FORECAST), Layer(history, INK, name=_ACTUAL)]
    legend = [(_ACTUAL, INK), (_FORECAST, BLUE)]
    if path["is_far"].any():
        layers.append(Layer(forecast[scored_years:], PURPLE, is_dashed=True, name=_UNTESTED))
        legend.append((_UNTESTED, PURPLE))
    if path["lower_80"].notna().any():
        legend.append((painter.language.say("Intervals: {shares}", shares="50%, 80%"), BLUE))
    return painter.drawn(title, GROWTH, layers, legend, height=190, read=[pd.concat([history, path["growth"]])])
