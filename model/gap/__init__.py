"""A small quarterly projection model: demand, prices, the key rate, the rouble and oil, and the sectors on them."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import pandas as pd

from model.accounts import ACCOUNT_OF, value_from
from model.data import Data, remembered
from model.gap.dynamics import EQUATIONS, Dynamics
from model.gap.exhibits import add_sectors, described
from model.gap.filtering import Filtered, estimated
from model.gap.observations import REQUIRED, newest_release, observations, published_prices
from model.gap.projecting import Projection, projection
from model.interface import Calibration, Model, Needs, Request
from model.targets import NATIONAL_ACCOUNTS, Target

__all__ = ["Gap", "estimated_on", "projection"]
YEARS_BETWEEN_FITS = 2
_MOST_MONTHS_FORECAST = 6
"""By which the table's prices reach beyond the published ones."""


@dataclass
class Gap(Model):
    name = "gap"
    title = "Gap model"
    description = (
        "Demand answers the real rate, oil and the budget; inflation answers demand, the rouble and VAT; and the key "
        "rate answers inflation. Wages, credit, trade and the budget follow by estimated equations. The outlook hands "
        "over to it within six months, and it gives every scenario its first answer."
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
        table = _seen(data)
        dynamics = Dynamics(estimated_on(data), newest_release(data))
        result = described(Filtered(dynamics, table).with_turmoil())
        add_sectors(result, Projection(data, dynamics, last=pd.Period(dynamics.today, "Q") + 1))
        return result

    def forecast(self, request: Request) -> pd.DataFrame:
        known, origin = request.known, request.origin
        if request.is_latest or origin.year >= self._fitted_in + YEARS_BETWEEN_FITS:
            self._values = estimated_on(known)
            self._fitted_in = origin.year
        dynamics = Dynamics(self._values, newest_release(known))
        economy = Projection(known, dynamics, last=request.periods[-1].asfreq("Q"))
        paths = {target.series_id: _ahead(economy, target.series_id) for target in request.targets}
        from_the_origin = {name: path for name, path in paths.items() if path is not None and origin + 1 in path.index}
        return pd.DataFrame(from_the_origin, request.periods)


@remembered
def estimated_on(known: Data) -> dict[str, float]:
    """The parameters of the model's own variables. The search starts from the priors, so it owes nothing to another."""
    return estimated(_seen(known), today=newest_release(known))


def _seen(known: Data) -> pd.DataFrame:
    table, seen = observations(known, published_prices(known).index[-1] + _MOST_MONTHS_FORECAST)
    return table[:seen]


def _ahead(economy: Projection, series_id: str) -> pd.Series | None:
    account = ACCOUNT_OF.get(series_id)
    if account is None or series_id != account.nominal:
        return economy.ahead(series_id)
    volume, price = economy.ahead(account.real), economy.ahead(account.deflator)
    return None if volume is None or price is None else value_from(volume, price).dropna()
