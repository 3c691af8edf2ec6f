import pandas as pd
import pytest

from model.backtesting.backtest import Outcome
from model.interface import Traits
from model.outlook.combining import combined_forecasts
from model.outlook.stage import far_forecasts
from model.registry import MODELS
from model.statistical.arima_ets import Arima
from tests.support.backtests import planted


def combine(errors, **own_traits):
    usual = {name: Traits.of(MODELS[name]) if name in MODELS else Traits() for name in errors["model"].unique()}
    return combined_forecasts(errors, usual | own_traits)


def weights_in(errors, **traits):
    return combine(errors, **traits)[1].set_index("model")["weight"].to_dict()


def test_the_combination_favours_the_better_and_drops_the_hopeless():
    _, weights = combine(planted({"good": 1, "fair": 1.25, "hopeless": 5, "drift": 1}))
    weights = weights.set_index("model")["weight"]
    assert (set(weights.index), weights.sum()) == ({"good", "fair"}, pytest.approx(1))
    assert 0.55 < weights["good"] < 0.75


def test_the_combination_uses_only_errors_known_at_the_origin():
    errors = planted({"a": 1, "b": 1.2})
    later = errors.assign(miss=errors["miss"].mask((errors["period"] > "1990") & (errors["model"] == "a"), 50))
    one, other = (combine(it)[0].set_index("origin")["value"] for it in (errors, later))
    assert one[:"1990-01-01"].equals(other[:"1990-01-01"])
    assert one["1990-04-01"] != other["1990-04-01"]


def test_nominal_is_real_times_its_deflator():
    kinds = ("nominal", "real", "deflator")
    forecasts, _ = combine(pd.concat(planted({"a": 1, "b": 2}, f"gdp_{it}", seed) for seed, it in enumerate(kinds)))
    wide = forecasts.pivot(index="origin", columns="series_id", values="value")
    assert list(wide["gdp_nominal"]) == pytest.approx(list(wide["gdp_real"] * wide["gdp_deflator"] / 100))


def test_a_copy_of_a_model_under_another_name_has_its_handicap():
    class Mine(Arima):
        name = "mine"

    ours = weights_in(planted({"arima": 1, "other": 1.3}))
    copied = weights_in(planted({"mine": 1, "other": 1.3}), mine=Traits.of(Mine))
    unhandicapped = weights_in(planted({"mine": 1, "other": 1.3}))
    assert copied["mine"] == pytest.approx(ours["arima"])
    assert copied["mine"] < 0.6 < unhandicapped["mine"]


@pytest.mark.parametrize("trait", ["is_given", "is_nowcast"])
def test_a_given_path_and_a_nowcast_stand_alone_whatever_their_errors(trait):
    assert weights_in(planted({"mine": 5, "other": 1}), mine=Traits(**{trait: True})) == {"mine": 1}


@pytest.mark.parametrize("model", ["bank", "region"])
def test_a_structural_model_and_its_twin_count_by_their_record(model):
    twin = MODELS[model].twin
    assert weights_in(planted({model: 5, twin: 1})) == {twin: 1}
    assert weights_in(planted({model: 1, twin: 5})) == {model: 1}


def test_a_last_resort_counts_only_where_nothing_else_forecasts():
    assert weights_in(planted({"mine": 1, "other": 5}), mine=Traits(is_last_resort=True)) == {"other": 1}
    assert weights_in(planted({"mine": 1}), mine=Traits(is_last_resort=True)) == {"mine": 1}


def test_of_two_models_that_look_far_each_series_takes_the_first():
    def outcome(model, *series_ids):
        far = pd.concat(planted({model: 1}, series_id) for series_id in series_ids)
        return Outcome(pd.DataFrame(), pd.DataFrame(), far=far)

    far = far_forecasts([outcome("gap", "cpi"), outcome("mine", "cpi", "wage")])
    assert set(zip(far["series_id"], far["model"], strict=True)) == {("cpi", "gap"), ("wage", "mine")}


def test_the_second_model_that_looks_far_stands_in_at_an_origin_where_the_first_failed():
    first, second = planted({"gap": 1}), planted({"mine": 1})
    outcomes = [Outcome(pd.DataFrame(), pd.DataFrame(), far=far) for far in (first[:-1], second)]
    assert list(far_forecasts(outcomes)["model"]) == ["gap"] * (len(first) - 1) + ["mine"]
