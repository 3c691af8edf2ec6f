"""A small quarterly projection model: demand, prices, the key rate, the rouble, oil, the budget and unemployment."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from model.assumptions import public_growth
from model.data import Data
from model.gap.dynamics import EQUATIONS, Dynamics
from model.gap.exhibits import described
from model.gap.filtering import ENACTED, Filtered, estimated
from model.gap.observations import REQUIRED, adjusted_prices, newest_release, observations
from model.gap.satellites import FOLLOWS
from model.interface import Calibration, Model, Needs, Request
from model.nowcast import as_published, is_adjusted_at, seasonal_factors
from model.targets import NATIONAL_ACCOUNTS, Target

YEARS_BETWEEN_FITS = 2
_HELD = ("i", "ds", "do")


@dataclass
class Gap(Model):
    name = "gap"
    title = "Gap model"
    description = (
        "Demand answers the real rate, oil and the budget; inflation answers demand, the rouble and VAT; and the key "
        "rate answers inflation. A Kalman filter finds the trends and gaps. It gives every scenario its first answer."
    )
    equations = EQUATIONS
    looks_far = True
    tabled_horizons = 4

    _values: dict[str, float] = field(default_factory=dict, repr=False)
    _fitted_in: int = field(default=0, repr=False)

    def needs(self) -> Needs:
        return Needs((*REQUIRED.values(), "cpi_sa"), optional=("miacr",))

    def groups(self, targets: Sequence[Target]) -> list[tuple[Target, ...]]:
        accounts = tuple(target for target in targets if target.series_id in NATIONAL_ACCOUNTS)
        return [
            group for group in (accounts, tuple(target for target in targets if target.series_id == "cpi")) if group
        ]

    def calibrate(self, data: Data) -> Calibration:
        table, seen = observations(data, data["cpi_sa"].index[-1] + 6)
        today = newest_release(data)
        dynamics = Dynamics(estimated(table[:seen], today=today), today)
        return described(Filtered(dynamics, table[:seen]).with_turmoil())

    def forecast(self, request: Request) -> pd.DataFrame:
        known, origin, series_id = request.known, request.origin, request.targets[0].series_id
        table, seen = observations(known, request.periods[-1].asfreq("Q") + 1)
        today = newest_release(known)
        if request.is_latest or origin.year >= self._fitted_in + YEARS_BETWEEN_FITS:
            self._values, self._fitted_in = estimated(table[:seen], self._values, today), origin.year
        path = projection(Dynamics(self._values, today), table, seen)
        if series_id != "cpi":
            ids = [target.series_id for target in request.targets if is_adjusted_at(known, target.series_id, origin)]
            growth = {name: np.exp(_growth(name, path, known)[request.periods].cumsum() / 100) for name in ids}
            return pd.DataFrame({name: as_published(growth[name], name, request) for name in ids})
        adjusted = _monthly_prices(adjusted_prices(known), path, table, self._values, request.periods[-1])
        factors = seasonal_factors(known, series_id, origin, request.periods)
        return (adjusted[request.periods] * factors).to_frame(series_id)


def projection(dynamics: Dynamics, table: pd.DataFrame, seen: pd.Period) -> pd.DataFrame:
    """Smoothed up to `seen`, and from there on the assumptions' oil, rouble, key rate and taxes."""
    states, later = Filtered(dynamics, table[:seen]).with_turmoil().states, table[seen + 1 :]
    [law] = dynamics.in_force(states.index[-1:])
    given = {name: later[name].to_numpy() for name in (*_HELD, *ENACTED, "f")}
    return pd.concat([states, dynamics.path(law, states.iloc[-1].to_numpy(), later.index, given)])


def _growth(series_id: str, path: pd.DataFrame, known: Data) -> pd.Series:
    """Of an adjusted series of the national accounts, in 100·log a quarter."""
    if series_id.endswith("_nominal"):
        return sum(_growth(series_id.replace("nominal", kind), path, known) for kind in ("real", "deflator"))
    if series_id == "government_consumption_real":
        return pd.Series(100 * public_growth(known) / 4, path.index)
    cycle = path["x"].diff()
    drivers = {
        "trend": path["dy"] - cycle,
        "cycle": cycle,
        "prices": path["cpi"] / 4,
        "real_dollar": path["dz"],
        "oil": path["do"],
    }
    return pd.Series(FOLLOWS[series_id].change(drivers, years=1 / 4), path.index)


def _monthly_prices(
    prices: pd.Series, path: pd.DataFrame, table: pd.DataFrame, values: dict[str, float], last: pd.Period
) -> pd.Series:
    """Each later month rises at its quarter's underlying rate, and a change in VAT comes in the first."""
    months = pd.period_range(prices.index[-1] + 1, max(last, prices.index[-1] + 1))
    quarters = months.asfreq("Q")
    growth = path["pi"].reindex(quarters).to_numpy() / 12
    growth += values["vat_passed"] * table["d_vat"].reindex(quarters).to_numpy() * (months.month % 3 == 1)
    return pd.concat([prices, pd.Series(prices.iloc[-1] * np.exp(growth.cumsum() / 100), months)])
