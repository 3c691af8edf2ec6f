"""The scenarios that the settings list, run through a run's outlook and stored for its report."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from flows.config.desk_view import path_in_home
from flows.config.home import Home
from flows.config.scenario_file import Scenario, read_scenario
from flows.errors import RunError, UsageError
from flows.notices import Notice, isolated
from flows.steps.scenarios import outlook_under
from model.combined import Combined
from model.data import ModelError
from model.outlook.responses import OUTLOOK_LEVERS
from model.outlook.stored import Outlook
from rusmacro.common.messages import Message, message_of
from warehouse import outlooks, runs, tables
from warehouse.connect import Connection

_SUBJECT = "Scenarios"
_ON_THE_YEAR = "% year on year"
_DRAWN = (
    ("gdp_real", "Real GDP", _ON_THE_YEAR),
    ("cpi", "Consumer prices", _ON_THE_YEAR),
    ("key_rate_average", "Key rate", "% a year"),
    ("usd_rub_average", "Exchange rate", "RUB a dollar"),
)
_QUARTERS_A_YEAR = 4


def add_scenarios(
    connection: Connection, run_id: str, home: Home, files: Sequence[Path], notices: list[Notice]
) -> None:
    """One that cannot be read or met is a problem in `notices`, and costs the others nothing."""
    paths = outlooks.paths_of(connection, run_id)
    if paths.empty or not outlooks.gap_parameters(connection, run_id):
        notices.append(Notice("warning", _SUBJECT, Message("scenarios_need_gap")))
        return
    base = Outlook.from_table(paths)
    for position, file in enumerate(dict.fromkeys(files), 1):
        with isolated(notices, f"{_SUBJECT}: {file}"):
            try:
                scenario = read_scenario(path_in_home(home, file))
                _add(connection, run_id, f"{run_id}-{position:02}", scenario, base)
            except (UsageError, RunError, ModelError, OSError) as error:
                message = Message("scenario_left_out", file=file, cause=message_of(error))
                notices.append(Notice("problem", _SUBJECT, message))


def _add(connection: Connection, run_id: str, scenario_id: str, scenario: Scenario, base: Outlook) -> None:
    if scenario.standalone or not (scenario.view or scenario.changes.only(OUTLOOK_LEVERS).by_lever):
        raise ModelError(Message("scenario_moves_nothing"))
    met = outlook_under(connection, run_id, scenario, standing=True)
    annual = pd.DataFrame({"baseline": base.annual(), "value": met.outlook.annual()}).dropna().reset_index()
    coming = annual[annual["year"] > _last_year(base)]
    paths = _drawn_paths(base, met.outlook)
    record = {"title": scenario.title, "description": scenario.description, "definition": scenario.text}
    tables.append(connection, "scenario_outlook", coming, scenario_id=scenario_id)
    tables.append(connection, "scenario_paths", paths, scenario_id=scenario_id, run_id=run_id, model=Combined.name)
    if scenario.view:
        tables.append(connection, "judgements", met.judgements, run_id=scenario_id)
        tables.append(connection, "view_shocks", met.shocks, run_id=scenario_id)
    listed = pd.DataFrame([record])
    tables.append(connection, "scenarios", listed, scenario_id=scenario_id, made_at=runs.now(), shown_in=run_id)


def _last_year(base: Outlook) -> int:
    """The last that has passed, with which the annual table opens. The one before is only its base."""
    return base.years[1]


def _drawn_paths(base: Outlook, changed: Outlook) -> pd.DataFrame:
    """By quarter, over the outlook's years."""
    parts = []
    for position, (series_id, variable, unit) in enumerate(_DRAWN):
        if series_id in base.paths:
            both = pd.DataFrame(
                {"baseline": _quoted(base, series_id, unit), "value": _quoted(changed, series_id, unit)}
            )
            both = both[both.index.year >= _last_year(base)].dropna().to_timestamp().reset_index(names="period")
            parts.append(both.assign(series_id=series_id, variable=variable, unit=unit, position=position))
    return pd.concat(parts, ignore_index=True).assign(frequency="Q")


def _quoted(outlook: Outlook, series_id: str, unit: str) -> pd.Series:
    if unit != _ON_THE_YEAR:
        return outlook.by_quarter(series_id)
    # In the quarter's last month, so that the fourth quarter's inflation is the table's December on December.
    levels = outlook.by_quarter(series_id, how="last")
    return 100 * (levels / levels.shift(_QUARTERS_A_YEAR) - 1)
