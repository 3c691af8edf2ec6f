"""Why we missed, from one run's forecasts to the next run's report."""

import lxml.html
import numpy as np
import pandas as pd
import pytest

from flows.config.home import Home
from flows.config.options import RunOptions
from flows.steps import misses
from flows.steps.pipeline import Run
from reports.language import Language
from reports.pages.charts import Painter
from reports.pages.miss_charts import miss_charts
from reports.queries.misses import Misses, kept_sign
from reports.queries.results import Results
from tests.support.files import rows, series, table
from tests.support.runs import GDP, NEXT_QUARTER, small_run, update_of
from warehouse.batches import drop_backtests
from warehouse.connect import reading, writing

SETTINGS = "[models]\nworkers = 0\nfirst_quarter = '2030Q1'\nfirst_month = '2030-01'\n"
CORE = ("gdp_", "cpi", "usd_rub", "brent", "key_rate")
OPTIONS = {"models": ["gap", "assumptions", "combined"], "series": ["gdp_real", "cpi"], "skip_download": True}
DESKS_GDP = -1.0


@pytest.fixture(scope="module")
def two_runs(tmp_path_factory, synthetic_data):
    """A run with a view on data to 2022, and one on all the data."""
    home = Home.at(tmp_path_factory.mktemp("misses"))
    home.create()
    home.settings.write_text(SETTINGS)
    held = {it.id: synthetic_data[it.id] for it in synthetic_data.plan.published if it.id.startswith(CORE)}
    # The outlook's day is the release of its newest figure, which is then in the first quarter.
    ends = {name: "2022-09" if name.startswith("gdp_") else "2022-12" for name in held}
    (home.inbox / "old.csv").write_bytes(table(**{name: held[name][: ends[name]] for name in held}))
    (view := home.folder / "view.csv").write_text(f"series,period,value\ngdp,2023,{DESKS_GDP}\n")
    first = Run(home, RunOptions(assume=view, **OPTIONS)).execute()
    (home.inbox / "new.csv").write_bytes(table(**held))
    return home, first, Run(home, RunOptions(**OPTIONS)).execute()


def test_the_parts_of_published_forecasts_add_up_to_their_errors(two_runs):
    home, first, second = two_runs
    assert second.status == "success"
    sql = f"""SELECT sum(parts.value), any_value(growth - said.value), count(*), any_value(published_by)
              FROM miss_parts AS parts JOIN actual_growth USING (run_id, series_id, period)
              JOIN (FROM growth_forecasts WHERE run_id = '{first.run_id}') AS said USING (series_id, origin, period)
              WHERE parts.run_id = '{second.run_id}' GROUP BY series_id, origin, period"""
    sums, errors, counts, runs = zip(*rows(home, sql), strict=True)
    assert sums == pytest.approx(errors, abs=1e-9)
    assert (len(sums), set(counts), set(runs)) == (8 + 12, {7}, {first.run_id})


def test_judgement_is_the_models_figure_less_the_desks(two_runs):
    home, _, second = two_runs
    [(models, actual)] = rows(home, "SELECT model_value, actual FROM judgement_errors WHERE is_stated")
    sql = "SELECT part, value FROM outlook_miss_parts WHERE indicator = 'gdp' AND year = 2023"
    parts = dict(rows(home, sql))
    assert (parts["judgement"], parts["revisions"]) == pytest.approx((models - DESKS_GDP, 0), abs=0.01)
    assert sum(parts.values()) == pytest.approx(actual - DESKS_GDP)
    assert parts["oil"] != 0

    page = lxml.html.parse(second.report)
    lead = page.xpath("//h2[@id='misses']/following-sibling::p")[0].text
    assert "against the −1.0% that we published" in lead
    assert f"the desk's judgement (+{models - DESKS_GDP:.1f} points)" in lead
    with reading(home.warehouse) as connection:
        said = Misses(Results(connection, second.run_id, Language("ru"))).largest[0]
    assert "прогноза роста ВВП пришлась на 2023 год" in said and "экспертная поправка" in said


def test_a_revision_of_known_size_and_the_charts_after_a_pruned_run(home, first_run):
    """The last quarter that the forecast saw is raised by 2%, and the new one with it."""
    with writing(home.warehouse) as connection:
        drop_backtests(connection, kept_runs=[])
    assert rows(home, "FROM miss_parts") == []
    revised = pd.concat([GDP[:-1], 1.02 * GDP[-1:], 1.02 * NEXT_QUARTER])
    survey = series("2017-06", [2.5])
    second = small_run(home, update_of(gdp_real_2021=revised, survey_gdp_next_year=survey))
    sql = f"SELECT value FROM growth_forecasts WHERE run_id = '{first_run.run_id}' AND horizon = 1"
    [(forecast,)] = rows(home, sql)
    parts = dict(rows(home, f"SELECT part, value FROM miss_parts WHERE published_by = '{first_run.run_id}'"))
    assert parts == pytest.approx({"revisions": 2.08, "judgement": 0, "model": 4 - forecast})

    with reading(home.warehouse) as connection:
        charts = miss_charts(Results(connection, second.run_id), Painter(synthetic=False))
    layers = {layer.name: layer.values for layer in charts["moves-gdp-2018"].layers}
    sql = "SELECT value FROM outlook WHERE indicator = 'gdp' AND year = 2018 AND {} ORDER BY made_on"
    published = np.ravel(rows(home, sql.format("published")))
    replayed = np.ravel(rows(home, sql.format("NOT published AND day(made_on) = 15 AND year(made_on) >= 2017")))
    assert list(layers["Ours, as reported"]) == list(published) and len(published) == 2
    assert list(layers["Ours, replayed in the backtest"]) == list(replayed)
    assert layers["Analysts"].to_dict() == survey.to_dict()
    [outcome] = [layer.values for layer in charts["moves-gdp-2017"].layers if layer.name == "Actual"]
    assert outcome.to_numpy() == pytest.approx(100 * (revised["2017"].sum() / revised["2016"].sum() - 1))


def test_a_first_run_explains_the_backtest_and_the_next_works_nothing_out(home, first_run, monkeypatch):
    monkeypatch.delattr(misses, "_tables")
    again = small_run(home)
    assert again.status == "success"
    sql = f"""SELECT any_value(growth - said.value), sum(parts.value), list(part ORDER BY part), any_value(published_by)
              FROM miss_parts AS parts JOIN actual_growth USING (run_id, series_id, period)
              JOIN growth_forecasts AS said USING (run_id, series_id, origin, period)
              WHERE run_id = '{again.run_id}' GROUP BY origin, period"""
    errors, sums, parts, runs = zip(*rows(home, sql), strict=True)
    assert sums == pytest.approx(errors) and set(runs) == {None}
    assert set(map(tuple, parts)) == {("judgement", "model")}


@pytest.mark.parametrize(
    ("by_year", "said"),
    [
        ([1] * 5 + [-1] * 3 + [1] * 5, "too low in 10 of 13 years; the mean miss was 0.5 points"),
        ([1, -1, 1, 1] + [-2] * 5, "too high in each of the last 5 years, with a mean miss of −2.0 points"),
        ([1] * 5 + [-1] * 4 + [1] * 4, None),
        ([3] * 4, None),
        ([0.01] * 13, None),
        ([], None),
    ],
)
def test_a_sign_is_kept_where_a_coin_would_seldom_keep_it(by_year, said):
    sentence = kept_sign(np.array(by_year, float), "x")
    assert sentence == (said and f"The forecast of x at the start of a year was {said}.")
