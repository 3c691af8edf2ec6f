"""Errors and uncalculated formulas in an .xls file. Neither calamine nor xlrd tells a formula from a value."""

import io
import re
import struct
from collections import defaultdict
from collections.abc import Iterator

from xlrd.biffh import error_text_from_code
from xlrd.compdoc import CompDoc, CompDocError

from ingest.spoilt_cells import Spoilt, is_error_text

# The types of record. Only Excel writes the last, which names the version that calculated the file.
_FORMULA, _BOOLEAN_OR_ERROR, _SHEET, _DATE_SYSTEM, _END, _CALCULATED_BY = 0x06, 0x205, 0x85, 0x22, 0x0A, 0x1C1
# A formula's result is a number, unless it ends with this. Then its first byte says what it is.
_NOT_A_NUMBER = b"\xff\xff"
_ERROR_RESULT, _EMPTY_RESULT = 2, 3
# An error, or a formula with an error or nothing for a result. Few files have either, and the rest are not walked.
_SUSPECT = re.compile(rb"\x05\x02\x08\x00.{7}\x01|\x06\x00.{8}[\x02\x03]\x00.{4}\xff\xff", re.DOTALL)


def counts_from_1904(content: bytes) -> bool:
    return any(kind == _DATE_SYSTEM and body[0] == 1 for kind, body in _records(_stream(content), start=0))


def spoilt_cells(content: bytes, sheet_names: list[str]) -> dict[str, Spoilt]:
    """Formulas count as uncalculated if Excel did not save the file, and none of them has a result."""
    stream = _stream(content)
    if not _SUSPECT.search(stream):
        return {}
    of_the_book = list(_records(stream, start=0))
    starts = [int.from_bytes(body[:4], "little") for kind, body in of_the_book if kind == _SHEET]
    is_calculated = any(kind == _CALCULATED_BY for kind, _ in of_the_book)
    spoilt: dict[str, Spoilt] = defaultdict(Spoilt)
    for name, start in zip(sheet_names, starts, strict=False):
        for kind, body in _records(stream, start):
            if kind not in (_FORMULA, _BOOLEAN_OR_ERROR):
                continue
            row, column, _style = struct.unpack_from("<HHH", body)
            result = body[6:14]
            if is_error_text(error := _error_in(kind, result)):
                spoilt[name].errors[row, column] = error
            elif kind == _FORMULA and result.endswith(_NOT_A_NUMBER) and result[0] == _EMPTY_RESULT:
                spoilt[name].uncalculated.add((row, column))
            elif kind == _FORMULA:
                is_calculated = True
    return {name: Spoilt(errors=own.errors) if is_calculated else own for name, own in spoilt.items()}


def _error_in(kind: int, result: bytes) -> str:
    if kind == _BOOLEAN_OR_ERROR:
        code, is_error = result[0], result[1] == 1
    else:
        code, is_error = result[2], result.endswith(_NOT_A_NUMBER) and result[0] == _ERROR_RESULT
    return str(error_text_from_code.get(code, "")) if is_error else ""


def _stream(content: bytes) -> bytes:
    """Empty for a container that calamine reads and xlrd does not."""
    try:
        container = CompDoc(content, logfile=io.StringIO(), ignore_workbook_corruption=True)
        return bytes(container.get_named_stream("Workbook") or container.get_named_stream("Book") or b"")
    except (CompDocError, AssertionError, IndexError, struct.error):
        return b""


def _records(stream: bytes, start: int) -> Iterator[tuple[int, bytes]]:
    """The type and the body of each, to the end of the book's own part or of a sheet's."""
    header = struct.Struct("<HH")
    while start + header.size <= len(stream):
        kind, length = header.unpack_from(stream, start)
        if kind == _END:
            return
        start += header.size
        yield kind, stream[start : start + length]
        start += length
