"""Every region's pooled fit, its audit, and its responses to a few standard changes."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from model.backtesting.backtest import HORIZONS
from model.data import Data, MissingDataError
from model.interface import Calibration, Model
from model.kit.solving.audit import audit
from model.region.fitting import integrator
from model.region.forms import Form
from model.region.nation import product_behind
from model.region.pooling import Pool, regions_and_nation
from model.region.scenario import national_ratio, with_the_nation_moved
from model.region.series import regional_id
from model.targets import REGIONAL_ITEMS

NATIONAL_CHANGES = {
    "Oil 30% cheaper": {"oil_price": 0.7},
    "National output 2% lower": {"output": 0.98},
    "The dollar 20% dearer": {"exchange_rate": 1.2},
}
"""By title, each national lever's ratio to its baseline."""
OWN_CHANGES = {"Productivity in goods 5% higher": ("boost_goods", 1.05)}
"""By title, one of the model's inputs and its ratio to its baseline."""


@dataclass
class AllRegions(Model):
    """A part of the regional model's calibration."""

    name = "region"
    title = "Regional model"

    pool: tuple[str, ...]
    """The regions that are estimated together."""
    stored: tuple[str, ...]
    """Those of them whose results are kept."""
    form: Form = "national"

    def calibrate(self, data: Data) -> Calibration:
        products = [regional_id(region, "grp") for region in self.stored]
        ends = [data[series_id].index[-1] for series_id in products if series_id in data]
        if not ends:
            raise MissingDataError.of([products[0]])
        pool = Pool(data, self.pool, max(ends) + HORIZONS["Y"], form=self.form)
        tables = {"regional_fits": _fits(pool), "regional_responses": _responses(pool, max(ends))}
        rows = {name: table[table["region"].isin(self.stored)].dropna() for name, table in tables.items()}
        return Calibration(rows=rows | {"constraint_checks": self._checks(pool)})

    def _checks(self, pool: Pool) -> pd.DataFrame:
        paths = pool.paths()
        checks = []
        for region in self.stored:
            column = pool.regions.index(region)
            path = pd.DataFrame({name: values[:, column] for name, values in paths.items()}, pool.years)
            solution = audit(integrator(self.form).module, pool.common | pool.own[region], path, pool.inputs)
            checks.append(solution.checks.assign(model=self.name, path=region))
        return pd.concat(checks)


def _long(pool: Pool, values: np.ndarray, column: str) -> pd.DataFrame:
    """An array by year and region, as a table with a row for each pair."""
    years, regions = np.meshgrid(pool.years.year, pool.regions, indexing="ij")
    return pd.DataFrame({"region": regions.ravel(), "year": years.ravel(), column: values.ravel()})


def _fits(pool: Pool) -> pd.DataFrame:
    """Each region's fitted and published growth, in per cent."""
    tables = []
    for item, fitted in pool.fitted.items():
        table = _long(pool, 100 * np.expm1(fitted), "fitted")
        actual = 100 * np.expm1(pool.published[item].ravel())
        tables.append(table.assign(item=item, actual=actual))
    return pd.concat(tables)


def _responses(pool: Pool, last: pd.Period) -> pd.DataFrame:
    """In per cent of the baseline. Each change holds from the year after the last product, and all else stays put."""
    later = pd.period_range(last + 1, periods=HORIZONS["Y"])
    baseline = pool.paths()
    tables = []
    for title, changed in _changed_inputs(pool.inputs, later).items():
        paths = pool.paths(changed)
        for item in REGIONAL_ITEMS:
            ratios, _ = regions_and_nation(paths[item] / baseline[item])
            if title in NATIONAL_CHANGES:
                # As in the forecast: the nation's own move, and the model's difference of the region from the nation.
                product = product_behind(item)
                _, modelled_nation = regions_and_nation(paths[product] / baseline[product])
                nation = national_ratio(changed, pool.inputs, item).loc[pool.years]
                ratios = ratios * nation.to_numpy()[:, None] / modelled_nation
            change = _long(pool, 100 * (ratios - 1), "change")
            horizon = change.pop("year") - last.year
            tables.append(change.assign(scenario=title, item=item, horizon=horizon))
    table = pd.concat(tables)
    return table[table["horizon"].between(1, len(later))]


def _changed_inputs(inputs: pd.DataFrame, later: pd.PeriodIndex) -> dict[str, pd.DataFrame]:
    """By the title of each standard change, the model's inputs under it."""
    changed = {}
    for title, ratios in NATIONAL_CHANGES.items():
        changed[title] = with_the_nation_moved(inputs, pd.DataFrame(ratios, later))
    for title, (name, ratio) in OWN_CHANGES.items():
        by_year = np.where(inputs.index >= later[0], ratio, 1)
        changed[title] = inputs.assign(**{name: inputs[name] * by_year})
    return changed
