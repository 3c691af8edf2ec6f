"""What was forecast on a day is the same whatever came later, in the data, in the tax laws or in the code's dates."""

import datetime as dt
from functools import cache

import numpy as np
import pandas as pd
import pytest

from model.backtesting import backtest
from model.benchmarks import naive
from model.benchmarks.naive import NoChange
from model.interface import Traits
from model.outlook import stage
from model.outlook.days import BOUNDS
from model.registry import MODELS
from model.targets import TARGETS, regional_targets
from tests.support import dates
from tests.support.backtests import forecast_from, with_another_future
from tests.support.files import dataset_of, table

ALL_TARGETS = [*TARGETS, *regional_targets("kirov")]
FORECASTERS = [model for model in MODELS.values() if model().groups(ALL_TARGETS)]
USUAL_ORIGINS = {"Y": "2015", "Q": "2010Q2", "M": "2010-06"}
"""Early, since a short history is fitted quickly."""
SAME_WITHIN = 1e-9
A_WHILE = dt.timedelta(days=30)


@pytest.fixture(scope="module")
def data(synthetic_data):
    """The demo's economy, with the targets that it lacks and the series that are out before the others."""
    published = {series.id: synthetic_data[series.id] for series in synthetic_data.plan.published}
    taxes, oil_revenue = published["vat_ytd"], published["federal_oil_gas_revenue_ytd"]
    pay, dollar = published["wage"], published["usd_rub"]
    days = pd.period_range(dollar.index[0].start_time, dollar.index[-1].end_time, freq="D")
    more = {
        "industrial_output_mom": (100 * published["employed_15plus"].pct_change() + 100).dropna(),
        "goods_exports_usd": 0.4 * published["brent"],
        "goods_imports_usd": 0.05 * pay / dollar,
        "federal_non_oil_gas_revenue_ytd": 2 * taxes,
        "federal_revenue_ytd": 2 * taxes + oil_revenue,
        "federal_spending_ytd": 3 * taxes,
        "federal_budget_balance_ytd": oil_revenue - taxes,
        "ofz_yield_2y": published["key_rate"] + 1,
        "usd_rub_daily": dollar.reindex(days.asfreq("M")).set_axis(days),
        "kirov_revenue": 1.5 * published["kirov_tax_revenue"],
    }
    return dataset_of(table(**published | more))


@pytest.fixture(scope="module")
def other_data(data):
    """By the day after which they differ."""
    return cache(lambda day: with_another_future(data, day))


def test_the_data_have_every_target(data):
    assert [target.series_id for target in ALL_TARGETS if target.series_id not in data] == []


def origins_to_try(job, data):
    """The last origin before each date in the model's code, which is the likeliest to know of it too early."""
    constants = dates.dated_constants(dates.modules_of(type(job.model)))
    if not constants:
        return [pd.Period(USUAL_ORIGINS[job.origins.freqstr[0]])]
    days = pd.to_datetime([backtest.forecast_day(data, job.targets, origin) for origin in job.origins])
    earlier = [job.origins[days < period.start_time] for _, _, period in constants]
    return sorted({origins[-1] for origins in earlier if len(origins)}) or job.origins[:1]


def growth_forecast(job, data, origin):
    """From the origin, because a volume is stored in the prices of a base year that may lie after it."""
    made = forecast_from(job, data, origin)
    at_origin = {series_id: data[series_id][origin] for series_id in made["series_id"].unique()}
    return made.assign(value=made["value"] / made["series_id"].map(at_origin))


def look_aheads(model, data, other_data):
    """The forecasts that change with what came after their day."""
    found = []
    jobs = [job for job in backtest.plan_jobs([model], ALL_TARGETS, data) if job.conditioning == "ex_ante"]
    assert [job.targets for job in jobs] == model.groups(ALL_TARGETS)
    for job in jobs:
        for origin in origins_to_try(job, data):
            day = backtest.forecast_day(data, job.targets, origin)
            one = growth_forecast(job, data, origin)
            with pytest.MonkeyPatch.context() as patch:
                dates.put_off_what_is_not_over(dates.modules_of(type(model)), day, patch)
                other = growth_forecast(job, other_data(day), origin)
            assert len(one) == len(other) > 0
            if not np.allclose(one["value"], other["value"], rtol=SAME_WITHIN, atol=0):
                found.append(f"{job.targets[0].series_id} from {origin}")
    return found


@pytest.mark.parametrize("model", FORECASTERS, ids=lambda model: model.name)
def test_an_ex_ante_forecast_is_the_same_whatever_happens_later(model, data, other_data):
    assert look_aheads(model(), data, other_data) == []


def test_a_model_that_peeks_at_later_data_is_caught(data, other_data):
    class Peeking(NoChange):
        series = ("wage",)

        def forecast(self, request):
            # No public method gives what is not yet out.
            everything = request.known._published["wage"]
            return everything[request.periods].to_frame("wage")

    Peeking.__module__ = naive.__name__
    assert look_aheads(Peeking(), data, other_data) == ["wage from 2010-06"]


def test_a_model_that_knows_of_a_later_regime_is_caught(data, other_data, monkeypatch):
    class Forewarned(NoChange):
        series = ("wage",)

        def forecast(self, request):
            return super().forecast(request).mul(1 + (request.periods >= naive.BOOM_FROM), axis=0)

    Forewarned.__module__ = naive.__name__
    monkeypatch.setattr(naive, "BOOM_FROM", pd.Period("2021-01"), raising=False)
    [found] = look_aheads(Forewarned(), data, other_data)
    assert found.startswith("wage from 2020")


def test_every_date_in_a_model_is_a_constant_that_can_be_put_off():
    modules = {module for model in FORECASTERS for module in dates.modules_of(model)}
    assert set().union(*map(dates.dates_inside_functions, modules)) == set()


def planted_forecasts(jobs, data, name, seed):
    """Each starts from the value at its origin, and has errors of its own. Real models would take minutes."""
    random = np.random.default_rng(seed)
    tables = []
    for job in jobs:
        (target,) = job.targets
        reach = backtest.FAR_HORIZONS[job.origins.freqstr[0]]
        origins = job.origins.repeat(reach)
        horizons = np.tile(np.arange(1, reach + 1), len(job.origins))
        growth = random.normal(0.005, 0.01, (len(job.origins), reach)).cumsum(axis=1).ravel()
        columns = {
            "model": name,
            "conditioning": "ex_ante",
            "series_id": target.series_id,
            "origin": origins.start_time,
            "horizon": horizons,
            "period": (origins + horizons).start_time,
            "value": data[target.series_id][origins].to_numpy() * np.exp(growth),
            "published": origins == job.origins[-1],
            "is_far": horizons > backtest.HORIZONS[job.origins.freqstr[0]],
        }
        tables.append(pd.DataFrame(columns))
    return pd.concat(tables, ignore_index=True)


def as_of(day, data):
    """The combined forecasts made by the day, and its outlook, as a much later run makes them."""
    jobs = backtest.plan_jobs([NoChange()], TARGETS, data, {"Q": "2017Q1", "M": "2020-01"})
    # A given path or a nowcast would take all the weight, and so hide how the others are weighed.
    kinds = sorted({Traits.of(model) for model in FORECASTERS if not (model.is_given or model.is_nowcast)})
    traits = {f"member_{number}": kind for number, kind in enumerate(kinds)}
    planted = [planted_forecasts(jobs, data, name, seed) for seed, name in enumerate(traits)]
    near = [rows.loc[~rows["is_far"], backtest.FORECAST_COLUMNS] for rows in planted]
    far = planted[0].query("series_id in ('gdp_real', 'cpi')")[backtest.FORECAST_COLUMNS]

    members = stage.Members(near, TARGETS, traits)
    days_made = backtest.forecast_days(jobs, data).astype({"made_on": "datetime64[s]"})
    newest = dt.date(2025, 6, 1)
    inputs = stage.Inputs(stage.combine(members, data)["near_forecasts"], far, days_made, [day - A_WHILE, day, newest])
    made = stage.make_outlook(inputs, data)
    scored = stage.score(members, data, made["combined"])

    combined = scored["forecasts"].query("model not in @traits").astype({"series_id": str}).merge(days_made)
    outlook = made["outlook"].merge(made["outlook_stress"].drop(columns="causes"))
    return combined[combined["made_on"].dt.date <= day], outlook[outlook["made_on"] == day]


def test_a_past_outlook_is_the_same_whatever_happens_later(data, other_data, monkeypatch):
    # After the base year of the volumes, so that both have the same units.
    day = dt.date(2023, 5, 15)
    combined, outlook = as_of(day, data)
    dates.put_off_what_is_not_over(dates.modules_of(stage.Inputs), day, monkeypatch)
    other_combined, other_outlook = as_of(day, other_data(day))

    assert set(combined["series_id"]) == {target.series_id for target in TARGETS}
    assert outlook.query("not is_actual")[BOUNDS].notna().all(axis=1).mean() > 0.5
    pd.testing.assert_frame_equal(combined, other_combined, rtol=SAME_WITHIN)
    pd.testing.assert_frame_equal(outlook, other_outlook, rtol=SAME_WITHIN)
