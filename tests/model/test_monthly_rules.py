"""Each series is made by a known law, so its true continuation is the answer."""

import numpy as np
import pandas as pd
import pytest

from model.assumptions import assumed
from model.interface import Request
from model.monthly_rules import MonthlyRules, Rule, by_rule, spending_growth
from model.statistical.bvar import Bvar
from model.targets import Target
from tests.support.files import series

SEASON = np.array([-0.3, -0.1, 0.1, 0.05, 0, 0, 0.1, -0.05, -0.1, 0, -0.1, 0.4])


def seasonal(count, percent_a_year=0):
    months = np.arange(count)
    return series("2010-01", 100 * np.exp(SEASON[months % 12] + percent_a_year / 1200 * months))


def next_year(history, rule):
    return by_rule(history, rule, explained=np.zeros(len(history) + 12), steps=12)


def forecast(series_id, known, model=None):
    origin = known[series_id].index[-1]
    request = Request((Target(series_id, ""),), origin, pd.period_range(origin + 1, periods=12), known)
    return (model or MonthlyRules()).forecast(request)[series_id]


@pytest.mark.parametrize("count", [48, 55, 131])
def test_a_season_on_a_steady_trend_is_continued_exactly(count):
    whole = seasonal(count + 12, percent_a_year=8)
    assert next_year(whole[:count], Rule({}, level_months=3, momentum=0.5)) == pytest.approx(whole[count:].to_numpy())


def test_one_wild_month_does_not_become_a_season():
    whole = seasonal(132)
    history = whole[:120].copy()
    history["2018-03"] *= 3
    assert next_year(history, Rule({}, level_months=0)) == pytest.approx(whole[120:].to_numpy())


@pytest.mark.parametrize(("level_months", "share_kept"), [(0, 1), (1, 0.5), (2, 1 - 0.5**0.5)])
def test_the_level_keeps_a_share_of_the_last_surprise(level_months, share_kept):
    whole = seasonal(132)
    history = whole[:120].copy()
    history.iloc[-1] *= np.exp(0.1)
    rise = np.log(next_year(history, Rule({}, level_months)) / whole[120:].to_numpy())
    assert rise == pytest.approx(np.full(12, 0.1 * share_kept))


def test_unusual_growth_fades_to_the_stated_rate():
    """Of growth at 12% where 6% is usual, half the excess goes on at first."""
    history = series("2010-01", np.exp(0.01 * np.arange(60)))
    path = next_year(history, Rule({}, level_months=0, momentum=0.5, usual_growth=6))
    percent_a_year = 1200 * np.diff(np.log([history.iloc[-1], *path]))
    assert percent_a_year[:3] == pytest.approx([9, 8.85, 8.7075])


def test_oil_and_gas_revenue_follows_oil_in_roubles_by_the_elasticities_of_its_past():
    random = np.random.default_rng(0)
    oil, dollar = (series("2009-01", 60 * np.exp(random.normal(0, 0.05, 132).cumsum())) for _ in range(2))
    known = {"brent": oil, "usd_rub_average": dollar}
    paths = assumed(known, pd.Period("2020-12"))
    last, before = paths.shift(1), paths.shift(2)
    in_roubles = last["brent"] * before["brent"] ** 0.25 * last["usd_rub_average"] ** 0.8
    revenue = (seasonal(132) * in_roubles * before["usd_rub_average"] ** 0.2).dropna()
    made = forecast("federal_oil_gas_revenue", known | {"federal_oil_gas_revenue": revenue[:"2019-12"]})
    assert made.to_numpy() == pytest.approx(revenue["2020-01":].to_numpy(), rel=1e-3)


def test_a_dearer_dollar_never_raises_imports_whatever_the_past_suggests():
    dollar = series("2009-01", 60 * np.exp(np.random.default_rng(0).normal(0, 0.05, 132).cumsum()))
    known = {"goods_imports_usd": dollar[:-1], "usd_rub_average": dollar}
    dearer = dollar.mask(dollar.index == dollar.index[-1], 2 * dollar)
    after = forecast("goods_imports_usd", known | {"usd_rub_average": dearer})
    assert (after <= forecast("goods_imports_usd", known) * 1.000001).all()


def test_a_rise_in_vat_comes_at_once_on_imports_and_wholly_a_quarter_later():
    """The rate rose from 18% to 20% in January 2019."""
    vat = series("2012-01", [100] * 83)
    made = forecast("federal_vat", {"federal_vat": vat, "federal_vat_imports": 0.4 * vat})
    assert list(made[:5]) == pytest.approx([100, *[100 * (20 / 18) ** 0.4] * 3, 100 * 20 / 18])


def test_other_revenue_follows_the_vat_rate_by_the_share_of_vat_in_it():
    vat = series("2012-01", [100] * 83)
    made = forecast("federal_non_oil_gas_revenue", {"federal_non_oil_gas_revenue": 2 * vat, "federal_vat": vat})
    assert made.iloc[-1] == pytest.approx(200 * (20 / 18) ** 0.5)


@pytest.mark.parametrize("model", [MonthlyRules(), Bvar()], ids=lambda model: model.name)
def test_two_bonus_months_do_not_set_the_next_years_wages(model):
    random = np.random.default_rng(0)
    wage = seasonal(134, percent_a_year=10) * np.exp(random.normal(0, 0.005, 134))
    wage.iloc[[40, 75, 100]] *= 1.1
    with_bonuses = wage * np.r_[np.ones(132), 1.1, 1.1]
    plain, raised = (forecast("wage", {"wage": it}, model).sum() for it in (wage, with_bonuses))
    assert plain == pytest.approx(seasonal(146, percent_a_year=10)[-12:].sum(), rel=0.015)
    assert raised / plain < 1.02


def test_spending_grows_with_its_real_trend_and_inflation_halfway_to_the_target():
    known = {
        "cpi": series("2005-01", np.exp(0.08 * np.arange(180) / 12)),
        "government_consumption_real": series("2005Q1", np.exp(0.01 * np.arange(60) / 4)),
    }
    assert spending_growth(known) == pytest.approx(1 + 6)
    assert spending_growth({}) == 4
