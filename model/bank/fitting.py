"""What the bank is calibrated on where it has no clients: in the paper's form, and with add-factors."""

from typing import Literal

import pandas as pd

from model.bank.inputs import valued
from model.bank.names import INSTRUMENTS
from model.bank.paths import actual_inputs, foreseen_inputs
from model.kit.compiling import compiled
from model.kit.fitting.calibration import Problem

Form = Literal["markets", "improved", "paper"]
FORMS: tuple[Form, ...] = ("improved", "paper")
EQUATIONS = "model.bank.equations"
FITTED_MONTHS = 6
"""Every form is fitted to its errors from one to so many months ahead, as in the paper."""
# Liquid funds are proxies. Required reserves follow from the deposits, so they add nothing.
WEIGHTS = {**{it.stock: 1.0 for it in INSTRUMENTS}, "A": 0.1, "vA": 0.2, "Lc": 0.3}
SHRINKAGE = 0.1
"""The relative error that it is worth to move a parameter by its spread."""
ROBUST_BEYOND = 0.02
"""Larger relative errors count by their size, not its square."""
_ADD_FACTORS = ["k_A", "k_vA", *(f"{name}_{it.tag}" for it in INSTRUMENTS for name in ("m", "mm", "s"))]


def calibration_problem(table: pd.DataFrame, form: Form, foreseen: bool = False) -> Problem:
    """With `foreseen`, the improved form is fitted to the errors that it would have made with forecast inputs."""
    inputs = foreseen_inputs if foreseen and form == "improved" else actual_inputs
    sample = inputs(table, FITTED_MONTHS)
    # Deposits at the central bank come near zero, so their errors are measured against all loans.
    scales = {"Lc": valued(sample.paths, lent=True)}
    if form == "paper":
        no_add_factors = dict.fromkeys(_ADD_FACTORS, 0.0)
        return Problem(compiled(EQUATIONS), sample, WEIGHTS, fixed=no_add_factors, scales=scales)
    return Problem(
        compiled(EQUATIONS), sample, WEIGHTS, shrinkage=SHRINKAGE, robust_beyond=ROBUST_BEYOND, scales=scales
    )
