"""The producer under a scenario. Its prices and wages stay as in the baseline, so it bears a tax in full."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from model.data import Data, ModelError
from model.kit.compiling import compiled
from model.kit.solving.sample import Sample
from model.producer.fitting import EQUATIONS
from model.producer.proxies import TITLES
from model.quarterly import held, statutory_rate
from model.scenario import LEVERS, Changes, Paths, Shown

MAX_REPLANS, TOLERANCE = 20, 1e-10
_REAL = "bn RUB, constant prices"
_UNITS = {"Y": _REAL, "R": "mn people", "L": "bn RUB", "vL": "bn USD", "Pr": "bn RUB"}


def projected(baseline: Sample, data: Data, parameters: Mapping[str, float], changes: Changes) -> Paths:
    """The key rate passes into the rouble loan rate in full. An effective tax rate moves in proportion to the law's."""
    origin, x = baseline.origins, {name: float(it[0]) for name, it in baseline.initial.items()}
    levels = {"key_rate": held(data, "key_rate_q", origin, 400 * x["r_l"]).iloc[0], "exchange_rate": x["w"]}
    levels |= {tax: statutory_rate(tax, origin, data).iloc[0] for tax in ("vat_rate", "profit_tax_rate")}
    levers = {name: changes.path(name, level, baseline.steps) for name, level in levels.items()}
    # tau_pr is the tax over profit after tax.
    taxed = x["tau_pr"] / (1 + x["tau_pr"]) * levers["profit_tax_rate"] / levels["profit_tax_rate"]
    inputs: dict[str, np.ndarray] = {
        "r_l": x["r_l"] + (levers["key_rate"] - levels["key_rate"]) / 400,
        "w": levers["exchange_rate"],
        "tau_y": x["tau_y"] * levers["vat_rate"] / levels["vat_rate"],
        "tau_pr": taxed / (1 - taxed),
    }
    sample = baseline.with_paths({name: path[:, None] for name, path in inputs.items()})
    paths = _replanned(sample, baseline, parameters).assign(**levers)
    return {
        **{LEVERS[name]: paths[name] for name in levers},
        **{Shown(TITLES[name], unit): paths[name] for name, unit in _UNITS.items()},
        Shown("Fixed capital formation", _REAL): paths["J"],
    }


def _replanned(sample: Sample, baseline: Sample, parameters: Mapping[str, float]) -> pd.DataFrame:
    """The Euler equation gives only the growth of profit. On news its level jumps, to end at the baseline's return.

    Without the jump the producer would borrow to keep paying its owners, and dearer loans would raise its debt.
    """
    stepper = compiled(EQUATIONS)
    required = stepper.forecast(parameters, baseline)["rho"].iloc[-1]
    jumps, gaps = [0.0], []
    for _ in range(MAX_REPLANS):
        initial = {**sample.initial, "Pr": sample.initial["Pr"] * np.exp(jumps[-1])}
        paths = stepper.forecast(parameters, replace(sample, initial=initial))
        gaps.append(paths["rho"].iloc[-1] - required)
        if abs(gaps[-1]) < TOLERANCE:
            return paths
        jumps.append(
            -0.01 if len(gaps) == 1 else jumps[-1] - gaps[-1] * (jumps[-1] - jumps[-2]) / (gaps[-1] - gaps[-2])
        )
    raise ModelError(f"it does not converge in {paths.index[-1]}, in the equation 'optimal Pr'")
