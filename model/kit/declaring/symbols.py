"""Variables of time, their derivatives and lags, and the base dimensions."""

import re

import sympy as sp

RUB, USD, TIME, GOODS, PEOPLE = sp.symbols("RUB USD time goods people", positive=True)
ONE = sp.S.One


class Varying(sp.Symbol):
    """A function of time. `x'` is its derivative, and `x[-1]` its value a period before."""


def d(expression: sp.Expr) -> sp.Expr:
    """The derivative in time, by the chain rule."""
    expression = sp.sympify(expression)
    derivatives = {x: Varying(x.name + "'") for x in expression.atoms(Varying)}
    return sp.Add(*(expression.diff(x) * derivative for x, derivative in derivatives.items()))


def lag(expression: sp.Expr, periods: int = 1) -> sp.Expr:
    def shifted(x: Varying) -> Varying:
        shift = shift_of(x) - periods
        return Varying(base_of(x).name + (f"[{shift:+d}]" if shift else ""))

    return expression.xreplace({x: shifted(x) for x in expression.atoms(Varying)})


def base_of(symbol: sp.Symbol) -> sp.Symbol:
    """The variable of a derivative or a lag."""
    return Varying(re.sub(r"['\[].*", "", symbol.name)) if isinstance(symbol, Varying) else symbol


def shift_of(symbol: sp.Symbol) -> int:
    shift = re.search(r"\[([-+]\d+)\]", symbol.name)
    return int(shift[1]) if shift else 0


def is_derivative(symbol: sp.Symbol) -> bool:
    return bool(symbol.name.endswith("'"))


def solve_linear(expression: sp.Expr, unknown: sp.Symbol) -> sp.Expr | None:
    """The root, where the expression is linear in the unknown or in its reciprocal."""
    if (root := _root(expression, unknown)) is not None:
        return root
    reciprocal = _root(expression.xreplace({unknown: 1 / unknown}), unknown)
    return None if reciprocal is None or reciprocal == 0 else 1 / reciprocal


def _root(expression: sp.Expr, unknown: sp.Symbol) -> sp.Expr | None:
    slope = expression.diff(unknown)
    if slope == 0 or slope.has(unknown):
        return None
    return -expression.xreplace({unknown: sp.S.Zero}) / slope
