"""What a reader has to say of a file that it can still read. The remarks become the warnings of its load."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_REMARKS: ContextVar[list[str]] = ContextVar("remarks")


def remark(message: str) -> None:
    """Said once, however often it is made."""
    remarks = _REMARKS.get([])
    if message not in remarks:
        remarks.append(message)


@contextmanager
def collecting_remarks() -> Iterator[list[str]]:
    remarks: list[str] = []
    token = _REMARKS.set(remarks)
    try:
        yield remarks
    finally:
        _REMARKS.reset(token)
