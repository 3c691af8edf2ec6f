"""A linear forward-looking system as its one stable law of motion."""

from dataclasses import dataclass

import numpy as np

from model.data import ModelError
from model.kit.declaring.parameter import Values, vector_of
from model.kit.solving.stack import StackedModel

MAX_REDUCTIONS, TOLERANCE = 40, 1e-12


@dataclass(frozen=True)
class Motion:
    """unknowns = constant + carried @ the last period's + impact @ this period's exogenous variables, as surprises."""

    constant: np.ndarray
    carried: np.ndarray
    impact: np.ndarray

    @property
    def steady_state(self) -> np.ndarray:
        return np.asarray(np.linalg.solve(np.eye(len(self.constant)) - self.carried, self.constant))


def motion(model: StackedModel, parameters: Values) -> Motion:
    """By cyclic reduction (Bini and Meini), which doubles the horizon at each step."""
    count = len(model.unknowns)
    timed = model.module["TIMED"]
    # The equations are linear, so their values at zero and at each unit vector are their coefficients.
    points = np.column_stack([np.zeros(len(timed)), np.eye(len(timed))])
    values = np.array(model.module["residuals"](*vector_of(model.priors, parameters), *points))
    by_shift = np.zeros((3, count, count + len(model.exogenous)))
    variables, shifts = np.array(timed).T
    by_shift[shifts + 1, :, variables] = (values[:, 1:] - values[:, :1]).T
    behind, now, ahead = by_shift[..., :count]

    # Each reduction removes every other period, which weakens the links to the periods on either side.
    lower, middle, upper, folded = behind, now, ahead, now
    for _ in range(MAX_REDUCTIONS):
        down, up = np.hsplit(np.linalg.solve(middle, np.hstack([lower, upper])), 2)
        folded = folded - upper @ down
        middle = middle - lower @ up - upper @ down
        lower = -lower @ down
        upper = -upper @ up
        if max(np.abs(lower).max(), np.abs(upper).max()) < TOLERANCE:
            carried = -np.linalg.solve(folded, behind)
            constant = -np.linalg.solve(folded + ahead, values[:, 0])
            impact = -np.linalg.solve(folded, by_shift[1, :, count:])
            return Motion(constant, carried, impact)
    raise ModelError("it has no single stable solution at these parameters")
