"""Own series, own models, own forecasts, trials and the record."""

import datetime as dt
import subprocess
import sys
from importlib.metadata import EntryPoint, EntryPoints

import numpy as np
import openpyxl
import pandas as pd
import pytest

import rusmacro
from flows.cli.query import print_series, save_query
from flows.config import own_models
from flows.config.options import RunOptions
from flows.errors import UsageError
from flows.notices import problems
from flows.steps import corrections
from flows.steps.pipeline import Run
from flows.steps.stored import stored_dataset
from model.quarterly import statutory_rate
from model.registry import MODELS
from tests.support.files import series, table
from tests.support.runs import GDP, small_run
from warehouse.connect import reading

INDEX = series("2015-01", 100 * 1.01 ** np.arange(60))
TARGET = "[[targets]]\nseries = 'my_index'\n"
STEP = """
import numpy as np
import rusmacro
from .helper import SIGN

class Step(rusmacro.Univariate):
    size = 0.0

    def extend(self, history, steps, is_rate):
        return history.iloc[-1] + SIGN * self.size * np.arange(1, steps + 1)
"""


def with_own_model(home, sign=1, source=STEP):
    home.create()
    (home.models / "step.py").write_text(source)
    (home.models / "helper.py").write_text(f"SIGN = {sign}")


def next_growth(home, model, run_id):
    path = rusmacro.forecasts("my_index", model, run_id=run_id, home=home.folder)
    return 100 * np.log(path["value"][0] / INDEX.iloc[-1])


def test_an_own_series_is_forecast_scored_and_reported_and_a_missing_one_is_a_problem(home):
    settings = TARGET + "[[targets]]\nseries = 'my_indx'\n"
    result = small_run(home, {"own.csv": table(my_index=INDEX)}, settings, models=["drift"])
    assert next_growth(home, "drift", result.run_id) == pytest.approx(100 * np.log(1.01))
    assert rusmacro.scores("my_index", home=home.folder)["rmse"].max() < 1e-6
    assert 'id="series-my_index"' in result.report.read_text()
    [problem] = problems(result.notices)
    assert "did you mean my_index" in problem.message


def test_an_own_model_runs_in_workers_with_its_options_and_an_edit_is_not_reused(home):
    settings = TARGET + "[own_models.step]\nsize = 2.0\n"
    with_own_model(home)
    run = small_run(home, {"own.csv": table(my_index=INDEX)}, settings, execute=False, models=["step", "combined"])
    run.settings.models.workers = 1
    first = run.execute()
    with_own_model(home, sign=-1)
    second = Run(home, RunOptions(models=["step"], skip_download=True)).execute()
    assert next_growth(home, "step", first.run_id) == pytest.approx(2)
    assert next_growth(home, "combined", first.run_id) == pytest.approx(2)
    assert next_growth(home, "step", second.run_id) == pytest.approx(-2)


def test_a_broken_own_model_costs_only_itself_and_a_wrong_option_is_a_wrong_call(home):
    with_own_model(home, source="import rusmacro\nx = 1 / 0\n")
    result = small_run(home, settings="[own_models.step]", models=["step", "drift"])
    [problem] = problems(result.notices)
    assert "step.py, line 2: ZeroDivisionError" in problem.message
    with_own_model(home)
    with pytest.raises(UsageError, match="no option 'sise'; did you mean size"):
        small_run(home, settings="[own_models.step]\nsise = 1")
    with pytest.raises(UsageError, match=r"there is no file .*stap.py"):
        small_run(home, settings="[own_models.stap]")


def test_a_model_can_come_from_an_entry_point(home, monkeypatch):
    offered = EntryPoint("theirs", "model.benchmarks.naive:NoChange", own_models.ENTRY_POINTS)
    monkeypatch.setattr(own_models, "entry_points", lambda group: EntryPoints([offered]))
    result = small_run(home, {"own.csv": table(my_index=INDEX)}, TARGET + "[own_models.theirs]", models=["theirs"])
    assert next_growth(home, "theirs", result.run_id) == pytest.approx(0)


def test_an_own_forecast_is_scored_beside_the_last_of_ours_that_its_day_allowed(home):
    # January 2019 is released 45 days after it ends, on 17 March.
    plans = "forecaster,made_on,series,period,value\n" + "".join(
        f"Us,{day},my_index,2019-06,{INDEX['2019-06'] * 1.02}\n" for day in ("2019-03-16", "2019-03-17")
    )
    result = small_run(home, {"own.csv": table(my_index=INDEX), "plans.csv": plans.encode()}, TARGET)
    errors = rusmacro.sql("FROM outside_errors ORDER BY made_on", home=home.folder)
    assert list(errors["their_error"]) == pytest.approx([-100 * np.log(1.02)] * 2)
    assert list(errors["ours"]) == pytest.approx([INDEX["2019-06"]] * 2)
    assert list(errors["ours_made_on"].dt.date) == [dt.date(2019, 2, 14), dt.date(2019, 3, 17)]
    assert "Against other forecasters" in result.report.read_text()


def on_record(home):
    return set(rusmacro.sql("FROM published_forecasts", home=home.folder)["run_id"])


def test_a_trial_touches_neither_the_latest_report_nor_the_mail_nor_the_record(home, first_run):
    published = first_run
    trial = small_run(home, settings="[mail]\nhost = '127.0.0.1'\nrecipients = ['a@example.org']", trial=True)
    assert trial.report.parent.parent.name == "trials"
    assert "Real GDP" in trial.report.read_text()
    assert (home.reports / "latest").resolve().name == published.run_id
    assert not home.outbox.exists()
    assert on_record(home) == {published.run_id}
    assert f"trials/{trial.run_id}/index.html" in (home.reports / "index.html").read_text()
    assert len(rusmacro.forecasts("gdp_real", "drift", run_id=trial.run_id, home=home.folder)) == 8


def test_a_run_with_some_models_says_so_and_gives_way_to_a_full_one_until_that_is_withdrawn(home, monkeypatch):
    for name in set(MODELS) - {"no_change", "drift"}:
        monkeypatch.delitem(MODELS, name)
    some = small_run(home, models=["drift"])
    assert "some models only" in some.summary.splitlines()[0]
    assert on_record(home) == {some.run_id}
    full = small_run(home, models=["no_change", "drift"])
    assert "some models only" not in full.summary
    assert on_record(home) == {full.run_id}

    corrections.withdraw_run(home, full.run_id)
    assert on_record(home) == {some.run_id}
    assert (home.reports / "latest").resolve().name == some.run_id
    assert "withdrawn" in (home.reports / "index.html").read_text()
    corrections.withdraw_run(home, full.run_id, undo=True)
    assert on_record(home) == {full.run_id}


def test_the_homes_tax_rates_extend_ours_from_the_day_of_the_law(home):
    home.create()
    home.tax_rates.write_text("tax;from;rate;enacted\nvat_rate;2030;24,5;01.12.2025\n")
    small_run(home)
    with reading(home.warehouse) as connection:
        data = stored_dataset(connection)
    years = pd.PeriodIndex(["2018", "2019", "2026", "2030"], freq="Y")
    assert list(statutory_rate("vat_rate", years, data)) == [18, 20, 22, 24.5]
    assert list(statutory_rate("vat_rate", years, data.known_on(dt.date(2025, 11, 27)))) == [18, 20, 20, 20]


@pytest.mark.parametrize("word", ["inflation", "инфляция", "Инфляции", "cpi"])
def test_inflation_is_found_in_either_language(home, capsys, word):
    print_series(home, word, every=False)
    assert capsys.readouterr().out.splitlines()[2].split()[0] == "cpi"


def test_a_trace_takes_a_period_as_it_is_written_and_names_the_nearest_id(home, first_run):
    for period, count in (("2014Q4", 1), ("2014-10", 1), (dt.date(2014, 10, 1), 1), ("2014", 4)):
        cells = rusmacro.sql("FROM trace('gdp_real', ?)", period, home=home.folder)
        assert (len(cells), cells["value"].iloc[-1]) == (count, pytest.approx(GDP["2014Q4"]))
    with pytest.raises(Exception, match=r"no series gpd_real; did you mean gdp_real\?"):
        rusmacro.sql("FROM trace('gpd_real', '2014Q4')", home=home.folder)


def test_saved_queries_keep_cyrillic_and_text_stays_text(home, tmp_path, first_run):
    for name in ("out.csv", "out.xlsx"):
        save_query(home, "SELECT 'ВВП' AS title, '=1+1' AS note, 1.5 AS value", tmp_path / name)
    assert (tmp_path / "out.csv").read_bytes() == "\ufefftitle,note,value\r\nВВП,'=1+1,1.5\r\n".encode()
    row = openpyxl.load_workbook(tmp_path / "out.xlsx").active[2]
    assert [(cell.value, cell.data_type) for cell in row] == [("ВВП", "s"), ("=1+1", "s"), (1.5, "n")]


def test_a_notebook_reads_and_backtests_without_prefect_and_stores_nothing(home, tmp_path, first_run):
    before = home.warehouse.read_bytes()
    code = f"""
import sys, rusmacro
class Flat(rusmacro.Univariate):
    def extend(self, history, steps, is_rate):
        return [history.iloc[-1]] * steps
home = {str(home.folder)!r}
ours = rusmacro.backtest(Flat, "gdp_real", home=home).scores.query("model == 'flat'")
assert list(ours["rmse"]) == list(rusmacro.scores("gdp_real", "no_change", home=home)["rmse"])
assert str(rusmacro.series("gdp_real", home=home).index[-1]) == "2017Q4"
assert rusmacro.series("gdp_real", as_of="2012-01-01", home=home).empty
assert "prefect" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", code], check=True, cwd=tmp_path)
    assert home.warehouse.read_bytes() == before


def test_a_users_own_folder_that_hides_ours_is_named_in_one_line(tmp_path):
    (tmp_path / "model").mkdir()
    (tmp_path / "model" / "__init__.py").touch()
    done = subprocess.run([sys.executable, "-c", "import rusmacro"], cwd=tmp_path, capture_output=True, text=True)
    assert f"{tmp_path / 'model'} hides rusmacro's package 'model'" in done.stderr.splitlines()[-1]
