"""Links to the pages that `rusmacro serve` serves."""

from ipaddress import ip_address
from pathlib import Path

from flows.config.home import Home
from flows.config.settings import read_settings
from flows.service.server import HOST


def reports_url(home: Home) -> str:
    """Of the running service, or else of the one that the settings would start."""
    options, served = read_settings(home).serve, home.prefect / "served_port"
    port, host = served.read_text().split() if served.exists() else (str(options.port), str(options.host))
    own = f"http://{HOST if ip_address(host).is_unspecified else host}:{port}"
    return f"{str(options.url or own).rstrip('/')}/reports"


def link_to(home: Home, page: Path, text: str) -> str:
    """In Markdown."""
    return f"[{text}]({reports_url(home)}/{page.relative_to(home.reports).as_posix()})"
