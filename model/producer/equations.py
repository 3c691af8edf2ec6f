"""From the producer's problem to its quarterly equations, by the same transformations as the bank's."""

import sympy as sp

from model.kit.declaring.economy import Economy
from model.kit.declaring.symbols import TIME, d, lag
from model.kit.deriving.optimality import derive
from model.kit.deriving.system import System
from model.kit.deriving.transform import Relaxation, amend, discrete, expecting, relax, resolve, turnpike
from model.producer.inputs import PROFIT_JUMP, SURPRISES
from model.producer.problem import declare


def system() -> System:
    x = declare()
    solved = resolve(derive(x), binding=["liquidity"])
    # The paper's producer foresees each move in the rouble, and so keeps the rouble value of its dollar loans steady.
    foreseen = x.parameter("foresight", "Share of a move in the rouble that is planned on", value=0)
    solved = expecting(solved, {x["w"]: foreseen * d(x["w"])} | _without_surprises(x))
    solved = turnpike(solved, [f"{flow} ≥ 0" for flow in ("Jm", "Jh", "K", "vK")])
    solved = relax(solved, _relaxations(x))
    growing = [x[name] for name in ("p_y", "p_j", "w_r", "w", "Rmax", "Pr")]
    solved = discrete(solved, growing, opening=["production"])

    # With every k and s at zero, and no steady flows, these are the paper's equations.
    solved = amend(solved, persistence=_lasting_errors(x))
    return amend(solved, extras=_costs_of_change(x) | _steady_flows(x) | _profit_on_news(x))


def _without_surprises(x: Economy) -> dict[sp.Symbol, sp.Expr]:
    """By price, the change that is expected to go on. What a scenario adds to its level promises no capital gain."""
    changes = {}
    for price, name in SURPRISES.items():
        surprise = x.exogenous(name, f"Growth of {price} that a scenario adds, and that is not planned on", 1 / TIME)
        changes[x[price]] = d(x[price]) - surprise * x[price]
    return changes


def _profit_on_news(x: Economy) -> dict[str, sp.Expr]:
    """Growth beyond the Euler equation's: a jump, and any surprise in prices, since the owners care for real profit."""
    jump = x.exogenous(PROFIT_JUMP, "Jump in profit on a scenario's news", 1 / TIME)
    return {"optimal Pr": -x["eta"] * (jump + x[SURPRISES["p_y"]])}


def _labour_cost(x: Economy) -> sp.Expr:
    """Of a person at work or in training, with the contributions."""
    return (1 + x["tau_r"]) * x["w_r"]


def _relaxations(x: Economy) -> dict[str, Relaxation]:
    """By constraint: its flow answers its margin, in proportion to its stock in roubles, and shares in the surplus."""
    least = x.parameter("least", "Least response of each flow to its margin, as a share of its prior", value=0.5)
    net_price = (1 - x["tau_y"]) * x["p_y"]
    profit_and_its_tax = (1 + x["tau_pr"]) * x["Pr"]
    surplus = net_price * x["Y"] - profit_and_its_tax - x["OC"]

    def rule(name: str, what: str, scale: sp.Expr, response: float, level: float, spread: float) -> Relaxation:
        more = x.parameter(f"a_{name}", f"Response of {what} to its margin", response, 2 * response, bounds=(0, 10))
        return Relaxation(
            a=least * response + more,
            b=x.parameter(f"b_{name}", f"Level of {what} at no margin", level, spread),
            scale=scale,
            extra=x.parameter(f"c_{name}", f"Share of the surplus that goes to {what}", value=0, spread=0.2) * surplus,
        )

    stocks = rule("z", "stockbuilding", net_price * x["Z"], response=0.1, level=0, spread=0.05)
    human_capital = _labour_cost(x) * x["Rmax"] * x["H"]
    return {
        "Jm ≥ 0": rule("m", "building", x["p_j"] * x["M"], response=0.05, level=0.1, spread=0.3),
        "Jh ≥ 0": rule("h", "training", human_capital, response=0.05, level=0.1, spread=0.3),
        "K ≥ 0": rule("l", "rouble borrowing", x["L"], response=0.5, level=0.9, spread=0.4),
        "vK ≥ 0": rule("vl", "dollar borrowing", x["w"] * x["vL"], response=0.3, level=0.8, spread=0.4),
        "Z ≥ 0": stocks._replace(flow=net_price * d(x["Z"])),
    }


def _lasting_errors(x: Economy) -> dict[str, sp.Expr]:
    """By equation, the share of its last error that carries over."""
    return {
        name: x.parameter(f"k_{tag}", f"Share of the error in '{name}' that lasts a quarter", 0.8, 0.2, bounds=(0, 1))
        for name, tag in (("production", "y"), ("optimal R", "r"), ("optimal Ju", "u"), ("liquidity", "n"))
    }


def _costs_of_change(x: Economy) -> dict[str, sp.Expr]:
    """By condition, what a unit more costs beyond its price. That grows with the change since the last quarter."""
    costs = {}
    for name, tag, what, price, prior in (
        ("R", "r", "employment", _labour_cost(x), 10),
        ("Ju", "u", "maintenance", x["p_j"], 1),
    ):
        cost = x.parameter(f"s_{tag}", f"Cost of changing {what}", prior, spread=prior, bounds=(0, 200))
        change = 1 - lag(x[name]) / x[name]
        costs[f"optimal {name}"] = cost * price * change
    return costs


def _steady_flows(x: Economy) -> dict[str, sp.Expr]:
    """By constraint, the part of its flow that does not depend on the margin, in roubles."""
    flows = {}
    for flow, tag, opening_value, prior in (
        ("Jm", "m", x["p_j"] * lag(x["M"]), 0.01),
        ("Jh", "h", _labour_cost(x) * x["Rmax"] * lag(x["H"]), 0.02),
        ("K", "l", lag(x["L"]), 0),
        ("vK", "vl", x["w"] * lag(x["vL"]), 0),
    ):
        share = x.parameter(f"e_{tag}", f"Steady part of {flow}, as a share of its stock", prior, spread=0.02)
        flows[f"{flow} ≥ 0"] = share * opening_value
    return flows
