import re
from pathlib import Path

import pytest

from ingest.dictionary import data_dictionary
from reports.language import Language
from tests.support.files import rows

ROOT = Path(__file__).parent.parent


def _queries_in(page):
    return re.findall(r"```sql\n(.*?)```", (ROOT / f"docs/{page}.md").read_text("utf-8"), re.S)


def test_the_data_dictionary_is_current():
    assert (ROOT / "docs/series.md").read_text(encoding="utf-8") == data_dictionary(), "run `make docs`"


def _section(page, heading):
    """With a point for a decimal comma."""
    text = (ROOT / page).read_text("utf-8").split(f"## {heading}\n")[1].split("\n## ")[0]
    return re.sub(r"(\d),(\d)", r"\1.\2", text)


def _table_in(text):
    header, _, *lines = [line[2:-2].split(" | ") for line in text.splitlines() if line.startswith("| ")]
    return header, lines


@pytest.mark.parametrize(
    ("page", "heading", "code"), [("README.md", "Accuracy", "en"), ("README.ru.md", "Точность", "ru")]
)
def test_the_readme_has_the_figures_and_verdicts_of_the_accuracy_page(page, heading, code):
    say = Language(code).say
    readme, brief = _section(page, heading), _section("docs/accuracy.md", "In brief")
    wanted = [[*figures, say(verdict)] for _, _, *figures, verdict in _table_in(brief)[1]]
    assert wanted and [line[2:] for line in _table_in(readme)[1]] == wanted
    [on_growth] = [line[-1] for line in _table_in(brief)[1] if line[0] == "This year's GDP growth"]
    assert say(on_growth) in readme.split("\n- ")[1]
    assert re.findall(r"\d+%", readme) == re.findall(r"\d+%", brief)

    header, twins = _table_in(_section("docs/accuracy.md", "Each structural model against its plain twin"))
    clauses = [" ".join(clause.split()) for clause in re.split(r";|\n- ", readme)]
    for model, verdict, ratio in (
        [line[header.index(name)] for name in ("Model", "Verdict", "Ratio")] for line in twins
    ):
        [clause] = [clause for clause in clauses if f"`{model}`" in clause]
        assert f"`{model}` ({ratio})" in clause and say(verdict) in clause, model


def test_links_between_pages_lead_somewhere():
    links = [
        page.parent / link
        for page in [*ROOT.glob("README*.md"), *(ROOT / "docs").glob("*.md")]
        for link in re.findall(r"\]\((?!http)([^)#]+)", page.read_text(encoding="utf-8"))
    ]
    assert links
    assert [link for link in links if not link.exists()] == []


@pytest.mark.parametrize("sql", [sql for page in ("warehouse", "outlook") for sql in _queries_in(page)])
def test_the_manuals_queries_find_something(real_run, sql):
    assert rows(real_run[0], sql)
