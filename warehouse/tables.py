"""Tables in and out of the warehouse."""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any

import duckdb
import pandas as pd

from warehouse import batches
from warehouse.connect import Connection
from warehouse.errors import WarehouseError


def query(connection: Connection, sql: str, *parameters: object) -> pd.DataFrame:
    return connection.execute(sql, list(parameters)).df()


def append(connection: Connection, table: str, rows: pd.DataFrame, **constants: object) -> None:
    """Add rows by column name. `constants` fill further columns."""
    if len(rows) and table in batches.BATCHED:
        batches.store(connection, table, rows.assign(**constants))
    elif len(rows):
        connection.register("incoming", rows.assign(**constants))
        connection.execute(f"INSERT INTO {table} BY NAME FROM incoming")
        connection.unregister("incoming")


@contextmanager
def transaction(connection: Connection) -> Iterator[None]:
    """After an error, nothing written inside it stays."""
    connection.begin()
    try:
        yield
    except BaseException:
        with suppress(duckdb.Error):
            connection.rollback()
        raise
    connection.commit()


def replace_rows(
    connection: Connection, table: str, rows: pd.DataFrame, where: str = "true", *parameters: object
) -> None:
    """The rows that meet `where` become these. If they are the same, nothing is written, and no space taken."""
    held = f"(SELECT {', '.join(rows.columns)} FROM {table} WHERE {where})"
    before = connection.execute(held, list(parameters)).fetchall()
    if len(before) == len(rows) and _are_the_same(connection, rows, before, held, parameters):
        return
    if before:
        connection.execute(f"DELETE FROM {table} WHERE {where}", list(parameters))
    append(connection, table, rows)


def _are_the_same(
    connection: Connection, rows: pd.DataFrame, before: list[tuple[Any, ...]], held: str, parameters: Sequence[object]
) -> bool:
    """Of as many rows as the query `held` gave `before`."""
    if Counter(map(repr, before)) == Counter(map(repr, map(tuple, rows.to_numpy(object, na_value=None)))):
        return True
    # They may differ only in Python's types, as a date does from a timestamp.
    connection.register("incoming", rows)
    [(count,)] = connection.execute(f"SELECT count(*) FROM (FROM incoming EXCEPT ALL {held})", parameters).fetchall()
    connection.unregister("incoming")
    return not count


def describe_series(connection: Connection, series: pd.DataFrame, kind: str) -> None:
    replace_rows(
        connection, "series", series.assign(kind=kind), "list_contains($1, series_id)", list(series["series_id"])
    )


def describe_model_series(connection: Connection, series: pd.DataFrame, model: str) -> None:
    """Beside the columns of the table `series`, each has the ids of its `inputs`, and whether it `is_input` itself."""
    for is_input, rows in series.drop(columns="inputs").assign(estimated=True).groupby("is_input"):
        describe_series(connection, rows.drop(columns="is_input"), "proxy" if is_input else "model")
    inputs = series[["series_id", "inputs"]].explode("inputs").rename(columns={"inputs": "input_id"})
    inputs = inputs.assign(method=f"model {model}")
    replace_rows(connection, "lineage", inputs, "list_contains($1, series_id)", list(series["series_id"]))


def fact(connection: Connection, key: str) -> str | None:
    rows = connection.execute("SELECT value FROM meta WHERE key = ?", [key]).fetchall()
    return rows[0][0] if rows else None


def set_fact(connection: Connection, key: str, value: str) -> None:
    # Reading is four times quicker than writing, and most facts are set again to what they are.
    if fact(connection, key) != value:
        connection.execute("INSERT OR REPLACE INTO meta VALUES (?, ?)", [key, value])


def is_synthetic(connection: Connection) -> bool:
    return fact(connection, "data") == "synthetic"


def refuse_mixing(connection: Connection, synthetic: bool) -> None:
    wanted, held = "synthetic" if synthetic else "real", fact(connection, "data")
    if held not in (None, wanted):
        raise WarehouseError(f"this warehouse holds {held} data and takes no {wanted} data; use another --home")


def claim(connection: Connection, synthetic: bool) -> None:
    """The first data decide whether the warehouse is real or synthetic. The two never mix."""
    refuse_mixing(connection, synthetic)
    set_fact(connection, "data", "synthetic" if synthetic else "real")
