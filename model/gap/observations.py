"""What the gap model sees of each quarter, with the nowcast and the monthly forecast for those that have begun."""

import datetime as dt
from contextlib import suppress

import numpy as np
import pandas as pd
import scipy

from model.assumptions import assumed_quarters, public_growth
from model.data import Data, ModelError, gather
from model.nowcast import adjusted_nowcasts, seasonal_factors
from model.statistical.bvar import monthly_prices

FIRST_QUARTER, FEWEST_QUARTERS = pd.Period("2006Q1"), 16
REQUIRED = {"gdp": "gdp_real_sa", "prices": "cpi_q_sa", "dollar": "usd_rub_average_q", "oil": "brent_q"}
OBSERVED = ("dy", "cpi", "i", "ds", "do", "f", "du")
YIELDS = {"vat_rate": 0.3, "profit_tax_rate": 0.2, "income_tax_rate": 0.28}
"""What a point of each rate raises, % of GDP."""
SPENDING_MEMORY = 0.8
"""The economy gets used to a higher level of spending at the rate at which the model's spending shock fades."""
_PROMPT_SERIES = ("usd_rub_daily", "usd_rub_average", "brent", "cpi_sa")


def observations(known: Data, last: pd.Period) -> tuple[pd.DataFrame, pd.Period]:
    """To `last`, with the assumptions' paths and NaN for the rest; and the last quarter of which anything is seen."""
    gather(known, REQUIRED, FEWEST_QUARTERS)
    gdp = known["gdp_real_sa"]
    origin = gdp.index[-1]
    gdp = pd.concat([gdp, gdp.iloc[-1] * adjusted_nowcasts(known, "gdp_real", origin)])
    prices = _by_quarter(adjusted_prices(known))
    quarters = pd.period_range(max(FIRST_QUARTER, gdp.index[0] + 1, prices.index[0] + 1), last.asfreq("Q"))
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
    return table.reindex(quarters), min(max(gdp.index[-1], prices.index[-1]), quarters[-1])


def newest_release(known: Data) -> dt.date:
    """The day that the data are known to have reached. The table's last quarters are forecasts, and cannot tell it."""
    return max(known.release_day(name, known[name].index[-1]) for name in _PROMPT_SERIES if name in known)


def adjusted_prices(known: Data) -> pd.Series:
    """The adjusted CPI by month, and its monthly forecast for the next four to six months, to the end of a quarter."""
    prices = known["cpi_sa"]
    origin = prices.index[-1]
    months = pd.period_range(origin + 1, (origin + 4).asfreq("Q").asfreq("M", "end"))
    with suppress(ModelError):
        return pd.concat([prices, monthly_prices(known, months) / seasonal_factors(known, "cpi", origin, months)])
    return prices


def _change(level: pd.Series) -> pd.Series:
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
    """Growth of a year's real federal spending beyond the assumed, as a share of GDP, built up and fading."""
    if "federal_spending_q" not in known or "gdp_nominal" not in known:
        return np.nan
    spending = known["federal_spending_q"]
    real = (spending / prices.reindex(spending.index).ffill()).rolling(4).sum()
    share = (spending.rolling(4).sum() / known["gdp_nominal"].rolling(4).sum()).reindex(spending.index).ffill()
    impulses = (share * (_change(real) - 100 * public_growth(known) / 4)).dropna()
    return (
        pd.Series(scipy.signal.lfilter([1], [1, -SPENDING_MEMORY], impulses), impulses.index)
        if len(impulses)
        else np.nan
    )
