"""A user's own paths in place of the assumptions."""

import pandas as pd

from flows.config.scenario_file import Scenario
from flows.errors import RunError
from model.data import ModelError, long_table
from model.outlook.identities import ITEMS
from model.outlook.responses import respond
from model.outlook.stored import Outlook
from warehouse import outlooks
from warehouse.connect import Connection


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
    outlooks.move(connection, run_id, moved, annual)


def _with_values(outlook: Outlook) -> dict[str, pd.Series]:
    paths = outlook.paths
    items = [item for item in ITEMS if f"{item}_real" in paths and f"{item}_deflator" in paths]
    return {f"{item}_nominal": paths[f"{item}_real"] * paths[f"{item}_deflator"] / 100 for item in items} | paths
