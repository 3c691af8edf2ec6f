"""A calibration and its diagnostics, in the form that the run stores."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from model.interface import Calibration, Parameter
from model.kit.declaring.parameter import Prior, Values
from model.kit.fitting import diagnostics
from model.kit.fitting.calibration import Estimate, Problem
from model.kit.solving.sample import Arrays, Sample
from model.kit.solving.stepper import Stepper


def parameters_of(priors: Mapping[str, Prior], values: Values, prefix: str = "") -> list[Parameter]:
    return [Parameter(prefix + name, value, priors[name].meaning) for name, value in values.items()]


def balance_gap(stepper: Stepper, values: Values, sample: Sample, paths: Arrays) -> Parameter:
    gap = np.nanmax(np.abs(stepper.errors(values, sample, paths)["money"]))
    return Parameter("balance_gap", gap, "Largest gap in the money balance, bn RUB")


def diagnosed(problem: Problem, estimate: Estimate) -> Calibration:
    idle, confounded = diagnostics.identification(problem, estimate)
    moved = diagnostics.disturbed(problem, estimate)
    marks = dict.fromkeys(idle, "the data say almost nothing of it")
    for number, group in enumerate(confounded, 1):
        marks |= dict.fromkeys(group, f"confounded with the others of group {number}")
    found = parameters_of(problem.stepper.priors, estimate.values)
    result = Calibration(
        [it._replace(meaning=f"{it.meaning} [{marks[it.name]}]") if it.name in marks else it for it in found]
    )
    result.parameters += [
        Parameter("sum_of_squares", estimate.sum_of_squares, "The objective at its minimum"),
        Parameter("starts", estimate.starts, "Starts of the search"),
        Parameter("starts_agreeing", estimate.agreeing, "Starts that reached the best minimum"),
        Parameter("disturbed_shift", moved, "Mean move of the paths when parameters are off by 1%, per cent"),
    ]
    result.notes = [
        f"{estimate.agreeing} of {estimate.starts} starts reach the best minimum, over {len(problem.free)} parameters.",
        f"Parameters that the data say almost nothing about: {len(idle)}. Others that they cannot tell apart: "
        f"{len(marks) - len(idle)}. The table of parameters marks each.",
        f"With every parameter disturbed by 1%, the simulated values move by {moved:.2f}% on average.",
    ]
    if len(problem.sample.origins) > 1:
        windows = diagnostics.shorter_windows(problem, estimate)
        result.tables["Stability: calibrated again on shorter windows"] = pd.DataFrame(
            [window[1:] for window in windows],
            [f"Origins to {window.last_origin}" for window in windows],
            [
                "Median move of a parameter, % of its prior spread",
                "Largest move",
                "Mean move of the simulated values, %",
            ],
        )
    return result
