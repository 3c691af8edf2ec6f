"""Python's collector of garbage, set for processes that hold millions of lasting objects."""

import atexit
import gc

_NEW_OBJECTS_BETWEEN_COLLECTIONS = 100_000


def collect_rarely() -> None:
    """And not at all at exit. By default, collecting takes a fifth of a short command."""
    gc.set_threshold(_NEW_OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)
