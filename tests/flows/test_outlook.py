"""The outlook of a run with every model on the real files."""

import shutil

import lxml.html
import openpyxl
import pandas as pd
import pytest

from flows.config.home import Home
from flows.config.options import RunOptions
from flows.config.scenario_file import parse_scenario
from flows.errors import RunError
from flows.steps.outlook import stored_inputs
from flows.steps.pipeline import Run
from model.outlook.extending import SERIES
from model.outlook.responses import respond, shown_paths
from model.outlook.stage import make_outlook
from model.outlook.stored import Outlook
from reports.accuracy_tables import accuracy_tables
from tests.support.files import rows, table
from warehouse import outlooks
from warehouse.connect import reading

FEW = {"models": ["gap", "assumptions", "nowcast", "combined"], "send_mail": False}
FEW["series"] = ["gdp_real", "cpi", "brent", "key_rate", "usd_rub_average"]


@pytest.fixture(scope="module")
def published(real_run):
    home, result = real_run
    with reading(home.warehouse) as connection:
        paths = outlooks.paths_of(connection, result.run_id)
        return Outlook.from_table(paths), outlooks.gap_parameters(connection, result.run_id)


def test_it_has_four_years_from_the_newest_data_and_starts_from_the_last_oil_price(real_run, published, real_data):
    sql = "SELECT year, is_actual FROM outlook WHERE published AND indicator = 'gdp' ORDER BY year"
    assert rows(real_run[0], sql) == [(2025, True), (2026, False), (2027, False), (2028, False)]
    oil, last = published[0].paths["brent"], real_data["brent"].index[-1]
    assert oil[last + 1] == pytest.approx(real_data["brent"][last], rel=0.03)


def test_it_adds_up(real_run, published):
    paths = {name: path["2026":] for name, path in published[0].paths.items()}
    signs = {"consumption": 1, "capital_formation": 1, "exports": 1, "imports": -1}
    uses = sum(sign * paths[f"{item}_real"] * paths[f"{item}_deflator"] / 100 for item, sign in signs.items())
    assert list(uses) == pytest.approx(list(paths["gdp_nominal"]), rel=1e-6)
    balance = paths["federal_revenue"] - paths["federal_spending"]
    assert list(balance) == pytest.approx(list(paths["federal_budget_balance"]), abs=0.2)
    [(stored,)] = rows(real_run[0], "SELECT value FROM outlook WHERE published AND indicator = 'gdp' AND year = 2027")
    assert stored == pytest.approx(100 * (paths["gdp_real"]["2027"].sum() / paths["gdp_real"]["2026"].sum() - 1))


@pytest.mark.parametrize(
    ("scenario", "variable", "quarter", "low", "high"),
    [
        ("[key_rate]\npoints = 1\nquarters = 1", "Real GDP", 3, -0.35, -0.05),
        ("[key_rate]\npoints = 1\nquarters = 1", "Inflation on the year", 6, -0.35, -0.05),
        ("[key_rate]\npoints = 1\nquarters = 1", "Exchange rate", 1, -1, 0),
        ("[key_rate]\npoints = 1\nquarters = 4", "Real GDP", 5, -0.6, -0.15),
        ("[key_rate]\npoints = 1\nquarters = 4", "Inflation on the year", 7, -0.6, -0.15),
        ("[key_rate]\npoints = 1\nquarters = 4", "Exchange rate", 4, -1.5, -0.2),
        ("[exchange_rate]\npercent = 10\nquarters = 4", "Consumer prices", 4, 0.5, 1.3),
        ("[exchange_rate]\npercent = 10\nquarters = 4", "Key rate", 4, 0.5, 2.5),
        ("[oil_price]\npercent = -10\nquarters = 8", "Real GDP", 8, -0.8, -0.2),
        ("[oil_price]\npercent = -10\nquarters = 8", "Exchange rate", 4, 1, 5),
        ("[oil_price]\npercent = -10\nquarters = 8", "Consumer prices", 4, 0, 0.6),
        ("[vat_rate]\npoints = 2", "Consumer prices", 2, 0.5, 1.2),
    ],
)
def test_responses_lie_in_the_ranges_of_the_literature(published, scenario, variable, quarter, low, high):
    changed = respond(*published, parse_scenario(scenario, "").changes).outlook
    [shown] = [shown for shown in shown_paths(changed) if shown.title == variable]
    before, after = (shown_paths(outlook)[shown].iloc[quarter - 1] for outlook in (published[0], changed))
    assert low <= (after - before if shown.unit.startswith("%") else 100 * (after / before - 1)) <= high


def test_the_multiplier_of_spending(published):
    baseline = published[0]
    changed = respond(*published, parse_scenario("[government_consumption]\npercent = 5", "").changes).outlook

    def gained(item):
        real = changed.paths[f"{item}_real"] - baseline.paths[f"{item}_real"]
        return (real * baseline.paths[f"{item}_deflator"])[baseline.open_quarters[:4]].sum()

    assert 0.3 <= gained("gdp") / gained("government_consumption") <= 0.9


def test_no_structural_model_breaks_a_constraint_and_no_estimate_is_scored(real_run):
    sql = "SELECT model, max(share_violated) FROM constraint_checks WHERE NOT is_dual AND path = 'forecast' GROUP BY 1"
    assert dict(rows(real_run[0], sql)) == dict.fromkeys(
        ("bank", "producer", "balance_regression", "equilibrium", "region"), 0
    )
    assert rows(real_run[0], "FROM estimates")
    assert rows(real_run[0], "FROM forecast_errors SEMI JOIN estimates USING (run_id, series_id, period)") == []


def test_the_report_opens_with_the_warehouses_outlook_beside_the_banks(real_run):
    home, result = real_run
    page = lxml.html.parse(result.report)
    [(growth,)] = rows(home, "SELECT value FROM outlook WHERE published AND indicator = 'gdp' AND year = 2027")
    assert f"{growth:.1f}% in 2027" in page.xpath("//p[@class='lead']")[0].text_content()
    bank = page.xpath("//tr[@class='rival']")[0].xpath("td/text()")
    assert bank == ["Bank of Russia, Feb 2026", "0.5 … 1.5", "1.5 … 2.5", "1.5 … 2.5"]
    ended = page.xpath("//h3[@id='ended']/following::ul[1]//a/@href")
    assert "#series-vat" in ended
    assert not set(ended) & set(page.xpath("//table[contains(@class, 'series')]//a/@href"))
    assert page.xpath("//tr[td/a/@href='#series-imports_real']//span/@class") == ["estimate"]
    sheet = openpyxl.load_workbook(result.report.with_name("report.xlsx"), read_only=True)["Outlook"]
    header, first, *_ = sheet.iter_rows(values_only=True)
    assert first[header.index("2027")] == pytest.approx(growth)


def test_the_manuals_tables_come_from_the_run(real_run):
    [(rmse,)] = rows(real_run[0], "SELECT avg(rmse) FROM accuracy WHERE series_id = 'cpi' AND model = 'combined'")
    with reading(real_run[0].warehouse) as connection:
        assert f"| cpi | {rmse:.2f} |" in accuracy_tables(connection)


@pytest.fixture(scope="module")
def few(real_run, tmp_path_factory):
    home = Home.at(shutil.copytree(real_run[0].folder, tmp_path_factory.mktemp("few") / "home", symlinks=True))
    return home, Run(home, RunOptions(skip_download=True, **FEW)).execute()


def test_own_assumptions_move_the_outlook_and_stay_off_the_record(few):
    home, baseline = few
    (home.scenarios / "mine.toml").write_text("title = 'Cheap oil'\n[oil_price]\nlevel = 40")
    result = Run(home, RunOptions(skip_download=True, assume=home.scenarios / "mine.toml", **FEW)).execute()
    sql = "SELECT indicator, value FROM outlook WHERE published AND year = 2027 AND run_id = '{}'"
    ours, theirs = (dict(rows(home, sql.format(run.run_id))) for run in (baseline, result))
    assert (theirs["brent_average"], ours["brent_average"] > 70) == (pytest.approx(40), True)
    assert theirs["gdp"] < ours["gdp"]
    with reading(home.warehouse) as connection, pytest.raises(RunError, match="moved by own assumptions"):
        stored_inputs(connection, result.run_id)
    assert "Cheap oil" in result.report.read_text()
    assert "Oil price at 40" in result.summary
    assert rows(home, f"FROM published_forecasts WHERE run_id = '{result.run_id}'") == []


def test_a_release_is_named_for_what_it_did_to_the_nowcast_and_the_outlook(few, real_data, tmp_path):
    home, baseline = few
    held = real_data["industrial_output_yoy"]
    (tmp_path / "march.csv").write_bytes(table(industrial_output_yoy=pd.Series(110.0, held.index[-1:] + 1)))
    result = Run(home, RunOptions(folder=tmp_path, **FEW)).execute()
    sql = "SELECT value FROM growth_forecasts WHERE series_id = 'gdp_real' AND published AND horizon = 1"
    sql += " AND run_id = '{}'"
    [(before,)], [(after,)] = (rows(home, sql.format(run.run_id)) for run in (baseline, result))
    own = f"WHERE run_id = '{result.run_id}'"
    [(file, kind, change)] = rows(home, f"SELECT file, kind, change FROM nowcast_news {own}")
    assert (file.endswith("march.csv"), kind, change) == (True, "new", pytest.approx(after - before))
    sql = f"SELECT revisions, assumptions, new_data FROM outlook_changes {own} AND indicator = 'gdp' AND year = 2026"
    [(revisions, assumptions, new_data)] = rows(home, sql)
    assert (revisions, assumptions, new_data > 0.1) == (0, 0, True)


def test_the_stage_runs_again_on_stored_forecasts(real_run, published, real_data):
    home, result = real_run
    with reading(home.warehouse) as connection:
        inputs = stored_inputs(connection, result.run_id)
        stored = outlooks.rows_of(connection, result.run_id).set_index(["indicator", "year"]).sort_index()

    def made(inputs):
        return make_outlook(inputs, real_data)["outlook"].set_index(["indicator", "year"]).sort_index()

    columns = ["value", "lower_80", "upper_80"]
    pd.testing.assert_frame_equal(made(inputs)[columns], stored[columns], check_index_type=False)


def test_the_combined_forecast_is_the_outlooks_own_path(real_run):
    sql = """SELECT count(DISTINCT series_id), max(abs(forecasts.value / outlook_paths.value - 1))
             FROM forecasts JOIN outlook_paths USING (run_id, series_id, period)
             WHERE model = 'combined' AND published AND kind = 'forecast'"""
    [(series, largest_gap)] = rows(real_run[0], sql)
    assert (series, largest_gap) == (len(SERIES) - 1, pytest.approx(0, abs=1e-6))


def test_the_bands_keep_to_what_is_possible(real_run):
    sql = "SELECT indicator, [min(lower_80), max(upper_80)] FROM outlook WHERE published AND year = 2028 GROUP BY 1"
    bands = dict(rows(real_run[0], sql))
    assert bands["key_rate_average"][0] > 2 and bands["unemployment_rate"][0] > 1
    assert 15 < bands["federal_spending"][0] < bands["federal_spending"][1] < 30


def test_spending_follows_prices_and_pay_follows_them_late(published):
    baseline = published[0]
    changed = respond(*published, parse_scenario("[vat_rate]\npoints = 5", "").changes).outlook
    moved = {name: changed.paths[name] / baseline.paths[name] - 1 for name in ("cpi", "federal_spending", "wage")}
    month = baseline.open_quarters[0].asfreq("M", "end")
    assert moved["federal_spending"][month] == pytest.approx(moved["cpi"][month]) and moved["cpi"][month] > 0.01
    assert moved["wage"][month] < moved["cpi"][month] / 2


def test_a_rate_held_above_neutral_slows_lending_year_after_year(published):
    changed = respond(*published, parse_scenario("[key_rate]\npoints = 3", "").changes).outlook
    slower = (published[0].annual() - changed.annual())["loans_households"]
    assert min(slower[2027], slower[2028]) > 1


def test_every_comparison_takes_our_last_forecast_that_is_no_later_than_theirs(real_run):
    home, _ = real_run
    sql = """SELECT ours_made_on::TEXT, theirs, actual, ours FROM outlook_errors
             WHERE forecaster = 'Bank of Russia'
                 AND made_on = '2026-02-13' AND indicator = 'cpi_dec_dec' AND year = 2026"""
    that_day = "SELECT value FROM outlook WHERE made_on = '2026-02-13' AND indicator = 'cpi_dec_dec' AND year = 2026"
    # The Bank printed 4,5–5,5, for a year that is not over.
    assert rows(home, sql) == [("2026-02-13", 5.0, None, *rows(home, that_day)[0])]
    in_the_survey = "SELECT survey, year, ours, analysts, actual FROM survey_forecasts WHERE series_id = 'cpi'"
    in_the_outlook = """SELECT made_on, year, ours, theirs, actual FROM outlook_errors
                        WHERE forecaster = 'Analysts' AND indicator = 'cpi_dec_dec'
                            AND year - year(made_on) IN (0, 1)"""
    assert rows(home, f"{in_the_survey} ORDER BY ALL") == rows(home, f"{in_the_outlook} ORDER BY ALL") != []
