import shutil
from functools import cache

import pandas as pd
import pytest

from flows.config.home import Home
from flows.config.scenario_file import parse_scenario
from flows.errors import RunError, UsageError
from flows.notices import problems
from flows.steps.scenarios import run_scenario
from model.interface import Model
from model.registry import MODELS
from model.scenario import Change
from model.signs import wrong_signs
from tests.support.files import rows
from tests.support.runs import small_run


@pytest.fixture(scope="module")
def calibrated(real_run, tmp_path_factory):
    return Home.at(shutil.copytree(real_run[0].folder, tmp_path_factory.mktemp("scenarios") / "home", symlinks=True))


@cache
def responses(home, text):
    """In per cent, after a year."""
    result = run_scenario(home, parse_scenario(text, "test.toml"))
    sql = f"""SELECT model, variable, list(100 * (value / baseline - 1) ORDER BY period)[4] FROM scenario_paths
              WHERE scenario_id = '{result.scenario_id}' GROUP BY ALL"""
    return {(model, variable): gap for model, variable, gap in rows(home, sql)}


@pytest.mark.parametrize(
    ("example", "model", "falls", "rises"),
    [
        ("oil_down_30", "balance_regression", ["Real GDP", "Exports", "The three taxes"], ["Unemployment rate"]),
        ("vat_up_2", "balance_regression", ["Real household consumption"], ["Consumer prices", "The three taxes"]),
        ("vat_up_2", "producer", ["Real GDP"], ["VAT rate"]),
        ("key_rate_up_3", "producer", ["Real GDP", "Fixed capital formation"], ["Key rate"]),
        ("key_rate_up_3", "bank", ["Rouble loans of firms"], ["Rouble deposits of households"]),
        ("key_rate_up_3", "equilibrium", ["Gross capital formation", "Consumption deflator"], ["Loan rate"]),
        ("oil_down_30", "combined", ["Real GDP", "Oil and gas revenue"], ["Exchange rate"]),
    ],
)
def test_the_examples_have_an_economists_signs(calibrated, example, model, falls, rises):
    gaps = responses(calibrated, (calibrated.scenarios / f"{example}.toml").read_text())
    assert [name for name in falls + rises if gaps[model, name] < 0] == falls
    assert all(gaps[model, name] > 0 for name in rises)


def test_the_baseline_is_the_runs_own_forecast(calibrated):
    """But for the seasonal factors, which a scenario takes from all the data."""
    responses(calibrated, "[key_rate]\npoints = 0")
    [(gap, ours, published)] = rows(
        calibrated,
        """SELECT max(abs(s.value - baseline)), arg_max(baseline, period) / arg_min(baseline, period),
                  arg_max(f.value, period) / arg_min(f.value, period)
           FROM scenario_paths s JOIN forecasts f USING (run_id, model, period, series_id)
           WHERE model = 'producer' AND variable = 'Real GDP' AND series_id = 'gdp_real' AND conditioning = 'ex_ante'
               AND horizon IN (4, 8) AND origin = (SELECT max(origin) FROM forecasts WHERE model = 'producer')
               AND scenario_id = (SELECT max(scenario_id) FROM scenarios)""",
    )
    assert (gap, ours) == (0, pytest.approx(published, abs=1e-3))


def test_every_model_calibrates_forecasts_and_runs_a_scenario(real_run, calibrated):
    def models_in(sql):
        return {model for (model,) in rows(calibrated, f"SELECT DISTINCT model FROM {sql}")}

    assert (real_run[1].status, problems(real_run[1].notices)) == ("success", [])
    assert models_in("fitted") == {name for name, kind in MODELS.items() if kind.calibrate is not Model.calibrate}
    assert models_in("forecasts WHERE conditioning = 'ex_ante'") == set(MODELS) - {"deaggregation"}
    gaps = responses(calibrated, "[key_rate]\npoints = 2\n[vat_rate]\npoints = 2")
    assert {model for model, _ in gaps} == {name for name, kind in MODELS.items() if kind.levers} | {"combined"}


def test_a_fixed_variable_moves_the_others(calibrated):
    gaps = responses(calibrated, "standalone = true\n[government_consumption]\npercent = 10\n[fix.CPI]\npercent = 4")
    fixed = [gaps["balance_regression", name] for name in ("Government consumption", "Consumer prices")]
    assert fixed == pytest.approx([10, 4])
    assert gaps["balance_regression", "Real household consumption"] < -0.5
    assert gaps["balance_regression", "Imports"] != 0


def test_a_model_that_does_not_converge_says_where(calibrated):
    with pytest.raises(RunError, match=r"does not converge in 2026Q3, in the equation '\w+'"):
        responses(calibrated, "standalone = true\n[share_prices]\nlevel = -5\nfirst_quarter = 2")


def test_a_response_with_the_wrong_sign_is_marked():
    paths = pd.DataFrame({"variable": ["GDP", "Prices", "Profit"], "series_id": ["gdp_real", "cpi", None]})
    paths = paths.assign(baseline=100.0, value=[99.0, 101.0, 101.0])

    def marked(text):
        return list(paths["variable"][wrong_signs(paths, parse_scenario(text, "").changes)])

    assert (marked("[key_rate]\npoints = 1"), marked("[key_rate]\npoints = -1")) == (["Prices"], ["GDP"])
    assert marked("[key_rate]\npoints = 1\n[vat_rate]\npoints = 1") == []


def test_one_wrong_period_is_marked_unless_the_change_ends_and_a_level_is_read_from_the_outlook():
    paths = pd.DataFrame({"variable": "GDP", "series_id": "gdp_real", "baseline": 100.0, "value": [95.0, 101.0]})
    outlook = pd.DataFrame({"variable": ["Oil price"], "baseline": 80.0, "value": 150.0})

    def is_marked(text):
        return wrong_signs(paths, parse_scenario(text, "").changes, outlook).all()

    assert is_marked("[key_rate]\npoints = 1")
    assert not is_marked("[key_rate]\npoints = 1\nquarters = 1")
    assert is_marked("[oil_price]\nlevel = 150\nquarters = 1")


def test_the_title_stays_text(calibrated):
    page = run_scenario(calibrated, parse_scenario("title = '<script>'\n[oil_price]\npercent = 5", "")).page
    assert "<script>" not in page.read_text()


def test_it_needs_a_calibration(home):
    small_run(home)
    with pytest.raises(RunError, match="no run has calibrated it"):
        responses(home, "[oil_price]\npercent = 5")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[oil]\npercent = 1", "no model has an input 'oil'.*oil_price"),
        ("[fix.GDP]\npercent = 1", "did you mean fix.GDPPY"),
        ("[key_rate]\npoint = 1", r"\[key_rate\]: no key 'point'; did you mean points"),
        ("[key_rate]\npoints = 1\nlevel = 2", "exactly one"),
        ("[key_rate]\npoints = nan", "must be a number"),
        ("[key_rate]\nlevel = 1,000", "line 2: the comma in '1,000' may mark decimals or thousands"),
        ("[key_rate]\npoints = [1,5, 2]", "line 2: the commas"),
        ("[oil_price]\nlevel = [100 110 120]", "line 2: .* one number or several"),
        ("[oil_price]\nlevel = [90 110]", "line 2: .* one number or several"),
        ("[oil_price]\nlevel = [100 110, 120]", "line 2: .* one number or several"),
        ("[oil_price]\nlevel = 100 110", "line 2: .* one number or several"),
        ("key_rate = 3", "write it as a table"),
        ("title = 'x'", "it changes nothing"),
    ],
)
def test_a_bad_file_is_refused_with_the_place_and_cause(text, message):
    with pytest.raises(UsageError, match=f"^my.toml: .*{message}"):
        parse_scenario(text, "my.toml")


def test_numbers_as_people_type_them():
    typed = parse_scenario("Мой сценарий\n\n[share_prices]\nlevel = [1 200,5; 900]\n[key_rate]\npoints = −2,5", "")
    assert list(typed.changes.by_lever.values()) == [Change("level", (1200.5, 900)), Change("points", (-2.5,))]


def test_valid_toml_is_read_as_it_stands():
    stated = parse_scenario('description = """\nlevel = 1,5\n"""\n[oil_price]\nlevel = [100,110, 120]', "")
    assert (stated.description, stated.changes.by_lever["oil_price"].sizes) == ("level = 1,5", (100, 110, 120))
