import email
import re
from email import policy
from pathlib import Path
from typing import get_args

import lxml.html
import numpy as np
import openpyxl
import pandas as pd
import pytest

import reports
from ingest.catalogue import SOURCES
from model.registry import MODELS
from reports.glossary import TERMS
from reports.language import Language
from reports.pages.model_page import CONDITIONING_NAMES, CONDITIONINGS
from reports.publishing import draft
from reports.queries.annual import GROUPS, TITLES
from reports.queries.contests import Standing
from reports.queries.outlook_record import DISTANCES
from reports.queries.stress import CAUSES
from tests.support.files import rows, series, table
from tests.support.runs import GDP, small_run
from warehouse.connect import reading

HOSTILE = "=1+1<script>alert(1)</script>"


def cells(page, heading):
    root = lxml.html.parse(page)
    return [cell.text_content().strip() for cell in root.xpath(f"(//h2[@id='{heading}']/following::table)[1]//td")]


def test_the_page_stands_alone_and_quotes_growth(home):
    page = small_run(home).report
    links = {link for *_, link, _ in lxml.html.parse(page).getroot().iterlinks()}
    assert all(link.startswith(("#", "data:")) for link in links - {"../index.html"})
    assert {link[1:] for link in links if link[0] == "#"} <= set(lxml.html.parse(page).xpath("//@id"))
    yearly = (GDP / GDP.shift(4)).dropna()
    growth = 100 * yearly.iloc[-1] - 100
    drift = 100 * yearly.prod() ** (1 / len(yearly)) - 100
    assert cells(page, "forecast") == [f"{growth:.1f}", *[f"{drift:.1f}"] * 4]


def test_the_next_report_scores_what_was_published_even_in_a_new_price_base(home):
    first = small_run(home, {"old.csv": table(gdp_real_2016=GDP[:-1])})
    promised = cells(first.report, "forecast")[1]
    assert cells(first.report, "last")[0].endswith("backtest")
    fared = cells(small_run(home, {"new.csv": table(gdp_real_2021=3 * GDP)}).report, "last")
    actual = 100 * (GDP.iloc[-1] / GDP.iloc[-5] - 1)
    assert fared[1:3] == [promised, f"{actual:.1f}"]
    assert "2017 Q4, published" in fared[0]
    [(run_id, error)] = rows(home, "SELECT run_id, error FROM published_errors WHERE model = 'drift'")
    assert (run_id, error) == (first.run_id, pytest.approx(actual - float(promised), abs=0.05))


def test_a_model_that_loses_is_reported_as_losing(home):
    assert "No change is behind drift" in small_run(home).report.read_text()


def test_a_model_is_judged_against_the_best_rule_that_sees_no_more_than_it(home):
    result = small_run(home, models=["ets", "seasonal_naive", "nowcast_trend", "no_change"])
    on_its_origins = """SELECT model, sqrt(avg(ln(actual / value) ^ 2)) AS rmse FROM forecast_errors
        WHERE origin IN (SELECT origin FROM forecasts WHERE model = 'ets') GROUP BY model, horizon"""
    errors = dict(rows(home, f"SELECT model, avg(rmse) FROM ({on_its_origins}) GROUP BY model"))
    ratio = errors["ets"] / min(errors[rule] for rule in ("drift", "seasonal_naive", "no_change"))
    [row] = lxml.html.parse(result.report).xpath("//h2[@id='models']/following::tr[td/a/@href='#model-ets']")
    assert row[2].text == f"{ratio:.2f}"
    assert re.search(rf"Exponential smoothing (is )?{row[1].text} the best simple rule", result.report.read_text())


def test_the_workbook_holds_the_warehouses_forecasts(home):
    sheet = openpyxl.load_workbook(small_run(home).report.with_name("report.xlsx"))["Forecasts"]
    header, *lines = sheet.iter_rows(values_only=True)
    stored = rows(home, "SELECT value FROM forecasts WHERE published ORDER BY model, horizon")
    assert [line[header.index("value")] for line in lines] == pytest.approx([value for (value,) in stored])


def test_text_from_files_stays_text(home):
    files = {"gdp.csv": table(gdp_real_2021=GDP), "=cmd<b>.txt": b"?", "bad.csv": table(own={"2020": HOSTILE})}
    result = small_run(home, files)
    letter = email.message_from_bytes(result.report.with_name("report.eml").read_bytes(), policy=policy.default)
    for html in (result.report.read_text(), letter.get_body(("html",)).get_content()):
        root = lxml.html.fromstring(html)
        assert HOSTILE in root.text_content()
        assert root.xpath("//script[contains(., 'alert(1)')]") == []
    notices = openpyxl.load_workbook(result.report.with_name("report.xlsx"))["Notices"]
    assert [cell.data_type for row in notices for cell in row if cell.value == "=cmd<b>.txt"] == ["s"]


def test_a_report_comes_out_with_nothing_to_forecast(home):
    result = small_run(home, {"own.csv": table(own=series("2020", [1]))}, models=None)
    assert result.status == "partial"
    assert "made no forecast" in result.report.read_text()


def test_it_says_what_changed_and_lists_the_earlier_report(home):
    first = small_run(home, {"old.csv": table(gdp_real_2021=GDP[:-1])})
    revised = GDP.where(GDP.index != "2017Q3", 1.02 * GDP)
    second = small_run(home, {"new.csv": table(gdp_real_2021=revised)})
    news = lxml.html.parse(second.report).xpath("//h2[@id='changes']/following::ul[1]")[0].text_content()
    before, after = (100 * (it["2017Q3"] / it["2016Q3"] - 1) for it in (GDP, revised))
    assert "New periods: GDP, constant prices, 2017 Q4" in news
    assert f"2017 Q3, {before:.1f} → {after:.1f}" in news
    assert "Drift, 1 / 1" in news
    listed = lxml.html.parse(home.reports / "index.html").xpath("//td[1]/a/@href")
    assert [home.reports / it for it in listed] == [second.report, first.report]
    where = f"run_id = '{second.run_id}' AND period = '2017-07-01'"
    sql = f"SELECT first_release, latest FROM first_release_errors WHERE {where}"
    assert rows(home, sql)[0] == pytest.approx((before, after))


def test_rolling_accuracy_is_the_rmse_of_three_years(home):
    small_run(home)
    sql = "SELECT n, rmse FROM rolling_accuracy WHERE model = 'no_change' AND horizon = 1 ORDER BY period DESC"
    assert rows(home, sql)[0] == pytest.approx((12, np.sqrt(np.mean((100 * np.log(GDP).diff()[-12:]) ** 2))))


def test_every_phrase_of_the_templates_has_its_russian():
    russian, folder = Language("ru"), Path(reports.__file__).parent
    phrases = {
        it for page in folder.glob("templates/*") for it in re.findall(r'_\("([^"]+)"[,)]', page.read_text("utf-8"))
    }
    phrases |= {
        text for it in MODELS.values() for text in (it.title, it.description, it.in_scenarios, it.worth) if text
    }
    phrases |= {text for it in SOURCES for text in (it.title, it.publisher)}
    phrases |= {*TITLES.values(), *GROUPS, *TERMS, *(meaning for _, meaning in TERMS.values())}
    phrases |= {*CONDITIONINGS.values(), *CONDITIONING_NAMES.values()}
    phrases |= {*CAUSES.values(), *DISTANCES.values(), *get_args(Standing)}
    assert len(phrases) > 100
    assert {it for it in phrases if russian.say(it) == it} == {"ARIMA", "RUONIA", "RMSE", "MAPE", "MASE", "Ex ante"}
    assert (russian.number(-1234.56), russian.period(pd.Period("2024Q2"), "Q")) == ("−1\xa0234,6", "2 кв. 2024")


def test_a_russian_report_has_no_english_sentence(home):
    result = small_run(home, settings='[report]\nlanguage = "ru"', models=["ets", "combined"])
    root = lxml.html.parse(result.report)
    shown = root.xpath("//body//text()[not(ancestor::code or ancestor::*[@lang='en'])]")
    assert [it for it in shown if re.search(r"\b[a-z]{2,} [a-z]{2,}\b", it.replace("ex ante", ""))] == []
    assert "ВВП" in result.summary


def test_the_russian_edition_of_a_whole_run_has_no_english_words(real_run, tmp_path):
    """But for ids, citations, and what comes from the files themselves."""
    with reading(real_run[0].warehouse) as connection:
        folder = draft(connection, real_run[1].run_id, tmp_path, lambda *progress: None, Language("ru")).folder
    shown = lxml.html.parse(folder / "index.html").xpath(
        "//body//text()[not(ancestor::code or ancestor::*[@lang='en'])]"
    )
    book = openpyxl.load_workbook(folder / "report.xlsx", read_only=True)
    shown += book.sheetnames + [cell for sheet in book.worksheets[:3] for row in sheet.values for cell in row]
    shown += [cell for row in book["Параметры"].values for cell in row]
    english = re.compile(r"\b[A-Za-z][a-z]+ [a-z]{2,}\b")
    assert {text for text in shown if isinstance(text, str) and english.search(re.sub("[Ee]x ante", "", text))} == set()
