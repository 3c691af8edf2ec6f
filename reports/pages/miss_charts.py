"""How the forecast of each year moved from month to month, beside the Bank's, the analysts' and the outcome."""

from collections.abc import Mapping

import pandas as pd

from reports.pages.charts import BLUE, GREY, INK, RIVAL_COLOURS, Chart, Layer, Painter
from reports.queries.annual import ANALYSTS, BANK, TITLES
from reports.queries.misses import MAIN_INDICATORS
from reports.queries.results import Results

_BACKTEST, _REPORTS = "Ours, replayed in the backtest", "Ours, as reported"
_OUTCOME, _FIRST_PUBLISHED = "Actual", "As first published"
_UNIT = "%, by the month of the forecast"
_YEARS_IN_SIGHT = 3
_HEIGHT = 190
_RANGE_OPACITY = 0.55
# Each forecaster's last word in each month, from the January before the year. A report with every model goes first.
_FORECASTS = """
WITH earlier AS (FROM runs_on_record WHERE run_id < $run AND started_at::DATE <= $day),
every AS (
    SELECT if(published, $reports, $backtest) AS forecaster, indicator, year, made_on,
        value, NULL AS low, NULL AS high, (is_full, made_on, run_id) AS precedence
    FROM outlook JOIN runs USING (run_id)
    WHERE NOT is_actual AND if(published, run_id = $run OR run_id IN (SELECT run_id FROM earlier),
        run_id = $run AND day(made_on) = 15)
    UNION ALL
    SELECT forecaster, indicator, year, made_on, value, low, high, (true, made_on, '') FROM annual_rivals($day)
)
SELECT * EXCLUDE (precedence) FROM every WHERE list_contains($indicators, indicator) AND year(made_on) >= year - 1
QUALIFY row_number() OVER (
    PARTITION BY forecaster, indicator, year, date_trunc('month', made_on) ORDER BY precedence DESC
) = 1
ORDER BY made_on
"""
_YEARS = """
SELECT DISTINCT year, (SELECT year(max(made_on)) FROM outlook WHERE run_id = $run) - year AS age
FROM outlook ORDER BY age
"""
_FIRST_PUBLISHED_GDP = """
SELECT year, growth FROM outlook_actuals JOIN first_published_gdp ON year(period) = year AND frequency = 'Y'
WHERE run_id = $run AND indicator = 'gdp'
"""


def miss_charts(results: Results, painter: Painter) -> dict[str, Chart]:
    """By names such as `moves-gdp-2024`. A year needs forecasts of ours from two months."""
    if results.query("FROM outlook WHERE run_id = $run LIMIT 1").empty:
        return {}
    day = results.as_of or results.run.started_at.date()
    rows = results.query(_FORECASTS, day=day, reports=_REPORTS, backtest=_BACKTEST, indicators=list(MAIN_INDICATORS))
    rows.index = pd.DatetimeIndex(rows["made_on"]).to_period("M").rename(None)
    actuals = results.table("outlook_actuals").set_index(["indicator", "year"])["value"].to_dict()
    firsts = {("gdp", year): growth for year, growth in results.query(_FIRST_PUBLISHED_GDP).itertuples(index=False)}
    painter = painter.at("moves", results.language.say("How the forecast of each year moved"))
    charts = {}
    for (indicator, year), own in rows.groupby(["indicator", "year"]):
        outcomes = {_OUTCOME: actuals.get((indicator, year)), _FIRST_PUBLISHED: firsts.get((indicator, year))}
        if layers := _layers(own, outcomes):
            title = f"{year}: {results.language.say(TITLES[indicator])}"
            legend = [(layer.name, layer.colour) for layer in layers]
            charts[_name(indicator, year)] = painter.drawn(title, _UNIT, layers, legend, _HEIGHT)
    return painter.named(charts)


def charts_by_year(results: Results, painter: Painter) -> tuple[list[list[Chart]], list[list[Chart]]]:
    """Those of the outlook's own year and the two before it, and those of all the others. The newest year is first."""
    charts = miss_charts(results, painter)
    recent: list[list[Chart]] = []
    others: list[list[Chart]] = []
    for year, age in results.query(_YEARS).itertuples(index=False) if charts else ():
        if own := [charts[name] for it in MAIN_INDICATORS if (name := _name(it, year)) in charts]:
            (recent if 0 <= age < _YEARS_IN_SIGHT else others).append(own)
    return recent, others


def _name(indicator: str, year: int) -> str:
    return f"moves-{indicator}-{year}"


def _layers(forecasts: pd.DataFrame, outcomes: Mapping[str, float | None]) -> list[Layer]:
    forecasters = forecasts["forecaster"].to_numpy()
    our_months = forecasts.index[(forecasters == _BACKTEST) | (forecasters == _REPORTS)]
    if our_months.nunique() < 2:
        return []
    # The others go on giving a year's figure after it is out.
    is_in_time = forecasts.index <= our_months.max()

    def of(forecaster: str, column: str = "value") -> pd.Series:
        return forecasts[column][is_in_time & (forecasters == forecaster)]

    months = pd.period_range(forecasts.index.min(), our_months.max())
    layers = [
        Layer(of(BANK, "low"), RIVAL_COLOURS[BANK], _RANGE_OPACITY, upper=of(BANK, "high"), name=BANK, mark="ranges"),
        Layer(of(ANALYSTS), RIVAL_COLOURS[ANALYSTS], name=ANALYSTS, mark="points"),
        Layer(of(_BACKTEST), BLUE, name=_BACKTEST),
        Layer(of(_REPORTS), BLUE, name=_REPORTS, mark="points"),
    ]
    for name, colour in ((_OUTCOME, INK), (_FIRST_PUBLISHED, GREY)):
        if outcomes[name] is not None:
            layers.append(Layer(pd.Series(outcomes[name], months), colour, is_dashed=True, name=name))
    return [layer for layer in layers if len(layer.values)]
