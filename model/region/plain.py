"""The regional model's plain twin, and what the two share."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from model.backtesting.backtest import forecast_day
from model.interface import Model, Request
from model.region.nation import NationalForecast, national_growth, newest_by, product_behind
from model.targets import Target

# Taxes are released a year before the product, and so are forecast on another day.
_TOGETHER = (("grp", "grp_real"), ("tax_revenue",), ("revenue",))


class FollowsTheNation(Model):
    """A run backtests it after the nation, and gives it the national forecasts of every day."""

    forecasts_every_region = True
    outlook: tuple[NationalForecast, ...] = ()

    def groups(self, targets: Sequence[Target]) -> list[tuple[Target, ...]]:
        regional = [target for target in targets if target.region]
        groups = (tuple(target for target in regional if target.item in items) for items in _TOGETHER)
        return [group for group in groups if group]

    def outlook_for(self, request: Request) -> tuple[NationalForecast, ...]:
        if request.is_latest:
            return newest_by(self.outlook)
        return newest_by(self.outlook, forecast_day(request.known, request.targets, request.origin))


@dataclass
class PlainRegion(FollowsTheNation):
    name = "region_plain"
    title = "As the nation"
    description = (
        "The region grows as the nation does: its real product as real GDP, and its product and revenue as nominal "
        "GDP. It sees the same national figures and outlook as the regional model."
    )
    is_simple_rule = True

    def forecast(self, request: Request) -> pd.DataFrame:
        growth = national_growth(request.known, request.periods, self.outlook_for(request))
        over_origin = np.exp(growth.cumsum())
        paths = {}
        for target in request.targets:
            # Refunds can leave a year's taxes negative, which has no growth.
            if (level := request.known[target.series_id][request.origin]) > 0:
                paths[target.series_id] = level * over_origin[product_behind(target.item)]
        return pd.DataFrame(paths, request.periods)
