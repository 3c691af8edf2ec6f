"""Store the accounts of Forms 101 and 102, and the mapping that adds them up."""

import pandas as pd

from warehouse.connect import Connection
from warehouse.observations import FileRecord
from warehouse.tables import append, replace_rows


def add_accounts(connection: Connection, file: FileRecord, accounts: pd.DataFrame) -> None:
    """In place of any that an earlier reader took from the same file."""
    connection.execute("DELETE FROM bank_accounts WHERE sha256 = ?", [file.sha256])
    append(connection, "bank_accounts", accounts, vintage=file.vintage, sha256=file.sha256)


def replace_mapping(connection: Connection, mapping: pd.DataFrame) -> None:
    replace_rows(connection, "account_mapping", mapping)
