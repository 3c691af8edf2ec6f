"""The published outlooks."""

import datetime as dt

import pandas as pd

from rusmacro.common.moves import keep_released_names
from warehouse.connect import Connection
from warehouse.observations import FOREVER
from warehouse.tables import append, query


def last_published(connection: Connection, before: str) -> str | None:
    """The id of the last run on record that has an outlook. One with every model goes first."""
    sql = """SELECT run_id FROM runs_on_record SEMI JOIN outlook_paths USING (run_id)
             WHERE run_id < ? ORDER BY is_full DESC, run_id DESC"""
    return next((run_id for (run_id,) in connection.execute(sql, [before]).fetchall()), None)


def newest_with_responses(connection: Connection) -> str | None:
    """The run whose outlook a scenario starts from. A trial, a held run or one on own assumptions counts last."""
    sql = """SELECT run_id FROM runs SEMI JOIN outlook_paths USING (run_id)
             WHERE run_id IN (SELECT run_id FROM parameters WHERE model = 'gap') AND withdrawn_at IS NULL
             ORDER BY run_id NOT IN (SELECT run_id FROM runs_released) OR assumed IS NOT NULL,
                 data_vintage DESC, is_full DESC, run_id DESC"""
    return next((run_id for (run_id,) in connection.execute(sql).fetchall()), None)


def paths_of(connection: Connection, run_id: str) -> pd.DataFrame:
    return query(connection, "FROM outlook_paths WHERE run_id = ?", run_id)


def rows_of(connection: Connection, run_id: str) -> pd.DataFrame:
    """Those of its newest day, which for a trial are not marked as published."""
    return query(connection, "FROM outlook WHERE run_id = ? QUALIFY made_on = max(made_on) OVER ()", run_id)


def paths_before_view(connection: Connection, run_id: str) -> pd.DataFrame:
    """The models' own, which in a run with no view are those published."""
    own = query(connection, "FROM paths_before_view WHERE run_id = ?", run_id)
    return own if len(own) else paths_of(connection, run_id)


def rows_before_view(connection: Connection, run_id: str) -> pd.DataFrame:
    """As `rows_of`, with the models' own figure in `value`, and the one that readers were given in `judged`."""
    sql = """SELECT indicator, year, is_actual, coalesce(own.value, outlook.value) AS value, outlook.value AS judged
             FROM outlook LEFT JOIN outlook_before_view AS own USING (run_id, indicator, year)
             WHERE run_id = ? QUALIFY made_on = max(made_on) OVER ()"""
    return query(connection, sql, run_id)


def view_on(connection: Connection, day: dt.date) -> tuple[str, str]:
    """The title and the text of the view in the last outlook on record by that day. Both are empty if it had none."""
    sql = """SELECT title, definition FROM run_views WHERE run_id = (
                 SELECT max(run_id) FROM runs_on_record SEMI JOIN outlook_paths USING (run_id)
                 WHERE started_at::DATE <= ?
             )"""
    return next(iter(connection.execute(sql, [day]).fetchall()), ("", ""))


def gap_parameters(connection: Connection, run_id: str) -> dict[str, float]:
    sql = "SELECT symbol, value FROM parameters WHERE run_id = ? AND model = 'gap' AND fit = ''"
    return dict(connection.execute(sql, [run_id]).fetchall())


def days_of_rivals(connection: Connection) -> list[dt.date]:
    """Those on which any other forecaster gave an annual figure."""
    rows = connection.execute("SELECT DISTINCT made_on FROM annual_rivals(?)", [FOREVER]).fetchall()
    return [day for (day,) in rows]


def store_survey_forecasts(connection: Connection, run_id: str) -> None:
    """A copy of the run's comparisons with the analysts on GDP and inflation, which outlives its backtest."""
    append(connection, "survey_forecasts", query(connection, _BESIDE_THE_SURVEY, run_id))


_BESIDE_THE_SURVEY = """
WITH measured_on(indicator, series_id) AS (VALUES ('gdp', 'gdp_real'), ('cpi_dec_dec', 'cpi')),
compared AS (
    FROM outlook_errors JOIN measured_on USING (indicator)
    WHERE run_id = $1 AND forecaster = 'Analysts' AND year - year(made_on) IN (0, 1)
),
origins AS (
    FROM forecast_days WHERE run_id = $1 QUALIFY origin = max(origin) OVER (PARTITION BY series_id, made_on)
)
SELECT compared.run_id, compared.series_id, compared.made_on AS survey, year, origin, ours, theirs AS analysts, actual
FROM compared ASOF JOIN origins ON origins.series_id = compared.series_id AND origins.made_on <= ours_made_on
ORDER BY ALL
"""

keep_released_names(__name__)
