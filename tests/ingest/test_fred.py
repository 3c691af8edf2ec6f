"""FRED exports one code in many units and frequencies, and only two of them are Brent by the month."""

import pandas as pd
import pytest

from ingest.errors import InputError
from tests.support.files import values_of


def export(code, start, spacing, count=4):
    days = pd.date_range(start, periods=count, freq=spacing)
    return "\n".join(
        [f"observation_date,{code}", *(f"{day:%Y-%m-%d},{70 + at}" for at, day in enumerate(days))]
    ).encode()


@pytest.mark.parametrize(
    "suffix", ["PC1", "PCH", "CHG", "CH1", "PCA", "CCH", "CCA", "LOG", "NBD20200101", "PC1_20240101"]
)
def test_a_transformation_is_refused(suffix):
    with pytest.raises(InputError, match=f"line 1: MCOILBRENTEU_{suffix} is a transformation"):
        values_of(export(f"MCOILBRENTEU_{suffix}", "2023-01-01", "MS"))


@pytest.mark.parametrize(
    ("code", "spacing", "count", "cause"),
    [
        ("DCOILBRENTEU", "QS", 4, "quarterly"),
        ("POILBREUSDQ", "QE", 2, "quarterly"),
        ("MCOILBRENTEU", "YS", 3, "annual"),
        ("WCOILBRENTEU", "W-FRI", 20, "a week or more"),
        ("DCOILBRENTEU", "2W-WED", 20, "a week or more"),
        ("DCOILBRENTEU", "YS", 1, "too few"),
    ],
)
def test_another_frequency_is_refused(code, spacing, count, cause):
    with pytest.raises(InputError, match=f"{code} are {cause}"):
        values_of(export(code, "2020-01-01", spacing, count))


@pytest.mark.parametrize("code", ["DCOILBRENTEU", "MCOILBRENTEU_20240301"])
def test_monthly_dollars_are_read_whatever_the_code(code):
    assert values_of(export(code, "2023-01-01", "MS", 2)) == {("brent", "2023-01"): 70, ("brent", "2023-02"): 71}


def test_the_dollars_are_taken_from_beside_their_growth():
    text = b"DATE,MCOILBRENTEU_PC1,MCOILBRENTEU\n2023-01-01,-4,70"
    assert values_of(text) == {("brent", "2023-01"): 70}
