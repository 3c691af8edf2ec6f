import numpy as np
import pandas as pd
import pytest

from ingest.adjust.splice import splice
from model.deaggregation import Deaggregation
from model.deaggregation.accounts import AGGREGATES, Accounts
from model.deaggregation.paper_form import PRINTED, fit_paper_form
from model.deaggregation.price_form import RESIDUALS, fit_price_form
from model.deaggregation.production import fit_production
from tests.support.files import series

PAPER_WINDOW = {"first": "2000Q1", "last": "2010Q4", "base_year": 2003}


def values(result):
    return {parameter.name: parameter.value for parameter in result.parameters}


def test_a_planted_economy_is_recovered():
    """Built from the demands of CES buyers and a CET producer, written out in quantities."""
    random = np.random.default_rng(0)
    home, imported, exported = (series("2000Q1", np.exp(it - it.mean())) for it in random.normal(0, 0.15, (3, 40)))

    def mix(volume, share, exponent, traded_price):
        price = (share * traded_price**exponent + (1 - share) * home**exponent) ** (1 / exponent)
        return price, volume * share * (traded_price / price) ** (exponent - 1)

    C, J, Y = (series("2000Q1", size * random.uniform(0.8, 1.2, 40)) for size in (70, 25, 100))
    (p_C, C_I), (p_J, J_I), (p_Y, E) = (
        mix(C, 0.2, 0.4, imported),
        mix(J, 0.35, -0.5, imported),
        mix(Y, 0.3, 1.7, exported),
    )
    volume = pd.DataFrame({"Y": Y, "C": C, "J": J, "E": E, "I": C_I + J_I})
    price = pd.DataFrame({"Y": p_Y, "C": p_C, "J": p_J, "E": exported, "I": imported})
    result = fit_price_form(Accounts(volume * price, volume, 2003))
    planted = {"consumption_import_share": 0.2, "investment_import_share": 0.35, "gdp_export_share": 0.3}
    planted |= {"consumption_elasticity": 0.6, "investment_elasticity": 1.5, "gdp_elasticity": 0.7}
    assert {name: values(result)[name] for name in planted} == pytest.approx(planted, abs=1e-5)
    assert result.fitted["investment_imports_real"].to_numpy() == pytest.approx(J_I.to_numpy(), rel=1e-5)
    assert np.ptp(np.log(result.fitted["domestic_price"] / home)) < 1e-5


def test_a_planted_production_function_is_recovered():
    random = np.random.default_rng(1)
    J, R = series("2000Q1", random.uniform(500, 1000, 40)), series("2000Q1", random.uniform(64, 70, 40))
    M = [J.iloc[0] / 3]
    for investment in J:
        M.append((M[-1] + investment) / 4)
    Y = 4 * np.array(M[1:]) + 30 * R * np.exp(0.01 * np.arange(40))
    assert list(values(fit_production(Y, J, R)).values()) == pytest.approx([4, 30, 0.01, 3, 0], abs=1e-4)


def test_the_price_form_does_at_least_as_well_as_the_notes(real_data):
    found = values(Deaggregation(**PAPER_WINDOW).calibrate(real_data))
    assert (np.array([found[f"rms_{name}"] for name in RESIDUALS]) <= [4.9, 7.3, 3.0, 3.7, 5.9]).all()
    shares = [found[name] for name in ("consumption_import_share", "investment_import_share", "gdp_export_share")]
    assert shares == pytest.approx([0.23, 0.28, 0.32], abs=0.02)


def test_the_stored_series_keep_the_balances_on_all_periods(real_data):
    found, accounts = Deaggregation().calibrate(real_data).fitted, Accounts.of(real_data)
    assert list(found["domestic_real"].index[[0, -1]].astype(str)) == ["1995Q1", "2025Q4"]
    assert np.allclose(found["consumption_imports_real"] + found["investment_imports_real"], accounts.volume["I"])
    domestic_value = accounts.value["C"] + accounts.value["J"] - accounts.value["I"]
    assert np.allclose(found["domestic_real"] * found["domestic_price"] / 100, domestic_value)


def before_the_break(data, bases):
    """The accounts as the paper had them: current prices on the old standard."""
    old = {"employed_q": data["employed_15_72"].groupby(lambda month: month.asfreq("Q")).mean()}
    for name in AGGREGATES.values():
        printed = name.replace("gdp", "use_total")
        old[f"{name}_nominal"] = data[f"{printed}_nominal_sna93"]
        old[f"{name}_real"] = splice(*(data[f"{printed}_real_{base}"] for base in bases))
        old[f"{name}_deflator"] = old[f"{name}_nominal"] / old[f"{name}_real"]
    return old


def test_the_production_function_reproduces_the_notes(real_data):
    found = values(Deaggregation(**PAPER_WINDOW).calibrate(before_the_break(real_data, (2008, 2003))))
    names = ["production_A", "production_B", "production_b", "production_kappa", "production_mape"]
    assert [found[name] for name in names] == pytest.approx([4.49, 33.8, 0.0093, 4.2, 1.9], rel=0.03)


def test_the_papers_objective_reproduces_the_notes_and_warns(real_data):
    accounts = Accounts.of(before_the_break(real_data, (2003, 2008)), slice("2000Q1", "2010Q4"), 2003)
    as_printed = PRINTED.copy()
    as_printed[2, 0] = 1.05
    sums = [values(fit_paper_form(accounts, fixed))["sum_of_squares"] for fixed in (as_printed, PRINTED)]
    assert sums == pytest.approx([26.3, 3.8], abs=0.05)
    free = fit_paper_form(accounts)
    assert values(free)["sum_of_squares"] <= 1.34
    assert "degenerate" in free.warnings[0]
    assert "sigma_g" in free.warnings[0]
