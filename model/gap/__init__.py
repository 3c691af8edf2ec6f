"""A small quarterly projection model: demand, prices, the key rate, the rouble, oil, the budget and unemployment."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from model.accounts import ACCOUNT_OF, PUBLIC_CONSUMPTION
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
_GIVEN = ("i", "ds", "do", *ENACTED, "f")
"""The key rate, the dollar, oil, taxes and public spending, which a forecast takes from the table where it has them."""
_MOST_MONTHS_FORECAST = 6
"""By which the table's prices reach beyond the published ones."""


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
        prices = tuple(target for target in targets if target.series_id == "cpi")
        return [group for group in (accounts, prices) if group]

    def calibrate(self, data: Data) -> Calibration:
        table, seen = observations(data, data["cpi_sa"].index[-1] + _MOST_MONTHS_FORECAST)
        today = newest_release(data)
        dynamics = Dynamics(estimated(table[:seen], today=today), today)
        return described(Filtered(dynamics, table[:seen]).with_turmoil())

    def forecast(self, request: Request) -> pd.DataFrame:
        known, origin = request.known, request.origin
        table, seen = observations(known, request.periods[-1].asfreq("Q") + 1)
        today = newest_release(known)
        if request.is_latest or origin.year >= self._fitted_in + YEARS_BETWEEN_FITS:
            self._values = estimated(table[:seen], self._values, today)
            self._fitted_in = origin.year
        path = projection(Dynamics(self._values, today), table, seen)
        if request.targets[0].series_id != "cpi":
            return _accounts(path, request)
        vat_rises = self._values["vat_passed"] * table["d_vat"]
        adjusted = _monthly_prices(adjusted_prices(known), path["pi"], vat_rises, request.periods[-1])
        factors = seasonal_factors(known, "cpi", origin, request.periods)
        return (adjusted[request.periods] * factors).to_frame("cpi")


def projection(dynamics: Dynamics, table: pd.DataFrame, seen: pd.Period) -> pd.DataFrame:
    """Smoothed up to `seen`, and from there on the assumptions' oil, rouble, key rate and taxes."""
    smoothed = Filtered(dynamics, table[:seen]).with_turmoil().states
    later = table[seen + 1 :]
    [law] = dynamics.in_force(smoothed.index[-1:])
    given = {name: later[name].to_numpy() for name in _GIVEN}
    projected = dynamics.path(law, smoothed.iloc[-1].to_numpy(), later.index, given)
    return pd.concat([smoothed, projected])


def _accounts(path: pd.DataFrame, request: Request) -> pd.DataFrame:
    """The targets among the national accounts, as they would be published."""
    forecasts = {}
    for series_id in (target.series_id for target in request.targets):
        if is_adjusted_at(request.known, series_id, request.origin):
            growth = _growth(series_id, path, request.known)[request.periods]
            over_origin = np.exp(growth.cumsum() / 100)
            forecasts[series_id] = as_published(over_origin, series_id, request)
    return pd.DataFrame(forecasts)


def _growth(series_id: str, path: pd.DataFrame, known: Data) -> pd.Series:
    """Of an adjusted series of the national accounts, in 100·log a quarter."""
    account = ACCOUNT_OF[series_id]
    if series_id == account.nominal:
        return _growth(account.real, path, known) + _growth(account.deflator, path, known)
    if series_id == PUBLIC_CONSUMPTION.real:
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


def _monthly_prices(prices: pd.Series, inflation: pd.Series, vat_rises: pd.Series, last: pd.Period) -> pd.Series:
    """The adjusted CPI, carried on to `last`.

    Each month rises at its quarter's underlying `inflation`, in per cent a year. The quarter's rise from VAT, in per
    cent, comes in its first month.
    """
    first = prices.index[-1] + 1
    months = pd.period_range(first, max(last, first))
    quarters = months.asfreq("Q")
    starts_its_quarter = months == quarters.asfreq("M", "start")
    growth = inflation.reindex(quarters).to_numpy() / 12
    growth += vat_rises.reindex(quarters).to_numpy() * starts_its_quarter
    later = prices.iloc[-1] * np.exp(growth.cumsum() / 100)
    return pd.concat([prices, pd.Series(later, months)])
