"""Views on a made-up outlook that is flat, and known to June 2020."""

import numpy as np
import pandas as pd
import pytest

from flows.config.desk_view import DeskView
from flows.config.scenario_file import Scenario
from flows.errors import RunError
from flows.notices import problems
from flows.steps.judging import with_the_view
from model.backtesting.intervals import BOUNDS
from model.data import long_table
from model.gap.dynamics import Dynamics
from model.outlook.extending import IN_LAW
from model.outlook.meeting import meet
from model.outlook.stored import Outlook
from model.scenario import Change, Changes
from model.view import Statement, ViewError

MONTHS, QUARTERS = (pd.period_range("2018-01", "2022-12", freq=frequency) for frequency in "MQ")
LEVELS = {"cpi": 100, "wage": 50, "brent": 80, "usd_rub": 70, "usd_rub_average": 70}
LEVELS |= {"key_rate": 10, "key_rate_average": 10}
BASELINE = Outlook(
    {name: pd.Series(float(level), MONTHS) for name, level in (LEVELS | dict.fromkeys(IN_LAW.values(), 20)).items()}
    | {"gdp_real": pd.Series(100.0, QUARTERS)},
    dict.fromkeys(LEVELS, pd.Period("2020-07")) | {"gdp_real": pd.Period("2020Q1")},
)


def view(*rows, **options):
    return tuple(
        Statement(series, pd.Period(period), value, place=f"row {number}", **options)
        for number, (series, period, value) in enumerate(rows, 1)
    )


def met(*rows, standing=False, **options):
    return meet(BASELINE, {}, view(*rows, **options), standing=standing)


def test_years_quarters_and_months_are_all_met_and_nothing_known_moves():
    result = met(("gdp", "2020", 0.8), ("cpi_mom", "2020-09", 101.2), ("wage", "2021", 3), ("key_rate", "2021Q1", 12))
    paths = result.outlook.paths
    assert paths["gdp_real"]["2020"].sum() == pytest.approx(403.2)
    assert paths["cpi"]["2020-09"] / paths["cpi"]["2020-08"] == pytest.approx(1.012)
    assert paths["wage"]["2021"].sum() / paths["wage"]["2020"].sum() == pytest.approx(1.03)
    assert list(paths["key_rate"]["2021-01":"2021-03"]) == [12] * 3
    assert all(paths[name][:end].equals(BASELINE.paths[name][:end]) for name, end in BASELINE.ends.items())
    assert list(result.judgements["model_value"]) == [0, 100, 0, 10]


def test_the_quarter_that_has_begun_is_set_from_its_first_unknown_month():
    rate = met(("key_rate", "2020Q3", 14), ("key_rate", "2020Q4", 13.5)).outlook.paths["key_rate"]
    assert list(rate["2020-07":"2020-12"]) == [10, 14, 14, 13.5, 13.5, 13.5]


def test_a_released_level_is_drawn_as_it_was_given():
    rate = meet(BASELINE, {}, (), Changes({"key_rate": Change("level", (14, 13.5, 13))})).outlook.by_quarter("key_rate")
    assert list(rate["2020Q3":"2021Q3"]) == [10, 14, 13.5, 13, 13]


def test_the_shocks_are_the_smallest_that_will_do():
    """Against the closed form: each is in proportion to its effect, found here by running the model on it alone."""
    dynamics = Dynamics({}, BASELINE.known_until)
    quarters = BASELINE.unknown_quarters
    [law] = dynamics.in_force(quarters[:1])
    known = {symbol: np.where(quarters == "2020Q2", 0, np.nan) for symbol in ("i", "ds", "do", "cpi")}
    alone = [dynamics.path(law, None, quarters, known | {"e_x": 1.0 * (quarters == it)}) for it in quarters[:3]]
    effects = np.array([states["dy"].cumsum()[:3].sum() for states in alone])
    shocks = met(("gdp", "2020", 0.4), by="demand").shocks.query("shock == 'Demand'")["size"].to_numpy()
    assert list(shocks / shocks[0]) == pytest.approx(list(effects / effects[0]), rel=1e-3)


def test_by_the_key_rate_only_policy_moves_and_it_tightens():
    result = met(("cpi_dec_dec", "2021", -0.5), by="key_rate")
    figures = result.outlook.annual()
    assert set(result.shocks["shock"]) == {"Policy"}
    assert figures["cpi_dec_dec", 2021] == pytest.approx(-0.5)
    assert figures["key_rate_average", 2021] > 10 and figures["gdp", 2021] < 0


def test_a_later_years_growth_is_not_met_by_lowering_this_one():
    assert met(("gdp", "2021", 2)).outlook.annual()["gdp", 2020] == 0


def test_a_tax_rate_stays_and_needs_no_shock():
    result = met(("vat_rate", "2021Q1", 22))
    assert result.outlook.paths["vat_in_law"].iloc[-1] == 22 and result.shocks.empty
    assert result.outlook.paths["cpi"]["2021-01"] == pytest.approx(100.8, abs=0.1)


@pytest.mark.parametrize(("growth", "is_improbable"), [(1, False), (12, True)])
def test_a_view_that_needs_wild_shocks_is_flagged(growth, is_improbable):
    assert met(("gdp", "2021", growth)).shocks["is_improbable"].any() == is_improbable


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([("gdp", "2019", 3)], r"row 1 .* contradicts the published figure, 0"),
        ([("gdp", "2021", 1), ("wage", "2021", 2), ("gdp", "2021", 2)], r"contradict each other.*row 1 [^;]*; row 3"),
        ([("key_rate", "2021Q1", 9), ("key_rate", "2021-02", 8)], "row 1 .* and row 2 .* both set 2021-02"),
        ([("key_rate", "2020Q4", 9), ("key_rate_average", "2020", 8)], "contradict each other.*row 2 .*row 1"),
        ([("gpd", "2021", 1)], "row 1 .* did you mean gdp"),
        ([("gdp", "2021-03", 1)], "is quarterly"),
        ([("cpi", "2021", 1)], "takes a quarter or a month"),
        ([("cpi_mom", "2021-03", 1.2)], "is an index"),
        ([("gdp", "2023", 1)], "ends with 2022"),
        ([("imports", "2021", 1)], "no baseline for imports_real"),
        ([("oil_price", "2021Q1", -5)], "row 1 .* zero or below"),
    ],
)
def test_a_view_that_cannot_be_met_is_refused_with_its_rows(rows, message):
    with pytest.raises(ViewError, match=message):
        met(*rows)


def test_a_standing_view_loses_the_rows_that_have_passed():
    result = met(("gdp", "2019", 3), ("cpi_mom", "2020-05", 101), ("gdp", "2021", 1), standing=True)
    assert ([it.place for it in result.passed], list(result.judgements["period"])) == (["row 1", "row 2"], ["2021"])


def test_a_years_mean_rate_is_met_by_the_quarters_that_no_row_holds():
    paths = met(("key_rate", "2021", 12), ("key_rate", "2021Q4", 9)).outlook.paths
    assert (paths["key_rate_average"]["2021"].mean(), paths["key_rate"]["2021-12"]) == pytest.approx((12, 9))


def test_growth_that_is_given_for_a_level_is_refused():
    with pytest.raises(ViewError, match=r"row 1 .* check its unit"):
        met(("cpi", "2020-12", 6))


def test_the_structural_models_follow_from_their_own_first_quarter():
    changes = met(("key_rate", "2020Q3", 16), ("key_rate", "2020Q4", 12)).for_models
    assert list(changes.after(pd.Period("2020Q1")).path("key_rate", 10, steps=3)) == pytest.approx([10, 14, 12])
    by_month = changes.after(pd.Period("2020-05")).path("key_rate", 10, steps=5, periods_a_quarter=3)
    assert list(by_month) == pytest.approx([10, 14, 14, 14, 12])


def test_rows_that_new_data_set_against_each_other_do_not_stop_a_standing_view():
    """Prices are known to July, so August's growth on the month and on the year are now one figure."""
    paths = long_table(BASELINE.paths)
    ends = paths["series_id"].map({name: end.start_time for name, end in BASELINE.ends.items()})
    paths["kind"] = np.where(paths["period"] <= ends, "actual", "forecast")
    paths["frequency"] = np.where(paths["series_id"] == "gdp_real", "Q", "M")
    day = pd.Timestamp("2021-01")
    row = {"model": "combined", "series_id": "cpi", "origin": day, "period": day, "indicator": "gdp", "year": 2021}
    row |= {"published": True, "is_actual": False, **dict.fromkeys(["value", *BOUNDS], 0.0)}
    made = dict.fromkeys(("outlook", "forecasts", "growth_forecasts"), pd.DataFrame([row])) | {"outlook_paths": paths}
    rows = view(("cpi_mom", "2020-08", 100.4), ("inflation", "2020-08", 2), ("gdp", "2021", 1))
    stated = Scenario("Round", "", Changes(), "", view=rows)

    notices = []
    moved = with_the_view(made, {}, DeskView(stated, rows, is_standing=True), {"foreign": 2}, notices)
    assert list(moved["outlook"]["value"]) == pytest.approx([1])
    [problem] = problems(notices)
    assert "row 1" in problem.message and "row 2" in problem.message
    with pytest.raises(RunError, match="contradict each other"):
        with_the_view(made, {}, DeskView(stated, rows), {"foreign": 2}, [])
