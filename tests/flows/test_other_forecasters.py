import datetime as dt

import pytest

from flows.cli.source_report import check_sources
from flows.errors import UsageError
from flows.steps.downloading import download_all
from flows.steps.loading import Loader
from reports.queries.annual import Annual
from reports.queries.results import Results
from tests.flows.test_downloading import TITLE, all_but, notices_of
from tests.support import layouts
from tests.support.files import load, rows, table, workbook
from tests.support.forecast_layouts import forecast_pdf, forecast_rows, printed_table, survey
from tests.support.servers import local_options, local_settings, reply, web_server
from tests.support.sites import PATHS
from warehouse.connect import reading, writing

RANGES = {name: [(1, 2)] * 3 for name in ("cpi_dec_dec", "cpi_year_average", "gdp")}
TABLE = printed_table(RANGES, actuals={})
SURVEY = survey(
    {
        "ИПЦ (в % дек. к дек. пред. года)": {2024: 6.5, 2027: 4.0},
        "ВВП (%, г/г)": {2024: 3.0},
        "Курс (USD/RUB) (руб. за долл., в среднем за год)": {2025: 95.0},
        "Уровень безработицы (%, дек., без исключения сезонности)": {2024: 3.0},
        "Нейтральная ключевая ставка (% годовых)": {2024: 7.0},
    },
    dt.date(2024, 7, 1),
)


def test_each_round_is_fetched_once_and_its_commentary_stands_in(home):
    july = [[cell.replace("^", "") for cell in row] for row in forecast_rows(dt.date(2025, 7, 25), TABLE)]
    pages = {
        "/1/forecast_250214.pdf": forecast_pdf(dt.date(2025, 2, 14), TABLE),
        "/2/comment_26022025.pdf": reply(500),
        "/3/forecast_250425.pdf": reply(404),
        "/4/comment_12052025.pdf": forecast_pdf(dt.date(2025, 4, 25), TABLE),
        "/comment_06082025/": layouts.page_of_links({"/5/commet_graph_06082025.xlsx": "Данные"}),
    }
    pages[PATHS["bank_forecast"]] = layouts.page_of_links(dict.fromkeys(pages, "Прогноз"))
    pages["/5/commet_graph_06082025.xlsx"] = workbook({"Табл 1": july})

    with web_server(pages) as site, writing(home.warehouse) as connection:
        options = local_options(site.url, skip=all_but(["bank_forecast"]), attempts=1)
        [first] = download_all(Loader(connection, home.raw), options, home.certificates)
        site.asked.clear()
        [second] = download_all(Loader(connection, home.raw), options, home.certificates)

    assert first.notices == second.notices == []
    assert [path for path in site.asked if "." in path] == []
    held = rows(home, "SELECT made_on::TEXT, count(*) FROM outside_forecasts GROUP BY ALL ORDER BY ALL")
    assert held == [("2025-02-14", 9), ("2025-04-25", 9), ("2025-07-25", 9)]


def test_a_newest_round_that_is_damaged_costs_the_older_ones_nothing(home):
    pages = {"/forecast_250425.pdf": b"%PDF-1.4", "/forecast_250214.pdf": forecast_pdf(dt.date(2025, 2, 14), TABLE)}
    pages[PATHS["bank_forecast"]] = layouts.page_of_links(dict.fromkeys(pages, "Прогноз"))
    [notice] = notices_of(home, pages, ["bank_forecast"])
    assert (notice.level, "forecast_250425.pdf: the PDF is damaged" in notice.message) == ("warning", True)
    assert rows(home, "SELECT DISTINCT made_on::TEXT FROM outside_forecasts") == [("2025-02-14",)]


def test_the_survey_is_found_on_its_page_and_asked_for_from_there(home):
    def only_from_the_page(handler):
        reply(200 if handler.headers["Referer"].endswith("/mo_br/") else 403, SURVEY)(handler)

    pages = {"/statistics/ddkp/mo_br/": layouts.page_of_links({"/9/full.xlsx": ""}), "/9/full.xlsx": only_from_the_page}
    notices_of(home, pages, ["analysts_survey"])
    held = "SELECT series_id, year(period), made_on::TEXT, low, value, high, cell FROM outside_forecasts ORDER BY ALL"
    assert rows(home, held) == [
        ("cpi_dec_dec", 2024, "2024-07-01", 5.5, 6.5, 7.5, "E5"),
        ("cpi_dec_dec", 2027, "2024-07-01", 3, 4, 5, "E6"),
        ("gdp", 2024, "2024-07-01", 2, 3, 4, "E5"),
        ("usd_rub_average", 2025, "2024-07-01", 94, 95, 96, "E5"),
    ]


def test_a_survey_is_not_known_on_the_day_that_it_is_dated_and_a_typed_median_counts(home):
    load(home, SURVEY, vintage=dt.date(2024, 7, 17))
    load(home, table(survey_gdp_next_year={"2024-09": 1.7}), vintage=dt.date(2024, 9, 5))
    assert rows(home, "FROM annual_rivals('2024-07-10')") == []
    assert len(rows(home, "FROM annual_rivals('2024-07-17')")) == 4
    typed = rows(home, "SELECT indicator, year, value FROM annual_rivals('2024-09-05') WHERE made_on = '2024-09-01'")
    assert typed == [("gdp", 2025, 1.7)]


def test_the_real_survey_is_scored_against_the_outlook_of_each_months_start(real_run):
    home, _ = real_run
    scored = "FROM outlook_errors WHERE forecaster = 'Analysts' AND made_on BETWEEN '2025-01-01' AND '2026-04-01'"
    assert rows(home, f"SELECT DISTINCT day(made_on), made_on = ours_made_on {scored}") == [(1, True)]
    indicators = {name for (name,) in rows(home, f"SELECT indicator {scored}")}
    assert indicators >= {"key_rate_average", "usd_rub_average", "wage", "unemployment_rate", "cpi_year_average"}
    last = "AND made_on = '2026-04-01' AND indicator = 'gdp' AND their_low < theirs AND theirs < their_high"
    assert rows(home, f"SELECT year, theirs {scored} {last} ORDER BY year") == [(2026, 1), (2027, 1.5), (2028, 1.8)]


def test_the_report_says_when_the_banks_forecast_is_out_of_date(real_run):
    home, result = real_run

    def lead_on(day):
        with reading(home.warehouse) as connection:
            results = Results(connection, result.run_id)
            results.as_of = day
            return " ".join(Annual(results).sentences)

    assert "out of date" not in lead_on(dt.date(2026, 4, 24))
    assert "of 13 February 2026, is out of date: it was due to publish another on 24 April" in lead_on(
        dt.date(2026, 4, 25)
    )


def test_a_check_saves_what_failed_with_its_error(home, tmp_path):
    changed = workbook({"1": [["Валовой внутренний продукт (в ценах 2021 г., млрд руб.)"], ["I квартал"], [1]]})
    pages = {"/statistics/accounts": layouts.rosstat_page({"/VVP.xlsx": TITLE}), "/VVP.xlsx": changed}
    home.create()
    with web_server(pages) as site:
        skip = f"[download]\nskip = {all_but(['gdp'])}\n"
        home.settings.write_text(local_settings(site.url).replace("[download]\n", skip))
        assert not check_sources(home, save_to=tmp_path / "saved")
        with pytest.raises(UsageError, match="is not empty"):
            check_sources(home, save_to=tmp_path / "saved")

    assert sorted(path.name for path in (tmp_path / "saved/gdp").iterdir()) == [
        "1_accounts.html",
        "2_VVP.xlsx",
        "error.txt",
    ]
    assert (tmp_path / "saved/gdp/2_VVP.xlsx").read_bytes() == changed
    assert f"problem: GDP, quarterly: {site.url}/VVP.xlsx: " in (tmp_path / "saved/gdp/error.txt").read_text()
