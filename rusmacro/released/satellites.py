"""Released as `model.gap.satellites`. The estimated equations of `model.gap.sectors` have replaced it."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np


class Follows(NamedTuple):
    """Elasticities of a series' log."""

    trend: float = 0
    """To potential output."""
    cycle: float = 0
    """To the output gap."""
    prices: float = 0
    real_dollar: float = 0
    oil: float = 0
    rate: float = 0
    """Per cent for a point of the real rate, as lenders pass it on."""
    extra: float = 0
    """Further growth, per cent a year."""

    def change(self, drivers: Mapping[str, np.ndarray], years: float = 0) -> np.ndarray:
        """In 100·log, from the changes of whichever drivers are given, over so many years."""
        elasticities = self._asdict()
        by_the_drivers = sum(elasticities[name] * path for name, path in drivers.items())
        return np.asarray(by_the_drivers + self.extra * years)


_CONSUMER_PRICES = Follows(prices=1)
_INVESTMENT_PRICES = Follows(prices=1, real_dollar=0.1, extra=1)
FOLLOWS = {
    "gdp_real": Follows(trend=1, cycle=1),
    "consumption_real": Follows(trend=1, cycle=0.9, real_dollar=-0.05, extra=0.3),
    "household_consumption_real": Follows(trend=1, cycle=1.2, real_dollar=-0.07, extra=0.4),
    "government_consumption_real": Follows(),
    "capital_formation_real": Follows(trend=1, cycle=3, real_dollar=-0.12),
    "fixed_investment_real": Follows(trend=1, cycle=2, real_dollar=-0.1),
    "exports_real": Follows(trend=0.7, real_dollar=0.05),
    "imports_real": Follows(trend=1, cycle=2, real_dollar=-0.35),
    # Exports are a quarter of GDP, and half of their value follows oil.
    "gdp_deflator": Follows(prices=1, real_dollar=0.05, oil=0.13, extra=1),
    "consumption_deflator": Follows(prices=1, extra=0.5),
    "household_consumption_deflator": _CONSUMER_PRICES,
    "government_consumption_deflator": Follows(prices=1, extra=2),
    "capital_formation_deflator": _INVESTMENT_PRICES,
    "fixed_investment_deflator": _INVESTMENT_PRICES,
    "exports_deflator": Follows(prices=1, real_dollar=0.8, oil=0.5),
    "imports_deflator": Follows(prices=1, real_dollar=0.75),
    "cpi": _CONSUMER_PRICES,
    "industrial_output": Follows(trend=1, cycle=0.9),
    "wage": Follows(trend=1, cycle=0.8, prices=1, extra=1),
    "m2": Follows(trend=1, cycle=0.5, prices=1, rate=-0.2, extra=4),
    "loans_firms_rub": Follows(trend=1, cycle=0.7, prices=1, rate=-0.5, extra=4),
    "loans_households_rub": Follows(trend=1, cycle=1.5, prices=1, rate=-1.2, extra=4),
    "goods_exports_usd": Follows(trend=0.7, oil=0.55, extra=1),
    "goods_imports_usd": Follows(trend=1, cycle=2, real_dollar=-0.55, extra=2),
    "federal_oil_gas_revenue": Follows(prices=1, real_dollar=1, oil=1.25, extra=-2),
    "federal_non_oil_gas_revenue": Follows(trend=1, cycle=1.3, prices=1, extra=1),
    "federal_spending": Follows(),
}
