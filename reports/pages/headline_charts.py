"""The charts that open a report: four fans beside the Bank of Russia's forecast, and inflation's monthly pace."""

from collections.abc import Sequence
from typing import NamedTuple

import pandas as pd

from reports.language import PERIODS_A_YEAR
from reports.pages.charts import GREEN, GREY, INK, RIVAL_COLOURS, Chart, Layer, Painter
from reports.queries.annual import ANALYSTS, BANK, latest_rivals
from reports.queries.outlook import Outlook, outlooks
from reports.queries.pace import Pace, inflation_pace, inflation_target
from reports.queries.results import Results

_YEARS_OF_HISTORY = 3
_HEIGHT = 210
_RANGE_OPACITY = 0.5
_BOUNDS = ("lower_50", "upper_50", "lower_80", "upper_80")


class _Headline(NamedTuple):
    series_id: str
    title: str
    unit: str
    rival: str
    indicator: str
    """The rival's annual figure that the series can be compared with."""
    frequency: str
    """That figure is of the year's last period of this frequency."""
    label: str


_GROWTH = "% year on year"
_HEADLINES = {
    "gdp": _Headline(
        "gdp_real", "Real GDP", _GROWTH, BANK, "gdp_q4_q4", "Q", "Bank of Russia, {month}: fourth quarter"
    ),
    "inflation": _Headline("cpi", "Inflation", _GROWTH, BANK, "cpi_dec_dec", "M", "Bank of Russia, {month}: December"),
    "key_rate": _Headline(
        "key_rate",
        "Key rate",
        "% a year, at month end",
        BANK,
        "key_rate_average",
        "Y",
        "Bank of Russia, {month}: year's mean",
    ),
    "rouble": _Headline(
        "usd_rub",
        "The rouble",
        "to the dollar, at month end",
        ANALYSTS,
        "usd_rub_average",
        "Y",
        "Analysts' median, {month}: year's mean",
    ),
}


def headline_charts(results: Results, painter: Painter, series: Sequence[Outlook] | None = None) -> dict[str, Chart]:
    """Those of "gdp", "inflation", "key_rate", "rouble" and "inflation_pace" that the run can draw.

    A run with no fans shows each series' own forecast, which is shorter. Pass `series` if they are already read.
    """
    fans = results.table("outlook_fans")
    paths = {series_id: _of_fan(rows) for series_id, rows in fans.groupby("series_id")}
    if missing := {it.series_id for it in _HEADLINES.values()} - paths.keys():
        shown = outlooks(results) if series is None else series
        paths |= {it.series_id: _of_series(it) for it in shown if it.series_id in missing and len(it.path)}
    # All four start in the same year, so that their axes can be read together.
    first_year = min((_last_published(path).year for path in paths.values()), default=0) - _YEARS_OF_HISTORY + 1
    paths = {series_id: path[path.index.year >= first_year] for series_id, path in paths.items()}
    rivals = latest_rivals(results)
    charts = {
        key: _fan_chart(headline, paths[headline.series_id], rivals, painter)
        for key, headline in _HEADLINES.items()
        if headline.series_id in paths
    }
    if pace := inflation_pace(results):
        charts["inflation_pace"] = _pace_chart(pace, inflation_target(results), painter)
    return painter.named(charts)


def _of_fan(rows: pd.DataFrame) -> pd.DataFrame:
    periods = pd.DatetimeIndex(rows["period"]).to_period(rows["frequency"].iloc[0])
    return rows.set_axis(periods).sort_index()


def _of_series(outlook: Outlook) -> pd.DataFrame:
    """With the columns of a fan."""
    history = pd.DataFrame({"value": outlook.growth, "kind": "actual"})
    history.loc[outlook.is_estimate, "kind"] = "estimate"
    return pd.concat([history, outlook.path.assign(kind="forecast")])


def _last_published(path: pd.DataFrame) -> pd.Period:
    published = path.index[path["kind"] == "actual"]
    return published[-1] if len(published) else path.index[0]


def _fan_chart(headline: _Headline, path: pd.DataFrame, rivals: pd.DataFrame, painter: Painter) -> Chart:
    is_forecast = path["kind"] == "forecast"
    forecast = path.loc[is_forecast, ["value", *_BOUNDS]]
    estimated = path.index[path["kind"] == "estimate"]
    chart = painter.fan(headline.title, headline.unit, path.loc[~is_forecast, "value"], forecast, estimated)
    chart.height = _HEIGHT

    theirs = rivals[(rivals["name"] == headline.rival) & (rivals["indicator"] == headline.indicator)]
    theirs = theirs[theirs["year"].isin(_years_ending_in(forecast.index))]
    if len(theirs):
        month = painter.language.period(theirs["made_on"].iloc[0], "M")
        label = painter.language.say(headline.label, month=month)
        chart.layers = [*chart.layers, *_rival_layers(headline, theirs, label)]
        chart.legend = [*chart.legend, (label, RIVAL_COLOURS[headline.rival])]
    return chart


def _years_ending_in(periods: pd.PeriodIndex) -> pd.Index:
    december = PERIODS_A_YEAR["M"]
    return periods.year[periods.end_time.month == december]


def _rival_layers(headline: _Headline, theirs: pd.DataFrame, label: str) -> list[Layer]:
    """The Bank's range, or the analysts' median as a range of no height."""
    periods = pd.PeriodIndex([f"{year}-12" for year in theirs["year"]], freq="M").asfreq(headline.frequency)
    theirs = theirs.set_axis(periods)
    lower, upper = (theirs["low"], theirs["high"]) if headline.rival == BANK else (theirs["value"], theirs["value"])
    colour = RIVAL_COLOURS[headline.rival]
    ranges = Layer(lower, colour, opacity=_RANGE_OPACITY, upper=upper, name=label, mark="ranges")
    single_figures = lower[lower == upper]
    if headline.frequency == "Y" or single_figures.empty:
        return [ranges]
    # A stroke as wide as a month would not be seen.
    return [ranges, Layer(single_figures, colour, name="The Bank's point forecast", mark="points")]


def _pace_chart(pace: Pace, target: float | None, painter: Painter) -> Chart:
    months = pace.monthly.index
    shown = months[months.year > months[-1].year - _YEARS_OF_HISTORY]
    monthly, mean = pace.monthly[shown], pace.of_three_months[shown]
    layers = [Layer(monthly, GREY, name="On the month"), Layer(mean, INK, name="Mean of three months")]
    if target is not None:
        layers.append(Layer(pd.Series(target, shown), GREEN, is_dashed=True, name="Inflation target"))
    legend = [(layer.name, layer.colour) for layer in layers]
    unit = (
        "% at an annual rate, seasonally adjusted by the Bank of Russia"
        if pace.is_the_banks
        else "% at an annual rate, seasonally adjusted by us"
    )
    return painter.drawn("Inflation's monthly pace", unit, layers, legend, height=_HEIGHT)
