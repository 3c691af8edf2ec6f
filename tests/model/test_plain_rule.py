import datetime as dt

import numpy as np
import pandas as pd
import pytest

from model.outlook.plain_rule import plain_inflation
from tests.support.files import dataset_of, series, table

DAY = dt.date(2021, 4, 25)
JANUARY, OTHER_MONTHS = 1.02, 1.005


def figures(monthly_growth):
    data = dataset_of(table(cpi_mom=100 * monthly_growth))
    return {(indicator, year): value for indicator, year, value in plain_inflation(data.known_on(DAY), DAY)}


def usual_months():
    return series("2005-01", np.tile([JANUARY, *[OTHER_MONTHS] * 11], 18))


def test_the_year_so_far_is_followed_by_each_months_mean_of_ten_years():
    growth = usual_months()
    growth[pd.Period("2021-03")] = 1.105
    found = figures(growth)
    mean_march = (1.105 + 9 * OTHER_MONTHS) / 10
    assert found["cpi_dec_dec", 2021] == pytest.approx(100 * JANUARY * 1.105 * OTHER_MONTHS**10 - 100)
    assert found["cpi_dec_dec", 2022] == pytest.approx(100 * JANUARY * mean_march * OTHER_MONTHS**10 - 100)
    assert found["cpi_year_average", 2023] == pytest.approx(found["cpi_dec_dec", 2022])


def test_it_sees_neither_later_months_nor_those_over_ten_years_back():
    growth = usual_months()
    is_seen = (growth.index >= "2011-04") & (growth.index <= "2021-03")
    assert figures(growth.where(is_seen, 1.03)) == pytest.approx(figures(growth))


def test_it_needs_a_year_of_prices():
    assert figures(usual_months()["2020-09":]) == {}
    assert plain_inflation(dataset_of(table(own=series("2020", [1]))), DAY) == []
