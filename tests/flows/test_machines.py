"""Proxies, odd folders, browsers' caches and upgrades."""

import asyncio
import os
import shutil
import subprocess
import sys
from pathlib import Path

import httpx
import pytest

from flows.compute import version
from flows.config.home import Home
from flows.errors import UsageError
from flows.service.report_site import with_reports
from flows.service.server import Server, _point_prefect_at
from ingest.download.client import Client
from tests.support.commands import rusmacro
from tests.support.files import table
from tests.support.runs import GDP
from tests.support.servers import local_options, socks_proxy, web_server

IPV6_RANGES = "fd00::/64,[::1]"


@pytest.fixture
def environment(monkeypatch):
    """A copy with no proxy, since pointing Prefect at a server changes it."""
    copy = {name: value for name, value in os.environ.items() if not name.lower().endswith("_proxy")}
    monkeypatch.setattr(os, "environ", copy)
    return copy


def test_a_run_goes_through_in_an_oddly_named_home_behind_a_socks_proxy(tmp_path, monkeypatch):
    monkeypatch.setenv("ALL_PROXY", "socks5h://127.0.0.1:9")
    monkeypatch.setenv("no_proxy", IPV6_RANGES)
    monkeypatch.setenv("RUSMACRO_MODELS__WORKERS", "0")
    home = Home.at(tmp_path / "homes" / "my%20home what?now #1 [дом] $x's 100%")
    (tmp_path / "gdp.csv").write_bytes(table(gdp_real_2021=GDP))
    done = rusmacro(home, "run", "--from", tmp_path / "gdp.csv", "--models", "no_change")
    assert done.returncode == 0, done.stderr
    assert (home.prefect / "prefect.db").exists()
    assert list(home.folder.parent.iterdir()) == [home.folder]


@pytest.mark.skipif(sys.platform != "linux", reason="other systems refuse a name that is not Unicode")
def test_a_home_whose_name_is_not_utf8_is_refused(tmp_path):
    with pytest.raises(UsageError, match="not in UTF-8"):
        Home.at(tmp_path / os.fsdecode("дом".encode("cp1251")))


@pytest.mark.parametrize(
    "variables",
    [
        {"ALL_PROXY": "socks5h://127.0.0.1:9"},
        {"https_proxy": "socks4://127.0.0.1:9", "NO_PROXY": "10.0.0.0/8, .example.org"},
        {"HTTP_PROXY": "127.0.0.1:9", "no_proxy": IPV6_RANGES},
    ],
)
def test_prefects_client_uses_no_proxy(home, environment, variables):
    environment.update(variables)
    _point_prefect_at(Server(home, port=1))
    with web_server({"/a": b"direct"}) as site:
        assert httpx.get(f"{site.url}/a").content == b"direct"


@pytest.mark.parametrize(("no_proxy", "is_used"), [("", True), (IPV6_RANGES, True), ("localhost", False), ("*", False)])
def test_downloads_still_follow_the_users_proxy(home, environment, no_proxy, is_used):
    with socks_proxy() as proxy, web_server({"/a": b"file"}) as site:
        environment.update(ALL_PROXY=proxy.url, no_proxy=no_proxy)
        _point_prefect_at(Server(home, port=1))
        url = f"http://localhost:{site.server_port}"
        assert Client(local_options(url), home.certificates).get(f"{url}/a").content == b"file"
    assert proxy.ports == ([site.server_port] if is_used else [])


def test_a_browser_is_never_left_with_an_old_report(tmp_path):
    site = with_reports(prefect=None, folder=tmp_path, credentials=None)

    def get(**headers):
        client = httpx.AsyncClient(transport=httpx.ASGITransport(site), base_url="http://localhost")
        return asyncio.run(client.get("/reports/latest/", headers=headers))

    missing = get()
    page = tmp_path / "latest" / "index.html"
    page.parent.mkdir()
    page.write_text("withdrawn")
    first = get()
    page.write_text("the one before")
    os.utime(page, (0, 0))
    second = get(**{"If-Modified-Since": first.headers["Last-Modified"]})
    assert (missing.status_code, second.text) == (404, "the one before")
    assert {reply.headers.get("Cache-Control") for reply in (missing, first, second)} == {"no-store"}


def test_a_correction_to_the_calendar_changes_the_hash_of_the_adjustments(tmp_path):
    for package in version.PACKAGES:
        shutil.copytree(Path(version.__file__).parents[2] / package, tmp_path / package)

    def hash_after_editing(path):
        with (tmp_path / path).open("a") as file:
            file.write("\n")
        code = "from flows.compute.version import code_hash; print(code_hash('ingest'))"
        return subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path)

    first = hash_after_editing("flows/errors.py")
    assert hash_after_editing("flows/errors.py") == first
    assert hash_after_editing("rusmacro/common/calendar.py") != first


def test_so_does_a_release_of_holidays_which_may_bring_a_decree(monkeypatch):
    before = version.code_hash("ingest")
    monkeypatch.setattr(version, "version", lambda name: "99")
    assert version.code_hash.__wrapped__("ingest") != before
