"""Form 1-NM, with the habits of the tax service's own pages and archives."""

import io

import pytest
import xlsxwriter

from ingest.document import Document
from ingest.download.client import Client
from ingest.download.locations import LOCATIONS
from ingest.reading import read_document
from tests.support.servers import local_options, web_server

OPEN_DATA = '<div><ul><li><a href="/opendata/7707329152-nmpn/">Открытые данные</a></li></ul></div>'
YEARS = '<a href="10/">2010</a>; <a href="11/">2011;</a> <a href="13/">2013;\n </a><a href="14/">2014</a>;'


@pytest.mark.parametrize("open_data", [OPEN_DATA, ""], ids=["by its link", "by its label"])
def test_each_years_archive_is_found_from_the_forms_own_row(tmp_path, open_data):
    [form] = [location for location in LOCATIONS if location.source == "form_1nm"]
    other_row = '<tr><td><div class="tag_stat">4-НМ</div></td><td><a href="other/">2014</a></td></tr>'
    own_row = f'<tr><td><div class="tag_stat">1-НМ</div>{open_data}</td><td><div>{YEARS}</div></td></tr>'
    pages = {
        form.path: f'<html><div id="t1"><table>{other_row}{own_row}</table></div></html>',
        form.path + "11/": r'<html><a href="\files\1_nm\1nm010112reg.zip">1-НМ</a></html>',
        form.path + "13/": '<html><a href="/1nm010114reg.zip">1-НМ</a><a href="/1nm011213reg.zip">1-НМ</a></html>',
        form.path + "14/": '<html><a href="/1nm010115.xlsx">1-НМ</a><a href="/1nm010115reg.zip">1-НМ</a></html>',
    }
    with web_server({path: page.encode() for path, page in pages.items()}) as site:
        pieces = list(form.pieces(Client(local_options(site.url), tmp_path), ()))
    paths = [url.removeprefix(site.url) for piece in pieces for url in piece.urls]
    assert paths == ["/1nm010115reg.zip", "/1nm010114reg.zip", "/files/1_nm/1nm010112reg.zip"]


def receipts(*sheets, hidden=None):
    """Each sheet has bn roubles by code."""
    with xlsxwriter.Workbook(content := io.BytesIO()) as book:
        for amounts in [hidden, *sheets] if hidden else sheets:
            sheet = book.add_worksheet()
            sheet.write_column("A1", ["тыс. рублей", "А", "Республика Марий-Эл"])
            sheet.write_row("B2", amounts)
            sheet.write_row("B3", [1e6 * amount for amount in amounts.values()])
        sheet.activate()
        if hidden:
            book.worksheets()[0].hide()
    return read_document(Document("1nm010125reg.zip/a\\Поступление налогов по территориям.xlsx", content.getvalue()))


def test_codes_are_gathered_from_the_visible_sheets():
    reading = receipts({1000: 9, 1000.2: 4, 1000.3: 5}, {"1040.1": 2}, {"1210.2": 3}, hidden={1000.3: 77, 1220: 77})
    assert {(it.series.id, str(it.period)): it.value for it in reading.observations} == {
        ("mari_el_taxes_collected", "2024"): 9,
        ("mari_el_tax_revenue", "2024"): 5,
        ("mari_el_profit_tax_collected", "2024"): 2,
        ("mari_el_vat_collected", "2024"): 3,
    }
    assert reading.warnings == ()


def test_a_line_with_no_column_that_is_read_is_told_of():
    [warning] = receipts({1000: 9, 1000.3: 5, 1210.4: 1}).warnings
    assert "line 1210 has only the columns 1210.4" in warning
