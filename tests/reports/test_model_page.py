from types import SimpleNamespace

import lxml.html
import pandas as pd
import pytest

from reports.language import ENGLISH
from reports.pages.charts import Painter
from reports.pages.model_page import model_page
from reports.publishing import draft
from reports.queries.own_forecasts import own_outlooks
from reports.queries.rankings import against_its_twin
from reports.queries.results import Results
from tests.support.runs import GDP, small_run
from warehouse import tables
from warehouse.connect import writing


def test_a_models_page_opens_with_its_own_forecast_and_explains_its_duals(home, tmp_path):
    result = small_run(home, models=["no_change", "drift", "seasonal_naive", "combined"])
    checks = pd.DataFrame({"name": [*"abcd"], "is_dual": [False, True, True, True], "share_violated": [0, 0, 0.5, 1]})
    with writing(home.warehouse) as connection:
        labels = {"run_id": result.run_id, "model": "drift", "path": "forecast", "worst": 0.0}
        tables.append(connection, "constraint_checks", checks, **labels)
        connection.execute("DELETE FROM stored_forecasts WHERE model = 'no_change'")
        results = Results(connection, result.run_id)
        [repeated] = own_outlooks(results, "seasonal_naive")
        # It repeats the last year's shape, which the combined forecast does not.
        assert (repeated.path["level"][:4] / GDP[-4:].to_numpy()).std() == pytest.approx(0, abs=1e-9)
        assert model_page(results, "drift", Painter(synthetic=False)).audit == [("forecast", 1, 0, 3, 2, 1)]
        page = lxml.html.parse(draft(connection, result.run_id, tmp_path, lambda *progress: None).folder / "index.html")

    [drift], [without_forecasts] = (page.xpath(f"//*[@id='model-{model}']") for model in ("drift", "no_change"))
    first, second, *_ = drift.xpath(".//figure | .//table")
    assert (first.tag, "past forecasts and the outcome" in second.text_content()) == ("figure", True)
    assert "duals that turn negative: 2 of 3. Constraints that are broken: 0 of 1" in drift.text_content()
    assert "no forecast from the newest data" in without_forecasts.text_content()


def test_the_verdict_against_a_twin_names_the_twin():
    contest = SimpleNamespace(standing="beats", latest=SimpleNamespace(rmse=0.8))
    record = SimpleNamespace(against_twin={"bank": ["m2"]}, over_series=lambda _: contest, contest=lambda _: contest)
    said = against_its_twin(SimpleNamespace(language=ENGLISH, model_title=str.title), record, "bank")
    assert said == "Bank beats its plain twin, with errors 20% smaller. It beats the twin on 1 of 1 series."
