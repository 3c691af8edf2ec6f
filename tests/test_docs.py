import re
from pathlib import Path

import pytest

from ingest.dictionary import data_dictionary
from tests.support.files import rows

ROOT = Path(__file__).parent.parent


def _queries_in(page):
    return re.findall(r"```sql\n(.*?)```", (ROOT / f"docs/{page}.md").read_text("utf-8"), re.S)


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


@pytest.mark.parametrize("sql", [sql for page in ("warehouse", "outlook") for sql in _queries_in(page)])
def test_the_manuals_queries_find_something(real_run, sql):
    assert rows(real_run[0], sql)
