"""Open the warehouse. Writers work on a private copy and publish it by rename, so no reader ever blocks them."""

import datetime as dt
import os
import shutil
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import duckdb

from warehouse.errors import UnreadableError, WarehouseError
from warehouse.schema import FORMAT_VERSION, format_version, migrate

Connection = duckdb.DuckDBPyConnection
SET_ASIDE = "set_aside"
# So that DuckDB 1.x can open the file too.
_OLD_STORAGE = "STORAGE_VERSION 'v1.0.0'"
# A draft is discarded after any fault, so no statement need wait for a log on the disk. DuckDB 1.4 has no such mode.
_DRAFT = _OLD_STORAGE + ("" if duckdb.__version__.startswith("1.4.") else ", RECOVERY_MODE no_wal_writes")
_SMALL_BYTES = 10_000_000
"""The queries on a smaller warehouse are over before a second thread could help."""
# Nothing is fetched or loaded behind the user's back.
_OFFLINE = {"autoinstall_known_extensions": False, "autoload_known_extensions": False}


@contextmanager
def reading(path: Path) -> Iterator[Connection]:
    """A connection that can change nothing and read no other file."""
    if not path.exists():
        raise UnreadableError(f"there is no warehouse at {path}; 'rusmacro run' or 'rusmacro load' makes one")
    with ExitStack() as stack:
        connection = None if _log_of(path).exists() else _opened_in_place(path, stack)
        if connection is None or 0 < format_version(connection) < FORMAT_VERSION:
            connection = _opened_as_a_copy(path, stack)
        connection.execute("SET enable_external_access = false; SET lock_configuration = true")
        yield connection


def _opened_in_place(path: Path, stack: ExitStack) -> Connection | None:
    """None where an analyst's client has it open for writing, as clients do unless told otherwise."""
    try:
        return stack.enter_context(_attached(path, "READ_ONLY"))
    except WarehouseError as error:
        if "lock" not in str(error):
            raise
        return None


def _opened_as_a_copy(path: Path, stack: ExitStack) -> Connection:
    """The copy has no log beside it, and is brought to this release's format."""
    copy = shutil.copyfile(path, Path(stack.enter_context(TemporaryDirectory())) / path.name)
    with _attached(copy, "READ_WRITE") as connection:
        migrate(connection)
    return stack.enter_context(_attached(copy, "READ_ONLY"))


@contextmanager
def sole_writer(path: Path) -> Iterator[None]:
    """Keeps other writers out, over any number of writes. The lock dies with its process."""
    from filelock import FileLock, Timeout

    path.parent.mkdir(parents=True, exist_ok=True)
    lock = FileLock(path.with_name(f".{path.name}.lock"), is_singleton=True)
    try:
        lock.acquire(timeout=0)
    except Timeout:
        raise WarehouseError(f"another run or load is writing {path}; try again when it has finished") from None
    try:
        yield
    finally:
        lock.release()


@contextmanager
def writing(path: Path) -> Iterator[Connection]:
    """Publishes on a clean exit. After an error the published file is as it was."""
    with _drafting(path) as draft:
        if path.exists():
            shutil.copyfile(path, draft)
        try:
            with _attached(draft, _DRAFT) as connection:
                migrate(connection)
                _set_aside_unsaved_work(path, connection)
                yield connection
                _set_aside_unsaved_work(path, connection)
                connection.execute("CHECKPOINT")
        except (duckdb.IOException, duckdb.FatalException, duckdb.TransactionException) as error:
            raise WarehouseError(f"{path} could not be written, and is as it was: {error}") from None


def compact(path: Path) -> None:
    """DuckDB uses freed space again but never gives it back, so everything is copied to a new file."""
    with _drafting(path) as draft:
        try:
            with _attached(draft, _OLD_STORAGE) as connection:
                connection.execute(f"ATTACH {duckdb.ConstantExpression(str(path))} AS held (READ_ONLY)")
                connection.execute("COPY FROM DATABASE held TO warehouse; DETACH held; CHECKPOINT")
        except duckdb.Error as error:
            raise WarehouseError(f"{path} could not be made smaller, and is as it was: {error}") from None


@contextmanager
def _drafting(path: Path) -> Iterator[Path]:
    """A private file that takes the warehouse's place on a clean exit, and is discarded on any other."""
    draft = path.with_name(f".{path.name}.draft")
    with sole_writer(path), ExitStack() as cleanup:
        _discard(draft)
        cleanup.callback(_discard, draft)
        if "?" in str(draft):
            # DuckDB puts its log's suffix before the first "?" of a path, as if that were a URL.
            elsewhere = Path(cleanup.enter_context(TemporaryDirectory())) / draft.name
            yield elsewhere
            shutil.copyfile(elsewhere, draft)
        else:
            yield draft
        with draft.open("rb+") as file:
            os.fsync(file.fileno())
        draft.replace(path)


@contextmanager
def _attached(path: Path, options: str) -> Iterator[Connection]:
    # Attaching to a new in-memory database avoids DuckDB's cache by path, which would serve the replaced file.
    is_small = not path.exists() or path.stat().st_size < _SMALL_BYTES
    with duckdb.connect(config={**_OFFLINE, **({"threads": 1} if is_small else {})}) as connection:
        try:
            connection.execute(f"ATTACH '{str(path).replace(chr(39), chr(39) * 2)}' AS warehouse ({options})")
        except duckdb.Error as error:
            raise UnreadableError(f"{path} cannot be opened: {error}") from None
        connection.execute("USE warehouse")
        yield connection


def _set_aside_unsaved_work(path: Path, draft: Connection) -> None:
    """A client that dies leaves a log, which DuckDB would replay onto whatever file has that name next."""
    if not _log_of(path).exists():
        return
    folder = path.with_name(SET_ASIDE) / f"{dt.datetime.now(dt.UTC):%Y%m%d-%H%M%S-%f}"
    folder.mkdir(parents=True)
    if path.exists():
        shutil.copyfile(path, folder / path.name)
    _log_of(path).replace(_log_of(folder / path.name))
    draft.execute("INSERT OR REPLACE INTO meta VALUES ('work_set_aside', ?)", [str(folder / path.name)])


def _log_of(path: Path) -> Path:
    return path.with_name(path.name + ".wal")


def _discard(draft: Path) -> None:
    for leftover in (draft, _log_of(draft)):
        leftover.unlink(missing_ok=True)
