"""Views in each layout and format, and TOML scenarios with calendar periods."""

import datetime as dt

import pandas as pd
import pytest
import xlsxwriter

from flows.config.scenario_file import parse_scenario, read_scenario, scenario_in_frame
from flows.errors import UsageError

MIXED = {("gdp", "2026", 0.8), ("key_rate", "2026Q4", 13.5), ("cpi_mom", "2026-07", 101.2)}


def stated(scenario, *notes):
    return {(it.series, str(it.period), it.value, *(getattr(it, note) for note in notes)) for it in scenario.view}


@pytest.mark.parametrize(
    "text",
    [
        "series,period,value\ngdp,2026,0.8\nkey_rate,2026Q4,13.5\ncpi_mom,2026-07,101.2",
        "gdp, 2026, 0.8\nkey_rate, 2026Q4, 13.5\ncpi_mom, 2026-07, 101.2",
        "Round of July 2026\n\nGDP\t2026\t0,8\nkey_rate\t2026 Q4\t13,5%\ncpi_mom\t01.07.2026\t101,2",
        "sep=;\nПоказатель;Период;Значение\ngdp;2026 г.;0,8\nkey_rate;IV кв. 2026;13,5\ncpi_mom;июль 2026;101,2",
        "series,2026,2026Q4,2026-07\ngdp,0.8,,\nkey_rate,,13.5,\ncpi_mom,,,101.2\nTotal,0.8,13.5,101.2",
        "Our view,2026,2026Q4,2026-07\ngdp,0.8,,\nkey_rate,,13.5,\ncpi_mom,,,101.2",
        "period,ВВП,Key rate,cpi_mom\n2026,0.8,,\n2026Q4,,13.5,\n2026-07,,,101.2",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "cp1251", "utf-16"])
def test_one_table_mixes_years_quarters_and_months_in_any_layout(tmp_path, text, encoding):
    (path := tmp_path / "view.csv").write_text(text, encoding=encoding)
    assert stated(read_scenario(path)) == MIXED


@pytest.mark.parametrize(
    "text",
    [
        "by,series,period,value,author,why\nkey_rate,inflation,2027,4,Output desk,The target",
        "series,value,period,why,author,by\ninflation,4,2027,The target,Output desk,key_rate",
        "inflation, 2027, 4, The target, Output desk, key_rate",
        "inflation, 2027, 4, The target, Output desk, by = key_rate",
        "Ряд;Автор;2027;Обоснование;За счёт\nИнфляция, %;Output desk;4;The target;Ключевая ставка",
        "period,inflation\n2027,4\nwhy,The target\nauthor,Output desk\nby,key_rate",
        "period,inflation,why,author,by\n2027,4,The target,Output desk,key_rate",
        '[inflation]\nlevel = { 2027 = 4 }\nby = "key_rate"\nwhy = "The target"\nauthor = "Output desk"',
    ],
)
def test_the_reason_the_author_and_what_moves_stay_with_their_value(text):
    found = stated(parse_scenario(text, "pasted"), "why", "author", "by")
    assert found == {("inflation", "2027", 4, "The target", "Output desk", "key_rate")}


def test_a_workbook_is_read_as_it_shows_and_its_text_reads_back(tmp_path):
    why = 'Tariffs; "gas", x = 1; rail'
    with xlsxwriter.Workbook(path := tmp_path / "view.xlsx") as book:
        sheet = book.add_worksheet("Round")
        sheet.write("B1", "# title: Tariffs, then cuts")
        sheet.write_row("B3", ["series", 2026, "2026Q4", None, "why"])
        sheet.write("E3", dt.date(2026, 7, 1), book.add_format({"num_format": "mmm yy"}))
        sheet.write_column("B4", ["gdp", "key_rate", "cpi_mom"])
        sheet.write("C4", 0.8)
        sheet.write("D5", 0.135, book.add_format({"num_format": "0.0%"}))
        sheet.write_row("E6", [101.2, why])
        draft = book.add_worksheet("Draft")
        draft.write_row("A1", ["gdp", 2026, 5])
        draft.hide()
    scenario = read_scenario(path)
    assert stated(scenario) == MIXED
    assert (scenario.view[-1].place, scenario.view[-1].why) == ("sheet 'Round', cell E6", why)
    again = parse_scenario(scenario.text, path.name)
    assert (stated(again, "why"), again.title) == (stated(scenario, "why"), "Tariffs, then cuts")


@pytest.mark.parametrize(
    ("days", "periods"),
    [
        (["2026-10-01", "2027-01-01", "2027-04-01"], ["2026Q4", "2027Q1", "2027Q2"]),
        (["2026-07-01", "2026-10-01", "2027-07-01"], ["2026-07", "2026-10", "2027-07"]),
    ],
)
def test_dates_stand_for_quarters_only_where_they_follow_one_another(days, periods):
    view = scenario_in_frame(pd.Series(14, pd.to_datetime(days), name="key_rate"), "frame").view
    assert [str(it.period) for it in view] == periods


@pytest.mark.parametrize(
    "frame",
    [
        pd.DataFrame([("gdp", 2026, 0.8)]),
        pd.DataFrame({"series": ["gdp"], "period": [pd.Period("2026", "Y")], "value": [0.8], "why": [None]}, [7]),
        pd.DataFrame({2026: [0.8], 2027: [None]}, ["gdp"]),
        pd.DataFrame({"gdp": [0.8]}, [2026]),
        pd.DataFrame({"series": ["gdp"], "period": [2026], "value": [0.8]}).set_index(["series", "period"]),
    ],
)
def test_a_frame_is_a_view(frame):
    assert stated(scenario_in_frame(frame, "frame")) == {("gdp", "2026", 0.8)}


def test_a_path_from_a_quarter_holds_its_last_value_unless_it_says_how_long():
    held = parse_scenario('[key_rate]\nfrom = "2027Q1"\npoints = [1, 2]\n[oil_price]\npercent = -5', "mine")
    assert [(it.value, it.may_lapse) for it in held.view] == [(1, False), (2, False), *[(2, True)] * 14]
    assert (held.view[-1].period, held.view[-1].kind) == (pd.Period("2030Q4"), "points")
    assert "by -5%; Key rate changed by 1, 2 in 2027Q1, 2027Q2, and the same from then on." in held.in_words()
    brief = parse_scenario('[key_rate]\nfrom = "2027Q1"\nlevel = 14\nquarters = 2', "mine")
    assert stated(brief, "may_lapse") == {("key_rate", "2027Q1", 14, False), ("key_rate", "2027Q2", 14, False)}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("gdp, 2026, 0.8\ngdp, 2027, 1,5", "line 2: 1,5 may be one number or two cells"),
        ("series,2026,2027,why\ngdp,0,8,1", "line 2: 1 stands where words belong"),
        ("gdp, 20x6, 0.8\ngdp, 2027, 1.5", "line 1: '20x6' is not a period"),
        ("gdp, 2026, lower", "line 1: 'lower' is not a number"),
        ("key_rate, 2026-07-24, 14", "line 1: 2026-07-24 is a day"),
        ("series,period,value\n,2026,1", "line 2: a value with no name"),
        ("series,period\ngdp,2026", "line 1: the header has no column 'value'"),
        ("series,period,value\ngdp,2026,", "its table has no values"),
        ("series,2026,2027\ngdp,1,#DIV/0!", "line 2: it holds the error #DIV/0!"),
        ("series,2026,2027\ngdp,1,2\ninflation,high,low", "'inflation' has words and no number"),
        ("series,period,value,unit\ngdp_nominal,2027Q1,5,persons", "line 2: gdp_nominal is held in"),
        ("growth will slow", "it holds no view"),
        ("[gdp]\nlevel = 1", "takes calendar periods"),
        ("[gdp]\nlevel = { 2026Q5 = 1 }", r"\[gdp\]: '2026Q5' is not a year"),
        ("[key_rate]\nfrom = 2027\nlevel = 1", "from must be a quarter"),
        ('[key_rate]\nfrom = "2027Q1"\nlevel = [1, 2]\nquarters = 1', "no more values than quarters"),
        ("standalone = true\n[gdp]\nlevel = { 2026 = 1 }", "cannot go with standalone"),
    ],
)
def test_bad_input_names_the_file_the_place_and_the_cause(text, cause):
    with pytest.raises(UsageError, match=f"^mine: .*{cause}"):
        parse_scenario(text, "mine")
