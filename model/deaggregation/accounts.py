"""The five aggregates of the accounts, in one price base, and their products: domestic, exported and imported."""

from dataclasses import dataclass

import pandas as pd

from model.accounts import ACCOUNTS_BY_ITEM
from model.data import Data, extended, gather

# The paper's symbols: GDP, final consumption, gross capital formation, exports, imports.
AGGREGATES = {"Y": "gdp", "C": "consumption", "J": "capital_formation", "E": "exports", "I": "imports"}
_VALUES = {symbol: ACCOUNTS_BY_ITEM[item].nominal for symbol, item in AGGREGATES.items()}
_VOLUMES = {symbol: ACCOUNTS_BY_ITEM[item].real for symbol, item in AGGREGATES.items()}
INPUTS = {
    **{("nominal", symbol): series_id for symbol, series_id in _VALUES.items()},
    **{("real", symbol): series_id for symbol, series_id in _VOLUMES.items()},
}
FEWEST_QUARTERS = 16


@dataclass(frozen=True)
class Accounts:
    """By quarter and by the symbols of `AGGREGATES`, in bn RUB and not seasonally adjusted."""

    value: pd.DataFrame
    volume: pd.DataFrame
    """In the prices of the base year."""
    base_year: int

    @classmethod
    def of(cls, data: Data, window: slice = slice(None), base_year: int | None = None) -> "Accounts":
        """By default in the price base of imports: the year in which their value and volume are closest."""
        table = gather(data, {series_id: extended(data, series_id) for series_id in INPUTS.values()}, FEWEST_QUARTERS)
        table = table[(table > 0).all(axis=1)]
        value = table[list(_VALUES.values())].set_axis(list(_VALUES), axis=1)
        volume = table[list(_VOLUMES.values())].set_axis(list(_VOLUMES), axis=1)

        years = table.index.year
        value_of_whole_years = value.groupby(years).sum(min_count=4)
        annual_prices = (value_of_whole_years / volume.groupby(years).sum()).dropna()
        distance_from_base = (annual_prices["I"] - 1).abs()
        base_year = base_year or int(distance_from_base.idxmin())
        rebased = volume * annual_prices.loc[base_year]
        return cls(value[window], rebased[window], base_year)

    @property
    def price(self) -> pd.DataFrame:
        """Each averages 1 in the base year."""
        return self.value / self.volume


def products(accounts: Accounts, domestic_price: pd.Series, consumed_imports: pd.Series) -> dict[str, pd.Series]:
    """The unobserved series by id, from the balances (4.25), which hold exactly.

    Volumes are in bn RUB at the base year's prices, and the price comes back as an index on 100.
    `domestic_price` is 1 in the base year, and `consumed_imports` is the volume of imports that goes to consumption.
    What a use does not spend on imports, it spends on the domestic product.
    """
    value = accounts.value
    import_price = accounts.price["I"]
    invested_imports = accounts.volume["I"] - consumed_imports
    consumed = (value["C"] - import_price * consumed_imports) / domestic_price
    invested = (value["J"] - import_price * invested_imports) / domestic_price
    return {
        "domestic_real": consumed + invested,
        "domestic_price": 100 * domestic_price,
        "consumption_imports_real": consumed_imports,
        "investment_imports_real": invested_imports,
        "consumption_domestic_real": consumed,
        "investment_domestic_real": invested,
    }
