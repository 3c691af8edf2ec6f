"""Read a TOML file as people save and type it."""

import re
import tomllib
from contextlib import suppress
from pathlib import Path
from typing import Any

from flows.errors import UsageError
from ingest.numbers import decimal_mark, parse_number
from ingest.text import decode

MAX_BYTES = 1_000_000
_TYPED_NUMBERS = re.compile(r"(\s*[\w.]+\s*=\s*)(\[[-+−\d\s.,;]*\]|[-+−]?\d[\d\s.,]*?)(\s*(?:#.*)?)")
# [1,5, 2] is valid TOML for three numbers, and is how a Russian writes two.
_SHORT_DECIMAL = r"-?\d+,\d\d?"
_DECIMAL_COMMAS_AMONG_COMMAS = re.compile(
    rf"\s*[\w.]+\s*=\s*(?=[^\]]*\d,\d)(\[ *(?:{_SHORT_DECIMAL}|-?\d+)(?:, +(?:{_SHORT_DECIMAL}|-?\d+))+ *\])"
)
_EQUAL_GROUPS = re.compile(r"[-+−]?\d{3}\s")
_WORD_PROCESSOR_QUOTES = re.compile(r"(?<==)\s*[«“„]([^\"]*)[»”“](?=\s*(?:#|$))")


def read_text(path: Path) -> str:
    if (size := path.stat().st_size) > MAX_BYTES:
        raise UsageError(f"{path}: it has {size:,} bytes, above the limit of {MAX_BYTES:,}")
    return decode(path.read_bytes())


def parse_toml(text: str, name: object) -> dict[str, Any]:
    """Strict TOML first. Failing that, a line is mended only where it can be read in one way.

    Decimal commas, spaces in numbers, semicolons in lists, and a line of prose at the top are taken.
    """
    lines = text.rstrip("\x1a").splitlines()
    for number, line in enumerate(lines, 1):
        if mixed := _DECIMAL_COMMAS_AMONG_COMMAS.match(line):
            raise UsageError(f"{name}: line {number}: {_two_kinds_of_comma(mixed[1])}")
    try:
        return _strict(lines)
    except tomllib.TOMLDecodeError:
        pass
    mended, begun = [], False
    for number, typed in enumerate(lines, 1):
        line = typed.replace("\xa0", " ").replace("\u200b", "")
        begun = begun or "=" in line.partition("#")[0] or line.lstrip().startswith("[")
        is_prose = not begun and not re.search(r"[:\d]\s*$|:", line)
        try:
            mended.append("" if is_prose else _mended(line))
        except ValueError as error:
            raise UsageError(f"{name}: line {number}: {error}") from None
    try:
        return _strict(mended)
    except tomllib.TOMLDecodeError as error:
        raise UsageError(f"{name}: {error}") from None


def _strict(lines: list[str]) -> dict[str, Any]:
    return tomllib.loads("".join(f"{line}\n" for line in lines))


def _mended(line: str) -> str:
    with suppress(tomllib.TOMLDecodeError):
        _strict([line])
        return line
    if typed := _TYPED_NUMBERS.fullmatch(line):
        return typed[1] + _numbers(typed[2]) + typed[3]
    return _WORD_PROCESSOR_QUOTES.sub(r' "\1"', line)


def _numbers(text: str) -> str:
    if not text.startswith("["):
        return _number(text, may_be_several=bool(_EQUAL_GROUPS.match(text)))
    if ";" not in text and re.search(r"\d,\d", text) and re.search(r",\s", text):
        raise ValueError(_two_kinds_of_comma(text))
    items = [item.strip() for item in text[1:-1].split(";" if ";" in text else ",") if item.strip()]
    numbers = [_number(item, may_be_several=len(items) == 1 or bool(_EQUAL_GROUPS.match(item))) for item in items]
    return f"[{', '.join(numbers)}]"


def _two_kinds_of_comma(text: str) -> str:
    return f"the commas in {text} may mark decimals or separate numbers; separate them with ;"


def _number(text: str, may_be_several: bool) -> str:
    # No number begins with a zero, so "1 000" is one number wherever it stands.
    groups = text.split()
    if may_be_several and len(groups) > 1 and not any(re.match(r"0\d", group) for group in groups):
        raise ValueError(
            f"{text.strip()!r} may be one number or several; write one without spaces, or several as [1, 2, 3]"
        )
    value = parse_number(text, decimal_mark([text], comma_is_usual=False))
    if value is None:
        raise ValueError(f"{text.strip()!r} is not a number")
    return str(value if re.search(r"[.,]", text) else int(value))
