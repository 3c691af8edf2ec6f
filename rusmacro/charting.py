"""The report's charts, to show in a notebook and to save."""

import json
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, get_args

import pandas as pd

from flows.config.settings import read_settings
from flows.errors import UsageError, did_you_mean, nearest
from reports.gallery import all_charts, charts_up_to
from reports.language import Code, Language
from reports.pages import pictures, vega_lite
from reports.pages.charts import Chart
from reports.queries.results import Results
from reports.rendering import render
from rusmacro.reading import Folder, current_run, home_at, sql
from warehouse.connect import reading


class Figure:
    """A chart of the report, with its title, legend and source."""

    def __init__(self, chart: Chart) -> None:
        self._chart = chart
        self.name = chart.name

    @property
    def spec(self) -> dict[str, Any]:
        """Its Vega-Lite specification, with the data inside."""
        return vega_lite.specification(self._chart)

    @property
    def data(self) -> pd.DataFrame:
        """A column for each line and each edge of a band, to seven significant digits."""
        table = vega_lite.as_frame(self._chart)
        say = self._chart.language.say
        table.attrs = {"title": say(self._chart.title), "unit": say(self._chart.unit)}
        return table

    def save(self, path: Path | str) -> Path:
        """As .png, .svg, .csv, .html or .json, by the end of the file's name."""
        chart, path = self._chart, Path(path).expanduser()
        makers: dict[str, Callable[[], bytes | str]] = {
            ".png": lambda: pictures.as_png(self.spec),
            ".svg": lambda: pictures.as_svg(self.spec),
            ".csv": lambda: vega_lite.as_csv(self.spec),
            ".html": lambda: render("chart.html", chart.language, chart=chart, source=vega_lite.source_of(chart)),
            ".json": lambda: json.dumps(self.spec, ensure_ascii=False, indent=2),
        }
        if path.suffix.lower() not in makers:
            raise UsageError(f"cannot save a chart as {path.name!r}; end the name in one of {', '.join(makers)}")
        content = makers[path.suffix.lower()]()
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    def _repr_svg_(self) -> str:
        return pictures.as_svg(self.spec)

    def _repr_png_(self) -> bytes:
        """For a program that shows no SVG."""
        return pictures.as_png(self.spec, scale=1)

    def __repr__(self) -> str:
        return f"<chart {self.name!r}: {self._chart.language.say(self._chart.title)}>"


def chart(name: str, *, language: Code | None = None, run_id: str | None = None, home: Folder = None) -> Figure:
    """By a name that `charts()` lists, or by the id of a series that is forecast.

    The headline ones are "gdp", "inflation", "key_rate", "rouble" and "inflation_pace".
    By default it is the current run's, in the language of the home's reports.
    """
    with _results(language, run_id, home) as results:
        found = charts_up_to(results, name)
    if name in found:
        return Figure(found[name])
    hint = did_you_mean(name, found) or "; rusmacro.charts() lists them"
    if name in results.series.index:
        hint = "; that series is held, but the run has no chart of its forecast"
    raise UsageError(f"run {results.run_id} has no chart {name!r}{hint}")


def charts(*, language: Code | None = None, run_id: str | None = None, home: Folder = None) -> pd.DataFrame:
    """Every chart of a run's report, by name: its title, what it is about, and its unit."""
    with _results(language, run_id, home) as results:
        found = all_charts(results)
    say = results.language.say
    rows = [(name, say(it.title), say(it.subject), say(it.unit)) for name, it in found.items()]
    return pd.DataFrame(rows, columns=["name", "title", "subject", "unit"]).set_index("name")


@contextmanager
def _results(language: Code | None, run_id: str | None, home: Folder) -> Iterator[Results]:
    language = language or read_settings(home_at(home)).report.language
    if language not in get_args(Code):
        raise UsageError(f"no language {language!r}{nearest(language, get_args(Code))}")
    run_id = run_id or current_run(home)
    if sql("FROM runs WHERE run_id = ?", run_id, home=home).empty:
        raise UsageError(f"there is no run {run_id!r}")
    with reading(home_at(home).warehouse) as connection:
        yield Results(connection, run_id, Language(language))
