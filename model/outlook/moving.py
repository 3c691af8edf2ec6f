"""The outlook's paths under held inputs and further shocks: the gap model answers first, and every sector follows it.

A departure is a path's distance from the baseline: in 100·log, or for the key rate in points.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from model.accounts import GDP, PUBLIC_CONSUMPTION
from model.data import SEASONS
from model.gap.drivers import DRIVER_OF, drivers_of
from model.gap.dynamics import Dynamics
from model.gap.sectors import EQUATIONS, elasticities_in, explained, surprise_name
from model.kit.solving.linear import Motion
from model.outlook.extending import KEY_RATES
from model.outlook.holding import Held, public_consumption, usual_quarters_gdp
from model.outlook.identities import SPENDING
from model.outlook.spreading import PARTS_OF, totals_moved
from model.outlook.stored import Outlook
from model.outlook.years import Years, by_years

_YEAR = SEASONS["Q"]
_USUAL_SURPRISE = 1.0
"""Per cent a period, for a sector whose own a run did not store. It only shares out a view among the shocks."""


class Shock(NamedTuple):
    """Of one standard deviation, as a surprise."""

    name: str
    """A symbol of `model.gap.equations`, or the id of a sector's series for a shock of its own."""
    period: pd.Period


@dataclass(frozen=True)
class Moves:
    baseline: Outlook
    parameters: Mapping[str, float]
    held: Held
    shocks: Sequence[Shock] = ()
    """Those that may be added. `sizes` has a row of them for each case."""

    @cached_property
    def quarters(self) -> pd.PeriodIndex:
        return self.baseline.unknown_quarters

    @cached_property
    def dynamics(self) -> Dynamics:
        return Dynamics(self.parameters, today=self.baseline.known_until)

    @cached_property
    def law(self) -> Motion:
        return self.dynamics.in_force(self.quarters[-1:])[0]

    @cached_property
    def _central(self) -> dict[str, Years]:
        return {series_id: by_years(path, self.baseline.years) for series_id, path in self.baseline.paths.items()}

    @cached_property
    def _by_the_inputs(self) -> np.ndarray:
        return self._states(self.held.given)

    @cached_property
    def _by_each_shock(self) -> np.ndarray:
        """By shock, quarter and variable, with whatever is held staying put."""
        staying_put = {symbol: 0 * path for symbol, path in self.held.given.items()}
        responses = np.zeros((len(self.shocks), *self._by_the_inputs.shape))
        for place, shock in enumerate(self.shocks):
            if shock.name in self.dynamics.model.exogenous:
                impulse = self._deviation(shock) * (self.quarters == shock.period.asfreq("Q"))
                responses[place] = self._states(staying_put | {shock.name: impulse})
        return responses

    def _states(self, given: Mapping[str, np.ndarray]) -> np.ndarray:
        return np.asarray(self.dynamics.path(self.law, start=None, quarters=self.quarters, given=given))

    def _deviation(self, shock: Shock) -> float:
        if shock.name not in self.dynamics.model.exogenous:
            return self.parameters.get(surprise_name(shock.name), _USUAL_SURPRISE)
        in_a_quarter = SEASONS[shock.period.freqstr[0]] / _YEAR
        return float(self.dynamics.parameter(f"sd_{shock.name}") / np.sqrt(in_a_quarter))

    def states(self, sizes: np.ndarray) -> np.ndarray:
        """The gap model's departures, by case, quarter and variable."""
        return np.asarray(self._by_the_inputs + np.tensordot(sizes, self._by_each_shock, axes=1))

    def paths(self, sizes: np.ndarray, series_ids: Collection[str]) -> dict[str, Years]:
        """By case. The uses are not yet made to add up to GDP."""
        variables = dict(zip(self.dynamics.model.unknowns, np.moveaxis(self.states(sizes), -1, 0), strict=True))
        drivers = drivers_of(variables, self.held.tax_rates) | {"spending": variables["f"]}
        wanted = {part for series_id in series_ids for part in (series_id, *PARTS_OF.get(series_id, ()))}
        central = {series_id: path for series_id, path in self._central.items() if series_id in wanted}
        moved = {name: self._moved(name, drivers, sizes) for name in central if name not in PARTS_OF}
        return moved | totals_moved(central, moved)

    def outlook(self, sizes: np.ndarray) -> Outlook:
        """Under one row of sizes, made to add up."""
        baseline = self.baseline
        moved = self.paths(sizes[None], baseline.paths.keys() - PARTS_OF.keys())
        paths = {name: pd.Series(path.ravel(), self._periods(name)) for name, path in moved.items()}
        return baseline.with_paths({name: path[baseline.paths[name].index] for name, path in paths.items()})

    def _periods(self, series_id: str) -> pd.PeriodIndex:
        years = self.baseline.years
        return pd.period_range(f"{years[0]}-01", f"{years[-1]}-12", freq=self.baseline.paths[series_id].index.freq)

    def _moved(self, series_id: str, drivers: Mapping[str, np.ndarray], sizes: np.ndarray) -> Years:
        """Each period that is not yet known takes its quarter's departure, unless it is held."""
        central, periods = self._central[series_id], self._periods(series_id)
        is_in_quarter = self.quarters.asi8[:, None] == periods.asfreq("Q").asi8
        departures = self._by_quarter(series_id, drivers) @ is_in_quarter + sizes @ self._own_steps(series_id, periods)
        departures *= periods > self.baseline.ends.get(series_id, periods[-1])
        if series_id in KEY_RATES:
            moved = (central.ravel() + departures).clip(min=0)
        else:
            moved = central.ravel() * np.exp(departures / 100)
        if series_id in self.held.paths:
            held = self.held.paths[series_id].reindex(periods).to_numpy()
            moved = np.where(np.isnan(held), moved, held)
        return np.asarray(moved.reshape(-1, *central.shape))

    def _by_quarter(self, series_id: str, drivers: Mapping[str, np.ndarray]) -> np.ndarray:
        if series_id in DRIVER_OF:
            return drivers[DRIVER_OF[series_id]]
        if series_id not in EQUATIONS:
            return 0 * drivers["output"]
        departures = explained(series_id, elasticities_in(self.parameters, series_id), drivers)
        if (
            series_id in (PUBLIC_CONSUMPTION.real, SPENDING)
            and drivers["spending"].any()
            and GDP.nominal in self._central
        ):
            # Extra public consumption is the federal budget's.
            roubles = drivers["spending"] / 100 * usual_quarters_gdp(self.baseline)[self.quarters].to_numpy()
            is_budget = series_id == SPENDING
            before = self.baseline.by_quarter(SPENDING, "sum") if is_budget else public_consumption(self.baseline)
            return np.asarray(departures + 100 * np.log1p(roubles / before[self.quarters].to_numpy()))
        return departures

    def _own_steps(self, series_id: str, periods: pd.PeriodIndex) -> np.ndarray:
        """By shock and period. A sector's own shock stays, and a month's rise in prices waits for its month."""
        steps = np.zeros((len(self.shocks), len(periods)))
        for place, shock in enumerate(self.shocks):
            if shock.name == series_id:
                steps[place] = self._deviation(shock) * (periods >= shock.period)
            elif (shock.name, series_id) == ("e_cpi", "cpi"):
                is_too_early = (periods.asfreq("Q") == shock.period.asfreq("Q")) & (periods < shock.period)
                steps[place] = -self._deviation(shock) / _YEAR * is_too_early
        return steps
