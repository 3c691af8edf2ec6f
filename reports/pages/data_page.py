"""The charts of the adjustments, before and after."""

from reports.pages.charts import Chart, Painter
from reports.queries.results import Results
from warehouse.tables import query

YEARS_OF_ADJUSTMENT = 10
SHOWN_ADJUSTMENTS = ("gdp_real", "gdp_deflator", "household_consumption_real", "fixed_investment_real", "wage", "vat")


def adjustment_charts(results: Results, painter: Painter) -> dict[str, list[Chart]]:
    """By kind of adjustment: splice, seasonal and tax."""
    held = results.held

    def compared(kind: str, before: str, after: str, labels: tuple[str, str], title_of: str) -> Chart:
        made = results.values(after)
        last_year = made.index[-1].year
        made = made[made.index.year > last_year - YEARS_OF_ADJUSTMENT]
        lines = dict(zip(labels, (results.values(before).reindex(made.index), made), strict=True))
        return painter.at(kind).lines(results.title(title_of), results.series.at[after, "unit"], lines)

    taxes = sorted(name for name in results.series.index if f"{name}_rate_accrued" in held)
    return {
        "splice": [chart for name in ("gdp_real", "gdp_nominal") if (chart := _splice_chart(results, painter, name))],
        "seasonal": [
            compared("seasonal", name, f"{name}_sa", ("As published", "Seasonally adjusted"), name)
            for name in SHOWN_ADJUSTMENTS
            if f"{name}_sa" in held
        ],
        "tax": [
            compared("tax", f"{tax}_rate", f"{tax}_rate_accrued", ("As paid", "Accrued (estimate)"), tax)
            for tax in taxes
        ],
    }


def _splice_chart(results: Results, painter: Painter, series_id: str) -> Chart | None:
    """The spliced series beside its oldest block."""
    blocks = query(results.connection, "SELECT input_id FROM lineage WHERE series_id = ?", series_id)["input_id"]
    held = {name: values for name in blocks if len(values := results.values(name))}
    if len(held) < 2:
        return None
    oldest = min(held, key=lambda name: held[name].index[0])
    lines = {results.title(oldest): held[oldest], "Spliced": results.values(series_id)}
    return painter.at("splice").lines(results.title(series_id), results.series.at[series_id, "unit"], lines)
