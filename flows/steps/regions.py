"""What the regional models take from the national outlook, and what a run stores of the regions after them."""

from collections.abc import Sequence

import pandas as pd

from flows.compute.reuse import Store, recorded
from flows.notices import Notice
from flows.steps.model_results import ModelResults
from ingest.catalogue.regions import REGIONS, SUBJECTS
from model.interface import FORECAST_FIT
from model.outlook.stored import Outlook
from model.region import Region
from model.region.far_years import FarInputs, far_years, with_bands
from model.region.forms import Form
from model.region.nation import SERIES, NationalForecast
from rusmacro.common.messages import Message
from rusmacro.common.moves import keep_released_names
from warehouse import tables

_FORECAST = """
SELECT DISTINCT region FROM targets JOIN forecasts USING (run_id, series_id)
WHERE run_id = ? AND published AND model = 'region' AND item = 'grp'
"""
_PUBLISHED = """
SELECT series_id, region, item, year(growth.origin) AS origin, year(period) AS year, levels.value AS level,
    growth.value AS growth, growth.lower_50, growth.upper_50, growth.lower_80, growth.upper_80,
    coalesce(weight, (shown_model = 'region')::DOUBLE) AS weight
FROM growth_forecasts AS growth JOIN targets USING (run_id, series_id)
JOIN (FROM forecasts WHERE run_id = $1 AND published) AS levels USING (run_id, model, series_id, period, horizon)
LEFT JOIN (SELECT series_id, horizon, weight FROM weights WHERE run_id = $1 AND model = 'region')
    USING (series_id, horizon)
WHERE run_id = $1 AND growth.published AND region <> '' ORDER BY series_id, year
"""
_MISSES = """
SELECT item, year(period) AS year, ln((100 + actual.growth) / (100 + forecast.value)) AS miss
FROM growth_forecasts AS forecast JOIN actual_growth AS actual USING (run_id, series_id, period)
JOIN targets USING (run_id, series_id)
WHERE run_id = ? AND region <> '' AND actual.growth > -100 AND forecast.value > -100 ORDER BY ALL
"""
_GDP = "SELECT *, value AS growth FROM outlook WHERE run_id = ? AND published AND indicator = 'gdp'"
_PATHS = "SELECT * EXCLUDE (run_id) FROM outlook_paths WHERE run_id = ? AND list_contains(?, series_id) ORDER BY ALL"
_COMMON = "SELECT symbol, value FROM parameters WHERE run_id = ? AND model = ? AND fit = ? AND region = '' ORDER BY ALL"


def national_forecasts_in(growth: pd.DataFrame, days: pd.DataFrame) -> tuple[NationalForecast, ...]:
    """From the rows of `growth_forecasts` and `forecast_days`."""
    made_on = days.set_index(["series_id", "origin"])["made_on"]
    followed = growth[growth["series_id"].isin(SERIES.values())].sort_values("period")
    forecasts = []
    for (series_id, origin), rows in followed.groupby(["series_id", "origin"], observed=True):
        by_period = tuple(zip(rows["period"].dt.date, rows["value"].tolist(), strict=True))
        forecasts.append(NationalForecast(series_id, made_on[series_id, origin].date(), by_period))
    return tuple(forecasts)


def add_regions(results: ModelResults, regions: Sequence[str], notices: list[Notice]) -> None:
    """A region with no forecast of its product is listed, and costs the others nothing."""
    if not regions:
        return
    forecast = {region for (region,) in results.connection.execute(_FORECAST, [results.run_id]).fetchall()}
    rows = [(name, REGIONS[name].title_en, REGIONS[name].title_ru, name in forecast) for name in regions]
    results.add_tables({"regions": pd.DataFrame(rows, columns=["region", "title_en", "title_ru", "is_forecast"])})
    if left_out := [name for name in regions if name not in forecast]:
        notices.append(Notice("warning", "Regions", Message("regions_left_out", regions=left_out)))


def add_regional_outlook(results: ModelResults, store: Store, form: Form = "national") -> None:
    """It stands on the forecasts and the outlook as they were stored, and so on any view."""

    def rows_of(sql: str, *others: object) -> pd.DataFrame:
        return tables.query(results.connection, sql, results.run_id, *others)

    near = rows_of(_PUBLISHED)
    if near.empty:
        return
    path_rows = rows_of(_PATHS, list(SERIES.values()))
    common = dict(rows_of(_COMMON, Region.name, FORECAST_FIT).itertuples(index=False))
    last_years = near.groupby("series_id").tail(1)
    inputs = FarInputs(last_years, Outlook.from_table(path_rows).paths, SUBJECTS, common, form)
    key = store.key("far years", last_years.to_csv(), path_rows.to_csv(), common, form)
    far = store.made(key, lambda: recorded((far_years, inputs), store.data))
    outlook = with_bands(near, far, rows_of(_MISSES), of_gdp=rows_of(_GDP).set_index("year"))
    results.add_tables({"regional_outlook": outlook})


keep_released_names(__name__)
