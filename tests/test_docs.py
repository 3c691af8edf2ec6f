import re
import shutil
from pathlib import Path
from unittest import mock

import pytest

from flows.config.home import Home
from flows.config.options import RunOptions
from flows.steps.pipeline import Run
from ingest.dictionary import data_dictionary
from model.targets import TARGETS
from tests.support.files import rows

ROOT = Path(__file__).parent.parent


def test_the_data_dictionary_is_current():
    assert (ROOT / "docs/series.md").read_text(encoding="utf-8") == data_dictionary(), "run `make docs`"


def test_links_between_pages_lead_somewhere():
    links = [
        page.parent / link
        for page in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]
        for link in re.findall(r"\]\((?!http)([^)#]+)", page.read_text(encoding="utf-8"))
    ]
    assert links
    assert [link for link in links if not link.exists()] == []


@pytest.fixture(scope="module")
def benchmarks_run(real_load, tmp_path_factory):
    home = Home.at(shutil.copytree(real_load[0].folder, tmp_path_factory.mktemp("docs") / "home"))
    with mock.patch("flows.steps.modelling.TARGETS", [it for it in TARGETS if it.series_id in ("gdp_real", "cpi")]):
        Run(home, RunOptions(models=["no_change", "combined"], skip_download=True, send_mail=False)).execute()
    return home


@pytest.mark.parametrize("sql", re.findall(r"```sql\n(.*?)```", (ROOT / "docs/warehouse.md").read_text("utf-8"), re.S))
def test_the_manuals_queries_find_something(benchmarks_run, sql):
    assert rows(benchmarks_run, sql)
