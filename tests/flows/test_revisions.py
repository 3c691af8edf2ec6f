"""A later vintage, from whoever supplies it."""

import datetime as dt

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from flows.steps.corrections import withdraw
from flows.steps.load_news import load_news
from flows.steps.loading import Loader
from flows.steps.stored import stored_dataset, stored_freshness
from ingest.adjust.linking import Edition, linked
from ingest.files import find_files
from tests.support.files import gdp_workbook, load, rows, series, table
from warehouse.connect import reading, writing

GDP = series("2020Q1", 20_000 * 1.01 ** np.arange(16) * np.tile([0.9, 1, 1, 1.1], 4))
HELD = gdp_workbook(GDP[:-1], updated="10.12.2023")
LATER = dt.date(2024, 4, 10)


def held(home, series_id="gdp_real", view="latest"):
    sql = f"SELECT value FROM {view} WHERE series_id = '{series_id}' ORDER BY period"
    return [value for (value,) in rows(home, sql)]


def dropped(home, content, name="typed.csv"):
    """What a run says of a table in the inbox."""
    home.create()
    (home.inbox / name).write_bytes(content)
    with writing(home.warehouse) as connection:
        loader = Loader(connection, home.raw)
        loader.load_paths(find_files([home.inbox]), dropped=True)
        loader.adjust()
        return [notice.message for notice in loader.notices + load_news(connection, loader.loaded)]


def test_a_revised_level_is_linked_so_that_all_growth_is_kept(home):
    load(home, HELD)
    news = dropped(home, table(gdp_real_2021=1.02 * GDP[-6:]))
    assert held(home) == held(home, "gdp_real_2021") == pytest.approx(list(1.02 * GDP))
    with reading(home.warehouse) as connection:
        assert list(stored_dataset(connection)["gdp_real"]) == pytest.approx(list(1.02 * GDP))
    assert held(home, view="as_of('2024-01-01')") == pytest.approx(list(GDP[:-1]))
    assert rows(home, "SELECT value, link FROM trace('gdp_real', '2020Q1')") == [pytest.approx((GDP.iloc[0], 1.02))]
    assert news[0] == "typed.csv: 1 new (gdp_real_2021 2023Q4); 5 revised (gdp_real_2021 2022Q3 – 2023Q3)"
    assert "2020Q1 – 2022Q2 are multiplied by 1.0200" in news[1]
    withdraw(home, "typed.csv")
    assert held(home) == pytest.approx(list(GDP[:-1]))


def test_a_rounding_leaves_the_publishers_cell_and_a_correction_changes_only_itself(home):
    load(home, HELD)
    typed = GDP[-4:-1].round(1)
    typed.iloc[1] = 22_000.5
    [news] = dropped(home, table(gdp_real_2021=typed))
    assert held(home) == pytest.approx([*GDP[:-3], 22_000.5, GDP.iloc[-2]], rel=1e-12)
    assert rows(home, "SELECT file FROM trace('gdp_real', '2023Q3')") == [("file0",)]
    assert "1 revised (gdp_real_2021 2023Q2); 2 only a rounding of the cells in file0" in news


def test_a_whole_number_is_no_rounding_of_a_rate(home):
    load(home, b"series,period,value,vintage\ncpi_mom,2024-01,100.4,2024-02-14")
    dropped(home, table(cpi_mom={"2024-01": 100.0}))
    assert held(home, "cpi_mom") == [100]


def test_the_publishers_next_edition_replaces_what_was_typed(home):
    load(home, HELD)
    load(home, table(gdp_real_2021=1.02 * GDP[-6:]), vintage=LATER)
    load(home, gdp_workbook(1.03 * GDP, updated="10.06.2024"))
    assert held(home) == pytest.approx(list(1.03 * GDP))
    assert held(home, view=f"as_of('{LATER}')") == pytest.approx(list(1.02 * GDP))


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"series,period,value,vintage\ngdp_real_2021,2021Q1,19000,2022-01-01", "a later vintage is held in file0"),
        (table(gdp_real={"2021Q1": 19_000}), "differ from the series as it is made from others (gdp_real 2021Q1)"),
        (table(gdp_rael_2021={"2023Q4": 19_000}), "Did you mean gdp_real_2021?"),
    ],
    ids=["an older vintage", "an adjusted id", "a slip in the id"],
)
def test_no_figure_is_ignored_in_silence(home, content, words):
    load(home, HELD)
    assert any(words in message for message in dropped(home, content))
    assert held(home) == pytest.approx(list(GDP[:-1]))


def test_a_level_given_under_its_adjusted_id_is_linked_too(home):
    load(home, HELD)
    dropped(home, table(gdp_real=1.02 * GDP[-6:]))
    assert held(home) == pytest.approx(list(GDP))


def test_rates_and_market_prices_are_never_rescaled(home):
    months = series("2020-01", [100.5] * 24)
    load(home, table(cpi_mom=months, brent=months), vintage=dt.date(2022, 2, 1))
    load(home, table(cpi_mom=months[12:] + 1, brent=months[12:] + 1), vintage=LATER)
    assert held(home, "cpi_mom") == held(home, "brent") == [100.5] * 12 + [101.5] * 12


@given(st.lists(st.tuples(st.integers(1, 11), st.floats(1.01, 1.5)), min_size=1, max_size=4))
def test_any_chain_of_rescaled_editions_keeps_the_true_growth(revisions):
    editions, scale = [Edition("first", dt.date.min, GDP[:12])], 1.0
    for number, (first, by) in enumerate(revisions):
        scale *= by
        editions.append(Edition("later", dt.date.min, scale * GDP[first : 13 + number]))
    cells = pd.concat([edition.values for edition in editions]).groupby(level=0).last()
    *_, last = linked(editions)
    assert list(cells * last.factors) == pytest.approx(list(scale * GDP[cells.index]))


def test_a_revision_that_begins_inside_the_table_leaves_the_past_alone():
    later = GDP[-5:] * [1, 1.01, 1.02, 1.02, 1.02]
    [state] = linked([Edition("first", dt.date.min, GDP[:-1]), Edition("later", LATER, later)])
    assert set(state.factors) == {1}


def test_a_source_is_current_when_an_own_table_brings_it_up_to_date(home):
    load(home, HELD)
    quarters = pd.period_range(GDP.index[-1], pd.Period.now("Q") - 1)
    dropped(home, table(gdp_real_2021=pd.Series(GDP.iloc[-2], quarters)))
    with reading(home.warehouse) as connection:
        gdp = stored_freshness(connection).set_index("source").loc["gdp"]
    assert (gdp["overdue"], gdp["supplied_by"], gdp["last_period"]) == (False, "typed.csv", quarters[-1].start_time)


@pytest.mark.parametrize("mended", [GDP[-2:], GDP[-2:-1], GDP[-6:]], ids=["the table", "the cell", "a longer table"])
def test_a_slip_that_is_mended_leaves_no_factor_behind(home, mended):
    load(home, HELD)
    dropped(home, table(gdp_real_2021=GDP[-2:] * [1.03, 1]))
    assert held(home)[0] == pytest.approx(1.03 * GDP.iloc[0])
    dropped(home, table(gdp_real_2021=mended))
    assert held(home) == pytest.approx(list(GDP))


def test_a_tables_own_growth_can_say_that_only_its_quarters_were_revised(home):
    load(home, HELD)
    revised = pd.concat([GDP[:-3], 1.006 * GDP[-3:]])
    dropped(home, table(gdp_real_2021=revised[-3:], gdp_volume_yoy=(100 * revised / revised.shift(4))[-3:]))
    assert held(home) == pytest.approx(list(revised))


def test_growth_that_the_levels_overrule_is_told_of(home):
    load(home, HELD)
    assert "the levels held give 104.1" in dropped(home, table(gdp_volume_yoy={"2023Q3": 104.5}))[-1]
