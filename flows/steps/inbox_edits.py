"""A table in the inbox that is edited becomes another file. Its earlier version stays loaded, and may still count."""

from collections.abc import Iterator

from flows.notices import Notice
from flows.steps.loading import SHORT_HASH, Loader
from rusmacro.common.messages import Message
from warehouse import tables
from warehouse.connect import Connection

_OTHER_VERSIONS = """
SELECT sha256, loaded_at, count(*) AS count FROM observed_as_of('9999-12-31') JOIN files USING (sha256)
WHERE name = ? AND sha256 <> ? GROUP BY ALL ORDER BY loaded_at
"""
_HAS_NAMESAKES = "FROM files_in_force WHERE name = ? AND sha256 <> ?"


def other_versions(connection: Connection, loader: Loader) -> Iterator[Notice]:
    """Of an earlier version once, since one name may serve every quarter. Of an edit that was undone, in every run."""
    for file in loader.in_the_inbox:
        if tables.query(connection, _HAS_NAMESAKES, file.name, file.sha256).empty:
            continue
        for other in tables.query(connection, _OTHER_VERSIONS, file.name, file.sha256).itertuples():
            is_undone = other.loaded_at > file.loaded_at
            if is_undone or file in loader.loaded:
                found = {"count": other.count, "hash": other.sha256[:SHORT_HASH]}
                message = Message("edit_undone" if is_undone else "earlier_version_stays", **found)
                yield Notice("problem" if is_undone else "warning", file.name, message)
