"""Verdicts, the outlook's own record and the notice of stress, on planted forecasts."""

import datetime as dt
from types import SimpleNamespace

import duckdb
import lxml.html
import numpy as np
import openpyxl
import pandas as pd
import pytest

from reports.accuracy_tables import accuracy_tables
from reports.language import Language
from reports.publishing import draft
from reports.queries.contests import contests, pooled
from reports.queries.results import Results
from reports.queries.rivals import PLAIN_RULE, Pair, against_forecasters, between_models
from reports.queries.stress import stress_in_words
from tests.support.files import load, rows, series, table
from tests.support.runs import GDP, small_run
from warehouse.batches import drop_backtests
from warehouse.connect import reading, writing
from warehouse.tables import append

RUN = "planted"


def reader(connection):
    return SimpleNamespace(query=lambda sql, **named: connection.execute(sql, {"run": RUN, **named}).df())


def contest_of(ours, theirs, first=None, first_year=2020):
    """One error a year from each side. `first` has both sides' errors against the first-published outcomes."""
    parts = [
        pd.DataFrame({"ours": own, "theirs": other, "is_first": is_first, "year": first_year + np.arange(len(own))})
        for is_first, (own, other) in enumerate([(ours, theirs), *[first] * bool(first)])
    ]
    with duckdb.connect() as connection:
        connection.register("errors", pd.concat(parts).astype({"is_first": bool}).assign(horizon=1, run_id=RUN))
        [contest] = contests(reader(connection), "FROM errors WHERE run_id = $run", ["run_id"]).values()
    return contest


@pytest.mark.parametrize(
    ("ours", "theirs", "first", "standing"),
    [
        ([1, -1, 1], [2, 2, -2], None, "beats"),
        ([2, 2, -2], [1, -1, 1], None, "behind"),
        pytest.param([2, 2, 2], [1, 1, 9], None, "level with", id="one year"),
        pytest.param([2] * 6, [5, 5, 0, 0, 0, 0], None, "level with", id="mean absolute error"),
        pytest.param([1, 1, 1], [2, 2, 2], ([2, 2, 2], [1, 1, 1]), "level with", id="first published"),
        pytest.param([1, 1, 1], [2, 2, 2], ([2, 2, 2], [1, 1, 9]), "level with", id="one year, first published"),
        pytest.param([1], [9], None, "level with", id="no year to leave out"),
        pytest.param([0.999] * 3, [1] * 3, None, "level with", id="printed as 1.00"),
    ],
)
def test_a_lead_counts_only_if_it_survives_every_test(ours, theirs, first, standing):
    assert contest_of(ours, theirs, first).standing == standing


def test_the_ratios_behind_a_verdict():
    ratios = contest_of([2, -2, 2], [1, 1, -5]).latest
    assert (ratios.rmse, ratios.mae) == pytest.approx((2 / 3, 6 / 7))
    assert ratios.without == pytest.approx({2020: 2 / 13**0.5, 2021: 2 / 13**0.5, 2022: 2})
    assert ratios.worst_year == 2022


def test_a_year_is_left_out_of_all_series_at_once():
    lucky, short = contest_of([2, 2, 2], [1, 1, 5]), contest_of([1, 1], [2, 2], first=([1, 1], [1, 1]))
    both = pooled([lucky, short])
    assert (both.latest.rmse, both.latest.without[2022]) == pytest.approx(((2 / 3 / 2) ** 0.5, 1))
    assert both.first_published.rmse == pytest.approx((2 / 3) ** 0.5)


def plant_outlook(connection, indicator, forecasts, outcomes):
    """`forecasts` are by day and year, each with a band of a point either way."""
    made = pd.DataFrame([(*key, value) for key, value in forecasts.items()], columns=["made_on", "year", "value"])
    made = made.assign(made_on=pd.to_datetime(made["made_on"]), indicator=indicator, published=False)
    banded = made.assign(lower_80=made["value"] - 1, upper_80=made["value"] + 1, is_actual=False)
    append(connection, "outlook", banded, run_id=RUN)
    actuals = pd.DataFrame({"year": list(outcomes), "value": list(outcomes.values())})
    append(connection, "outlook_actuals", actuals, run_id=RUN, indicator=indicator)
    return made


def test_the_outlooks_record_counts_only_the_fifteenth(home):
    growth = {("2018-11-15", 2018): 2.0, ("2018-12-15", 2018): 5.0, ("2018-12-01", 2018): 50.0}
    growth |= {("2018-12-15", 2019): 9.0, ("2019-01-15", 2019): 1.0, ("2019-02-15", 2019): 1.5}
    with writing(home.warehouse) as connection:
        plant_outlook(connection, "gdp", growth, {2018: 2.0, 2019: 1.0})
        plant_outlook(connection, "wage", {("2019-01-15", 2019): 0.0}, {2019: 5.0})
        plant_outlook(connection, "m2", {("2019-01-15", 2019): 0.0}, {2019: 5.0})
    sql = "SELECT span, n, rmse, coverage_80, interval_score_80 FROM outlook_record"
    assert rows(home, f"{sql} WHERE indicator = 'gdp' AND years_ahead = 0 ORDER BY span") == [
        ("all", 4, pytest.approx((9.25 / 4) ** 0.5), 75, 2 + 20 / 4),
        ("before_2019", 2, pytest.approx(4.5**0.5), 50, 2 + 20 / 2),
        ("from_2019", 2, pytest.approx(0.125**0.5), 100, 2),
    ]
    pooled_coverage = "SELECT years_ahead, coverage_80 FROM outlook_coverage WHERE span = 'all' ORDER BY 1"
    assert rows(home, pooled_coverage) == [(0, 60), (1, 0)]
    assert rows(home, "SELECT year, n, rms_change FROM outlook_steadiness ORDER BY 1") == [(2018, 1, 3), (2019, 1, 0.5)]


def test_the_outlook_meets_its_rivals_on_both_outcomes_and_beside_the_plain_rule(home):
    surveys = {
        "survey_gdp_this_year": {"2023-06": 1, "2024-06": 1},
        "survey_cpi_this_year": {"2023-06": 4, "2024-06": 4},
    }
    load(home, table(**surveys, gdp_volume_yoy_first_annual=series("2023", [101.5, 101.5])))
    days = [("2023-05-15", 2023), ("2024-05-15", 2024)]
    with writing(home.warehouse) as connection:
        plant_outlook(connection, "gdp", dict.fromkeys(days, 2.5), {2023: 3.0, 2024: 3.0})
        inflation = plant_outlook(connection, "cpi_dec_dec", dict.fromkeys(days, 6.0), {2023: 8.0, 2024: 8.0})
        append(connection, "outlook_plain_rule", inflation.assign(value=7.0), run_id=RUN)
        prices, growth, plain = against_forecasters(reader(connection))
    assert (growth.contest.latest.rmse, growth.contest.first_published.rmse) == (0.25, 2)
    assert growth.contest.standing == "level with"
    assert (prices.contest.standing, prices.contest.latest.rmse, prices.plain_rule.latest.rmse) == ("beats", 0.5, 0.25)
    assert (plain.forecaster, plain.contest.standing, plain.contest.latest.rmse) == (PLAIN_RULE, "behind", 2)


def test_quarters_are_scored_on_first_published_growth_in_the_page_the_workbook_and_the_manual(home):
    first = (100 * GDP / GDP.shift(4)).dropna().round(1) - 1
    result = small_run(home, {"gdp.csv": table(gdp_real_2021=GDP, gdp_volume_yoy_first=first)})
    sql = "SELECT first_published - forecast FROM first_published_errors WHERE model = 'no_change' AND horizon = 1"
    misses = (first - 100 * GDP.shift(1) / GDP.shift(4)).dropna()
    stored = [miss for (miss,) in rows(home, f"{sql} ORDER BY period")]
    assert stored and stored == pytest.approx(list(misses[-len(stored) :]))
    assert rows(home, "SELECT max(horizon) FROM first_published_errors") == [(4,)]

    pair = Pair("no_change", "gdp_real", "drift")
    with reading(home.warehouse) as connection:
        results = Results(connection, result.run_id)
        contest = between_models(results, [pair])[pair]
        assert between_models(results, [pair], since=dt.date(2017, 1, 1))[pair].latest.forecasts == 3
        assert f"| no_change | {np.sqrt(np.mean(np.square(stored))):.2f} |" in accuracy_tables(connection)
    scored = dict(rows(home, "SELECT model, avg(rmse) FROM accuracy GROUP BY model"))
    assert contest.latest.rmse == pytest.approx(scored["no_change"] / scored["drift"])
    header, *lines = openpyxl.load_workbook(result.report.with_name("report.xlsx"))["Verdicts"].values
    shown = [tuple(line[header.index(name)] for name in ("Outcome", "Verdict")) for line in lines]
    assert shown == [("Latest", "behind"), ("First published", "behind")]
    assert "against growth as first published" in result.report.read_text()


def test_market_stress_opens_the_page_and_the_email_and_outlives_pruning(home, tmp_path):
    result = small_run(home)
    assert "market stress" not in result.report.read_text() + result.summary
    days = {"made_on": pd.to_datetime(["2017-12-15", "2018-01-15"]), "published": [False, True], "is_stressed": True}
    state = {"stress": [9, 2.44], "widening": 1.8, "gdp_effect": 3.1, "causes": [[], ["brent", "usd_rub"]]}
    with writing(home.warehouse) as connection:
        append(connection, "outlook_stress", pd.DataFrame(days | state), run_id=result.run_id)
        made = draft(connection, result.run_id, tmp_path, lambda *progress: None)
        in_russian = stress_in_words(Results(connection, result.run_id, Language("ru")))
        drop_backtests(connection, kept_runs=[])
        assert connection.execute("SELECT stress FROM outlook_stress WHERE is_stressed").fetchall() == [(2.44,)]
        connection.execute("UPDATE stored_outlook_stress SET gdp_effect = NULL, widening = 1, causes = NULL")
        bare = stress_in_words(Results(connection, result.run_id))

    [banner] = lxml.html.parse(made.folder / "index.html").xpath("//main/preceding::*[@id='stress']")
    for text in (banner.text_content(), made.letter.text, made.letter.html, made.letter.markdown):
        words = " ".join(text.split())
        assert all(
            part in words for part in ("by 2.4 standard", "the price of oil, the rouble", "by 3.1%", "1.8 times")
        )
    assert "цена нефти, курс рубля" in in_russian and "на 3,1%" in in_russian
    assert bare.endswith("standard deviations on average.")
