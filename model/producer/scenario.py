"""The producer under a scenario."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from model.assumptions import assumed_quarters
from model.data import SEASONS, Data, ModelError
from model.kit.compiling import compiled
from model.kit.solving.audit import audit_sample
from model.kit.solving.sample import Sample
from model.producer.fitting import EQUATIONS
from model.producer.inputs import PROFIT_JUMP, SURPRISES, producer_table
from model.producer.levers import BASELINE, assumed_levers, inputs_under
from model.producer.proxies import TITLES
from model.scenario import LEVERS, AuditedPaths, Changes, Paths, Shown

MAX_REPLANS, TOLERANCE = 20, 1e-10
_FIRST_JUMP = -0.01
"""As a share of profit. Any small one will do to start the secant method."""
_DEMAND_TOLERANCE = 1e-5
"""Of output. A smaller miss does not show in print."""
_REAL = "bn RUB, constant prices"
_SHOWN = {
    "Y": Shown(TITLES["Y"], _REAL, "gdp_real"),
    "R": Shown(TITLES["R"], "mn people", "employed"),
    "L": Shown(TITLES["L"], "bn RUB", "loans_firms_rub"),
    "vL": Shown(TITLES["vL"], "bn USD", "loans_firms_usd"),
    "Pr": Shown(TITLES["Pr"], "bn RUB", "producer_profit"),
    "J": Shown("Fixed capital formation", _REAL, "fixed_investment_real"),
}


def projected(baseline: Sample, data: Data, parameters: Mapping[str, float], changes: Changes) -> Paths:
    """From the baseline's origin and over its steps, on the outlook's assumptions."""
    table = producer_table(data)[: baseline.origins[-1]]
    assumed = assumed_levers(table, baseline.steps, data)
    levers = {name: changes.applied(name, path) for name, path in assumed.items()}
    sample = inputs_under(table, levers, data)
    if "brent_q" in data:
        assumed_oil = _assumed_oil(table.index[-1], baseline.steps, data)
        levers["oil_price"] = changes.applied("oil_price", assumed_oil)
        terms_of_trade = (levers["oil_price"] / assumed_oil) ** _oil_elasticity(table, data["brent_q"])
        sample = sample.with_paths({"p_y": sample.paths["p_y"] * terms_of_trade[:, None]})
    unchanged = inputs_under(table, assumed, data)
    sample = _with_surprises(sample, unchanged)
    levers["output"] = changes.path("output", BASELINE, baseline.steps)
    if "output" in changes:
        sample = _meeting_demand(sample, unchanged, parameters, changes.lead, demand=levers["output"] / BASELINE)
    paths = _replanned(sample, unchanged, parameters, changes.lead)
    shown = {LEVERS[name]: pd.Series(path, paths.index) for name, path in levers.items()}
    shown |= {label: paths[name] for name, label in _SHOWN.items()}
    return AuditedPaths(shown, audit_sample(compiled(EQUATIONS), parameters, paths, sample).checks)


def _assumed_oil(origin: pd.Period, steps: int, data: Data) -> np.ndarray:
    by_quarter = assumed_quarters(data, origin + steps)["brent"]
    return np.asarray(by_quarter[origin + 1 :].bfill())


def _oil_elasticity(table: pd.DataFrame, oil: pd.Series) -> float:
    """Of the price of output over that of investment: the slope of its growth over a year on that of oil.

    Cheap oil weakens the rouble and raises the prices that firms pay, but it lowers the price of what they make.
    """
    prices = pd.DataFrame({"relative": table["p_y"] / table["p_j"], "oil": oil})
    growth = np.log(prices).diff(SEASONS["Q"]).dropna()
    variance = growth["oil"].var()
    return float(growth["relative"].cov(growth["oil"]) / variance) if variance > 0 else 0.0


def _with_surprises(sample: Sample, baseline: Sample) -> Sample:
    """Whatever a price's growth differs by from the baseline's is a surprise."""

    def growth(inputs: Sample, price: str) -> np.ndarray:
        levels = np.vstack([inputs.initial[price], inputs.paths[price]])
        return np.asarray(levels[1:] / levels[:-1])

    surprises = {name: growth(sample, price) - growth(baseline, price) for price, name in SURPRISES.items()}
    return sample.with_paths(surprises)


def _meeting_demand(
    sample: Sample, baseline: Sample, parameters: Mapping[str, float], lead: int, demand: np.ndarray
) -> Sample:
    """The inputs at which output is `demand` times the baseline's. The use of capacity, Y0, moves to bring that about.

    The producer could otherwise sell all that it makes, and would answer the low wages of a slump by making more.
    """
    wanted = demand * compiled(EQUATIONS).forecast(parameters, baseline)["Y"].to_numpy()
    for _ in range(MAX_REPLANS):
        wanted_over_made = wanted / _replanned(sample, baseline, parameters, lead)["Y"].to_numpy()
        if np.abs(wanted_over_made - 1).max() < _DEMAND_TOLERANCE:
            return sample
        sample = sample.with_paths({"Y0": sample.paths["Y0"] * wanted_over_made[:, None]})
    raise ModelError("it does not converge in the equation 'production': output cannot be brought to that level")


def _replanned(sample: Sample, baseline: Sample, parameters: Mapping[str, float], lead: int) -> pd.DataFrame:
    """The Euler equation gives only the growth of profit. On news its level jumps, to end with the baseline's gearing.

    Without the jump the producer would borrow to keep paying its owners, and dearer loans would raise its debt.
    The news comes after `lead` quarters.
    """
    stepper = compiled(EQUATIONS)
    required = _final_gearing(stepper.forecast(parameters, baseline), baseline)
    is_the_news = np.arange(sample.steps)[:, None] == lead
    jumps = [0.0]
    gaps = []
    for _ in range(MAX_REPLANS):
        paths = stepper.forecast(parameters, sample.with_paths({PROFIT_JUMP: jumps[-1] * is_the_news}))
        gaps.append(_final_gearing(paths, sample) - required)
        if abs(gaps[-1]) < TOLERANCE:
            return paths
        jumps.append(_next_jump(jumps, gaps))
    raise ModelError(f"it does not converge in {paths.index[-1]}, in the equation 'optimal Pr'")


def _next_jump(jumps: list[float], gaps: list[float]) -> float:
    """Where the line through the last two tries has no gap."""
    if len(gaps) == 1:
        return _FIRST_JUMP
    earlier_jump, jump = jumps[-2:]
    earlier_gap, gap = gaps[-2:]
    return jump - gap * (jump - earlier_jump) / (gap - earlier_gap)


def _final_gearing(paths: pd.DataFrame, sample: Sample) -> float:
    """Loans over fixed assets, both in roubles, in the last quarter."""
    last = paths.iloc[-1]
    dollar = sample.paths["w"][-1, 0]
    price_of_assets = sample.paths["p_j"][-1, 0]
    debt = last["L"] + dollar * last["vL"]
    return float(debt / (price_of_assets * last["M"]))
