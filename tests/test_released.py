"""What was released keeps working."""

import importlib
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from rusmacro.common.moves import MOVES
from tests.support.backtests import planted
from tests.support.files import dataset_of, series, table

ROOT = Path(__file__).parent.parent


@pytest.mark.parametrize("old", MOVES)
def test_a_released_path_gives_the_module_at_its_new_one(old):
    assert importlib.import_module(old) is importlib.import_module(MOVES[old])
    assert sys.modules[old].__name__ == sys.modules[old].__spec__.name == MOVES[old]
    assert not (ROOT / old.replace(".", "/")).with_suffix(".py").exists()


def test_every_form_of_import_works_in_a_new_process():
    script = "from model import backtest; import reports.mail; from flows.home import Home; "
    script += "print(backtest.run_job.__module__, reports.mail.send.__module__, Home.__module__)"
    printed = subprocess.check_output([sys.executable, "-c", script], text=True)
    assert printed.split() == ["model.backtesting.backtest", "reports.mailing.smtp", "flows.config.home"]


def test_no_released_module_is_gone():
    listed = subprocess.run(
        ["git", "ls-tree", "-r", "--name-only", "558fcc1"], cwd=ROOT, capture_output=True, text=True
    )
    if listed.returncode:
        pytest.skip("this copy has no git history")
    files = [name for name in listed.stdout.split() if name.endswith(".py") and not name.startswith(("tests", "bench"))]
    assert len(files) > 200
    for name in files:
        importlib.import_module(name.removesuffix(".py").removesuffix("/__init__").replace("/", "."))


def test_the_survey_is_met_with_the_forecast_of_its_months_start():
    from model.backtesting.survey import against_survey

    cpi, origins = series("2019-01", np.full(36, 101.0)), pd.period_range("2021-04", "2021-05", freq="M")
    data = dataset_of(table(cpi_mom=cpi, survey_cpi_this_year={"2021-06": 5, "2021-09": 6}))
    made = [
        {
            "series_id": "cpi",
            "origin": origin.start_time,
            "period": (origin + h).start_time,
            "value": data["cpi"][origin],
        }
        for origin in origins
        for h in range(1, 13)
    ]
    [row] = against_survey(pd.DataFrame(made), data).itertuples()
    assert (row.ours, row.analysts, row.actual) == pytest.approx((100 * 1.01**4 - 100, 5, 100 * 1.01**12 - 100))


def test_the_released_combination_knows_our_models_by_name():
    from model.combined import HANDICAP, combine

    _, weights = combine(planted({"ours": 5, "drift": 1, "mine": 9}), given=["mine"])
    assert (list(weights["model"]), HANDICAP) == (["mine"], 1.35)
    assert list(combine(planted({"ours": 5, "drift": 1}))[1]["model"]) == ["ours"]
