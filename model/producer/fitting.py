"""The producer's two calibrations, and the forecast of its inputs."""

from collections.abc import Mapping
from typing import Any, Literal

import numpy as np
import pandas as pd

from model.kit.compiling import compiled
from model.kit.fitting.calibration import Problem
from model.kit.solving.sample import Sample
from model.quarterly import trend

EQUATIONS = "model.producer.equations"
FITTED_QUARTERS = 4
Form = Literal["signed", "paper"]
# The eight variables of the paper's Table 3.1, and its errors.
PAPER_ERRORS = {"Y": 2.46, "R": 0.82, "M": 1.62, "L": 2.96, "vL": 6.43, "N": 6.86, "Pr": 3.03, "W": 2.85}
FORECAST_WEIGHTS = {"Y": 1, "J": 0.4, "R": 1, "M": 1, "L": 0.3, "vL": 0.1, "N": 0.1, "Pr": 0.2, "W": 0.3, "Z": 0.1}
_REAL_WAGE_QUARTERS = 20


def growth_problem(table: pd.DataFrame, form: Form = "signed") -> Problem:
    """(3.18): one path over the whole sample, with errors as a share of the actual value a year before."""
    sample = Sample.whole(table)
    scales = {name: table[name].shift(4).to_numpy()[1:, None] for name in PAPER_ERRORS}
    # The paper weights all alike. Dividing by its errors asks as much of each variable as it achieved.
    weights = {name: (4 if name == "Y" else 2) / error for name, error in PAPER_ERRORS.items()}
    return _problem(sample, weights, form, shrinkage=0.01, scales=scales)


def forecast_problem(table: pd.DataFrame, foreseen: bool, form: Form = "signed") -> Problem:
    sample = foreseen_inputs(table, FITTED_QUARTERS) if foreseen else Sample.rolling(table, FITTED_QUARTERS)
    return _problem(sample, FORECAST_WEIGHTS, form, shrinkage=0.03, robust_beyond=0.02)


def _problem(sample: Sample, weights: Mapping[str, float], form: Form, **options: Any) -> Problem:
    if form == "paper":
        return Problem(compiled(EQUATIONS), sample, weights, {"foresight": 1.0, "least": 0.0}, **options)
    held = {"Jm": "J", "Jh": "Jh", "K": "L", "vK": "vL", "N_spare": "N"}
    # Were investment to take a share of the surplus, a cut in profit to pay dearer interest would raise it.
    return Problem(compiled(EQUATIONS), sample, weights, {"c_m": 0.0, "c_h": 0.0}, held=held, **options)


def foreseen_inputs(table: pd.DataFrame, steps: int, origins: pd.PeriodIndex | None = None) -> Sample:
    """Prices keep their recent trend, the real wage its longer one, and other costs their share. The rest stays put."""
    sample = Sample.rolling(table, steps, origins)
    sample = sample.held(compiled(EQUATIONS).exogenous)

    def at_origin(series: pd.Series) -> np.ndarray:
        return np.asarray(series.reindex(sample.origins))

    ahead, x = np.arange(1, steps + 1)[:, None], sample.initial
    prices = np.exp(at_origin(trend(table["p_y"])) * ahead)
    real_wage = np.exp(at_origin(trend(table["w_r"] / table["p_y"], _REAL_WAGE_QUARTERS)) * ahead)
    output = table["p_y"] * table["Y"]
    costs = at_origin((table["OC"] / output).rolling(4, min_periods=1).mean() * output)
    paths = {"p_y": x["p_y"] * prices, "p_j": x["p_j"] * prices, "w_r": x["w_r"] * prices * real_wage}
    return sample.with_paths({**paths, "OC": costs * prices})
