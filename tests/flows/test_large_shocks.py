"""Every model under large shocks in both directions, on the outlook's paths and alone."""

import numpy as np
import pandas as pd
import pytest

from flows.config.scenario_file import parse_scenario
from flows.notices import problems
from flows.steps.scenarios import scenario_paths
from model.data import ModelError
from model.registry import MODELS
from model.scenario import Change, Changes
from reports.pages.scenario_page import _gap

GDP, PROFIT, REGION = "Real GDP", "Profit (proxy)", "Regional product, constant prices"
INVESTMENT = ["Fixed capital formation", "Gross capital formation"]
PRICES = ["Consumer prices", "Consumption deflator"]
TAXES, REVENUE = "The budget's tax revenue", "The budget's revenue"
# By lever: how it is stated, a fall and a rise, then what a rise should raise and what it should lower.
SHOCKS = {
    "oil_price": ("level", 30, 150, [GDP, PROFIT, "Gross capital formation", "Regional product"], []),
    "exchange_rate": ("level", 50, 150, PRICES, ["Real household consumption", "Gross capital formation"]),
    "key_rate": ("level", 5, 30, [], [GDP, PROFIT, REGION, "Rouble loans of households", *INVESTMENT, *PRICES]),
    "vat_rate": ("points", -5, 5, PRICES, [GDP, REGION, "Gross capital formation"]),
    "profit_tax_rate": ("points", -10, 10, [TAXES], [PROFIT, *INVESTMENT]),
    "income_tax_rate": ("points", -5, 5, [TAXES], ["Real household consumption"]),
    "government_consumption": ("percent", -20, 20, [GDP], []),
    "reserve_ratio": ("level", 0, 15, ["Borrowing from the central bank"], ["Loans to firms"]),
    "consumer_prices": ("percent", -20, 20, [PROFIT, "Regional product"], []),
    "wages": ("percent", -20, 20, ["Real household consumption"], [PROFIT, "Employment"]),
    "output": ("percent", -10, 10, [GDP, PROFIT, REGION, *INVESTMENT], []),
    "share_prices": ("percent", -50, 100, [GDP, *INVESTMENT], []),
    "social_tax_rate": ("points", -10, 10, [], [REGION]),
    "fines": ("percent", -80, 400, [REVENUE], []),
    "federal_transfers": ("percent", -50, 50, [REVENUE], []),
    "productivity.goods": ("percent", -20, 20, [REGION], []),
    "productivity.services": ("percent", -20, 20, [REGION], []),
}
THROUGH_THE_OUTLOOK = ("oil_price", "exchange_rate", "key_rate", "vat_rate")
CASES = [(lever, direction) for lever in SHOCKS for direction in (-1, 1)]


def stated(lever, direction):
    kind, fall, rise, _, _ = SHOCKS[lever]
    standalone = "" if lever in THROUGH_THE_OUTLOOK else "standalone = true\n"
    return parse_scenario(f"{standalone}[{lever}]\n{kind} = {rise if direction > 0 else fall}", lever)


@pytest.fixture(scope="module")
def shocked(real_run, made_once):
    """By case, its tables and its notices."""

    def run(_):
        notices = [[] for _ in CASES]
        tables = scenario_paths(real_run[0], [stated(*case) for case in CASES], notices)
        return dict(zip(CASES, zip(tables, notices, strict=True), strict=True))

    return made_once("large_shocks", run)


@pytest.mark.parametrize(("lever", "direction"), CASES)
def test_paths_are_possible_and_their_signs_right_or_marked(shocked, lever, direction):
    tables, notices = shocked[lever, direction]
    paths = pd.concat({name: tables[name] for name in ("scenario_paths", "standalone_paths") if name in tables})
    paths = paths.rename_axis(["table", "row"]).reset_index()
    assert problems(notices) == []
    assert set(paths["model"]) >= {name for name, kind in MODELS.items() if lever in kind.levers}
    assert np.isfinite(paths["value"]).all()
    assert (paths.loc[~paths["unit"].str.startswith("%"), "value"] >= 0).all()

    *_, raised, lowered = SHOCKS[lever]
    signs = dict.fromkeys(raised, direction) | dict.fromkeys(lowered, -direction)
    assert set(signs) & set(paths["variable"])
    for (_, model, variable, unit), path in paths.groupby(["table", "model", "variable", "unit"]):
        gap, printed_in = _gap(path["value"], path["baseline"], unit)
        assert printed_in != "%" or gap.abs().max() <= 400, (model, variable)
        # The balance-regression model gives investment in current prices, which rise with any inflation.
        is_nominal_investment = variable in INVESTMENT and unit == "bn RUB"
        if variable in signs and not is_nominal_investment and signs[variable] * gap.mean() < -0.03:
            assert path["has_wrong_sign"].all(), (model, variable)


@pytest.mark.parametrize("table", ["scenario_paths", "standalone_paths"])
def test_cheap_oil_lowers_the_producers_profit_and_investment(shocked, table):
    paths = shocked["oil_price", -1][0][table].query("model == 'producer'").set_index("variable")
    falling = paths.loc[[GDP, PROFIT, "Fixed capital formation"]]
    assert (falling["value"] < falling["baseline"]).all()


@pytest.mark.parametrize(
    ("lever", "level", "cause"),
    [("exchange_rate", 0, "zero or below"), ("federal_transfers", -1, "below zero"), ("vat_rate", 100, "100% or more")],
)
def test_an_impossible_input_is_refused(lever, level, cause):
    with pytest.raises(ModelError, match=f"takes {lever} .*{cause}"):
        Changes({lever: Change("level", (level,))}).path(lever, level=20, steps=4)


@pytest.mark.parametrize(
    ("baseline", "scenario", "printed"),
    [
        ([400, 500], [440, 450], ([10, -10], "%")),
        ([400, 0.3], [440, 8000], ([40, 7999.7], "bn RUB")),
        ([400, 0], [400, 0], ([0, 0], "bn RUB")),
        ([400, 500], [400, -100], ([0, -600], "bn RUB")),
        ([-400, -500], [-440, -450], ([-40, 50], "bn RUB")),
    ],
)
def test_no_per_cent_is_taken_of_a_base_near_zero_or_across_a_change_of_sign(baseline, scenario, printed):
    gap, unit = _gap(pd.Series(scenario), pd.Series(baseline), "bn RUB")
    assert (list(gap), unit) == (pytest.approx(printed[0]), printed[1])
