import numpy as np
import pytest

from flows.notices import problems
from tests.support.files import gdp_workbook, load, rows, series, table

SEASONAL = 30_000 * 1.005 ** np.arange(24) * np.tile([0.9, 0.97, 1.03, 1.1], 6)


@pytest.mark.parametrize(
    ("values", "cause"),
    [(SEASONAL * 0.7, "is about 0.7 times that of"), (SEASONAL[::-1], "does not move with that of")],
)
def test_a_publishers_table_unlike_the_one_held_is_refused(home, values, cause):
    [notice] = problems(load(home, gdp_workbook(SEASONAL, 2018), gdp_workbook(values, 2018)).notices)
    assert f"over 24 periods its gdp_real_2021 {cause}" in notice.message
    assert rows(home, "SELECT count(*) FROM files") == [(1,)]


def test_a_revision_is_not_refused_and_nor_is_a_file_that_a_typed_table_contradicts(home):
    typed = table(gdp_real_2021={f"2018Q{quarter}": 10_000 for quarter in range(1, 5)})
    revised = SEASONAL * np.random.default_rng(0).normal(1.08, 0.01, 24)
    assert problems(load(home, typed, gdp_workbook(SEASONAL, 2018), gdp_workbook(revised, 2018)).notices) == []


def test_a_long_table_of_ones_own_is_evidence_too(home):
    typed = table(gdp_real_2021=series("2018Q1", SEASONAL))
    [notice] = problems(load(home, typed, gdp_workbook(0.4 * SEASONAL, 2018)).notices)
    assert "is about 0.4 times that of file0" in notice.message
