"""The equilibrium under a scenario, which the agents learn of in full in the quarter after the origin."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from model.backtesting.backtest import HORIZONS
from model.data import Data
from model.equilibrium.exhibits import TITLES
from model.equilibrium.projection import YIELDS, assumed_levers, continued
from model.equilibrium.window import Form, Window
from model.kit.solving.audit import audit
from model.kit.solving.foresight import Foresight
from model.kit.solving.sample import Sample
from model.scenario import LEVERS, AuditedPaths, Changes, Paths, Shown

PLANNED_QUARTERS = 20
"""Well past those that are shown, so that the terminal conditions do not bend them."""
OWN_LEVERS = ("oil_price", "exchange_rate", "key_rate", "reserve_ratio", "government_consumption", "vat_rate", *YIELDS)
_REAL = "bn RUB, constant prices"
_SHOWN = {
    "Y": (_REAL, "gdp_real"),
    "C": (_REAL, "household_consumption_real"),
    "J": (_REAL, "capital_formation_real"),
    "E": (_REAL, "exports_real"),
    "Ip": (_REAL, "imports_real"),
    "p_c": ("index", "consumption_deflator"),
    "L": ("bn RUB", None),
    "S": ("bn RUB", None),
}


class Baseline:
    """The economy as the model has it in the last quarter of the data, from which every scenario starts."""

    def __init__(
        self, data: Data, series: pd.DataFrame, parameters: Mapping[str, float], form: Form = "admissible"
    ) -> None:
        window = Window.ending(data, series, series.index[-1], form)
        self._window, self._series, self._parameters = window, series, parameters
        self._table = window.table(series)
        self._units = window.units(series)
        self._levers = assumed_levers(self._table, data, window.last + PLANNED_QUARTERS)
        table = continued(window, self._table, series, self._levers)
        path = window.solver(table).forecast(parameters, window.sample(table))
        self._state = path.loc[window.last, window.model.unknowns]
        # A scenario is solved from the window's end, by when every variable's usual size has grown.
        trends = window.trends(table)
        window_length = window.last.ordinal + 1 - window.first.ordinal
        sizes = trends.sizes * np.exp(trends.rates * window_length)
        self._solver = Foresight(window.model, trends._replace(sizes=sizes))

    def under(self, changes: Changes) -> Paths:
        window = self._window
        changes = changes.after(window.last)
        levers = self._levers.copy()
        for name in OWN_LEVERS:
            levers.loc[window.last + 1 :, name] = changes.applied(name, levers[name].to_numpy()[1:])
        inputs = continued(window, self._table, self._series, levers).loc[window.last :, window.model.exogenous]
        sample = Sample.whole(inputs)
        state = {name: np.array([value]) for name, value in self._state.items()}
        sample = replace(sample, initial=sample.initial | state)
        path = self._solver.forecast(self._parameters, sample)[: HORIZONS["Q"] + changes.lead]

        shown = {LEVERS[name]: levers.loc[path.index, name] for name in OWN_LEVERS}
        shown |= {Shown(TITLES[name], *label): path[name] * self._units.get(name, 1) for name, label in _SHOWN.items()}
        shown[Shown(TITLES["r_l"], "% a year")] = 400 * path["r_l"]
        shown[Shown("Price of the domestic product, before VAT", "index")] = 100 * path["p_u"]
        shown[Shown("Budget revenue", "bn RUB")] = path["BudInc"]
        return AuditedPaths(shown, audit(window.model.module, self._parameters, path, inputs).checks)
