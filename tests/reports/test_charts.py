import csv
import email
import io
import json
import re
import struct
from email import policy

import lxml.etree
import lxml.html
import numpy as np
import pandas as pd
import pytest
import vl_convert

import rusmacro
from flows.errors import UsageError
from reports.language import Language
from reports.mailing.letter import pictures_for_mail
from reports.pages import pictures
from reports.pages.charts import BLUE, GREEN, INK, Layer, Painter
from reports.pages.vega_lite import as_csv, as_frame, specification
from reports.rendering import render
from tests.support.files import series
from tests.support.runs import GDP, small_run

HOSTILE = "=1+1'\"}</script><script>alert(1)</script>&amp;"
MONTHS = series("2020-01", np.arange(36.0))
YEARS = pd.period_range("2021", periods=2, freq="Y")


def marks(chart, kind):
    return items(specification(chart), kind)


def items(spec, kind):
    """The items that Vega draws, for each mark of this kind."""
    [root] = vl_convert.vegalite_to_scenegraph(spec)["scenegraph"]["items"]
    return [mark["items"] for mark in root["items"] if mark["marktype"] == kind]


def texts(svg):
    return list(lxml.etree.fromstring(svg.encode()).itertext())


def specs_on(page):
    return {plot.get("data-chart"): json.loads(plot.get("data-spec")) for plot in page.xpath("//*[@data-spec]")}


def test_a_line_breaks_where_periods_are_missing():
    growth = series("2017", np.arange(6.0))
    held = growth[~growth.index.year.isin([2019, 2020])]
    [line] = marks(Painter(False).drawn("Title", "%", [Layer(held, INK)]), "line")
    assert [point.get("defined", True) for point in line] == [True, True, False, True, True]


def test_a_years_range_spans_its_months_and_its_point_stands_in_their_middle():
    ranges = Layer(pd.Series([5.0, 9.0], YEARS), GREEN, upper=pd.Series([8.0, 9.0], YEARS), mark="ranges")
    points = Layer(pd.Series([7.0, 3.0], YEARS), BLUE, mark="points")
    chart = Painter(False).drawn("Title", "%", [ranges, points, Layer(MONTHS, INK)])
    [line], [[box, stroke]], [[dot, _]] = (marks(chart, kind) for kind in ("line", "rect", "symbol"))
    x = [point["x"] for point in line]
    y = [point["y"] for point in line]
    assert len(line) == 36 and all(point.get("defined", True) for point in line)
    assert (box["x"], box["x"] + box["width"]) == pytest.approx(((x[11] + x[12]) / 2, (x[23] + x[24]) / 2))
    assert (box["y"], box["y"] + box["height"]) == pytest.approx((y[8], y[5]))
    assert stroke["height"] == 0 and stroke["strokeWidth"] > box["strokeWidth"]
    assert (dot["x"], dot["y"]) == pytest.approx(((x[17] + x[18]) / 2, y[7]))


def test_a_missing_value_breaks_the_line_and_is_saved_as_an_empty_cell():
    chart = Painter(False).lines("Title", "%", {"A": series("2020Q1", [1, 2, np.nan, 4, 5])})
    [line] = marks(chart, "line")
    assert [point["defined"] for point in line] == [True, True, False, True, True]
    assert as_csv(specification(chart)).splitlines()[3].startswith("2020Q3,,")


def test_the_pointer_reads_a_month_and_its_years_range_in_russian():
    ranges = Layer(pd.Series([5.0, 9.0], YEARS), GREEN, upper=pd.Series([8.0, 9.0], YEARS), mark="ranges", name="B")
    chart = Painter(False, Language("ru")).drawn("Title", "%", [ranges, Layer(-MONTHS, INK, name="Actual")])
    spec = specification(chart)
    # Vega keeps a tooltip to itself, so it is drawn as a text.
    pointer = spec["layer"][-1]
    tooltip = pointer["mark"]["tooltip"]["expr"]
    lines = ",".join(f"{tooltip}['{key}']" for key in ("title", "Факт:", "B:"))
    pointer["mark"] = {"type": "text", "text": {"expr": f"join([{lines}],'|')"}}
    readings = {item["text"] for item in items(spec, "text")[0]}
    assert {"фев 2020|−1,0|", "мар 2021|−14,0|5,0 … 8,0 (2021)"} <= readings


def test_a_point_that_only_joins_two_lines_is_drawn_but_is_not_saved_twice():
    history, path = series("2020Q1", [1, 2, 3, 4]), series("2021Q1", [5, 6]).to_frame("value")
    fan = Painter(False).fan("Title", "%", history, path, estimated=history.index[[1]])
    saved = {name: list(column.dropna()) for name, column in as_frame(fan).items()}
    assert saved == {"Published": [1, 3, 4], "Our estimate": [2], "Forecast": [5, 6]}
    assert [len(line) for line in marks(fan, "line")] == [3, 4, 3]

    own = Painter(False).drawn("Title", "%", [Layer(history, INK), Layer(series("2020Q4", [4, 7]), BLUE, name="Next")])
    assert list(as_frame(own)["Next"].dropna()) == [7]


def test_past_forecasts_are_saved_by_origin_and_a_wild_one_only_leaves_the_picture():
    spines = pd.Series([1, 900, np.nan, 2, 2.5, np.nan], [2020.125, 2020.375, 2020.625, 2020.375, 2020.625, 2020.875])
    chart = Painter(False).hedgehog("Title", "%", series("2020Q1", [1, 2, 3]), spines)
    saved = as_frame(chart)["Forecast"].dropna()
    assert saved[pd.Period("2020Q2"), pd.Period("2020Q1")] == 900
    assert saved[pd.Period("2020Q3"), pd.Period("2020Q2")] == 2.5
    assert specification(chart)["encoding"]["y"]["scale"]["domain"] == pytest.approx([0.9, 3.1])


def test_a_saved_picture_says_what_it_is_and_that_it_is_synthetic():
    painter = Painter(True, Language("ru"), dated="1 мая 2024").at("page", "Regions")
    chart = painter.lines("Forecast", "bn RUB", {"Data": 1000 * MONTHS, "Model": MONTHS})
    said = texts(pictures.as_svg(specification(chart)))
    assert {"Прогноз", "Регионы", "млрд руб.", "Данные", "Модель", "ДЕМОДАННЫЕ", "30\xa0000"} <= set(said)
    assert any("rusmacro, 1 мая 2024" in text for text in said)
    assert "Синтетические" in as_csv(specification(chart)).splitlines()[1]


def test_hostile_text_stays_text_on_the_page_in_the_picture_and_in_the_data():
    chart = Painter(False).lines(HOSTILE + "!", HOSTILE, {HOSTILE: MONTHS, "__proto__": MONTHS})
    page = lxml.html.fromstring(render("chart.html", chart=chart, source=""))
    [script] = page.xpath("//script")
    assert "alert(1)" not in script.text and script.text.rstrip().endswith("})();")
    assert specs_on(page) == {chart.name: specification(chart)}
    assert texts(pictures.as_svg(specification(chart))).count(HOSTILE) == 2
    heading, first, *_ = csv.reader(io.StringIO(as_csv(specification(chart))))
    assert heading[2] == first[3] == f"'{HOSTILE}"


@pytest.mark.parametrize("values", [[], [np.nan], [5.0], [0.0, 0.0], [1.0, np.inf]])
def test_a_chart_with_next_to_nothing_is_still_drawn(values):
    chart = Painter(False).lines("Title", "", {"A": series("2020Q1", values)})
    assert "Title" in texts(pictures.as_svg(specification(chart)))
    assert "Title" not in texts(pictures.static_plot(chart))


def test_a_picture_is_drawn_once_and_a_cache_that_fails_costs_nothing(tmp_path, monkeypatch):
    drawn = []
    monkeypatch.setattr(vl_convert, "vegalite_to_svg", lambda spec, **_: drawn.append(spec) or f"<svg>{spec}</svg>")
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    first = pictures.as_svg({"a": 1})
    assert (pictures.as_svg({"a": 1}), len(drawn)) == (first, 1)
    [kept] = tmp_path.rglob("*.svg")
    kept.write_bytes(kept.read_bytes()[1:])
    assert (pictures.as_svg({"a": 1}), len(drawn)) == (first, 2)
    assert pictures.as_svg({"a": 2}) != first
    # A file stands where the folder should be, which stops even a user who may write anywhere.
    monkeypatch.setenv("XDG_CACHE_HOME", str(kept))
    assert pictures.as_svg({"a": 1}) == first


def test_a_notebook_gets_the_very_charts_of_the_page(home, first_run):
    on_the_page = specs_on(lxml.html.parse(first_run.report))
    assert {"gdp", "series-gdp_real", "series-gdp_real-past", "seasonal-gdp_real"} <= set(on_the_page)
    assert set(rusmacro.charts(home=home.folder, language="ru").index) == set(on_the_page)
    for name in ("gdp", "seasonal-gdp_real"):
        assert rusmacro.chart(name, home=home.folder).spec == on_the_page[name]


def test_a_chart_is_saved_in_each_format_with_the_published_growth(home, first_run, tmp_path):
    chart = rusmacro.chart("gdp_real", home=home.folder, run_id=first_run.run_id)
    growth = 100 * (GDP["2017Q4"] / GDP["2016Q4"] - 1)
    assert chart.data.at[pd.Period("2017Q4"), "Published"] == pytest.approx(growth)
    saved = pd.read_csv(chart.save(tmp_path / "a.csv"), index_col="Period")
    assert saved.at["2017Q4", "Published"] == pytest.approx(growth)
    assert struct.unpack(">4sI", chart.save(tmp_path / "a.PNG").read_bytes()[12:20]) == (b"IHDR", 1120)
    assert chart.save(tmp_path / "a.svg").read_text("utf-8") == chart._repr_svg_()
    assert json.loads(chart.save(tmp_path / "a.json").read_bytes()) == chart.spec
    assert specs_on(lxml.html.parse(chart.save(tmp_path / "a.html"))) == {"series-gdp_real": chart.spec}
    with pytest.raises(UsageError, match=r"one of \.png, \.svg"):
        chart.save(tmp_path / "a.gif")


def test_a_wrong_name_run_or_language_is_explained(home, first_run):
    for asked, words in (
        ({"name": "gdp_rael"}, "did you mean gdp_real"),
        ({"name": "gdp", "run_id": "1"}, "there is no run '1'"),
        ({"name": "gdp", "language": "de"}, "choose from en, ru"),
    ):
        with pytest.raises(UsageError, match=words):
            rusmacro.chart(**asked, home=home.folder)


def test_the_email_takes_four_of_the_headline_charts():
    names = ["gdp", "inflation", "key_rate", "rouble", "inflation_pace"]
    chart = Painter(False, Language("ru")).lines("Forecast", "bn RUB", {"A": MONTHS})
    mailed = pictures_for_mail(dict.fromkeys(names, chart))
    assert [(it.name, it.description) for it in mailed] == [(name, "Прогноз, млрд руб.") for name in names[:4]]


def test_both_emails_of_a_held_run_carry_the_pictures_that_they_show(home):
    result = small_run(home, settings="[mail]\nhold = 'always'\nreviewers = ['r@example.org']")
    assert result.is_held
    for name in ("review.eml", "report.eml"):
        message = email.message_from_bytes(result.report.with_name(name).read_bytes(), policy=policy.default)
        [source] = lxml.html.fromstring(message.get_body(("html",)).get_content()).xpath("//img[@alt != '']/@src")
        [picture] = message.get_body(("related",)).iter_attachments()
        assert picture["Content-ID"] == re.sub("cid:(.*)", r"<\1>", source)
        assert picture.get_content().startswith(b"\x89PNG")
        assert [part.get_filename()[-4:] for part in message.iter_attachments()] == ["html", "xlsx"]


def test_a_picture_that_fails_leaves_the_email_and_says_so(home, monkeypatch):
    monkeypatch.setattr("reports.mailing.letter.as_png", lambda spec: 1 / 0)
    result = small_run(home)
    message = email.message_from_bytes(result.report.with_name("report.eml").read_bytes(), policy=policy.default)
    html = message.get_body(("html",)).get_content()
    assert result.status == "partial" and "<img" not in html and "division by zero" in html


def test_the_released_geometry_is_still_there():
    chart = Painter(False).lines("Title", "%", {"A": series("2020Q1", [0, 10])})
    assert chart.shapes[0].path == "M48.0,172.1 386.0,13.9"
    assert [text for _, text in chart.readings] == ["2020 Q1: 0.0", "2020 Q2: 10.0"]
