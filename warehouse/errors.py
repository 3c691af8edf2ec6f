"""The warehouse's error, apart so that the command line can catch it without loading DuckDB."""

import errno


class WarehouseError(RuntimeError):
    """The warehouse is missing, busy, or not one that this release can use."""


class UnreadableError(WarehouseError):
    """The file is missing or damaged."""


def is_storage_failure(error: BaseException) -> bool:
    """A full or failing disk, after which nothing more can be written."""
    import duckdb

    if isinstance(error, duckdb.IOException | duckdb.FatalException | duckdb.TransactionException):
        return True
    is_full = isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EFBIG, errno.EDQUOT, errno.EIO)
    return is_full or (error.__context__ is not None and is_storage_failure(error.__context__))
