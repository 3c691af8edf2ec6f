"""The outlook's annual table as pandas, as it was published or under a view."""

from typing import Any

import pandas as pd

from flows.errors import UsageError
from rusmacro.reading import Folder, Stated, home_at, sql, view_as_records

_BANDS = ["lower_80", "lower_50", "value", "upper_50", "upper_80"]
_CURRENT_RUN = """
SELECT run_id FROM runs SEMI JOIN runs_on_record USING (run_id) SEMI JOIN outlook USING (run_id)
ORDER BY data_vintage DESC, is_full DESC, run_id DESC LIMIT 1
"""


def outlook(
    view: Stated | None = None, *, bands: bool = False, run_id: str | None = None, home: Folder = None
) -> pd.DataFrame:
    """Indicators by years: the current run's, or under a view or a scenario, which is stored nowhere.

    With `bands` each year has five columns, from lower_80 to upper_80. Under a view they move with the figure.
    `attrs` has "run_id", and the records "judgements" and "shocks", which `pd.DataFrame` makes into tables.
    """
    if view is None:
        rows, about = _stored_rows(run_id, home)
    else:
        # Only a view waits for the models to be imported.
        from rusmacro.experiments import rows_under

        rows, about = rows_under(view, run_id, home_at(home))
    if bands:
        by_band = rows.pivot(index="indicator", columns="year", values=_BANDS)
        table = by_band.swaplevel(axis=1).reindex(columns=sorted(set(rows["year"])), level="year")
    else:
        table = rows.pivot(index="indicator", columns="year", values="value")
    table.attrs = about
    return table


def _stored_rows(run_id: str | None, home: Folder) -> tuple[pd.DataFrame, dict[str, Any]]:
    run_id = run_id or next(iter(sql(_CURRENT_RUN, home=home)["run_id"]), None)
    if run_id is None:
        raise UsageError("this home has published no outlook; give a trial's run_id, or 'rusmacro run' makes one")
    rows = sql("FROM outlook WHERE run_id = ? QUALIFY made_on = max(made_on) OVER ()", run_id, home=home)
    if rows.empty:
        raise UsageError(f"no run {run_id!r} has an outlook")
    judgements, shocks = (
        sql(f"SELECT * EXCLUDE (run_id) FROM {table} WHERE run_id = ?", run_id, home=home)
        for table in ("judgements", "view_shocks")
    )
    return rows, {"run_id": run_id, **view_as_records(judgements, shocks)}
