"""The forecasts that a run's data have caught up with, and what the earlier runs that published them knew."""

import datetime as dt
from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from warehouse.connect import Connection
from warehouse.observations import FOREVER

_EARLIER_RUNS = """
WITH outcomes AS (FROM batches WHERE table_name IN ('actuals', 'outlook_actuals'))
SELECT DISTINCT run_id FROM outcomes SEMI JOIN (FROM runs_on_record WHERE started_at::DATE <= $day) USING (run_id)
WHERE run_id < $run AND batch NOT IN (SELECT batch FROM outcomes WHERE run_id = $run) ORDER BY run_id
"""
_OWN_DIGESTS = """
SELECT digest FROM batches
WHERE run_id = $run AND table_name IN ('forecasts', 'targets', 'actuals', 'estimates', 'outlook', 'outlook_actuals')
UNION ALL SELECT concat(frequency, period, ' ', growth) FROM first_published_gdp
ORDER BY ALL
"""
# Growth is on the base as it stood then: the same path's value a year before, or else that run's data.
_OF_SERIES = """
WITH levels AS (
    SELECT run_id, series_id, origin, horizon, period, value, is_full, started_at
    FROM forecasts JOIN targets USING (run_id, series_id) LEFT JOIN runs USING (run_id)
    WHERE series_id IN (SELECT series_id FROM targets WHERE run_id = $run AND headline)
        AND model = shown_model AND conditioning = 'ex_ante'
        AND if(published, list_contains($earlier::VARCHAR[], run_id), run_id = $run)
    QUALIFY rank() OVER (PARTITION BY series_id, origin ORDER BY published DESC, is_full DESC, run_id DESC) = 1
),
paths AS (
    SELECT levels.*, coalesce(own.value, levels.value) AS model_value
    FROM levels LEFT JOIN forecasts_before_view AS own USING (run_id, series_id, origin, period)
),
bases AS (
    SELECT paths.*, coalesce(before.value, held.value) AS base, coalesce(before.model_value, held.value) AS model_base
    FROM paths
    LEFT JOIN paths AS before ON before.series_id = paths.series_id AND before.origin = paths.origin
        AND before.period = paths.period - INTERVAL 1 YEAR
    LEFT JOIN histories AS held ON held.run_id = paths.run_id AND held.series_id = paths.series_id
        AND held.period = paths.period - INTERVAL 1 YEAR
),
outcomes AS (
    SELECT series_id, period, frequency, is_rate, growth AS actual
    FROM actual_growth JOIN targets USING (run_id, series_id) JOIN series USING (series_id)
    WHERE run_id = $run AND headline AND growth IS NOT NULL
),
firsts AS (SELECT 'gdp_real' AS series_id, period, growth FROM first_published_gdp WHERE frequency = 'Q')
SELECT series_id, origin, horizon, period, frequency, NOT is_rate AS is_growth, actual,
    nullif(run_id, $run) AS published_by, coalesce(made_on, started_at::DATE) AS made_on,
    if(is_rate, value, 100 * (value / base - 1)) AS forecast,
    if(is_rate, model_value, 100 * (model_value / model_base - 1)) AS model_forecast,
    firsts.growth AS first_published
FROM bases JOIN outcomes USING (series_id, period) LEFT JOIN forecast_days USING (run_id, series_id, origin)
LEFT JOIN firsts USING (series_id, period)
WHERE is_rate OR least(base, model_base) > 0
ORDER BY series_id, origin, period
"""
_OF_YEARS = """
WITH figures AS (
    SELECT run_id, indicator, made_on, year, value FROM outlook LEFT JOIN runs USING (run_id)
    WHERE list_contains($indicators, indicator) AND NOT is_actual
        AND if(published, list_contains($earlier::VARCHAR[], run_id), run_id = $run AND day(made_on) = 15)
    QUALIFY rank() OVER (PARTITION BY indicator, made_on ORDER BY published DESC, is_full DESC, run_id DESC) = 1
),
outcomes AS (SELECT indicator, year, value AS actual FROM outlook_actuals WHERE run_id = $run),
firsts AS (SELECT 'gdp' AS indicator, year(period) AS year, growth FROM first_published_gdp WHERE frequency = 'Y')
SELECT indicator, made_on, year, actual, nullif(run_id, $run) AS published_by, figures.value AS forecast,
    coalesce(own.value, figures.value) AS model_forecast, firsts.growth AS first_published
FROM figures JOIN outcomes USING (indicator, year) LEFT JOIN firsts USING (indicator, year)
LEFT JOIN (FROM outlook_before_view WHERE run_id <> $run) AS own USING (run_id, indicator, year)
ORDER BY indicator, made_on, year
"""
_PATHS = """
WITH own AS (
    SELECT run_id, series_id, frequency, period, kind, coalesce(before.value, outlook_paths.value) AS value
    FROM outlook_paths LEFT JOIN paths_before_view AS before USING (run_id, series_id, frequency, period, kind)
    WHERE list_contains($earlier::VARCHAR[], run_id) AND list_contains($series, series_id)
    QUALIFY period >= coalesce(max(period) FILTER (kind <> 'forecast') OVER (PARTITION BY run_id, series_id), period)
),
days AS (SELECT DISTINCT run_id, made_on FROM outlook WHERE published)
SELECT run_id, made_on, series_id, frequency, min(period) AS first, list(value ORDER BY period) AS levels
FROM own JOIN days USING (run_id) GROUP BY ALL ORDER BY run_id, series_id
"""
_VINTAGES = """
SELECT run_id, series_id, period, value, is_estimate FROM histories
WHERE (run_id = $run OR list_contains($earlier::VARCHAR[], run_id)) AND list_contains($series, series_id)
"""


@dataclass(frozen=True)
class CaughtUp:
    """Of several runs that published from the same origin the last counts, and where none did the backtest."""

    connection: Connection
    run_id: str
    as_of: dt.date | None = None

    @cached_property
    def earlier_runs(self) -> list[str]:
        """Those on record, but for any with this run's own data, whose forecasts are all still ahead."""
        return list(self._query(_EARLIER_RUNS, run=self.run_id, day=self.as_of or FOREVER)["run_id"])

    def identity(self) -> list[str]:
        """The same for two runs whose queries here give the same rows."""
        return [*self._query(_OWN_DIGESTS, run=self.run_id)["digest"], *self.earlier_runs]

    def of_series(self) -> pd.DataFrame:
        """Each forecast of a headline series as it is quoted, the model's own before any view, and the outcome."""
        return self._query(_OF_SERIES, run=self.run_id, earlier=self.earlier_runs)

    def of_years(self, indicators: Collection[str]) -> pd.DataFrame:
        """The same for annual figures."""
        return self._query(_OF_YEARS, run=self.run_id, earlier=self.earlier_runs, indicators=list(indicators))

    def paths(self, series_ids: Collection[str]) -> pd.DataFrame:
        """The earlier runs' own, before any view: the `levels` of each from its `first` period, the last known."""
        return self._query(_PATHS, earlier=self.earlier_runs, series=list(series_ids))

    def vintages(self, series_ids: Collection[str]) -> pd.DataFrame:
        """These series as each earlier run held them, and as this one does."""
        return self._query(_VINTAGES, run=self.run_id, earlier=self.earlier_runs, series=list(series_ids))

    def _query(self, sql: str, **parameters: object) -> pd.DataFrame:
        return self.connection.execute(sql, parameters).df()
