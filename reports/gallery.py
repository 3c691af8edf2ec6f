"""A run's charts by name, made again by the very code that makes its report."""

from collections.abc import Iterator

from reports.pages.charts import Chart, Painter
from reports.pages.headline_charts import headline_charts
from reports.pages.page import render_page, series_charts
from reports.pages.pieces import Pieces
from reports.pages.region_pages import RegionPages
from reports.publishing import summary_of
from reports.queries.outlook import outlooks
from reports.queries.record import Record
from reports.queries.results import Results


def all_charts(results: Results) -> dict[str, Chart]:
    """The headline charts come first, and the regions' last."""
    return _of_the_page(results) | _of_regions(results)


def charts_up_to(results: Results, name: str) -> dict[str, Chart]:
    """Those that were made in looking for one, which is among them if the run has it.

    A series' id names the chart of its forecast too, unless a headline chart has that name.
    """
    found: dict[str, Chart] = {}
    for charts in _likely_places(results, name):
        by_series = {it: charts[f"series-{it}"] for it in results.series.index if f"series-{it}" in charts}
        found = by_series | charts | found
        if name in found:
            break
    return found


def _likely_places(results: Results, name: str) -> Iterator[dict[str, Chart]]:
    """The quickest first, since the whole page takes seconds."""
    painter = Painter.of(results)
    yield headline_charts(results, painter)
    yield _of_regions(results, wanted=name)
    if name.startswith("series-") or name in results.series.index:
        record = Record(results)
        for outlook in outlooks(results):
            if outlook.model and outlook.series_id in name:
                series_charts(outlook, record, painter)
        yield painter.gallery
    yield _of_the_page(results)


def _of_the_page(results: Results) -> dict[str, Chart]:
    pieces = Pieces(results, on_fault=_leave_out)
    summary = summary_of(results, pieces)
    render_page(results, summary, lambda *progress: None, pieces)
    return dict(summary["painter"].gallery)


def _leave_out(piece: str, error: Exception) -> None:
    """The report lacks that piece too, and its notices say why."""


def _of_regions(results: Results, wanted: str = "") -> dict[str, Chart]:
    """Of every region that has a page, or only of those that the `wanted` name may belong to."""
    regions = results.table("regions")
    regions = regions.assign(title=regions[f"title_{results.language.code}"])
    chosen = [it for it in regions.itertuples() if not wanted or wanted.startswith(f"region-{it.region}-")]
    if not (chosen and regions["is_forecast"].any()):
        return {}
    pages = RegionPages(results)
    for region in chosen:
        pages.region(region)
    return pages.painter.gallery
