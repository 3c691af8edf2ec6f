"""The regional model with the paper's own banking system, whose reserves set the interest rate."""

from model.kit.deriving.system import System
from model.region import equations


def system() -> System:
    return equations.system(form="paper")
