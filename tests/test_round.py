"""The manual's forecast round as it is written, on a small economy and without Prefect, and what follows it."""

import re
import shlex
from contextlib import chdir
from pathlib import Path
from types import SimpleNamespace

import lxml.html
import openpyxl
import pandas as pd
import pytest
from typer.testing import CliRunner

from flows.cli import app, commands
from flows.config.options import RunOptions
from flows.errors import RunError
from flows.steps.pipeline import Run
from ingest.synthetic import write_economy
from model.backtesting import backtest
from reports import publishing
from tests.support.files import rows, table
from tests.support.servers import mail_server

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")
PAGE = Path(__file__).parents[1] / "docs" / "round.md"
FEW = {"models": ["gap", "assumptions", "combined", "region_plain"]}
FEW["series"] = ["gdp_real", "gdp_nominal", "cpi", "brent", "key_rate", "usd_rub_average", "kirov_grp_real"]
SHORT = {"FIRST_QUARTER": "2024Q2", "FIRST_MONTH": "2024-11", "FIRST_YEAR": "2022", "WORKERS": "0"}
IN_SETTINGS = "[outlook]\nview = 'view.csv'\n"
READERS, REVIEWERS = ["all@example.org"], ["chief@example.org"]


def _value(home, run, indicator, year):
    sql = f"SELECT value FROM outlook WHERE published AND indicator = '{indicator}' AND year = {year}"
    return rows(home, f"{sql} AND run_id = '{run.run_id}'")[0][0]


def _of_run(home, run, sql):
    return rows(home, sql.replace("$run", f"'{run.run_id}'"))


@pytest.fixture
def desk(home, tmp_path, monkeypatch):
    """A home whose data do not say that they are made up, so that its mail goes to the loopback server."""
    economy = write_economy(tmp_path, first_year=2015)
    home.create()
    pd.read_csv(economy).drop(columns="source").to_csv(home.inbox / "economy.csv", index=False)
    for name, value in SHORT.items():
        monkeypatch.setenv(f"RUSMACRO_MODELS__{name}", value)
    # The outlook's record since 2013 would take longer than all the rest.
    monkeypatch.setattr("flows.steps.outlook.outlook_days", lambda newest, others: [newest])
    monkeypatch.setenv("RUSMACRO_HOME", str(home.folder))
    runs = []

    def run(**options):
        with monkeypatch.context() as patch:
            # Only the run that is approved has its workbook read, and no trial its page.
            if options.get("trial") or not options.get("assume"):
                patch.setattr(publishing, "write_workbook", lambda results, series, path, *rest: path.touch())
            if options.get("trial"):
                patch.setattr(publishing, "render_page", lambda *given: "")
            runs.append(Run(home, RunOptions(**{"skip_download": True, **options, **FEW})).execute())
        return runs[-1]

    monkeypatch.setattr(commands, "run_job", lambda home, options: bool(run(**vars(options))))
    with mail_server() as server, chdir(home.folder):
        for name, value in {"HOST": "127.0.0.1", "PORT": server.port, "SECURITY": "none"}.items():
            monkeypatch.setenv(f"RUSMACRO_MAIL__{name}", str(value))
        monkeypatch.setenv("RUSMACRO_MAIL__RECIPIENTS", '["all@example.org"]')
        yield SimpleNamespace(run=run, runs=runs, mailed=lambda: [letter.rcpt_tos for letter in server.received])


def _follow_the_page(desk):
    """Gives what the last command printed."""
    for language, file, text in re.findall(r"^```(\w+) ?(\S*)\n(.*?)^```", PAGE.read_text(), re.M | re.S):
        if file:
            Path(file).write_text(text)
        for line in text.splitlines() if language == "sh" else ():
            words = [desk.runs[-1].run_id if word == "RUN" else word for word in shlex.split(line)]
            done = CliRunner().invoke(app, words[1:], catch_exceptions=False)
            assert done.exit_code == 0, done.output
    return done.output


def test_a_round_from_the_draft_to_its_score(home, desk, monkeypatch):
    printed = _follow_the_page(desk)
    draft, _, signed = desk.runs
    models_gdp = rows(home, "SELECT model_value FROM judgement_errors WHERE is_stated AND indicator = 'gdp'")[0][0]
    assert "cpi_dec_dec" in printed and desk.mailed() == [REVIEWERS, READERS]
    assert rows(home, "SELECT run_id, approved_by FROM runs_on_record") == [(signed.run_id, "reviewer")]
    assert _value(home, signed, "gdp", 2025) == pytest.approx(1.5)
    _check_the_report(signed, models_gdp)
    _check_what_stays_and_what_follows(home, draft, signed)

    # A view that is refused changes nothing.
    with pytest.raises(RunError, match=r"gdp, 2024Q1, 30.*published"):
        desk.run(assume_text="series,period,value\ngdp,2024Q1,30")
    assert (home.reports / "latest").resolve().name == signed.run_id
    assert "Output desk" in (home.scenarios / "standing_view.json").read_text()

    # A new one in the settings replaces the last, and no model is asked.
    Path("view.csv").write_text(Path("view.csv").read_text().replace("1.5", "-9"))
    Path("rusmacro.toml").write_text(f"{IN_SETTINGS}[report]\nscenarios = ['no.toml', 'vat_up_2.toml']")
    with monkeypatch.context() as patch:
        patch.setattr(backtest, "run_job", None)
        changed = desk.run()
    assert desk.mailed()[2:] == [READERS]
    assert {flag.kind for flag in changed.flags} & {"improbable_view", "outlook_change"} == {"improbable_view"}
    [problem] = [notice for notice in changed.notices if notice.level == "problem"]
    assert "no.toml" in problem.message
    assert _of_run(home, changed, "SELECT title FROM scenarios WHERE shown_in = $run") == [("VAT up 2 points",)]
    parts = "SELECT before, reestimation, judgement, after FROM outlook_changes WHERE indicator = 'gdp' AND year = 2025"
    assert _of_run(home, changed, f"{parts} AND run_id = $run") == [pytest.approx((1.5, 0, -10.5, -9), abs=1e-5)]

    # A year of prices later, the view still stands, and its inflation is scored.
    Path("rusmacro.toml").write_text(IN_SETTINGS)
    prices = pd.Series(100.5, pd.period_range("2025-01", "2025-12", freq="M"))
    (home.inbox / "prices.csv").write_bytes(table(cpi_mom=prices))
    later = desk.run()
    assert _value(home, later, "gdp", 2025) == pytest.approx(-9)
    assert "have passed, and the published figures stand in their place: cpi\\_dec\\_dec, 2025" in later.summary
    error = 100 * (1.005**12 - 1) - 6.5
    scored = "SELECT is_final, desk_error FROM judgement_errors WHERE is_stated AND actual IS NOT NULL ORDER BY run_id"
    assert rows(home, scored) == [(False, pytest.approx(error, abs=1e-4)), (True, pytest.approx(error, abs=1e-4))]
    record = lxml.html.parse(later.report).xpath("//h3[@id='desk-record']/following::table[1]//td/text()")
    assert record[:3] == ["Inflation, December on December ", "level with", f"{abs(error):.2f}"]


def _check_the_report(signed, models_gdp):
    page = lxml.html.parse(signed.report)
    assert "desk's own forecast" in page.xpath("string(//div[@class='banner'][last()])")
    assert page.xpath("//tr[@class='rival own']/td[3]/text()")[0] == f"{models_gdp:.1f}"
    assert "Tariffs rise in July" in signed.report.read_text() and "Tariffs rise in July" in signed.summary
    [cases] = page.xpath("//table[contains(@class, 'cases')]")
    assert cases.xpath(".//th[@colspan]/text()") == ["Base case", "Oil down 30%", "A slump"]
    growth = cases.xpath("tr[1]/td/text()")[1:]
    assert (len(growth), growth[0], growth[7]) == (9, "1.5", "0.0")
    book = openpyxl.load_workbook(signed.report.with_name("report.xlsx"), read_only=True)
    assert ("Real GDP, growth", "2025", 1.5, pytest.approx(models_gdp), "Output desk") in [
        row[:5] for row in book["Judgement"].values
    ]
    assert ("Real GDP, growth", "Base case", pytest.approx(1.5)) in [row[:3] for row in book["Scenarios"].values]


def _check_what_stays_and_what_follows(home, draft, signed):
    for sql in (
        "SELECT indicator, year, round(value, 6), round(lower_80, 6) FROM outlook_outcomes WHERE run_id = $run",
        "SELECT model, series_id, horizon, rmse FROM accuracy WHERE run_id = $run",
    ):
        assert _of_run(home, draft, f"{sql} ORDER BY ALL") == _of_run(home, signed, f"{sql} ORDER BY ALL") != []

    def moved(sql):
        return _of_run(home, signed, sql)[0][0] / _of_run(home, draft, sql)[0][0]

    nation = "SELECT sum(value) FROM outlook_paths WHERE series_id = 'gdp_real' AND year(period) = 2025"
    region = """SELECT value FROM forecasts JOIN targets USING (run_id, series_id)
                WHERE series_id = 'kirov_grp_real' AND model = shown_model AND period = '2025-01-01'"""
    in_the_region = moved(f"{region} AND run_id = $run ORDER BY origin DESC")
    assert in_the_region == pytest.approx(moved(f"{nation} AND run_id = $run")) != pytest.approx(1)
