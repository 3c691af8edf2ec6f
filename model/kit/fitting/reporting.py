"""A calibration and its diagnostics, in the form that the run stores."""

from collections.abc import Mapping

import numpy as np

from model.interface import Calibration, Parameter, table_of_rows
from model.kit.declaring.parameter import Prior, Values
from model.kit.fitting import diagnostics
from model.kit.fitting.calibration import Estimate, Problem
from model.kit.solving.sample import Arrays, Sample
from model.kit.solving.stepper import Stepper
from rusmacro.common.messages import Message


def parameters_of(priors: Mapping[str, Prior], values: Values, prefix: str = "") -> list[Parameter]:
    """`prefix` names the fit, such as "forecast.", where a model has several."""
    fit = prefix.removesuffix(".")
    return [Parameter.of_fit(fit, name, value, priors[name].meaning) for name, value in values.items()]


def balance_gap(stepper: Stepper, values: Values, sample: Sample, paths: Arrays) -> Parameter:
    gap = np.nanmax(np.abs(stepper.errors(values, sample, paths)["money"]))
    return Parameter("balance_gap", gap, "Largest gap in the money balance, bn RUB")


def diagnosed(problem: Problem, estimate: Estimate) -> Calibration:
    idle, confounded = diagnostics.identification(problem, estimate)
    moved = diagnostics.disturbed(problem, estimate)
    groups = {name: number for number, group in enumerate(confounded, 1) for name in group}
    result = Calibration()
    for parameter in parameters_of(problem.stepper.priors, estimate.values):
        meaning = parameter.meaning
        if parameter.name in idle:
            meaning = Message("parameter_idle", meaning=meaning)
        elif parameter.name in groups:
            meaning = Message("parameter_confounded", meaning=meaning, group=groups[parameter.name])
        result.parameters.append(parameter._replace(meaning=meaning))
    result.parameters += [
        Parameter("sum_of_squares", estimate.sum_of_squares, "The objective at its minimum"),
        Parameter("starts", estimate.starts, "Starts of the search"),
        Parameter("starts_agreeing", estimate.agreeing, "Starts that reached the best minimum"),
        Parameter("disturbed_shift", moved, "Mean move of the paths when parameters are off by 1%, per cent"),
    ]
    result.notes = [
        Message("agreeing_starts", count=estimate.agreeing, starts=estimate.starts, parameters=len(problem.free)),
        Message("unidentified", idle=len(idle), confounded=len(groups)),
        Message("disturbed", move=moved),
    ]
    if len(problem.sample.origins) > 1:
        windows = diagnostics.shorter_windows(problem, estimate)
        result.tables["Stability: calibrated again on shorter windows"] = table_of_rows(
            {Message("origins_to", period=window.last_origin): window[1:] for window in windows},
            [
                "Median move of a parameter, % of its prior spread",
                "Largest move",
                "Mean move of the simulated values, %",
            ],
        )
    return result
