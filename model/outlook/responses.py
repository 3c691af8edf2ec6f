"""A scenario through the whole outlook, and the paths that its page shows. `meeting` does the work."""

from collections.abc import Mapping
from typing import NamedTuple

import pandas as pd

from model.data import SEASONS
from model.outlook.meeting import meet
from model.outlook.naming import OUTLOOK_LEVERS, PUBLIC, SERIES_OF_LEVER
from model.outlook.stored import Outlook
from model.scenario import LEVERS, Changes, Paths, Shown

__all__ = ["OUTLOOK_LEVERS", "PUBLIC", "SERIES_OF_LEVER", "Response", "respond", "shown_paths"]
_REAL, _MONEY = "bn RUB, constant prices", "bn RUB"
# Each with how its months make a quarter.
_SHOWN = (
    (LEVERS["oil_price"], "mean"),
    (LEVERS["exchange_rate"], "last"),
    (LEVERS["key_rate"], "last"),
    (Shown("VAT rate", "%", "vat_in_law"), "mean"),
    (Shown("Real GDP", _REAL, "gdp_real"), "sum"),
    (Shown("Consumer prices", "index", "cpi"), "mean"),
    (Shown("Household consumption", _REAL, "household_consumption_real"), "sum"),
    (Shown("Public consumption", _REAL, "government_consumption_real"), "sum"),
    (Shown("Fixed capital formation", _REAL, "fixed_investment_real"), "sum"),
    (Shown("Exports", _REAL, "exports_real"), "sum"),
    (Shown("Imports", _REAL, "imports_real"), "sum"),
    (Shown("Nominal GDP", _MONEY, "gdp_nominal"), "sum"),
    (Shown("Unemployment rate", "%", "unemployment_rate"), "mean"),
    (Shown("Oil and gas revenue", _MONEY, "federal_oil_gas_revenue"), "sum"),
    (Shown("Federal revenue", _MONEY, "federal_revenue"), "sum"),
)
_ON_THE_YEAR = {
    "gdp_real": "GDP growth on the year",
    "cpi": "Inflation on the year",
    "household_consumption_real": "Household consumption on the year",
    "fixed_investment_real": "Fixed capital formation on the year",
    "imports_real": "Imports on the year",
    "wage": "Wages on the year",
}
_QUARTERS_A_YEAR = SEASONS["Q"]


class Response(NamedTuple):
    outlook: Outlook
    for_models: Changes
    """The same scenario with all that it moves, for the structural models."""


def respond(baseline: Outlook, parameters: Mapping[str, float], changes: Changes) -> Response:
    """A lever is held where the scenario says, and at its baseline before that. After it, the model's rule applies."""
    met = meet(baseline, parameters, view=(), changes=changes)
    return Response(met.outlook, met.for_models)


def shown_paths(outlook: Outlook, quarters: pd.PeriodIndex | None = None) -> Paths:
    """In the open quarters, unless others are given: levels with their season, and growth on the year."""
    quarters = outlook.open_quarters if quarters is None else quarters
    paths = {
        shown: outlook.by_quarter(shown.series_id, how)[quarters]
        for shown, how in _SHOWN
        if shown.series_id in outlook.paths
    }
    for series_id, title in _ON_THE_YEAR.items():
        if series_id in outlook.paths:
            levels = outlook.by_quarter(series_id)
            paths[Shown(title, "%")] = 100 * (levels / levels.shift(_QUARTERS_A_YEAR) - 1)[quarters]
    return paths
