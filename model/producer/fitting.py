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
"""Of each variable's relative errors in the fit for forecasts."""
_REAL_WAGE_QUARTERS = 20
"""The real wage's trend is its mean growth over so many."""


def growth_problem(table: pd.DataFrame, form: Form = "signed") -> Problem:
    """(3.18): one path over the whole sample, with errors as a share of the actual value a year before."""
    sample = Sample.whole(table)
    a_year_before = table.shift(4).iloc[1:]
    scales = {name: a_year_before[[name]].to_numpy() for name in PAPER_ERRORS}
    # The paper weights all alike. Dividing by its errors asks as much of each variable as it achieved.
    # GDP counts twice.
    weights = {name: (4 if name == "Y" else 2) / error for name, error in PAPER_ERRORS.items()}
    return _problem(sample, weights, form, shrinkage=0.01, scales=scales)


def forecast_problem(table: pd.DataFrame, foreseen: bool, form: Form = "signed") -> Problem:
    """The errors of the next quarters from every origin, with inputs as `foreseen` or as they turned out."""
    sample = foreseen_inputs(table, FITTED_QUARTERS) if foreseen else Sample.rolling(table, FITTED_QUARTERS)
    return _problem(sample, FORECAST_WEIGHTS, form, shrinkage=0.03, robust_beyond=0.02)


def _problem(sample: Sample, weights: Mapping[str, float], form: Form, **options: Any) -> Problem:
    if form == "paper":
        return Problem(compiled(EQUATIONS), sample, weights, {"foresight": 1.0, "least": 0.0}, **options)
    # Each of these must stay above zero. Beside it is the variable that gives its usual size.
    held = {"Jm": "J", "Jh": "Jh", "K": "L", "vK": "vL", "N_spare": "N"}
    # Were investment to take a share of the surplus, a cut in profit to pay dearer interest would raise it.
    return Problem(compiled(EQUATIONS), sample, weights, {"c_m": 0.0, "c_h": 0.0}, held=held, **options)


def foreseen_inputs(table: pd.DataFrame, steps: int, origins: pd.PeriodIndex | None = None) -> Sample:
    """Prices keep their recent trend, the real wage its longer one, and other costs their share. The rest stays put."""
    sample = Sample.rolling(table, steps, origins)
    sample = sample.held(compiled(EQUATIONS).exogenous)

    def at_origin(series: pd.Series) -> np.ndarray:
        return np.asarray(series.reindex(sample.origins))

    ahead = np.arange(1, steps + 1)[:, None]
    price_trend = trend(table["p_y"])
    real_wage_trend = trend(table["w_r"] / table["p_y"], _REAL_WAGE_QUARTERS)
    # Each is by quarter ahead and origin, over its value at the origin.
    prices = np.exp(at_origin(price_trend) * ahead)
    real_wage = np.exp(at_origin(real_wage_trend) * ahead)

    gdp = table["p_y"] * table["Y"]
    usual_cost_share = (table["OC"] / gdp).rolling(4, min_periods=1).mean()
    paths = {
        "p_y": sample.initial["p_y"] * prices,
        "p_j": sample.initial["p_j"] * prices,
        "w_r": sample.initial["w_r"] * prices * real_wage,
        "OC": at_origin(usual_cost_share * gdp) * prices,
    }
    return sample.with_paths(paths)
