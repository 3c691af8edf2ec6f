import datetime as dt
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from ingest.catalogue.regions import SUBJECTS
from model.backtesting import backtest
from model.backtesting.closeness import theil, wavelet_closeness
from model.kit.compiling import cached_code, system_code
from model.kit.declaring.checks import check
from model.kit.declaring.economy import Asset, Economy
from model.kit.declaring.parameter import Prior
from model.kit.declaring.symbols import RUB
from model.kit.deriving.optimality import derive
from model.kit.fitting.calibration import calibrate
from model.kit.solving.integrator import Integrator
from model.kit.solving.sample import Sample
from model.region import Region
from model.region.equations import system
from model.region.fitting import EQUATIONS, fit_problem, integrator, path_of
from model.region.forecasting import forecast_ratios
from model.region.inputs import RegionTable
from model.region.nation import NationalForecast
from model.region.panel import published_growth, regional_share_of_profit_tax
from model.region.plain import PlainRegion
from model.region.pooling import Pool
from model.region.series import year_end_values
from model.region.stored import from_parameters, to_parameters
from model.scenario import LEVERS, Change, Changes, Shown
from model.targets import regional_targets

YEARS = pd.period_range("2000", periods=21, freq="Y")


@pytest.mark.parametrize("sectors", [{"a": 0.4, "b": 0.6}, {"a": 0.2, "b": 0.3, "c": 0.5}])
def test_money_is_conserved_and_no_stock_goes_negative(sectors):
    """Through a tenfold inflation, a halving of output and random parameters."""
    derived, random = system(sectors), np.random.default_rng(0)
    assert check(derived) == []
    model, at = Integrator(system_code(derived)), np.arange(21.0)
    table = pd.DataFrame(1.0, YEARS, model.exogenous).assign(
        t=at, P=10 ** (at / 20), Yn=1 - 0.5 * (at > 10), TG=0.05, r_n=0.1
    )
    table["Pc"] = table["w"] = table["P"]
    table[[f"n{number}" for number in range(1, 8)]] = [0.2, 0.2, 0.02, 0.26, 0.05, 0.05, 0.13]
    money = [name for name in model.states if name[:2] in ("W_", "B_")]
    for _ in range(4):
        values = {
            name: np.clip(it.value + it.spread * random.uniform(-1, 1), it.low, it.high)
            for name, it in model.priors.items()
        }
        paths = model.simulate(values, Sample.whole(table))
        assert np.abs(sum(paths[name] for name in money) - sum(values[f"{name}_0"] for name in money)).max() < 1e-8
        assert min(paths[name].min() for name in model.states if name not in ("W_B", "W_O")) > 0
        assert paths["W_L"][-1] > 2 * paths["W_L"][0]


def test_the_papers_slip_is_found():
    """Shadow purchases that leave white money and arrive nowhere."""
    derived = system()
    next(it for it in derived.economy.accounts if it.owner == "Trader: shadow goods input").transfers.pop(
        "shadow purchases"
    )
    assert any(it.equation == "money of Services" and "shadow purchases" in it.message for it in check(derived))


def test_the_integrator_and_its_slopes_match_a_closed_form():
    x = Economy("Decay")
    block, rate = x.interaction("Block"), x.parameter("rate", "", 0.3, 0.1)
    stock, inflow = block.sets("S", "Stock"), x.exogenous("F", "Inflow")
    block.balance("S", Asset("money", RUB), stock, sources={"in": inflow, "out": -rate * stock})
    sample, at = Sample.whole(pd.DataFrame({"F": 0.0, "S": 2.0}, YEARS[:6])), np.arange(1, 6)
    values, slopes = Integrator(system_code(derive(x)), tolerance=1e-8).with_slopes({}, sample, ["S"], ["rate"])
    assert values.ravel() == pytest.approx(2 * np.exp(-0.3 * at), rel=1e-6)
    assert slopes.ravel() == pytest.approx(-2 * at * np.exp(-0.3 * at), rel=1e-4)


def test_the_measures_of_closeness():
    x = np.array([1.0, 3, 2, 6])
    assert (theil(x, x), theil(2 * x, x), theil(0 * x, x)) == pytest.approx((0, 5**-0.5, 1))
    closeness = [wavelet_closeness(it, x) for it in (x + 100, np.full(4, 3.0), -x)]
    assert closeness == pytest.approx([1, 0, 1 - 2**0.5])


@pytest.mark.parametrize("region", ["kirov", "udmurtia", "novosibirsk"])
def test_it_fits_real_regions(real_data, region):
    table = RegionTable(real_data, region).table
    path = path_of(calibrate(fit_problem(table)).values, table)
    index = {
        it: theil(*pd.concat([path[it], table[it]], axis=1).dropna().to_numpy().T)
        for it in ("grp", "grp_real", "tax_revenue")
    }
    assert (index["grp"] <= 0.05, index["grp_real"] <= 0.05, index["tax_revenue"] <= 0.1) == (True, True, True)


@pytest.mark.parametrize(
    ("lever", "rises", "falls"),
    [
        ("productivity.goods", "Regional product, constant prices", None),
        ("profit_tax_rate", "The budget's tax revenue", "Investment"),
        ("fines", "The budget's revenue", None),
        ("federal_transfers", "Household spending", None),
    ],
)
def test_scenarios_have_an_economists_signs(synthetic_data, lever, rises, falls):
    before, after = Region().project(synthetic_data, {}, [Changes(), Changes({lever: Change("percent", (20,))})])
    assert list(after[LEVERS[lever]] / before[LEVERS[lever]]) == pytest.approx([1.2] * 3)
    assert (after[Shown(rises, "bn RUB")] > before[Shown(rises, "bn RUB")]).all()
    assert falls is None or (after[Shown(falls, "bn RUB")] < before[Shown(falls, "bn RUB")]).all()


def test_the_stored_parameters_give_back_the_published_forecast(synthetic_data):
    # On this day national GDP covers the region's last year, so both start from it.
    data = synthetic_data.known_on(dt.date(2023, 6, 1))
    job = backtest.plan_jobs([Region()], regional_targets("kirov"), data, {"Y": "2030"})[0]
    outcome = backtest.run_job(job, data)
    stored = {parameter.symbol: parameter.value for parameter in outcome.estimates}
    baseline = Region().project(data, stored, [Changes()])[0][Shown("Regional product", "bn RUB")]
    published = outcome.forecasts.query("series_id == 'kirov_grp'")["value"]
    assert list(baseline / baseline.iloc[0]) == pytest.approx(list(published / published.iloc[0]), rel=1e-9)


def test_the_stored_names_are_those_that_warehouses_already_hold():
    priors = {"zeta": Prior("", 0.0, 1.0), "mu": Prior("", 0.06, 0.0)}
    years = pd.period_range("2024", periods=2, freq="Y")
    held = {"zeta": 0.1, "omsk.zeta": 0.7, "omsk.grp.2024": 900.0}
    product = next(target for target in regional_targets("omsk") if target.item == "grp")
    rows = to_parameters(priors, {"zeta": 0.1}, {"omsk": {"zeta": 0.7}}, {product: pd.Series([900.0], years[:1])})
    assert {row.name: row.value for row in rows} == {f"forecast.{symbol}": value for symbol, value in held.items()}
    assert [row.region for row in rows] == ["", "omsk", "omsk"]

    fit = from_parameters(priors, held | {"tomsk.mu": 0.1, "tomsk.grp.2025": 800.0}, "omsk", years)
    assert (fit.common, fit.own) == ({"zeta": 0.1, "mu": 0.06}, {"zeta": 0.7})
    assert list(fit.baselines["grp"]) == pytest.approx([900, np.nan], nan_ok=True)


def test_a_total_since_january_counts_only_for_a_year_that_has_its_december():
    years = pd.period_range("2020", "2022", freq="Y")
    months = pd.period_range("2019-12", "2022-11", freq="M")
    since_january = pd.Series(months.month * (months.year - 2018.0), months)
    assert list(year_end_values(since_january, years)) == pytest.approx([24, 36, np.nan], nan_ok=True)
    annual = pd.Series([5.0, 7.0], pd.PeriodIndex(["2021", "2023"], freq="Y"))
    assert list(year_end_values(annual, years)) == pytest.approx([np.nan, 5, np.nan], nan_ok=True)


def test_the_stepped_integrator_agrees_with_scipy_and_its_slopes_with_differences(synthetic_data):
    sample, stepped = Sample.whole(RegionTable(synthetic_data, "kirov").table), integrator()
    adaptive = Integrator(cached_code(EQUATIONS), stepped.warm_up, tolerance=1e-8)
    outputs, free = ["grp", "tax_revenue"], ["epsilon", "Q_goods_capital_0", "q_goods"]
    for ours, theirs in zip(
        *(model.with_slopes({}, sample, outputs, free) for model in (stepped, adaptive)), strict=True
    ):
        assert ours == pytest.approx(theirs, rel=2e-3, abs=1e-4)
    together = stepped.simulate_many([{}, {"epsilon": 1.0}], sample)["grp"]
    assert list(together[:, 1]) == list(stepped.simulate({"epsilon": 1.0}, sample)["grp"][:, 0])


def test_in_the_papers_form_the_rate_keeps_debt_in_step_with_reserves(synthetic_data):
    """(B.7) is never imposed: it follows from (B.8). Dollars bought at a steady rate are worth what they cost."""
    path = path_of({}, RegionTable(synthetic_data, "kirov").table.assign(w=1.0), "paper")
    assert np.ptp(path["Z"] / path["R"]) < 1e-10
    assert list(path["R"] + path["Z"]) == pytest.approx(list(path["W"]), rel=1e-9)
    assert path["r"].std() > 0.005


def test_oblasts_are_without_their_okrugs_and_the_regions_make_up_the_nation(real_data):
    product = {region: real_data[f"{region}_grp"]["2022"] for region in SUBJECTS}
    whole = product["tyumen"] + product["khanty_mansi"] + product["yamal"]
    assert whole == pytest.approx(real_data["tyumen_grp_published"]["2022"])
    # The rest is net taxes on products, and what belongs to no region.
    assert 0.87 < sum(product.values()) / real_data["gdp_nominal"]["2022"].sum() < 0.93
    # The form's own total for 2019 is 15,749 bn. Kirov's for that year is not held, and is about 90.
    assert sum(real_data[f"{region}_revenue"].get("2019", 90) for region in SUBJECTS) == pytest.approx(15749, rel=0.01)


def test_pooling_finds_the_oil_regions_and_the_forecasts_add_up(real_data):
    origin = pd.Period("2023")
    pool = Pool(real_data, SUBJECTS, origin + 2)
    assert pool.own["khanty_mansi"]["zeta"] > pool.common["zeta"] > pool.own["ivanovo"]["zeta"]
    sizes = pd.Series({region: real_data[f"{region}_grp"][origin] for region in SUBJECTS})
    total = forecast_ratios(pool, real_data, "grp", origin) @ sizes / sizes.sum()
    gdp = real_data["gdp_nominal"]
    assert total["2025"] == pytest.approx(gdp["2025"].sum() / gdp["2023"].sum())


def test_a_forecast_takes_the_national_outlook_of_its_own_day(synthetic_data):
    def forecast(made_on):
        model = PlainRegion()
        quarters = pd.period_range("2015Q1", "2016Q4", freq="Q")
        model.outlook = (
            NationalForecast("gdp_nominal", made_on, tuple((day.date(), 50.0) for day in quarters.start_time)),
        )
        job = backtest.plan_jobs([model], regional_targets("kirov"), synthetic_data)[0]
        made = backtest.run_job(job, synthetic_data).forecasts
        path = made[(made["series_id"] == "kirov_grp") & (made["origin"].dt.year == 2013)]
        return path["value"].iloc[2] / path["value"].iloc[1]

    assert forecast(dt.date(2015, 1, 15)) == pytest.approx(1.5)
    assert forecast(dt.date(2015, 4, 15)) < 1.3


def test_the_regions_share_of_profit_tax_is_the_laws_once_it_is_enacted(synthetic_data):
    years = pd.PeriodIndex(["2008", "2016", "2017", "2025"], freq="Y")

    def shares_on(day):
        return list(regional_share_of_profit_tax(synthetic_data.known_on(day), years))

    assert shares_on(dt.date(2016, 11, 29)) == pytest.approx([17.5 / 24, 18 / 20, 18 / 20, 18 / 20])
    assert shares_on(dt.date(2024, 7, 11)) == pytest.approx([17.5 / 24, 18 / 20, 17 / 20, 17 / 20])
    assert shares_on(dt.date(2024, 7, 12)) == pytest.approx([17.5 / 24, 18 / 20, 17 / 20, 17 / 25])


@pytest.mark.parametrize(
    ("origin", "collected", "kept", "next_year"),
    [("2016", [20, 20], 18, 17), ("2024", [20, 25], 17, 17), ("2025", [25, 50], 17, 34)],
)
def test_a_regions_revenue_has_only_its_own_points_of_profit_tax(origin, collected, kept, next_year):
    """Profits are 100, and double in 2026. All other revenue is 50."""
    years = pd.period_range(origin, periods=2, freq="Y")
    data = {
        "kirov_profit_tax_collected": pd.Series(collected, years, dtype=float),
        "kirov_tax_revenue": pd.Series([50.0 + kept], years[:1]),
    }
    published = published_growth(data, ["kirov"], years)
    pool = SimpleNamespace(
        years=years,
        regions=["kirov"],
        published=published,
        fitted=dict.fromkeys(published, np.zeros((2, 1))),
        nation=pd.DataFrame({"prices": 0.0}, years),
    )
    ratio = forecast_ratios(pool, data, "tax_revenue", years[0]).iloc[0, 0]
    assert ratio == pytest.approx((50 + next_year) / (50 + kept))
