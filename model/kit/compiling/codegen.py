"""Write one period of a discrete system as vectorised Python, with exact derivatives.

Unknowns are assigned one after another wherever an equation is linear in its last unknown. Where none is, one unknown
is torn: it is guessed, and an equation that is left over becomes its residual for Newton's method.
"""

from collections import Counter
from collections.abc import Iterable, Mapping

import sympy as sp
from sympy.printing.numpy import NumPyPrinter

from model.kit.declaring.economy import DeclarationError
from model.kit.declaring.symbols import Varying, base_of, is_derivative, shift_of, solve_linear
from model.kit.deriving.system import System

Assignments = dict[sp.Symbol, sp.Expr]
_NEAREST_TO_FREED = 1000
"""The score of an equation with one open unknown. Scores are whole, so that ties always break the same way."""


def generate(system: System) -> str:
    """The source of a module, which `Stepper` runs."""
    _require_one_period(system)
    tears, assignments, residuals = order(system)
    symbols = sorted(set().union(*(it.gap.free_symbols for it in system.equations.values())), key=str)
    given = [it for it in symbols if it not in system.unknowns]
    sloped = {it for it in given if not isinstance(it, Varying) or base_of(it) in system.unknowns}
    nodes = assignments | {sp.Symbol(f"residual:{name}"): gap for name, gap in residuals.items()}
    sloped |= {*tears, *assignments}
    edges = [(node, it) for node, value in nodes.items() for it in sorted(value.free_symbols & sloped, key=str)]
    tangents, slopes = _tangents(nodes, tears)
    facts = {
        "GIVEN": _names(given),
        "TEARS": _names(tears),
        "NODES": _names(nodes),
        "EDGES": [(node.name, source.name) for node, source in edges],
        "EQUATIONS": list(system.equations),
    }
    every = [*given, *tears, *assignments]
    sides = [side for it in system.equations.values() for side in (it.left, it.right)]
    return module_source(
        system,
        facts,
        [
            function_source("values", [*given, *tears], nodes | tangents, [*nodes, *slopes]),
            function_source("partials", every, {}, [nodes[node].diff(source) for node, source in edges]),
            function_source("sides", every, {}, sides),
        ],
    )


def order(system: System) -> tuple[list[sp.Symbol], Assignments, dict[str, sp.Expr]]:
    """The torn unknowns, the others' values in the order of assignment, and the equations that are left over."""
    open_unknowns = set(system.unknowns)
    waiting = {name: it.gap for name, it in system.equations.items()}
    tears = []
    assignments = {}
    while open_unknowns:
        for name, gap in waiting.items():
            unknowns = list(gap.free_symbols & open_unknowns)
            if len(unknowns) == 1 and (value := solve_linear(gap, unknowns[0])) is not None:
                assignments[unknowns[0]] = value
                open_unknowns -= set(unknowns)
                del waiting[name]
                break
        else:
            tear = _best_tear(waiting.values(), open_unknowns)
            tears.append(tear)
            open_unknowns.remove(tear)
    return tears, assignments, waiting


def _best_tear(gaps: Iterable[sp.Expr], open_unknowns: set[sp.Symbol]) -> sp.Symbol:
    """What frees the most equations. An equation with fewer open unknowns is nearer to being freed, and counts more."""
    scores: Counter[sp.Symbol] = Counter()
    for gap in gaps:
        unknowns = sorted(gap.free_symbols & open_unknowns, key=str)
        for unknown in unknowns:
            scores[unknown] += _NEAREST_TO_FREED // len(unknowns) ** 3 + 1
    best, _ = scores.most_common(1)[0]
    return best


def _require_one_period(system: System) -> None:
    if system.pairs:
        raise DeclarationError(f"the pair {next(iter(system.pairs))!r} must be resolved or relaxed")
    for name, equation in system.equations.items():
        for symbol in equation.gap.free_symbols:
            if is_derivative(symbol) or shift_of(symbol) not in (0, -1):
                raise DeclarationError(f"{name!r} has {symbol}; a step may use only this period and the last")


def _tangents(nodes: Assignments, tears: list[sp.Symbol]) -> tuple[Assignments, list[sp.Expr]]:
    """Forward derivatives along each tear, and the residuals' own: the matrix for Newton's method, by column."""
    tangents = {}
    slopes = []
    for tear in tears:
        moved: dict[sp.Symbol, sp.Expr] = {tear: sp.S.One}
        for node, value in nodes.items():
            if sources := sorted(value.free_symbols & set(moved), key=str):
                moved[node] = sp.Symbol(f"d {node} / d {tear}")
                by_chain_rule = [value.diff(source) * moved[source] for source in sources]
                tangents[moved[node]] = sp.Add(*by_chain_rule)
        slopes += [moved.get(node, sp.S.Zero) for node in list(nodes)[-len(tears) :]]
    return tangents, slopes


def module_source(system: System, facts: Mapping[str, object], functions: Iterable[str]) -> str:
    """The facts as constants, and the functions. Every module also gets the priors and the audit."""
    sides = [side for relation in system.audits.values() for side in (relation.left, relation.right)]
    timed = sorted({it for side in sides for it in side.free_symbols if isinstance(it, Varying)}, key=str)
    constants = {
        "PRIORS": {name: tuple(prior) for name, prior in system.economy.priors.items()},
        "AUDITS": list(system.audits),
        "AUDITED": [(base_of(it).name, shift_of(it)) for it in timed],
        **facts,
    }
    functions = [*functions, function_source("audit", [*system.economy.having("parameter"), *timed], {}, sides)]
    lines = [f"{name} = {value!r}" for name, value in constants.items()]
    return "\n".join(["import numpy\nfrom math import inf", *lines, *functions])


def function_source(name: str, arguments: list[sp.Symbol], steps: Assignments, results: list[sp.Expr]) -> str:
    """A Python function that assigns the steps in order and returns the results, with common parts computed once."""
    plain = {symbol: sp.Symbol(f"v{number}") for number, symbol in enumerate([*arguments, *steps])}
    expressions = [sp.sympify(it).xreplace(plain) for it in [*steps.values(), *results]]
    common, reduced = sp.cse(expressions, sp.numbered_symbols("t"), order="none")
    pending = dict(common)
    printer = NumPyPrinter()
    lines = []

    def written(expression: sp.Expr) -> str:
        """Each common part is written just before its first use, when what it needs has been assigned."""
        for part in sorted(expression.free_symbols & set(pending), key=str):
            if part in pending:
                lines.append(f"    {part} = {written(pending.pop(part))}")
        return str(printer.doprint(expression))

    for symbol, expression in zip(steps, reduced, strict=False):
        lines.append(f"    {plain[symbol]} = {written(expression)}")
    returned = ", ".join([written(expression) for expression in reduced[len(steps) :]])
    header = f"def {name}({', '.join(str(plain[it]) for it in arguments)}):"
    return "\n".join([header, *lines, f"    return [{returned}]"])


def _names(symbols: Iterable[sp.Symbol]) -> list[str]:
    return [symbol.name for symbol in symbols]
