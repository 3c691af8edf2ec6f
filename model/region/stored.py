"""The one place where a region's results get their flat names, and are found again under them.

The table `parameters` and `Model.project` know only a name and a number. Warehouses already hold these names, so they
cannot change. The rest of the regional model passes the records below.
"""

from collections.abc import Mapping
from typing import NamedTuple

import pandas as pd

from model.interface import FORECAST_FIT, Parameter
from model.kit.declaring.parameter import Prior, Values
from model.kit.fitting.reporting import parameters_of
from model.region.forms import SHADOW_PARAMETERS
from model.targets import REGIONAL_ITEMS, Target

_SHADOW_MEANING = "One shadow share of many that fit as well, kept for scenarios. It is not an estimate"
_BASELINE_MEANING = "The baseline of scenarios, bn RUB"


class RegionFit(NamedTuple):
    """What a scenario needs of one region's last forecast."""

    common: dict[str, float]
    """Every parameter, as fitted to the nation."""
    own: dict[str, float]
    """Those in which the region differs."""
    baselines: dict[str, pd.Series]
    """By item, the model's own forecast in bn RUB. NaN in a year that it did not reach."""


def regional_name(region: str, name: str) -> str:
    return f"{region}.{name}"


def _baseline_name(region: str, item: str, year: pd.Period) -> str:
    return f"{region}.{item}.{year}"


def to_parameters(
    priors: Mapping[str, Prior], common: Values, own: Mapping[str, Values], forecasts: Mapping[Target, pd.Series]
) -> list[Parameter]:
    """The common parameters, the own ones of each region that has a forecast, and the forecasts. `own` is by region."""
    rows = [
        parameter._replace(meaning=_SHADOW_MEANING) if parameter.symbol in SHADOW_PARAMETERS else parameter
        for parameter in parameters_of(priors, common, prefix=FORECAST_FIT)
    ]
    for region in dict.fromkeys(target.region for target in forecasts):
        for name, value in own[region].items():
            rows.append(_row(region, regional_name(region, name), value, priors[name].meaning))
    for target, path in forecasts.items():
        for year, value in path.items():
            rows.append(_row(target.region, _baseline_name(target.region, target.item, year), value, _BASELINE_MEANING))
    return rows


def _row(region: str, symbol: str, value: float, meaning: str) -> Parameter:
    return Parameter.of_fit(FORECAST_FIT, symbol, value, meaning)._replace(region=region)


def from_parameters(priors: Mapping[str, Prior], parameters: Values, region: str, years: pd.PeriodIndex) -> RegionFit:
    """`parameters` are the stored values by symbol. A common one that is not among them takes its prior's value."""
    common = {name: parameters.get(name, prior.value) for name, prior in priors.items()}
    symbols = {name: regional_name(region, name) for name in priors}
    own = {name: parameters[symbol] for name, symbol in symbols.items() if symbol in parameters}
    baselines = {}
    for item in REGIONAL_ITEMS:
        values = [parameters.get(_baseline_name(region, item, year)) for year in years]
        baselines[item] = pd.Series(values, years, dtype=float)
    return RegionFit(common, own, baselines)
