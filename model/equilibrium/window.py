"""A run of quarters in the model's own units."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from model.data import Data, MissingDataError
from model.deaggregation.accounts import FEWEST_QUARTERS, Accounts
from model.equilibrium.inputs import AGGREGATES
from model.kit.solving.foresight import Foresight, Trends, trends_of
from model.kit.solving.sample import Sample
from model.kit.solving.stack import StackedModel, compiled_stack

EQUATIONS = "model.equilibrium.equations"
Form = Literal["admissible", "paper"]
QUARTERS = 26
CAPITAL_TO_OUTPUT = 8.0
"""Quarters of GDP, at the start of a window."""
LONG_RUN = np.array([6.0, 4.0, 2.0, 0.4]) / 400
"""Growth of roubles, dollars, goods and people beyond the horizon: the inflation target, and 2% growth at home."""
DECADE = 40
_PRICE_OF = {**{volume: price for volume, (price, _) in AGGREGATES.items()}, "C": "p_c", "G": "p_c"}
# Rough sizes against GDP, from which Newton's method finds balanced growth.
_SHARES = {
    **dict.fromkeys(("J", "J_Q", "E", "E_EX", "Ip", "I_IM", "N", "N_B", "Q", "V_IM", "V_EX"), 0.25),
    **dict.fromkeys(("C", "CC", "s"), 0.5),
    **dict.fromkeys(("C_Q", "X"), 0.7),
    "M_long": CAPITAL_TO_OUTPUT,
    "K_p": 3,
    "Inc": 0.2,
    **dict.fromkeys(("M", "Qw", "Lc", "V_C", "V_CB", "dQ", "F"), 0.05),
}


@dataclass(frozen=True)
class Window:
    """Each price averages 1 over the Trader's quarters, and each volume is in those prices."""

    first: pd.Period
    last: pd.Period
    trader_span: pd.PeriodIndex
    """As many quarters, up to the last with full national accounts."""
    form: Form = "admissible"

    @classmethod
    def ending(cls, data: Data, series: pd.DataFrame, last: pd.Period, form: Form = "admissible") -> "Window":
        span = Accounts.of(data, slice(None, last)).value.index[-QUARTERS:].intersection(series.index)
        first = max(last - QUARTERS + 1, series.index[0] + 1)
        if min(len(span), last.ordinal - first.ordinal + 1) < FEWEST_QUARTERS or last not in series.index:
            raise MissingDataError(f"its inputs share under {FEWEST_QUARTERS} quarters up to {last}")
        return cls(first, last, span, form)

    def __str__(self) -> str:
        return f"{self.first}–{self.last}"

    @property
    def model(self) -> StackedModel:
        return compiled_stack(EQUATIONS, "printed_system" if self.form == "paper" else "system")

    def units(self, series: pd.DataFrame) -> pd.Series:
        """What one unit of each volume and price is in the warehouse's units."""
        x = series.reindex(self.trader_span).fillna({"p_e": series["pe"], "p_i": series["pi"]})
        prices = np.exp(np.log(x[[price for price, _ in AGGREGATES.values()]]).mean())
        volumes = pd.Series({volume: 100 / prices[price] for volume, price in _PRICE_OF.items()})
        # Public and private consumption have deflators of their own, and must add up at the price of the total.
        public = (100 * x["pG"] / x["p_c"]).sum()
        volumes[["G", "C"]] *= [x["G"].sum() / public, x["C"].sum() / (x["C_Q"].sum() - public)]
        return pd.concat([volumes, prices])

    def table(self, series: pd.DataFrame, to: pd.Period | None = None) -> pd.DataFrame:
        """From the quarter before the first."""
        x, units = series[self.first - 1 : to or self.last].copy(), self.units(series)
        x[units.index] /= units
        te, ti, jg, sp = (self.model.priors[name].value for name in ("te", "ti", "jg", "sp"))
        x["Sp"] = x["spending"] - (1 + jg + sp) * x["pG"]
        x["ZVR"] = x["reserves"] - x["reserves"].iloc[0]
        x["Ng"] = (x["BudInc"] - x["spending"]).cumsum() - (x["BudInc"] - x["spending"]).iloc[0]
        x["pex"] = x["pe"] / units["p_e"] * (1 + x["e_s"] - te) / x["w"]
        x["pim"] = x["pi"] / units["p_i"] * (1 - x["i_s"] - ti) / x["w"]
        x["Out"] = (x["pex"] * x["E"] - x["pim"] * x["Ip"]).ffill().bfill() - x["reserves_gained"]
        at, span = x.index.asi8, self.trader_span.asi8
        x["t"] = (at - (self.first.ordinal + self.last.ordinal) / 2) / DECADE
        x["t_q"] = (at.clip(span[0], span[-1]) - span.mean()) / DECADE
        x["t_later"] = (at.clip(span[-1], self.last.ordinal) - span[-1]) / DECADE
        own = x[self.first : self.last]
        return x.assign(y_s=np.exp(np.polyval(np.polyfit(own["t"], np.log(own["Y"] / own["R_s"]), 1), x["t"])))

    def continued(self, table: pd.DataFrame, to: pd.Period) -> pd.DataFrame:
        """After the table, each input grows at the balanced rate of its dimension."""
        periods, names = pd.period_range(table.index[-1] + 1, to), self.model.exogenous
        ahead, rates = np.arange(1, len(periods) + 1), self.trends(table).rates[len(self.model.unknowns) :]
        later = pd.DataFrame(table[names].iloc[-1].to_numpy() * np.exp(np.outer(ahead, rates)), periods, names)
        return pd.concat([table, later.assign(t=later["t"] + ahead / DECADE)])

    def sample(self, table: pd.DataFrame) -> Sample:
        """Stocks that two agents share start equal. Those that only accumulate start at zero."""
        sample = Sample.whole(table)
        x = sample.initial
        initial = {name: x[name] for name in (*self.model.exogenous, "L", "S", "N", "A_H")}
        initial |= {"L_B": x["L"], "N_B": x["N"], "M0": x["A_H"], "S_B": x["S"] + x["Df"]}
        initial |= {"M_long": CAPITAL_TO_OUTPUT * x["y_s"] * x["R_s"]}
        initial |= {"S_F": np.where(np.isnan(x["S"]), np.nan, x["Df"])}
        return Sample(sample.origins, initial | dict.fromkeys(("Ng", "Ng_CB", "ZVR"), np.zeros(1)), sample.paths)

    def trends(self, table: pd.DataFrame) -> Trends:
        model = self.model
        inputs = table.loc[self.first : self.last, model.exogenous]
        rates = trends_of(model, inputs.to_numpy()).rates if self.form == "paper" else model.powers[:, :-1] @ LONG_RUN
        x = (inputs / np.exp(np.outer(range(len(inputs)), rates[len(model.unknowns) :]))).mean()
        goods, price = x["y_s"] * x["R_s"], x["pG"] / x["G"]
        units = np.log([goods * price, goods * price / x["w"], goods, x["R_s"]])
        shares = [_SHARES.get(name, 1) for name in (*model.unknowns, *model.exogenous)]
        return Trends(rates, np.exp(model.powers[:, :-1] @ units) * shares)

    def solver(self, table: pd.DataFrame, near: pd.DataFrame | None = None) -> Foresight:
        return Foresight(self.model, self.trends(table), None if near is None else near[self.model.unknowns].to_numpy())
