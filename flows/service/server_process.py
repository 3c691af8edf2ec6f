"""The Prefect server's own process. It stops when its standard input closes, so it cannot outlive a killed parent."""

import os
import sys
import threading

import uvicorn
from starlette.types import ASGIApp

from flows.compute.garbage import collect_rarely
from flows.config.home import Home
from flows.service.report_site import with_reports


def _site() -> ASGIApp:
    from prefect.server.api.server import create_app

    return with_reports(create_app(), Home.served().reports, os.environ.get("PREFECT_SERVER_API_AUTH_STRING"))


def main(host: str, port: str) -> None:
    collect_rarely()
    config = uvicorn.Config(
        _site,
        host,
        int(port),
        factory=True,
        log_level="warning",
        timeout_graceful_shutdown=2,
    )
    server = uvicorn.Server(config)

    def stop_with_parent() -> None:
        sys.stdin.read()
        server.should_exit = True

    threading.Thread(target=stop_with_parent, daemon=True).start()
    server.run()


if __name__ == "__main__":
    main(*sys.argv[1:])
