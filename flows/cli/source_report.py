"""The sources command."""

import datetime as dt
import shutil
from collections import defaultdict
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import pandas as pd

from flows.cli.failure_folder import prepare_folder, save_failures
from flows.cli.terminal import out, terminal_steps
from flows.cli.text_table import print_table
from flows.config.home import Home
from flows.config.settings import read_settings
from flows.notices import problems
from flows.progress import Progress
from flows.steps.downloading import Outcome, download_all, probe
from flows.steps.loading import Loader
from flows.steps.stored import stored_freshness
from ingest.catalogue import bank_forecast
from ingest.download.client import Client
from ingest.download.locations import LOCATIONS
from ingest.freshness import freshness
from rusmacro.common.rounds import missed_round
from warehouse.connect import reading, writing
from warehouse.observations import newest_forecast
from warehouse.tables import is_synthetic

PROBE_SECONDS = 15


def print_sources(home: Home, offline: bool) -> None:
    options = read_settings(home).download
    forecast_day = None
    if home.warehouse.exists():
        with reading(home.warehouse) as connection:
            held = stored_freshness(connection, ended=options.ended)
            forecast_day = newest_forecast(connection, bank_forecast.SOURCE.publisher)
    else:
        held = freshness(pd.DataFrame(columns=["source", "newest_series_id", "last_period"]), {}, dt.date.today())
    quick = options.model_copy(update={"attempts": 1, "timeout_seconds": min(options.timeout_seconds, PROBE_SECONDS)})
    client, reach = Client(quick, home.certificates), defaultdict(set)

    def try_all(progress: Progress) -> None:
        for done, location in enumerate(LOCATIONS):
            progress(done, len(LOCATIONS), location.name)
            untried = offline or not {location.source, location.name}.isdisjoint(options.skip)
            reach[location.source].add("not tried" if untried else probe(location, client))

    terminal_steps("Try the sources", try_all)

    def site(source: str) -> str:
        return "; ".join(sorted(reach[source] - {"reachable"} or reach[source])) or "loaded by hand"

    rows = [
        (
            row.source,
            row.publisher,
            _last_period(row),
            "" if pd.isna(row.overdue) else _lateness(row.overdue, row.ended, row.next_due),
            site(row.source),
        )
        for row in held.itertuples()
    ]
    forecast = bank_forecast.SOURCE
    rows.append((forecast.name, forecast.publisher, *_state_of_forecast(forecast_day), site(forecast.name)))
    print_table(["source", "publisher", "last period", "overdue", "site"], rows)


def _state_of_forecast(made_on: dt.date | None) -> tuple[str, str]:
    if made_on is None:
        return "none", ""
    missed = missed_round(made_on, dt.date.today())
    return str(made_on), f"overdue since {missed}" if missed else "no"


def _last_period(row: Any) -> str:
    if pd.isna(row.last_period):
        return "none"
    table = f", from the table {row.supplied_by}" if isinstance(row.supplied_by, str) else ""
    return f"{pd.Period(row.last_period, row.frequency)}{table}"


def _lateness(overdue: bool, ended: bool, due: pd.Timestamp) -> str:
    if ended:
        return "ended"
    return f"overdue since {due:%Y-%m-%d}" if overdue else "no"


def check_sources(home: Home, save_to: Path | None = None) -> bool:
    """Whether a run would download everything without a problem. It is rehearsed on a copy of the home.

    The folder `save_to` gets what came of each download that was not sound, and why it was not.
    """
    if save_to:
        prepare_folder(save_to)
    options = read_settings(home).download
    with TemporaryDirectory() as folder:
        rehearsal = _copy_of(home, Path(folder))
        with writing(rehearsal.warehouse) as connection:
            loader = Loader(connection, rehearsal.raw)
            outcomes = terminal_steps(
                "Check the sources",
                lambda progress: download_all(
                    loader, options, rehearsal.certificates, progress, stand_ins=True, keep_replies=bool(save_to)
                ),
            )
        saved = save_failures(outcomes, save_to) if save_to else 0
    for outcome in outcomes:
        out.print("\n".join(_described(outcome, home)))
    failed = sum(bool(problems(outcome.notices)) for outcome in outcomes)
    sound = sum(outcome.is_sound for outcome in outcomes)
    skipped = f", {len(LOCATIONS) - len(outcomes)} skipped by download.skip" * (len(outcomes) < len(LOCATIONS))
    warned = len(outcomes) - sound - failed
    out.print(f"{sound} sound, {warned} with a warning, {failed} failed{skipped}. Nothing was stored.")
    if saved:
        out.print(f"For a maintainer: {save_to} has the files and the errors of {saved} of them.")
    elif not save_to and sound < len(outcomes):
        out.print("To keep the files and the errors for a maintainer, add --save FOLDER.")
    return not failed


def _copy_of(home: Home, folder: Path) -> Home:
    copy = Home(folder)
    if home.certificates.is_dir():
        shutil.copytree(home.certificates, copy.certificates)
    if home.warehouse.exists():
        with reading(home.warehouse) as connection:
            if not is_synthetic(connection):
                shutil.copyfile(home.warehouse, copy.warehouse)
    return copy


def _described(outcome: Outcome, home: Home) -> list[str]:
    name, newest = outcome.location.name, outcome.newest
    state = "FAILED" if problems(outcome.notices) else "ok" if outcome.is_sound else "warning"
    if newest:
        more = f" and {len(outcome.urls) - 1} more" * (len(outcome.urls) > 1)
        found = f"{len(outcome.series)} series to {newest.period}, from {outcome.urls[0]}{more}"
    elif outcome.newest_forecast:
        found = f"{len(outcome.urls)} of its forecasts, the last made on {outcome.newest_forecast}"
    else:
        found = "every file is already held" if outcome.is_sound else "nothing was read"
    lines = [f"{state}: {name}: {found}", *(f"    {notice.message}" for notice in outcome.notices)]
    if not outcome.urls and not outcome.is_sound:
        lines.append(
            f"    To mend it, set download.addresses.{name} to the file or its page, or put the file into "
            f"{home.inbox}. If the site does not answer, try download.proxy. To do without, add {name} to "
            "download.skip."
        )
    return lines
