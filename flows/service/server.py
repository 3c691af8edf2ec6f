"""A Prefect server, on loopback unless it has a password, with its state in the home and its noise in a log there."""

import os
import socket
import subprocess
import sys
import time
from collections.abc import Iterator, Mapping
from contextlib import chdir, contextmanager, suppress
from dataclasses import dataclass
from ipaddress import ip_address
from pathlib import Path
from typing import IO

import requests
from filelock import FileLock, Timeout

from flows.config.home import STARTED_IN_VARIABLE, Home
from flows.errors import RunError, UsageError

HOST = "127.0.0.1"
PASSWORD_VARIABLE, USER = "RUSMACRO_UI_PASSWORD", "admin"
START_SECONDS, _STOP_SECONDS = 180, 15


@dataclass
class Server:
    home: Home
    port: int
    host: str = HOST
    process: subprocess.Popen[bytes] | None = None
    """None for a server that another command started."""
    trouble: str = ""

    @property
    def url(self) -> str:
        return f"http://{HOST if ip_address(self.host).is_unspecified else self.host}:{self.port}"

    def is_up(self) -> bool:
        try:
            with requests.Session() as session:
                session.trust_env = False
                return session.get(f"{self.url}/api/health", timeout=5).ok
        except requests.RequestException:
            return False

    def wait(self) -> None:
        deadline = time.monotonic() + START_SECONDS
        while not self.is_up():
            if time.monotonic() > deadline or (self.process and self.process.poll() is not None):
                raise RunError(f"the Prefect server did not start; see {self.home.prefect / 'server.log'}")
            time.sleep(0.2)

    @contextmanager
    def following(self) -> Iterator[IO[bytes]]:
        """A pipe for a `Relay`. At the end this waits until Prefect has shown the run, and sets `trouble` if not."""
        log = self.home.prefect / ("server.log" if self.process else "joined.log")
        process = self.process or _process([], os.environ, log)
        assert process.stdin
        try:
            yield process.stdin
        finally:
            _stop(process, START_SECONDS)
            if process.returncode != 0:
                self.trouble = f"it did not start, or stopped early, so its UI may lack this run; see {log}"


@contextmanager
def prefect_server(home: Home, ui_port: int | None = None, host: str = HOST) -> Iterator[Server]:
    """Enter before importing Prefect. With no `ui_port`, joins the server of `rusmacro serve` if that is running."""
    if not ip_address(host).is_loopback and not os.environ.get(PASSWORD_VARIABLE):
        raise UsageError(f"serve.host is {host}, which others can reach; set a password in {PASSWORD_VARIABLE}")
    home.prefect.mkdir(parents=True, exist_ok=True)
    os.environ[STARTED_IN_VARIABLE] = str(Path.cwd())
    # Prefect takes settings from .env and prefect.toml in the working folder, and imports flows from it.
    with chdir(home.prefect), _own_or_joined(home, ui_port, host) as server:
        yield server


@contextmanager
def _own_or_joined(home: Home, ui_port: int | None, host: str) -> Iterator[Server]:
    lock, served_port = FileLock(home.prefect / "server.lock"), home.prefect / "served_port"
    try:
        lock.acquire(timeout=0)
    except Timeout:
        if ui_port or not served_port.exists():
            raise RunError(
                f"another rusmacro run or serve is using {home.folder}; try again when it has ended"
            ) from None
        port, host = served_port.read_text().split()
        server = Server(home, int(port), host)
        _point_prefect_at(server)
        yield server
        return
    try:
        served_port.unlink(missing_ok=True)
        server = Server(home, _free_port(host, ui_port or 0), host)
        _point_prefect_at(server)
        with _started(server, with_ui=bool(ui_port)):
            if ui_port:
                served_port.write_text(f"{ui_port} {host}")
            yield server
    finally:
        served_port.unlink(missing_ok=True)
        lock.release()


def _free_port(host: str, port: int) -> int:
    try:
        with socket.create_server((host, port)) as probe:
            return int(probe.getsockname()[1])
    except OSError as error:
        raise RunError(f"port {port} cannot be used ({error.strerror}); choose another with --port") from None


def _point_prefect_at(server: Server) -> None:
    """Another Prefect installation's settings must not draw this one's runs to its server or its cloud account."""
    for name in [name for name in os.environ if name.startswith("PREFECT_")]:
        del os.environ[name]
    direct = _without_a_proxy(server.host)
    os.environ.update(
        PREFECT_HOME=str(server.home.prefect),
        PREFECT_API_URL=f"{server.url}/api",
        PREFECT_SERVER_ANALYTICS_ENABLED="false",
        PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY="false",
        PREFECT_SERVER_UI_SHOW_PROMOTIONAL_CONTENT="false",
        PREFECT_SERVER_UI_STATIC_DIRECTORY=str(server.home.prefect / "ui"),
        PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL="CRITICAL",
        PREFECT_LOGGING_EXTRA_LOGGERS="flows",
        DO_NOT_TRACK="1",
        RUSMACRO_HOME=str(server.home.folder),
        NO_PROXY=direct,
        no_proxy=direct,
    )
    if password := os.environ.get(PASSWORD_VARIABLE):
        os.environ["PREFECT_API_AUTH_STRING"] = os.environ["PREFECT_SERVER_API_AUTH_STRING"] = f"{USER}:{password}"


def _without_a_proxy(host: str) -> str:
    """A value for no_proxy that keeps Prefect off every proxy, and leaves downloads on the user's.

    Prefect's client, httpx, fails on a SOCKS proxy or an IPv6 range even where it would not use them. A star anywhere
    in the list makes it ignore them all. To requests, which downloads, a star counts only if it stands alone.
    """
    stated = (os.environ.get("no_proxy") or os.environ.get("NO_PROXY") or "").strip()
    if stated == "*":
        return stated
    hosts = [*stated.split(","), HOST, host, "*"]
    return ",".join(dict.fromkeys(filter(None, hosts)))


@contextmanager
def _started(server: Server, with_ui: bool) -> Iterator[None]:
    environment = {
        **os.environ,
        # Relative to the working folder, since a % or ? in the home's name would be read as part of the URL.
        "PREFECT_SERVER_DATABASE_CONNECTION_URL": "sqlite+aiosqlite:///prefect.db",
        "PREFECT_SERVER_UI_ENABLED": str(with_ui),
        "PREFECT_SERVER_UI_API_URL": "/api",
        "PREFECT_SERVER_SERVICES_SCHEDULER_ENABLED": str(with_ui),
        # Only the UI's forms need the kinds of block.
        "PREFECT_SERVER_REGISTER_BLOCKS_ON_START": str(with_ui),
        "PREFECT_SERVER_MEMOIZE_BLOCK_AUTO_REGISTRATION": str(with_ui),
        # Without this, any web page open in the analyst's browser could call the API.
        "PREFECT_SERVER_API_CORS_ALLOWED_ORIGINS": f"{server.url},http://localhost:{server.port}",
        "PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL": "WARNING",
    }
    server.process = _process([server.host, str(server.port)], environment, server.home.prefect / "server.log")
    try:
        yield
    finally:
        _stop(server.process, _STOP_SECONDS)


def _process(address: list[str], environment: Mapping[str, str], log: Path) -> subprocess.Popen[bytes]:
    command = [sys.executable, "-m", "flows.service.server_process", *address]
    with log.open("wb") as file:
        return subprocess.Popen(
            command,
            stdin=subprocess.PIPE,
            stdout=file,
            stderr=file,
            cwd=log.parent,
            env=environment,
            start_new_session=True,
        )


def _stop(process: subprocess.Popen[bytes], seconds: float) -> None:
    assert process.stdin
    with suppress(OSError):
        process.stdin.close()
    try:
        process.wait(seconds)
    except subprocess.TimeoutExpired:
        process.kill()
        process.wait()
