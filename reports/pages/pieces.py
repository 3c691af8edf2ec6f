"""A report is made piece by piece, so that one that fails costs only itself."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

from reports.queries.results import Results
from warehouse.errors import is_storage_failure

Made = TypeVar("Made")
Fallback = TypeVar("Fallback")
OnFault = Callable[[str, Exception], None]
"""Is told the piece and its error, and records them among the run's notices."""


def raise_fault(piece: str, error: Exception) -> None:
    raise error


@dataclass(frozen=True)
class Pieces:
    results: Results
    on_fault: OnFault = raise_fault

    def made(self, title: str, make: Callable[[], Made], otherwise: Fallback) -> Made | Fallback:
        try:
            return make()
        except Exception as error:
            if is_storage_failure(error):
                raise
            self.on_fault(title, error)
            self.results.read_notices()
            return otherwise
