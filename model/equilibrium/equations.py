"""From the nine agents' problems to one boundary-value problem."""

from model.equilibrium.blocks import (
    bank,
    central_bank,
    common,
    exporter,
    household,
    importer,
    interactions,
    owner,
    producer,
    state,
    trader,
)
from model.equilibrium.priors import restate
from model.kit.declaring.economy import Relation
from model.kit.declaring.symbols import d
from model.kit.deriving.integrals import first_integrals
from model.kit.deriving.optimality import derive
from model.kit.deriving.system import System
from model.kit.deriving.transform import Relaxation, expecting, implicit, relax, resolve


def printed_system() -> System:
    return system(as_printed=True)


def system(as_printed: bool = False) -> System:
    x = common.Equilibrium("The intertemporal equilibrium", as_printed=as_printed)
    common.declare(x)
    # Those who optimise give a rule for each constraint that may or may not bind.
    rules: dict[str, Relaxation] = {}
    for optimiser in (producer, bank, household, owner):
        rules |= optimiser.declare(x)
    for block in (trader, state, central_bank, importer, exporter, interactions):
        block.declare(x)
    if not as_printed:
        restate(x)
    first_integrals(x)
    derived = derive(x)
    # Removing these two would put second derivatives of prices in their place.
    solved = resolve(derived, bank.BINDING, bank.SLACK, keep=[x["psi_capital"], x["psi_use"]])
    if not as_printed:
        # Foreseen, the fall of 2014 would have the owner and the bank move capital in and out from quarter to quarter.
        solved = expecting(solved, {x["w"]: (1 - x["ignored"]) * d(x["w"])})
    # The owner's share is the firm's own capital (§7.1), which is known only once the duals are.
    solved = solved.with_equations(
        Relation(f"capital of {firm}", "equation", x[share], solved.capital[firm], "Control of capital")
        for firm, share in (("Producer", "K_p"), ("Bank", "K_b"))
    )
    return implicit(relax(solved, rules))
