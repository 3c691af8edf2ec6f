"""The checks of the canonical form (Andreyev et al., §5.2). Each fault names its equation."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import sympy as sp
from scipy.sparse import csr_array
from scipy.sparse.csgraph import maximum_bipartite_matching

from model.kit.declaring.dimensions import Dimensions
from model.kit.declaring.economy import Account, DeclarationError, Economy
from model.kit.declaring.symbols import base_of, shift_of
from model.kit.deriving.system import System

CHECKS = {
    "declarations": "Every symbol is declared",
    "balances": "Every transfer leaves one balance and enters another",
    "dimensions": "Dimensions agree",
    "information": "No agent reads another's plans",
    "count": "Equations and unknowns match",
}


class Fault(NamedTuple):
    check: str
    equation: str
    message: str

    def __str__(self) -> str:
        return f"{self.equation!r}: {self.message}"


class Transfer(NamedTuple):
    asset: str
    label: str
    payer: str
    receiver: str


def check(system: System) -> list[Fault]:
    economy = system.economy
    faults = [*_undeclared(economy), *match_transfers(economy)[1]]
    faults += [Fault("dimensions", *fault) for fault in dimensions_of(system).faults]
    return [*faults, *_foreign_plans(economy), *_unmatched(system)]


def require_sound(system: System) -> None:
    if faults := check(system):
        raise DeclarationError(f"{system.economy.title} fails its checks:\n" + "\n".join(map(str, faults)))


def dimensions_of(system: System) -> Dimensions:
    """The declarations, and what was derived from them before time became discrete and lost its dimension."""
    dimensions = Dimensions(system.economy)
    seen = {it.name for it in system.economy.relations if it.kind != "constraint"}
    for stage in system.history:
        if stage.stage == "Discrete time":
            break
        dimensions.add(it for it in stage.equations.values() if it.name not in seen and it.kind != "constraint")
        seen |= set(stage.equations)
    return dimensions


def agreed_plans(economy: Economy) -> dict[sp.Symbol, sp.Expr]:
    """Each plan that an interaction sets equal to others."""
    return {
        it.left: it.right
        for it in economy.relations
        if it.kind in ("equation", "implied")
        and it.left in economy.having("plan", "stock")
        and economy.variables[it.left].owner != it.owner
    }


def match_transfers(economy: Economy) -> tuple[list[Transfer], list[Fault]]:
    """Terms must cancel over the accounts of an asset, once plans that an interaction equates count as one."""
    agreed = agreed_plans(economy)
    entries: dict[tuple[str, sp.Expr], list[tuple[Account, str, sp.Expr]]] = defaultdict(list)
    for account in economy.accounts:
        for label, flow in account.transfers.items():
            for term, amount in sp.expand(sp.sympify(flow).xreplace(agreed)).as_coefficients_dict().items():
                entries[account.asset.name, term].append((account, label, amount))
    transfers = []
    faults = []
    for (asset, term), sides in entries.items():
        total = sum(amount for *_, amount in sides)
        for account, label, amount in sides:
            if amount * total > 0:
                way = "enters it and leaves" if amount > 0 else "leaves it and enters"
                faults.append(
                    Fault("balances", account.name, f"{abs(total) * term} ({label}) {way} no other balance of {asset}")
                )
            elif amount < 0:
                # A counterpart's labels are only shorthand for those of the balance that it mirrors.
                transfers += [
                    Transfer(asset, other if account.stock is None else label, account.owner, to.owner)
                    for to, other, gain in sides
                    if gain > 0
                ]
    return list(dict.fromkeys(transfers)), faults


def _expressions(economy: Economy) -> Iterator[tuple[str, str, sp.Expr]]:
    yield from ((it.owner, it.name, it.gap) for it in economy.relations)
    for account in economy.accounts:
        if account.stock is None:
            yield account.owner, account.name, sp.Tuple(*account.transfers.values())
    yield from ((it.name, f"utility of {it.name}", it.utility) for it in economy.agents if it.utility is not None)


def _undeclared(economy: Economy) -> Iterator[Fault]:
    for _, name, expression in _expressions(economy):
        for symbol in sorted(set(map(base_of, expression.free_symbols)) - set(economy.variables), key=str):
            yield Fault("declarations", name, f"{symbol} is not declared")


def _foreign_plans(economy: Economy) -> Iterator[Fault]:
    agents = {agent.name for agent in economy.agents}
    plans = set(economy.having("stock", "plan"))
    for owner, name, expression in _expressions(economy):
        for symbol in sorted(set(map(base_of, expression.free_symbols)) & plans, key=str):
            if owner in agents and (planner := economy.variables[symbol].owner) != owner:
                yield Fault("information", name, f"{owner} reads {symbol}, which {planner} plans")


def _unmatched(system: System) -> Iterator[Fault]:
    """Each equation or pair must have an unknown of its own; equal counts are not enough."""
    rows = {name: it.gap for name, it in system.equations.items()}
    rows |= {name: sp.Tuple(it.dual, it.slack) for name, it in system.pairs.items()}
    present = [{base_of(it) for it in row.free_symbols if shift_of(it) >= 0} for row in rows.values()]
    pattern = np.array([[unknown in symbols for unknown in system.unknowns] for symbols in present], dtype=int)
    matched = maximum_bipartite_matching(csr_array(pattern), perm_type="column")
    counts = f"there are {len(rows)} equations for {len(system.unknowns)} unknowns"
    for name, column in zip(rows, matched, strict=True):
        if column < 0:
            yield Fault("count", name, f"it has no unknown left to determine; {counts}")
    for column, unknown in enumerate(system.unknowns):
        if column not in matched:
            yield Fault("count", unknown.name, f"no equation is left to determine it; {counts}")
