"""The sources command."""

import datetime as dt
import shutil
from collections import defaultdict
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import pandas as pd

from flows.cli.terminal import out, terminal_steps
from flows.cli.text_table import print_table
from flows.config.home import Home
from flows.config.settings import read_settings
from flows.notices import problems
from flows.progress import Progress
from flows.steps.downloading import Outcome, download_all, probe
from flows.steps.loading import Loader
from flows.steps.stored import stored_freshness
from ingest.download.client import Client
from ingest.download.locations import LOCATIONS
from ingest.freshness import freshness
from warehouse.connect import reading, writing
from warehouse.tables import is_synthetic

PROBE_SECONDS = 15


def print_sources(home: Home, offline: bool) -> None:
    options = read_settings(home).download
    if home.warehouse.exists():
        with reading(home.warehouse) as connection:
            held = stored_freshness(connection, ended=options.ended)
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
    rows = [
        (
            row.source,
            row.publisher,
            _last_period(row),
            "" if pd.isna(row.overdue) else _lateness(row.overdue, row.ended, row.next_due),
            "; ".join(sorted(reach[row.source] - {"reachable"} or reach[row.source])) or "loaded by hand",
        )
        for row in held.itertuples()
    ]
    print_table(["source", "publisher", "last period", "overdue", "site"], rows)


def _last_period(row: Any) -> str:
    if pd.isna(row.last_period):
        return "none"
    table = f", from the table {row.supplied_by}" if isinstance(row.supplied_by, str) else ""
    return f"{pd.Period(row.last_period, row.frequency)}{table}"


def _lateness(overdue: bool, ended: bool, due: pd.Timestamp) -> str:
    if ended:
        return "ended"
    return f"overdue since {due:%Y-%m-%d}" if overdue else "no"


def check_sources(home: Home) -> bool:
    """Whether a run would download everything without a problem. It is rehearsed on a copy of the home."""
    options = read_settings(home).download
    with TemporaryDirectory() as folder:
        rehearsal = _copy_of(home, Path(folder))
        with writing(rehearsal.warehouse) as connection:
            loader = Loader(connection, rehearsal.raw)
            outcomes = terminal_steps(
                "Check the sources",
                lambda progress: download_all(loader, options, rehearsal.certificates, progress, stand_ins=True),
            )
    for outcome in outcomes:
        out.print("\n".join(_described(outcome, home)))
    failed = sum(bool(problems(outcome.notices)) for outcome in outcomes)
    sound = sum(outcome.is_sound for outcome in outcomes)
    skipped = f", {len(LOCATIONS) - len(outcomes)} skipped by download.skip" * (len(outcomes) < len(LOCATIONS))
    warned = len(outcomes) - sound - failed
    out.print(f"{sound} sound, {warned} with a warning, {failed} failed{skipped}. Nothing was stored.")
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
    else:
        found = "every file is already held" if outcome.is_sound else "nothing was read"
    lines = [f"{state}: {name}: {found}", *(f"    {notice.message}" for notice in outcome.notices)]
    if not newest and not outcome.is_sound:
        lines.append(
            f"    To mend it, set download.addresses.{name} to the file or its page, or put the file into "
            f"{home.inbox}. If the site does not answer, try download.proxy. To do without, add {name} to "
            "download.skip."
        )
    return lines
