"""What changed, the weights and the workbook, on two small runs with a made-up outlook laid over them."""

from io import BytesIO

import lxml.html
import numpy as np
import openpyxl
import pandas as pd
import pytest
import xlsxwriter

from flows.config.home import Home
from reports.language import ENGLISH, Language
from reports.pages.sheet_columns import HEADINGS
from reports.pages.sheet_rows import Body, save_with_rows
from reports.pages.verdict_sheets import miss_sheets
from reports.pages.workbook import write_workbook
from reports.queries.annual import Annual
from reports.queries.changes import changes
from reports.queries.moved_figures import PARTS
from reports.queries.outlook import outlooks
from reports.queries.record import Record
from reports.queries.results import Results
from reports.rendering import _environment
from tests.support.files import series, table
from tests.support.runs import GDP, small_run
from warehouse.connect import reading

ODD_NAME = "a<b>&.csv"
# Before, after, and half the width of the last band.
MOVES = {
    ("federal_budget_balance", 2018): (-2.0, -2.01, 1.0),
    ("imports", 2018): (2.0, 19.0, 10.0),
    ("gdp_nominal", 2018): (100_000, 103_000, 10_000),
    ("gdp", 2016): (1.0, 1.2, None),
    ("gdp", 2017): (1.0, 1.4, 0.5),
    ("gdp", 2019): (2.0, 2.2, 4.0),
    ("vat_rate", 2019): (18.0, 20.0, None),
    ("wage", 2018): (5.0, 5.2, None),
    ("key_rate_average", 2017): (9.0, 9.03, 0.001),
}


@pytest.fixture(scope="module")
def two_runs(tmp_path_factory):
    home = Home.at(tmp_path_factory.mktemp("changes") / "home")
    files = {f"own{number}.csv": table(**{f"own_{number}": series("2010", [number])}) for number in range(6)}
    with pytest.MonkeyPatch.context() as patch:
        # Only their warehouse is read.
        patch.setattr("reports.publishing.render_page", lambda *arguments: "")
        patch.setattr("reports.publishing.write_workbook", lambda *arguments: None)
        patch.setattr("reports.publishing.pictures_for_mail", lambda charts: [])
        first = small_run(home, {"old.csv": table(gdp_real_2021=GDP[:-1])})
        second = small_run(home, {ODD_NAME: table(gdp_real_2021=GDP), **files}, models=["no_change", "seasonal_naive"])
    return home, first.run_id, second.run_id


@pytest.fixture
def results(two_runs):
    home, last, run = two_runs
    changed, figures = [], []
    for (indicator, year), (before, after, reach) in MOVES.items():
        key = {"indicator": indicator, "year": year}
        parts = dict.fromkeys(PARTS, 0.0) | {"new_data": 0.25 * (after - before), "revisions": 0.75 * (after - before)}
        changed.append({"run_id": run, "since": last, **key, "before": before, "after": after, **parts})
        band = {"lower_80": before - reach, "upper_80": before + reach} if reach else {}
        figures.append({"run_id": last, **key, "value": before, "is_actual": year < 2017, **band})
        figures.append({"run_id": run, **key, "value": after, "is_actual": year < 2018})
    with reading(home.warehouse) as connection:
        connection.register("outlook_changes", pd.DataFrame(changed))
        same = {"made_on": pd.Timestamp("2018"), "published": True, "lower_50": np.nan, "upper_50": np.nan}
        connection.register("outlook", pd.DataFrame(figures).assign(**same))
        yield Results(connection, run)


def shown(results, **style):
    macro = _environment(ENGLISH).get_template("changes.html").module.what_changed
    return lxml.html.fromstring(str(macro(changes(results), Annual(results), [], results, style)))


def test_figures_are_ranked_against_their_bands(results):
    found = changes(results)
    assert [(it.indicator, it.year, it.size) for it in found.leading] == [
        ("vat_rate", 2019, np.inf),
        ("imports", 2018, pytest.approx(17 / 10)),
        ("gdp", 2017, pytest.approx(0.4 / 0.5)),
        ("gdp", 2016, pytest.approx(0.2 / 0.5)),
        ("gdp_nominal", 2018, pytest.approx(3 / 10)),
        ("wage", 2018, pytest.approx(0.2)),
    ]
    assert [(it.indicator, it.year) for it in found.lesser] == [("gdp", 2019)]
    assert [it.year for it in found.figures if it.is_new_outcome] == [2017]
    assert found.leading[4].parts == [("Revisions", 2.25), ("New data", 0.75)]


def test_the_page_names_every_file_and_opens_the_rest(results):
    page = shown(results)
    [files] = page.xpath("//li[b='New files']")
    named = [f"{name} (Analysts' tables, vintage of " for name in (ODD_NAME, *(f"own{it}.csv" for it in range(6)))]
    assert all(name in files.text_content() for name in named)
    assert "old.csv" not in files.text_content()
    assert (files.xpath("details/summary/text()"), len(files.xpath("details//li"))) == (["and 3 more"], 3)
    assert page.xpath("//details/table//td[1]/text()")[0].strip() == "Real GDP, growth, 2019"


def test_the_email_says_where_the_rest_is(results):
    letter = shown(results, cell="padding:0")
    text = _environment(ENGLISH).get_template("changes.txt").module.what_changed(changes(results), [], results)
    assert letter.xpath("//details") == []
    for said in (letter.text_content(), text):
        assert "2.00 → 19.00" in said
        assert "and 3 more, which the report lists under What changed" in said
        assert "Smaller changes: 1." in said


@pytest.mark.parametrize(("series_id", "expected"), [("gdp_nominal", ["200.0 → 204.0 (+2.0%)."]), ("gdp_real", [])])
def test_a_rescaled_history_is_a_revision_of_level_unless_it_is_a_new_price_base(results, series_id, expected):
    connection = results.connection
    for name in ("targets", "series"):
        rows = connection.execute(f"FROM {name} WHERE series_id = 'gdp_real'").df()
        connection.register(name, rows.assign(series_id=series_id))
    before = pd.DataFrame({"series_id": series_id, "period": pd.to_datetime(["2016", "2017"]), "value": [100.0, 200]})
    after = before.assign(run_id=results.run_id, value=1.02 * before["value"])
    connection.register("actuals", pd.concat([before.assign(run_id=results.compared_with), after]))
    page = shown(Results(connection, results.run_id))
    lines = page.xpath("//li[b='Largest revisions of level']")
    assert [line.text_content().partition("2017 Q1, ")[2] for line in lines] == expected
    assert "Largest revisions of growth: none" in page.text_content()


def test_a_withdrawn_file_is_named(results):
    taken = results.query("SELECT sha256, finished_at AS withdrawn_at FROM files, runs WHERE run_id = $run")
    [old] = results.connection.execute("SELECT sha256 FROM files WHERE name LIKE '%old.csv'").fetchall()
    results.connection.register("withdrawals", taken[taken["sha256"] == old[0]])
    [line] = shown(results).xpath("//li[b='Files withdrawn']")
    assert "old.csv" in line.text_content()


@pytest.mark.parametrize(
    ("later", "expected"),
    [
        ({"no_change": 0.5, "drift": 0.5}, {"seasonal_naive": 25, "drift": 38, "no_change": 37}),
        ({"drift": 1.0}, {"seasonal_naive": 25, "drift": 75}),
    ],
)
def test_weights_add_to_100_where_a_model_hands_over(results, later, expected):
    """As the nowcast does, one model has the first quarter alone, and forecasts no further than the third."""
    connection = results.connection
    forecasts = results.query("FROM forecasts WHERE run_id = $run AND (model != 'seasonal_naive' OR horizon <= 3)")
    rows = [("seasonal_naive", 1, 1.0)]
    rows += [(model, horizon, weight) for model, weight in later.items() for horizon in range(2, 9)]
    key = {"run_id": results.run_id, "series_id": "gdp_real", "origin": GDP.index[-1].start_time}
    connection.register("forecasts", forecasts)
    connection.register("weights", pd.DataFrame(rows, columns=["model", "horizon", "weight"]).assign(**key))
    assert {row.model: row.per_cent for row in Record(results).current["gdp_real"] if row.weight > 0} == expected


def test_the_workbooks_charts_are_drawn_from_its_cells(results, tmp_path, monkeypatch):
    months = pd.date_range("2017-01", "2018-12", freq="MS")
    fan = pd.DataFrame({"period": months, "value": np.arange(24.0), "kind": ["actual"] * 12 + ["forecast"] * 12})
    for edge, distance in {"lower_80": -3, "lower_50": -1, "upper_50": 2, "upper_80": 5}.items():
        fan[edge] = fan["value"][12:] + distance
    results.connection.register("outlook_fans", fan.assign(run_id=results.run_id, series_id="cpi", frequency="M"))
    banks = {"name": "Bank of Russia", "made_on": months[0], "indicator": "cpi_dec_dec", "year": 2018}
    rivals = pd.DataFrame([{**banks, "low": 4.0, "high": 5.0, "value": 4.5}])
    monkeypatch.setattr("reports.pages.headline_charts.latest_rivals", lambda results: rivals)
    write_workbook(results, outlooks(results), tmp_path / "book.xlsx")

    book = openpyxl.load_workbook(tmp_path / "book.xlsx")
    assert (book.active.title, [cell.value for cell in book.active[4][:3]]) == (
        "Summary",
        ["Real GDP, growth", 1.2, 1.4],
    )
    _, inflation = book.active._charts

    def drawn(chart):
        places = [it.val.numRef.f.split("!")[1] for it in chart.series]
        return np.array([[cell.value for (cell,) in book["Chart data"][place]] for place in places], float)

    areas, lines = map(drawn, inflation._charts)
    assert areas.cumsum(axis=0)[:, -1].tolist() == [20, 22, 25, 28]
    forecast, actual, low, high = lines
    assert np.fmax(actual, forecast).tolist() == list(range(24))
    assert (low[-1], high[-1], np.isfinite(low).sum()) == (4, 5, 1)


@pytest.mark.parametrize(
    ("language", "sheet", "title"), [("en", "Quarterly", "GDP, constant prices, bn RUB"), ("ru", "Кварталы", "ВВП")]
)
def test_titles_lead_and_a_program_still_finds_the_ids(results, tmp_path, language, sheet, title):
    results = Results(results.connection, results.run_id, Language(language))
    write_workbook(results, outlooks(results), tmp_path / "book.xlsx")
    sheets = pd.read_excel(tmp_path / "book.xlsx", sheet_name=None, engine="calamine")
    assert sheets[sheet].columns[1].startswith(title)
    assert sheets[sheet].iloc[:, 1].tolist() == sheets[sheet]["gdp_real"].tolist() == pytest.approx(GDP.tolist())
    assert sheets[sheet].iloc[:, 0].tolist() == list(GDP.index.start_time)
    say = results.language.say
    forecasts = sheets[say("Forecasts")]
    assert set(forecasts.iloc[:, 1]) == {say("Drift"), say("No change"), say("Seasonal naive")}
    assert {say(name) for name in ("model", "series_id", "lower_80")} <= set(forecasts.columns)


def test_a_miss_has_its_parts_across(results):
    days = dict.fromkeys(("origin", "period", "made_on"), pd.Timestamp("2017"))
    same = {"run_id": results.run_id, "series_id": "gdp_real", "horizon": 1, "forecast": 1.0, "actual": 3.0}
    parts = pd.DataFrame({"part": ["oil", "model"], "value": [0.5, 1.5]}).assign(**days, **same, published_by=None)
    results.connection.register("miss_parts", parts)
    [row] = miss_sheets(results)["Misses"].to_dict("records")
    assert (row["kind"], row["Miss"], row["Oil"], row["Model"]) == ("backtest", 2, 0.5, 1.5)
    assert pd.isna(row["Rouble"])


def test_every_heading_has_its_russian():
    assert [title for title in HEADINGS.values() if Language("ru").say(title) == title] == []


def test_rows_read_back_as_they_were_written(tmp_path):
    texts = ["=1+1", " <a>&amp; ", "bell\x07", "_x0041_", None]
    columns = [texts, [1.5, np.nan, np.inf, -1e-20, 2.0], [True, False, True, True, False], [1, "2", None, 4.5, ""]]
    content = BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        book.add_worksheet().write_row(0, 0, ["text", "number", "flag", "mixed"])
    save_with_rows(content, {0: Body(1, [pd.Series(cells) for cells in columns])}, tmp_path / "rows.xlsx")
    read = pd.read_excel(tmp_path / "rows.xlsx", engine="calamine", dtype=object, keep_default_na=False)
    assert read.to_dict("list") == {
        "text": [*texts[:4], ""],
        "number": [1.5, "", "", -1e-20, 2],
        "flag": columns[2],
        "mixed": [1, "2", "", 4.5, ""],
    }
    streamed = openpyxl.load_workbook(tmp_path / "rows.xlsx", read_only=True).active
    assert (streamed.max_row, streamed["A2"].data_type) == (6, "s")
