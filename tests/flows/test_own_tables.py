"""An analyst's table against what the warehouse already holds."""

import datetime as dt
import io

import numpy as np
import openpyxl
import pytest

from flows.steps.corrections import rebuild, withdraw
from flows.steps.loading import Loader
from ingest.adjust.recipes import adjusted_series
from ingest.catalogue import published_series
from ingest.document import Document
from ingest.files import find_files
from ingest.plausibility import find_jump
from tests.support.files import gdp_workbook, load, rows, series, table, values_of
from tests.support.runs import GDP
from warehouse.connect import writing

INFLATION = series("2015-01", [101.0] * 60)
DEPOSITS = series("2019-01", 1000 * 1.01 ** np.arange(6))


@pytest.mark.parametrize(
    ("offered", "jump"),
    [
        (table(gdp_real={"2018Q1": 0.1}), "gdp_real 0.1 for 2018Q1"),
        (table(cpi={"2020-01": 112.7, "2020-02": 112.8}), "cpi 112.7 for 2020-01"),
        (table(cpi_mom={"2019-12": 112.7}), "times the 101 that is held"),
        (table(gdp_real_2021={"2018Q1": GDP.iloc[-4], "2018Q2": 5 * GDP.iloc[-3]}), "cell C3"),
    ],
    ids=["an adjusted id", "growth for a level", "a year's growth for a month's", "a change of unit within the table"],
)
def test_a_value_in_another_unit_is_refused_until_it_is_confirmed(home, offered, jump):
    load(home, table(gdp_real_2021=GDP, cpi_mom=INFLATION))
    [notice] = load(home, offered).notices
    assert all(words in notice.message for words in (jump, "another unit", "--confirm-jumps"))
    with writing(home.warehouse) as connection:
        loader = Loader(connection, home.raw, confirm_jumps=True)
        loader.load(Document("confirmed", offered))
    assert (len(loader.loaded), rebuild(home)[0]) == (1, 2)


def test_a_table_is_checked_against_the_files_that_come_with_it(home, tmp_path):
    (tmp_path / "a.csv").write_bytes(table(gdp_real={"2022Q1": 1}))
    (tmp_path / "z.xlsx").write_bytes(gdp_workbook([200] * 8))
    with writing(home.warehouse) as connection:
        loader = Loader(connection, home.raw)
        loader.load_paths(find_files([tmp_path], [home.folder]))
    assert [file.name for file in loader.loaded] == ["z.xlsx"]


def test_the_real_figures_of_early_2022_are_believed(real_data):
    refused = []
    for name, spec in real_data.plan.series.items():
        if spec.frequency == "M" and name in real_data and not name.endswith("_outliers") and "_share_" not in name:
            for month in ("2022-02", "2022-03", "2022-04"):
                new, held = real_data[name][month:month], real_data[name][:month].iloc[:-1]
                refused += [name] if len(new) and len(held) and find_jump(spec, new, held) else []
    assert refused == []


def formatted(lines, **formats):
    book = openpyxl.Workbook()
    for line in [["series", "period", "value"], *lines]:
        book.active.append(line)
    for column, code in formats.items():
        for cell in book.active[column][1:]:
            cell.number_format = code
    book.save(content := io.BytesIO())
    return content.getvalue()


@pytest.mark.parametrize(("code", "stored"), [("0.00%", 7.25), ('0.0000"%"', 0.0725)])
def test_a_per_cent_cell_is_read_as_it_is_shown(code, stored):
    assert values_of(formatted([["own", "2024-01", 0.0725]], C=code)) == {("own", "2024-01"): stored}


@pytest.mark.parametrize("back", [0, 1])
def test_a_stock_dated_the_first_is_settled_by_the_values_held(home, back):
    load(home, table(deposits_households_rub=DEPOSITS[:-1]))
    dated = {(month + back).start_time.strftime("%d.%m.%Y"): value for month, value in DEPOSITS[-3:].items()}
    assert load(home, table(deposits_households_rub=dated)).notices == []
    held = rows(home, "SELECT value FROM latest WHERE series_id = 'deposits_households_rub' ORDER BY period")
    assert [value for (value,) in held] == pytest.approx(list(DEPOSITS))


def test_a_stock_dated_the_first_is_otherwise_ambiguous_unless_shown_as_a_month(home):
    load(home, table(deposits_households_rub=DEPOSITS))
    line = [["deposits_households_rub", dt.date(2019, 8, 1), 1070]]
    assert "ambiguous" in load(home, formatted(line, B="dd.mm.yyyy")).notices[0].message
    assert load(home, formatted(line, B="mmm-yy")).loaded[0].last_period == dt.date(2019, 8, 1)


def test_each_row_can_have_its_vintage(home):
    load(home, b"series,period,value,vintage\nown,2020,1,2021-02-01\nown,2020,1.1,01.04.2021\nown,2021,1.2,2022-02-01")
    known = [
        rows(home, f"SELECT value FROM as_of('{day}') ORDER BY 1") for day in ("2021-01-31", "2021-03-01", "2023-01-01")
    ]
    assert known == [[], [(1,)], [(1.1,), (1.2,)]]


@pytest.mark.parametrize(("day", "cause"), [("2099-01-01", "future"), ("2021", "a day"), ("2019-01-01", "before")])
def test_a_vintage_must_be_a_possible_day(home, day, cause):
    [notice] = load(home, f"series,period,value,vintage\nown,2020,1,{day}".encode()).notices
    assert notice.message.startswith("line 2") and cause in notice.message


def test_other_forecasters_figures_are_loaded_rebuilt_and_withdrawn(home):
    header = "forecaster,made_on,series,period,"
    ranges, single = header + "low,high\nBank,2024-02-16,gdp,2026,1,2", header + "value\nUs,2024-03-01,cpi,2024-12,700"
    file = load(home, ranges.encode(), single.encode()).loaded[0]
    rebuild(home)
    sql = "SELECT forecaster, made_on, series_id, period, low, high FROM outside_forecasts ORDER BY 1"
    assert rows(home, sql) == [
        ("Bank", dt.date(2024, 2, 16), "gdp", dt.date(2026, 1, 1), 1, 2),
        ("Us", dt.date(2024, 3, 1), "cpi", dt.date(2024, 12, 1), 700, 700),
    ]
    withdraw(home, file.sha256)
    assert len(rows(home, sql)) == 1
    assert "line 2: a range needs" in load(home, ranges.replace("1,2", "2,1").encode()).notices[0].message


def test_the_recent_tables_are_all_in_the_catalogue(shared, real_load):
    given = rows(real_load[0], "SELECT DISTINCT series_id FROM observations WHERE file LIKE 'recent/%'")
    assert len(given) > 800
    assert [name for (name,) in given if not (published_series(name) or adjusted_series(name))] == []
    assert rows(real_load[0], "SELECT count(DISTINCT made_on) FROM outside_forecasts WHERE median IS NULL") == [(30,)]


@pytest.mark.parametrize("book", ["indicators_cpd.xlsx", "Infl_exp_26-03.xlsx"])
def test_a_workbook_and_its_recent_table_are_one_series(shared, book):
    in_table = values_of((shared / "recent/markets.csv").read_bytes())
    in_book = values_of((shared / "cbr/2026-04" / book).read_bytes())
    shared_keys = sorted(in_book.keys() & in_table.keys())
    assert len(shared_keys) > 250
    assert [in_book[key] for key in shared_keys] == pytest.approx([in_table[key] for key in shared_keys], abs=0.01)
