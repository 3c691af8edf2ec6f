"""A table that only looks like the one wanted is passed over or refused, and never stored as it."""

import pandas as pd
import pytest

from ingest.errors import InputError, OutOfScopeError
from tests.support import economy, layouts
from tests.support.economy import MONTHS, level, on_the_period
from tests.support.files import read, series, values_of, workbook
from tests.support.variations import sheets_of

OUTPUT, USES = level(100, MONTHS), economy.uses()
TITLE = "Элементы использования валового внутреннего продукта"
PLAIN = layouts.uses_sheet(f"{TITLE} (в ценах 2021 г., млрд руб.)", USES)
HALVED = {name: values / 2 for name, values in USES.items()}


@pytest.mark.parametrize(
    ("title", "reason"),
    [
        (f"{TITLE} (в ценах 2021 г., млрд руб., с исключением сезонного фактора)", "seasonally adjusted"),
        (f"{TITLE} (в ценах 2021 г., млрд руб., сезонно скорректированные данные)", "seasonally adjusted"),
        (f"{TITLE} (в текущих ценах, млрд руб., нарастающим итогом)", "cumulative"),
        ("Структура использования валового внутреннего продукта (в текущих ценах, в % к итогу)", "of shares"),
        ("Индексы-дефляторы элементов использования ВВП (в ценах 2021 г.)", "of deflators"),
    ],
)
def test_a_variant_is_passed_over_wherever_it_stands(title, reason):
    variant, plain = layouts.uses_sheet(title, HALVED), values_of(workbook({"1": PLAIN}))
    for sheets in ({"1": variant, "2": PLAIN}, {"1": PLAIN + variant}, {"1": variant + PLAIN}):
        assert values_of(workbook(sheets)) == plain
    with pytest.raises(OutOfScopeError, match=reason):
        read(workbook({"1": variant}))


def test_a_lower_block_takes_its_subject_from_the_sheet_and_its_prices_from_its_own_title():
    found = values_of(workbook({"1": PLAIN + layouts.uses_sheet("(в текущих ценах, млрд руб.)", HALVED)[1:]}))
    assert found["imports_real_2021", "2020Q1"] == 2 * found["imports_nominal_sna08", "2020Q1"]


def test_two_sheets_that_nothing_tells_apart_are_refused():
    unknown = layouts.uses_sheet(f"{TITLE} (в ценах 2021 г., млрд руб., тренд)", HALVED)
    with pytest.raises(InputError, match="sheet 'a' and sheet 'b' both look like the table of use_total_real_2021"):
        read(workbook({"a": unknown, "b": PLAIN}))


def test_a_table_on_a_sheet_named_as_the_contents_is_read():
    assert values_of(workbook({"Содержание": PLAIN})) == values_of(workbook({"1": PLAIN}))


def test_unreadable_quarters_do_not_pass_for_an_annual_table():
    broken = [[cell.replace("квартал", "четверть") if isinstance(cell, str) else cell for cell in row] for row in PLAIN]
    with pytest.raises(InputError, match="sheet '2': no row or column of periods"):
        read(workbook({"1": PLAIN, "2": broken}))


@pytest.mark.parametrize(
    ("uses", "reason"),
    [
        (USES | {"government_consumption": 1.2 * USES["government_consumption"]}, "consumption_nominal.* add up to"),
        (USES | {"exports": USES["imports"], "imports": USES["exports"]}, "net_exports_nominal.* add up to"),
        ({name: it.groupby(it.index.year).cumsum() for name, it in USES.items()}, "cumulative"),
        ({name: (100 * it / USES["use_total"]).round(3) for name, it in USES.items()}, "of shares"),
    ],
)
def test_uses_that_cannot_be_what_their_title_says(uses, reason):
    with pytest.raises(InputError, match=f"sheet '1', cell .*{reason}"):
        read(layouts.expenditure({"в текущих ценах": uses}))


def test_a_volume_index_must_follow_from_the_volumes():
    of_values = {name: on_the_period(values, 4) for name, values in USES.items()}
    with pytest.raises(InputError, match=r"use_total_volume_yoy is .* levels would make it"):
        read(layouts.expenditure({"в ценах 2021 г.": economy.uses(growth=0.005)}, of_values))


def test_incomes_must_add_up_to_a_gdp_that_is_not_stored():
    parts = economy.incomes()
    stored = {it.id for it in read(layouts.income(parts, sum(parts.values()))).series}
    assert stored == {f"{name}_nominal_sna08" for name in parts}
    with pytest.raises(InputError, match="add up to"):
        read(layouts.income(parts, 1.05 * sum(parts.values())))


@pytest.mark.parametrize("imitation", [layouts.industry, lambda month, year: layouts.basic_activities(year, month)])
def test_growth_on_the_month_must_compound_to_growth_on_the_year(imitation):
    with pytest.raises(InputError, match="growth on the month would make it"):
        read(imitation(on_the_period(OUTPUT, 12), on_the_period(OUTPUT, 1)["2022":]))


def test_spans_from_january_are_cumulative_whatever_the_title():
    title = "Индексы производства (в % к соответствующему периоду предыдущего года)"
    rows = [[title], ["Наименование", "Код", "2025 год"], [None, None, "январь", "январь-февраль", "январь - март"]]
    with pytest.raises(OutOfScopeError, match="cumulative"):
        read(workbook({"2": [*rows, ["Промышленность", "BCDE", 101, 102, 103]]}))


def test_the_newest_price_base_wins_even_where_an_older_reaches_further():
    def sheet(base, values):
        rows = sheets_of(layouts.basic_activities(values))["1"]
        return [rows[0], [f"(в постоянных ценах {base} года, в % к предыдущему периоду)"], *rows[2:]]

    old, new = sheet(2011, series("2014-01", [72, 101, 112])), sheet(2021, series("2014-01", [75, 100]))
    for sheets in ({"1": old, "2": new}, {"1": new, "2": old}):
        assert sorted(values_of(workbook(sheets)).values()) == [75, 100, 112]


@pytest.mark.parametrize(("frequency", "step", "word"), [("D", 1, "daily"), ("D", 7, "weekly"), ("Y", 1, "annual")])
def test_brent_of_another_frequency_is_out_of_scope(frequency, step, word):
    periods = pd.period_range("2000-01-03", periods=21, freq=frequency)[::step]
    with pytest.raises(OutOfScopeError, match=f"{word}, not monthly"):
        read(layouts.eia_brent(pd.Series(50.0, periods)))


def test_another_oil_is_not_brent_even_under_its_heading():
    wti = layouts.eia_brent(OUTPUT, "RWTC", "Cushing, OK WTI Spot Price FOB (Dollars per Barrel)")
    sheets = sheets_of(wti)
    sheets["Data 1"][:3] = [["Date", "brent"]]
    assert (read(wti), read(workbook(sheets))) == (None, None)


def test_brent_beside_another_oil():
    rows = [["Sourcekey", "RWTC", "RBRTE"], *([month.start_time.date(), 50, 55] for month in MONTHS)]
    assert set(values_of(workbook({"Data 1": rows})).values()) == {55}


def test_the_business_climate_is_the_whole_economys_unadjusted_by_reporting_month():
    sheets = sheets_of(layouts.business_climate(series("2024-01", [-4.5, 8.5])))
    expected = {("business_climate", "2024-01"): -4.5, ("business_climate", "2024-02"): 8.5}
    assert values_of(workbook(sheets)) == expected
    whole = sheets.pop("Экономика всего")
    assert values_of(workbook(sheets | {"Лист1": [["Экономика всего"], *whole]})) == expected
    with pytest.raises(InputError, match="no sheet is headed or named 'экономика"):
        read(workbook(sheets | {"Лист1": whole}))
