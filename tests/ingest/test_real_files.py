"""The publishers' own files, against the spot values that their collectors noted."""

import io

import openpyxl
import pytest

from ingest.errors import InputError, OutOfScopeError
from tests.support.files import read, rows, values_of, workbook
from tests.support.variations import sheets_of

SPOT_VALUES = [
    ("gdp_nominal", "2025Q3", 54671.8),
    ("gdp_nominal_sna93", "2011Q1", 11954.2),
    ("gdp_real", "2011Q1", 26368.4),
    ("gdp_real_2021_sa_rosstat", "2025Q3", 36318.2),
    ("gdp_real_2021_annual", "2025", 146446.95),
    ("cpi_mom", "1991-01", 106.2),
    ("cpi_mom", "2026-03", 100.6),
    ("wage", "2022-12", 88468),
    ("wage", "2026-02", 103900),
    ("unemployed_annual", "2017", 3.98158),
    ("loans_firms_rub", "2014-12", 20732.201),
    ("loans_households_fx", "2026-02", 32.713),
    ("bank_debt_to_cbr", "2026-02", 6699.125),
    ("supervisory_loans_firms_fx", "2018-11", 9400.398733),
    ("supervisory_term_deposits_households_rub", "2018-11", 16975.168581),
    ("m2", "2025-07", 120037.2),
    ("m2_fx_deposits_firms", "2012-06", 2255.0),
    ("client_deposits_firms_fx", "2025-12", 7747.516),
    ("deposit_rate_households_rub_short", "2025-10", 15.27),
    ("deposit_rate_households_usd_long", "2018-11", 3.27),
    ("usd_rub_daily", "2022-03-11", 120.3785),
    ("usd_rub", "2025-08", 80.3316),
    ("key_rate", "2026-05", 14.5),
    ("required_reserves", "2026-04", 587.5),
    ("goods_imports_usd_q", "2025Q4", 85.729),
    ("vat_ytd", "2021-12", 9212.55),
    ("profit_tax", "2022-01", 283.91),
    ("federal_profit_tax", "2023-01", -71.9),
    ("federal_spending_ytd", "2022-02", 3668.2),
    ("federal_vat_domestic_ytd", "2026-06", 6490.0),
    ("federal_export_duties_ytd", "2011-12", 3710.30204826411),
    ("kep_revenue_ytd", "2004-12", 5429.9),
    ("kep_vat_share", "2004-12", 19.7),
    ("kirov_revenue_ytd", "2021-12", 118.31847158709),
    ("kirov_profit_tax_ytd", "2021-12", 12.79491144811),
]


@pytest.mark.parametrize(("series_id", "period", "value"), SPOT_VALUES)
def test_spot_value(real_data, series_id, period, value):
    assert real_data[series_id][period] == pytest.approx(value, rel=2e-5, abs=0.051 if abs(value) > 50 else 0)


def test_every_file_loads_or_is_skipped(real_load):
    assert [notice for notice in real_load[1].notices if notice.level != "skipped"] == []


def test_vintages_are_kept(real_load):
    sql = "SELECT round(value, 1) FROM as_of('{}') WHERE series_id = 'gdp_real' AND period = '2011-01-01'"
    known = [rows(real_load[0], sql.format(day)) for day in ("2021-07-01", "2024-05-01", "2026-01-01")]
    assert known == [[(18440.1,)], [(26470.3,)], [(26368.4,)]]


def test_a_value_stands_in_the_cell_that_is_recorded(real_load, shared):
    sql = "SELECT file, sheet, cell, value FROM trace('loans_firms_rub', '2026-02-01')"
    [(file, sheet, cell, value)] = rows(real_load[0], sql)
    assert openpyxl.load_workbook(shared / file, read_only=True)[sheet][cell].value == pytest.approx(1000 * value)


def test_treasury_forms_agree_with_the_finance_ministry(shared):
    ministry = values_of((shared / "treasury/fedbudget.xlsx").read_bytes())
    for name in ("2011_0507011.xlsx", "2021_0507011.xlsx"):
        form = values_of((shared / "treasury" / name).read_bytes())
        shared_keys = form.keys() & ministry.keys()
        assert len(shared_keys) >= 5
        assert {key: ministry[key] for key in shared_keys} == pytest.approx(
            {key: form[key] for key in shared_keys}, rel=1e-3
        )


def test_month_ends_and_means_agree_with_the_central_banks_own(shared, real_data):
    published = values_of((shared / "cbr/2025-09/exchange_rate.xlsx").read_bytes())
    for (series_id, month), value in published.items():
        assert real_data[series_id][month] == pytest.approx(value, rel=0.001 if series_id == "usd_rub" else 0.03)


@pytest.fixture
def case(shared):
    return lambda name: (shared.parent / "cases" / name).read_bytes()


@pytest.mark.parametrize(
    ("name", "series_id", "period", "value"),
    [
        ("RBRTEm.xls", "brent", "2021-01", 54.77),
        ("trade_2024.xls", "goods_exports_usd", "2024-03", 41.299),
        ("trade_2024.xls", "goods_exports_usd_q", "2024Q2", 105.737),
        ("industry_monthly_2021.xlsx", "industrial_output_yoy", "2021-06", 110.4),
        ("basic_activities.xlsx", "basic_activities_mom", "2014-01", 75.895),
    ],
)
def test_other_editions_in_either_order_of_sheets(case, name, series_id, period, value):
    sheets = reversed(sheets_of(case(f"real/{name}")).values())
    for content in (case(f"real/{name}"), workbook({str(at): cells for at, cells in enumerate(sheets, 1)})):
        assert values_of(content)[series_id, period] == pytest.approx(value, abs=0.001)


def test_the_quarterly_workbook_of_industry_is_out_of_scope(case):
    with pytest.raises(OutOfScopeError, match="quarterly, not monthly"):
        read(case("real/industry_quarterly.xlsx"))


def test_a_sheet_named_1_holds_what_its_title_says(case):
    assert [it.id for it in read(case("saved/sheet_named_1.xlsx")).series] == ["basic_activities_mom"]


def test_real_cumulative_growth_under_the_title_of_monthly_growth_is_refused(case):
    on_the_month, on_the_year, cumulative = sheets_of(case("real/industry_monthly_2021.xlsx")).values()
    with pytest.raises(InputError, match="growth on the month would make it"):
        read(workbook({"1": on_the_month, "2": on_the_year[:3] + cumulative[3:]}))


def test_growth_of_investment_from_the_short_term_indicators(shared):
    assert values_of((shared / "rosstat/kep/ind04.xlsx").read_bytes())["capital_investment_yoy", "2020Q2"] == 94.7


def _cells(path):
    book = openpyxl.load_workbook(io.BytesIO(path.read_bytes()), data_only=True, read_only=True)
    return {sheet.title: [list(row) for row in sheet.iter_rows(values_only=True)] for sheet in book}


@pytest.mark.parametrize(
    "name",
    [
        "cbr/2026-03/balance_odc.xlsx",
        "cbr/2025-12/deposits.xlsx",
        "rosstat/gdp/2025-12/VVP_kvartal_s_1995-2025.xlsx",
        "rosstat/prices/ipc_mes_03-2026.xlsx",
        "rosstat/labour/tab1-zpl-02-2026.xlsx",
        "treasury/conbud_year.xlsx",
        "treasury/fedbudget.xlsx",
    ],
)
def test_moving_and_renaming_sheets_rows_and_columns_changes_nothing(shared, name):
    sheets = reversed(_cells(shared / name).values())
    moved = {
        f"Лист{at}": [["Рабочая копия"], [], *([None, None, *row] for row in cells)] for at, cells in enumerate(sheets)
    }
    assert values_of(workbook(moved)) == pytest.approx(values_of((shared / name).read_bytes()))


def test_a_renamed_row_is_an_error_that_names_sheet_and_label(shared):
    sheets = _cells(shared / "treasury/conbud_year.xlsx")
    sheets["месяц"] = [["Другой налог" if cell == "НДС" else cell for cell in row] for row in sheets["месяц"]]
    with pytest.raises(InputError, match="sheet 'месяц': no label 'ндс'"):
        read(workbook(sheets))
