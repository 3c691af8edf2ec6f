"""Whatever goes wrong, the last published warehouse and report stay whole."""

import datetime as dt
import email
import os
import resource
import shutil
import subprocess
import sys
import time
from email import policy
from pathlib import Path

import pandas as pd
import pytest

from flows.config.home import Home
from flows.config.options import RunOptions
from flows.service import schedule
from flows.steps.pipeline import Run
from ingest.download.locations import LOCATIONS
from model.benchmarks.naive import NoChange
from tests.support.files import gdp_workbook, rows, table
from tests.support.runs import GDP, small_run
from tests.support.servers import free_port, local_settings, reply, web_server
from warehouse.connect import sole_writer
from warehouse.errors import WarehouseError

NOW = pd.Period(dt.date.today(), "Q") - 1
QUARTERS = 32 + NOW.quarter
CURRENT = gdp_workbook([100 + at for at in range(QUARTERS)], NOW.year - 8)
LANDING = '<html><a href="/gdp.xlsx">ВВП кварталы (с 1995 г.)</a></html>'.encode()


def downloading_run(home, url):
    skip = sorted({it.source for it in LOCATIONS} - {"gdp"})
    options = f"skip = {skip}\nattempts = 2\ntimeout_seconds = 0.5"
    return small_run(home, settings=local_settings(url) + options, folder=None)


@pytest.fixture
def downloaded_once(home, made_once):
    def download(folder):
        first = Home.at(folder / "home")
        with web_server({"/statistics/accounts": LANDING, "/gdp.xlsx": CURRENT}) as site:
            assert downloading_run(first, site.url).status == "success"
        return first

    shutil.copytree(made_once("downloaded", download).folder, home.folder, symlinks=True)


@pytest.mark.parametrize(
    ("answer", "cause"),
    [
        (None, "no connection"),
        (lambda handler: time.sleep(1.5), "no answer in 0.5 s"),
        (reply(body=CURRENT[:2000], Content_Length=len(CURRENT)), "cut off"),
        (CURRENT[:2000], "damaged or cut short"),
        (reply(403), "HTTP 403"),
        (reply(429, Retry_After=0), "HTTP 429"),
        (reply(503), "HTTP 503"),
        (b"<html><body>Checking your browser</body></html>", "got a web page"),
        (b"Error in parameters", "got text"),
        (gdp_workbook([1] * (QUARTERS - 1), NOW.year - 8), "stale"),
        (gdp_workbook([1] * NOW.quarter, NOW.year), "shorter"),
    ],
    ids=lambda it: it if isinstance(it, str) else "",
)
def test_a_bad_source_is_said_at_the_top_and_the_run_goes_on(home, downloaded_once, answer, cause):
    held = rows(home, "FROM latest ORDER BY ALL")
    with web_server({"/statistics/accounts": LANDING, "/gdp.xlsx": answer or CURRENT}) as site:
        result = downloading_run(home, site.url if answer else f"http://127.0.0.1:{free_port()}")
    letter = email.message_from_bytes(result.report.with_name("report.eml").read_bytes(), policy=policy.default)
    assert (result.status, rows(home, "FROM latest ORDER BY ALL")) == ("partial", held)
    assert cause in result.report.read_text().partition("<section")[0]
    assert cause in letter.get_body(("plain",)).get_content().partition("OUTLOOK")[0]


class Stuck(NoChange):
    def extend(self, *arguments):
        time.sleep(600)


class Dying(NoChange):
    def extend(self, *arguments):
        os._exit(1)


@pytest.mark.parametrize(
    ("model", "cause"), [(Stuck, "overran the time limit of 8 s"), (Dying, "Abnormal termination")]
)
def test_a_model_that_hangs_or_kills_its_worker_leaves_the_others_to_publish(home, monkeypatch, model, cause):
    monkeypatch.setenv("RUSMACRO_MODELS__WORKERS", "2")
    monkeypatch.setenv("RUSMACRO_MODELS__TIME_LIMIT_SECONDS", "8")
    run = small_run(home, execute=False)
    run.models[0] = model()
    result = run.execute()
    assert (result.status, cause in result.report.read_text()) == ("partial", True)
    assert rows(home, "SELECT DISTINCT model FROM forecasts") == [("drift",)]


KILLED_RUN = """
import importlib, os, signal, sys
from pathlib import Path
from flows.compute.garbage import collect_rarely
collect_rarely()
from flows.config.home import Home
from flows.config.options import RunOptions
from flows.steps.pipeline import Run
home, folder, *where = sys.argv[1:]
if where:
    module, name = where
    setattr(importlib.import_module(module), name, lambda *args, **named: os.kill(os.getpid(), signal.SIGKILL))
Run(Home.at(home), RunOptions(Path(folder), ["no_change"])).execute()
"""


def broken_run(home, good, *where, **options):
    """After a good run, with a new file waiting."""
    page, folder = good.report.read_bytes(), home.folder.parent / "incoming"
    (folder / "later.csv").write_bytes(table(gdp_real_2021={"2018Q1": GDP.iloc[-4]}))
    command = [sys.executable, "-c", KILLED_RUN, home.folder, folder, *where]
    ended = subprocess.run(command, capture_output=True, text=True, **options)
    assert good.report.read_bytes() == page
    assert (home.reports / "latest" / "index.html").read_text().endswith("</html>")
    assert rows(home, f"SELECT count(*) > 0 FROM forecasts WHERE run_id = '{good.run_id}'") == [(True,)]
    recovered = small_run(home)
    assert (recovered.status, (home.reports / "latest").resolve().name) == ("success", recovered.run_id)
    assert rows(home, "SELECT count(*) FROM latest WHERE series_id = 'gdp_real'") == [(len(GDP) + 1,)]
    assert [it.name for it in home.folder.rglob("*.draft*")] == []
    return ended


@pytest.mark.parametrize(
    "where",
    [
        "warehouse.observations add_file",
        "warehouse.observations replace_adjusted",
        "os fsync",
        "model.outlook.stage score",
        "reports.publishing write_workbook",
        "reports.publishing publish",
        "reports.mailing.smtp compose",
    ],
)
def test_after_a_kill_at_any_stage_the_next_run_recovers(home, first_run, where):
    assert broken_run(home, first_run, *where.split()).returncode == -9


@pytest.mark.parametrize("room", [100, 100_000])
def test_after_a_full_disk_the_next_run_recovers(home, first_run, room):
    """No file can grow beyond `room` bytes, so writes fail as they do on a full disk."""
    ended = broken_run(home, first_run, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (room, room)))
    assert (ended.returncode, "File too large" in ended.stderr) == (1, True)


def test_a_second_run_is_refused_while_one_is_writing(home, first_run):
    with sole_writer(home.warehouse):
        command = [Path(sys.executable).with_name("rusmacro"), "rebuild", "--home", home.folder]
        second = subprocess.run(command, capture_output=True, text=True)
    assert (second.returncode, second.stderr.count("\n")) == (1, 1)
    assert "another run or load is writing" in second.stderr


def test_a_newer_warehouse_is_left_alone(home, first_run):
    with pytest.MonkeyPatch.context() as patch, pytest.raises(WarehouseError, match="upgrade rusmacro"):
        patch.setattr("warehouse.schema.FORMAT_VERSION", 0)
        Run(home, RunOptions(skip_download=True)).execute()


@pytest.mark.parametrize(
    ("now", "due"),
    [("2027-01-15T03:00Z", "2026-10-15"), ("2027-01-15T04:00Z", "2027-01-15"), ("2027-09-01T00:00Z", "2027-07-15")],
)
def test_the_last_day_due_is_by_moscow_time(now, due):
    assert str(schedule.last_due(dt.datetime.fromisoformat(now))) == due
