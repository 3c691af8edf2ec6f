"""Errors and uncalculated formulas in an .xlsx file.

A program that writes formulas and cannot calculate them leaves each result empty, or else writes a zero and asks
whoever opens the file to calculate it. LibreOffice does not, and saves the zero as if it were a result.
"""

import re
import zipfile
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import lxml.etree
from xlsxwriter.utility import xl_cell_to_rowcol

from ingest.spoilt_cells import Spoilt, Spot, is_error_text
from ingest.workbooks.arithmetic import gives_zero

_BOOK = "xl/workbook.xml"
_ASKS_TO_BE_CALCULATED = re.compile(rb'fullCalcOnLoad="(1|true)"|calcCompleted="(0|false)"|calcMode="manual"')
_FORMULA_WITH_NO_RESULT = re.compile(rb"f>(?<=[/:]f>)(?!\s*<(\w+:)?v>[^<])")


class _Cell(NamedTuple):
    spot: Spot
    type: str
    formula: str | None
    result: str

    @property
    def has_no_result(self) -> bool:
        """Empty text is a result, as that of =IF(A1, B1, "")."""
        return not self.result and self.type not in ("str", "inlineStr")

    @property
    def is_zero(self) -> bool:
        return self.type == "n" and self.result in ("0", "0.0")


def counts_from_1904(archive: zipfile.ZipFile) -> bool:
    return re.search(rb'date1904="(1|true)"', archive.read(_BOOK)) is not None


def spoilt_cells(archive: zipfile.ZipFile, grids: Mapping[str, list[list[object]]]) -> dict[str, Spoilt]:
    """By the sheet's name."""
    if _BOOK not in archive.namelist():
        return {}
    book = archive.read(_BOOK)
    asks_to_be_calculated = b"calcPr" not in book or _ASKS_TO_BE_CALCULATED.search(book) is not None
    # Excel names the version that did the calculating.
    doubts_zeros = asks_to_be_calculated or b"calcId" not in book
    cells = {
        name: list(_formulas_and_errors(xml)) for name, xml in _sheets(archive) if _may_be_spoilt(xml, doubts_zeros)
    }
    formulas = [cell for own in cells.values() for cell in own if cell.formula is not None]
    has_results = any(cell.type == "n" and cell.result and not cell.is_zero for cell in formulas)
    spoilt = {}
    for name, own in cells.items():
        errors = {cell.spot: cell.result for cell in own if cell.type == "e" and is_error_text(cell.result)}
        uncalculated = {cell.spot for cell in own if cell.formula is not None and cell.has_no_result}
        if doubts_zeros:
            uncalculated |= _false_zeros(
                own, grids.get(name, []), trusts_the_rest=has_results or not asks_to_be_calculated
            )
        spoilt[name] = Spoilt(uncalculated, errors)
    return spoilt


def _may_be_spoilt(xml: bytes, doubts_zeros: bool) -> bool:
    """A quick look, which spares nearly all of the publishers' sheets from being parsed."""
    if b' t="e"' in xml:
        return True
    if doubts_zeros:
        return b"</f>" in xml or b":f>" in xml
    return _FORMULA_WITH_NO_RESULT.search(xml) is not None


def _false_zeros(cells: list[_Cell], rows: list[list[object]], trusts_the_rest: bool) -> set[Spot]:
    """Plain arithmetic is done again. The rest cannot be checked."""
    doubted = {cell.spot for cell in cells if cell.is_zero or cell.has_no_result}
    false = set()
    for cell in cells:
        if cell.formula is not None and cell.is_zero:
            is_right = gives_zero(cell.formula, rows, doubted)
            is_believed = trusts_the_rest if is_right is None else is_right
            if not is_believed:
                false.add(cell.spot)
    return false


def _sheets(archive: zipfile.ZipFile) -> Iterator[tuple[str, bytes]]:
    relations = _parsed(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {relation.get("Id"): relation.get("Target", "") for relation in relations}
    for sheet in _parsed(archive.read(_BOOK)).iter("{*}sheet"):
        relation = next((value for key, value in sheet.items() if key.endswith("}id")), None)
        path = "xl/" + targets.get(relation, "").removeprefix("/").removeprefix("xl/")
        if path in archive.namelist():
            yield sheet.get("name"), archive.read(path)


def _formulas_and_errors(xml: bytes) -> Iterator[_Cell]:
    """A row or a cell with no address follows the one before it."""
    row = -1
    for line in _parsed(xml).iterfind("{*}sheetData/{*}row"):
        row = int(line.get("r")) - 1 if line.get("r") else row + 1
        column = -1
        for cell in line.iterfind("{*}c"):
            column = xl_cell_to_rowcol(cell.get("r"))[1] if cell.get("r") else column + 1
            formula, cell_type = cell.findtext("{*}f"), cell.get("t", "n")
            if formula is not None or cell_type == "e":
                yield _Cell((row, column), cell_type, formula, cell.findtext("{*}v", "").strip())


def _parsed(xml: bytes) -> lxml.etree._Element:
    return lxml.etree.fromstring(xml, lxml.etree.XMLParser(resolve_entities=False))
