"""A run of quarters in the model's own units. `blocks/common.py` has the meaning of each input's symbol."""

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
"""As many as the paper fits."""
CAPITAL_TO_OUTPUT = 8.0
"""Quarters of GDP, at the start of a window."""
LONG_RUN = np.array([6.0, 4.0, 2.0, 0.4]) / 400
"""Growth of roubles, dollars, goods and people beyond the horizon: the inflation target, and 2% growth at home."""
DECADE = 40
"""Quarters."""
_PRICES = [price for price, _ in AGGREGATES.values()]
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
        """`QUARTERS` up to `last`, or as many as there are. One before the first is kept for the opening stocks."""
        with_full_accounts = Accounts.of(data, slice(None, last)).value.index
        trader_span = with_full_accounts[-QUARTERS:].intersection(series.index)
        first = max(last - QUARTERS + 1, series.index[0] + 1)
        length = last.ordinal - first.ordinal + 1
        if min(len(trader_span), length) < FEWEST_QUARTERS or last not in series.index:
            raise MissingDataError(f"its inputs share under {FEWEST_QUARTERS} quarters up to {last}")
        return cls(first, last, trader_span, form)

    def __str__(self) -> str:
        return f"{self.first}–{self.last}"

    @property
    def model(self) -> StackedModel:
        return compiled_stack(EQUATIONS, "printed_system" if self.form == "paper" else "system")

    def units(self, series: pd.DataFrame) -> pd.Series:
        """What one unit of each volume and price is in the warehouse's units."""
        span = series.reindex(self.trader_span).fillna({"p_e": series["pe"], "p_i": series["pi"]})
        mean_prices = np.exp(np.log(span[_PRICES]).mean())
        volumes = pd.Series({volume: 100 / mean_prices[price] for volume, price in _PRICE_OF.items()})
        # Public and private consumption have deflators of their own, and must add up at the price of the total.
        public = (100 * span["pG"] / span["p_c"]).sum()
        private = span["C_Q"].sum() - public
        volumes["G"] *= span["G"].sum() / public
        volumes["C"] *= span["C"].sum() / private
        return pd.concat([volumes, mean_prices])

    def table(self, series: pd.DataFrame, to: pd.Period | None = None) -> pd.DataFrame:
        """`series` in the model's units, with the inputs that depend on the window. From the quarter before it."""
        units = self.units(series)
        table = series[self.first - 1 : to or self.last].copy()
        table[units.index] /= units
        table = table.assign(**self._budget(table), **self._abroad(table, units), **self._clocks(table.index))
        return table.assign(y_s=self._productivity_trend(table))

    def _prior(self, name: str) -> float:
        return self.model.priors[name].value

    def _budget(self, table: pd.DataFrame) -> dict[str, pd.Series]:
        """Transfers Sp, which are the rest of spending, and the surplus Ng that has built up over the window."""
        with_investment_and_subsidies = 1 + self._prior("jg") + self._prior("sp")
        surplus = table["BudInc"] - table["spending"]
        return {
            "Sp": table["spending"] - with_investment_and_subsidies * table["pG"],
            "Ng": surplus.cumsum() - surplus.iloc[0],
        }

    def _abroad(self, table: pd.DataFrame, units: pd.Series) -> dict[str, pd.Series]:
        """In dollars: trade prices at the border, the reserves gained over the window, and what else trade earned."""
        roubles_a_dollar = table["w"]
        with_export_taxes = 1 + table["e_s"] - self._prior("te")
        less_import_taxes = 1 - table["i_s"] - self._prior("ti")
        export_price = table["pe"] / units["p_e"] * with_export_taxes / roubles_a_dollar
        import_price = table["pi"] / units["p_i"] * less_import_taxes / roubles_a_dollar
        trade_balance = export_price * table["E"] - import_price * table["Ip"]
        return {
            "ZVR": table["reserves"] - table["reserves"].iloc[0],
            "pex": export_price,
            "pim": import_price,
            "Out": trade_balance.ffill().bfill() - table["reserves_gained"],
        }

    def _clocks(self, quarters: pd.PeriodIndex) -> dict[str, np.ndarray]:
        """Time in decades: t throughout, t_q only within the Trader's quarters, and t_later only after them."""
        now, traders = quarters.asi8, self.trader_span.asi8
        middle = (self.first.ordinal + self.last.ordinal) / 2
        within_traders = now.clip(traders[0], traders[-1])
        after_traders = now.clip(traders[-1], self.last.ordinal)
        return {
            "t": (now - middle) / DECADE,
            "t_q": (within_traders - traders.mean()) / DECADE,
            "t_later": (after_traders - traders[-1]) / DECADE,
        }

    def _productivity_trend(self, table: pd.DataFrame) -> np.ndarray:
        """GDP for each person employed, along the line through its logs on the window's own quarters."""
        own = table[self.first : self.last]
        log_productivity = np.log(own["Y"] / own["R_s"])
        line = np.polyfit(own["t"], log_productivity, deg=1)
        return np.asarray(np.exp(np.polyval(line, table["t"])))

    def continued(self, table: pd.DataFrame, to: pd.Period) -> pd.DataFrame:
        """After the table, each input grows at the balanced rate of its dimension.

        It stays only because it was released. Forecasts use `projection.continued`.
        """
        periods = pd.period_range(table.index[-1] + 1, to)
        ahead = np.arange(1, len(periods) + 1)
        last = table[self.model.exogenous].iloc[-1]
        grown = last.to_numpy() * self._input_growth(self.trends(table).rates, ahead)
        later = pd.DataFrame(grown, periods, last.index)
        return pd.concat([table, later.assign(t=later["t"] + ahead / DECADE)])

    def _input_growth(self, rates: np.ndarray, quarters_on: np.ndarray) -> np.ndarray:
        """Factors by quarter and input. `rates` are in logs a quarter, with those of the unknowns first."""
        of_inputs = rates[len(self.model.unknowns) :]
        return np.asarray(np.exp(np.outer(quarters_on, of_inputs)))

    def sample(self, table: pd.DataFrame) -> Sample:
        """Stocks that two agents share start equal. Those that only accumulate start at zero."""
        sample = Sample.whole(table)
        opening = sample.initial
        observed = {name: opening[name] for name in (*self.model.exogenous, "L", "S", "N", "A_H")}
        counterparts = {
            "L_B": opening["L"],
            "N_B": opening["N"],
            "M0": opening["A_H"],
            "S_B": opening["S"] + opening["Df"],
            # Where households' deposits are not known, balanced growth sets non-residents' too.
            "S_F": np.where(np.isnan(opening["S"]), np.nan, opening["Df"]),
        }
        capital = {"M_long": CAPITAL_TO_OUTPUT * opening["y_s"] * opening["R_s"]}
        accumulated = dict.fromkeys(("Ng", "Ng_CB", "ZVR"), np.zeros(1))
        return Sample(sample.origins, observed | counterparts | capital | accumulated, sample.paths)

    def trends(self, table: pd.DataFrame) -> Trends:
        """Each variable's rate of balanced growth and its rough size at the start, both from its dimension."""
        model = self.model
        # By variable, the powers of roubles, dollars, goods and people. That of time is left out.
        powers = model.powers[:, :-1]
        inputs = table.loc[self.first : self.last, model.exogenous]
        rates = trends_of(model, inputs.to_numpy()).rates if self.form == "paper" else powers @ LONG_RUN
        at_the_start = (inputs / self._input_growth(rates, np.arange(len(inputs)))).mean()

        people = at_the_start["R_s"]
        goods = at_the_start["y_s"] * people
        price = at_the_start["pG"] / at_the_start["G"]
        roubles = goods * price
        dollars = roubles / at_the_start["w"]
        sizes_like_gdp = np.exp(powers @ np.log([roubles, dollars, goods, people]))
        shares = [_SHARES.get(name, 1) for name in (*model.unknowns, *model.exogenous)]
        return Trends(rates, sizes_like_gdp * shares)

    def solver(self, table: pd.DataFrame, near: pd.DataFrame | None = None) -> Foresight:
        """`near` is an earlier solution to start from."""
        start = None if near is None else near[self.model.unknowns].to_numpy()
        return Foresight(self.model, self.trends(table), start)
