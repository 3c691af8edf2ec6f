"""Sentences with blanks, by id. `texts/en.toml` has the English of each, and `texts/ru.po` its Russian."""

import json
import tomllib
from collections.abc import Callable, Iterable, Mapping
from functools import cache
from numbers import Integral, Real
from string import Formatter
from typing import Any, Self

from rusmacro.common.translation import SOURCE_LANGUAGE, TEXTS, translations, with_number_marks

Labels = Callable[[str], str]
"""Translates a fixed phrase, such as the title of a variable."""


class Message(str):
    """Reads as its English text, and remembers its id and arguments so that it can be said in Russian."""

    id: str
    arguments: dict[str, Any]

    def __new__(cls, id: str, /, **arguments: object) -> Self:
        plain = {name: _plain(value) for name, value in arguments.items()}
        english = _said(id, plain, SOURCE_LANGUAGE, labels=str)
        message = super().__new__(cls, english)
        message.id, message.arguments = id, plain
        return message

    def __reduce__(self) -> tuple[Any, ...]:
        return _rebuilt, (self.id, self.arguments)

    def said_in(self, language: str, labels: Labels) -> str:
        return _said(self.id, self.arguments, language, labels)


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


def catalogue() -> dict[str, dict[str, str]]:
    """Each message's wording by id and language, with its blanks unfilled. Of a plural, the form for many."""
    many = 5
    return {id: {language: _wording(id, language, many) for language in ("en", "ru")} for id in _english()}


@cache
def _english() -> dict[str, Any]:
    """By id: a text, or for a plural its forms `one` and `other` and the argument `by` which they are chosen."""
    return tomllib.loads((TEXTS / "en.toml").read_text(encoding="utf-8"))


def _said(id: str, arguments: Mapping[str, Any], language: str, labels: Labels) -> str:
    english = _english()[id]
    count = 1 if isinstance(english, str) else arguments[english["by"]]
    return _Filler(language, labels).vformat(_wording(id, language, count), (), arguments)


def _wording(id: str, language: str, count: int) -> str:
    english = _english()[id]
    if isinstance(english, str):
        return translations(language).pgettext(id, english)
    return translations(language).npgettext(id, english["one"], english["other"], count)


class _Filler(Formatter):
    """Fills each blank in the language of the sentence around it."""

    def __init__(self, language: str, labels: Labels) -> None:
        self._language, self._labels = language, labels

    def format_field(self, value: Any, spec: str) -> str:
        if isinstance(value, list):
            separator = spec or ", "
            return separator.join(self.format_field(item, "") for item in value)
        if isinstance(value, Message):
            return value.said_in(self._language, self._labels)
        if isinstance(value, str):
            return self._labels(value)
        number = format(value, spec)
        # The format `z` has no negative zero. It marks a figure for readers, which gets a true minus sign too.
        if spec.startswith("z") and number.startswith("-"):
            number = "−" + number[1:]
        return with_number_marks(number, self._language)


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
