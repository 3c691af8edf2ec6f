"""A system in words and LaTeX, for the page that `rusmacro check` writes."""

import re
from typing import Any

import sympy as sp

from model.kit.declaring.checks import CHECKS, check, dimensions_of, match_transfers
from model.kit.declaring.economy import Agent, Block, Relation
from model.kit.declaring.symbols import Varying, base_of, is_derivative, shift_of
from model.kit.deriving.system import System

_GREEK = re.compile(r"alpha|beta|gamma|delta|Delta|eta|zeta|kappa|mu|chi|theta|nu|rho|sigma|tau|phi|psi")


def describe(system: System) -> dict[str, Any]:
    economy = system.economy
    dimensions = dimensions_of(system)
    faults = check(system)
    return {
        "title": economy.title,
        "checks": [(title, [str(it) for it in faults if it.check == name]) for name, title in CHECKS.items()],
        "transfers": [tuple(it) for it in match_transfers(economy)[0]],
        "blocks": [(block.name, _declared(block)) for block in economy.blocks if block.relations],
        "stages": _stages(system),
        "variables": [
            (_latex(symbol), it.meaning, it.role, _unit(dimensions.of(symbol)), it.dimension is None)
            for symbol, it in economy.variables.items()
        ],
    }


def _stages(system: System) -> list[tuple[str, list[tuple[str, str]]]]:
    """Each stage of the derivation, with what it changed. The last has all its equations."""
    stages = []
    shown = {it.name: it for it in system.economy.relations}
    for stage in system.history:
        is_last = stage is system
        changed = [it for name, it in stage.equations.items() if is_last or shown.get(name) != it]
        lines = [(it.name, _relation(it, "=")) for it in changed]
        if not stage.before:
            lines += [(name, rf"[{_latex(it.dual)}]\,[{_latex(it.slack)}]") for name, it in stage.pairs.items()]
            lines += [(f"capital of {name}", rf"\Omega = {_latex(it)}") for name, it in stage.capital.items()]
        else:
            solved = [dual for dual in stage.known if dual not in stage.before.known]
            lines += [("", f"{_latex(dual)} = {_latex(stage.known[dual])}") for dual in solved]
        stages.append((stage.stage + (": the equations that are solved" if is_last else ""), lines))
        shown |= stage.equations
    return stages


def _declared(block: Block) -> list[tuple[str, str]]:
    lines = [
        (
            it.name + " (not imposed)" * (it.kind == "implied"),
            _relation(it, r"\geq" if it.kind in ("constraint", "required") else "="),
        )
        for it in block.relations
    ]
    if isinstance(block, Agent) and block.schedule is not None:
        lines.append(("objective", rf"\theta = {_latex(block.utility / block.schedule)} \to \max"))
    elif isinstance(block, Agent) and block.utility is not None:
        lines.append(("objective", rf"\int e^{{-{_latex(block.discount)} t}} {_latex(block.utility)}\,dt \to \max"))
    return lines


def _relation(relation: Relation, sign: str) -> str:
    return f"{_latex(relation.left)} {sign} {_latex(relation.right)}"


def _unit(dimension: sp.Expr | None) -> str:
    return "not determined" if dimension is None else "number" if dimension == 1 else str(dimension).replace("**", "^")


def _latex(expression: sp.Expr) -> str:
    names = {symbol: _symbol(symbol) for symbol in sp.sympify(expression).free_symbols}
    return str(sp.latex(expression, symbol_names=names, mul_symbol="dot"))


def _symbol(symbol: sp.Symbol) -> str:
    head, _, tail = base_of(symbol).name.partition("_")
    head = f"\\{head}" if _GREEK.fullmatch(head) else rf"\text{{{head}}}" if len(head) > 1 else head
    head = rf"\dot{{{head}}}" if is_derivative(symbol) else head
    shift = shift_of(symbol) if isinstance(symbol, Varying) else 0
    subscript = ",".join(filter(None, [tail and rf"\text{{{tail.replace('_', ' ')}}}", f"{shift:+d}" if shift else ""]))
    return f"{{{head}}}_{{{subscript}}}" if subscript else head
