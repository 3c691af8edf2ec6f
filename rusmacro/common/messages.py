"""Sentences with blanks, by id. The files in `texts/` have each in English and in Russian."""

import json
import tomllib
from collections.abc import Callable, Iterable, Mapping
from functools import cache
from numbers import Integral, Real
from pathlib import Path
from string import Formatter
from typing import Any, Self

Labels = Callable[[str], str]
"""Translates a fixed phrase, such as the title of a variable."""
_RUSSIAN_MARKS = str.maketrans({",": "\xa0", ".": ","})


class Message(str):
    """Reads as its English text, and remembers its id and arguments so that it can be said in Russian."""

    id: str
    arguments: dict[str, Any]

    def __new__(cls, id: str, /, **arguments: object) -> Self:
        plain = {name: _plain(value) for name, value in arguments.items()}
        message = super().__new__(cls, _Filler("en", str).vformat(catalogue()[id]["en"], (), plain))
        message.id, message.arguments = id, plain
        return message

    def __reduce__(self) -> tuple[Any, ...]:
        return _rebuilt, (self.id, self.arguments)

    def said_in(self, language: str, labels: Labels) -> str:
        return _Filler(language, labels).vformat(catalogue()[self.id][language], (), self.arguments)


def message_of(error: BaseException) -> str:
    """The error's own `Message` where it was raised with one."""
    return error.args[0] if error.args and isinstance(error.args[0], Message) else str(error) or repr(error)


def stored_form(text: object) -> str | None:
    """As the warehouse keeps it beside the English text. None for plain text."""
    return json.dumps(_as_json(text), ensure_ascii=False) if isinstance(text, Message) else None


def from_stored(text: str, stored: object) -> str:
    """A message that this release no longer has stays in the English that was stored."""
    try:
        return _from_json(json.loads(stored)) if isinstance(stored, str) else text
    except KeyError:
        return text


def with_stored_forms(records: Iterable[Any], columns: Iterable[str], *texts: str) -> dict[str, list[Any]]:
    """The columns of a table of these records. Each of `texts` gets a second one, named with `_message`."""
    rows = list(records)
    table = {name: [row[at] for row in rows] for at, name in enumerate(columns)}
    stored = {f"{name}_message": [stored_form(text) for text in table[name]] for name in texts}
    # DuckDB 1.4 cannot take a subclass of str that has letters beyond ASCII.
    plain = {name: [str(text) if isinstance(text, Message) else text for text in table[name]] for name in texts}
    return table | plain | stored


@cache
def catalogue() -> dict[str, dict[str, str]]:
    return texts_in(Path(__file__).with_name("texts"))


def texts_in(folder: Path) -> dict[str, Any]:
    """The entries of all its TOML files, each of which has one topic."""
    topics = [tomllib.loads(path.read_text(encoding="utf-8")) for path in sorted(folder.glob("*.toml"))]
    return {key: text for topic in topics for key, text in topic.items()}


class _Filler(Formatter):
    """`{n:series|series}` gives the form of a word that suits the number: two forms in English, three in Russian."""

    def __init__(self, language: str, labels: Labels) -> None:
        self._language, self._labels = language, labels

    def format_field(self, value: Any, spec: str) -> str:
        if isinstance(value, list):
            return (spec or ", ").join(self.format_field(item, "") for item in value)
        if isinstance(value, Message):
            return value.said_in(self._language, self._labels)
        if isinstance(value, str):
            return self._labels(value)
        if "|" in spec:
            return spec.split("|")[_plural_form(value, self._language)]
        number = format(value, spec)
        number = "−" + number[1:] if number.startswith("-") and spec.startswith("z") else number
        return number.translate(_RUSSIAN_MARKS) if self._language == "ru" else number


def _plural_form(count: int, language: str) -> int:
    if language == "en":
        return 0 if count == 1 else 1
    if 11 <= count % 100 <= 14:
        return 2
    return {1: 0, 2: 1, 3: 1, 4: 1}.get(count % 10, 2)


def _plain(value: object) -> Any:
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, Real):
        return int(value) if isinstance(value, Integral) else float(value)
    return value if isinstance(value, Message) else str(value)


def _rebuilt(id: str, arguments: Mapping[str, object]) -> Message:
    return Message(id, **arguments)


def _as_json(value: Any) -> Any:
    if isinstance(value, Message):
        return {"id": value.id, "arguments": {name: _as_json(item) for name, item in value.arguments.items()}}
    return [_as_json(item) for item in value] if isinstance(value, list) else value


def _from_json(value: Any) -> Any:
    if isinstance(value, dict):
        return Message(value["id"], **{name: _from_json(item) for name, item in value["arguments"].items()})
    return [_from_json(item) for item in value] if isinstance(value, list) else value
