"""The cells of an OpenDocument spreadsheet, as LibreOffice saves it."""

import io
import re
import zipfile
import zlib
from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import product
from typing import NamedTuple

import lxml.etree

from ingest.spoilt_cells import Spoilt, Spot, is_error_text
from ingest.workbooks.arithmetic import gives_zero

_MEDIA_TYPE = b"application/vnd.oasis.opendocument.spreadsheet"
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"


class Cell(NamedTuple):
    """Neighbours that are alike are written once."""

    sheet: str
    rows: range
    columns: range
    value_type: str
    text: str
    formula: str
    """As Excel writes one."""
    has_no_result: bool
    is_zero: bool

    @property
    def spots(self) -> Iterator[Spot]:
        return product(self.rows, self.columns)


def is_spreadsheet(content: bytes) -> bool:
    try:
        with zipfile.ZipFile(io.BytesIO(content)).open("mimetype") as stated:
            return stated.read(len(_MEDIA_TYPE)) == _MEDIA_TYPE
    except (KeyError, zipfile.BadZipFile, zlib.error, RuntimeError, EOFError):
        return False


def sizes(archive: zipfile.ZipFile) -> dict[str, tuple[int, int]]:
    """The rows and columns of each sheet, up to its last filled cell."""
    found: dict[str, tuple[int, int]] = {}
    for cell in filled_cells(archive):
        _, width = found.get(cell.sheet, (0, 0))
        found[cell.sheet] = cell.rows.stop, max(width, cell.columns.stop)
    return found


def spoilt_cells(archive: zipfile.ZipFile, grids: Mapping[str, list[list[object]]]) -> dict[str, Spoilt]:
    """LibreOffice keeps the zeros that another program left for results, so plain arithmetic is done again."""
    spoilt: dict[str, Spoilt] = defaultdict(Spoilt)
    for cell in filled_cells(archive):
        is_false_zero = cell.is_zero and gives_zero(cell.formula, grids.get(cell.sheet, []), doubted=()) is False
        if is_error_text(cell.text):
            spoilt[cell.sheet].errors.update(dict.fromkeys(cell.spots, cell.text))
        elif cell.has_no_result or is_false_zero:
            spoilt[cell.sheet].uncalculated.update(cell.spots)
    return spoilt


def filled_cells(archive: zipfile.ZipFile) -> Iterator[Cell]:
    root = lxml.etree.fromstring(archive.read("content.xml"), lxml.etree.XMLParser(resolve_entities=False))
    for table in root.iter(_TABLE + "table"):
        rows = range(0)
        for line in table.iter(_TABLE + "table-row"):
            rows = range(rows.stop, rows.stop + int(line.get(_TABLE + "number-rows-repeated", 1)))
            columns = range(0)
            for cell in line.iterchildren(_TABLE + "table-cell", _TABLE + "covered-table-cell"):
                columns = range(columns.stop, columns.stop + int(cell.get(_TABLE + "number-columns-repeated", 1)))
                found = _described(cell, table.get(_TABLE + "name"), rows, columns)
                if found.value_type or found.text or found.has_no_result:
                    yield found


def _described(cell: lxml.etree._Element, sheet: str, rows: range, columns: range) -> Cell:
    paragraphs = ["".join(paragraph.itertext()) for paragraph in cell.iterchildren("{*}p")]
    # It is written as of:=[.B2]*2.
    formula = re.sub(r"^\w+:|\[\.|\]", "", cell.get(_TABLE + "formula", ""))
    # A result that is empty text still has its paragraph.
    has_result = bool(paragraphs) or any(key.endswith("value") for key in cell.attrib)
    return Cell(
        sheet,
        rows,
        columns,
        value_type=cell.get(_OFFICE + "value-type", ""),
        text=" ".join(paragraphs),
        formula=formula,
        has_no_result=bool(formula) and not has_result,
        is_zero=cell.get(_OFFICE + "value") == "0",
    )
