import ipaddress
import os
import pickle
import shutil
import socket
from contextlib import contextmanager
from dataclasses import replace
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
from model.kit.compiling import cached_code
from model.registry import MODELS
from tests.support.files import dataset_of
from tests.support.runs import SHORT_BACKTEST, small_run
from warehouse import connect
from warehouse.connect import reading, writing

SHARED = Path(__file__).resolve().parents[2] / "shared" / "data"

collect_rarely()
settings.register_profile("seeded", derandomize=True, max_examples=80, deadline=None, database=None)
settings.load_profile("seeded")

LONGEST = "test_rehearsal.py"
NEXT_LONGEST = ("test_commands.py", "test_tutorial.py", "test_live_run.py")


def pytest_collection_modifyitems(items):
    """Each process starts on one half of the list. Slow tests open both, so that none is left for the end."""
    longest = [item for item in items if item.path.name == LONGEST]
    next_longest = [item for name in NEXT_LONGEST for item in items if item.path.name == name]
    others = [item for item in items if item.path.name not in (LONGEST, *NEXT_LONGEST)]
    in_first_half = max(len(items) // 2 - len(longest), 0)
    items[:] = [*longest, *others[:in_first_half], *next_longest, *others[in_first_half:]]


@pytest.fixture(autouse=True)
def loopback_only(monkeypatch, shared_by_processes):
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
    monkeypatch.setenv("RUSMACRO_CACHE", str(shared_by_processes / "cache"))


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
def shared_by_processes(tmp_path_factory):
    base = tmp_path_factory.getbasetemp()
    return base.parent if os.environ.get("PYTEST_XDIST_WORKER") else base


@pytest.fixture(scope="session")
def made_once(shared_by_processes):
    """Gives what `make(folder)` returned, and lets only one of the test processes make it."""
    base = shared_by_processes

    def once(name, make):
        with FileLock(base / f"{name}.lock"):
            if not (kept := base / f"{name}.pickle").exists():
                shutil.rmtree(base / name, ignore_errors=True)
                kept.write_bytes(pickle.dumps(make(base / name)))
        return pickle.loads(kept.read_bytes())

    return once


@pytest.fixture(scope="session")
def compiled_equations(made_once, shared_by_processes):
    """A cache with every model's, to copy into a home. The run in an empty home compiles its own."""

    def compile_all(folder):
        cache = shared_by_processes / "cache"
        with pytest.MonkeyPatch.context() as patch:
            patch.setenv("RUSMACRO_CACHE", str(cache))
            for module in filter(None, (kind().equations for kind in MODELS.values())):
                cached_code(module)
        # The other process may be writing a part of a file there.
        folder.mkdir()
        for path in cache.glob("*.py"):
            shutil.copy(path, folder)
        return folder

    return made_once("compiled", compile_all)


@pytest.fixture
def first_run(home, made_once):
    """As `small_run(home)`, for the tests of what follows it."""

    def run(folder):
        made = Home.at(folder / "home")
        return made, small_run(made)

    made, result = made_once("first_run", run)
    shutil.copytree(made.folder.parent, home.folder.parent, symlinks=True, dirs_exist_ok=True)
    return replace(result, report=home.folder / result.report.relative_to(made.folder))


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
def real_run(real_load, compiled_equations, shared, made_once):
    """Every model on the real files, with nothing patched. Only the backtest is short. Copy the home to change it."""

    def run(folder):
        home = Home.at(shutil.copytree(real_load[0].folder, folder))
        shutil.copytree(compiled_equations, home.cache, dirs_exist_ok=True)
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
