import ctypes.util
import datetime as dt
import struct
import zlib

import pytest
from dbfread import DBF

from flows.steps.loading import Loader
from ingest.document import Document
from tests.support.files import archive, rows
from warehouse.connect import writing

LINES = "SELECT line, period, total, rub, banks FROM bank_form_lines ORDER BY line"


def dbf(fields, records):
    """`fields` maps each name to its type; every field is 16 wide, or 8 for a date."""
    widths = [8 if kind == "D" else 16 for kind in fields.values()]
    content = struct.pack("<4BIHH20x", 3, 113, 1, 1, len(records), 33 + 32 * len(fields), 1 + sum(widths))
    for (name, kind), width in zip(fields.items(), widths, strict=True):
        content += struct.pack("<11sc4xB15x", name.encode(), kind.encode(), width)
    lines = (" " + "".join(str(cell).ljust(width) for cell, width in zip(it, widths, strict=True)) for it in records)
    return content + b"\r" + "".join(lines).encode("cp866") + b"\x1a"


def rar(name, content):
    """A RAR 4 archive with one stored member."""

    def block(kind, flags, body):
        head = struct.pack("<BHH", kind, flags, 7 + len(body)) + body
        return struct.pack("<H", zlib.crc32(head) & 0xFFFF) + head

    sizes = struct.pack(
        "<IIBIIBBHI", len(content), len(content), 3, zlib.crc32(content), 0x42210000, 20, 0x30, len(name), 0o100644
    )
    return (
        b"Rar!\x1a\x07\x00"
        + block(0x73, 0, bytes(6))
        + block(0x74, 0x8000, sizes + name.encode())
        + content
        + block(0x7B, 0, b"")
    )


DETAILED = dbf(
    {"REGN": "N", "PLAN": "C", "NUM_SC": "C", "A_P": "C", "IR": "N", "IV": "N", "IITG": "N", "DT": "D"},
    [
        (1, "А", "45205", 1, 3e6, 1e6, 4e6, "20130101"),
        (1, "А", "45215", 2, 9e6, 0, 9e6, "20130101"),
        (1, "Б", "45205", 1, 7e6, 0, 7e6, "20130101"),
    ],
)
SHORT = dbf(
    {"REGN": "N", "PLAN": "C", "NUM_SC": "C", "A_P": "C", "ITOGO": "N"},
    [(1, "А", "45205", 1, 4e6), (2, "А", "45206", 1, 2e6)],
)
DECEMBER = dt.date(2012, 12, 1)


def load(home, files):
    with writing(home.warehouse) as connection:
        loader = Loader(connection, home.raw)
        for name, content in files.items():
            loader.load(Document(name, content))
        loader.map_accounts(home.account_mapping)
    return [str(notice) for notice in loader.notices]


def test_loans_leave_out_provisions_and_other_chapters_and_count_each_bank_once(home):
    assert load(home, {"101.zip": archive({"any.dbf": DETAILED, "122012_B.DBF": SHORT})}) == []
    assert rows(home, LINES) == [("loans_firms", DECEMBER, 6, 3, 2)]


@pytest.mark.skipif(not ctypes.util.find_library("archive"), reason="the system library libarchive is absent")
def test_a_rar_archive(home):
    notices = load(home, {"101-20130101.rar": rar("122012B1.DBF", DETAILED)})
    assert (notices, rows(home, LINES)) == ([], [("loans_firms", DECEMBER, 4, 3, 1)])


def test_the_mapping_can_be_replaced_and_a_bad_one_changes_nothing(home):
    load(home, {"a": DETAILED})
    home.account_mapping.write_text("line;account;side;sign\nчистые;452;asset;1\nчистые;452;liability;-1", "cp1251")
    load(home, {})
    assert rows(home, LINES) == [("чистые", DECEMBER, -5, -6, 1)]
    home.account_mapping.write_text("line,account\nloans,45x")
    assert load(home, {}) == ["account_mapping.csv: line 2: account is '45x', and must be up to five digits"]
    home.account_mapping.write_text("line,account")
    assert load(home, {}) == ["account_mapping.csv: line 1: there is no rule below the header"]
    assert len(rows(home, LINES)) == 1


@pytest.mark.parametrize(("content", "cause"), [(SHORT, "has no field DT"), (DETAILED[:-40], "cut short")])
def test_bad_forms(home, content, cause):
    [notice] = load(home, {"renamed.dbf": content})
    assert cause in notice


def test_the_real_forms_add_up(real_load, shared):
    home = real_load[0]
    sides = "SELECT sum(CASE side WHEN 'asset' THEN total ELSE -total END) FROM bank_accounts"
    sides += " WHERE form = '101' GROUP BY bank"
    assert [gap for (gap,) in rows(home, sides)] == pytest.approx([0] * 26, abs=1e-4)
    records = [it for name in ("_P", "_P1") for it in DBF(shared / f"cbr/form102/42012{name}.DBF", "cp866")]
    paid = sum(it.get("ITOGO") or it.get("SIM_ITOGO") or 0 for it in records if it["CODE"] in ("21601", "21602"))
    found = rows(home, "SELECT period, total FROM bank_form_lines WHERE line = 'interest_on_deposits_households'")
    assert found == [(dt.date(2012, 10, 1), pytest.approx(paid / 1e6))]
