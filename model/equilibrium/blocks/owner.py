"""Owner (§6.5): takes dividends abroad, and leaves capital in the two firms by their returns."""

from model.equilibrium.blocks.common import CURRENCY, MONEY, demand, is_as_printed
from model.kit.declaring.economy import Economy
from model.kit.declaring.symbols import RUB, d
from model.kit.deriving.transform import Relaxation


def declare(x: Economy) -> dict[str, Relaxation]:
    owner = x.agent("Owner")
    w = x["w"]
    V = owner.plan("V_C", "Currency taken abroad")
    for tag, firm in (("p", "producer"), ("b", "bank")):
        K = owner.stock(f"K_{tag}", f"Capital in the {firm}", RUB)
        z = owner.plan(f"z_{tag}", f"Dividends taken from the {firm}")
        earned = x[f"ret_{tag}"] * K
        other_gains = x[f"f_{tag}"]
        owner.equation(f"share in the {firm}", d(K), earned - z + other_gains)  # (6.42), (6.43)
        owner.constraint(f"holding the {firm}", K)
    dividends = x["z_p"] + x["z_b"] + x["Z_q"]
    owner.balance("owner's money", MONEY, 0, {"dividends": dividends, "currency": -w * V})
    owner.counterpart(CURRENCY, {"bought": V})
    # (6.46), with no end to the horizon. Without r_c, dearer money would not reach investment.
    delta = x.parameter(
        "delta", "The owner's premium for risk over the central bank's rate", value=0.01, spread=0.01, bounds=(0, 0.1)
    )
    owner.maximise(V, delta + x["r_c"], "owner's money")

    ignored = x.parameter(
        "ignored", "Share of a coming devaluation that the owner ignores", value=0.8, spread=0.3, bounds=(0, 1)
    )
    rules = {
        "holding the producer": demand(
            x,
            tag="p",
            what="capital in the producer",
            scale=x["p_y"] * x["Y"],
            level=-0.8,
            level_spread=0.4,
            response=200,
        ),
        "holding the bank": demand(
            x, tag="b", what="capital in the bank", scale=x["S_B"] + x["N_B"], level=0.1, level_spread=0.1, response=2
        ),
    }
    if not is_as_printed(x):
        # There it is ignored in the optimality conditions themselves, by `equations.system`.
        return rules
    # A coming devaluation raises the dual of holding roubles. The share of it that is ignored is given back.
    devaluation = d(w) / w
    return {name: rule._replace(extra=rule.a * ignored * devaluation * rule.scale) for name, rule in rules.items()}
