"""A run on some series gives them the forecasts of a run on all."""

import pytest

from flows.config.home import Home
from flows.config.options import RunOptions
from flows.steps.pipeline import Run
from model.bank import Bank
from model.companions import models_for
from model.gap import Gap
from model.targets import TARGETS, Target
from tests.support.files import rows

SETTINGS = "[models]\nworkers = 0\nfirst_quarter = '2030Q1'\nfirst_month = '2030-01'\nfirst_year = '2030'\n"
MODELS = ["bvar", "gap", "nowcast_trend", "region_plain", "combined"]


def forecasts_of(home, **options):
    run_id = Run(home, RunOptions(models=MODELS, trial=True, synthetic=True, **options)).execute().run_id
    sql = f"SELECT series_id, model, origin, horizon, value FROM forecasts WHERE run_id = '{run_id}'"
    return {row[:-1]: row[-1] for row in rows(home, sql)}


@pytest.fixture(scope="module")
def full_run(tmp_path_factory, synthetic_folder):
    home = Home.at(tmp_path_factory.mktemp("some_series"))
    home.settings.write_text(SETTINGS)
    return home, forecasts_of(home, folder=synthetic_folder)


@pytest.mark.parametrize(
    ("asked", "brought"),
    [
        (["gdp_real"], []),
        (["wage"], []),
        (["gdp_nominal", "loans_firms_rub", "federal_revenue"], []),
        (["kirov_grp"], ["gdp_real", "gdp_nominal", "cpi"]),
    ],
)
def test_a_forecast_does_not_depend_on_what_else_was_asked_for(full_run, asked, brought):
    home, full = full_run
    expected = {key: value for key, value in full.items() if key[0] in (*asked, *brought)}
    assert {"bvar", "combined"} <= {key[1] for key in expected}
    assert forecasts_of(home, skip_download=True, series=asked) == pytest.approx(expected, rel=1e-9)


def test_a_model_is_run_for_any_one_of_the_series_that_it_forecasts_together():
    asked = [target for target in TARGETS if target.series_id == "loans_firms_rub"]
    assert [model.name for model in models_for(asked, TARGETS, [Bank(), Gap()])] == ["bank"]
    assert models_for([Target("orders", "")], TARGETS, [Bank(), Gap()]) == []
