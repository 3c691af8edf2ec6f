"""Open a workbook, a web page or delimited text as sheets of cells. The kind is judged by content."""

import csv
import datetime as dt
import hashlib
import io
import re
import zipfile
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice, zip_longest

import lxml.etree
import lxml.html
from python_calamine import CalamineWorkbook, SheetVisibleEnum
from xlsxwriter.utility import xl_cell_to_rowcol, xl_rowcol_to_cell

from ingest.errors import InputError
from ingest.numbers import usual_mark
from ingest.periods import EXCEL_DAY_ZERO
from ingest.spoilt_cells import Spoilt, marked
from ingest.text import decode, normalise
from ingest.workbooks import ods, xls, xlsx

MAX_FILE_BYTES = 300_000_000
MAX_UNPACKED_BYTES = 2_000_000_000
MAX_ROWS = 2_000_000
MAX_CELLS = 30_000_000
"""Of one sheet, blanks included."""
HEAD_ROWS = 14
WORKBOOK_KINDS = ("xlsx", "xls", "ods")
_NUMBER = re.compile(r"\s*[-−]?\d[\d\s]*([.,]\d+)?\s*")
_SPANS = ("rowspan", "colspan")

Grid = list[list[object]]


@dataclass(frozen=True)
class Sheet:
    name: str
    rows: Grid
    caption: str = ""
    delimiter: str = ""
    is_hidden: bool = False
    merged: tuple[tuple[tuple[int, int], tuple[int, int]], ...] = ()
    """The first and the last cell of each merged range, as row and column."""
    spoilt: Spoilt = field(default_factory=Spoilt)
    day_zero: dt.date = EXCEL_DAY_ZERO

    @cached_property
    def columns(self) -> Grid:
        return [list(column) for column in zip(*self.rows, strict=True)]

    @cached_property
    def head(self) -> str:
        """The words at the top of the sheet, footnotes left out. Titles and units are looked for here."""
        filled = (row for row in self.rows if any(str(cell).strip() for cell in row))
        words = [cell for row in islice(filled, HEAD_ROWS) for cell in row if isinstance(cell, str) and cell.strip()]
        return " ".join(normalise(text) for text in [self.caption, *words] if not is_footnote(text)).strip()

    @cached_property
    def has_numbers(self) -> bool:
        """A list of titles, or a page of prose, has none."""
        return any(
            isinstance(cell, int | float) or (isinstance(cell, str) and _NUMBER.fullmatch(cell))
            for row in self.rows
            for cell in row
        )

    @cached_property
    def decimal_mark(self) -> str | None:
        return usual_mark(cell for row in self.rows for cell in row)

    def place(self, row: int | None = None, column: int = 0) -> str:
        """Where something is, for a message."""
        parts = [f"sheet {self.name!r}"] if self.name else []
        if row is not None:
            parts.append(f"line {row + 1}" if self.delimiter else f"cell {cell_name(row, column)}")
        return ", ".join(parts) or "the table"


@dataclass(frozen=True)
class Document:
    name: str
    content: bytes

    @cached_property
    def sha256(self) -> str:
        return hashlib.sha256(self.content).hexdigest()

    @cached_property
    def kind(self) -> str:
        """xlsx, xls, ods, zip, rar, pdf, dbf, html, xml, json, csv (any other text) or bin."""
        if self.content.startswith(b"PK"):
            return _kind_of_zip(self.content)
        if self.content.startswith(b"\xd0\xcf\x11\xe0"):
            return "xls"
        if self.content.startswith(b"Rar!\x1a\x07"):
            return "rar"
        if self.content.startswith(b"%PDF-"):
            return "pdf"
        # A version byte, a date, the sizes, and then the name and type of the first field.
        if re.match(rb"(?s)[\x03\x30].[\x01-\x0c][\x01-\x1f].{28}[A-Za-z].{10}[CNDLF]", self.content[:44]):
            return "dbf"
        start = decode(self.content[:4096]).lstrip().lower()
        if re.search(r"[\x00-\x08\x0e-\x19]", start):
            return "bin"
        if start.startswith("<"):
            return "html" if re.search(r"<(!doctype html|html|body|div|table)", start) else "xml"
        return "json" if re.match(r'\{\s*"|\[\s*\{', start) else "csv"

    @cached_property
    def sheets(self) -> list[Sheet]:
        if self.kind in WORKBOOK_KINDS:
            return _workbook_sheets(self.content, self.kind)
        if self.kind == "html":
            return _page_tables(decode(self.content))
        return [_delimited(decode(self.content))] if self.kind == "csv" else []


def cell_name(row: int, column: int) -> str:
    return str(xl_rowcol_to_cell(row, column))


def is_footnote(cell: object) -> bool:
    return isinstance(cell, str) and bool(re.match(r"\s*(\d\)|\*|\d [А-Я][а-я]* [а-я])", cell))


def open_zip(content: bytes) -> zipfile.ZipFile:
    try:
        archive = zipfile.ZipFile(io.BytesIO(content), metadata_encoding="cp866")
    except zipfile.BadZipFile as error:
        raise InputError(f"the file is damaged or cut short ({error})") from error
    if (size := sum(member.file_size for member in archive.infolist())) > MAX_UNPACKED_BYTES:
        raise InputError(f"it unpacks to {size:,} bytes, above the limit of {MAX_UNPACKED_BYTES:,}")
    return archive


def _kind_of_zip(content: bytes) -> str:
    try:
        names = zipfile.ZipFile(io.BytesIO(content)).namelist()
    except zipfile.BadZipFile:
        return "xlsx" if b"xl/" in content else "zip"
    if any(name.startswith("xl/workbook.") for name in names):
        return "xlsx"
    return "ods" if "content.xml" in names and ods.is_spreadsheet(content) else "zip"


def _workbook_sheets(content: bytes, kind: str) -> list[Sheet]:
    try:
        return list(_read_workbook(content, kind))
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"the workbook is damaged or cut short ({error})") from error


def _read_workbook(content: bytes, kind: str) -> Iterator[Sheet]:
    if kind == "xlsx":
        content = _repacked(content).getvalue()
    if kind == "ods":
        for name, (rows, columns) in ods.sizes(open_zip(content)).items():
            _refuse_vast(rows, columns, f"sheet {name!r}: ")
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    cells = {about.name: book.get_sheet_by_name(about.name) for about in book.sheets_metadata}
    grids: dict[str, Grid] = {
        name: [list(row) for row in sheet.to_python(skip_empty_area=False)] for name, sheet in cells.items()
    }
    if kind == "xlsx":
        spoilt_by_sheet = xlsx.spoilt_cells(open_zip(content), grids)
    elif kind == "ods":
        spoilt_by_sheet = ods.spoilt_cells(open_zip(content), grids)
    else:
        spoilt_by_sheet = xls.spoilt_cells(content, list(grids))
    for about in book.sheets_metadata:
        spoilt = spoilt_by_sheet.get(about.name, Spoilt())
        _refuse_vast(*spoilt.extent, f"sheet {about.name!r}: ")
        yield Sheet(
            about.name,
            marked(grids[about.name], spoilt, about.name),
            is_hidden=about.visible != SheetVisibleEnum.Visible,
            merged=tuple(cells[about.name].merged_cell_ranges or ()),
            spoilt=spoilt,
        )


def _repacked(content: bytes) -> io.BytesIO:
    """The Bank of Russia's exports have inconsistent zip headers, which calamine refuses and Excel accepts."""
    packed = io.BytesIO()
    with open_zip(content) as source, zipfile.ZipFile(packed, "w") as target:
        for name in source.namelist():
            target.writestr(name, part := source.read(name))
            if name.startswith("xl/worksheets/"):
                _refuse_vast_sheet(name, part)
    packed.seek(0)
    return packed


def _refuse_vast_sheet(name: str, xml: bytes) -> None:
    """One cell in a far corner would have every blank before it put in memory."""
    rows = max(map(int, re.findall(rb'<(?:\w+:)?row [^>]*?r="(\d+)"', xml)), default=0)
    if rows * 2**14 > MAX_CELLS:
        filled = re.findall(rb'<(?:\w+:)?c r="([A-Z]+)(\d+)"[^>/]*>', xml)
        width = max((xl_cell_to_rowcol(f"{it.decode()}1")[1] + 1 for it in {column for column, _ in filled}), default=0)
        _refuse_vast(max((int(row) for _, row in filled), default=0), width, f"{name}: ")


def _refuse_vast(rows: int, columns: int, place: str = "") -> None:
    if rows * columns > MAX_CELLS:
        raise InputError(f"{place}{rows:,} rows by {columns:,} columns are above the limit of {MAX_CELLS:,} cells")


def parse_page(text: str) -> lxml.html.HtmlElement:
    """A page with nothing in it is an empty page, not an error."""
    try:
        return lxml.html.fromstring(text.encode(), parser=lxml.html.HTMLParser(encoding="utf-8"))
    except lxml.etree.ParserError:
        return lxml.html.Element("html")


def _page_tables(text: str) -> list[Sheet]:
    page = parse_page(text)
    caption = " ".join(node.text_content() for node in page.xpath("//h1 | //*[contains(@class, 'table-caption')]"))
    tables = [_table_cells(table) for table in page.iter("table")] or [[]]
    return [Sheet(f"table {number}", rows, caption) for number, rows in enumerate(tables, 1)]


def _table_cells(table: lxml.html.HtmlElement) -> Grid:
    """A spanning cell keeps its text in its first place only, like a merged cell in a workbook."""
    cells: dict[tuple[int, int], str] = {}
    for row, line in enumerate(table.iter("tr")):
        column = 0
        for cell in line.iterchildren("th", "td"):
            while (row, column) in cells:
                column += 1
            down, across = (min(int("0" + re.sub(r"\D", "", cell.get(span, ""))), 50) or 1 for span in _SPANS)
            cells.update({(row + i, column + j): "" for i in range(down) for j in range(across)})
            cells[row, column] = " ".join(cell.itertext())
    height, width = (max((place[axis] + 1 for place in cells), default=0) for axis in (0, 1))
    _refuse_vast(height, width)
    return [[cells.get((row, column), "") for column in range(width)] for row in range(height)]


def _delimited(text: str) -> Sheet:
    if (count := max(text.count("\n"), text.count("\r"))) > MAX_ROWS:
        raise InputError(f"it has {count:,} lines, above the limit of {MAX_ROWS:,}")
    lines = io.StringIO(text.rstrip("\x1a"), newline=None).readlines()
    delimiter = _delimiter(lines[:50])
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    rows: list[list[str]] = []
    try:
        for row in reader:
            # A quoted cell may span lines; blank rows keep the numbering that an editor shows.
            rows += [row, *([] for _ in range(reader.line_num - len(rows) - 1))]
    except csv.Error as error:
        raise InputError(f"line {reader.line_num}: {error}") from error
    _refuse_vast(len(rows), max(map(len, rows), default=0))
    columns = list(zip_longest(*rows, fillvalue=""))
    return Sheet("", [list(row) for row in zip(*columns, strict=True)], delimiter=delimiter)


def _delimiter(lines: list[str]) -> str:
    """The mark that parts most lines into equally many cells. Commas also mark decimals, so they lose a tie."""
    stated = re.fullmatch(r'"?sep=(.)"?\s*', "".join(lines[:1]))
    # An editor that saves the file anew keeps this line, whatever mark it writes.
    if stated and any(stated[1] in line for line in lines[1:]):
        return stated[1]
    unquoted = [text for line in lines if (text := re.sub(r'"[^"]*"', "x", line).rstrip("\n"))]

    def agreeing(mark: str) -> float:
        counts = Counter(line.count(mark) for line in unquoted if mark in line)
        if not counts:
            return 0
        usual, lines_with_it = counts.most_common(1)[0]
        # One comma in a line is as likely to be in its number, or in a title.
        return lines_with_it / 2 if mark == "," and usual == 1 else lines_with_it

    best = max(";\t|,", key=agreeing)
    if agreeing(best):
        return best
    is_aligned = len({len(line.split()) for line in unquoted if not line.startswith("#")}) == 1
    return " " if is_aligned else ","
