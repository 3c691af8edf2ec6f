import pickle
import re
import subprocess
import sys
import tomllib
from gettext import c2py
from pathlib import Path

import pandas as pd
import pytest
from babel.messages.plurals import get_plural
from babel.messages.pofile import read_po

from reports.language import Language
from rusmacro.common.messages import Message, catalogue, from_stored, stored_form
from rusmacro.common.translation import TEXTS

ROOT = Path(__file__).parent.parent
RUSSIAN = Language("ru")


@pytest.fixture(scope="module")
def russian():
    with (TEXTS / "ru.po").open("rb") as file:
        return read_po(file, abort_invalid=True)


def forms(text):
    return (text,) if isinstance(text, str) else tuple(text)


def test_the_code_and_the_catalogue_have_the_same_ids():
    files = [path for package in ("flows", "ingest", "model", "reports") for path in (ROOT / package).rglob("*.*")]
    code = "".join(path.read_text("utf-8") for path in files if path.suffix in (".py", ".html", ".txt", ".md"))
    assert set(re.findall(r'Message\(\s*"(\w+)"', code)) <= set(catalogue())
    assert [name for name in catalogue() if f'"{name}"' not in code] == []


def test_each_message_is_translated_from_the_english_that_it_has_today(russian):
    english = tomllib.loads((TEXTS / "en.toml").read_text("utf-8"))
    wanted = {id: text if isinstance(text, str) else (text["one"], text["other"]) for id, text in english.items()}
    assert {entry.context: entry.id for entry in russian if entry.context} == wanted


def test_each_entry_is_finished_and_has_the_blanks_of_its_english(russian):
    ours, standard = c2py(russian.plural_expr), c2py(get_plural("ru").plural_expr)
    assert russian.num_plurals == get_plural("ru").num_plurals
    assert [ours(count) for count in range(200)] == [standard(count) for count in range(200)]
    for entry in russian:
        if not entry.id or entry.context == "named":
            continue
        assert not entry.fuzzy and all(forms(entry.string)), entry.id
        blanks = {frozenset(re.findall(r"\{(\w+)", text)) for text in forms(entry.id) + forms(entry.string)}
        assert len(blanks) == 1, entry.id


def test_english_needs_neither_babel_nor_the_russian_catalogue():
    code = (
        "import sys; from reports.language import ENGLISH; from rusmacro.common.messages import Message;"
        "print(ENGLISH.say(Message('more_series', count=2)), ENGLISH.number(1234), 'babel' in sys.modules)"
    )
    printed = subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True)
    assert printed == "2 more series 1,234.0 False\n"


def test_a_label_with_no_translation_stays_as_it_is():
    assert [RUSSIAN.say(label) for label in ("", "My own model", "Forecast")] == ["", "My own model", "Прогноз"]


def test_a_month_is_declined_only_in_a_date():
    day = pd.Timestamp("2024-05-07")
    assert (RUSSIAN.date(day), RUSSIAN.period(day, "M")) == ("7 мая 2024", "май 2024")
    assert (Language().date(day), Language().period(day, "Q")) == ("7 May 2024", "2024 Q2")


def test_a_stored_message_is_translated_and_one_that_is_gone_stays_english():
    assert RUSSIAN.say(from_stored("", '{"id": "more_series", "arguments": {"count": 21}}')) == "ещё 21 ряд"
    assert RUSSIAN.say(from_stored("As it was", '{"id": "gone", "arguments": {}}')) == "As it was"


def test_a_message_is_said_in_russian_after_pickling_and_storing():
    message = Message("calibration_failed", cause=Message("missing_series", series=["cpi", "{wage}"]))
    back = from_stored(message, stored_form(pickle.loads(pickle.dumps(message))))
    assert back == "the calibration failed: the warehouse has no cpi, {wage}"
    assert RUSSIAN.say(back) == "калибровка не удалась: в хранилище нет cpi, {wage}"
    assert RUSSIAN.say(str(back)) == back


@pytest.mark.parametrize(
    ("count", "words"), [(1, "1 общий период,"), (22, "22 общих периода"), (12, "12 общих периодов")]
)
def test_russian_plurals(count, words):
    assert words in RUSSIAN.say(Message("inputs_too_short", count=count, fewest=30, series="cpi"))


def test_the_example_scenarios_have_russian_titles_and_descriptions():
    examples = [tomllib.loads(path.read_text("utf-8")) for path in (ROOT / "flows/config/examples").glob("*.toml")]
    captions = [example[key] for example in examples for key in ("title", "description")]
    assert captions
    assert [caption for caption in captions if RUSSIAN.say(caption) == caption] == []
