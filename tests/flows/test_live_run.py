"""A user's first command, against a copy of the publishers' sites."""

import datetime as dt
import subprocess

import pandas as pd
import pytest

from flows.compute.reuse import Store
from flows.steps.stored import stored_dataset
from ingest.download.locations import LOCATIONS
from ingest.download.supply import downloads_behind
from model.registry import MODELS
from rusmacro.common import statutes
from tests.support.commands import COMMAND
from tests.support.files import rows
from tests.support.runs import SHORT_BACKTEST
from tests.support.servers import local_settings, web_server
from tests.support.sites import copy_of_the_sites
from warehouse.connect import reading


def test_a_run_in_an_empty_home_downloads_everything_and_runs_every_model(home, shared, real_data, tmp_path):
    home.folder.mkdir()
    (tmp_path / "flows.py").write_text("open('executed', 'w')")
    (tmp_path / ".env").write_text(f"PREFECT_API_DATABASE_CONNECTION_URL=sqlite+aiosqlite:///{tmp_path}/moved.db")
    with web_server(copy_of_the_sites(shared, real_data)) as site:
        home.settings.write_text(local_settings(site.url) + SHORT_BACKTEST)
        answer = subprocess.run([COMMAND, "run", "--home", home.folder], capture_output=True, text=True, cwd=tmp_path)

    assert answer.returncode == 0, answer.stderr
    assert sorted(path.name for path in tmp_path.iterdir()) == [".env", "flows.py", "home"]
    assert {model for (model,) in rows(home, "SELECT model FROM forecasts UNION SELECT model FROM fitted")} == set(
        MODELS
    )
    sources = {source for (source,) in rows(home, "SELECT source FROM files")}
    assert sources >= {location.source for location in LOCATIONS if not location.stands_in_for}
    assert [path for path in site.asked if "ipc_" in path] == ["/storage/mediabank/ipc_mes_09-2026.xlsx"]
    assert {sha for (sha,) in rows(home, "SELECT sha256 FROM files")} <= {path.stem for path in home.raw.iterdir()}
    vintages = dict(rows(home, "SELECT source, vintage FROM files"))
    assert (vintages["gdp"], vintages["bank_balance"]) == (dt.date(2025, 12, 12), dt.date.today())
    # The workbook and the CSV came on one day, and differ in the workbook's last, preliminary month.
    assert rows(home, "SELECT DISTINCT file FROM trace('federal_revenue_ytd', '2024-09-01')") == [
        ("data-20261009T0100-structure.csv",)
    ]
    typed = pd.read_csv(shared / "recent/official_forecasts.csv").query("made_on > '2024'").iloc[:, 1:]
    banks = "SELECT made_on::TEXT, series_id, year(period), low, high FROM outside_forecasts WHERE median IS NULL"
    assert sorted(rows(home, banks)) == sorted(typed.itertuples(index=False, name=None))
    with reading(home.warehouse) as connection:
        downloaded = stored_dataset(connection)
    for series_id in ("brent", "rts_index", "ofz_yield_1y", "employed_15plus", "exports_nominal_sna08_annual", "urals"):
        assert downloaded[series_id].iloc[-1] == pytest.approx(real_data[series_id].iloc[-1], abs=0.01)


@pytest.mark.parametrize("name", MODELS)
def test_every_series_that_a_model_requires_has_a_download(name):
    assert [series_id for series_id in MODELS[name]().needs().required if not downloads_behind(series_id)] == []


def test_every_series_that_a_model_reads_has_a_download_or_is_declared_optional(real_run, real_data):
    read = set().union(*(names for names in _reads_kept_in(real_run[0].cache / "results")))
    optional = {series_id for kind in MODELS.values() for series_id in kind().needs().optional}
    optional |= set(statutes.SERIES_IDS.values())
    assert {"brent_q", "depreciation_rate"} <= read
    # A model may also ask for a series that exists nowhere, such as the calendar factor of a price.
    real = {name for name in read if name in real_data}
    assert sorted(name for name in real - optional if not downloads_behind(name)) == []


def _reads_kept_in(folder):
    store = Store(folder, data=None)
    kept = (store.find(path.name) for path in folder.iterdir())
    # The checks of the data read everything, and are no model.
    return [it.names for it in kept if not (isinstance(it.result, pd.DataFrame) and "passed" in it.result)]
