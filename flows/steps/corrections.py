"""Withdraw a file or a run that was a mistake, and rebuild the observations from the raw archive."""

import datetime as dt
import re
from pathlib import Path

from flows.config.home import Home
from flows.config.settings import read_settings
from flows.errors import RunError, UsageError, did_you_mean, nearest
from flows.progress import Progress, silent
from flows.service.outbox import Outbox
from flows.steps.holding import review_key
from flows.steps.loading import Loader
from ingest.errors import InputError
from ingest.files import read_file
from ingest.raw import RawArchive
from reports import publishing
from reports.language import Language
from warehouse import observations, runs, tables
from warehouse.connect import reading, sole_writer, writing
from warehouse.errors import UnreadableError
from warehouse.observations import FileRecord

SHORTEST_HASH = 8


def withdraw(home: Home, which: str, undo: bool = False) -> FileRecord:
    """`which` is a copy of the file, its name in the warehouse, or the start of its hash."""
    with reading(home.warehouse) as connection:
        file = _the_file(which, list(observations.held_files(connection).values()))
    when = None if undo else runs.now()
    with writing(home.warehouse) as connection:
        observations.set_withdrawn(connection, file.sha256, when)
        Loader(connection, home.raw).adjust()
    RawArchive(home.raw).note(file.sha256, withdrawn_at=when)
    return file


def is_run_id(which: str) -> bool:
    return re.fullmatch(r"\d{8}-\d{6}-\d{3}", which) is not None


def withdraw_run(home: Home, run_id: str, undo: bool = False) -> None:
    """Its results stay in the warehouse, and its report in the archive, marked."""
    with reading(home.warehouse) as connection:
        known = list(tables.query(connection, "FROM runs ORDER BY run_id DESC")["run_id"])
    if run_id not in known:
        raise UsageError(f"there is no run {run_id}{nearest(run_id, known)}")
    with sole_writer(home.warehouse):
        with writing(home.warehouse) as connection:
            runs.set_withdrawn(connection, run_id, None if undo else runs.now())
        with reading(home.warehouse) as connection:
            left = tables.query(connection, "FROM runs_released WHERE withdrawn_at IS NULL")["run_id"]
            reported = [other for other in left if (home.reports / other).is_dir()]
            publishing.point_latest(home.reports, max(reported, default=None))
            publishing.rewrite_archive(connection, home.reports, Language(read_settings(home).report.language))
        if not undo and (letter := home.reports / run_id / publishing.EMAIL).exists():
            Outbox(home.outbox).drop(review_key(run_id))
            Outbox(home.outbox).recall(letter.read_bytes())


def _the_file(which: str, held: list[FileRecord]) -> FileRecord:
    key = read_file(which, Path(which)).sha256 if Path(which).is_file() else which.lower()
    found = [it for it in held if len(key) >= SHORTEST_HASH and it.sha256.startswith(key)]
    found = found or [it for it in held if which in (it.name, it.name.rpartition("/")[2])]
    if not found:
        names = [it.name for it in held]
        raise UsageError(f"the warehouse holds no file {which!r}{did_you_mean(which, names)}")
    if len(found) > 1:
        choices = "".join(
            f"\n  {it.sha256[:12]}  {it.name}, vintage {it.vintage}, loaded {it.loaded_at:%Y-%m-%d %H:%M:%S}"
            for it in found
        )
        raise UsageError(f"{len(found)} files are named {which!r}; give the hash of one:{choices}")
    return found[0]


def rebuild(home: Home, progress: Progress = silent) -> tuple[int, Path | None]:
    """The number of files read, and where a warehouse that could not be opened was put. Runs and results are kept."""
    notes, aside = RawArchive(home.raw).notes(), None
    if not notes:
        raise RunError(f"{home.raw} holds no loaded file")
    with sole_writer(home.warehouse):
        try:
            with reading(home.warehouse) as connection:
                unlisted = [it.name for it in observations.held_files(connection).values() if it.sha256 not in notes]
            if unlisted:
                raise RunError(f"nothing was changed: {home.raw} has no record of {', '.join(unlisted)}")
        except UnreadableError:
            if home.warehouse.exists():
                aside = home.warehouse.rename(home.warehouse.with_name(f"damaged-{runs.id_of(runs.now())}.duckdb"))
        with writing(home.warehouse) as connection:
            observations.forget_all(connection)
            loader = Loader(connection, home.raw)
            for done, note in enumerate(sorted(notes.values(), key=lambda it: it["loaded_at"])):
                progress(done, len(notes), note["name"])
                try:
                    loader.restore(note)
                except InputError as error:
                    raise RunError(f"nothing was rebuilt: {note['name']}: {error}") from None
                if when := note.get("withdrawn_at"):
                    observations.set_withdrawn(connection, note["sha256"], dt.datetime.fromisoformat(when))
            loader.adjust()
            loader.map_accounts(home.account_mapping)
    return len(notes), aside
