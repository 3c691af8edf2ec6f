"""What the regional models take from the national outlook, and the list of the regions that a run forecast."""

from collections.abc import Sequence

import pandas as pd

from flows.notices import Notice
from flows.steps.model_results import ModelResults
from ingest.catalogue.regions import REGIONS
from model.region.nation import SERIES, NationalForecast
from rusmacro.messages import Message

_NATIONAL = """
SELECT series_id, made_on, list((period, value) ORDER BY period)
FROM growth_forecasts JOIN forecast_days USING (run_id, series_id, origin)
WHERE run_id = ? AND list_contains(?, series_id) GROUP BY series_id, made_on, origin ORDER BY series_id, origin
"""
_FORECAST = """
SELECT DISTINCT region FROM targets JOIN forecasts USING (run_id, series_id)
WHERE run_id = ? AND published AND model = 'region' AND item = 'grp'
"""


def national_forecasts(results: ModelResults) -> tuple[NationalForecast, ...]:
    rows = results.connection.execute(_NATIONAL, [results.run_id, list(SERIES.values())]).fetchall()
    return tuple(NationalForecast(series_id, made_on, tuple(growth)) for series_id, made_on, growth in rows)


def add_regions(results: ModelResults, regions: Sequence[str], notices: list[Notice]) -> None:
    """A region with no forecast of its product is listed, and costs the others nothing."""
    if not regions:
        return
    forecast = {region for (region,) in results.connection.execute(_FORECAST, [results.run_id]).fetchall()}
    rows = [(name, REGIONS[name].title_en, REGIONS[name].title_ru, name in forecast) for name in regions]
    results.add_tables({"regions": pd.DataFrame(rows, columns=["region", "title_en", "title_ru", "is_forecast"])})
    if left_out := [name for name in regions if name not in forecast]:
        notices.append(Notice("warning", "Regions", Message("regions_left_out", regions=left_out)))
