"""The published series that forecasts are made for and scored on."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from model.accounts import ACCOUNTS_BY_ITEM


class Target(NamedTuple):
    series_id: str
    topic: str
    is_rate: bool = False
    """A rate, or a balance that can reach zero, is modelled and scored in levels; anything else in logs."""
    headline: bool = False
    region: str = ""
    item: str = ""
    """Which of the region's series it is."""
    is_apart: bool = False
    """Of a region beside the home's own. Only the regional model and its rivals forecast it, for the regions' pages."""
    drivers: tuple[str, ...] = ()
    """For an own series, those of the outlook that it follows. It is then forecast after the outlook."""


_VOLUMES = [account.real for account in ACCOUNTS_BY_ITEM.values()]
_VALUES = [account.nominal for account in ACCOUNTS_BY_ITEM.values()]
_DEFLATORS = [account.deflator for account in ACCOUNTS_BY_ITEM.values()]
NATIONAL_ACCOUNTS = (*_VOLUMES, *_VALUES, *_DEFLATORS)
BANK_STOCKS = tuple(
    f"{kind}_{sector}_{currency}"
    for kind in ("loans", "deposits")
    for sector in ("firms", "households")
    for currency in ("rub", "usd")
)
_TOPICS = {
    "Real GDP and its uses": _VOLUMES,
    "Nominal GDP and its uses": _VALUES,
    "Deflators": _DEFLATORS,
    "Prices and labour": ["cpi", "wage", "employed", "unemployment_rate"],
    "Industry and trade": ["industrial_output", "goods_exports_usd", "goods_imports_usd"],
    "Loans and deposits": BANK_STOCKS,
    "Money": ["m2"],
    "The federal budget": [
        f"federal_{item}" for item in ("revenue", "non_oil_gas_revenue", "spending", "budget_balance")
    ],
    "Taxes": [
        *("vat", "profit_tax", "income_tax", "social_contributions", "excises"),
        *("federal_vat", "federal_oil_gas_revenue"),
    ],
    "Banks' liquidity": ["bank_liquidity_rub", "bank_liquidity_usd", "required_reserves", "bank_deposits_at_cbr"],
    "Interest rates": ["key_rate"],
    "The rouble and oil": ["usd_rub", "usd_rub_average", "brent"],
}
_IN_LEVELS = {"key_rate", "bank_deposits_at_cbr", "unemployment_rate", "federal_budget_balance"}
_HEADLINES = {"gdp_real", "gdp_nominal", "household_consumption_real", "cpi", "wage", "loans_firms_rub"}

TARGETS = tuple(
    Target(series_id, topic, is_rate=series_id in _IN_LEVELS, headline=series_id in _HEADLINES)
    for topic, ids in _TOPICS.items()
    for series_id in ids
)

DEFAULT_REGION = "kirov"


REGIONAL_ITEMS = ("grp", "grp_real", "tax_revenue", "revenue")


def regional_targets(region: str, is_apart: bool = False) -> list[Target]:
    return [
        Target(f"{region}_{item}", "The region", region=region, item=item, is_apart=is_apart) for item in REGIONAL_ITEMS
    ]


def all_or_none(targets: Sequence[Target], ids: Collection[str]) -> list[tuple[Target, ...]]:
    """The one group of a model that forecasts these series together, or no group if any is missing."""
    own = tuple(target for target in targets if target.series_id in ids)
    return [own] if len(own) == len(ids) else []
