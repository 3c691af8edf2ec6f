"""The default form under a scenario. Other costs and other liabilities stay as in the baseline."""

from collections.abc import Mapping

import pandas as pd

from model.bank.markets.inputs import EQUATIONS, as_assumed, assumed_paths
from model.bank.names import INSTRUMENTS
from model.data import Data
from model.kit.compiling import compiled
from model.kit.solving.audit import audit_sample
from model.scenario import LEVERS, AuditedPaths, Changes, Paths, Shown

# Each lever's input, and how many of the lever's units one of the input's is.
_INPUTS = {"key_rate": ("key_rate", 1), "exchange_rate": ("w", 1), "reserve_ratio": ("n_s", 100)}


def projected(table: pd.DataFrame, steps: int, data: Data, parameters: Mapping[str, float], changes: Changes) -> Paths:
    """From the table's last month, with the changes made to the outlook's assumptions."""
    baseline = assumed_paths(table, steps, data)
    levers = {
        lever: changes.applied(lever, unit * baseline[name], periods_a_quarter=3)
        for lever, (name, unit) in _INPUTS.items()
    }
    changed = {name: levers[lever] / unit for lever, (name, unit) in _INPUTS.items()}
    sample = as_assumed(table, steps, data, changed)
    stepper = compiled(EQUATIONS)
    path = stepper.forecast(parameters, sample)
    paths = {LEVERS[lever]: pd.Series(values, path.index) for lever, values in levers.items()}
    for it in INSTRUMENTS:
        paths[Shown(it.title.capitalize(), f"bn {it.currency.upper()}", it.series_id)] = path[it.stock]
    paths[Shown("Deposits at the central bank", "bn RUB", "bank_deposits_at_cbr")] = path["Lc"]
    paths[Shown("Borrowing from the central bank", "bn RUB", "bank_debt_to_cbr")] = path["Sc"]
    return AuditedPaths(paths, audit_sample(stepper, parameters, path, sample).checks)
