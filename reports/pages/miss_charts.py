"""How the forecast of each year moved from month to month, beside the Bank's, the analysts' and the outcome."""

from collections.abc import Iterator, Mapping

import pandas as pd

from reports.pages.charts import BLUE, GREEN, GREY, INK, ORANGE, PURPLE, Chart, Layer, Painter
from reports.queries.annual import ANALYSTS, BANK, TITLES
from reports.queries.misses import MAIN_INDICATORS
from reports.queries.results import Results

_BACKTEST, _REPORTS = "Ours, replayed in the backtest", "Ours, as reported"
_OUTCOME, _FIRST_PUBLISHED = "Actual", "As first published"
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
ORDER BY year DESC, made_on
"""
_FIRST_PUBLISHED_GDP = """
SELECT year, growth FROM outlook_actuals JOIN first_published_gdp ON year(period) = year AND frequency = 'Y'
WHERE run_id = $run AND indicator = 'gdp'
"""


def miss_charts(results: Results, painter: Painter) -> dict[str, Chart]:
    """By the indicator and the year, as `gdp_2024`."""
    return {f"{indicator}_{year}": chart for year, indicator, chart in _charts(results, painter)}


def charts_by_year(results: Results, painter: Painter) -> tuple[dict[int, list[Chart]], dict[int, list[Chart]]]:
    """Those of the outlook's own year and the two before it, and those of all the others. The newest year is first."""
    own_year = results.query("SELECT max(year(made_on)) AS year FROM outlook WHERE run_id = $run")["year"].iloc[0]
    recent: dict[int, list[Chart]] = {}
    others: dict[int, list[Chart]] = {}
    for year, _, chart in _charts(results, painter):
        is_recent = own_year - _YEARS_IN_SIGHT < year <= own_year
        (recent if is_recent else others).setdefault(year, []).append(chart)
    return recent, others


def _charts(results: Results, painter: Painter) -> Iterator[tuple[int, str, Chart]]:
    """A year needs forecasts of ours from two months, and a run with no outlook has no charts."""
    if results.query("FROM outlook WHERE run_id = $run LIMIT 1").empty:
        return
    day = results.as_of or results.run.started_at.date()
    rows = results.query(_FORECASTS, day=day, reports=_REPORTS, backtest=_BACKTEST, indicators=list(MAIN_INDICATORS))
    rows.index = pd.DatetimeIndex(rows["made_on"]).to_period("M").rename(None)
    places = rows.groupby(["indicator", "year"]).indices
    actuals = results.table("outlook_actuals").set_index(["indicator", "year"])["value"].to_dict()
    firsts = {("gdp", year): growth for year, growth in results.query(_FIRST_PUBLISHED_GDP).itertuples(index=False)}
    for year in map(int, rows["year"].unique()):
        for indicator in MAIN_INDICATORS:
            figure = (indicator, year)
            outcomes = {_OUTCOME: actuals.get(figure), _FIRST_PUBLISHED: firsts.get(figure)}
            if layers := _layers(rows.iloc[places.get(figure, [])], outcomes):
                title = f"{results.language.say(TITLES[indicator])}: {year}"
                legend = [(layer.name, layer.colour) for layer in layers]
                yield year, indicator, painter.drawn(title, "%, by the month of the forecast", layers, legend, _HEIGHT)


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
        Layer(of(BANK, "low"), ORANGE, _RANGE_OPACITY, upper=of(BANK, "high"), name=BANK, mark="ranges"),
        Layer(of(ANALYSTS), GREEN, name=ANALYSTS, mark="points"),
        Layer(of(_BACKTEST), BLUE, name=_BACKTEST),
        Layer(of(_REPORTS), PURPLE, name=_REPORTS, mark="points"),
    ]
    for name, colour in ((_OUTCOME, INK), (_FIRST_PUBLISHED, GREY)):
        if outcomes[name] is not None:
            layers.append(Layer(pd.Series(outcomes[name], months), colour, is_dashed=True, name=name))
    return [layer for layer in layers if len(layer.values)]
