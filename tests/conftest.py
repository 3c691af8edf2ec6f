import ipaddress
import os
import pickle
import shutil
import socket
from contextlib import contextmanager
from pathlib import Path
from types import SimpleNamespace

import pytest
from filelock import FileLock
from hypothesis import settings

from flows.compute.garbage import collect_rarely
from flows.config.home import Home
from flows.config.options import RunOptions
from flows.steps.loading import Loader
from flows.steps.pipeline import Run
from flows.steps.stored import stored_dataset
from ingest.files import find_files
from ingest.synthetic import write_economy
from tests.support.files import dataset_of
from tests.support.runs import SHORT_BACKTEST
from warehouse import connect
from warehouse.connect import reading, writing

SHARED = Path(__file__).resolve().parents[2] / "shared" / "data"

collect_rarely()
settings.register_profile("seeded", derandomize=True, max_examples=80, deadline=None, database=None)
settings.load_profile("seeded")

SLOWEST = ("test_rehearsal.py", "test_live_run.py", "test_tutorial.py", "test_commands.py")


def pytest_collection_modifyitems(items):
    """The slowest go first, so that neither process is left with one of them at the end."""
    items.sort(key=lambda item: SLOWEST.index(item.path.name) if item.path.name in SLOWEST else len(SLOWEST))


@pytest.fixture(autouse=True)
def loopback_only(monkeypatch, tmp_path_factory):
    """No test may look up or reach anything but this machine, or take its settings from the developer's shell."""
    resolve = socket.getaddrinfo

    def guarded(host, *args, **kwargs):
        assert host in (None, "localhost") or ipaddress.ip_address(host).is_loopback, f"a test tried to reach {host}"
        return resolve(host, *args, **kwargs)

    monkeypatch.setattr(socket, "getaddrinfo", guarded)
    for name in list(os.environ):
        if name.startswith("RUSMACRO_") or name.lower().endswith("_proxy"):
            monkeypatch.delenv(name)
    # Commands run in processes of their own, where a proxy that nobody listens on does the same.
    for name in ("http_proxy", "https_proxy"):
        monkeypatch.setenv(name, "http://127.0.0.1:9")
    monkeypatch.setenv("no_proxy", "127.0.0.1,localhost")
    monkeypatch.setenv("RUSMACRO_CACHE", str(tmp_path_factory.getbasetemp() / "cache"))


@pytest.fixture(scope="session")
def empty_warehouse(tmp_path_factory):
    path = tmp_path_factory.mktemp("empty") / "warehouse.duckdb"
    with writing(path):
        return path


@pytest.fixture(autouse=True)
def migrated_once(request, monkeypatch, empty_warehouse):
    """Migrating a new warehouse is a fifth of a small run. Only the warehouse's own tests and the commands do it."""
    drafting = connect._drafting

    @contextmanager
    def from_the_empty_one(path):
        with drafting(path) as draft:
            if not path.exists():
                shutil.copyfile(empty_warehouse, draft)
            yield draft

    if request.path.parent.name != "warehouse":
        monkeypatch.setattr(connect, "_drafting", from_the_empty_one)


@pytest.fixture
def home(tmp_path):
    return Home.at(tmp_path / "home")


@pytest.fixture(scope="session")
def shared():
    if not SHARED.is_dir():
        if os.environ.get("CI"):
            pytest.fail(f"CI must run the tests on the real files, and {SHARED} is absent")
        pytest.skip(f"the real files are not at {SHARED}")
    return SHARED


@pytest.fixture(scope="session")
def made_once(tmp_path_factory):
    """Gives what `make(folder)` returned, and lets only one of the test processes make it."""
    base = tmp_path_factory.getbasetemp()
    base = base.parent if os.environ.get("PYTEST_XDIST_WORKER") else base

    def once(name, make):
        with FileLock(base / f"{name}.lock"):
            if not (kept := base / f"{name}.pickle").exists():
                shutil.rmtree(base / name, ignore_errors=True)
                kept.write_bytes(pickle.dumps(make(base / name)))
        return pickle.loads(kept.read_bytes())

    return once


@pytest.fixture(scope="session")
def real_load(shared, made_once):
    def load(folder):
        home = Home.at(folder)
        with writing(home.warehouse) as connection:
            loader = Loader(connection, home.raw)
            loader.load_paths(find_files([shared]))
            loader.adjust()
            loader.map_accounts(home.account_mapping)
        return home, SimpleNamespace(notices=loader.notices, loaded=loader.loaded)

    return made_once("real", load)


@pytest.fixture(scope="session")
def real_run(real_load, shared, made_once):
    """Every model on the real files, with nothing patched. Only the backtest is short. Copy the home to change it."""

    def run(folder):
        home = Home.at(shutil.copytree(real_load[0].folder, folder))
        home.settings.write_text(SHORT_BACKTEST)
        return home, Run(home, RunOptions(shared)).execute()

    return made_once("real_run", run)


@pytest.fixture(scope="session")
def real_data(real_load):
    with reading(real_load[0].warehouse) as connection:
        return stored_dataset(connection)


@pytest.fixture(scope="session")
def synthetic_folder(tmp_path_factory):
    return write_economy(tmp_path_factory.mktemp("economy")).parent


@pytest.fixture(scope="session")
def synthetic_data(synthetic_folder):
    return dataset_of(next(synthetic_folder.iterdir()).read_bytes())
