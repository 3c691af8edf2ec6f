import datetime as dt

import numpy as np
import pandas as pd
import pytest

from model.region.far_years import FarInputs, far_years, with_bands
from model.region.fitting import integrator

BOUNDS = ["lower_50", "upper_50", "lower_80", "upper_80"]
NO_BAND = [np.nan] * 4


@pytest.fixture(scope="module")
def data(synthetic_data):
    return synthetic_data.known_on(dt.date(2023, 6, 1))


def outlook_of(data):
    """From 2023 to 2027, real GDP grows by 2% a year and nominal GDP by 10%."""
    paths = {}
    for series_id, ratio in (("gdp_real", 1.02), ("gdp_nominal", 1.1)):
        base_year = data[series_id]["2022Q1":"2022Q4"].to_numpy()
        values = np.concatenate([base_year * ratio**years for years in range(6)])
        paths[series_id] = pd.Series(values, pd.period_range("2022Q1", "2027Q4", freq="Q"))
    return paths


def last_years(weights):
    rows = [(f"weight {weight}", "kirov", "grp_real", 2021, 2024, 100.0, weight) for weight in weights]
    return pd.DataFrame(rows, columns=["series_id", "region", "item", "origin", "year", "level", "weight"])


def test_a_region_follows_the_outlook_and_departs_from_it_by_the_models_weight(data):
    common = {name: prior.value for name, prior in integrator().priors.items()}
    far = far_years(FarInputs(last_years([0, 0.5, 1]), outlook_of(data), ["kirov"], common), data)
    levels = far.pivot(index="year", columns="series_id", values="level")
    assert levels["weight 0"].to_dict() == pytest.approx({2025: 102, 2026: 104.04, 2027: 106.1208})
    as_the_nation, halfway, as_the_model = levels.loc[2027, ["weight 0", "weight 0.5", "weight 1"]]
    assert as_the_model != pytest.approx(as_the_nation)
    assert halfway == pytest.approx(np.sqrt(as_the_nation * as_the_model))


def test_with_no_outlook_of_gdp_there_are_no_far_years(data):
    assert far_years(FarInputs(last_years([1]), {}, ["kirov"], {}), data).empty


def test_a_year_with_no_band_borrows_the_last_one_or_all_regions_and_is_no_surer_than_the_nation():
    near = pd.DataFrame(
        [("own", "grp", 2026, 1.0, 0.0, -1, 1, -4, 5), ("short", "revenue", 2026, 1.0, 0.0, *NO_BAND)],
        columns=["series_id", "item", "year", "level", "growth", *BOUNDS],
    )
    far = pd.DataFrame({"series_id": "own", "year": [2027, 2028], "level": 1.0, "growth": [10.0, 0.0]})
    misses = pd.DataFrame({"item": "revenue", "year": 2023, "miss": [-0.1, 0.1] * 500})
    of_gdp = pd.DataFrame([(0, -2, 2, -3, 3)], [2028], ["growth", *BOUNDS])
    rows = with_bands(near, far, misses, of_gdp).set_index(["series_id", "year"])

    assert list(rows["is_far"]) == [False, True, True, False]
    assert list(rows["has_own_band"]) == [True, False, False, False]
    bands = rows[BOUNDS].astype(float)
    assert list(bands.loc["own", 2026]) == [-1, 1, -4, 5]
    assert list(bands.loc["own", 2027]) == pytest.approx([8.9, 11.1, 5.6, 15.5])
    assert list(bands.loc["own", 2028]) == pytest.approx([-2, 2, -4, 5])
    lower, upper = bands.loc[("short", 2026), ["lower_80", "upper_80"]]
    assert np.log((100 + upper) / (100 + lower)) == pytest.approx(0.2, abs=0.001)
