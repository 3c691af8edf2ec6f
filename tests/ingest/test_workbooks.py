"""Formulas, errors and formats, in each kind of workbook."""

import io
import re
import zipfile

import pytest
import xlsxwriter
import xlwt

from ingest.document import Document
from ingest.errors import InputError
from ingest.files import unpack
from tests.support.files import archive, gdp_workbook, read, values_of, workbook

MONTHS = ["date", "2024-01", "2024-02", "2024-03"]


def with_results(*formulas):
    """5, 5 and 7 in B2:B4, and beside them formulas, each with the result that its writer left."""
    with xlsxwriter.Workbook(content := io.BytesIO()) as book:
        sheet = book.add_worksheet("S")
        sheet.write_column("A1", MONTHS)
        sheet.write_column("B1", ["a", 5, 5, 7])
        sheet.write("C1", "b")
        for row, (formula, result) in enumerate(formulas, 1):
            sheet.write_formula(row, 2, formula, None, result)
    return content.getvalue()


def as_libreoffice_saves(content):
    """It keeps the zeros, and drops the request to calculate them."""
    book = zipfile.ZipFile(io.BytesIO(content))
    parts = {name: book.read(name) for name in book.namelist()}
    parts["xl/workbook.xml"] = re.sub(rb"<calcPr[^>]*>", b'<calcPr iterate="false"/>', parts["xl/workbook.xml"])
    return archive(parts)


def old_workbook(*cells):
    book = xlwt.Workbook()
    book.add_sheet("Empty")
    sheet = book.add_sheet("S")
    for row, (month, cell) in enumerate(zip(MONTHS, ["a", *cells], strict=True)):
        sheet.write(row, 0, month)
        if str(cell).startswith("#"):
            sheet.row(row).set_cell_error(1, cell)
        else:
            sheet.write(row, 1, cell)
    book.save(content := io.BytesIO())
    return content.getvalue()


def text(words):
    return f'<table:table-cell office:value-type="string"><text:p>{words}</text:p></table:table-cell>'


def number(value, kind="float", more=""):
    return f'<table:table-cell office:value-type="{kind}" office:value="{value}" {more}/>'


def open_document(*cells, dates=None):
    labels = dates or map(text, MONTHS[1:])
    rows = [text("date") + text("a"), *(label + cell for label, cell in zip(labels, cells, strict=True))]
    body = '<table:table-row table:number-rows-repeated="2"><table:table-cell/></table:table-row>'
    body += "".join(f"<table:table-row>{row}</table:table-row>" for row in rows)
    spaces = " ".join(
        f'xmlns:{it}="urn:oasis:names:tc:opendocument:xmlns:{it}:1.0"' for it in ("office", "table", "text")
    )
    sheet = f'<office:spreadsheet><table:table table:name="S">{body}</table:table></office:spreadsheet>'
    book = f"<office:body>{sheet}</office:body>"
    return archive(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest/>",
            "content.xml": f"<office:document-content {spaces}>{book}</office:document-content>",
        }
    )


@pytest.mark.parametrize(
    ("content", "cells"),
    [
        (with_results(("=B2*2", 0), ("=LN(B3)", 0), ("=C2+C3", 0)), "C2, C3, C4"),
        (with_results(("=B2*2", 10), ("=$B$3*2", 0)), "C3"),
        (workbook({"S": [["date", "a"], ["2024-01", 1], ["2024-02", "=B2+1"]]}), "B3"),
        (workbook({"S": [["series", "period", "value"], ["a", "2024", "=1+1"]]}), "C2"),
        (workbook({"S": [["date", "a"], ["2024", "=1+1"], ["2025", "=B2"]]}), "B2, B3"),
        (workbook({"S": [["", 2020, "=B1+1", "=C1+1"], ["a", 1, 2, 3]]}), "C1, D1"),
        (gdp_workbook([100, "=A5+1", 102, 103]), "B5"),
        (old_workbook(1, xlwt.Formula("B2+1"), xlwt.Formula("B3+1")), "B3, B4"),
        (open_document(number(1), '<table:table-cell table:formula="of:=[.B4]+1"/>', number(3)), "B5"),
        (open_document(number(1), number(0, more='table:formula="of:=[.B4]*2"'), number(3)), "B5"),
        (as_libreoffice_saves(with_results(("=B2*2", 0), ("=LN(B3/B2)", 0))), "C2"),
    ],
    ids=[
        "zeros",
        "one zero",
        "empty",
        "long",
        "no number",
        "periods",
        "a publisher's",
        "xls",
        "ods",
        "ods zero",
        "resaved",
    ],
)
def test_formulas_that_were_never_calculated_are_refused(content, cells):
    with pytest.raises(InputError, match=f"sheet '.+never calculated in {cells};"):
        read(content)


@pytest.mark.parametrize(
    "formulas",
    [[("=B3-B2", 0)], [("=LN(B3/B2)", 0), ("=B4-B3", 2)]],
    ids=["by its arithmetic", "by its neighbours"],
)
def test_a_calculated_zero_is_believed(formulas):
    assert values_of(with_results(*formulas))["b", "2024-01"] == 0


def test_a_formula_that_is_not_read_does_no_harm():
    rows = [["date", "a"], ["2024-01", 1], ["2024-02", 2], ["Total", "=SUM(B2:B3)"]]
    assert values_of(workbook({"S": rows, "Notes": [["=1+1"]]})) == {("a", "2024-01"): 1, ("a", "2024-02"): 2}


@pytest.mark.parametrize(
    ("content", "cells"),
    [
        (with_results(("=1/0", "#DIV/0!"), ("=NA()", "#N/A"), ("=#REF!", "#REF!")), "C2 (#DIV/0!), C4 (#REF!)"),
        (old_workbook(5, "#DIV/0!", "#REF!"), "B3 (#DIV/0!), B4 (#REF!)"),
        (open_document(number(5), text("#DIV/0!"), text("Err:502")), "B5 (#DIV/0!), B6 (Err:502)"),
        ("date;a\n2024-01;5\n2024-02;#ДЕЛ/0!".encode(), "B3 (#ДЕЛ/0!)"),
        (gdp_workbook([5, "#REF!", 7, 7]), "B5 (#REF!)"),
    ],
    ids=["xlsx", "xls", "ods", "csv", "a publisher's"],
)
def test_an_error_is_a_gap_with_a_warning(content, cells):
    reading = read(content)
    [warning] = reading.warnings
    assert warning.endswith(f"gaps in {cells}")
    assert {it.value for it in reading.observations} <= {5, 7}


def test_an_open_document_is_no_archive_and_is_read_as_it_is_shown():
    [document] = unpack(Document("table.ods", open_document(number(1), number(0.125, "percentage"), number(3))))
    assert values_of(document.content) == {("a", "2024-01"): 1, ("a", "2024-02"): 12.5, ("a", "2024-03"): 3}


def test_an_open_document_that_repeats_a_cell_without_end_is_refused():
    vast = number(1, more='table:number-columns-repeated="900000000"')
    with pytest.raises(InputError, match="above the limit"):
        read(open_document(number(1), vast, number(3)))
