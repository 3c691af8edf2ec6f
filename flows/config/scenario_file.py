"""A scenario as its file states it: in TOML, or as the table of a view."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path
from typing import Any

import pandas as pd

from flows.config.dated_table import KINDS, dated_statements, is_dated, kind_in, sizes_in
from flows.config.home import Home
from flows.config.settings import known_region
from flows.config.toml_file import parse_toml, read_text
from flows.config.view_file import WrittenView, view_in, view_in_frame
from flows.errors import UsageError, did_you_mean, nearest
from ingest.document import MAX_FILE_BYTES, Document
from ingest.errors import InputError
from ingest.files import readable_name
from model.outlook.responses import OUTLOOK_LEVERS
from model.registry import MODELS
from model.scenario import LEVERS, Change, Changes
from model.view import Statement, View
from rusmacro.common.messages import Message

_SAID = {"percent": "lever_percent", "points": "lever_points", "level": "lever_level"}
_TIMING = ("first_quarter", "quarters")
_WORDS = ("title", "description")
_OR_BY_DATE = ". An indicator or a series takes calendar periods, as level = { 2027 = 1.5 }"
_LINE_OF_TOML = re.compile(r"^[^\S\n]*(\[|(?!sep=)[\w.]+\s*=)", re.MULTILINE)


@dataclass(frozen=True)
class Scenario:
    title: str
    description: str
    changes: Changes
    text: str
    standalone: bool = False
    """Each model answers alone, and nothing else moves."""
    region: str | None = None
    view: View = ()
    """What it states of calendar periods, beside the `changes` that are counted in quarters."""

    def in_words(self) -> str:
        changes = [
            Message(_SAID[change.kind], lever=LEVERS[lever].title, sizes=[f"{size:g}" for size in change.sizes])
            for lever, change in self.changes.by_lever.items()
        ]
        by_series = groupby(self.view, key=lambda it: (it.series, it.kind))
        changes += [_said_of_one_series(list(statements)) for _, statements in by_series]
        return Message("own_assumptions", title=self.title, changes=changes)


def _said_of_one_series(statements: list[Statement]) -> Message:
    series, kind = statements[0].series, statements[0].kind
    stated = [it for it in statements if not it.may_lapse]
    title = LEVERS[series].title if series in LEVERS else series
    change = Message(_SAID[kind], lever=title, sizes=[f"{it.value:g}" for it in stated])
    wording = "view_held" if statements[-1].may_lapse else "view_stated"
    return Message(wording, change=change, periods=[it.period for it in stated])


def scenario_path(home: Home, file: Path) -> Path:
    if path := next((it for it in (file, home.scenarios / file) if it.is_file()), None):
        return path
    examples = sorted(it.name for it in home.scenarios.glob("*.*"))
    raise UsageError(f"there is no file {file}{nearest(file.name, examples) if examples else ''}")


def read_scenario(path: Path) -> Scenario:
    """From TOML, or from a view as text or in a workbook."""
    if (size := path.stat().st_size) > MAX_FILE_BYTES:
        raise UsageError(f"{path}: it has {size:,} bytes, above the limit of {MAX_FILE_BYTES:,}")
    document = Document(readable_name(path.name), path.read_bytes())
    if document.kind == "csv" or path.suffix.lower() == ".toml":
        return parse_scenario(read_text(path), path.name)
    return _of_view(lambda: view_in(document), document.name)


def parse_scenario(text: str, name: str) -> Scenario:
    """From TOML or a view. `name` is the file's, for messages and as the title where it gives none."""
    name = readable_name(name)
    if name.lower().endswith(".toml") or _LINE_OF_TOML.search(text) or not text.strip():
        return _of_toml(text, name)
    return _of_view(lambda: view_in(Document(name, text.encode(errors="replace"))), name)


def scenario_in_frame(frame: pd.DataFrame | pd.Series, name: str) -> Scenario:
    return _of_view(lambda: view_in_frame(frame), name)


def _of_view(read: Callable[[], WrittenView], name: str) -> Scenario:
    try:
        written = read()
    except InputError as error:
        raise UsageError(f"{name}: {error}") from None
    return Scenario(written.title or name, written.description, Changes(), written.as_csv(), view=written.view)


def _of_toml(text: str, name: str) -> Scenario:
    content = parse_toml(text, name)
    title, description = (" ".join(str(content.pop(key, "")).split()) for key in _WORDS)
    standalone, region = content.pop("standalone", False), content.pop("region", None)
    if not isinstance(standalone, bool):
        raise UsageError(f"{name}: standalone must be true or false")
    try:
        region = region and known_region(str(region))
    except ValueError as error:
        raise UsageError(f"{name}: {error}") from None
    levers = list(dict.fromkeys(lever for model in MODELS.values() for lever in (*model.levers, *OUTLOOK_LEVERS)))
    changes = {}
    view: list[Statement] = []
    for lever, table in _tables(content, {lever.partition(".")[0] for lever in levers if "." in lever}):
        if lever not in levers and not is_dated(table):
            alike = [it for it in levers if ("." in it) == ("." in lever)]
            advice = did_you_mean(lever, [*alike, *_WORDS]) or f"; choose from {', '.join(alike)}{_OR_BY_DATE}"
            raise UsageError(f"{name}: no model has an input {lever!r}{advice}")
        try:
            if is_dated(table):
                view += dated_statements(lever, table)
            else:
                changes[lever] = _change(table)
        except ValueError as error:
            raise UsageError(f"{name}: [{lever}]: {error}") from None
    if not changes and not view:
        raise UsageError(f"{name}: it changes nothing; add a table such as [oil_price], with percent = -30")
    if standalone and view:
        raise UsageError(f"{name}: calendar periods are met through the outlook, so they cannot go with standalone")
    return Scenario(title or name, description, Changes(changes), text, standalone, region, tuple(view))


def _tables(content: dict[str, Any], families: set[str]) -> Iterator[tuple[str, Any]]:
    for key, value in content.items():
        if key in families and isinstance(value, dict):
            yield from ((f"{key}.{member}", table) for member, table in value.items())
        else:
            yield key, value


def _change(table: object) -> Change:
    if not isinstance(table, dict):
        raise ValueError("write it as a table, with percent, points or level on the line below")
    for key in table.keys() & {"by", "why", "author"}:
        raise ValueError(f'{key} goes with calendar periods; add from = "2027Q1", or write level = {{ 2027Q1 = 14 }}')
    for key in table.keys() - {*KINDS, *_TIMING}:
        raise ValueError(f"no key {key!r}{nearest(key, (*KINDS, *_TIMING, 'from'))}")
    kind = kind_in(table)
    sizes = sizes_in(table[kind], kind)
    timing = {key: table[key] for key in _TIMING if key in table}
    for key, value in timing.items():
        if type(value) is not int or not 1 <= value <= 12:
            raise ValueError(f"{key} counts quarters after the origin, and must be a whole number from 1 to 12")
    return Change(kind, tuple(sizes), **timing)
