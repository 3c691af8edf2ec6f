"""A page of all regions and one for each, beside the report. They are not emailed."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from reports.pages.charts import Chart, Painter
from reports.pages.region_outlook import ACTUALS, FORECASTS, GROWTH, ITEMS, by_year, item_outlooks
from reports.pages.tile_map import PLACES, shade, short_name
from reports.queries.results import Results
from reports.rendering import render

MAPPED = "grp_real"
_PAST_YEARS_TABLED = 2
"""Of the forecast years before today's, the table of all regions has so many."""


class Rows:
    """A query's rows, by region."""

    def __init__(self, results: Results, sql: str) -> None:
        self.table = results.query(sql)
        self._places = self.table.groupby("region").indices

    def of(self, region: str) -> pd.DataFrame:
        return self.table.iloc[self._places.get(region, [])]


@dataclass
class RegionPages:
    results: Results

    def __post_init__(self) -> None:
        results = self.results
        self.painter = Painter.of(results)
        self.forecasts = Rows(results, FORECASTS)
        self.actuals = Rows(results, ACTUALS)
        self.scores = Rows(results, _SCORES)
        self.weights = Rows(results, _WEIGHTS)
        self.responses = Rows(results, _RESPONSES)
        self.fits = Rows(results, "FROM regional_fits WHERE run_id = $run ORDER BY year")
        self.parameters = Rows(results, _PARAMETERS)
        self.scenarios = Rows(results, _SCENARIOS)
        self.checks = Rows(results, _CHECKS)
        last_years = self.forecasts.table.groupby("item")["year"].max()
        # The items whose forecasts have not yet ended.
        self.current = [item for item in ITEMS if last_years.get(item, 0) >= results.today.year]

    def index(self, regions: pd.DataFrame) -> str:
        """The page of all regions: a map, and a table of forecast growth."""
        forecasts = self.forecasts.table
        first_year = self.results.today.year - _PAST_YEARS_TABLED
        forecasts = forecasts[forecasts["year"] >= first_year]
        by_region = forecasts.pivot(index="region", columns=["item", "year"], values="growth")
        columns = [(item, year) for item in self.current for year in sorted(by_region[item])]
        growth = by_region.reindex(regions["region"], columns=columns)
        lines = list(zip(regions.itertuples(), growth.to_numpy().tolist(), strict=True))
        far_rows = forecasts.loc[forecasts["is_far"], ["region", "item", "year"]]
        far = set(far_rows.itertuples(index=False, name=None))
        year, tiles = self._map(regions)
        scores = self._by_model(self.scores.table)
        return self._page("regions.html", tiles=tiles, year=year, columns=columns, lines=lines, far=far, scores=scores)

    def _map(self, regions: pd.DataFrame) -> tuple[int, list[tuple[Any, ...]]]:
        """The forecast year nearest to today's, and the tiles from the fastest growth to the slowest.

        Each has its region, short name, row, column, growth and colour.
        """
        forecasts = self.forecasts.table
        mapped = forecasts[forecasts["item"] == MAPPED]
        years = mapped["year"]
        year = min(max(self.results.today.year, years.min()), years.max())
        growth = mapped[years == year].set_index("region")["growth"]
        growth = growth.reindex(regions["region"])
        middle = growth.median()
        reach = 2 * growth.std()
        ranked = regions.assign(growth=growth.to_numpy()).sort_values("growth", ascending=False)
        tiles = [
            (it, short_name(it.title), *PLACES[it.region], it.growth, shade(it.growth, middle, reach))
            for it in ranked.itertuples()
            if it.region in PLACES
        ]
        return year, tiles

    def region(self, region: Any) -> str:
        """The page of one row of the table `regions`."""
        name = region.region
        painter = self.painter.at(f"region-{name}", region.title)
        responses = self.responses.of(name).pivot(index="scenario", columns="item", values="change")
        return self._page(
            "region.html",
            region=region,
            outlooks=item_outlooks(self.results, self.forecasts.of(name), self.actuals.of(name), painter),
            fits=self._fit_charts(name, painter),
            scores=self._by_model(self.scores.of(name)),
            weights=self._by_model(self.weights.of(name), "weight").fillna(0),
            responses=responses.reindex(columns=list(ITEMS)).rename(columns=ITEMS),
            parameters=self.parameters.of(name),
            scenarios=self.scenarios.of(name),
            checks=self.checks.of(name),
        )

    def _fit_charts(self, region: str, painter: Painter) -> list[Chart]:
        charts = []
        for item, title in ITEMS.items():
            fit = by_year(self.fits.of(region), item)
            if len(fit):
                charts.append(painter.lines(title, GROWTH, {"Data": fit["actual"], "Model": fit["fitted"]}))
        return charts

    def _by_model(self, rows: pd.DataFrame, values: str = "mape") -> pd.DataFrame:
        table = rows.pivot_table(index="item", columns="model", values=values).reindex(list(ITEMS)).dropna(how="all")
        return table.rename(index=ITEMS, columns=self.results.model_title)

    def _page(self, template: str, **context: object) -> str:
        return render(template, self.results.language, results=self.results, items=ITEMS, **context)


def write_region_pages(results: Results, folder: Path) -> bool:
    """False for a run that forecast only the home's region."""
    regions = results.table("regions")
    if not regions["is_forecast"].any():
        return False
    regions = regions.assign(title=regions[f"title_{results.language.code}"]).sort_values("title")
    pages = RegionPages(results)
    folder.mkdir()
    for region in regions.itertuples():
        (folder / f"{region.region}.html").write_text(pages.region(region), encoding="utf-8")
    (folder / "index.html").write_text(pages.index(regions), encoding="utf-8")
    return True


_REGIONAL = "JOIN targets USING (run_id, series_id) WHERE run_id = $run AND region <> ''"
_SCORES = f"""
SELECT region, item, model, avg(mape) AS mape FROM accuracy {_REGIONAL}
    AND model IN ('combined', 'region', 'region_plain', 'drift')
GROUP BY ALL
"""
_WEIGHTS = f"SELECT region, item, model, 100 * weight AS weight FROM weights {_REGIONAL} AND horizon = 1"
_RESPONSES = "FROM regional_responses WHERE run_id = $run AND horizon = 2"
_PARAMETERS = """
SELECT own.region, own.meaning, own.value, common.value AS common
FROM parameters AS own JOIN parameters AS common USING (run_id, model, fit)
WHERE run_id = $run AND own.symbol = own.region || '.' || common.symbol ORDER BY own.symbol
"""
_SCENARIOS = """
SELECT DISTINCT region, scenario_id, title, made_at FROM scenarios JOIN scenario_paths USING (scenario_id)
JOIN (SELECT series_id, region FROM targets WHERE run_id = $run) USING (series_id) ORDER BY scenario_id DESC
"""
_CHECKS = """
SELECT path AS region, count(*) AS constraints, count(*) FILTER (share_violated > 0) AS broken
FROM constraint_checks WHERE run_id = $run AND model = 'region' GROUP BY path
"""
