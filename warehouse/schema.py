"""Bring a warehouse to the current format, and store the SQL files' comments in it."""

import hashlib
import re
from pathlib import Path

import duckdb

from warehouse.batches import create_views
from warehouse.errors import WarehouseError

_FOLDER = Path(__file__).parent
MIGRATIONS = sorted((_FOLDER / "migrations").glob("*.sql"))
# Views and macros hold no data, so a write makes them anew when they have changed. Each file may use the earlier ones.
_VIEWS = sorted((_FOLDER / "views").glob("*.sql"))
FORMAT_VERSION = len(MIGRATIONS)

_DEFINITION = re.compile(r"^-- (.+)\nCREATE (?:OR REPLACE )?(TABLE|VIEW|MACRO) (\w+)((?s:.*?));$", re.M)
_COLUMN = re.compile(r"^ +(?:.* AS (\w+)|(\w+) [A-Z][^-\n]*),? -- (.+)$", re.M)


def format_version(connection: duckdb.DuckDBPyConnection) -> int:
    """Raises for a format from a later release."""
    try:
        rows = connection.execute("SELECT value FROM meta WHERE key = 'format_version'").fetchall()
    except duckdb.CatalogException:
        return 0
    version = int(rows[0][0]) if rows else 0
    if version > FORMAT_VERSION:
        raise WarehouseError(
            f"the warehouse has format {version}, and this release reads up to {FORMAT_VERSION}; upgrade rusmacro"
        )
    return version


def migrate(connection: duckdb.DuckDBPyConnection) -> None:
    pending = MIGRATIONS[format_version(connection) :]
    if not pending and connection.execute("FROM meta WHERE value = ?", [_views_digest(connection)]).fetchall():
        return
    for path in pending:
        script = path.read_text(encoding="utf-8")
        connection.execute(script)
        # Hundreds of statements, each of which would otherwise wait for the disk.
        connection.begin()
        _store_comments(connection, script)
        connection.commit()
    connection.begin()
    create_views(connection)
    connection.execute(_views_script())
    _store_comments(connection, _views_script())
    connection.commit()
    facts = [str(FORMAT_VERSION), _views_digest(connection)]
    connection.execute("INSERT OR REPLACE INTO meta VALUES ('format_version', ?), ('views', ?)", facts)


def _views_script() -> str:
    return "\n".join(path.read_text(encoding="utf-8") for path in _VIEWS)


def _views_digest(connection: duckdb.DuckDBPyConnection) -> str:
    """Changes with a new release's views, and when someone has dropped one."""
    stored = connection.execute("SELECT view_name FROM duckdb_views() WHERE NOT internal ORDER BY 1").fetchall()
    return hashlib.sha256(f"{_views_script()}{stored!r}".encode()).hexdigest()[:16]


def _store_comments(connection: duckdb.DuckDBPyConnection, script: str) -> None:
    for text, kind, name, body in _DEFINITION.findall(script):
        connection.execute(f"COMMENT ON {kind.replace('MACRO', 'MACRO TABLE')} {name} IS {_literal(text)}")
        comments = {alias or column: comment for alias, column, comment in _COLUMN.findall(body)}
        if kind == "VIEW":
            comments = _inherited_comments(connection, name, body) | comments
        for column, comment in comments.items():
            connection.execute(f"COMMENT ON COLUMN {name}.{column} IS {_literal(comment)}")


def _inherited_comments(connection: duckdb.DuckDBPyConnection, view: str, body: str) -> dict[str, str]:
    """From the first table that the view reads. A view of a macro has the columns of the observations."""
    table = re.findall(r"FROM (\w+)\b(?!\()", body) or ["observations"]
    columns = connection.sql(f"FROM {view}").columns
    query = "SELECT column_name, comment FROM duckdb_columns() WHERE table_name = ? AND comment IS NOT NULL"
    return {name: text for name, text in connection.execute(query, table[:1]).fetchall() if name in columns}


def _literal(text: str) -> str:
    return "'" + text.replace("'", "''") + "'"
