"""Every declared constraint, and the sign of every dual, on a solved path."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from model.interface import Solution
from model.kit.declaring.parameter import Values
from model.kit.solving.loading import priors_of

TOLERANCE = 1e-7
"""Of the larger side's usual size. A constraint that binds is met only to rounding."""


def audit(
    module: Mapping[str, Any], parameters: Values, path: pd.DataFrame, given: pd.DataFrame | None = None
) -> Solution:
    """`module` is the compiled model's. `given` has its inputs, and any variable in the period before the path."""
    table = path
    if given is not None:
        with_period_before = pd.period_range(path.index[0] - 1, path.index[-1])
        table = path.combine_first(given.reindex(with_period_before))

    def at(name: str, shift: int) -> np.ndarray:
        if name not in table:
            return np.full(len(path), np.nan)
        return np.asarray(table[name].shift(-shift)[path.index], float)

    timed = [at(name, shift) for name, shift in module["AUDITED"]]
    return Solution(path, _checks(module, parameters, timed))


def audit_sample(stepper: Any, parameters: Values, path: pd.DataFrame, sample: Any) -> Solution:
    """Of the path from a sample with one origin."""
    columns = {name: np.r_[sample.initial.get(name, np.nan), values[:, 0]] for name, values in sample.paths.items()}
    given = pd.DataFrame(columns, pd.period_range(sample.origins[0], periods=sample.steps + 1))
    return audit(stepper.module, parameters, path, given)


def audit_rolling(stepper: Any, parameters: Values, sample: Any, paths: Mapping[str, np.ndarray]) -> Solution:
    """Of a fit from many origins. The checks cover every step from each; the path is the first step from each."""

    def at(name: str, shift: int) -> np.ndarray:
        values = paths[name] if name in paths else sample.paths[name]
        opening = np.broadcast_to(sample.initial.get(name, np.nan), values[:1].shape)
        padded = np.vstack([opening, values, opening * np.nan])
        return padded[1 + shift : len(values) + 1 + shift].ravel()

    first_steps = pd.DataFrame({name: values[0] for name, values in paths.items()}, sample.origins + 1)
    timed = [at(name, shift) for name, shift in stepper.module["AUDITED"]]
    return Solution(first_steps, _checks(stepper.module, parameters, timed))


def _checks(module: Mapping[str, Any], parameters: Values, timed: list[np.ndarray]) -> pd.DataFrame:
    """For each constraint: the share of periods in which it fails, and its least slack."""
    values = [parameters.get(name, prior.value) for name, prior in priors_of(module).items()]
    with np.errstate(all="ignore"):
        sides = module["audit"](*values, *timed)
    # A side that is a constant is given the length of a path.
    sides = np.broadcast_arrays(*sides, *timed[:1])[: len(sides)]
    rows = []
    for (name, is_dual), larger, smaller in zip(module["AUDITS"], sides[::2], sides[1::2], strict=True):
        slack = larger - smaller
        is_known = np.isfinite(slack)
        if is_known.any():
            size = np.maximum(np.abs(larger), np.abs(smaller))[is_known].mean()
            slack = np.where(np.abs(slack) <= TOLERANCE * size, 0, slack)[is_known]
            rows.append((name, is_dual, float((slack < 0).mean()), float(slack.min())))
    return pd.DataFrame(rows, columns=["name", "is_dual", "share_violated", "worst"])
