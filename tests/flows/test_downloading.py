import datetime as dt

import pandas as pd
import pytest

from flows.cli.source_report import check_sources
from flows.notices import problems
from flows.steps.downloading import download_all
from flows.steps.loading import Loader
from flows.steps.stored import stored_freshness
from ingest.download.locations import LOCATIONS
from tests.support import layouts
from tests.support.files import archive, gdp_workbook, rows, series, workbook
from tests.support.servers import local_options, local_settings, reply, web_server
from tests.support.sites import PATHS, by_query
from warehouse.connect import reading, writing

TITLE = "ВВП кварталы (с 1995 г.)"
LAST = pd.Period(dt.date.today(), "Q") - 1
CURRENT = gdp_workbook([1] * (4 + LAST.quarter), LAST.year - 1)
OIL = pd.Series([70.0, 80.0], pd.period_range(end=pd.Period(dt.date.today(), "M") - 1, periods=2))


def all_but(sources):
    return sorted({location.name for location in LOCATIONS if location.source not in sources})


def notices_of(home, pages, sources, **options):
    with web_server(pages) as site, writing(home.warehouse) as connection:
        loader = Loader(connection, home.raw)
        options["addresses"] = {name: site.url + path for name, path in options.get("addresses", {}).items()}
        download_all(loader, local_options(site.url, skip=all_but(sources), attempts=1, **options), home.certificates)
    pages["asked"] = site.asked
    return loader.notices


def download(home, pages, sources, **options):
    return [notice.message for notice in notices_of(home, pages, sources, **options)]


def gdp_site(content):
    return {
        "/statistics/accounts": layouts.rosstat_page({"/a b/ввп.xlsx": TITLE}),
        "/a b/ввп.xlsx": content,
    }


def test_a_file_older_than_the_one_held_is_not_loaded(home):
    last = pd.Period(dt.date.today(), "Q") - 1
    quarters = 4 + last.quarter
    assert download(home, gdp_site(gdp_workbook([1] * quarters, last.year - 1)), ["gdp"]) == []
    [message] = download(home, gdp_site(gdp_workbook([2] * (quarters - 1), last.year - 1)), ["gdp"])
    assert f"ends in {last - 1}, but {last} is held" in message
    assert rows(home, "SELECT DISTINCT value FROM observations") == [(1,)]


def test_a_file_that_should_have_been_updated_is_loaded_and_called_stale(home):
    [message] = download(home, gdp_site(gdp_workbook([1], 2020)), ["gdp"])
    assert "stale: it ends in 2020Q1, and the next period was due by 2020-09-11" in message
    assert rows(home, "SELECT value FROM observations") == [(1,)]


def test_error_text_and_challenges_with_status_200_are_problems(home):
    pages = {
        "/scripts/XML_dynamic.asp": b"<ValCurs>Error in parameters</ValCurs>",
        "/hd_base/KeyRate/": b"<html>Wait</html>",
    }
    challenge, error = download(home, pages, ["usd_rub", "key_rate"])
    assert "not the expected table" in challenge
    assert "Error in parameters" in error


def test_a_table_that_stops_while_it_is_followed_is_a_problem_until_it_is_declared_ended(home):
    pages = gdp_site(gdp_workbook([1], 2020))
    assert [notice.level for notice in notices_of(home, pages, ["gdp"])] == ["warning"]
    with writing(home.warehouse) as connection:
        connection.execute("UPDATE files SET loaded_at = '2020-06-20'")
    assert [notice.level for notice in notices_of(home, pages, ["gdp"])] == ["problem"]
    assert [notice.level for notice in notices_of(home, pages, ["gdp"], ended=["gdp"])] == ["note"]


def test_a_table_that_its_publisher_has_ended_is_loaded_and_shown_so(home):
    lines = [[name, 30, 31] for name in ("Все население", "трудоспособном", "старше трудоспособного")]
    book = workbook(
        {"1": [["Распределение населения по возрастным группам, тыс. человек"], [None, 2019, 2020], *lines]}
    )
    pages = {PATHS["population"]: layouts.page_of_links({"/demo14.xlsx": ""}), "/demo14.xlsx": book}
    assert [notice.level for notice in notices_of(home, pages, ["population"])] == ["note"]
    with reading(home.warehouse) as connection:
        held = stored_freshness(connection).set_index("source").loc["population"]
    assert (held["ended"], held["overdue"]) == (True, False)


def test_links_are_tried_until_one_is_the_table_wanted(home):
    links = {"/gone.xlsx": TITLE, "/oil.xlsx": TITLE, "/broken.xlsx": TITLE, "/right.xlsx": TITLE, "/later.xlsx": TITLE}
    pages = {"/statistics/accounts": layouts.rosstat_page(links), "/oil.xlsx": layouts.eia_brent(OIL)}
    pages |= {"/broken.xlsx": CURRENT[:900], "/right.xlsx": CURRENT}
    assert download(home, pages, ["gdp"]) == []
    assert (rows(home, "SELECT name FROM files"), pages["asked"][-1]) == ([("right.xlsx",)], "/right.xlsx")


def test_a_malformed_link_is_passed_over_and_cards_may_be_in_a_column(home):
    page = layouts.rosstat_page({"http://[bad]/a.pdf": "Заметки", "/gdp.xlsx": TITLE}, direction="col")
    assert download(home, {"/statistics/accounts": page, "/gdp.xlsx": CURRENT}, ["gdp"]) == []


def test_an_empty_landing_page_costs_only_its_source(home):
    pages = {"/statistics/accounts": b"<!DOCTYPE html>", PATHS["brent"]: layouts.eia_brent(OIL)}
    [problem] = problems(notices_of(home, pages, ["gdp", "brent"]))
    assert "no link" in problem.message
    assert rows(home, "SELECT source FROM files") == [("brent",)]


@pytest.mark.parametrize("address", ["/moved/gdp.xlsx", "/moved/", "/download?id=7"])
def test_a_source_is_mended_by_the_address_of_its_file_or_page(home, address):
    pages = {"/moved/gdp.xlsx": CURRENT, "/download": CURRENT, "/moved/": layouts.rosstat_page({"gdp.xlsx": TITLE})}
    assert download(home, pages, ["gdp"], addresses={"gdp": address}) == []
    assert rows(home, "SELECT source FROM files") == [("gdp",)]


def test_fred_stands_in_for_the_eia_and_is_asked_as_no_browser(home):
    agents = []

    def fred(handler):
        agents.append(handler.headers["User-Agent"])
        reply(body=layouts.fred(OIL.rename(lambda month: f"{month}-01")))(handler)

    pages = {PATHS["brent_fred"]: fred}
    [notice] = notices_of(home, pages, ["brent", "brent_fred"])
    assert (notice.level, rows(home, "SELECT series_id, value FROM latest ORDER BY 2")) == (
        "warning",
        [("brent", 70), ("brent", 80)],
    )
    assert notices_of(home, {**pages, PATHS["brent"]: layouts.eia_brent(OIL)}, ["brent", "brent_fred"]) == []
    assert [agent.partition("/")[0] for agent in agents] == ["python-requests"]


def test_the_exchange_is_paged_by_rows_whatever_their_values(home):
    closes = series("2020-01-01", range(1, 251)).astype(object)
    closes.iloc[100:200] = None
    pages = {PATHS["rts_index"]: by_query(lambda query: layouts.exchange_page(closes, int(query.get("start", 0))))}
    download(home, pages, ["rts_index"])
    assert rows(home, "SELECT count(*), max(value) FROM observations") == [(150, 250)]


def test_past_notices_are_fetched_once(home):
    notices = {f"/{month}.html": layouts.urals_notice(month, price) for month, price in OIL.items()}
    titles = {f"/{month}.html": layouts.urals_title(month) for month in OIL.index[::-1]}
    pages = {PATHS["urals"]: by_query(lambda query: layouts.page_of_links(titles) * (query["page"] == "1")), **notices}
    with web_server(pages) as site:
        for _ in range(2):
            site.asked.clear()
            with writing(home.warehouse) as connection:
                options = local_options(site.url, skip=all_but(["urals"]))
                download_all(Loader(connection, home.raw), options, home.certificates)
    assert (rows(home, "SELECT value FROM latest ORDER BY period"), len(site.asked)) == ([(70,), (80,)], 1)


def regional_form(office, year):
    head = [["Форма по ОКУД", "0503317"], [f"на 1 января {year} г."], ["Наименование финансового органа", office]]
    head += [["Единица измерения: руб."], ["Наименование показателя", "Код", "Исполнено"]]
    lines = [["Доходы бюджета - всего", "х", 5e9], ["Налог на прибыль", "10101000000000110", 1e9]]
    return workbook({"1": [*head, [None, None, "консолидированный бюджет субъекта и фонда"], *lines]})


def test_the_newest_annual_package_is_not_stale_and_a_foreign_territory_is_no_problem(home):
    year = (dt.date.today() - dt.timedelta(150)).year
    forms = {"1.xlsx": regional_form("Кировская область", year), "2.xlsx": regional_form("город Байконур", year)}
    name = f"/КБСРФ на 01.01.{year}.zip"
    listed = by_query(lambda query: layouts.page_of_links({name: ""} if query["filter_year"] == str(year - 1) else {}))
    [notice] = notices_of(home, {PATHS["form_0503317"]: listed, name: archive(forms)}, ["form_0503317"])
    assert (notice.level, "байконур" in notice.message) == ("skipped", True)
    assert rows(home, "SELECT value FROM latest WHERE series_id = 'kirov_revenue_ytd'") == [(5,)]


def test_the_check_says_what_it_found_and_what_to_do_and_stores_nothing(home, capsys):
    home.folder.mkdir()
    with web_server(gdp_site(CURRENT)) as site:
        home.settings.write_text(local_settings(site.url) + f"skip = {all_but(['gdp', 'cpi'])}")
        assert not check_sources(home)
    found, failed = capsys.readouterr().out.split("FAILED")
    assert f"ok: gdp: 1 series to {LAST}" in found
    assert all(words in failed for words in ("HTTP 404", "download.addresses.cpi", str(home.inbox)))
    assert list(home.folder.iterdir()) == [home.settings]
