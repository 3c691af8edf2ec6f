"""Declare a model in canonical form: agents, and the interactions between them."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

import sympy as sp

from model.kit.declaring.parameter import Prior
from model.kit.declaring.symbols import Varying, d

Role = Literal["stock", "plan", "information", "exogenous", "parameter", "dual", "auxiliary"]
Kind = Literal["balance", "equation", "constraint", "optimality", "relaxed", "regression", "implied", "required"]
Flows = Mapping[str, sp.Expr]
_NONE: Flows = {}


class DeclarationError(ValueError):
    """A model is not written as the kit needs. The message names the equation or variable."""


@dataclass(frozen=True)
class Variable:
    symbol: sp.Symbol
    meaning: str
    dimension: sp.Expr | None
    """None leaves it to be inferred."""
    role: Role
    owner: str = ""
    is_return: bool = False
    """An agent's rate of return ρ, which stays an unknown when the other duals are solved for."""


@dataclass(frozen=True)
class Asset:
    name: str
    dimension: sp.Expr


@dataclass(frozen=True)
class Relation:
    """left = right, or left ≥ right for a constraint."""

    name: str
    kind: Kind
    left: sp.Expr
    right: sp.Expr
    owner: str = ""

    @property
    def gap(self) -> sp.Expr:
        return self.left - self.right


@dataclass(frozen=True)
class Regression:
    explained: sp.Symbol
    dependent: sp.Expr
    regressors: tuple[sp.Expr, ...]
    instruments: tuple[sp.Expr, ...]
    """Beside the regressors that are not endogenous, which are their own."""


@dataclass(frozen=True)
class Account:
    """One holder's receipts (+) and payments (−) of an asset, by label."""

    name: str
    owner: str
    asset: Asset
    stock: sp.Expr | None
    transfers: Flows
    """Each must leave one account of the asset and enter another."""
    sources: Flows
    """Production, use and wear, which have no other side."""


@dataclass
class Block:
    economy: "Economy"
    name: str
    relations: list[Relation] = field(default_factory=list)
    accounts: list[Account] = field(default_factory=list)

    def balance(
        self, name: str, asset: Asset, stock: sp.Expr, transfers: Flows = _NONE, sources: Flows = _NONE
    ) -> None:
        """The change in a stock is the sum of its flows. A debt is a negative stock, and 0 is no stock at all."""
        self.accounts.append(Account(name, self.name, asset, sp.sympify(stock), transfers, sources))
        self._relate(name, "balance", d(stock), sp.Add(*transfers.values(), *sources.values()))

    def counterpart(self, asset: Asset, transfers: Flows) -> None:
        """The other side of transfers, for someone whose stock the model does not follow."""
        self.accounts.append(Account(f"{asset.name} of {self.name}", self.name, asset, None, transfers, {}))

    def equation(self, name: str, left: sp.Expr, right: sp.Expr) -> None:
        self._relate(name, "equation", left, right)

    def requires(self, name: str, larger: sp.Expr, smaller: sp.Expr = 0) -> None:
        """An inequality that nobody optimises under, and without which a solution makes no sense. It is audited."""
        self._relate(name, "required", larger, smaller)

    def _relate(self, name: str, kind: Kind, left: sp.Expr, right: sp.Expr) -> None:
        if any(relation.name == name for relation in self.economy.relations):
            raise DeclarationError(f"two relations are named {name!r}")
        self.relations.append(Relation(name, kind, sp.sympify(left), sp.sympify(right), self.name))


class Interaction(Block):
    """Reads any agent's plans, and sets the prices and rates that bring them into agreement."""

    def sets(self, name: str, meaning: str, dimension: sp.Expr | None = None) -> Varying:
        return self.economy.declare(Varying(name), meaning, dimension, "information", self.name)

    def implied(self, name: str, left: sp.Expr, right: sp.Expr) -> None:
        """An equality that follows from the balances. It is never imposed, so it tests them."""
        self._relate(name, "implied", left, right)

    def regression(
        self,
        explained: sp.Symbol,
        dependent: sp.Expr,
        regressors: Sequence[sp.Expr],
        instruments: Sequence[sp.Expr] = (),
    ) -> None:
        """For a variable x, declares the coefficients x_1, x_2, … and the add-factor u_x."""
        economy, name = self.economy, explained.name
        terms = tuple(map(sp.sympify, regressors))
        fitted = sum(economy.parameter(f"{name}_{at}", f"{name} ← {it}", 0) * it for at, it in enumerate(terms, 1))
        self._relate(name, "regression", dependent, fitted + economy.exogenous(f"u_{name}", f"Add-factor of {name}"))
        economy.regressions.append(Regression(explained, dependent, terms, tuple(instruments)))


@dataclass
class Agent(Block):
    """Reads its own plans, information variables and parameters."""

    utility: sp.Expr | None = None
    discount: sp.Expr = sp.S.Zero
    money: str = ""
    schedule: sp.Expr | None = None

    def stock(self, name: str, meaning: str, dimension: sp.Expr | None = None) -> Varying:
        return self.economy.declare(Varying(name), meaning, dimension, "stock", self.name)

    def plan(self, name: str, meaning: str, dimension: sp.Expr | None = None) -> Varying:
        return self.economy.declare(Varying(name), meaning, dimension, "plan", self.name)

    def constraint(self, name: str, larger: sp.Expr, smaller: sp.Expr = 0) -> None:
        self._relate(name, "constraint", larger, smaller)

    def maximise(self, utility: sp.Expr, discount: sp.Expr, money: str) -> None:
        """The integral of exp(−discount·t)·utility. Dual variables are priced in the balance named `money`."""
        self.utility = utility
        self.discount = sp.sympify(discount)
        self.money = money

    def maximise_price(self, dividends: Varying, schedule: sp.Expr, money: str) -> None:
        """Control of capital: the largest θ with dividends = θ·schedule. Shares are counted so that θ is 1."""
        self.utility, self.schedule, self.money = dividends, schedule, money


@dataclass
class Economy:
    title: str
    variables: dict[sp.Symbol, Variable] = field(default_factory=dict)
    priors: dict[str, Prior] = field(default_factory=dict)
    blocks: list[Block] = field(default_factory=list)
    regressions: list[Regression] = field(default_factory=list)

    def agent(self, name: str) -> Agent:
        self.blocks.append(agent := Agent(self, name))
        return agent

    def interaction(self, name: str) -> Interaction:
        self.blocks.append(interaction := Interaction(self, name))
        return interaction

    def exogenous(self, name: str, meaning: str, dimension: sp.Expr | None = None) -> Varying:
        return self.declare(Varying(name), meaning, dimension, "exogenous")

    def parameter(
        self,
        name: str,
        meaning: str,
        value: float,
        spread: float = 0.0,
        bounds: tuple[float, float] = (-math.inf, math.inf),
        dimension: sp.Expr | None = None,
    ) -> sp.Symbol:
        """With no `spread` it is not calibrated."""
        if not bounds[0] <= value <= bounds[1]:
            raise DeclarationError(f"the value of {name} is outside its bounds")
        symbol = self.declare(sp.Symbol(name), meaning, dimension, "parameter")
        # Plain floats, since the priors are printed into the generated code.
        self.priors[name] = Prior(meaning, *map(float, (value, spread, *bounds)))
        return symbol

    def declare(
        self, symbol: sp.Symbol, meaning: str, dimension: sp.Expr | None, role: Role, owner: str = ""
    ) -> sp.Symbol:
        if not symbol.name.isidentifier() or any(known.name == symbol.name for known in self.variables):
            raise DeclarationError(f"{symbol.name!r} is declared twice, or is not a plain name")
        self.variables[symbol] = Variable(symbol, meaning, dimension, role, owner)
        return symbol

    def __getitem__(self, name: str) -> sp.Symbol:
        return {symbol.name: symbol for symbol in self.variables}[name]

    @property
    def agents(self) -> list[Agent]:
        return [block for block in self.blocks if isinstance(block, Agent)]

    @property
    def relations(self) -> list[Relation]:
        return [relation for block in self.blocks for relation in block.relations]

    @property
    def accounts(self) -> list[Account]:
        return [account for block in self.blocks for account in block.accounts]

    @property
    def returns(self) -> list[sp.Symbol]:
        return [variable.symbol for variable in self.variables.values() if variable.is_return]

    def having(self, *roles: Role, owner: str | None = None) -> list[sp.Symbol]:
        return [it.symbol for it in self.variables.values() if it.role in roles and owner in (None, it.owner)]
