"""Released as `model.bank.problem.Position`. An `Instrument` now names its own symbols."""

from typing import NamedTuple

import sympy as sp


class Position(NamedTuple):
    stock: sp.Symbol
    flow: sp.Symbol
    beta: sp.Symbol
    r: sp.Symbol
    tau: sp.Symbol
    price: sp.Expr
