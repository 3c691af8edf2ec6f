"""Prefect's own process: the server, and the flow that follows a run from the command line.

It stops when its standard input closes, so it cannot outlive a killed parent. With no address it only follows, for a
run beside `rusmacro serve`.
"""

import os
import pickle
import sqlite3
import sys
import threading
import time
import traceback
import zlib
from collections.abc import Callable
from contextlib import closing, suppress
from importlib.metadata import version
from queue import SimpleQueue

import uvicorn
from starlette.types import ASGIApp

from flows.compute.garbage import collect_rarely
from flows.config.home import Home
from flows.service.relay import Ending, Failed, News
from flows.service.report_site import with_reports

_DATABASE = "prefect.db"


def _site() -> ASGIApp:
    from prefect.server.api.server import create_app

    # With no UI it lives for one command, and needs none of the services that watch schedules and workers.
    app = create_app(ephemeral=os.environ.get("PREFECT_SERVER_UI_ENABLED") == "False")
    return with_reports(app, Home.served().reports, os.environ.get("PREFECT_SERVER_API_AUTH_STRING"))


def main(host: str = "", port: str = "") -> None:
    collect_rarely()
    # It listens from the start, so that the run is never held up by a full pipe.
    heard: SimpleQueue[News | None] = SimpleQueue()
    threading.Thread(target=_listen, args=[heard], daemon=True).start()
    went_well = _serve(host, int(port), heard) if host else _followed(heard, wait_for_prefect=lambda: None)
    sys.stderr.flush()
    # Taking Prefect's modules apart would keep the command waiting, and all is on the disk.
    os._exit(0 if went_well else 1)


def _serve(host: str, port: int, heard: "SimpleQueue[News | None]") -> bool:
    if _is_migrated():
        os.environ["PREFECT_SERVER_DATABASE_MIGRATE_ON_START"] = "False"
    config = uvicorn.Config(_site, host, port, factory=True, log_level="warning", timeout_graceful_shutdown=2)
    server = uvicorn.Server(config)
    went_well = threading.Event()

    def wait_for_prefect() -> None:
        while not server.started:
            time.sleep(0.02)

    def follow_and_stop() -> None:
        if _followed(heard, wait_for_prefect):
            went_well.set()
        server.should_exit = True

    threading.Thread(target=follow_and_stop, daemon=True).start()
    server.run()
    if server.started:
        _mark_as_migrated()
    return went_well.is_set()


def _listen(heard: "SimpleQueue[News | None]") -> None:
    """None follows the last news."""
    last = None
    with suppress(EOFError, pickle.UnpicklingError):
        while True:
            heard.put(last := pickle.load(sys.stdin.buffer))
    if last is not None and not isinstance(last, Ending | Failed):
        # The run was killed. Its lock goes with this process, by which `mark_dead_runs` knows.
        os._exit(1)
    heard.put(None)


def _followed(heard: "SimpleQueue[News | None]", wait_for_prefect: Callable[[], None]) -> bool:
    """Whether the run, if there was one, is shown to its end."""
    if heard.get() is None:
        return True
    wait_for_prefect()
    try:
        from flows.service.following import follow

        follow(Home.served(), heard.get)
    except Exception:
        traceback.print_exc()
        return False
    return True


def _release_number() -> int:
    """Of the installed Prefect, in the 31 bits that SQLite keeps for its user."""
    return zlib.crc32(version("prefect").encode()) >> 1


def _is_migrated() -> bool:
    """Prefect would load every one of its migrations only to find that none is due."""
    with suppress(sqlite3.Error), closing(sqlite3.connect(f"file:{_DATABASE}?mode=rw", uri=True)) as database:
        return bool(database.execute("PRAGMA user_version").fetchall() == [(_release_number(),)])
    return False


def _mark_as_migrated() -> None:
    with suppress(sqlite3.Error), closing(sqlite3.connect(_DATABASE)) as database:
        database.execute(f"PRAGMA user_version = {_release_number()}")


if __name__ == "__main__":
    main(*sys.argv[1:])
