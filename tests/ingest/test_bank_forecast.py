import datetime as dt

import numpy as np
import pandas as pd
import pytest

from ingest.document import Document
from ingest.errors import InputError, OutOfScopeError
from ingest.readers.printed_ranges import label_and_cells, read_range
from ingest.readers.supplement import Held
from ingest.reading import read_document
from rusmacro.common.rounds import last_round, missed_round
from tests.support.files import series, workbook
from tests.support.forecast_layouts import forecast_pdf, forecast_rows, pdf, printed_table

DAY = dt.date(2025, 4, 25)
RANGES = {
    "cpi_dec_dec": [(7, 8), (4, 4), (4, 4)],
    "cpi_year_average": [(9, 9.6), (4.9, 5.4), (4, 4)],
    "key_rate_average": [(19.5, 21.5), (13, 14), (7.5, 8.5)],
    "gdp": [(1, 2), (0.5, 1.5), (1.5, 2.5)],
    "capital_formation": [(1.5, 3.5), (0, 2), (1, 3)],
    "fixed_investment": [(0, 2), (0, 2), (1, 3)],
    "exports": [(-4, -2), (-1, 1), (1, 3)],
    "claims_on_economy": [(6, 11), (6, 11), (8, 13)],
}
TABLE = printed_table(RANGES, actuals={"cpi_dec_dec": 12.7, "gdp": 4.3})
ROWS = forecast_rows(DAY, TABLE)
GLUED = [[cell.replace("^", "") for cell in row] for row in ROWS]


def ranges_in(content, name="any name", **held):
    reading = read_document(Document(name, content), held=Held(held.get))
    assert set(reading.forecasts["made_on"]) == {pd.Timestamp(DAY)}
    assert sorted(set(reading.forecasts["period"].dt.year)) == [2025, 2026, 2027]
    by_indicator = reading.forecasts.groupby("series_id")
    return {name: list(zip(rows["low"], rows["high"], strict=True)) for name, rows in by_indicator}


@pytest.mark.parametrize(
    "content",
    [pdf(ROWS), "\n".join("    ".join(row) for row in GLUED).encode(), workbook({"Табл 1": GLUED})],
    ids=["pdf", "text", "workbook"],
)
def test_each_form_of_the_forecast_gives_its_ranges(content):
    assert ranges_in(content) == RANGES


def test_a_label_may_run_over_several_lines():
    wrapped = [["Инфляция, в %, декабрь к"], ["", *TABLE[0][1:]], ["декабрю предыдущего года"]]
    wrapped += [["Инфляция, в среднем"], ["за год", *TABLE[1][1:]]]
    assert ranges_in(pdf([*ROWS[:6], *wrapped, *ROWS[8:]])) == RANGES


def test_the_order_of_a_workbooks_sheets_does_not_count():
    payments_row = next(at for at, row in enumerate(GLUED) if "платежного" in row[0])
    chart = [["Рис. 1"], ["", 2024, 2025], [TABLE[0][0], 9.5, 7.5]]
    payments = [*GLUED[payments_row:], ["Торговый баланс", 133, 111, 110, 107]]
    found = ranges_in(workbook({"chart": chart, "payments": payments, "table": GLUED[:payments_row]}))
    assert found == RANGES | {"trade_balance_usd": [(111, 111), (110, 110), (107, 107)]}
    risk = forecast_rows(DAY, printed_table(dict.fromkeys(RANGES, [(1, 2)] * 3), {}), scenario="рискового")
    assert ranges_in(workbook({"risk": risk, "baseline": GLUED})) == RANGES


def test_a_row_that_is_not_known_is_named():
    [warning] = read_document(Document("", forecast_pdf(DAY, [*TABLE, ["Безработица", *"2345"]]))).warnings
    assert "the row 'безработица' is not known" in warning


def test_a_commentary_with_no_day_in_it_is_dated_by_the_round_before_its_name():
    undated = workbook({"Табл 1": GLUED[2:]})
    assert ranges_in(undated, "commet_graph_12052025.xlsx") == RANGES
    with pytest.raises(InputError, match="states no day of the meeting"):
        ranges_in(undated)


def test_the_balance_of_payments_gives_trade_and_brent_but_not_its_own_exports():
    payments = [
        ["Торговый баланс", "133", "111", "-9", "107"],
        ["Цена нефти Brent, в среднем за год,"],
        ["", "82", "80", "75", "70"],
        ["Цена нефти для налогообложения^5, в среднем за год", "68", "60", "60", "60"],
    ]
    assert ranges_in(forecast_pdf(DAY, TABLE, payments=payments)) == RANGES | {
        "trade_balance_usd": [(111, 111), (-9, -9), (107, 107)],
        "brent_average": [(80, 80), (75, 75), (70, 70)],
    }


@pytest.mark.parametrize(
    ("printed", "expected"),
    [
        ("13,5–14,51", (13.5, 14.5)),
        ("13,5 – 14,5¹", (13.5, 14.5)),
        ("17,51", (17.5, 17.5)),
        ("(-4,0)-(-2,0)1", (-4, -2)),
        ("(−1,5)—0,5", (-1.5, 0.5)),
        ("-3,0", (-3, -3)),
        ("5–101", (5, 10)),
        ("–2", None),
        ("–²", None),
    ],
)
def test_a_footnote_is_not_taken_for_a_digit(printed, expected):
    label, cells = label_and_cells(f"Валовой внутренний продукт3  9,5  {printed}  4,0")
    assert (label, len(cells)) == ("Валовой внутренний продукт3", 3)
    assert read_range(cells[1]) == expected


def test_the_actuals_must_agree_with_what_is_held():
    a_per_cent_a_month = series("2023-01", 1.01 ** np.arange(24))
    assert ranges_in(pdf(ROWS), cpi=a_per_cent_a_month) == RANGES
    with pytest.raises(InputError, match=r"page 1, line 7: its actual cpi_dec_dec for 2024 is 12.7, but .* gives 6.2"):
        ranges_in(pdf(ROWS), cpi=a_per_cent_a_month**0.5)


def test_a_revised_actual_is_only_a_warning():
    held = Held({"gdp_real": series("2023Q1", np.ones(8))}.get)
    [warning] = read_document(Document("", pdf(ROWS)), held=held).warnings
    assert "actual gdp for 2024 is 4.3, but the gdp_real held gives 0.0" in warning


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        (TABLE[1][:-1], "one of the years 2024–2027 has no figure"),
        (["Экспорт", "–^2", "1,0–2,0", "1,0–3,0"], "one of the years 2024–2027 has no figure"),
        ([*TABLE[1], "4,0"], "5 figures stand under 4 years"),
        ([*TABLE[1][:-1], "5,0–4,0"], "2027: '5,0–4,0' is not a range"),
        ([TABLE[1][0], "8,0–9,0", *TABLE[1][2:]], "a range stands where the actual for 2024 should"),
    ],
)
def test_a_row_that_does_not_fit_its_years_is_refused(row, cause):
    with pytest.raises(InputError, match=f"page 1, line 8.*{cause}"):
        ranges_in(forecast_pdf(DAY, [TABLE[0], row, *TABLE[1:]]))


def test_other_pdfs_are_not_taken_for_the_baseline():
    with pytest.raises(OutOfScopeError):
        ranges_in(forecast_pdf(DAY, TABLE, scenario="рискового"))
    assert read_document(Document("paper.pdf", pdf([["Инфляция", "1", "2"]]))) is None
    assert read_document(Document("paper.pdf", pdf(ROWS)[:200])) is None
    with pytest.raises(InputError, match="damaged"):
        ranges_in(pdf(ROWS)[:200], "forecast_250425.pdf")


def test_the_schedule_gives_the_banks_regular_rounds(shared):
    days = set(pd.read_csv(shared / "recent/official_forecasts.csv", parse_dates=["made_on"])["made_on"].dt.date)
    scheduled = {last_round(day.date()) for day in pd.date_range("2021-03-01", "2026-03-01", freq="W")}
    assert scheduled == {day for day in days if day.year >= 2021} - {dt.date(2023, 9, 15)}


def test_a_forecast_is_out_of_date_from_the_day_after_the_next_round():
    assert missed_round(DAY, dt.date(2025, 7, 25)) is None
    assert missed_round(DAY, dt.date(2025, 7, 26)) == dt.date(2025, 7, 25)
    assert missed_round(dt.date(2025, 7, 18), dt.date(2025, 8, 1)) is None
