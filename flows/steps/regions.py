"""What the regional models take from the national outlook, and the list of the regions that a run forecast."""

from collections.abc import Sequence

import pandas as pd

from flows.notices import Notice
from flows.steps.model_results import ModelResults
from ingest.catalogue.regions import REGIONS
from model.region.nation import SERIES, NationalForecast
from rusmacro.common.messages import Message
from rusmacro.common.moves import keep_released_names

_FORECAST = """
SELECT DISTINCT region FROM targets JOIN forecasts USING (run_id, series_id)
WHERE run_id = ? AND published AND model = 'region' AND item = 'grp'
"""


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


keep_released_names(__name__)
