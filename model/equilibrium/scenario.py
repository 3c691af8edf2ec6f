"""The equilibrium under a scenario, which the agents learn of in full in the quarter after the origin."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from model.backtesting.backtest import HORIZONS
from model.data import Data
from model.equilibrium.exhibits import TITLES
from model.equilibrium.window import Window
from model.kit.solving.foresight import Foresight
from model.kit.solving.sample import Sample
from model.quarterly import held, statutory_rate
from model.scenario import LEVERS, Changes, Paths, Shown

PLANNED_QUARTERS = 20
# The usual yield of each tax, as a share of GDP. All three are part of the one tax on GDP (6.54).
_YIELDS = {"vat_rate": 0.06, "profit_tax_rate": 0.04, "income_tax_rate": 0.037}
_USUAL_OIL_ELASTICITY = 0.5
OWN_LEVERS = ("oil_price", "exchange_rate", "key_rate", "reserve_ratio", "government_consumption", *_YIELDS)
_REAL = "bn RUB, constant prices"
_UNITS = {**dict.fromkeys(("Y", "C", "J", "E", "Ip"), _REAL), "p_c": "index", "L": "bn RUB", "S": "bn RUB"}


class Baseline:
    def __init__(self, data: Data, series: pd.DataFrame, parameters: Mapping[str, float]) -> None:
        window = Window.ending(data, series, series.index[-1])
        table = window.continued(window.table(series), window.last + PLANNED_QUARTERS)
        self._parameters, self._units = parameters, window.units(series)
        self._inputs, trends = table[window.last :], window.trends(table)
        state = window.solver(table).forecast(parameters, window.sample(table)).loc[window.last]
        self._state = {name: np.array([state[name]]) for name in window.model.unknowns}
        since = window.last.ordinal + 1 - window.first.ordinal
        self._solver = Foresight(window.model, trends._replace(sizes=trends.sizes * np.exp(trends.rates * since)))
        self._tax_rates = {tax: statutory_rate(tax, series.index[-1:], data).iloc[0] for tax in _YIELDS}
        self._oil = held(data, "brent_q", series.index[-1:], 70).iloc[0]
        moves = np.log(pd.DataFrame({"oil": series["oil"], "price": series["pe"] / series["w"]})).diff(4).dropna()
        self._elasticity = moves.cov().iat[0, 1] / moves["oil"].var() if len(moves) > 8 else _USUAL_OIL_ELASTICITY

    def under(self, changes: Changes) -> Paths:
        x = self._inputs.iloc[1:].copy()
        levels = pd.DataFrame(self._tax_rates, x.index)
        levels = levels.assign(oil_price=self._oil, exchange_rate=x["w"], key_rate=400 * x["r_c"])
        levels = levels.assign(reserve_ratio=100 * x["zeta"], government_consumption=x["pG"])
        levers = levels.apply(lambda level: changes.applied(level.name, level.to_numpy()))
        ratios = levers / levels
        x["pex"] *= ratios["oil_price"] ** self._elasticity
        x["G"] *= ratios["government_consumption"]
        x["w"], x["r_c"], x["zeta"] = levers["exchange_rate"], levers["key_rate"] / 400, levers["reserve_ratio"] / 100
        x["dty"] += sum(share * (ratios[tax] - 1) for tax, share in _YIELDS.items())
        sample = Sample.whole(pd.concat([self._inputs[:1], x]))
        sample = replace(sample, initial=sample.initial | self._state)
        path, levers = self._solver.forecast(self._parameters, sample)[: HORIZONS["Q"]], levers[: HORIZONS["Q"]]
        return {
            **{LEVERS[name]: levers[name] for name in OWN_LEVERS},
            **{Shown(TITLES[name], unit): path[name] * self._units.get(name, 1) for name, unit in _UNITS.items()},
            Shown(TITLES["r_l"], "% a year"): 400 * path["r_l"],
            Shown("Budget revenue", "bn RUB"): path["BudInc"],
        }
