"""A generated economy for the demo, written as an analyst's table whose every row says that it is synthetic."""

from collections.abc import Iterable
from itertools import accumulate
from pathlib import Path

import numpy as np
import pandas as pd

from ingest.catalogue import published_series
from ingest.readers.supplement import SYNTHETIC

FIRST_MONTH, LAST_MONTH = "2005-01", "2024-12"
RECESSIONS = {"2009-01": -0.07, "2020-04": -0.06}


def write_economy(folder: Path, seed: int = 1, first_year: int = 2005) -> Path:
    rows = [
        (name, str(period), round(value, 4), spec.unit if (spec := published_series(name)) else "", SYNTHETIC)
        for name, series in _Economy(seed).series().items()
        for period, value in series.items()
        # As on a real run's day, the months reach a quarter past the national accounts.
        if period.year >= first_year and period != pd.Period(LAST_MONTH, "Q")
    ]
    path = folder / "synthetic_economy.csv"
    pd.DataFrame(rows, columns=["series", "period", "value", "unit", "source"]).to_csv(path, index=False)
    return path


def _quarterly(monthly: pd.Series) -> pd.Series:
    return monthly.groupby(monthly.index.asfreq("Q")).sum()


def _fading(shocks: Iterable[float], memory: float) -> np.ndarray:
    """Each month keeps this share of the last, and adds its own shock."""
    return np.array(list(accumulate(shocks, lambda last, shock: memory * last + shock)))


class _Economy:
    """One business cycle, one price level and one exchange rate drive everything."""

    def __init__(self, seed: int) -> None:
        self.random = np.random.default_rng(seed)
        self.months = pd.period_range(FIRST_MONTH, LAST_MONTH, freq="M")
        slumps = [RECESSIONS.get(str(month), 0.0) for month in self.months]
        self.cycle = self.noise(0.004, 0.96) + _fading(slumps, memory=0.93)
        self.activity = self.grown(0.002) * np.exp(self.cycle)
        self.inflation = 0.005 + self.noise(0.001, 0.85)
        self.prices = np.exp(self.inflation.cumsum()) * self.season(0.004)
        self.dollar = 28 * self.grown(0.004) * np.exp(self.noise(0.025, 0.96) - 2 * self.cycle)
        self.oil = 65 * np.exp(self.noise(0.06, 0.95) + 3 * self.cycle)
        self.key_rate = (4 * (3 + 800 * self.inflation.ewm(span=9).mean())).round().clip(lower=8) / 4

    def noise(self, size: float, memory: float = 0.0) -> pd.Series:
        return pd.Series(_fading(self.random.normal(0, size, len(self.months)), memory), self.months)

    def grown(self, monthly: float) -> pd.Series:
        return pd.Series(np.exp(monthly * np.arange(len(self.months))), self.months)

    def season(self, size: float) -> pd.Series:
        """Low in January and high in December."""
        return pd.Series(np.exp(size * (self.months.month.to_numpy() - 6.5) / 5.5), self.months)

    def series(self) -> dict[str, pd.Series]:
        accounts, output = self._national_accounts()
        wage = 9000 * self.prices * self.activity * self.season(0.08) * np.exp(self.noise(0.008))
        employed = 70 * np.exp(0.2 * self.cycle + self.noise(0.002)) * self.season(0.004)
        banks = self._banks()
        return {
            **accounts,
            **banks,
            **self._incomes_and_assets(accounts, output, wage * employed / 1000),
            "m2": 1.3 * (banks["deposits_firms_rub"] + banks["deposits_households_rub"]),
            "m0": 0.5 * banks["deposits_households_rub"] * np.exp(self.noise(0.01, 0.8)),
            "m2_accounts_firms": 0.5 * banks["deposits_firms_rub"] * np.exp(self.noise(0.02, 0.6)),
            "rts_index": 1000 * np.exp(4 * self.cycle + self.noise(0.04, 0.9)),
            "key_rate_average": self.key_rate,
            **self._budget(output, wage * employed / 1000),
            "cpi_mom": (100 * self.prices / self.prices.shift()).dropna(),
            "wage": wage,
            "employed_15plus": employed,
            "unemployed_15plus": 4.5 * np.exp(-3 * self.cycle + self.noise(0.01)),
            "usd_rub": self.dollar,
            "usd_rub_average": self.dollar.rolling(2, min_periods=1).mean(),
            "key_rate": self.key_rate,
            "brent": self.oil,
            **self._region(output),
        }

    def _national_accounts(self) -> tuple[dict[str, pd.Series], pd.Series]:
        """The accounts, whose identities hold, and monthly nominal GDP."""
        import_price, export_price = self.dollar * self.grown(0.001), self.dollar * self.oil**0.5

        def use(size: float, swing: float, season: float, price: pd.Series) -> tuple[pd.Series, pd.Series]:
            volume = size * self.activity * np.exp(swing * self.cycle + self.noise(0.012)) * self.season(season)
            return volume, volume * price / price["2021"].mean()

        home_price = self.prices**0.78 * import_price**0.22
        uses = {
            "household_consumption": use(3800, 0.1, 0.07, home_price),
            "government_consumption": use(1300, -0.9, 0.005, self.prices),
            "npish_consumption": use(30, -0.9, 0.0, self.prices),
            "fixed_investment": use(1500, 1.2, 0.35, home_price),
            "inventories": use(130, 5, 0.0, home_price),
            "exports": use(2200, -0.2, 0.04, export_price),
            "imports": use(1600, 1.0, 0.12, import_price),
        }
        series: dict[str, pd.Series] = {}
        for at, suffix in enumerate(("_real_2021", "_nominal_sna08")):
            it = {name: pair[at] for name, pair in uses.items()}
            it["consumption"] = it["household_consumption"] + it["government_consumption"] + it["npish_consumption"]
            it["capital_formation"] = it["fixed_investment"] + it["inventories"]
            it["gdp"] = it["consumption"] + it["capital_formation"] + it["exports"] - it["imports"]
            series |= {name + suffix: _quarterly(monthly) for name, monthly in it.items()}
        return series, it["gdp"]

    def _incomes_and_assets(
        self, accounts: dict[str, pd.Series], output: pd.Series, wage_bill: pd.Series
    ) -> dict[str, pd.Series]:
        def at_year_end(monthly: pd.Series) -> pd.Series:
            return monthly.groupby(self.months.asfreq("Y")).last()

        built = accounts["fixed_investment_nominal_sna08"]
        return {
            "compensation_nominal_sna08": _quarterly(1.35 * wage_bill * np.exp(self.noise(0.01))),
            "net_product_taxes_nominal_sna08": _quarterly(0.1 * output * np.exp(self.noise(0.03))),
            "capital_investment": 0.8 * built * np.exp(_quarterly(self.noise(0.005))),
            "fixed_assets_net": at_year_end(45000 * self.prices * self.grown(0.002)),
            "population": at_year_end(144 * np.exp(self.noise(0.0002, 0.99))),
        }

    def _region(self, output: pd.Series) -> dict[str, pd.Series]:
        def yearly(monthly: pd.Series) -> pd.Series:
            return monthly.groupby(self.months.asfreq("Y")).sum()

        own = np.exp(self.noise(0.003, 0.97))
        product, volume = yearly(0.004 * output * own), yearly(self.activity**0.8 * own)
        return {
            "kirov_grp_published": product,
            "kirov_grp_volume_yoy": (100 * volume / volume.shift()).fillna(100),
            "kirov_tax_revenue": yearly(0.00044 * output * own * np.exp(self.cycle + self.noise(0.05))),
        }

    def _banks(self) -> dict[str, pd.Series]:
        series = {}
        for name, size, december in (
            ("loans_firms", 6000, 0.0),
            ("loans_households", 2000, 0.0),
            ("deposits_firms", 3000, 0.03),
            ("deposits_households", 4000, 0.03),
        ):
            growth = 0.004 + self.inflation + 0.08 * self.cycle + self.noise(0.002, 0.7)
            peak = 1 + december * (self.months.month == 12)
            series[f"{name}_rub"] = size * np.exp(growth.cumsum() + self.noise(0.003)) * peak
            series[f"{name}_fx"] = size / 100 * np.exp(self.noise(0.012, 0.4).cumsum()) * self.dollar
        deposits = series["deposits_firms_rub"] + series["deposits_households_rub"]
        for name, share, noise in (
            ("accounts_financial_rub", 0.02, 0.05),
            ("bank_debt_to_cbr", 0.08, 0.08),
            ("bank_foreign_liabilities", 0.12, 0.02),
            ("bank_capital", 0.2, 0.004),
            ("bank_liquidity_rub", 0.1, 0.04),
            ("bank_deposits_at_cbr", 0.06, 0.1),
            ("required_reserves", 0.02, 0.003),
        ):
            series[name] = share * deposits * np.exp(self.noise(noise, 0.8))
        series["bank_liquidity_usd"] = 0.2 * deposits / self.dollar * np.exp(self.noise(0.02, 0.8))
        return series

    def _budget(self, output: pd.Series, wage_bill: pd.Series) -> dict[str, pd.Series]:
        series = {}
        for name, base in (
            ("vat", 0.06 * output),
            ("profit_tax", 0.04 * output * np.exp(3 * self.cycle)),
            ("excises", 0.015 * output),
            ("income_tax", 0.1 * wage_bill),
            ("social_contributions", 0.2 * wage_bill),
            ("federal_vat_domestic", 0.036 * output),
            ("federal_vat_imports", 0.024 * output),
            ("federal_oil_gas_revenue", 0.1 * self.oil * self.dollar),
        ):
            owed = base * np.exp(self.noise(0.02))
            late = 0.3 * owed * (self.months.month == 3)
            series[f"{name}_ytd"] = (owed - late + late.shift(fill_value=0)).groupby(self.months.year).cumsum()
        return series
