"""Errors in how the program was called."""

from collections.abc import Iterable
from difflib import get_close_matches


class UsageError(ValueError):
    """A wrong argument or setting. The command exits 2."""


class RunError(RuntimeError):
    """Nothing could be published, for a reason that the message gives in full. The command exits 1."""


def nearest(name: str, valid: Iterable[str]) -> str:
    """The end of a message about an unknown name."""
    names = list(valid)
    return did_you_mean(name, names) or f"; choose from {', '.join(names)}"


def did_you_mean(name: str, valid: Iterable[str]) -> str:
    """The same where the valid names are too many to list. Empty if none is close."""
    close = get_close_matches(name, list(valid), n=3)
    return f"; did you mean {' or '.join(close)}?" if close else ""
