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
from model.region.pooling import Pool
from model.region.scenario import national_ratio, with_the_nation_moved
from model.targets import REGIONAL_ITEMS

NATIONAL_CHANGES = {
    "Oil 30% cheaper": {"oil_price": 0.7},
    "National output 2% lower": {"output": 0.98},
    "The dollar 20% dearer": {"exchange_rate": 1.2},
}
OWN_CHANGES = {"Productivity in goods 5% higher": ("boost_goods", 1.05)}


@dataclass
class AllRegions(Model):
    """A part of the regional model's calibration."""

    name = "region"
    title = "Regional model"

    pool: tuple[str, ...]
    stored: tuple[str, ...]
    form: Form = "national"

    def calibrate(self, data: Data) -> Calibration:
        ends = [data[f"{region}_grp"].index[-1] for region in self.stored if f"{region}_grp" in data]
        if not ends:
            raise MissingDataError.of([f"{self.stored[0]}_grp"])
        pool = Pool(data, self.pool, max(ends) + HORIZONS["Y"], form=self.form)
        tables = {"regional_fits": _fits(pool), "regional_responses": _responses(pool, max(ends))}
        rows = {name: table[table["region"].isin(self.stored)].dropna() for name, table in tables.items()}
        return Calibration(rows=rows | {"constraint_checks": self._checks(pool)})

    def _checks(self, pool: Pool) -> pd.DataFrame:
        paths, checks = pool.paths(), []
        for region in self.stored:
            column = pool.regions.index(region)
            path = pd.DataFrame({name: values[:, column] for name, values in paths.items()}, pool.years)
            solution = audit(integrator(self.form).module, pool.common | pool.own[region], path, pool.inputs)
            checks.append(solution.checks.assign(model=self.name, path=region))
        return pd.concat(checks)


def _long(pool: Pool, values: np.ndarray, column: str) -> pd.DataFrame:
    years, regions = np.meshgrid(pool.years.year, pool.regions, indexing="ij")
    return pd.DataFrame({"region": regions.ravel(), "year": years.ravel(), column: values.ravel()})


def _fits(pool: Pool) -> pd.DataFrame:
    return pd.concat(
        _long(pool, 100 * np.expm1(fitted), "fitted").assign(
            item=name, actual=100 * np.expm1(pool.published[name].ravel())
        )
        for name, fitted in pool.fitted.items()
    )


def _responses(pool: Pool, last: pd.Period) -> pd.DataFrame:
    """Each change holds from the year after the last product, and all else stays put."""
    later = pd.period_range(last + 1, periods=HORIZONS["Y"])
    inputs = {
        title: with_the_nation_moved(pool.inputs, pd.DataFrame(ratios, later))
        for title, ratios in NATIONAL_CHANGES.items()
    }
    for title, (name, ratio) in OWN_CHANGES.items():
        inputs[title] = pool.inputs.assign(**{name: pool.inputs[name] * np.where(pool.inputs.index > last, ratio, 1)})
    baseline, tables = pool.paths(), []
    for title, changed in inputs.items():
        paths = pool.paths(changed)
        for item in REGIONAL_ITEMS:
            ratios = paths[item] / baseline[item]
            if title in NATIONAL_CHANGES:
                nation = national_ratio(changed, pool.inputs, item).to_numpy()[1:, None]
                leading = "grp_real" if item == "grp_real" else "grp"
                ratios = ratios * nation / (paths[leading] / baseline[leading])[:, -1:]
            change = _long(pool, 100 * (ratios[:, :-1] - 1), "change")
            tables.append(change.assign(scenario=title, item=item, horizon=change.pop("year") - last.year))
    table = pd.concat(tables)
    return table[table["horizon"].between(1, len(later))]
