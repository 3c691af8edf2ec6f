"""What a scenario starts from."""

import datetime as dt
from typing import NamedTuple

from warehouse.connect import Connection


class StoredCalibration(NamedTuple):
    run_id: str
    vintage: dt.date
    settings: str
    parameters: dict[str, float]
    """Those behind the model's last forecast, where they differ from its calibration's."""


def last_calibration(connection: Connection, model: str, region: str = "") -> StoredCalibration | None:
    """From the run with the newest data that forecast with this model. A trial counts only if there is no other."""
    runs = connection.execute(
        """SELECT run_id, data_vintage, settings FROM runs
           WHERE run_id IN (SELECT run_id FROM parameters WHERE model = ? AND fit = 'forecast' AND region = ?)
               AND withdrawn_at IS NULL
           ORDER BY is_trial, data_vintage DESC, run_id DESC LIMIT 1""",
        [model, region],
    ).fetchall()
    if not runs:
        return None
    [(run_id, vintage, settings)] = runs
    rows = connection.execute(
        "SELECT symbol, value FROM parameters WHERE run_id = ? AND model = ? AND fit IN ('', 'forecast') ORDER BY fit",
        [run_id, model],
    )
    return StoredCalibration(run_id, vintage, settings, dict(rows.fetchall()))
