"""Each series is made by a known law, so its true continuation is the answer."""

import numpy as np
import pytest

from model.smoothing import carried_on, lasting_growth, levels, season_left_in

SEASON = np.array([-0.3, -0.1, 0.1, 0.05, 0, 0, 0.1, -0.05, -0.1, 0, -0.1, 0.4])


def share_kept(adjusted, surprise, may_trim=False):
    surprised = np.r_[adjusted[:-1], adjusted[-1] + surprise]
    return (levels(surprised, may_trim=may_trim)[-1] - levels(adjusted, may_trim=may_trim)[-1]) / surprise


def walk_and_noise(step, noise):
    random = np.random.default_rng(0)
    return random.normal(0, step, 96).cumsum() + random.normal(0, noise, 96)


@pytest.mark.parametrize("count", [25, 55, 131])
def test_a_season_on_a_steady_trend_is_continued_exactly(count):
    whole = np.resize(SEASON, count + 15) + 0.005 * np.arange(count + 15)
    assert carried_on(whole[:count], steps=15, growth=0.06, may_trim=True) == pytest.approx(whole[count:])


def test_an_ordinary_surprise_lasts_in_a_random_walk_and_not_in_noise():
    assert share_kept(walk_and_noise(step=0.01, noise=0), surprise=0.005) > 0.8
    assert share_kept(walk_and_noise(step=0.001, noise=0.01), surprise=0.005) < 0.4


def test_a_lockdown_comes_through_even_in_a_noisy_series():
    assert share_kept(walk_and_noise(step=0.001, noise=0.01), surprise=-0.25) > 0.95


def test_a_zigzag_left_in_an_adjusted_series_repeats_and_a_crash_does_not():
    calm = np.r_[np.random.default_rng(0).normal(0.005, 0.01, 36), np.full(4, 0.005)]
    zigzag, crash = np.zeros((2, 40))
    zigzag[-4:-2] = -0.005, 0.005
    crash[-3] = -0.3
    assert season_left_in((calm + zigzag).cumsum()) == pytest.approx([-0.005, 0, 0, 0], abs=5e-4)
    assert season_left_in((calm + crash).cumsum()) == pytest.approx(np.zeros(4), abs=0.003)


def test_a_wild_month_is_trimmed_where_earlier_ones_did_not_last_and_kept_where_they_did():
    calm, wild = walk_and_noise(step=0.01, noise=0.005), np.zeros(96)
    wild[10:90:15] = 0.2
    assert share_kept(calm + wild, surprise=0.2, may_trim=True) < 0.1
    assert share_kept(calm + wild.cumsum(), surprise=0.2, may_trim=True) > 0.9


def test_three_bonus_months_do_not_set_the_growth():
    logs = 0.01 * np.arange(60)
    logs[-3:] += 0.1
    assert lasting_growth(logs)[-1] == pytest.approx(0.12)
