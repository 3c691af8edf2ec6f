"""What a run or a load has to tell its user."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Literal, NamedTuple

from ingest.errors import DownloadError, InputError, OutOfScopeError
from rusmacro.common.messages import Message, message_of, with_stored_forms
from warehouse.errors import WarehouseError, is_storage_failure

log = logging.getLogger(__name__)

SYNTHETIC_WARNING = "SYNTHETIC DATA: a generated economy. None of these numbers describes Russia."
NEWS = "Values loaded"
"""The subject of the notes on what each new file brought."""


Level = Literal["problem", "warning", "note", "skipped"]


class Notice(NamedTuple):
    level: Level
    """A problem means that something is missing or stale, and that an operator can act on it."""
    subject: str
    message: str
    model: str | None = None
    """The name of the model that it concerns."""

    def __str__(self) -> str:
        return f"{self.subject}: {self.message}"


def notice_columns(notices: list[Notice]) -> dict[str, list[object]]:
    """As the warehouse's table has them."""
    ids: list[object] = [it.message.id if isinstance(it.message, Message) else None for it in notices]
    return with_stored_forms(notices, Notice._fields, "message") | {"message_id": ids}


def problems(notices: list[Notice]) -> list[Notice]:
    return [notice for notice in notices if notice.level == "problem"]


@contextmanager
def isolated(notices: list[Notice], subject: str) -> Iterator[None]:
    """Whatever goes wrong inside becomes a notice, and costs nothing else. Only a failing disk stops the run."""
    try:
        yield
    except OutOfScopeError as error:
        notices.append(Notice("skipped", subject, str(error)))
    except Exception as error:
        if is_storage_failure(error):
            raise
        notices.append(Notice("problem", subject, in_words(error)))


def in_words(error: Exception) -> str:
    if isinstance(error, InputError | DownloadError | WarehouseError):
        return message_of(error)
    log.error("an unexpected error", exc_info=error)
    return f"a fault in rusmacro, which is worth reporting: {error!r}"
