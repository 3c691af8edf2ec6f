"""Write a forward-looking system as Python that evaluates all its periods at once, with exact derivatives."""

import sympy as sp

from model.kit.compiling.codegen import function_source, module_source
from model.kit.declaring.checks import dimensions_of
from model.kit.declaring.economy import DeclarationError
from model.kit.declaring.symbols import GOODS, ONE, PEOPLE, RUB, TIME, USD, Varying, base_of, is_derivative, shift_of
from model.kit.deriving.system import System


def looks_ahead(system: System) -> bool:
    return any(shift_of(it) > 0 for equation in system.equations.values() for it in equation.gap.free_symbols)


def generate(system: System) -> str:
    """The source of a module, which `Stack` runs."""
    if system.pairs:
        raise DeclarationError(f"the pair {next(iter(system.pairs))!r} must be resolved or relaxed")
    economy = system.economy
    gaps = [it.gap for it in system.equations.values()]
    implied = {it.name: it.gap for it in economy.relations if it.kind == "implied"}
    symbols = sorted(set().union(*(it.free_symbols for it in [*gaps, *implied.values()])), key=str)
    if far := [it for it in symbols if is_derivative(it) or abs(shift_of(it)) > 1]:
        raise DeclarationError(f"there is {far[0]}; an equation may use only its period, the last and the next")
    variables = [*system.unknowns, *economy.having("exogenous")]
    timed = [it for it in symbols if isinstance(it, Varying)]
    parameters = economy.having("parameter")
    by_unknown = [
        (row, it) for row, gap in enumerate(gaps) for it in timed if base_of(it) in system.unknowns and gap.has(it)
    ]
    by_parameter = [(row, it) for row, gap in enumerate(gaps) for it in parameters if gap.has(it)]
    dimensions = dimensions_of(system)
    powers = [(dimensions.of(it) or ONE).as_powers_dict() for it in variables]
    facts = {
        "UNKNOWNS": [it.name for it in system.unknowns],
        "DUALS": [it in economy.having("dual") for it in system.unknowns],
        "EXOGENOUS": [it.name for it in economy.having("exogenous")],
        "POWERS": [[float(it.get(unit, 0)) for unit in (RUB, USD, GOODS, PEOPLE, TIME)] for it in powers],
        "EQUATIONS": list(system.equations),
        "IMPLIED": list(implied),
        "TIMED": [(variables.index(base_of(it)), shift_of(it)) for it in timed],
        "BY_UNKNOWN": [(row, variables.index(base_of(it)), shift_of(it)) for row, it in by_unknown],
        "BY_PARAMETER": [(row, parameters.index(it)) for row, it in by_parameter],
    }
    functions: dict[str, list[sp.Expr]] = {
        "residuals": gaps,
        "implied": list(implied.values()),
        "by_unknown": [gaps[row].diff(it) for row, it in by_unknown],
        "by_parameter": [gaps[row].diff(it) for row, it in by_parameter],
    }
    return module_source(
        system,
        facts,
        [function_source(name, [*parameters, *timed], {}, results) for name, results in functions.items()],
    )
