import re
from pathlib import Path

from model.constants import CONSTANTS

SOURCE = "\n".join(path.read_text("utf-8") for path in (Path(__file__).parents[2] / "model").rglob("*.py"))


def test_every_listed_constant_is_used_and_says_why():
    used = set(re.findall(r'(?:stated|memory|fixed|tight|loose)\(\s*"(\w+)"', SOURCE))
    assert used == CONSTANTS.keys()
    assert [name for name, it in CONSTANTS.items() if not (it.why and it.if_larger and it.value <= it.at_most)] == []
