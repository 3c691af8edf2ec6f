"""How far to trust a calibration: what the data cannot tell apart, and the bank paper's two checks of stability."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import scipy

from model.kit.declaring.parameter import Values
from model.kit.fitting.calibration import Estimate, Problem, calibrate

# A combination of parameters is confounded when it moves the errors this little, against each moving alone.
CONFOUNDED_BELOW = 0.03
_LINKED_ABOVE = 0.1
"""Two parameters are of one group when the confounded combinations move them together this much."""
SHORTER_WINDOWS = (0.9, 0.8, 0.7)
"""Shares of the origins."""
DISTURBANCE, DRAWS = 0.01, 20


class Identification(NamedTuple):
    idle: list[str]
    """Parameters that the data leave about as uncertain as their spread, even with the others known."""
    confounded: list[list[str]]


class Window(NamedTuple):
    last_origin: str
    parameter_shift: float
    """The median move of a parameter, in per cent of its spread."""
    largest_shift: float
    forecast_shift: float
    """The mean move of the simulated values over the whole sample, per cent."""


def identification(problem: Problem, estimate: Estimate) -> Identification:
    """From the data alone: shrinkage is left out."""
    with_prior_rows = replace(problem, shrinkage=0.0).linearised(problem.vector(estimate.values))
    jacobian, residuals = np.hsplit(with_prior_rows[: -len(problem.free)], [-1])
    effects = np.linalg.norm(jacobian, axis=0)
    noise = np.sqrt(np.mean(residuals[:, 0] ** 2))
    _, spread, _, _ = problem.priors
    is_felt = effects * spread > max(noise, 1e-9)
    names = np.array(problem.free)
    _, strengths, directions = np.linalg.svd(jacobian[:, is_felt] / effects[is_felt], full_matrices=False)
    weak = directions[strengths < CONFOUNDED_BELOW]
    count, group = scipy.sparse.csgraph.connected_components(np.abs(weak.T @ weak) > _LINKED_ABOVE)
    groups = [names[is_felt][group == number].tolist() for number in range(count)]
    return Identification(idle=names[~is_felt].tolist(), confounded=[it for it in groups if len(it) > 1])


def shorter_windows(problem: Problem, estimate: Estimate) -> list[Window]:
    """Calibrated again, from the priors, on the first part of the origins."""
    _, spread, _, _ = problem.priors
    windows = []
    for share in SHORTER_WINDOWS:
        early = slice(round(share * len(problem.sample.origins)))
        scales = {name: scale[:, early] for name, scale in problem.scales.items()}
        shorter = replace(problem, sample=problem.sample.select(early), scales=scales)
        values = calibrate(shorter).values
        distance = np.abs(problem.vector(values) - problem.vector(estimate.values))
        shifts = 100 * distance / spread
        window = Window(
            last_origin=str(shorter.sample.origins[-1]),
            parameter_shift=float(np.median(shifts)),
            largest_shift=float(shifts.max()),
            forecast_shift=_mean_move(problem, estimate.values, values),
        )
        windows.append(window)
    return windows


def disturbed(problem: Problem, estimate: Estimate, seed: int = 0) -> float:
    """The mean move of the simulated values, per cent, when every parameter is off by about 1% of itself."""
    vector = problem.vector(estimate.values)
    _, _, low, high = problem.priors
    noise = np.random.default_rng(seed).normal(size=(DRAWS, len(vector)))
    draws = np.clip(vector * (1 + DISTURBANCE * noise), low, high)
    return float(np.mean([_mean_move(problem, estimate.values, problem.named(draw)) for draw in draws]))


def _mean_move(problem: Problem, before: Values, after: Values) -> float:
    """Each variable counts by its weight."""
    known, _, weight = problem.observed
    one, other = (problem.stepper.simulate(values, problem.sample) for values in (before, after))
    moves = np.stack([other[name] - one[name] for name in problem.weights], axis=-1)[known]
    mean_weighted_move = np.abs(moves * weight).mean()
    mean_weight = np.mean(list(problem.weights.values()))
    return float(100 * mean_weighted_move / mean_weight)
