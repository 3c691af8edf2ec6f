"""Small Bayesian VARs of growth rates, each about its own slowly moving mean."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from model.assumptions import assumed
from model.data import Data, ModelError, completed, seasons_of, unbroken_tail
from model.interface import Model, Request
from model.nowcast import adjusted_nowcasts, as_published
from model.quarterly import statutory_rate
from model.statistical.minnesota import Minnesota
from model.targets import BANK_STOCKS, Target

FIRST_YEAR, FEWEST_YEARS, SEASON_YEARS = 2003, 4, 6
VAT_PASSED = 0.4
"""Per cent on consumer prices for a point of VAT: the middle of the Bank of Russia's estimates for 2019."""
_IN_LEVELS = {"key_rate"}


class Block(NamedTuple):
    targets: tuple[str, ...]
    others: tuple[str, ...]
    prior: Minnesota
    memory_years: float
    """The half-life of the mean."""


BLOCKS = (
    Block(
        ("gdp_real", "gdp_deflator", "gdp_nominal", "household_consumption_real", "fixed_investment_real"),
        ("cpi_q_sa", "usd_rub_average_q", "brent_q"),
        Minnesota(4, 0.0, 0.2, 0.5),
        4,
    ),
    Block(
        ("cpi",),
        ("usd_rub_average", "brent", "key_rate", "m2", "ppi", "retail_volume", "cpi_goods", "cpi_services"),
        Minnesota(12, 0.5, 0.5, 0.5),
        12,
    ),
    Block(("wage",), ("cpi", "brent", "m2"), Minnesota(6, 0.0, 0.2, 0.3), 1),
    Block(BANK_STOCKS, ("usd_rub", "key_rate", "cpi"), Minnesota(6, 0.2, 0.15, 0.2), 1.5),
)


class Bvar(Model):
    name = "bvar"
    title = "Bayesian VAR"
    description = (
        "Growth rates of a few related series, with a Minnesota prior and fat-tailed errors. It uses whatever is "
        "already known of the periods after the origin."
    )

    def groups(self, targets: Sequence[Target]) -> list[tuple[Target, ...]]:
        return [own for block in BLOCKS if (own := tuple(it for it in targets if it.series_id in block.targets))]

    def forecast(self, request: Request) -> pd.DataFrame:
        known, origin, ids = request.known, request.origin, [it.series_id for it in request.targets]
        block, quarterly = next(it for it in BLOCKS if ids[0] in it.targets), origin.freqstr[0] == "Q"
        if "gdp_nominal" in ids and not {"gdp_real", "gdp_deflator"} <= set(ids):
            raise ModelError("nominal GDP needs real GDP and its deflator")
        modelled = {it: it + "_sa" * quarterly for it in ids if it != "gdp_nominal"}
        growth = _growth(known, modelled, block.others, origin, request.periods[-1])
        if "usd_rub" in growth and "usd_rub_daily" in known:
            # Most of the next month's move in the rouble is known by the day that the banks' figures come out.
            daily = known["usd_rub_daily"]
            if daily.index[-1].asfreq("M") == origin + 1 and origin in known["usd_rub"].index:
                growth.loc[origin + 1, "usd_rub"] = np.log(daily.iloc[-1] / known["usd_rub"][origin])
        if "usd_rub_average" in growth and np.isnan(growth.at[origin + 1, "usd_rub_average"]):
            dollar = assumed(known, origin + 1)["usd_rub_average"]
            growth.loc[origin + 1, "usd_rub_average"] = np.log(dollar.iloc[-1] / dollar.iloc[-2])
        if quarterly:
            for name in modelled:
                first = np.log(adjusted_nowcasts(known, name, origin))
                growth.loc[first.index, name] = np.diff(first, prepend=0)
        by_law = growth * 0
        if "cpi" in ids:
            vat = statutory_rate("vat_rate", growth.index, known).diff().fillna(0)
            for prices in growth.columns.intersection(["cpi", "cpi_goods", "cpi_services"]):
                by_law[prices] = VAT_PASSED * vat / 100
        usual = _usual(growth - by_law.fillna(0), block.memory_years, seasonal=not quarterly) + by_law.fillna(0)
        filled = usual + block.prior.extended((growth - usual).to_numpy())
        paths = np.exp(filled.loc[request.periods].cumsum())
        if "gdp_nominal" in ids:
            paths["gdp_nominal"] = paths["gdp_real"] * paths["gdp_deflator"]
        if quarterly:
            return pd.DataFrame({it: as_published(paths[it], it, request) for it in ids})
        return paths[ids] * [known[it][origin] for it in ids]


def monthly_prices(known: Data, months: pd.PeriodIndex) -> pd.Series:
    """The CPI on the months after its last."""
    return Bvar().forecast(Request((Target("cpi", ""),), months[0] - 1, months, known))["cpi"]


def _growth(
    known: Data, own: dict[str, str], others: tuple[str, ...], origin: pd.Period, last: pd.Period
) -> pd.DataFrame:
    """One of the `others` is left out if it is short, or ended over a year before the origin."""
    columns = {}
    for name, series_id in (own | {it: it for it in others}).items():
        series = completed(known, series_id) if series_id in known else pd.Series()
        series = unbroken_tail(series[: origin if name in own else last]) if len(series) else series
        if (
            len(series)
            and len(series) > FEWEST_YEARS * seasons_of(series)
            and series.index[-1] >= origin - seasons_of(series)
        ):
            columns[name] = series.diff() if name in _IN_LEVELS else np.log(series.where(series > 0)).diff()
        elif name in own:
            raise ModelError(f"it needs over {FEWEST_YEARS} years of {series_id}")
    table = pd.DataFrame(columns)
    first = max(table[list(own)].first_valid_index(), pd.Period(str(FIRST_YEAR), origin.freq))
    return table.reindex(pd.period_range(first, last))


def _usual(growth: pd.DataFrame, memory_years: float, seasonal: bool) -> pd.DataFrame:
    """The mean of the periods before each, with wild ones trimmed, and the month's usual departure from it."""
    seasons = seasons_of(growth)
    pattern = growth * 0
    if seasonal:
        departure = (growth - growth.rolling(seasons, center=True, min_periods=seasons // 2).median()).dropna(how="all")
        months = departure.tail(SEASON_YEARS * seasons).groupby(lambda it: it.month).median().fillna(0)
        pattern = (months - months.mean()).reindex(growth.index.month).set_axis(growth.index)
    plain = growth - pattern.fillna(0)
    middle = plain.median()
    reach = 3 * 1.4826 * (plain - middle).abs().median()
    mean = plain.clip(middle - reach, middle + reach, axis=1).ewm(halflife=memory_years * seasons).mean()
    return mean.shift().bfill() + pattern.fillna(0)
