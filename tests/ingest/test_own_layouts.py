"""The same six values, as people and their programs keep them."""

import datetime as dt
import io

import pytest
import xlsxwriter

from flows.cli.commands import load_files
from flows.config.home import Home
from ingest.document import Document
from ingest.errors import InputError
from ingest.reading import read_document

MONTHS = {
    ("a", "2023-12"): 1.5,
    ("a", "2024-01"): 2.5,
    ("a", "2024-02"): 3.5,
    ("b", "2023-12"): 10,
    ("b", "2024-02"): 30,
}
QUARTERS = {("a", "2023Q4"): 1.5, ("a", "2024Q1"): 2.5, ("a", "2024Q2"): 3.5, ("b", "2023Q4"): 10, ("b", "2024Q2"): 30}


def read(text, name="table.csv"):
    return read_document(Document(name, text.encode() if isinstance(text, str) else text))


def values(reading):
    return {(found.series.id, str(found.period)): found.value for found in reading.observations}


def workbook(rows):
    with xlsxwriter.Workbook(content := io.BytesIO(), {"default_date_format": "dd.mm.yyyy"}) as book:
        sheet = book.add_worksheet("Данные")
        for number, row in enumerate(rows):
            sheet.write_row(number, 0, row)
    return content.getvalue()


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("date,a,b\n2023-12,1.5,10\n2024-01,2.5,\n2024-02,3.5,30", MONTHS),
        (
            "Продажи, млн\n\nдата;a;b\n202312;1,5;10\n202401;2,5;#Н/Д\n202402;3,5;30\nИтого;7,5;40\nИсточник: отдел",
            MONTHS,
        ),
        ("sep=;\nдата;a;b\n01.12.2023;1,5;10\n01.01.2024;2,5;-\n01.02.2024;3,5;30", MONTHS),
        ("DATE,A,B\n12/1/2023,1.5,10\n1/1/2024,2.5,#N/A\n2/1/2024,3.5,30", MONTHS),
        ("date,a,b\n31/12/2023,1.5,10\n31/01/2024,2.5,\n29/02/2024,3.5,30", MONTHS),
        ("observation_date,A,B\n2023-12-01,1.5,10\n2024-01-01,2.5,.\n2024-02-01,3.5,30", MONTHS),
        ("_date_,A,B\n2023M12,1.5,10\n2024M01,2.5,NA\n2024M02,3.5,30", MONTHS),
        ("obs a b\n2023:12  1.5 10\n2024:01  2.5 -999\n2024:02  3.5 30", MONTHS),
        ("obs,a,b\n2023:4,1.5,10\n2024:1,2.5,?\n2024:2,3.5,30", QUARTERS),
        ("a,b,date\n1.5,10,2023q4\n2.5,.,2024q1\n3.5,30,2024q2", QUARTERS),
        ("date,a,b\n,%,-\n2023q4,1.5,10\n2024q1,2.5,\n2024q2,3.5,30", QUARTERS),
        ("t,a,b\n2023q4,1.5,10\n2024q1,2.5,.a\n2024q2,3.5,30", QUARTERS),
        ("t,a,b\n01oct2023,1.5,10\n01jan2024,2.5,.\n01apr2024,3.5,30", QUARTERS),
        ('"","date","a","b"\n"1","2023-12",1.5,10\n"2","2024-01",2.5,NA\n"3","2024-02",3.5,30', MONTHS),
        ("year,month,a,b\n2023,12,1.5,10\n2024,1,2.5,\n2024,2,3.5,30\n2099,3,,", MONTHS),
        ("Год;Месяц;a;b\n2023;декабрь;1,5;10\n2024;январь;2,5;\n;февраль;3,5;30", MONTHS),
        ("quarter,year,a,b\n4,2023,1.5,10\n1,2024,2.5,\n2,2024,3.5,30", QUARTERS),
        ("series,year,month,value\na,2023,12,1.5\na,2024,1,2.5\na,2024,2,3.5\nb,2023,12,10\nb,2024,2,30", MONTHS),
        ("Показатель;Период;Значение\na;2023Q4;1,5\na;2024Q1;2,5\na;2024Q2;3,5\nb;2023Q4;10\nb;2024Q2;30", QUARTERS),
        ("series,2023-12,2024-01,2024-02\na,1.5,2.5,3.5\nb,10,,30", MONTHS),
        (
            "Отчёт отдела\n№;Название;Ед.;4 кв. 2023;1 кв. 2024;2 кв. 2024\n1;a;млн руб.;1,5;2,5;3,5\n2;b;%;10;…;30",
            QUARTERS,
        ),
        (";2023;2024;\n;IV;I;II\na;1,5;2,5;3,5\nb;10;;30", QUARTERS),
        ("период;a;b\n2023 IV;1,5;10\n2024 I;2,5;н.д.\n2024 II;3,5;30", QUARTERS),
        ("период;a;b\nIV/2023;1,5;10\nI-2024;2,5;Нет данных\nII 2024 г.;3,5;30", QUARTERS),
        ("период;a;b\n2023 г. IV;1,5;10\n2024 I;2,5;н. д.\nII;3,5;30", QUARTERS),
        ("date,a,b\n45261,1.5,10\n45292,2.5,n.a.\n45323,3.5,30", MONTHS),
        ("series,period,value\na,45261,1.5\na,45292,2.5\na,45323,3.5\nb,45261,10\nb,45323,30", MONTHS),
        (workbook([["", 45291, 45322, 45351], ["a", 1.5, 2.5, 3.5], ["b", 10, "нд", 30]]), MONTHS),
        (
            "series,period,value\n,,-\na,2023Q4,1.5\na,2024Q1,2.5\na,2024Q2,3.5\nb,2023Q4,10\nb,2024Q2,30\nTotal,,47.5",
            QUARTERS,
        ),
        ("2023-12,2024-01,2024-02,series\n1.5,2.5,3.5,a\n10,,30,b", MONTHS),
        ("№;2023 IV;2024 I;2024 II;;\n1;1,5;2,5;3,5;a;млн руб.\n2;10;;30;b;%", QUARTERS),
        ("2023;2024;;\nIV;I;II;\n1,5;2,5;3,5;a\n10;;30;b", QUARTERS),
        (
            workbook(
                [
                    ["Отчёт"],
                    [],
                    ["", "a", "b"],
                    [dt.date(2023, 12, 1), 1.5, 10],
                    [dt.date(2024, 1, 1), 2.5],
                    [dt.date(2024, 2, 1), 3.5, 30],
                ]
            ),
            MONTHS,
        ),
        (workbook([["Год", "Квартал", "a", "b"], [2023, 4, 1.5, 10], [2024, 1, 2.5], ["", 2, 3.5, 30]]), QUARTERS),
    ],
    ids=lambda it: it[:24] if isinstance(it, str) else "",
)
def test_every_layout_gives_the_same_values(text, expected):
    assert values(read(text)) == expected


def test_a_value_is_traced_to_its_own_cell_and_a_russian_name_is_the_title():
    reading = read("Показатель;2022;2023\nМой ВРП, млрд руб.;100,5;103,2\nМой ВРП, %;1;2\nЦена (долл.);50;55")
    last = reading.observations[-1]
    assert (last.series.id, last.series.title_ru, last.series.unit, last.cell) == ("tsena", "Цена", "долл.", "C4")
    assert len(reading.series) == 3


@pytest.mark.parametrize(
    "text", ["date,value\n2024-01,5\n2024-02,6", "Год;янв;фев;Год\n2024;5;6;11", ";2024\nJan;5\nFeb;6"]
)
def test_a_series_with_no_name_takes_its_files(text):
    assert values(read(text, "new/My index.csv")) == {("my_index", "2024-01"): 5, ("my_index", "2024-02"): 6}


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("date,a\n2024-01,1\n2024-02,1o\n2024-03,3", "line 3: '1o' is not a number"),
        ("date,a\n2024-01,1\n2024-13,2\n2024-03,3", "line 3: '2024-13' is not a period"),
        ("date,a\n2024-01,1,5\n2024-02,2,5", "line 2: a value with no name"),
        ("date,a\n2024-01,1\n2024-01,2", "line 3: a already has another value for 2024-01, in B2"),
        ("date,сpi\n2024-01,1\n2024-02,2", "line 1: .* mixes Russian and Latin"),
        ("date,a\n01/02/2024,1\n01/03/2024,2", "may have the day or the month first"),
        (workbook([["", 2022, 2023], ["a", 1, "x1"], ["b", 1, 2]]), "sheet 'Данные', cell C2: 'x1' is not a number"),
    ],
    ids=lambda it: it[-24:] if isinstance(it, str) else "",
)
def test_a_fault_is_named_with_its_place_in_the_file(text, complaint):
    with pytest.raises(InputError, match=complaint):
        read(text)


def test_years_across_may_have_the_names_last():
    reading = read("2022;2023;Ед.;Показатель\n100,5;103,2;млрд руб.;Выпуск\n7;8;%;Доля")
    assert values(reading) == {
        ("vypusk", "2022"): 100.5,
        ("vypusk", "2023"): 103.2,
        ("dolya", "2022"): 7,
        ("dolya", "2023"): 8,
    }
    assert [series.unit for series in reading.series] == ["млрд руб.", "%"]
    assert values(read("Jan,Feb,year\n5,6,2024", "a.csv")) == {("a", "2024-01"): 5, ("a", "2024-02"): 6}


def test_numbers_are_serial_dates_only_under_a_heading_or_where_they_fall_on_months():
    assert values(read("date,a\n45300,1\n45301,2")) == {("a", "2024-01-09"): 1, ("a", "2024-01-10"): 2}
    assert read("pay,staff\n45300,1\n45301,2") is None


def test_a_workbook_may_count_its_days_from_1904():
    with xlsxwriter.Workbook(content := io.BytesIO(), {"date_1904": True}) as book:
        sheet = book.add_worksheet()
        sheet.write_column("A1", ["date", 43830, 43861])
        sheet.write_column("B1", ["a", 1, 2])
    assert values(read(content.getvalue())) == {("a", "2024-01"): 1, ("a", "2024-02"): 2}


PLAN_AND_ACTUAL = {"sales_plan": 1, "sales_actual": 2, "costs_plan": 3, "costs_actual": 4}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Report\ndate,Sales,,Costs,\n,plan,actual,plan,actual\n2024,1,2,3,4", PLAN_AND_ACTUAL),
        (",Report\n,Sales,Sales,Costs,Costs\ndate,plan,actual,plan,actual\n2024,1,2,3,4", PLAN_AND_ACTUAL),
        ("series,kind,2023,2024\nSales,plan,0,1\n,actual,0,2\nCosts,plan,0,3\n,actual,0,4", PLAN_AND_ACTUAL),
        ("date,Sales,,Staff\n,plan,actual,\n2024,1,2,3", {"sales_plan": 1, "sales_actual": 2, "staff": 3}),
        ("date,Sales,\n,bn RUB,%\n2024,1,2", {"sales": 1, "sales_pct": 2}),
        (
            "date,N,,,S\n,x,,y,x\n,a,b,a,a\n2024,1,2,3,4",
            {"n_x_a": 1, "n_x_b": 2, "n_y_a": 3, "s_x_a": 4},
        ),
        (",Prices,,Money\ndate,a,b,c\n2024,1,2,3", {"a": 1, "b": 2, "c": 3}),
    ],
)
def test_a_series_is_named_from_as_many_tiers_as_tell_it_apart(text, expected):
    assert {name: value for (name, period), value in values(read(text)).items() if period == "2024"} == expected


def test_a_merged_heading_gives_its_unit_and_reaches_no_further_than_its_cells():
    with xlsxwriter.Workbook(content := io.BytesIO()) as book:
        sheet = book.add_worksheet()
        sheet.merge_range("A1:A2", "Год")
        sheet.merge_range("B1:C1", "Ввоз, млн руб.")
        sheet.merge_range("D1:E1", "Вывоз, млрд руб.")
        sheet.write_row("B2", ["газ", "лес", "газ", "лес", "Штат"])
        sheet.write_row("A3", [2024, 1, 2, 3, 4, 5])
    assert [(it.series.id, it.series.unit, it.value) for it in read(content.getvalue()).observations] == [
        ("vvoz_gaz", "млн руб.", 1),
        ("vvoz_les", "млн руб.", 2),
        ("vyvoz_gaz", "млрд руб.", 3),
        ("vyvoz_les", "млрд руб.", 4),
        ("shtat", "", 5),
    ]


def test_a_column_of_remarks_is_left_out_with_a_warning():
    reading = read("date,a,remark\n2024-01,1,checked\n2024-02,2,")
    assert [series.id for series in reading.series] == ["a"]
    assert "'remark'" in reading.warnings[0]


def test_a_title_line_marks_a_table_as_synthetic():
    assert read("SYNTHETIC DATA\ndate,a\n2024-01,1").synthetic
    assert not read("Synthetic rubber\ndate,a\n2024-01,1").synthetic


def test_what_is_no_table_is_skipped_in_a_folder_and_an_error_when_named(tmp_path, capsys):
    (folder := tmp_path / "in").mkdir()
    (folder / "shops.csv").write_text("shop,year,sales\nNorth,2023,5\nSouth,2023,6")
    assert load_files(Home.at(tmp_path / "home"), [folder], None)
    assert not load_files(Home.at(tmp_path / "home"), [folder / "shops.csv"], None)
    assert "a column for each series" in capsys.readouterr().err
