"""Write a system of differential equations as Python that steps many sets of parameters at once."""

from dataclasses import replace

from model.kit.compiling.codegen import function_source, module_source, order
from model.kit.declaring.economy import DeclarationError
from model.kit.declaring.symbols import d, is_derivative
from model.kit.deriving.system import System


def is_continuous(system: System) -> bool:
    """With no agent that optimises: one that does needs a boundary, or the papers' transformations."""
    symbols = set().union(*(it.gap.free_symbols for it in system.equations.values()))
    return not system.capital and any(map(is_derivative, symbols))


def generate(system: System) -> str:
    """The source of a module, which `Integrator` runs."""
    economy = system.economy
    states = [x for x in system.unknowns if any(it.gap.has(d(x)) for it in system.equations.values())]
    others = [x for x in system.unknowns if x not in states]
    tears, assignments, _ = order(replace(system, unknowns=(*others, *map(d, states))))
    if tears:
        raise DeclarationError(f"{tears[0]} does not follow from the stocks one equation at a time")
    arguments = [*economy.having("parameter"), *economy.having("exogenous"), *states]
    facts = {
        "EXOGENOUS": [it.name for it in economy.having("exogenous")],
        "STATES": [it.name for it in states],
        "OTHERS": [it.name for it in others],
    }
    return module_source(
        system,
        facts,
        [
            function_source("changes", arguments, assignments, [d(x) for x in states]),
            function_source("others", arguments, assignments, others),
        ],
    )
