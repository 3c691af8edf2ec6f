import datetime as dt
import re

import pytest

from flows.config.options import RunOptions
from flows.config.settings import read_settings
from flows.errors import RunError, UsageError
from flows.notices import problems
from flows.steps.pipeline import Run
from model.benchmarks.naive import NoChange
from tests.support.files import gdp_workbook, load, rows, table
from tests.support.runs import GDP, small_run

FORECASTS = "SELECT model, origin, horizon, value, lower_80 FROM forecasts WHERE run_id = '{}' ORDER BY ALL"


def test_a_run_fills_the_tables_that_analysts_use(home):
    result = small_run(home)
    assert rows(home, "SELECT run_id, status FROM runs") == [(result.run_id, "success")]
    assert (home.reports / "latest" / "index.html").samefile(result.report)
    [(origin, period, error)] = rows(
        home, "SELECT origin, period, error FROM forecast_errors WHERE model = 'no_change' ORDER BY origin DESC LIMIT 1"
    )
    assert (origin, period) == (dt.date(2017, 7, 1), dt.date(2017, 10, 1))
    assert error == pytest.approx(GDP.iloc[-1] - GDP.iloc[-2])
    assert rows(home, "SELECT DISTINCT relative_rmse FROM accuracy WHERE model = 'drift'") == [(1,)]


def test_an_as_of_run_repeats_what_was_known_then(home):
    first = small_run(home, {"old.csv": table(gdp_real_2021=GDP[:-2])})
    load(home, table(gdp_real_2021=GDP * 1.1))
    again = Run(home, RunOptions(models=["no_change"], as_of=dt.date(2017, 10, 1))).execute()
    assert rows(home, FORECASTS.format(again.run_id)) == rows(home, FORECASTS.format(first.run_id))
    assert "1 October 2017" in again.report.read_text()


def test_workers_give_the_same_numbers(home, monkeypatch, first_run):
    alone = first_run
    monkeypatch.setenv("RUSMACRO_MODELS__WORKERS", "2")
    assert rows(home, FORECASTS.format(small_run(home).run_id)) == rows(home, FORECASTS.format(alone.run_id))


def test_a_model_that_crashes_leaves_the_others_to_publish(home, monkeypatch):
    monkeypatch.setattr(NoChange, "extend", lambda *args: {}["bug"])
    result = small_run(home)
    assert result.status == "partial"
    assert "the backtest failed" in result.report.read_text()
    assert rows(home, "SELECT DISTINCT model FROM forecasts") == [("drift",)]
    assert rows(home, "SELECT model, count(*) FROM failed_origins GROUP BY 1") == [("no_change", 22)]


def test_a_run_that_fails_keeps_the_last_report_and_is_recorded(home, monkeypatch, first_run):
    good = first_run
    monkeypatch.setattr("reports.publishing.write_letter", lambda *args: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        small_run(home)
    assert (home.reports / "latest" / "index.html").samefile(good.report)
    assert rows(home, "SELECT status FROM runs ORDER BY run_id") == [("success",), ("failed",)]
    assert rows(home, "SELECT DISTINCT run_id FROM forecasts") == [(good.run_id,)]


@pytest.mark.parametrize(
    ("broken", "piece"),
    [
        ("reports.publishing.write_workbook", "Workbook"),
        ("reports.pages.page.fan_chart", "GDP, constant prices"),
        ("reports.pages.page.adjustment_charts", "Adjustments"),
        ("reports.publishing.changes", "What changed"),
        ("flows.steps.pipeline.run_checks", "Data checks"),
    ],
)
def test_a_piece_that_fails_costs_only_itself(home, monkeypatch, broken, piece):
    monkeypatch.setattr(broken, lambda *args: 1 / 0)
    result = small_run(home)
    page = result.report.read_text()
    assert rows(home, "SELECT subject FROM notices WHERE level = 'problem'") == [(piece,)]
    assert rows(home, "SELECT status FROM runs") == [("partial",)]
    assert "ZeroDivisionError" in page.partition("<section")[0]
    assert 'id="model-drift"' in page


def test_one_check_or_adjustment_that_fails_leaves_the_others(home, monkeypatch):
    monkeypatch.setattr("ingest.adjust.seasonal._fit", lambda *args: 1 / 0)
    monkeypatch.setattr("ingest.adjust.checks._annual_total", lambda *args: (1 / 0 for _ in args))
    result = small_run(home, {"gdp.csv": table(gdp_real_2021=GDP, gdp_real_2021_annual={"2010": GDP[:4].sum()})})
    failed = rows(home, "SELECT series_id FROM checks WHERE title LIKE '%ZeroDivisionError%' ORDER BY 1")
    assert (result.status, failed) == ("success", [("gdp_real_2021_annual",), ("gdp_real_sa",)])
    assert rows(home, "SELECT passed FROM checks WHERE kind = 'jump'") == [(True,)]


def test_a_reader_that_crashes_costs_only_its_file(home, monkeypatch):
    monkeypatch.setattr("ingest.readers.publishers.read_tables", lambda *args: 1 / 0)
    result = small_run(home, {"a.xlsx": gdp_workbook([1]), "gdp.csv": table(gdp_real_2021=GDP)})
    assert [notice.subject for notice in problems(result.notices)] == ["a.xlsx"]
    assert rows(home, "SELECT name FROM files") == [("gdp.csv",)]


def test_a_failed_ingest_is_recorded(home, monkeypatch):
    monkeypatch.setattr("flows.steps.loading.adjusted_vintages", lambda *args: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        small_run(home)
    assert rows(home, "SELECT status, message FROM runs JOIN notices USING (run_id)") == [
        ("failed", "division by zero")
    ]


def test_many_failures_make_a_short_banner(home):
    bad = {f"bad{number}.csv": f"series,period,value\nown,2020,oops{number}".encode() for number in range(20)}
    page = small_run(home, {**bad, "gdp.csv": table(gdp_real_2021=GDP)}).report.read_text()
    banner = page.partition("<section")[0]
    assert (banner.count("is not a number"), "and 17 more" in banner) == (3, True)
    assert all(f"oops{number}" in page for number in range(20))


def test_a_model_left_out_names_the_series_and_where_it_comes_from(home):
    [problem] = problems(small_run(home, models=["bank"]).notices)
    assert all(words in problem.message for words in ("left out", "loans_firms_rub", "bank_balance", "inbox"))


def test_every_run_loads_the_inbox_and_the_last_file_dropped_wins(home, first_run):
    for value in (150, 151, 149):
        (home.inbox / "mended.csv").write_bytes(table(gdp_real_2021={"2017Q4": value}))
        result = small_run(home, folder=None, skip_download=True)
        assert rows(home, "SELECT value FROM latest WHERE series_id = 'gdp_real' AND period = '2017-10-01'") == [
            (value,)
        ]
        assert [notice for notice in result.notices if notice.subject.startswith("inbox")] == []


def test_no_data_is_a_failure(home):
    with pytest.raises(RunError, match="holds no data"):
        small_run(home, {"notes.txt": b"nothing"})


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[mail]\nhots = 'x'", "mail.hots: no such setting; did you mean host"),
        ("[mail]\npassword = 'hunter2'", "RUSMACRO_SMTP_PASSWORD"),
        ("[mail]\nhost = 'x'", "a host needs recipients"),
        ('[mail]\nrecipients = ["a@b.c\\nBcc: d@e.f"]', "mail.recipients.0"),
        ("[download]\nskip = ['gpd']", "did you mean gdp"),
        ("[mail\n", "line 1"),
    ],
)
def test_bad_settings_name_the_file_and_the_place(home, text, message):
    home.create()
    home.settings.write_text(text)
    with pytest.raises(UsageError, match=rf"rusmacro\.toml: .*{message}") as failure:
        read_settings(home)
    assert "hunter2" not in str(failure.value)


def test_every_line_of_the_settings_template_is_a_real_setting(home):
    home.create()
    home.settings.write_text(re.sub(r"^# (?=\w+ = |\[)", "", home.settings.read_text(), flags=re.M))
    assert read_settings(home).mail.host == "smtp.example.org"
