"""The nation by year: what is published, then the outlook of the day, and then its trend."""

import datetime as dt
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from model.assumptions import assumed
from model.data import Data, MissingDataError, seasons_of
from model.quarterly import statutory_rate

SERIES = {"grp": "gdp_nominal", "grp_real": "gdp_real", "prices": "cpi"}
TAXES = ("income_tax", "profit_tax")
TREND_YEARS = 8
USUAL_LOAN_RATE, LOAN_SPREAD = 10.0, 3.0


class NationalForecast(NamedTuple):
    series_id: str
    made_on: dt.date
    growth: tuple[tuple[dt.date, float], ...]
    """Per cent on a year before, by the first day of each period."""


def newest_by(forecasts: Sequence[NationalForecast], day: dt.date = dt.date.max) -> tuple[NationalForecast, ...]:
    made = sorted(forecast for forecast in forecasts if forecast.made_on <= day)
    return tuple({forecast.series_id: forecast for forecast in made}.values())


def national_growth(data: Data, years: pd.PeriodIndex, outlook: Sequence[NationalForecast] = ()) -> pd.DataFrame:
    """In logs, under the names of the regional series that follow each."""
    if missing := [name for name in ("gdp_real", "gdp_nominal") if name not in data]:
        raise MissingDataError.of(missing)
    stated = {forecast.series_id: forecast.growth for forecast in outlook}
    held = {name: series_id for name, series_id in SERIES.items() if series_id in data}
    totals = {name: yearly(_carried_on(data[series_id], stated.get(series_id, ()))) for name, series_id in held.items()}
    growth = np.log(pd.DataFrame(totals).reindex(years.insert(0, years[0] - 1))).diff()[1:]
    for name in ("grp", "grp_real"):
        published = np.log(yearly(data[SERIES[name]])).diff().dropna()
        growth[name] = growth[name].fillna(published.tail(TREND_YEARS).mean())
    # Nothing is assumed of the terms of trade beyond the forecast of consumer prices.
    deflator = growth["grp"] - growth["grp_real"]
    growth["prices"] = growth.get("prices", deflator).fillna(deflator)
    return growth.assign(**{tax: _tax_base_growth(data, tax).reindex(years) for tax in TAXES})


def drivers(data: Data, growth: pd.DataFrame) -> pd.DataFrame:
    """The regional model's national inputs. Each index is 1 in the second year, from which the model starts."""
    years, logs = growth.index, growth[list(SERIES)].cumsum()
    index = np.exp(logs - logs.iloc[1])
    markets = assumed(data, years[-1])
    markets = markets.groupby(markets.index.asfreq("Y")).mean().reindex(years).bfill()
    deflator = index["grp"] / index["grp_real"]
    dollar = markets.get("usd_rub_average", deflator)
    loan_rate = markets["key_rate_average"] + LOAN_SPREAD if "key_rate_average" in markets else USUAL_LOAN_RATE
    inputs = {"Yn": index["grp_real"], "P": deflator, "Pc": index["prices"], "w": dollar / dollar.iloc[1]}
    return pd.DataFrame(inputs).assign(r_n=loan_rate / 100, t=np.arange(len(years)) - 1.0)


def yearly(series: pd.Series) -> pd.Series:
    """Totals of whole years."""
    return series.groupby(series.index.asfreq("Y")).sum(min_count=seasons_of(series)).dropna()


def _carried_on(series: pd.Series, growth: Sequence[tuple[dt.date, float]]) -> pd.Series:
    """To the end of the last year that is begun or forecast, whose other periods grow as the last one did."""
    seasons, last = seasons_of(series), series.index[-1]
    stated = {pd.Period(day, last.freq): per_cent for day, per_cent in growth}
    end = max(last, *stated, last).asfreq("Y").asfreq(last.freq, "end")
    periods, values = pd.period_range(series.index[0], end), series.reindex(pd.period_range(series.index[0], last))
    levels = list(values)
    for period in periods[len(levels) :] if len(levels) > seasons else ():
        ratio = 1 + stated[period] / 100 if period in stated else levels[-1] / levels[-1 - seasons]
        levels.append(levels[-seasons] * ratio)
    return pd.Series(levels, periods[: len(levels)])


def _tax_base_growth(data: Data, tax: str) -> pd.Series:
    """Receipts net of changes in the rate."""
    if f"{tax}_extended" not in data:
        return pd.Series(index=pd.PeriodIndex([], freq="Y"), dtype=float)
    receipts = yearly(data[f"{tax}_extended"])
    return np.log(receipts / statutory_rate(f"{tax}_rate", receipts.index, data)).diff()
