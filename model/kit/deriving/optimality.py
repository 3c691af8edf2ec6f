"""Derive each agent's sufficient optimality conditions from its problem (Andreyev et al., §3.2–3.3).

The Lagrangian is divided by ξ, the dual of the agent's money balance, so every other dual is a price in money and
ρ = −ξ'/ξ is the agent's rate of return. For each planned x, ∂L/∂x − d/dt ∂L/∂x' + ρ·∂L/∂x' = 0.
"""

import re
from dataclasses import replace

import sympy as sp

from model.kit.declaring.economy import Agent, DeclarationError, Economy, Relation
from model.kit.declaring.symbols import TIME, Varying, d
from model.kit.deriving.system import Pair, System


def derive(economy: Economy) -> System:
    """An agent with no objective, and an interaction, contribute their equations as they stand."""
    equations = [it for it in economy.relations if it.kind not in ("constraint", "implied", "required")]
    pairs: dict[str, Pair] = {}
    capital = {}
    for agent in economy.agents:
        if agent.utility is not None:
            conditions, own_pairs, capital[agent.name] = _conditions(agent, agent.utility)
            equations += conditions
            pairs |= own_pairs
        elif loose := [it.name for it in agent.relations if it.kind == "constraint"]:
            raise DeclarationError(f"{loose[0]!r} is a constraint, but {agent.name} maximises nothing")
    unknowns = tuple(economy.having("stock", "plan", "information", "dual"))
    audits = {(it.name, False): it for it in economy.relations if it.kind in ("constraint", "required")}
    audits |= {(name, True): Relation(name, "optimality", it.dual, sp.S.Zero, it.owner) for name, it in pairs.items()}
    by_name = {it.name: it for it in equations}
    return System(economy, "Optimality conditions", by_name, pairs, unknowns, capital, audits=audits)


def rate_of_return(agent: Agent) -> Varying:
    """ρ, or ρ with the agent's name where several optimise."""
    several = sum(it.utility is not None for it in agent.economy.agents) > 1
    rho = _dual(agent, f"rho_{agent.name}" if several else "rho", f"Rate of return of {agent.name}", 1 / TIME)
    agent.economy.variables[rho] = replace(agent.economy.variables[rho], is_return=True)
    return rho


def _dual(agent: Agent, name: str, meaning: str, dimension: sp.Expr | None = None) -> Varying:
    symbol = Varying(re.sub(r"\W+", "_", name))
    if symbol not in agent.economy.having("dual"):
        agent.economy.declare(symbol, meaning, dimension, "dual", agent.name)
    return symbol


def _conditions(agent: Agent, utility: sp.Expr) -> tuple[list[Relation], dict[str, Pair], sp.Expr]:
    """The optimality conditions, each constraint's pair of dual and slack, and the stocks valued at their duals."""
    if agent.money not in [it.name for it in agent.relations if it.kind == "balance"]:
        raise DeclarationError(f"{agent.name} has no balance named {agent.money!r}")
    rho = rate_of_return(agent)
    lagrangian = sp.S.Zero
    pairs = {}
    for relation in agent.relations:
        if relation.name == agent.money:
            lagrangian -= relation.gap
        elif relation.kind == "constraint":
            dual = _dual(agent, f"phi_{relation.name}", f"Dual of the constraint '{relation.name}'")
            pairs[relation.name] = Pair(dual, relation.gap, agent.name)
            lagrangian += dual * relation.gap
        elif relation.kind != "required":
            lagrangian -= _dual(agent, f"psi_{relation.name}", f"Dual of '{relation.name}'") * relation.gap
    plans = agent.economy.having("stock", "plan", owner=agent.name)
    prices = {x: -lagrangian.diff(d(x)) for x in plans}
    variations = {x: lagrangian.diff(x) + d(prices[x]) - rho * prices[x] for x in plans}
    useful = next((x for x in agent.economy.having("plan", owner=agent.name) if utility.has(x)), None)
    if useful is None:
        raise DeclarationError(f"the utility of {agent.name} depends on none of its flows")
    capital = sp.Add(*(price * x for x, price in prices.items()))
    others = {x: sp.expand(variations[x]) for x in plans if x != useful}
    if agent.schedule is not None:
        first = Relation(f"dividends of {agent.name}", "equation", useful, agent.schedule, agent.name)
    else:
        # The useful flow's condition gives ξ. Its growth is the Euler equation, and its level prices other arguments.
        marginal_utility = sp.powsimp(sp.cancel(utility.diff(useful) / utility) * utility)
        xi = marginal_utility / -variations[useful]
        euler = sp.expand(d(sp.expand_log(sp.log(sp.factor_terms(xi)), force=True)))
        first = Relation(f"optimal {useful}", "optimality", euler, agent.discount - rho, agent.name)
        others = {x: variation + utility.diff(x) / xi for x, variation in others.items()}
    conditions = [Relation(f"optimal {x}", "optimality", it, sp.S.Zero, agent.name) for x, it in others.items()]
    return [first, *conditions], pairs, capital
