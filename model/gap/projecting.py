"""The whole economy as the gap model sees it on one day: its own variables first, and then each sector's."""

import datetime as dt
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from model.accounts import GDP
from model.assumptions import assumed, assumed_quarters
from model.constants import stated
from model.data import Data, completed, since, unbroken_tail
from model.gap.drivers import IN_REVENUE, drivers_of, interpolation
from model.gap.dynamics import Dynamics
from model.gap.filtering import ENACTED, Filtered
from model.gap.observations import adjusted_prices, has_only_its_first_month, observations
from model.gap.sectors import EQUATIONS, Fit, explained, fitted
from model.gap.stress import Aftermath, Stress, aftermath, market_stress
from model.nowcast import adjusted_nowcasts, is_adjusted_at, seasonal_factors

SERIES = ("cpi", *EQUATIONS)
"""Those that it projects, besides the key rate."""
_FIRST_MONTH = stated("first_month_weight")
_GIVEN = ("i", "ds", "do", *ENACTED, "f")
"""The key rate, the dollar, oil, taxes and public spending, which a forecast takes from the table where it has them."""


def projection(dynamics: Dynamics, table: pd.DataFrame, seen: pd.Period) -> pd.DataFrame:
    """Smoothed up to `seen`, and from there on the assumptions' oil, rouble, key rate and taxes."""
    smoothed = Filtered(dynamics, table[:seen]).with_turmoil().states
    later = table[seen + 1 :]
    [law] = dynamics.in_force(smoothed.index[-1:])
    given = {name: later[name].to_numpy() for name in _GIVEN}
    projected = dynamics.path(law, smoothed.iloc[-1].to_numpy(), later.index, given)
    return pd.concat([smoothed, projected])


@dataclass(frozen=True)
class Projection:
    known: Data
    dynamics: Dynamics
    last: pd.Period
    """The last quarter wanted."""
    day: dt.date | None = None
    """Of an outlook, which also heeds stress in the markets and doubts a quarter's first month."""
    _fits: dict[str, tuple[Fit, pd.Series] | None] = field(default_factory=dict, repr=False)
    """By series, its equation and the logs that it was fitted to."""

    @cached_property
    def _observed(self) -> tuple[pd.DataFrame, pd.Period]:
        # One more, toward which the last months are drawn.
        table, seen = observations(self.known, self.last + 1)
        return table.assign(cpi=table["cpi"][: self._near_prices.index[-1].asfreq("Q")]), seen

    @cached_property
    def _near_prices(self) -> pd.Series:
        """The adjusted CPI and its monthly forecast. Under stress that ends with the quarter which has begun.

        The monthly model trims a crash in the rouble, and the filter would take its calm forecast for a fact.
        """
        prices = adjusted_prices(self.known)
        last_quarter = self.known["cpi_sa"].index[-1].asfreq("Q")
        quarters_ahead = pd.period_range(last_quarter + 1, prices.index[-1].asfreq("Q"))
        is_stressed = self.stress is not None and self.stress.exposure(quarters_ahead).any()
        return prices[: last_quarter.asfreq("M", "end")] if is_stressed else prices

    @property
    def table(self) -> pd.DataFrame:
        return self._observed[0]

    @cached_property
    def published(self) -> Filtered:
        """On the quarters whose GDP is out."""
        return Filtered(self.dynamics, self.table[: self.known["gdp_real_sa"].index[-1]]).with_turmoil()

    @cached_property
    def stress(self) -> Stress | None:
        return market_stress(self.known, self.day) if self.day else None

    @cached_property
    def exposure(self) -> pd.Series:
        """By quarter."""
        return self.stress.exposure(self.table.index) if self.stress else pd.Series(0.0, self.table.index)

    @cached_property
    def aftermath(self) -> Aftermath:
        if not self.exposure.any():
            return Aftermath()
        return aftermath(self.exposure, self.published.surprises["dy"].dropna())

    @cached_property
    def _nowcast_shares(self) -> pd.Series:
        """By quarter, how far GDP is as the table says. One month alone counts in part, and the model the rest."""
        shares = self.table["dy"].notna().astype(float)
        if self.day:
            shares[self.table["is_nowcast"] & has_only_its_first_month(self.known, self.table.index)] = _FIRST_MONTH
        return shares

    @cached_property
    def cost_of_stress(self) -> pd.Series:
        """By quarter, in per cent of GDP. It gives way to the figures of output as they come."""
        return self.aftermath.gdp * self.exposure * (1 - self._nowcast_shares)

    @cached_property
    def states(self) -> pd.DataFrame:
        """A quarter partly nowcast or under stress enters as if seen, so the filter says how much of it lasts."""
        shares, seen = self._nowcast_shares, self._observed[1]
        table = self.table.assign(dy=self.table["dy"].where(shares == 1))
        states = projection(self.dynamics, table, seen)
        for quarter in table.index[shares.between(0, 1, inclusive="neither") | (self.cost_of_stress < 0)]:
            by_the_nowcast = shares[quarter] * np.nan_to_num(self.table.at[quarter, "dy"])
            by_the_model = (1 - shares[quarter]) * states.at[quarter, "dy"]
            table.loc[quarter, "dy"] = by_the_nowcast + by_the_model + self.cost_of_stress[quarter]
            seen = max(seen, quarter)
            states = projection(self.dynamics, table, seen)
        return states

    @cached_property
    def _drivers(self) -> dict[str, np.ndarray]:
        in_law = assumed_quarters(self.known, self.table.index[-1]).reindex(self.table.index)
        tax_rates = sum(share * 100 * np.log(in_law[tax].to_numpy()) for tax, share in IN_REVENUE.items())
        return drivers_of({symbol: path.to_numpy() for symbol, path in self.states.items()}, tax_rates)

    def _drivers_on(self, periods: pd.PeriodIndex) -> dict[str, np.ndarray]:
        weights = interpolation(self.table.index, periods)
        return {name: levels @ weights for name, levels in self._drivers.items()}

    def fit(self, series_id: str) -> Fit | None:
        """None for a series that is not held, or is too short since its last gap."""
        fit, _ = self._fit_and_logs(series_id) or (None, None)
        return fit

    def _fit_and_logs(self, series_id: str) -> tuple[Fit, pd.Series] | None:
        if series_id not in self._fits:
            logs = self._logs(series_id)
            fit = None if logs is None else fitted(series_id, logs, self._drivers_on(logs.index))
            self._fits[series_id] = fit and (fit, logs)
        return self._fits[series_id]

    def _logs(self, series_id: str) -> pd.Series | None:
        """Of the adjusted series and its nowcast, as far back as the model's quarters go."""
        if not self._is_adjusted(series_id):
            return None
        adjusted = completed(self.known, f"{series_id}_sa")
        nowcasted = adjusted_nowcasts(self.known, series_id, adjusted.index[-1])
        # That of GDP is in the model's own variables.
        if len(nowcasted) and series_id != GDP.real:
            adjusted = pd.concat([adjusted, adjusted.iloc[-1] * nowcasted])
        first = self.table.index[0].asfreq(adjusted.index.freq, "end")
        adjusted = since(unbroken_tail(adjusted), first)
        return pd.Series(100 * np.log(adjusted.to_numpy()), adjusted.index)

    def _is_adjusted(self, series_id: str) -> bool:
        if series_id not in self.known:
            return False
        return is_adjusted_at(self.known, series_id, completed(self.known, series_id).index[-1])

    def ahead(self, series_id: str) -> pd.Series | None:
        """After its last period known, as it would be published. None where it has no equation that can be fitted."""
        if series_id not in SERIES or not self._is_adjusted(series_id):
            return None
        origin = completed(self.known, series_id).index[-1]
        periods = pd.period_range(origin + 1, self.last.asfreq(origin.freq, "end"))
        if periods.empty:
            return None
        adjusted = self._prices(periods[-1]) if series_id == "cpi" else self._by_its_equation(series_id, periods[-1])
        if adjusted is None:
            return None
        levels = since(adjusted, periods[0]).to_numpy()[: len(periods)]
        return pd.Series(levels * seasonal_factors(self.known, series_id, origin, periods), periods)

    def _by_its_equation(self, series_id: str, last: pd.Period) -> pd.Series | None:
        if (found := self._fit_and_logs(series_id)) is None:
            return None
        fit, logs = found
        periods = pd.period_range(logs.index[-1], max(last, logs.index[-1]))
        by_drivers = explained(series_id, fit.elasticities, self._drivers_on(periods))
        # GDP is the model's own variable, and has no rest.
        by_the_rest = 0 if series_id == GDP.real else fit.rest_ahead(len(periods) - 1)
        later = logs.iloc[-1] + by_drivers[1:] - by_drivers[0] + by_the_rest
        whole = np.concatenate([logs.to_numpy(), later])
        return pd.Series(np.exp(whole / 100), pd.period_range(logs.index[0], periods=len(whole)))

    def _prices(self, last: pd.Period) -> pd.Series:
        """The adjusted CPI and its monthly forecast, carried on to `last`.

        Each later month rises at its quarter's underlying inflation. A rise from VAT comes in the quarter's first.
        """
        prices = self._near_prices
        first = prices.index[-1] + 1
        months = pd.period_range(first, max(last, first))
        quarters = months.asfreq("Q")
        starts_its_quarter = months == quarters.asfreq("M", "start")
        vat_rises = self.dynamics.parameter("vat_passed") * self.table["d_vat"]
        growth = self.states["pi"].reindex(quarters).to_numpy() / 12
        growth += vat_rises.reindex(quarters).to_numpy() * starts_its_quarter
        later = prices.iloc[-1] * np.exp(growth.cumsum() / 100)
        return pd.concat([prices, pd.Series(later, months)])

    @cached_property
    def rule_over_market(self) -> pd.Series:
        """By month, the points by which the key rate departs from the assumed one, once its rule has taken over."""
        months = assumed(self.known, self.last).index
        market = assumed_quarters(self.known, self.table.index[-1]).get("key_rate_average")
        if market is None or self.table["i"].isna().all():
            return pd.Series(0.0, months)
        last_given = self.table["i"].last_valid_index()
        by_quarter = (self.states["i"] - market.reindex(self.table.index)).fillna(0)
        weights = interpolation(self.table.index, months, zero_at=last_given.asfreq("M", "end"))
        return pd.Series(by_quarter.to_numpy() @ weights, months)
