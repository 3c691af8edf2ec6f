"""The numbers behind the outlook that are set by hand, from constants.toml. All others are estimated at each origin."""

import tomllib
from pathlib import Path
from typing import Any, NamedTuple


class Constant(NamedTuple):
    value: float
    """A whole number stays whole when it is changed."""
    why: str
    """What it is, and the reason or the source of its value."""
    if_larger: str
    """What raising it does to the forecast."""
    at_most: float = float("inf")
    """Beyond this it has no meaning, as a share has none above 1."""


_LIST = tomllib.loads(Path(__file__).with_suffix(".toml").read_text("utf-8"))
CONSTANTS = {name: Constant(**entry) for name, entry in _LIST.items()}


def stated(name: str) -> Any:
    """The listed value. Modules read theirs once, as they are imported."""
    return CONSTANTS[name].value


def memory(half_life: str) -> float:
    """The share that is left after one period, for a listed half-life."""
    return float(0.5 ** (1 / stated(half_life)))
