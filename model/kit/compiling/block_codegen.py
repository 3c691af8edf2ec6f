"""Write a system of regressions and identities as Python, in the block order that Gauss–Seidel needs.

A regression determines the variable that it explains, and an identity the variable on its left.
"""

from collections.abc import Iterable
from graphlib import TopologicalSorter

import numpy as np
import sympy as sp
from scipy.sparse.csgraph import connected_components
from sympy.printing.numpy import NumPyPrinter

from model.kit.compiling.codegen import module_source
from model.kit.declaring.economy import DeclarationError, Regression, Relation
from model.kit.declaring.symbols import solve_linear
from model.kit.deriving.system import System


def generate(system: System) -> str:
    """The source of a module, which `Simultaneous` runs. Every function takes a mapping of names to values."""
    explained = {it.explained.name: it.explained for it in system.economy.regressions}
    own = {explained.get(name, it.left): it for name, it in system.equations.items()}
    if len(own) < len(system.equations) or set(own) != set(system.unknowns):
        raise DeclarationError("each unknown must be explained by one regression, or be the left side of one identity")
    solved = {x: _solved_for(x, it) for x, it in own.items()}
    blocks = _blocks(solved)
    slopes = {
        (x.name, y.name): _function(solved[x].diff(y))
        for block in blocks
        for x in block
        for y in block
        if solved[x].has(y)
    }
    symbols = set().union(
        *(it.gap.free_symbols for it in own.values()),
        *(it.free_symbols for regression in system.economy.regressions for it in regression.instruments),
    )
    regressions = {it.explained.name: _regression(it, set(own)) for it in system.economy.regressions}
    facts = {
        "MEANINGS": {x.name: it.meaning for x, it in system.economy.variables.items()},
        "READ": sorted(it.name for it in symbols if it.name not in system.economy.priors),
        "BLOCKS": [[x.name for x in block] for block in blocks],
        "EQUATIONS": {x.name: it.name for x, it in own.items()},
    }
    tables = [
        _table("SOLVED", ((x.name, _function(it)) for x, it in solved.items())),
        _table("SLOPES", slopes.items()),
        _table("REGRESSIONS", regressions.items()),
    ]
    return module_source(system, facts, tables)


def _solved_for(unknown: sp.Symbol, equation: Relation) -> sp.Expr:
    left = equation.left
    right = sp.Dummy()  # the right side may hold the unknown too, and is put back after solving
    gap = left.args[0] - sp.exp(right) if isinstance(left, sp.log) else left - right
    if (value := solve_linear(gap, unknown)) is None:
        raise DeclarationError(f"the left side of {equation.name!r} is neither linear in {unknown} nor a log of that")
    return value.xreplace({right: equation.right})


def _blocks(solved: dict[sp.Symbol, sp.Expr]) -> list[list[sp.Symbol]]:
    """Unknowns that depend on one another, in the order declared. Each block needs only those before it."""
    unknowns = list(solved)
    needs = np.array([[solved[x].has(y) for y in unknowns] for x in unknowns])
    count, labels = connected_components(needs, connection="strong")
    earlier = {}
    for label in range(count):
        is_needed = needs[labels == label].any(axis=0)
        earlier[label] = set(labels[is_needed]) - {label}
    order = TopologicalSorter(earlier).static_order()
    return [[x for x, own in zip(unknowns, labels, strict=True) if own == label] for label in order]


def _regression(regression: Regression, unknowns: set[sp.Symbol]) -> str:
    explained, dependent, regressors = regression.explained, regression.dependent, regression.regressors
    endogenous = [bool(it.free_symbols & unknowns) for it in regressors]
    if any(it.free_symbols & unknowns for it in regression.instruments):
        raise DeclarationError(f"an instrument of {explained.name!r} is endogenous")
    if sum(endogenous) > len(regression.instruments):
        raise DeclarationError(f"{explained.name!r} has fewer instruments than endogenous regressors")
    terms = (dependent, *regressors, *regression.instruments)
    return f"({[str(it) for it in terms]!r}, {endogenous!r}, {_function(*terms, listed=True)})"


def _function(*expressions: sp.Expr, listed: bool = False) -> str:
    written = ", ".join(
        NumPyPrinter().doprint(it.xreplace({x: sp.Symbol(f"v[{x.name!r}]") for x in it.free_symbols}))
        for it in expressions
    )
    return f"lambda v: [{written}]" if listed else f"lambda v: {written}"


def _table(name: str, entries: Iterable[tuple[object, str]]) -> str:
    return "\n".join([f"{name} = {{", *(f"    {key!r}: {code}," for key, code in entries), "}"])
