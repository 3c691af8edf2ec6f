"""One region's table by year: the series that the model is fitted to, and the inputs that drive it.

Columns have the names of the model's variables, which `equations.py` declares.
"""

import numpy as np
import pandas as pd

from model.accounts import GDP
from model.data import Data, MissingDataError
from model.quarterly import statutory_rate
from model.region.nation import drivers, national_growth, nominal_gdp_index, yearly
from model.region.series import COLLECTED, RECEIVED, regional_id, year_end_values

FIRST_YEAR = pd.Period("2004")
FEWEST_YEARS = 6
OBSERVED = {
    "grp": "grp",
    "grp_real": "grp_real",
    "tax_revenue": "tax_revenue",
    "profit_tax": COLLECTED["profit_tax"].item,
    "income_tax": COLLECTED["income_tax"].item,
    "vat": "vat_collected",
    "consumption": "consumption",
    "investment": "fixed_investment",
}
"""By the model's variable, the region's series that measures it, in bn RUB a year."""
STATUTORY = {"n1": "profit_tax_rate", "n2": "vat_rate", "n7": "income_tax_rate"}
"""By the model's input, the tax whose rate the law gives."""
USUAL_RATES = {
    "n3": 0.02,  # excises, which stand for all the region's other taxes
    "n4": 0.26,  # the social tax
    "n5": 0.01,  # duties on all sales outside the region
    "n6": 0.01,  # duties on all purchases there
}
USUAL_TRANSFERS = 0.06
"""Federal transfers over the region's product, where none are published."""
AS_USUAL = {**USUAL_RATES, "fines": 1.0, "boost_goods": 1.0, "boost_services": 1.0}
"""The inputs that only a scenario moves. Fines and productivity are ratios to their usual levels."""
WITH_OKRUGS = ("tyumen", "arkhangelsk")
"""Their product and taxes are their own, but the series below count their okrugs too, and so are not used."""
_COUNT_OKRUGS = ("consumption", "fixed_investment", "wage", "employed", "employed_annual", "goods_share")
_MARKET_OF_LEVER = {"oil_price": "brent", "exchange_rate": "usd_rub_average"}


class RegionTable:
    """Observed series stop at `last`, by default the last year of the region's product. Inputs go on to `to`.

    In `table`, money is in units of the region's product in its first year, and rates and shares are fractions. Its
    first row is the year before that one, which the model leaves from. `units` has the bn RUB in a unit, by column.
    """

    def __init__(self, data: Data, region: str, last: pd.Period | None = None, to: pd.Period | None = None) -> None:
        self._data = data
        self.region = region
        product = self._product_beside_gdp(last)
        self.last = last or product.index[-1]
        self._years = pd.period_range(product.index[0] - 1, to or self.last)

        in_roubles = self._observed_in_roubles()
        self.units = pd.Series(product.iloc[0], in_roubles.columns)
        # The real product is in some other year's prices, so it has a unit of its own.
        self.units["grp_real"] = in_roubles["grp_real"].dropna().iloc[0]
        observed = in_roubles / self.units
        observed["first_share"] = self._annual("goods_share") / 100  # goods are the first sector
        observed[observed.index > self.last] = np.nan

        nation = drivers(data, national_growth(data, self._years))
        own_inputs = {"labour": self._employment_index(), "TG": self._transfers(nation)}
        self.table = observed.join(nation).assign(**own_inputs, **self._tax_rates(), **AS_USUAL)

    def latest_markets(self) -> dict[str, float]:
        """By lever, the last price of oil or of the dollar, against which a scenario's own is measured."""
        held = {lever: series_id for lever, series_id in _MARKET_OF_LEVER.items() if series_id in self._data}
        return {lever: float(self._data[series_id].iloc[-1]) for lever, series_id in held.items()}

    def _product_beside_gdp(self, last: pd.Period | None) -> pd.Series:
        """The region's product in bn RUB, in the years that national GDP covers whole."""
        product_id = regional_id(self.region, "grp")
        required = (product_id, regional_id(self.region, "grp_real"), GDP.real, GDP.nominal)
        if missing := [series_id for series_id in required if series_id not in self._data]:
            raise MissingDataError(f"the warehouse has no {', '.join(missing)}")
        real_gdp = yearly(self._data[GDP.real])
        nominal_gdp = yearly(self._data[GDP.nominal])
        product = self._data[product_id].loc[FIRST_YEAR:last]
        product = product[product.index.isin(real_gdp.index) & product.index.isin(nominal_gdp.index)]
        if len(product) < FEWEST_YEARS:
            raise MissingDataError(
                f"{product_id} has {len(product)} years beside national GDP, and it needs {FEWEST_YEARS}"
            )
        return product

    def _observed_in_roubles(self) -> pd.DataFrame:
        """In bn RUB a year."""
        observed = pd.DataFrame({name: self._annual(item) for name, item in OBSERVED.items()})
        observed["revenue"] = observed["tax_revenue"] + self._annual(RECEIVED["transfers"].item)
        # Roubles a head times millions of people are millions of roubles.
        observed["wages"] = self._annual_wage() * self._employed() / 1000
        return observed

    def _employment_index(self) -> pd.Series:
        """1 in the first year of the product, and in every year for a region that has no figures."""
        employed = _without_gaps(self._employed(), otherwise=1)
        return employed / employed.iloc[1]

    def _transfers(self, nation: pd.DataFrame) -> pd.Series:
        """Federal transfers in the table's units. Where they are not published, they keep their ratio to GDP."""
        published = self._annual(RECEIVED["transfers"].item) / self.units["grp"]
        gdp = nominal_gdp_index(nation)
        return _without_gaps(published / gdp, otherwise=USUAL_TRANSFERS) * gdp

    def _tax_rates(self) -> dict[str, pd.Series]:
        """Held after `last`, since a later change in the law was not known then."""
        rates = {}
        for name, tax in STATUTORY.items():
            in_law = statutory_rate(tax, self._years, self._data) / 100
            rates[name] = in_law.where(self._years <= self.last).ffill()
        return rates

    def _employed(self) -> pd.Series:
        """In millions, from whichever of two tables has the year."""
        return self._annual("employed").fillna(self._annual("employed_annual"))

    def _annual_wage(self) -> pd.Series:
        """Roubles a head: the sum of the twelve months' mean wages."""
        monthly = self._usable("wage")
        return pd.Series(np.nan, self._years) if monthly is None else yearly(monthly).reindex(self._years)

    def _annual(self, item: str) -> pd.Series:
        """A total since January is taken in December. NaN in a year that has no figure."""
        series = self._usable(item)
        return pd.Series(np.nan if series is None else year_end_values(series, self._years), self._years)

    def _usable(self, item: str) -> pd.Series | None:
        series_id = regional_id(self.region, item)
        counts_okrugs = self.region in WITH_OKRUGS and item in _COUNT_OKRUGS
        return self._data[series_id] if series_id in self._data and not counts_okrugs else None


def _without_gaps(series: pd.Series, otherwise: float) -> pd.Series:
    """Straight lines between its values, which are held before the first and after the last."""
    return series.interpolate().bfill().fillna(otherwise)
