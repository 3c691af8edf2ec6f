"""The bank without clients under a scenario. Other costs and other liabilities stay as in the baseline."""

from collections.abc import Mapping

from model.bank.fitting import EQUATIONS
from model.bank.names import INSTRUMENTS
from model.bank.paths import passed_on
from model.data import Data
from model.kit.compiling import compiled
from model.kit.solving.sample import Sample
from model.scenario import LEVERS, Changes, Paths, Shown


def projected(baseline: Sample, data: Data, parameters: Mapping[str, float], changes: Changes) -> Paths:
    """The baseline has one origin, and holds each lever where it was then."""
    unchanged = {
        "key_rate": baseline.initial["key_rate"].item(),
        "exchange_rate": baseline.initial["w"].item(),
        "reserve_ratio": 100 * baseline.initial["n_s"].item(),
    }
    levers = {name: changes.path(name, level, baseline.steps, periods_a_quarter=3) for name, level in unchanged.items()}
    added = passed_on(baseline, levers["key_rate"], data)
    added["w"] = levers["exchange_rate"] - unchanged["exchange_rate"]
    added["n_s"] = added["n_vs"] = (levers["reserve_ratio"] - unchanged["reserve_ratio"]) / 100
    sample = baseline.with_paths({name: baseline.paths[name] + more[:, None] for name, more in added.items()})

    path = compiled(EQUATIONS).forecast(parameters, sample).assign(**levers)
    shown = {LEVERS[name]: path[name] for name in levers}
    for it in INSTRUMENTS:
        shown[Shown(it.title.capitalize(), f"bn {it.currency.upper()}")] = path[it.stock]
    shown[Shown("Deposits at the central bank", "bn RUB")] = path["Lc"]
    return shown
