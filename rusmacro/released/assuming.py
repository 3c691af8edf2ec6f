"""Released as `flows.steps.assuming` and `warehouse.outlooks.move`.

They rewrite a run's stored forecasts. A run now gives its assumptions to `model.outlook.stage` instead.
"""

import pandas as pd

from flows.config.scenario_file import Scenario
from flows.errors import RunError
from model.data import ModelError, long_table
from model.outlook.identities import ITEMS
from model.outlook.responses import respond
from model.outlook.stored import Outlook
from warehouse import outlooks
from warehouse.batches import WITH_BACKTESTS, own_copy
from warehouse.connect import Connection
from warehouse.tables import append


def assume(connection: Connection, run_id: str, stated: Scenario) -> None:
    """The shown forecasts and the outlook move as under that scenario. Each model's own forecast stays as it was."""
    paths, parameters = outlooks.paths_of(connection, run_id), outlooks.gap_parameters(connection, run_id)
    if paths.empty or not parameters:
        raise RunError("--assume needs the outlook and the model gap, and this run could not make both")
    baseline = Outlook.from_table(paths)
    try:
        changed = respond(baseline, parameters, stated.changes).outlook
    except ModelError as error:
        raise RunError(f"{stated.title}: {error}") from None
    before, after = (
        long_table(_with_values(outlook)).set_index(["series_id", "period"])["value"] for outlook in (baseline, changed)
    )
    moved = pd.DataFrame({"before": before, "after": after}).dropna().reset_index()
    annual = pd.DataFrame({"before": baseline.annual(), "after": changed.annual()}).dropna().reset_index()
    move(connection, run_id, moved, annual)


def _with_values(outlook: Outlook) -> dict[str, pd.Series]:
    paths = outlook.paths
    items = [item for item in ITEMS if f"{item}_real" in paths and f"{item}_deflator" in paths]
    return {f"{item}_nominal": paths[f"{item}_real"] * paths[f"{item}_deflator"] / 100 for item in items} | paths


def move(connection: Connection, run_id: str, paths: pd.DataFrame, annual: pd.DataFrame) -> None:
    """Puts a run's published forecasts on other paths. Each interval moves with its forecast.

    `paths` has series_id, period, before and after, and `annual` has indicator, year, before and after.
    """
    connection.execute("CREATE TEMP TABLE moved (series_id VARCHAR, period DATE, before DOUBLE, after DOUBLE)")
    connection.execute("CREATE TEMP TABLE moved_years (indicator VARCHAR, year INTEGER, before DOUBLE, after DOUBLE)")
    append(connection, "moved", paths)
    append(connection, "moved_years", annual)

    def update(
        table: str, coverages: tuple[int, ...], formula: str, source: str, keys: tuple[str, ...], only: str
    ) -> None:
        columns = ["value", *(f"{end}_{coverage}" for coverage in coverages for end in ("lower", "upper"))]
        new_values = ", ".join(f"{name} = {formula.format(name)}" for name in columns)
        batch = own_copy(connection, table, run_id, where="published" if table in WITH_BACKTESTS else "true")
        matches = " AND ".join(["batch = $batch", only, *(f"stored.{key} = moves.{key}" for key in keys)])
        sql = f"UPDATE stored_{table} AS stored SET {new_values} FROM {source} AS moves WHERE {matches}"
        connection.execute(sql, {"batch": batch} | ({"run": run_id} if "$run" in source else {}))

    shown = """(SELECT moved.*, is_rate, shown_model, coalesce(earlier.after / earlier.before, 1) AS base_ratio
        FROM moved JOIN targets USING (series_id) LEFT JOIN moved AS earlier
            ON earlier.series_id = moved.series_id AND earlier.period = moved.period - INTERVAL 1 YEAR
        WHERE targets.run_id = $run)"""
    by_period, is_shown, every = ("series_id", "period"), "published AND model = shown_model", (50, 80, 95)
    level = "CASE WHEN is_rate THEN {0} + after - before ELSE {0} * after / before END"
    growth = "CASE WHEN is_rate THEN {0} + after - before ELSE ({0} + 100) * after / before / base_ratio - 100 END"
    update("forecasts", every, level, shown, by_period, is_shown)
    update("growth_forecasts", every, growth, shown, by_period, is_shown)
    update("outlook_paths", (), "{0} + after - before", "moved", by_period, "true")
    update(
        "outlook", (50, 80), "{0} + after - before", "moved_years", ("indicator", "year"), "published AND NOT is_actual"
    )
    connection.execute("DROP TABLE moved; DROP TABLE moved_years")
