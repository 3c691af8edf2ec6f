"""Events and drivers, from the settings to the report."""

import datetime as dt

import lxml.html
import numpy as np
import openpyxl
import pandas as pd
import pytest

from flows.config.home import Home
from flows.config.options import RunOptions
from flows.config.scenario_file import parse_scenario
from flows.config.settings import read_settings
from flows.errors import UsageError
from flows.steps.pipeline import Run
from flows.steps.scenarios import scenario_paths
from reports.accuracy_tables import accuracy_tables
from reports.queries.results import Results
from reports.queries.risks import Risks
from tests.support.files import rows, table
from tests.support.runs import GDP, small_run
from warehouse.batches import drop_backtests
from warehouse.connect import reading, writing
from warehouse.tables import append

SETTINGS = """
[models]
workers = 0
first_quarter = '2030Q1'
first_month = '2030-01'

[[targets]]
series = "orders"
drivers = ["gdp_real", "usd_rub"]

[[risks]]
event = "A boom"
indicator = "gdp"
above = 50
"""
CORE = ("gdp_", "cpi", "usd_rub", "brent", "key_rate", "unemploy")
WEAK_ROUBLE = "[exchange_rate]\npercent = 20\n"
RISK = "[[risks]]\nevent = 'x'\nindicator = 'gdp'\n"


@pytest.fixture(scope="module")
def runs(tmp_path_factory, synthetic_data):
    """A run on the own series alone, and then the same on a weaker rouble."""
    home = Home.at(tmp_path_factory.mktemp("drivers"))
    home.create()
    home.settings.write_text(SETTINGS)
    dollar = synthetic_data["usd_rub"]
    orders = synthetic_data["gdp_real"] ** 1.5 * dollar.groupby(dollar.index.asfreq("Q")).mean() ** -0.5
    held = {it.id: synthetic_data[it.id] for it in synthetic_data.plan.published if it.id.startswith(CORE)}
    (home.inbox / "all.csv").write_bytes(table(**held, orders=orders.dropna()["2012":]))
    (assumed := home.folder / "weak.toml").write_text(WEAK_ROUBLE)
    options = {"models": ["gap", "assumptions", "combined"], "series": ["orders"], "skip_download": True}
    usual = Run(home, RunOptions(**options)).execute()
    return home, usual, Run(home, RunOptions(assume=assumed, **options)).execute()


def published(home, run, table_name="forecasts", model="combined", column="value"):
    sql = f"""SELECT {column} FROM {table_name} WHERE run_id = '{run.run_id}' AND published
              AND series_id = 'orders' AND model = '{model}' ORDER BY period"""
    return np.array(rows(home, sql)).ravel()


def test_an_own_series_is_published_on_its_drivers(runs):
    home, usual, _ = runs
    assert usual.status == "success"
    sql = f"SELECT name, value FROM parameters WHERE run_id = '{usual.run_id}' AND model = 'on_drivers'"
    assert dict(rows(home, sql)) == pytest.approx({"orders_to_gdp_real": 1.5, "orders_to_usd_rub": -0.5}, abs=0.01)
    assert len(published(home, usual)) == 8
    assert published(home, usual) == pytest.approx(published(home, usual, model="on_drivers"))


def test_it_moves_alike_in_a_scenario_and_on_own_assumptions(runs):
    home, usual, assumed = runs
    [made] = scenario_paths(home, [parse_scenario(WEAK_ROUBLE, "weak")], [[]])
    paths = made["scenario_paths"].query("series_id == 'orders'")
    assert list(paths["baseline"]) == pytest.approx(published(home, usual))
    assert list(paths["value"]) == pytest.approx(published(home, assumed))
    levels = published(home, assumed)
    assert levels[-1] / published(home, usual)[-1] == pytest.approx(1.2**-0.5, rel=0.03)
    assert published(home, assumed, "growth_forecasts")[4:] == pytest.approx(100 * (levels[4:] / levels[:4] - 1))


def test_the_probabilities_agree_with_the_bands_on_any_assumptions(runs):
    home, usual, assumed = runs
    sql = """SELECT probability, above, lower_80, lower_50, upper_50, upper_80
             FROM outlook_risks JOIN outlook USING (run_id, made_on, indicator, year)
             WHERE run_id = '{}' AND outlook.published AND event = 'inflation_above_target' ORDER BY year"""
    before, after = (rows(home, sql.format(run.run_id)) for run in (usual, assumed))
    for probability, limit, *bounds in (*before, *after):
        at = np.searchsorted(bounds, limit)
        most, least = [1, 0.9, 0.75, 0.25, 0.1, 0][at : at + 2]
        assert least - 0.005 <= probability <= most + 0.005
    assert sum(row[0] for row in after) > sum(row[0] for row in before) + 0.05


def test_the_report_never_says_never(runs):
    home, usual, _ = runs
    assert rows(home, "SELECT DISTINCT probability FROM outlook_risks WHERE event = 'A boom'") == [(0,)]
    title, *cells = lxml.html.parse(usual.report).xpath("//tr[starts-with(td, 'A boom')]/td")
    assert title.text_content() == "A boom Real GDP, growth: above 50"
    assert {cell.text for cell in cells} - {"–"} == {"1"}
    sheet = openpyxl.load_workbook(usual.report.with_name("report.xlsx"), read_only=True)["Risks"]
    assert list(sheet.values)[-1][-1] == 1


def test_a_series_is_forecast_without_drivers_that_are_not_held(home):
    settings = "[[targets]]\nseries = 'orders'\ndrivers = ['usd_rub']"
    result = small_run(home, {"own.csv": table(gdp_real_2021=GDP, orders=GDP)}, settings, series=["orders"])
    said = "orders is forecast without its drivers, and no scenario moves it: the warehouse has no usd_rub"
    assert said in [notice.message for notice in result.notices]
    assert rows(home, "SELECT shown_model IS NOT NULL FROM targets WHERE series_id = 'orders'") == [(True,)]


@pytest.mark.parametrize(
    ("settings", "said"),
    [
        (RISK, "needs 'above', 'below' or both"),
        (RISK + "above = 2\nbelow = 1", "cannot happen"),
        (RISK + "above = nan", "finite"),
        (RISK + "abve = 2", "did you mean above"),
        (RISK.replace("gdp", "gdpp") + "above = 2", "no indicator 'gdpp'; did you mean gdp"),
        (2 * (RISK + "above = 2\n"), "already an event 'x'"),
        (RISK.replace("'x'", "'gdp_falls'") + "above = 2", "already an event 'gdp_falls'"),
        ("[[targets]]\nseries = 'x'\ndrivers = ['gdp_rael']", "no series 'gdp_rael'; did you mean gdp_real"),
    ],
)
def test_bad_settings_are_refused(home, settings, said):
    home.create()
    home.settings.write_text(settings)
    with pytest.raises(UsageError, match=said):
        read_settings(home)


@pytest.mark.parametrize(
    ("frequency", "rivals_score", "standing"),
    [
        (0.5, 0.25, "beats"),
        ([0, 1, 0], 0, "behind"),
        pytest.param(0, 1 / 3, "level with", id="the rival misses in one year alone"),
    ],
)
def test_the_brier_score_and_its_verdict(home, first_run, frequency, rivals_score, standing):
    run_id, years = first_run.run_id, [1991, 1992, 1993]
    days = pd.DataFrame({"made_on": [dt.date(year, 6, 15) for year in years], "year": years})
    days = days.assign(run_id=run_id, published=False, indicator="gdp")
    with writing(home.warehouse) as connection:
        append(connection, "outlook", days.assign(value=0.0, is_actual=False))
        append(connection, "outlook_actuals", days[["run_id", "indicator", "year"]].assign(value=[1.0, -1.0, 2.0]))
        risks = days.assign(event="gdp_falls", below=0.0, probability=[0.1, 0.8, 0.3], past_frequency=frequency)
        append(connection, "outlook_risks", risks)
    with reading(home.warehouse) as connection:
        [score] = Risks(Results(connection, run_id)).scores
        assert "| Real GDP falls | This year | 3 | 1 of 3 | 0.05 |" in accuracy_tables(connection)
    assert (score.record.brier, score.record.brier_of_frequency) == pytest.approx((0.14 / 3, rivals_score))
    assert score.standing == standing
    with writing(home.warehouse) as connection:
        drop_backtests(connection, kept_runs=[])
    assert rows(home, "FROM outlook_risks") == []
