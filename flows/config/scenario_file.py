"""A scenario as its file states it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from flows.config.home import Home
from flows.config.settings import known_region
from flows.config.toml_file import parse_toml
from flows.errors import UsageError, nearest
from ingest.files import readable_name
from ingest.numbers import decimal_mark, parse_number
from model.outlook.responses import OUTLOOK_LEVERS
from model.registry import MODELS
from model.scenario import LEVERS, Change, Changes
from model.view import View
from rusmacro.common.messages import Message

_KINDS = ("percent", "points", "level")
_SAID = {"percent": "lever_percent", "points": "lever_points", "level": "lever_level"}
_TIMING = ("first_quarter", "quarters")
_WORDS = ("title", "description")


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
        return Message("own_assumptions", title=self.title, changes=changes)


def scenario_path(home: Home, file: Path) -> Path:
    if path := next((it for it in (file, home.scenarios / file) if it.is_file()), None):
        return path
    examples = sorted(it.name for it in home.scenarios.glob("*.toml"))
    raise UsageError(f"there is no file {file}{nearest(file.name, examples) if examples else ''}")


def parse_scenario(text: str, name: str) -> Scenario:
    """`name` is the file's, for messages and as the title where it gives none."""
    name = readable_name(name)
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
    for lever, table in _tables(content, {lever.partition(".")[0] for lever in levers if "." in lever}):
        if lever not in levers:
            alike = [it for it in levers if ("." in it) == ("." in lever)]
            raise UsageError(f"{name}: no model has an input {lever!r}{nearest(lever, [*alike, *_WORDS])}")
        try:
            changes[lever] = _change(table)
        except ValueError as error:
            raise UsageError(f"{name}: [{lever}]: {error}") from None
    if not changes:
        raise UsageError(f"{name}: it changes nothing; add a table such as [oil_price], with percent = -30")
    return Scenario(title or name, description, Changes(changes), text, standalone, region)


def _tables(content: dict[str, Any], families: set[str]) -> Iterator[tuple[str, Any]]:
    for key, value in content.items():
        if key in families and isinstance(value, dict):
            yield from ((f"{key}.{member}", table) for member, table in value.items())
        else:
            yield key, value


def _change(table: object) -> Change:
    if not isinstance(table, dict):
        raise ValueError("write it as a table, with percent, points or level on the line below")
    for key in table.keys() - {*_KINDS, *_TIMING}:
        raise ValueError(f"no key {key!r}{nearest(key, (*_KINDS, *_TIMING))}")
    if len(kinds := [kind for kind in _KINDS if kind in table]) != 1:
        raise ValueError("give exactly one of percent, points and level")
    sizes = given if isinstance(given := table[kinds[0]], list) else [given]
    sizes = [parse_number(it, decimal_mark([it], False)) if isinstance(it, str) else it for it in sizes]
    if not sizes or not all(type(it) in (int, float) and math.isfinite(it) for it in sizes):
        raise ValueError(f"{kinds[0]} must be a number, or a list with one for each quarter")
    if kinds[0] == "percent" and min(sizes) <= -100:
        raise ValueError("percent must be above -100")
    timing = {key: table[key] for key in _TIMING if key in table}
    for key, value in timing.items():
        if type(value) is not int or not 1 <= value <= 12:
            raise ValueError(f"{key} counts quarters after the origin, and must be a whole number from 1 to 12")
    return Change(kinds[0], tuple(float(it) for it in sizes), **timing)  # type: ignore[arg-type]
