"""Headers and titles that a reader could take for something else."""

import pytest

from ingest.errors import InputError
from tests.support.files import QUARTERS, read, values_of, workbook
from tests.support.variations import sheets_of


def gdp_sheet(prices="в ценах 2021 г.", last_year=2021, first_value=1):
    years = [2020, None, None, None, last_year]
    return [[f"Валовой внутренний продукт ({prices}, млрд руб.)"], years, QUARTERS * 2, [first_value, *range(102, 109)]]


@pytest.mark.parametrize("header", ["2021 (оценка)", "2021 г. (предв.)", "2021 оценка*"])
def test_a_year_with_a_remark_keeps_its_quarters(header):
    values = values_of(workbook({"1": gdp_sheet(last_year=header)}))
    assert (values["gdp_real_2021", "2020Q1"], values["gdp_real_2021", "2021Q1"]) == (1, 105)


def test_the_quarters_of_a_year_that_cannot_be_read_do_not_fall_to_the_year_before():
    with pytest.raises(InputError, match=r"cell E2.* is not a period"):
        read(workbook({"1": gdp_sheet(last_year="отчетный год (новая методика)")}))


@pytest.mark.parametrize(
    ("words", "series_id"),
    [
        ("без исключения сезонного фактора", "gdp_real_2021"),
        ("без сезонной корректировки", "gdp_real_2021"),
        ("с исключением календарного и сезонного факторов", "gdp_real_2021_sa_rosstat"),
        ("с поправкой на сезонность", "gdp_real_2021_sa_rosstat"),
    ],
)
def test_a_title_says_whether_the_season_is_removed(words, series_id):
    assert [it.id for it in read(workbook({"1": gdp_sheet(f"в ценах 2021 г., {words}")})).series] == [series_id]


def test_a_table_in_prices_that_are_not_known_is_named():
    [warning] = read(workbook({"1": gdp_sheet(), "2": gdp_sheet("в сопоставимых ценах")})).warnings
    assert warning.startswith("sheet '2': its title names no prices")


def test_freds_frequency_is_that_of_the_column_that_is_read():
    rows = "2024-01-01,83,80.1\n2024-02-01,,83.5\n2024-03-01,,85.4\n2024-04-01,86,90\n"
    assert values_of(f"DATE,POILBREUSDQ,POILBREUSDM\n{rows}".encode())["brent", "2024-01"] == 80.1
    with pytest.raises(InputError, match="quarterly"):
        read(f"DATE,MCOILBRENTEU,CPIAUCSL\n{rows}".encode())


def test_an_older_price_base_does_not_stand_in_for_a_sheet_that_cannot_be_read(shared):
    sheets = sheets_of((shared.parent / "cases/real/basic_activities.xlsx").read_bytes())
    sheets["2013-2024"][2][12] = "отчетный год"
    with pytest.raises(InputError, match="2013-2024"):
        read(workbook(sheets))
