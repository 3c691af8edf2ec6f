"""What the gap model sees of each quarter, with the nowcast and the monthly forecast for those that have begun."""

import datetime as dt
from contextlib import suppress

import numpy as np
import pandas as pd
import scipy

from model.assumptions import assumed_quarters, public_growth
from model.constants import memory, stated
from model.data import Data, ModelError, gather, inputs_of, remembered
from model.nowcast import adjusted_nowcasts, seasonal_factors
from model.statistical.bvar import monthly_prices

FIRST_QUARTER, FEWEST_QUARTERS = pd.Period("2006Q1"), 16
REQUIRED = {"gdp": "gdp_real_sa", "prices": "cpi_q_sa", "dollar": "usd_rub_average_q", "oil": "brent_q"}
OBSERVED = ("dy", "cpi", "i", "ds", "do", "f", "du")
"""By their symbols in `model.gap.equations`, which gives the meaning and the unit of each."""
YIELDS = {
    "vat_rate": stated("vat_yield"),
    "profit_tax_rate": stated("profit_tax_yield"),
    "income_tax_rate": stated("income_tax_yield"),
}
"""What a point of each rate raises, % of GDP."""
SPENDING_MEMORY = memory("shock_half_life")
"""The economy gets used to a higher level of spending at the rate at which the model's spending shock fades."""
_FEWEST_MONTHS_FORECAST = 4
_MARKET_QUARTERS = stated("market_quarters")
_ACTIVITY = ("industrial_output", "retail_volume")
_PROMPT_SERIES = ("usd_rub_daily", "usd_rub_average", "brent", "cpi_sa")


def observations(known: Data, last: pd.Period) -> tuple[pd.DataFrame, pd.Period]:
    """The table to `last`, and its last quarter that has GDP or prices, if only from their short forecasts.

    After that quarter it has the assumptions' paths, and NaN for the rest. The key rate stops where its rule begins.
    """
    gather(known, REQUIRED, FEWEST_QUARTERS)
    gdp = known["gdp_real_sa"]
    origin = gdp.index[-1]
    gdp = pd.concat([gdp, gdp.iloc[-1] * adjusted_nowcasts(known, "gdp_real", origin)])
    prices = _by_quarter(adjusted_prices(known))
    first_with_growth = max(gdp.index[0], prices.index[0]) + 1
    quarters = pd.period_range(max(FIRST_QUARTER, first_with_growth), last.asfreq("Q"))
    given = assumed_quarters(known, quarters[-1])
    table = pd.DataFrame(
        {
            "dy": _change(gdp),
            "cpi": 4 * _change(prices),
            "i": _policy_rate(known, given),
            "ds": _change(given["usd_rub_average"]),
            "do": _change(given["brent"]),
            "f": _spending_gap(known, prices),
            "du": _by_quarter(known["unemployment_rate_sa"]).diff() if "unemployment_rate_sa" in known else np.nan,
            "d_vat": given["vat_rate"].diff(),
            "d_tax": sum(share * given[tax].diff() for tax, share in YIELDS.items()),
        }
    )
    table = table.reindex(quarters)
    table["is_nowcast"] = (quarters > origin) & (quarters <= gdp.index[-1])
    table.loc[quarters > _last_rate_held(known, origin) + _MARKET_QUARTERS, "i"] = np.nan
    seen = max(gdp.index[-1], prices.index[-1])
    return table, min(seen, quarters[-1])


def newest_release(known: Data) -> dt.date:
    """The day that the data are known to have reached. The table's last quarters are forecasts, and cannot tell it."""
    return max(known.release_day(name, known[name].index[-1]) for name in _PROMPT_SERIES if name in known)


def published_prices(known: Data) -> pd.Series:
    """The adjusted CPI by month. An early origin may lack it, since the adjustment needs some years of prices."""
    return inputs_of(known, {"prices": "cpi_sa"})["prices"]


@remembered
def adjusted_prices(known: Data) -> pd.Series:
    """The adjusted CPI by month, and its monthly forecast for the next four to six months, to the end of a quarter."""
    prices = published_prices(known)
    origin = prices.index[-1]
    last_quarter = (origin + _FEWEST_MONTHS_FORECAST).asfreq("Q")
    months = pd.period_range(origin + 1, last_quarter.asfreq("M", "end"))
    with suppress(ModelError):
        return pd.concat([prices, monthly_prices(known, months) / seasonal_factors(known, "cpi", origin, months)])
    return prices


def has_only_its_first_month(known: Data, quarters: pd.PeriodIndex) -> np.ndarray:
    """By quarter, whether the figures of activity end with its first month."""
    ends = [known[series_id].index[-1] for series_id in _ACTIVITY if series_id in known]
    return np.asarray(quarters.asfreq("M", "start") == max(ends, default=pd.NaT))


def _last_rate_held(known: Data, otherwise: pd.Period) -> pd.Period:
    ends = [known[name].index[-1].asfreq("Q") for name in ("key_rate", "key_rate_daily") if name in known]
    return max([otherwise, *ends])


def _change(level: pd.Series) -> pd.Series:
    """In 100·log, which is about per cent."""
    return 100 * np.log(level).diff()


def _by_quarter(monthly: pd.Series) -> pd.Series:
    return monthly.groupby(monthly.index.asfreq("Q")).mean()


def _policy_rate(known: Data, given: pd.DataFrame) -> pd.Series:
    """Before the key rate, the overnight rate between banks."""
    rate = given.get("key_rate_average", pd.Series(np.nan, given.index))
    for overnight in ("ruonia", "miacr"):
        if overnight in known:
            rate = rate.fillna(_by_quarter(known[overnight]))
    return rate


def _spending_gap(known: Data, prices: pd.Series) -> pd.Series | float:
    """Growth of a year's real federal spending beyond the assumed, in % of GDP, built up and fading."""
    if "federal_spending_q" not in known or "gdp_nominal" not in known:
        return np.nan
    spending = known["federal_spending_q"]
    real = spending / prices.reindex(spending.index).ffill()
    extra_growth = _change(_over_a_year(real)) - 100 * public_growth(known) / 4
    share_of_gdp = _over_a_year(spending) / _over_a_year(known["gdp_nominal"])
    impulses = (share_of_gdp.reindex(spending.index).ffill() * extra_growth).dropna()
    if impulses.empty:
        return np.nan
    # gap = SPENDING_MEMORY × the last gap + impulse
    return pd.Series(scipy.signal.lfilter([1], [1, -SPENDING_MEMORY], impulses), impulses.index)


def _over_a_year(quarterly: pd.Series) -> pd.Series:
    return quarterly.rolling(4).sum()
