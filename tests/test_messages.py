import pickle
import re
from pathlib import Path

import pytest

from reports.language import Language
from rusmacro.common.messages import Message, catalogue, from_stored, stored_form

ROOT = Path(__file__).parent.parent
RUSSIAN = Language("ru")


def test_the_code_and_the_catalogue_have_the_same_ids_and_both_languages_the_same_blanks():
    files = [path for package in ("flows", "ingest", "model", "reports") for path in (ROOT / package).rglob("*.*")]
    code = "".join(path.read_text("utf-8") for path in files if path.suffix in (".py", ".html", ".txt", ".md"))
    assert set(re.findall(r'Message\(\s*"(\w+)"', code)) <= set(catalogue())
    assert [name for name in catalogue() if f'"{name}"' not in code] == []
    for name, texts in catalogue().items():
        english, russian = (set(re.findall(r"\{(\w+)", texts[language])) for language in ("en", "ru"))
        assert english == russian or name == "named", name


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
