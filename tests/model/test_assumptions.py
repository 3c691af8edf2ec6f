"""The assumed paths, against figures worked by hand and against the same rules taken a month at a time."""

import numpy as np
import pandas as pd
import pytest

from model.assumptions import assumed, assumed_quarters, public_growth
from tests.support.files import series

LAST_HELD = pd.Period("2019-12")


def ending_in_2019(values):
    return series(LAST_HELD - len(values) + 1, values)


def ahead(series_id, months=36, **known):
    """The months after 2019, numbered from 1."""
    path = assumed(known, LAST_HELD + months)[series_id][LAST_HELD + 1 :]
    return path.set_axis(range(1, months + 1))


def test_a_steady_key_rate_stays_for_a_year_and_then_returns_to_six_and_a_half():
    rate = ahead("key_rate", key_rate=ending_in_2019([17] * 24))
    assert list(rate.loc[1:12]) == pytest.approx([17] * 12)
    assert list(rate.loc[13:14]) == pytest.approx([16.37, 15.7778])


@pytest.mark.parametrize(
    ("last_months", "first", "in_all"),
    [([9, 9.5, 9.5, 10], 0.225, 0.75), ([11, 10, 10, 10], -0.225, -0.75), ([2, 2, 2, 10], 0.3375, 1.125)],
    ids=["rises", "cuts", "an emergency"],
)
def test_a_run_of_moves_goes_on(last_months, first, in_all):
    rate = ahead("key_rate", key_rate=ending_in_2019(last_months))
    assert rate[1] == pytest.approx(10 + first)
    assert rate[12] == pytest.approx(10 + in_all, abs=0.02)


@pytest.mark.parametrize(("months_old", "still_to_come"), [(0, -3), (2, -2.1675)])
def test_the_key_rate_makes_the_move_that_bonds_price_in(months_old, still_to_come):
    """A yield of 8.4 less its premium is 2 points below the rate, which prices in cuts of 3."""
    curve = series(LAST_HELD - months_old, [8.4])
    rate = ahead("key_rate", key_rate=ending_in_2019([10] * 24), ofz_yield_2y=curve)
    expected = 10.0
    for month in range(1, 13):
        move = 0.15 * still_to_come
        expected += move
        still_to_come -= move
        assert rate[month] == pytest.approx(expected)


def test_the_neutral_rate_is_the_target_plus_the_real_rate_of_ten_years():
    """With inflation of 5%, the real rate was 25 for eleven years and has been 6 for nine."""
    prices = ending_in_2019(100 * 1.05 ** (np.arange(240) / 12))
    rate = ahead("key_rate", months=400, key_rate=ending_in_2019([30] * 132 + [11] * 108), cpi=prices)
    assert rate[400] == pytest.approx(4 + 6)


def test_the_key_rate_is_never_negative():
    rate = ahead("key_rate", key_rate=ending_in_2019([2, 1, 1, 0.5]))
    assert rate.min() == 0


def test_a_month_that_has_begun_ends_where_its_last_day_stands():
    known = {"key_rate": ending_in_2019([10] * 6), "key_rate_daily": series("2020-01-09", [10, 12])}
    assert ahead("key_rate", **known)[1] == 12
    assert ahead("key_rate_average", **known)[1] == 11
    # 12, then 12.3375 and 12.57375 as the run goes on.
    quarter = assumed_quarters(known, pd.Period("2020Q1")).iloc[-1]
    assert quarter["key_rate"] == pytest.approx(12.57375)
    assert quarter["key_rate_average"] == pytest.approx((11 + 12.16875 + 12.455625) / 3)


def test_oil_closes_two_per_cent_of_its_distance_from_usual_in_a_month():
    """It kept pace with foreign prices, and then jumped by 0.6 in logs, of which its mean of 60 months takes 0.01."""
    logs = 4 + 0.02 * np.arange(72) / 12
    logs[-1] += 0.6
    oil = ahead("brent", brent=ending_in_2019(np.exp(logs)))
    assert np.log(oil[1]) == pytest.approx(logs[-1] - 0.02 * 0.59)


def test_a_rouble_at_its_usual_real_rate_loses_two_per_cent_a_year():
    years = np.arange(72) / 12
    dollar = ending_in_2019(60 * np.exp(0.05 * years))
    path = ahead("usd_rub", usd_rub=dollar, cpi=ending_in_2019(np.exp(0.07 * years)))
    assert path[12] == pytest.approx(dollar.iloc[-1] * np.exp(0.02))


def test_a_surge_in_public_spending_is_not_carried_on():
    spending = series("2010Q1", np.exp(0.01 * np.arange(40) / 4))
    spending.iloc[-2:] *= 1.5
    assert public_growth({"government_consumption_real": spending}) == pytest.approx(0.01)
