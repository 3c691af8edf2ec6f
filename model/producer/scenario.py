"""The producer under a scenario."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from model.data import Data, ModelError
from model.kit.compiling import compiled
from model.kit.solving.audit import audit_sample
from model.kit.solving.sample import Sample
from model.producer.fitting import EQUATIONS
from model.producer.inputs import producer_table
from model.producer.levers import assumed_levers, inputs_under
from model.producer.proxies import TITLES
from model.scenario import LEVERS, AuditedPaths, Changes, Paths, Shown

MAX_REPLANS, TOLERANCE = 20, 1e-10
_FIRST_JUMP = -0.01
"""In the log of profit. Any small one will do to start the secant method."""
_REAL = "bn RUB, constant prices"
_SHOWN = {
    "Y": Shown(TITLES["Y"], _REAL, "gdp_real"),
    "R": Shown(TITLES["R"], "mn people", "employed"),
    "L": Shown(TITLES["L"], "bn RUB", "loans_firms_rub"),
    "vL": Shown(TITLES["vL"], "bn USD", "loans_firms_usd"),
    "Pr": Shown(TITLES["Pr"], "bn RUB"),
    "J": Shown("Fixed capital formation", _REAL, "fixed_investment_real"),
}


def projected(baseline: Sample, data: Data, parameters: Mapping[str, float], changes: Changes) -> Paths:
    """From the baseline's origin and over its steps, on the outlook's assumptions."""
    table = producer_table(data)[: baseline.origins[-1]]
    assumed = assumed_levers(table, baseline.steps, data)
    levers = {name: changes.applied(name, path) for name, path in assumed.items()}
    sample = inputs_under(table, levers, data)
    paths = _replanned(sample, inputs_under(table, assumed, data), parameters)
    shown = {LEVERS[name]: pd.Series(path, paths.index) for name, path in levers.items()}
    shown |= {label: paths[name] for name, label in _SHOWN.items()}
    return AuditedPaths(shown, audit_sample(compiled(EQUATIONS), parameters, paths, sample).checks)


def _replanned(sample: Sample, baseline: Sample, parameters: Mapping[str, float]) -> pd.DataFrame:
    """The Euler equation gives only the growth of profit. On news its level jumps, to end with the baseline's gearing.

    Without the jump the producer would borrow to keep paying its owners, and dearer loans would raise its debt.
    """
    stepper = compiled(EQUATIONS)
    required = _final_gearing(stepper.forecast(parameters, baseline), baseline)
    jumps = [0.0]
    gaps = []
    for _ in range(MAX_REPLANS):
        initial = {**sample.initial, "Pr": sample.initial["Pr"] * np.exp(jumps[-1])}
        paths = stepper.forecast(parameters, replace(sample, initial=initial))
        gaps.append(_final_gearing(paths, sample) - required)
        if abs(gaps[-1]) < TOLERANCE:
            return paths
        jumps.append(_next_jump(jumps, gaps))
    raise ModelError(f"it does not converge in {paths.index[-1]}, in the equation 'optimal Pr'")


def _next_jump(jumps: list[float], gaps: list[float]) -> float:
    """Where the line through the last two tries has no gap."""
    if len(gaps) == 1:
        return _FIRST_JUMP
    earlier_jump, jump = jumps[-2:]
    earlier_gap, gap = gaps[-2:]
    return jump - gap * (jump - earlier_jump) / (gap - earlier_gap)


def _final_gearing(paths: pd.DataFrame, sample: Sample) -> float:
    """Loans over fixed assets, both in roubles, in the last quarter."""
    last = paths.iloc[-1]
    dollar = sample.paths["w"][-1, 0]
    price_of_assets = sample.paths["p_j"][-1, 0]
    debt = last["L"] + dollar * last["vL"]
    return float(debt / (price_of_assets * last["M"]))
