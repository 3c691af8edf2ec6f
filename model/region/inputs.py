"""A region's inputs and observables by year."""

import numpy as np
import pandas as pd

from model.data import Data, MissingDataError
from model.quarterly import statutory_rate
from model.region.nation import drivers, national_growth

FIRST_YEAR, FEWEST_YEARS = pd.Period("2004"), 6
# By the model's name, the end of the series' id.
OBSERVED = {
    "grp": "grp",
    "grp_real": "grp_real",
    "tax_revenue": "tax_revenue",
    "profit_tax": "profit_tax_collected",
    "income_tax": "income_tax_collected",
    "vat": "vat_collected",
    "consumption": "consumption",
    "investment": "fixed_investment",
}
STATUTORY = {"n1": "profit_tax_rate", "n2": "vat_rate", "n7": "income_tax_rate"}
# Excises stand for all the region's other taxes. Then the social tax, and duties on all trade with the outside.
USUAL_RATES = {"n3": 0.02, "n4": 0.26, "n5": 0.01, "n6": 0.01}
USUAL_TRANSFERS = 0.06
AS_USUAL = {**USUAL_RATES, "fines": 1.0, "boost_goods": 1.0, "boost_services": 1.0}
WITH_OKRUGS = ("tyumen", "arkhangelsk")
"""Their product and taxes are their own, but these series count their okrugs too, and so are not used."""
_COUNT_OKRUGS = ("consumption", "fixed_investment", "wage", "employed", "employed_annual", "goods_share")


class RegionTable:
    """In units of the first year's regional product. Observables stop at `last`, and inputs go on to `to`."""

    def __init__(self, data: Data, region: str, last: pd.Period | None = None, to: pd.Period | None = None) -> None:
        if missing := [
            it for it in (f"{region}_grp", f"{region}_grp_real", "gdp_real", "gdp_nominal") if it not in data
        ]:
            raise MissingDataError(f"the warehouse has no {', '.join(missing)}")
        self._data, self.region = data, region
        national = pd.DataFrame({kind: _yearly(data[f"gdp_{kind}"], 4) for kind in ("real", "nominal")}).dropna()
        product = data[f"{region}_grp"].loc[FIRST_YEAR:last]
        product = product[product.index.isin(national.index)]
        if len(product) < FEWEST_YEARS:
            raise MissingDataError(
                f"{region}_grp has {len(product)} years beside national GDP, and it needs {FEWEST_YEARS}"
            )
        self.last = last or product.index[-1]
        self._years = years = pd.period_range(product.index[0] - 1, to or self.last)
        x = pd.DataFrame({name: self._own(suffix) for name, suffix in OBSERVED.items()})
        x["revenue"] = x["tax_revenue"] + (transfers := self._own("transfers_ytd"))
        x["wages"] = (
            self._own("wage", 12) * (employed := self._own("employed").fillna(self._own("employed_annual"))) / 1000
        )
        self.units = pd.Series(product.iloc[0], x.columns).mask(x.columns == "grp_real", x["grp_real"].dropna().iloc[0])
        x = (x / self.units).assign(first_share=self._own("goods_share") / 100)
        x[x.index > self.last] = np.nan
        x = x.join(drivers(data, national_growth(data, years)))
        nominal = x["P"] * x["Yn"]
        labour = employed.interpolate().bfill().fillna(1)
        share = (transfers / self.units["grp"] / nominal).interpolate().bfill().fillna(USUAL_TRANSFERS)
        x["labour"], x["TG"] = labour / labour.iloc[1], share * nominal
        rates = {name: statutory_rate(tax, years, data) / 100 for name, tax in STATUTORY.items()}
        # A later change in the law was not known at the origin.
        rates = {name: rate.where(years <= self.last).ffill() for name, rate in rates.items()}
        self.table = x.assign(**rates, **AS_USUAL)

    def latest_markets(self) -> dict[str, float]:
        """By lever: the levels against which a scenario's own are measured."""
        series = {"oil_price": "brent", "exchange_rate": "usd_rub_average"}
        return {lever: float(self._data[name].iloc[-1]) for lever, name in series.items() if name in self._data}

    def _own(self, suffix: str, summed: int = 0) -> pd.Series:
        """A monthly series is added up over `summed` months, or else taken in December."""
        series_id = f"{self.region}_{suffix}"
        if series_id not in self._data or (self.region in WITH_OKRUGS and suffix in _COUNT_OKRUGS):
            return pd.Series(np.nan, self._years)
        series = self._data[series_id]
        if series.index.freqstr[0] == "M":
            series = _yearly(series, summed) if summed else _yearly(series[series.index.month == 12], 1)
        return series.reindex(self._years)


def _yearly(series: pd.Series, periods: int) -> pd.Series:
    return series.groupby(series.index.asfreq("Y")).sum(min_count=periods)
