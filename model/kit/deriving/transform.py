"""From optimality conditions to a system that can be simulated (Pilnik, Pospelov and Radionov, §2.3)."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import NamedTuple

import sympy as sp

from model.kit.declaring.economy import DeclarationError, Relation
from model.kit.declaring.symbols import Varying, base_of, d, is_derivative, lag, shift_of, solve_linear
from model.kit.deriving.system import System


def resolve(
    system: System, binding: Iterable[str] = (), slack: Iterable[str] = (), keep: Iterable[sp.Symbol] = ()
) -> System:
    """Settle pairs: a `binding` constraint becomes an equation, and a `slack` one has no dual.

    Then every dual that an optimality condition gives outright is removed. Those of the open pairs stay, and
    those in `keep`.
    """
    binding = list(binding)
    slack = list(slack)
    settled = {name: system.pair(name) for name in binding + slack}
    system = system.then(
        "Slackness resolved", pairs={name: it for name, it in system.pairs.items() if name not in settled}
    )
    system = system.with_equations(
        Relation(name, "constraint", settled[name].slack, sp.S.Zero, settled[name].owner) for name in binding
    )
    for name in slack:
        system = system.substituted(settled[name].dual, sp.S.Zero)
    while found := _given_outright(system, keep):
        name, dual, value = found
        system = system.with_equations([], without=[name]).substituted(dual, value)
    return system


def _given_outright(system: System, keep: Iterable[sp.Symbol]) -> tuple[str, sp.Symbol, sp.Expr] | None:
    """Conditions with the fewest duals first, which keeps the expressions short."""
    kept = {*keep, *(pair.dual for pair in system.pairs.values())}
    duals = [dual for dual in system.economy.having("dual") if dual in system.unknowns]
    duals = [dual for dual in duals if dual not in kept and dual not in system.economy.returns]
    conditions = [it for it in system.equations.values() if it.kind == "optimality"]
    for condition in sorted(conditions, key=lambda it: len(it.gap.free_symbols & set(duals))):
        if any(is_derivative(it) and base_of(it) in [*duals, *kept] for it in condition.gap.free_symbols):
            continue
        for dual in duals:
            if condition.gap.has(dual) and (value := solve_linear(condition.gap, dual)) is not None:
                return condition.name, dual, sp.factor(value)
    return None


def turnpike(system: System, pairs: Iterable[str]) -> System:
    """Each dual obeys φ' = pull·φ + gain, which is unstable forwards. Its one bounded path is near −gain / pull."""
    system = system.then("Turnpike values of the duals")
    for name in pairs:
        dual = system.pair(name).dual
        laws = [it for it in system.equations.values() if it.gap.has(d(dual))]
        change = solve_linear(laws[0].gap, d(dual)) if len(laws) == 1 else None
        if change is None or change.diff(dual, 2) != 0:
            raise DeclarationError(f"the dual of {name!r} has no single linear differential equation")
        pull = _tidy(change.diff(dual), system)
        gain = _tidy(change.xreplace({dual: sp.S.Zero}), system)
        system = system.with_equations([], without=[laws[0].name]).substituted(dual, -gain / pull)
        # The margin, −gain, is what the dual's sign stands for, and it has no pole where the pull passes zero.
        audits = {**system.audits, (name, True): replace(system.audits[name, True], left=-gain)}
        system = replace(system, pull={**system.pull, -gain / pull: pull}, audits=audits)
    return system


def _tidy(expression: sp.Expr, system: System) -> sp.Expr:
    """Terms grouped by the rates of the economy, with common factors cancelled."""
    returns = system.economy.returns
    # Which terms are grouped changes only how the expression reads, so the papers' r_ for interest may guide it.
    rates = [x for x in expression.atoms(Varying) if is_derivative(x) or x in returns or x.name.startswith("r_")]
    return sp.collect(sp.expand(expression), sorted(rates, key=str), sp.factor)


def expecting(system: System, changes: Mapping[sp.Symbol, sp.Expr]) -> System:
    """Agents plan on these rates of change of the given prices. What the prices then do only revalues their stocks.

    It follows `resolve`, since removing a dual can bring in a price's derivative.
    """
    rule = {d(price): change for price, change in changes.items()}

    def planned(it: Relation) -> Relation:
        return (
            replace(it, left=it.left.xreplace(rule), right=it.right.xreplace(rule)) if it.kind == "optimality" else it
        )

    known = {dual: value.xreplace(rule) for dual, value in system.known.items()}
    system = system.then("Expected prices", known=known)
    return system.with_equations(map(planned, system.equations.values())).audited(planned)


class Relaxation(NamedTuple):
    """slack = (b − a·dual)·pull·scale + extra: the share of a period spent with the flow on falls with its dual."""

    a: sp.Expr
    b: sp.Expr
    scale: sp.Expr
    extra: sp.Expr = sp.S.Zero
    flow: sp.Expr | None = None
    """What stands in place of the slack, where the constraint is on a stock."""
    softness: float = 0.0
    """Above 0, the line bends within about this share of its height at no dual, and never turns negative."""


def relax(system: System, rules: Mapping[str, Relaxation]) -> System:
    """Replace each pair by a line through its corner. A dual that is not at its turnpike value has a pull of 1."""
    relaxed = []
    for name, (a, b, scale, extra, flow, softness) in rules.items():
        pair = system.pair(name)
        pull = system.pull.get(pair.dual, sp.S.One)
        line = (b * pull - a * (pair.dual * pull)) * scale + extra
        if softness:
            height_at_no_dual = b * pull * scale + extra
            line = _smooth_positive_part(line, bend=2 * softness * height_at_no_dual)
        relaxed.append(Relation(name, "relaxed", pair.slack if flow is None else flow, line, pair.owner))
    pairs = {name: it for name, it in system.pairs.items() if name not in rules}
    return system.then("Slackness relaxed", pairs=pairs).with_equations(relaxed)


def _smooth_positive_part(value: sp.Expr, bend: sp.Expr) -> sp.Expr:
    """max(value, 0), with its corner rounded: at zero it is half of `bend`."""
    return (value + sp.sqrt(value**2 + bend**2)) / 2


def discrete(
    system: System,
    growing: Iterable[sp.Symbol] = (),
    given_stocks: Iterable[sp.Symbol] = (),
    opening: Iterable[str] = (),
) -> System:
    """A derivative becomes a backward difference, or a forward one for a dual, with one period as the unit of time.

    Flows are decided on the opening stocks: those in balances, optimality conditions and relaxed pairs are lagged,
    and so are those in the equations named in `opening`. `given_stocks` are exogenous ones.
    For a `growing` variable, x'/x becomes x/x[-1] − 1.
    """
    economy = system.economy
    stocks = {x: lag(x) for x in [*economy.having("stock"), *given_stocks]}
    differences = {
        d(x): _difference(x, is_forward=it.role == "dual")
        for x, it in economy.variables.items()
        if isinstance(x, Varying)
    }
    differences |= {d(x): x * (x / lag(x) - 1) for x in growing}
    on_opening = {system.equation(name).name for name in opening}

    def stepped(it: Relation) -> Relation:
        rule = differences | (
            stocks if it.kind in ("balance", "optimality", "relaxed") or it.name in on_opening else {}
        )
        return replace(it, left=it.left.xreplace(rule), right=it.right.xreplace(rule))

    return system.then("Discrete time").with_equations(map(stepped, system.equations.values())).audited(stepped)


def _difference(x: sp.Expr, is_forward: bool) -> sp.Expr:
    return lag(x, -1) - x if is_forward else x - lag(x)


def implicit(system: System) -> System:
    """Discrete time for a boundary-value problem: stocks take an implicit backward step, and conditions look forward.

    The one is the adjoint of the other, and both are stable however fast a stock wears out.
    """

    def stepped(it: Relation) -> Relation:
        changing = [base_of(x) for x in it.gap.free_symbols if is_derivative(x)]
        ahead = it.kind in ("optimality", "relaxed")
        rule = {d(x): _difference(x, is_forward=ahead) for x in changing}
        return replace(it, left=it.left.xreplace(rule), right=it.right.xreplace(rule))

    return system.then("Discrete time").with_equations(map(stepped, system.equations.values())).audited(stepped)


def amend(system: System, extras: Mapping[str, sp.Expr] = {}, persistence: Mapping[str, sp.Expr] = {}) -> System:
    """In discrete time: add terms to right sides, and let a share of an equation's last error carry over."""
    system = system.then("Seasonal terms and add-factors")
    for name, extra in extras.items():
        system = _with_term(system, name, extra)
    for name, share in persistence.items():
        last_error = lag(system.equation(name).gap)
        system = _with_term(system, name, share * last_error)
    return _within_one_lag(system)


def _with_term(system: System, name: str, term: sp.Expr) -> System:
    equation = system.equation(name)
    return system.with_equations([replace(equation, right=equation.right + term)])


def _within_one_lag(system: System) -> System:
    """x[-2] becomes the lag of a new unknown, x_before = x[-1]."""
    used = set().union(*(it.gap.free_symbols for it in system.equations.values()))
    for old in sorted((it for it in used if shift_of(it) == -2), key=str):
        x = system.economy.variables[base_of(old)]
        before = Varying(f"{x.symbol}_before")
        system.economy.declare(before, f"{x.meaning}, a period before", x.dimension, "auxiliary")
        rule = {old: lag(before)}
        changed = [replace(it, right=it.right.xreplace(rule)) for it in system.equations.values()]
        system = system.with_equations([*changed, Relation(before.name, "equation", before, lag(x.symbol))])
        system = replace(system, unknowns=(*system.unknowns, before))
    return system
