"""A model as equations and complementary slackness pairs: what derivation gives and transformations change."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import TypeVar

import sympy as sp

from model.kit.declaring.economy import DeclarationError, Economy, Relation
from model.kit.declaring.symbols import Varying, d

T = TypeVar("T")


@dataclass(frozen=True)
class Pair:
    """dual ≥ 0, slack ≥ 0, and their product is 0."""

    dual: sp.Expr
    slack: sp.Expr
    owner: str


@dataclass(frozen=True)
class System:
    economy: Economy
    stage: str
    equations: dict[str, Relation]
    pairs: dict[str, Pair]
    unknowns: tuple[sp.Symbol, ...]
    capital: dict[str, sp.Expr] = field(default_factory=dict)
    """Each optimising agent's net assets, at its own dual prices."""
    known: dict[sp.Symbol, sp.Expr] = field(default_factory=dict)
    """Unknowns that have been solved for and removed."""
    pull: dict[sp.Symbol, sp.Expr] = field(default_factory=dict)
    """For a dual at its turnpike value, the rate at which it would leave it."""
    before: "System | None" = None
    audits: dict[tuple[str, bool], Relation] = field(default_factory=dict)
    """What must not be negative on any solution, by the constraint's name and whether it is its dual."""

    def then(self, stage: str, **changes: object) -> "System":
        return replace(self, stage=stage, before=self, **changes)  # type: ignore[arg-type]

    def equation(self, name: str) -> Relation:
        return _named(self.equations, name, "equation")

    def pair(self, name: str) -> Pair:
        return _named(self.pairs, name, "slackness pair")

    def with_equations(self, changed: Iterable[Relation], without: Iterable[str] = ()) -> "System":
        dropped = set(without)
        equations = {name: it for name, it in self.equations.items() if name not in dropped}
        return replace(self, equations=equations | {it.name: it for it in changed})

    def audited(self, change: Callable[[Relation], Relation]) -> "System":
        return replace(self, audits={key: change(relation) for key, relation in self.audits.items()})

    def substituted(self, unknown: sp.Symbol, value: sp.Expr) -> "System":
        rule = {unknown: value, Varying(unknown.name + "'"): d(value)}

        def apply(expression: sp.Expr) -> sp.Expr:
            return expression.xreplace(rule)

        return replace(
            self,
            equations={
                name: replace(it, left=apply(it.left), right=apply(it.right)) for name, it in self.equations.items()
            },
            pairs={name: replace(it, dual=apply(it.dual)) for name, it in self.pairs.items()},
            unknowns=tuple(it for it in self.unknowns if it != unknown),
            capital={name: apply(it) for name, it in self.capital.items()},
            audits=self.audited(lambda it: replace(it, left=apply(it.left), right=apply(it.right))).audits,
            known={**{name: apply(it) for name, it in self.known.items()}, unknown: value},
        )

    @property
    def history(self) -> list["System"]:
        return [*(self.before.history if self.before else []), self]


def _named(items: Mapping[str, T], name: str, what: str) -> T:
    if name not in items:
        raise DeclarationError(f"there is no {what} {name!r}; there are {', '.join(map(repr, items))}")
    return items[name]
