"""Layouts known from descriptions, and the ways in which real editions depart from one another."""

import datetime as dt
import json

import pandas as pd
import pytest

from ingest.document import Document
from ingest.errors import InputError
from ingest.files import unpack
from ingest.reading import read_document
from tests.support import layouts
from tests.support.files import QUARTERS, read, series, values_of, workbook

MONTH_HEADER = [[None, "Год", "Кварталы / Quarters", None, None, None, *layouts.MONTHS]]


def section(title, *blocks):
    """Of the short-term indicators: each block is a heading, a year as printed, and its January."""
    lines = [line for heading, year, value in blocks for line in ([heading], [year, 1, 1, 1, 1, 1, value])]
    return [*MONTH_HEADER, [title], *lines]


def test_the_short_term_indicators_of_2026():
    industry, yearly = "1.2. Индекс промышленного производства", "в % к соответствующему периоду предыдущего года"
    book = workbook(
        {
            "Титульный": [["Краткосрочные экономические показатели Российской Федерации"]],
            "1.2 (1999-2013)": section(industry, (yearly, 2013, 99.5)),
            "1.2 (2014-2026)": section(industry, (yearly, "20262)", "99,25)"), ("в % к предыдущему периоду", 2026, 77)),
            "1.14 ": section("1.14 Оборот оптовой торговли, млрд рублей", ("", 2026, "157 0014)"), (yearly, 2026, 98)),
            "1.15 ": section("1.15. Объем платных услуг населению, млрд рублей", ("a new heading", 2026, 5)),
        }
    )
    assert values_of(book) == {
        ("industrial_output_yoy", "2013-01"): 99.5,
        ("industrial_output_yoy", "2026-01"): 99.2,
        ("industrial_output_mom", "2026-01"): 77,
        ("wholesale_sales", "2026-01"): 157_001,
        ("wholesale_volume_yoy", "2026-01"): 98,
    }
    [warning] = read(book).warnings
    assert "services_volume_yoy" in warning


def test_industry_is_not_read_from_its_cumulative_sheet():
    found = values_of(layouts.industry(series("2025-01", [80, 99]), series("2025-01", [102, 101])))
    assert [found[f"industrial_output_{kind}", "2025-02"] for kind in ("mom", "yoy")] == [99, 101]


def test_quarters_among_the_months_are_passed_over():
    assert list(values_of(layouts.basic_activities(series("2025-03", [103, 104]))).values()) == [103, 104]


def test_monthly_labour_with_footnotes_on_its_months():
    found = values_of(layouts.monthly_labour(series("2025-01", [74] * 10), series("2025-01", [1.5] * 10)))
    assert (len(found), found["employed_15plus", "2025-10"], found["unemployed_15plus", "2025-10"]) == (20, 74, 1.5)


def test_expenditure_goes_on_without_exports_and_imports():
    uses = {name: series("2021Q1", [5] * 8) for name in ("use_total", "consumption", "capital_formation")}
    uses |= {name: series("2021Q1", [5] * 4) for name in ("exports", "imports")}
    found = values_of(layouts.expenditure({"в текущих ценах": uses}))
    ends = dict(sorted(found))
    assert (ends["exports_nominal_sna08"], ends["consumption_nominal_sna08"]) == ("2021Q4", "2022Q4")


@pytest.mark.parametrize(
    ("whom", "sector"), [("нефинансовым организациям", "firms"), ("физическим лицам", "households")]
)
def test_a_loan_rate_of_zero_is_missing(whom, sector):
    found = values_of(layouts.loan_rates(whom, series("2025-01", [20, 0]), series("2025-01", [15, 16])))
    rates = {(name.rpartition("_")[2], period): value for (name, period), value in found.items() if "_rate_" in name}
    assert rates == {("short", "2025-01"): 20, ("long", "2025-01"): 15, ("long", "2025-02"): 16}
    assert (f"loan_rate_{sector}_rub_long", "2025-01") in found


def test_an_annual_sheet_beside_the_quarterly_one():
    found = values_of(layouts.payments(series("2025Q1", [3, 4, 5, 6]), series("2025Q1", [1, 1, 1, 2])))
    assert (found["services_exports_usd", "2025Q4"], found["services_imports_usd", "2025Q4"]) == (6, 2)


def test_a_scratch_cell_under_the_footnotes():
    table = [["Валовой внутренний продукт (в текущих ценах, млрд руб.)"], [2020], QUARTERS, [1, 2, 3, 4]]
    assert list(values_of(workbook({"1": [*table, ["1) Оценка"], [None, 9]]})).values()) == [1, 2, 3, 4]


def test_years_quarters_and_months_on_one_sheet():
    head = [["Внешняя торговля Российской Федерации товарами (млн долл. США)"]]
    head += [[None, "Экспорт товаров", "Импорт товаров"], [None, "Всего", "Всего"]]
    lines = [["2022 г.", 9000, 9000], ["I квартал", 3000, 3000], ["январь", 500, 100], ["февраль", 600, 200]]
    found = values_of(workbook({"1": head + lines}))
    assert (len(found), found["goods_exports_usd", "2022-02"], found["goods_imports_usd_q", "2022Q1"]) == (6, 0.6, 3)


def test_disposable_incomes_with_no_second_table():
    head = [["Реальные располагаемые денежные доходы населения"], [None, "в % к"]]
    head.append([None, "предыдущему периоду", "соответствующему периоду прошлого года"])
    found = values_of(workbook({"1": [*head, ["2023 год"], ["1 квартал", 80, 105]]}))
    assert found == {("real_disposable_income_yoy", "2023Q1"): 105}


@pytest.mark.parametrize(
    "content",
    [
        workbook(
            {"1": [["Индексы потребительских цен на товары (процент)"], [2024, 100.5], ["по Российской Федерации"]]}
        ),
        "page,title,size\n/a,Индексы потребительских цен на товары и услуги по Российской Федерации,big".encode(),
    ],
    ids=["another table", "a list of titles"],
)
def test_a_file_that_only_echoes_a_title_is_not_recognised(content):
    assert read(content) is None


def test_fred_gives_the_mean_of_each_whole_month():
    days = {"2024-01-30": 1, "2024-02-01": 80, "2024-02-19": ".", "2024-02-20": "", "2024-02-29": 84, "2024-03-01": 1}
    assert values_of(layouts.fred(days)) == {("brent", "2024-02"): 82}


def test_a_fred_workbook_of_months():
    sheets = {"README": [["FRED Graph Observations"], ["MCOILBRENTEU", "Crude Oil Prices"]]}
    sheets["Monthly"] = [["observation_date", "MCOILBRENTEU"], [dt.date(2024, 1, 1), 80.1]]
    assert values_of(workbook(sheets)) == {("brent", "2024-01"): 80.1}


def test_the_yield_curve_by_its_terms():
    found = values_of(layouts.ofz_page(pd.DataFrame({0.25: 9, 1: 10, 10: 11}, series("2026-05-04", [0]).index)))
    assert found == {("ofz_yield_1y_daily", "2026-05-04"): 10, ("ofz_yield_10y_daily", "2026-05-04"): 11}


def test_a_notice_in_tonnes_is_not_taken_for_one_in_barrels():
    notice = layouts.urals_notice(pd.Period("2024-01"), 64.14)
    assert values_of(notice) == {("urals", "2024-01"): 64.14}
    assert read(notice.replace("баррель".encode(), "тонну".encode())) is None


def test_the_world_banks_price_base_is_found_and_its_errors_are_told():
    found = values_of(
        layouts.world_bank(
            {"NE.CON.GOVT.CN": {2016: 4e9, 2017: 6e9, 2018: None}, "NE.CON.GOVT.KN": {2016: 4e9, 2017: 5e9}}
        )
    )
    assert (len(found), found["government_consumption_real_2016_annual", "2017"]) == (4, 5)
    with pytest.raises(InputError, match="Invalid value"):
        read(json.dumps([{"message": [{"key": "Invalid value"}]}]).encode())


@pytest.mark.parametrize(
    ("name", "key"),
    [
        ("1nm010125ut_reg.zip", ("yamal_tax_revenue", "2024")),
        ("1nm01062021reg.zip", ("yamal_tax_revenue_ytd", "2021-05")),
    ],
)
def test_form_1nm_is_dated_by_its_archive(name, key):
    package = Document(name, layouts.tax_package({"Ямало-Hенецкий АО": {"1000": 9, "1000.3": 4}}))
    receipts, assessed = map(read_document, unpack(package))
    found = {(it.series.id, str(it.period)): it.value for it in receipts.observations}
    assert (len(found), found[key], assessed) == (2, 4, None)
