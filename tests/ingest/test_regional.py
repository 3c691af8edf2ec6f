import pytest

from ingest.adjust.regional import linked
from ingest.catalogue.regions import REGIONS, SUBJECTS, find_region
from ingest.errors import InputError
from tests.support.files import read, series, values_of, workbook

TITLE = ["Валовой региональный продукт по субъектам Российской Федерации (в текущих ценах; миллионов рублей)"]
ROWS = [
    [None, 2020, "20211)"],
    ["Приволжский федеральный округ", 9, 9],
    ["Кировская область 2", 1000, "…"],
    ["Тюменская область", 3000, 4000],
    ["Тюменская область без автономных округов", 500, 600],
    ["1) Данные по Республике Крым уточнены"],
]


def test_regions_are_found_by_name():
    assert values_of(workbook({"1": [TITLE, *ROWS]})) == {
        ("kirov_grp_published", "2020"): 1,
        ("tyumen_grp_published", "2020"): 3,
        ("tyumen_grp_published", "2021"): 4,
    }


def test_a_region_that_appears_twice_is_refused():
    with pytest.raises(InputError, match="cell A8: the region kirov appears twice"):
        values_of(workbook({"1": [TITLE, *ROWS, ROWS[2]]}))


@pytest.mark.parametrize(
    ("name", "region"),
    [
        ("022. Республика Марий-Эл", "mari_el"),
        ("Марий – Эл", "mari_el"),
        ("Респ. Коми", "komi"),
        ("Алтай, республика", "altai_republic"),
        ("г. С.-Петербург", "saint_petersburg"),
        ("Чувашия", "chuvashia"),
        ("Республика Тува", "tuva"),
        ("РСО-Алания", "north_ossetia"),
        ("ХМАО", "khanty_mansi"),
        ("ЯНАО", "yamal"),
        ("Кузбасс", "kemerovo"),
        ("Коми - Пермяцкий автономный округ", None),
        ("Таймырский (Долгано - Ненецкий) автономный округ", None),
        ("Агинский Бурятский автономный округ", None),
        ("Крымский федеральный округ", None),
        ("Алтай", None),
    ],
)
def test_a_region_is_known_by_its_other_spellings(name, region):
    assert find_region(name) == REGIONS.get(region)


def test_each_region_is_known_by_its_own_title():
    assert [find_region(REGIONS[name].title_ru).id for name in SUBJECTS] == list(SUBJECTS)


def test_a_row_that_looks_like_a_region_and_matches_none_is_reported():
    strays = [["Вятская обл.", 1, 2], ["Татарстн", 1, 2], ["Российская Федерация", 9, 9], ["Читинская область"]]
    first, second = read(workbook({"1": [TITLE, *ROWS[:-1], *strays]})).warnings
    assert "cell A7: 'Вятская обл.' looks like a region" in first
    assert "cell A8: 'Татарстн'" in second


def test_the_real_tax_table_has_mari_el_and_no_unknown_region(shared):
    reading = read((shared / "treasury/taxes_to_budgets.xls").read_bytes())
    assert "mari_el_tax_revenue" in {it.id for it in reading.series}
    assert reading.warnings == ()


def test_the_break_of_2016_is_taken_out_of_growth():
    level = linked(series("2014", [90, 100, 121, 130]), series("2014", [90, 100, 110]))
    assert list(level) == pytest.approx([99, 110, 121, 130])


@pytest.mark.parametrize(
    ("series_id", "period", "value"),
    [
        ("kirov_grp", "2023", 605.9155),
        ("kirov_grp_volume_yoy", "2023", 104.4),
        ("kirov_profit_tax_collected", "2021", 14.123129),
        ("kirov_wage", "2009-01", 11308.6),
        ("kirov_capital_investment", "2015", 56.3655),
        ("kirov_unemployed_annual", "2025", 0.009394),
        ("kirov_fixed_assets", "2017", 849.714),
        ("survey_gdp_next_year", "2021-05", 2.4),
        ("survey_cpi_this_year", "2026-04", 5.535),
    ],
)
def test_spot_values(real_data, series_id, period, value):
    assert real_data[series_id][period] == pytest.approx(value)


def test_two_publishers_agree_and_the_regions_add_up(real_data):
    assert real_data["kirov_income_tax_collected"]["2021"] == pytest.approx(
        real_data["kirov_income_tax_ytd"]["2021-12"]
    )
    regions = [name for name in real_data if name.endswith("_grp_published")]
    inside_others = ("nenets_", "khanty_mansi_", "yamal_")
    total = sum(real_data[name]["2015"] for name in regions if not name.startswith(inside_others))
    assert (len(regions), total) == (85, pytest.approx(65750.6336))
