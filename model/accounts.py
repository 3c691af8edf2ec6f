"""The ids of the national accounts' series, so that none has to be made or taken apart where it is used."""

from typing import NamedTuple

import pandas as pd


class Account(NamedTuple):
    """GDP or one of its uses, as a volume, a price index on 100 and a value."""

    item: str
    real: str
    deflator: str
    nominal: str

    @classmethod
    def of(cls, item: str) -> "Account":
        return cls(item, f"{item}_real", f"{item}_deflator", f"{item}_nominal")

    @property
    def series(self) -> tuple[str, str, str]:
        return self.real, self.deflator, self.nominal


ACCOUNTS_BY_ITEM = {
    item: Account.of(item)
    for item in (
        "gdp",
        "consumption",
        "household_consumption",
        "government_consumption",
        "capital_formation",
        "fixed_investment",
        "exports",
        "imports",
    )
}
"""Those that are forecast."""
ACCOUNT_OF = {series_id: account for account in ACCOUNTS_BY_ITEM.values() for series_id in account.series}
GDP, PUBLIC_CONSUMPTION = ACCOUNTS_BY_ITEM["gdp"], ACCOUNTS_BY_ITEM["government_consumption"]

_USES = (*ACCOUNTS_BY_ITEM.keys() - {"gdp"}, "npish_consumption", "net_exports", "inventories", "discrepancy")
WITH_ESTIMATES = {
    f"{item}_{kind}{adjustment}": f"{item}_extended_{kind}{adjustment}"
    for item in _USES
    for kind in ("real", "deflator", "nominal")
    for adjustment in ("", "_sa", "_seasonal_factor", "_calendar_factor", "_outliers")
}
"""By the id of a use of GDP, that of its twin whose unpublished quarters are filled with estimates."""


def value_from(volume: pd.Series, deflator: pd.Series) -> pd.Series:
    return volume * deflator / 100
