"""The directions in which an economist expects things to move, against which a scenario's responses are marked."""

import numpy as np
import pandas as pd

from model.scenario import LEVERS, Changes

_OUTPUT = ("gdp_real", "household_consumption_real", "fixed_investment_real", "capital_formation_real")
_PRICES = ("cpi", "consumption_deflator")
_LOANS = ("loans_firms_rub", "loans_households_rub")
EXPECTED = {
    "key_rate": {**dict.fromkeys((*_OUTPUT, *_PRICES, *_LOANS), -1), "deposits_households_rub": 1},
    "oil_price": {**dict.fromkeys((*_OUTPUT, "gdp_nominal"), 1), "unemployment_rate": -1},
    "exchange_rate": {**dict.fromkeys(_PRICES, 1), "imports_real": -1},
    "vat_rate": {**dict.fromkeys(_OUTPUT, -1), **dict.fromkeys(_PRICES, 1)},
    "profit_tax_rate": {"fixed_investment_real": -1, "capital_formation_real": -1},
    "income_tax_rate": {"household_consumption_real": -1},
    "government_consumption": {"gdp_real": 1},
}
"""By lever and series: the sign of the response to a rise."""
SMALLEST_RESPONSE = 2e-4
"""Of the baseline. One that is smaller prints as about zero."""


def wrong_signs(paths: pd.DataFrame, stated: Changes) -> pd.Series:
    """For each row of a scenario's paths, by its variable's mean response. Levers that pull apart expect nothing."""
    gaps = (paths["value"] - paths["baseline"]) / paths["baseline"].abs()
    responses = gaps.groupby(paths["variable"]).transform("mean")
    expected = []
    for lever in stated.by_lever:
        signs = paths["series_id"].map(EXPECTED.get(lever, {})).astype(float)
        expected.append(signs * _direction(lever, stated, responses.groupby(paths["variable"]).first()))
    agreed = np.mean(expected, axis=0)
    return (np.abs(agreed) == 1) & (responses * agreed < -SMALLEST_RESPONSE)


def _direction(lever: str, stated: Changes, responses: pd.Series) -> float:
    change = stated.by_lever[lever]
    if change.kind != "level":
        return float(np.sign(np.mean(change.sizes)))
    # A level is a rise or a fall only against the baseline, which the paths have for each lever.
    return float(np.sign(responses.get(LEVERS[lever].title, 0))) if lever in LEVERS else 0.0
