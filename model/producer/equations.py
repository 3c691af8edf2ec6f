"""From the producer's problem to its quarterly equations, by the same transformations as the bank's."""

from model.kit.declaring.symbols import d, lag
from model.kit.deriving.optimality import derive
from model.kit.deriving.system import System
from model.kit.deriving.transform import Relaxation, amend, discrete, relax, resolve, turnpike
from model.producer.problem import declare


def system() -> System:
    x = declare()
    solved = turnpike(resolve(derive(x), binding=["liquidity"]), [f"{flow} ≥ 0" for flow in ("Jm", "Jh", "K", "vK")])

    net_price, trained = (1 - x["tau_y"]) * x["p_y"], (1 + x["tau_r"]) * x["w_r"]
    surplus = net_price * x["Y"] - (1 + x["tau_pr"]) * x["Pr"] - x["OC"]

    def rule(name: str, what: str, scale: object, a: float, b: float, b_spread: float, **flow: object) -> Relaxation:
        return Relaxation(
            x.parameter(f"a_{name}", f"Response of {what} to its margin", a, 2 * a, (0, 10)),
            x.parameter(f"b_{name}", f"Level of {what} at no margin", b, b_spread),
            scale,
            x.parameter(f"c_{name}", f"Share of the surplus that goes to {what}", 0, 0.2) * surplus,
            **flow,
        )

    solved = relax(
        solved,
        {
            "Jm ≥ 0": rule("m", "building", x["p_j"] * x["M"], 0.05, 0.1, 0.3),
            "Jh ≥ 0": rule("h", "training", trained * x["Rmax"] * x["H"], 0.05, 0.1, 0.3),
            "K ≥ 0": rule("l", "rouble borrowing", x["L"], 0.5, 0.9, 0.4),
            "vK ≥ 0": rule("vl", "dollar borrowing", x["w"] * x["vL"], 0.3, 0.8, 0.4),
            "Z ≥ 0": rule("z", "stockbuilding", net_price * x["Z"], 0.1, 0, 0.05, flow=net_price * d(x["Z"])),
        },
    )
    growing = [x[name] for name in ("p_y", "p_j", "w_r", "w", "Rmax", "Pr")]
    solved = discrete(solved, growing, opening=["production"])

    # With every k and s at zero, and no steady flows, these are the paper's equations.
    lasting = {
        name: x.parameter(f"k_{tag}", f"Share of the error in '{name}' that lasts a quarter", 0.8, 0.2, (0, 1))
        for name, tag in (("production", "y"), ("optimal R", "r"), ("optimal Ju", "u"), ("liquidity", "n"))
    }
    slow = {
        f"optimal {name}": x.parameter(f"s_{tag}", f"Cost of changing {what}", size, size, (0, 200))
        * price
        * (1 - lag(x[name]) / x[name])
        for name, tag, what, price, size in (
            ("R", "r", "employment", trained, 10),
            ("Ju", "u", "maintenance", x["p_j"], 1),
        )
    }
    steady = {
        f"{flow} ≥ 0": x.parameter(f"e_{tag}", f"Steady part of {flow}, as a share of its stock", size, 0.02) * value
        for flow, tag, value, size in (
            ("Jm", "m", x["p_j"] * lag(x["M"]), 0.01),
            ("Jh", "h", trained * x["Rmax"] * lag(x["H"]), 0.02),
            ("K", "l", lag(x["L"]), 0),
            ("vK", "vl", x["w"] * lag(x["vL"]), 0),
        )
    }
    return amend(amend(solved, persistence=lasting), slow | steady)
