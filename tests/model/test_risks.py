import datetime as dt
from statistics import NormalDist

import numpy as np
import pandas as pd
import pytest

from model.outlook.risks import USUAL_EVENTS, Event, risk_table, spreads_of

UNIT_NORMAL = NormalDist()
DRAWS = np.random.default_rng(0).permutation([UNIT_NORMAL.inv_cdf((at + 0.5) / 1000) for at in range(1000)])


def risks(indicator, value, day=dt.date(2020, 6, 15), past=None, events=USUAL_EVENTS, moved_by=0, has_band=True):
    """By event, for a figure of the year after the day, whose draws have a deviation of 1."""
    years = range(day.year + 1, day.year + 2)
    outcomes = pd.DataFrame({indicator: pd.Series(past or {}, dtype=float)})
    spreads = spreads_of(day, years, {indicator: value + DRAWS[:, None]}, {indicator: np.array([value])}, outcomes)
    figure = {"made_on": day, "published": True, "indicator": indicator, "year": years[0], "is_actual": False}
    outlook = pd.DataFrame([figure | {"value": value + moved_by, "lower_80": value - 1 if has_band else np.nan}])
    return risk_table(outlook, pd.DataFrame(spreads), events).set_index("event")


@pytest.mark.parametrize("moved_by", [0, -1.5])
def test_a_probability_is_the_share_of_the_draws_and_moves_with_its_figure(moved_by):
    [probability] = risks("gdp", 0.8, moved_by=moved_by)["probability"]
    assert probability == pytest.approx(NormalDist(0.8 + moved_by).cdf(0), abs=0.003)


@pytest.mark.parametrize(("day", "target"), [(dt.date(2014, 12, 15), 7), (dt.date(2015, 1, 15), 4)])
def test_inflation_is_set_against_the_target_that_was_known(day, target):
    below = NormalDist(5.5).cdf
    expected = [below(target + 1) - below(target - 1), 1 - below(target + 1)]
    assert list(risks("cpi_dec_dec", 5.5, day)["probability"]) == pytest.approx(expected, abs=0.005)


def test_each_past_year_counts_against_its_own_target():
    past = {2012: 6.6, 2013: 6.5, 2014: 11.4, 2016: 6.5, 2019: 3.05}
    assert list(risks("cpi_dec_dec", 4, past=past)["past_frequency"]) == [3 / 5, 2 / 5]


def test_a_figure_with_no_band_has_no_probability():
    events = [Event("high", "vat_rate", above=21)]
    assert len(risks("vat_rate", 22, events=events)) == 1
    assert risks("vat_rate", 22, events=events, has_band=False).empty
