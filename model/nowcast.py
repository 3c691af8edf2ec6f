"""The quarter after the last one published, from the months of it that are already known."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from model.data import Data, ModelError
from model.interface import Model, Needs, Request
from model.targets import Target

FIRST_QUARTER, FEWEST_QUARTERS, SEASON_YEARS = pd.Period("2003Q1"), 16, 6
RIDGE, RIDGE_OF_LAG = 12.0, 5.0
# Each indicator is a product of powers of monthly series, with the sign that it must have.
_REAL = {"cpi": -1}
_ACTIVITY = (
    ({"retail_sales": 1, **_REAL}, 1),
    ({"construction": 1, **_REAL}, 1),
    ({"employed": 1}, 1),
    ({"unemployed": 1}, -1),
    ({"wage": 1, **_REAL}, 1),
    ({"goods_imports_usd": 1}, 1),
    ({"goods_exports_usd": 1}, 1),
    ({"federal_vat_imports": 1, **_REAL}, 1),
    ({"federal_vat_domestic": 1, **_REAL}, 1),
    ({"m2": 1, **_REAL}, 1),
    ({"loans_households_rub": 1, **_REAL}, 1),
    ({"brent": 1}, 1),
)
_PRICES = (
    ({"cpi": 1}, 1),
    ({"brent": 1, "usd_rub_average": 1}, 1),
    ({"goods_exports_usd": 1, "usd_rub_average": 1}, 1),
    ({"usd_rub_average": 1}, 1),
    ({"wage": 1}, 1),
)
_VOLUMES = ("gdp", "consumption", "household_consumption", "capital_formation", "fixed_investment", "imports")
NOWCAST = {
    **{f"{item}_real": _ACTIVITY for item in _VOLUMES},
    **{f"{item}_deflator": _PRICES for item in ("gdp", "consumption", "household_consumption", "exports", "imports")},
}


def nowcast(known: Data, series_id: str, origin: pd.Period) -> float | None:
    """The adjusted series in the next quarter over the origin's, or None where no month of that quarter is known."""
    if series_id.endswith("_nominal"):
        volume, price = (nowcast(known, series_id.replace("nominal", it), origin) for it in ("real", "deflator"))
        return volume * price if volume and price else None
    if series_id not in NOWCAST or f"{series_id}_sa" not in known:
        return None
    quarters = pd.period_range(FIRST_QUARTER - 1, origin + 1)
    growth = np.diff(np.log(known[f"{series_id}_sa"][:origin].reindex(quarters).to_numpy()))
    columns = [
        (sign * it) for powers, sign in NOWCAST[series_id] if (it := _indicator(known, powers, quarters)) is not None
    ]
    if not columns or np.isfinite(growth).sum() < FEWEST_QUARTERS or np.isnan(growth[-2]):
        return None
    return float(np.exp(_bridged(growth, np.column_stack(columns))))


def _indicator(known: Data, powers: dict[str, int], quarters: pd.PeriodIndex) -> np.ndarray | None:
    """Growth over the quarter before, of as many months as the last quarter has, less what is usual for the season."""
    if not all(name in known for name in powers):
        return None
    first, logs = 3 * quarters[0].ordinal, np.zeros(3 * len(quarters))
    for name, power in powers.items():
        at, values = known[name].index.asi8 - first, known[name].to_numpy()
        inside, own = (at >= 0) & (at < len(logs)) & (values > 0), np.full(len(logs), np.nan)
        own[at[inside]] = np.log(values[inside])
        logs += power * own
    by_quarter = logs.reshape(-1, 3)
    months = np.isfinite(by_quarter[-1])
    if not months.any():
        return None
    growth = by_quarter[1:, months].mean(axis=1) - by_quarter[:-1].mean(axis=1)
    if np.isnan(growth[-1]) or np.isfinite(growth).sum() < FEWEST_QUARTERS:
        return None
    at = np.arange(len(growth))
    # The same quarter in the nearest years, all of them known by now.
    apart = np.where(((at - at[:, None]) % 4 == 0) & np.isfinite(growth), np.abs(at - at[:, None]), np.inf)
    np.fill_diagonal(apart, np.inf)
    nearest = np.argsort(apart, kind="stable")[:, :SEASON_YEARS]
    usual = np.ma.median(np.ma.masked_array(growth[nearest], np.isinf(np.take_along_axis(apart, nearest, 1))), axis=1)
    return np.asarray(growth - usual.filled(np.nan))


def _bridged(growth: np.ndarray, indicators: np.ndarray) -> float:
    """Ridge regression on the indicators and the last two surprises. An indicator of the wrong sign is dropped."""
    trend = pd.Series(growth).rolling(4 * SEASON_YEARS, min_periods=1).median().to_numpy()
    surprise = growth - trend
    x = np.column_stack([np.r_[0, surprise[:-1]], np.r_[0, 0, surprise[:-2]], indicators])
    x = np.nan_to_num(x / np.maximum(np.nanstd(x[:-1], axis=0), 1e-12))
    rows, kept = np.isfinite(surprise), np.ones(x.shape[1], bool)
    ridge = np.r_[RIDGE_OF_LAG, RIDGE_OF_LAG, np.full(indicators.shape[1], RIDGE)]
    while True:
        own = x[rows][:, kept]
        responses = np.linalg.solve(own.T @ own + np.diag(ridge[kept]), own.T @ surprise[rows])
        if (responses[2:] >= 0).all():
            return float(trend[-1] + x[-1, kept] @ responses)
        kept[np.flatnonzero(kept)[2 + responses[2:].argmin()]] = False


def is_adjusted_at(known: Data, series_id: str, origin: pd.Period) -> bool:
    return f"{series_id}_sa" in known and origin in known[f"{series_id}_sa"].index


def as_published(growth: pd.Series, series_id: str, request: Request) -> pd.Series:
    """From an adjusted path over its value at the origin, with the seasonal factors of the year up to the origin.

    Ex ante, the path starts from the nowcast where there is one.
    """
    known, origin = request.known, request.origin
    if not is_adjusted_at(known, series_id, origin):
        raise ModelError(f"{series_id} has too few quarters since its last gap to be seasonally adjusted")
    if request.conditioning == "ex_ante" and (first := nowcast(known, series_id, origin)):
        growth = growth * first / growth.iloc[0]
    factors = known[f"{series_id}_seasonal_factor"][origin - 3 : origin].to_numpy()
    return known[f"{series_id}_sa"][origin] * growth * factors[np.arange(len(growth)) % 4]


class Nowcast(Model):
    name = "nowcast"
    title = "Nowcast"
    description = (
        "The next quarter, from the months of prices, credit, money, taxes, wages, jobs and trade already known. "
        "The other quarterly models start from it, all but the benchmarks."
    )
    horizons = 1

    def needs(self) -> Needs:
        return Needs(("gdp_real_sa",))

    def groups(self, targets: Sequence[Target]) -> list[tuple[Target, ...]]:
        return [(it,) for it in targets if it.series_id in NOWCAST or it.series_id == "gdp_nominal"]

    def forecast(self, request: Request) -> pd.DataFrame:
        ((series_id, *_),) = request.targets
        if nowcast(request.known, series_id, request.origin) is None:
            raise ModelError("no month of the next quarter is known, or the series is too short")
        return as_published(pd.Series(1.0, request.periods), series_id, request).to_frame(series_id)
