"""The directions in which an economist expects things to move, against which a scenario's responses are marked."""

import numpy as np
import pandas as pd

from model.scenario import LEVERS, REAL_CONSUMPTION, REGIONAL_TITLES, Change, Changes

_REGIONS_OUTPUT, _REGIONS_INCOME, _REGIONS_TAXES, _REGIONS_REVENUE = (
    REGIONAL_TITLES[item] for item in ("grp_real", "grp", "tax_revenue", "revenue")
)
_CONSUMPTION = ("household_consumption_real", REAL_CONSUMPTION.title)
_INVESTMENT = ("fixed_investment_real", "capital_formation_real")
_OUTPUT = ("gdp_real", *_CONSUMPTION, *_INVESTMENT)
_PRICES = ("cpi", "consumption_deflator")
_LOANS = ("loans_firms_rub", "loans_households_rub")
_PROFIT = "producer_profit"


def _signs(rise: tuple[str, ...] = (), fall: tuple[str, ...] = ()) -> dict[str, int]:
    return dict.fromkeys(rise, 1) | dict.fromkeys(fall, -1)


EXPECTED = {
    "key_rate": _signs(
        rise=("deposits_households_rub", "unemployment_rate"),
        fall=(*_OUTPUT, *_PRICES, *_LOANS, _PROFIT, "employed", _REGIONS_OUTPUT),
    ),
    "oil_price": _signs(
        rise=(*_OUTPUT, "gdp_nominal", "exports_nominal", "imports_real", _PROFIT, "employed", _REGIONS_INCOME),
        fall=("unemployment_rate",),
    ),
    "exchange_rate": _signs(rise=_PRICES, fall=("imports_real", *_CONSUMPTION, *_INVESTMENT)),
    "vat_rate": _signs(rise=_PRICES, fall=(*_OUTPUT, "employed", _REGIONS_OUTPUT)),
    "profit_tax_rate": _signs(rise=(_REGIONS_TAXES,), fall=(*_INVESTMENT, _PROFIT)),
    "income_tax_rate": _signs(rise=(_REGIONS_TAXES,), fall=_CONSUMPTION),
    "social_tax_rate": _signs(fall=(_REGIONS_OUTPUT,)),
    "government_consumption": _signs(rise=("gdp_real", "employed", _REGIONS_OUTPUT), fall=("unemployment_rate",)),
    "reserve_ratio": _signs(fall=_LOANS),
    "consumer_prices": _signs(rise=(_PROFIT, _REGIONS_INCOME)),
    "wages": _signs(rise=(*_PRICES, *_CONSUMPTION), fall=(_PROFIT, "employed")),
    "share_prices": _signs(rise=("gdp_real", "fixed_investment_nominal")),
    "federal_transfers": _signs(rise=(_REGIONS_REVENUE, _REGIONS_INCOME)),
    **{lever: _signs(rise=(_REGIONS_OUTPUT,)) for lever in ("output", "productivity.goods", "productivity.services")},
}
"""By lever and variable: the sign of the response to a rise. A variable goes by its series, or else by its title."""
SMALLEST_RESPONSE = 2e-4
"""Of the baseline. One that is smaller prints as about zero."""
_SMALLEST_IN_ONE_PERIOD = 1e-3
"""Of the baseline. A response that is right on the whole may stray by less than this."""


def wrong_signs(paths: pd.DataFrame, stated: Changes, outlook: pd.DataFrame | None = None) -> pd.Series:
    """For each row of a scenario's paths, whether its variable goes the wrong way.

    The mean response counts. Under a change that lasts, so does each period's; after one that ends, a rebound is
    no fault. `outlook` has the outlook's paths, for a lever that reaches the model only through them.
    Levers that pull apart expect nothing.
    """
    if not stated.by_lever:
        return pd.Series(False, paths.index)
    variables = paths["variable"]
    usual_size = paths["baseline"].abs().groupby(variables).transform("mean")
    responses = (paths["value"] - paths["baseline"]) / usual_size

    expected = []
    is_lasting = True
    for lever, change in stated.by_lever.items():
        moves = _moves(lever, change, paths, outlook)
        direction = np.sign(moves.mean())
        expected.append(direction * _expected_of_a_rise(lever, paths))
        is_lasting &= change.quarters is None and bool(direction * moves[-1] > 0 and (direction * moves >= 0).all())
    agreed = np.mean(expected, axis=0)

    the_right_way = (responses * agreed).groupby(variables)
    is_wrong = the_right_way.transform("mean") < -SMALLEST_RESPONSE
    if is_lasting:
        is_wrong |= the_right_way.transform("min") < -_SMALLEST_IN_ONE_PERIOD
    return is_wrong & (np.abs(agreed) == 1)


def _expected_of_a_rise(lever: str, paths: pd.DataFrame) -> pd.Series:
    signs = EXPECTED.get(lever, {})
    by_series = paths["series_id"].map(signs).astype(float)
    return by_series.fillna(paths["variable"].map(signs).astype(float))


def _moves(lever: str, change: Change, paths: pd.DataFrame, outlook: pd.DataFrame | None) -> np.ndarray:
    """The lever's departures by period. A level is a rise or a fall only against a baseline."""
    if change.kind != "level":
        return np.array(change.sizes)
    for table in (paths, outlook):
        if table is not None and lever in LEVERS:
            own = table[table["variable"] == LEVERS[lever].title]
            if len(own):
                return np.asarray(own["value"] - own["baseline"])
    return np.zeros(1)
