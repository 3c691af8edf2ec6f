"""The region under a scenario. A year takes the mean of its quarters."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from model.gap.satellites import FOLLOWS
from model.kit.solving.audit import audit
from model.region.exhibits import TITLES
from model.region.fitting import integrator, path_of
from model.region.forms import SECTORS, Form
from model.region.inputs import STATUTORY, RegionTable
from model.scenario import LEVERS, AuditedPaths, Changes, Paths, Shown
from model.targets import REGIONAL_ITEMS

# Each lever's input.
_INPUTS = {
    **{tax: name for name, tax in STATUTORY.items()},
    "social_tax_rate": "n4",
    "fines": "fines",
    "federal_transfers": "TG",
    **{f"productivity.{sector}": f"boost_{sector}" for sector in ("goods", "services")},
}
NATIONAL_LEVERS = ("output", "consumer_prices", "exchange_rate", "oil_price")
OWN_LEVERS = (*_INPUTS, *NATIONAL_LEVERS)
_SHOWN = {name: TITLES[name] for name in (*REGIONAL_ITEMS, "consumption", "investment")} | {
    "revenue": "The budget's revenue"
}


def projected(inputs: RegionTable, parameters: Mapping[str, float], changes: Changes, form: Form = "national") -> Paths:
    """The baseline is the published forecast, where the parameters hold it."""
    region, later = inputs.region, slice(inputs.last + 1, None)
    model, years = integrator(form), inputs.table[later].index
    values = {
        name: parameters.get(f"{region}.{name}", parameters.get(name, prior.value))
        for name, prior in model.priors.items()
    }

    def by_year(lever: str, baseline: np.ndarray) -> pd.Series:
        return pd.Series(changes.applied(lever, baseline.repeat(4)).reshape(-1, 4).mean(axis=1), years)

    table, shown = inputs.table.copy(), {}
    for lever, name in _INPUTS.items():
        unit = inputs.units["grp"] if name == "TG" else 100
        shown[LEVERS[lever]] = by_year(lever, unit * table.loc[later, name].to_numpy())
        table.loc[later, name] = shown[LEVERS[lever]] / unit
    levels = {"output": 100.0, "consumer_prices": 100.0, **inputs.latest_markets()}
    ratios = {lever: by_year(lever, np.full(len(years), level)) / level for lever, level in levels.items()}
    table, national = (with_the_nation_moved(own, pd.DataFrame(ratios)) for own in (table, inputs.table))
    common = {name: parameters.get(name, prior.value) for name, prior in model.priors.items()}
    modelled = path_of(common, national, form) / path_of(common, inputs.table, form)

    path, baseline = path_of(values, table, form)[later], path_of(values, inputs.table, form)[later]
    for name, title in _SHOWN.items():
        published = pd.Series([parameters.get(f"{region}.{name}.{year}") for year in years], years, dtype=float)
        units = (published / baseline[name]).ffill().fillna(inputs.units[name])
        series_id = f"{region}_{name}" if name in REGIONAL_ITEMS else None
        # As in the forecast: the nation's own move, and the model's difference between the region and the nation.
        excess = modelled["grp_real" if name == "grp_real" else "grp"] / national_ratio(national, inputs.table, name)
        shown[Shown(title, "bn RUB", series_id)] = path[name] * units / excess[later]
    shown |= {Shown(f"Output of {sector}", "index"): 100 * path[f"Y_{sector}"] for sector in SECTORS}
    return AuditedPaths(shown, audit(model.module, values, path, table).checks)


def with_the_nation_moved(table: pd.DataFrame, ratios: pd.DataFrame) -> pd.DataFrame:
    """`ratios` are of the national levers to their baselines, in some of the table's years."""
    logs = np.log(ratios.reindex(table.index, columns=NATIONAL_LEVERS).fillna(1))
    prices, dollar = logs["consumer_prices"], logs["exchange_rate"]
    deflator = FOLLOWS["gdp_deflator"].change(
        {"prices": prices, "real_dollar": dollar - prices, "oil": logs["oil_price"]}
    )
    moves = {"Yn": logs["output"], "Pc": prices, "w": dollar, "P": deflator}
    return table.assign(**{name: table[name] * np.exp(move) for name, move in moves.items()})


def national_ratio(changed: pd.DataFrame, baseline: pd.DataFrame, item: str) -> pd.Series:
    """Of real GDP for the real product, and of nominal GDP for anything else."""
    real = changed["Yn"] / baseline["Yn"]
    return real if item == "grp_real" else real * changed["P"] / baseline["P"]
