"""The nation by year: what is published, then the outlook of the day, and then its trend."""

import datetime as dt
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from model.accounts import GDP
from model.assumptions import assumed
from model.data import Data, MissingDataError, seasons_of
from model.quarterly import statutory_rate

SERIES = {"grp": GDP.nominal, "grp_real": GDP.real, "prices": "cpi"}
"""By the regional item that follows it, the national series."""
TAXES = ("income_tax", "profit_tax")
TREND_YEARS = 8
"""Beyond the outlook, GDP grows at its mean rate over so many last years."""
LOAN_SPREAD = 3.0
"""Points by which loans cost more than the key rate."""
USUAL_LOAN_RATE = 10.0
"""Per cent a year, for a run that has no key rate."""
_RECEIPTS_AND_RATE = {
    "income_tax": ("income_tax_extended", "income_tax_rate"),
    "profit_tax": ("profit_tax_extended", "profit_tax_rate"),
}


class NationalForecast(NamedTuple):
    series_id: str
    made_on: dt.date
    growth: tuple[tuple[dt.date, float], ...]
    """Per cent on a year before, by the first day of each period."""


def newest_by(forecasts: Sequence[NationalForecast], day: dt.date = dt.date.max) -> tuple[NationalForecast, ...]:
    """Of each series, the last forecast that was made by that day."""
    made = sorted(forecast for forecast in forecasts if forecast.made_on <= day)
    return tuple({forecast.series_id: forecast for forecast in made}.values())


def national_growth(data: Data, years: pd.PeriodIndex, outlook: Sequence[NationalForecast] = ()) -> pd.DataFrame:
    """Growth on the year before in logs, with a column for each of `SERIES` and `TAXES`. Taxes are not carried on."""
    if missing := [series_id for series_id in (GDP.real, GDP.nominal) if series_id not in data]:
        raise MissingDataError.of(missing)
    stated = {forecast.series_id: forecast.growth for forecast in outlook}
    totals = {}
    for name, series_id in SERIES.items():
        if series_id in data:
            totals[name] = yearly(_carried_on(data[series_id], stated.get(series_id, ())))
    with_base_year = years.insert(0, years[0] - 1)
    logs = np.log(pd.DataFrame(totals).reindex(with_base_year))
    growth = logs.diff()[1:]
    for name in ("grp", "grp_real"):
        growth[name] = growth[name].fillna(_trend_growth(data[SERIES[name]]))
    # Nothing is assumed of the terms of trade beyond the forecast of consumer prices.
    deflator = growth["grp"] - growth["grp_real"]
    growth["prices"] = growth.get("prices", deflator).fillna(deflator)
    return growth.assign(**{tax: _tax_base_growth(data, tax).reindex(years) for tax in TAXES})


def drivers(data: Data, growth: pd.DataFrame) -> pd.DataFrame:
    """The regional model's national inputs. Each index is 1 in the second year, from which the model starts."""
    years = growth.index
    logs = growth[list(SERIES)].cumsum()
    index = np.exp(logs - logs.iloc[1])
    monthly = assumed(data, years[-1])
    annual_means = monthly.groupby(monthly.index.asfreq("Y")).mean()
    markets = annual_means.reindex(years).bfill()
    deflator = index["grp"] / index["grp_real"]
    # With no exchange rate in the data, the dollar keeps its real price.
    dollar = markets.get("usd_rub_average", deflator)
    loan_rate = markets["key_rate_average"] + LOAN_SPREAD if "key_rate_average" in markets else USUAL_LOAN_RATE
    inputs = {"Yn": index["grp_real"], "P": deflator, "Pc": index["prices"], "w": dollar / dollar.iloc[1]}
    years_from_start = np.arange(len(years)) - 1.0
    return pd.DataFrame(inputs).assign(r_n=loan_rate / 100, t=years_from_start)


def nominal_gdp_index(inputs: pd.DataFrame) -> pd.Series:
    """From a table that has the `drivers`: the deflator times real GDP."""
    return inputs["P"] * inputs["Yn"]


def product_behind(item: str) -> str:
    """The product that a regional item moves with: the real one for itself, and the nominal one for anything else."""
    return "grp_real" if item == "grp_real" else "grp"


def yearly(series: pd.Series) -> pd.Series:
    """Totals of whole years."""
    return series.groupby(series.index.asfreq("Y")).sum(min_count=seasons_of(series)).dropna()


def _carried_on(series: pd.Series, growth: Sequence[tuple[dt.date, float]]) -> pd.Series:
    """To the end of the last year that is begun or forecast, whose other periods grow as the last one did."""
    year = seasons_of(series)
    first, last = series.index[0], series.index[-1]
    stated = {pd.Period(day, last.freq): per_cent for day, per_cent in growth}
    last_year = max([last, *stated]).asfreq("Y")
    periods = pd.period_range(first, last_year.asfreq(last.freq, "end"))
    levels = list(series.reindex(pd.period_range(first, last)))
    has_a_growth_rate = len(levels) > year
    later = periods[len(levels) :] if has_a_growth_rate else ()
    for period in later:
        on_the_year = 1 + stated[period] / 100 if period in stated else _last_ratio(levels, year)
        levels.append(levels[-year] * on_the_year)
    return pd.Series(levels, periods[: len(levels)])


def _last_ratio(levels: Sequence[float], periods_a_year: int) -> float:
    """The last value over that of a year before."""
    return levels[-1] / levels[-1 - periods_a_year]


def _trend_growth(series: pd.Series) -> float:
    """In logs a year."""
    published = np.log(yearly(series)).diff().dropna()
    return float(published.tail(TREND_YEARS).mean())


def _tax_base_growth(data: Data, tax: str) -> pd.Series:
    """Of the nation's receipts, in logs and net of changes in the rate."""
    receipts_id, rate_id = _RECEIPTS_AND_RATE[tax]
    if receipts_id not in data:
        return pd.Series(index=pd.PeriodIndex([], freq="Y"), dtype=float)
    receipts = yearly(data[receipts_id])
    base = receipts / statutory_rate(rate_id, receipts.index, data)
    return np.log(base).diff()
