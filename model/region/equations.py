"""A region with a shadow economy, for any number of sectors: the appendix of Olenev and Shatrov.

Nobody optimises: each agent spends and ships its stocks at fixed rates a year. Money is in units of the first year's
regional product, and prices start near 1.
"""

from collections.abc import Mapping

import sympy as sp

from model.kit.declaring.economy import Economy
from model.kit.declaring.symbols import GOODS, ONE, PEOPLE, RUB, TIME
from model.kit.deriving.optimality import derive
from model.kit.deriving.system import System
from model.region.banks import add_banks
from model.region.forms import SECTORS, Form
from model.region.ledger import Ledger
from model.region.markets import LEGAL, SHADOW, SIDES
from model.region.sector import Sector

TAXES = ("profit tax", "VAT", "excises", "social tax", "export duties", "import duties", "income tax")
_EXOGENOUS = {
    "t": ("Years from the start", TIME),
    "P": ("National GDP deflator", RUB / GOODS),
    "Pc": ("National consumer prices", RUB / GOODS),
    "w": ("Roubles to the dollar, as an index", ONE),
    "r_n": ("National rate on loans", 1 / TIME),
    "Yn": ("National real GDP", ONE),
    "labour": ("Employment in the region", PEOPLE / TIME),
    "TG": ("Federal transfers to the budget", RUB / TIME),
    "fines": ("Fines against their usual level", ONE),
    **{f"n{at}": (f"Rate of {tax}", ONE) for at, tax in enumerate(TAXES, 1)},
}
# Opening stocks, over a year's regional product.
_HOUSEHOLDS_MONEY = 0.3
_BUDGETS_MONEY = 0.07


def system(sectors: Mapping[str, float] = SECTORS, form: Form = "national") -> System:
    """`sectors` gives each one's usual share of output."""
    x = Economy("A region with a shadow economy")
    for name, (meaning, dimension) in _EXOGENOUS.items():
        x.exogenous(name, meaning, dimension)
    _parameters(x)
    ledger = Ledger(x)
    ledger.block("Banks").sets("r", "Interest rate on loans")
    # Exact fractions, so that the two sides of a payment cancel.
    made = [Sector(x, ledger, name, sp.Rational(str(share))) for name, share in sectors.items()]
    for sector in made:
        sector.buy_from(made)
    _households(x, ledger, made)
    for sector in made:
        sector.sell_and_pay_taxes()
    _budget(x, ledger, made)
    add_banks(x, ledger, made, has_own_rate=form == "paper")
    _statistics(x, ledger, made)
    ledger.close()
    return derive(x)


def _parameters(x: Economy) -> None:
    """After each meaning comes its value, and for one that is fitted its spread and bounds. Rates are a year."""
    for name, meaning, *prior in (
        ("discount", "Share of spending on shadow goods, over their share of output", 0.9, 0.2, (0.4, 1.4)),
        ("recorded", "Share of the shadow economy that the statistics include", 0.5, 0.3, (0, 1)),
        ("alpha", "Elasticity of output in labour", 0.45, 0.1, (0.2, 0.65)),
        ("gamma", "Elasticity of output in intermediate products", 0.25),
        ("epsilon", "Elasticity of productivity in national GDP", 0.4, 0.4, (-0.5, 2)),
        ("a_O", "Share of legal shipments sold outside the region", 0.4, 0.15, (0.1, 0.8)),
        ("p_O", "Price outside the region at the start, over the national one", 1, 0.3, (0.3, 3)),
        ("theta", "Elasticity of that price in the national deflator", 1, 0.2, (0.3, 2)),
        ("zeta", "Its elasticity in the terms of trade: the deflator over consumer prices", 0, 0.3, (-3, 5)),
        ("chi", "Its elasticity in the real exchange rate", 0, 0.1, (-1, 1)),
        ("h", "Its trend", 0, 0.01, (-0.1, 0.1)),
        ("b_L", "Rate at which white money pays wages", 1.3, 0.4, (0.4, 2.5)),
        ("b_Y", "Rate at which it buys intermediate products", 0.7),
        ("b_K", "Rate at which it is invested", 0.5, 0.3, (0.1, 2)),
        ("b_Z", "Rate at which it repays loans", 0.3),
        ("b_V", "Rate at which black money pays wages", 2),
        ("laundered", "Rate at which black money is laundered", 0.8, 0.5, (0, 2)),
        ("fined", "Rate at which it is taken in fines", 0.05, 0.05, (0, 0.3)),
        ("mu", "Depreciation", 0.06, 0.03, (0.02, 0.15)),
        ("sigma", "New loans over capital", 0.02),
        ("xi", "Reserves that the law requires, over money", 0.1),
        ("m", "Share of households' spending outside the region", 0.5, 0.15, (0.1, 0.9)),
        ("pensions", "Federal payments to households, over regional product", 0.15, 0.1, (0, 0.5)),
        ("to_households", "Share of the budget's spending that goes to households", 0.7),
        ("kept", "Share of profit tax that stays in the region", 0.88),
        ("k1", "Profit tax paid, over its statutory amount", 0.8, 0.5, (0.02, 3)),
        ("k2", "VAT paid, over its statutory amount", 0.2, 0.2, (0.01, 1.5)),
        ("k3", "Excises and other regional taxes, over their usual rate", 1, 0.7, (0, 4)),
        ("k7", "Income tax paid, over its statutory amount", 1, 0.3, (0.3, 2)),
        ("turnover", "Rate at which goods are shipped, inputs used and money spent", 3),
        ("flex", "Elasticity of a price in its unsold stock", 1),
        ("real_scale", "Published real product over the model's", 1, 0.3, (0.2, 5)),
    ):
        x.parameter(name, meaning, *prior)


def _households(x: Economy, ledger: Ledger, sectors: list[Sector]) -> None:
    """They spend their money outside the region and on both sides of each sector, draw pensions and pay income tax."""
    spent = x["turnover"] * ledger.stock("Households", "W_L", _HOUSEHOLDS_MONEY)
    imported = x["m"] * spent
    for sector in sectors:
        shadow = x["discount"] * sector.q
        for side, share in ((LEGAL, 1 - shadow), (SHADOW, shadow)):
            sector.final[side].buy("Households", sector.share * share * (spent - imported))
    ledger.pay("Households", "Outside", "imports", (1 - x["n6"]) * imported)
    ledger.pay("Households", "Outside", "import duties", x["n6"] * imported)
    unit_of_output = x.parameter("output", "A unit of output", 1)
    ledger.pay("Outside", "Households", "pensions", x["pensions"] * x["P"] * x["Yn"] * unit_of_output)
    # (L.10): black wages are not declared.
    declared = ledger.total("wages") + x["r"] * sum(sector.debt for sector in sectors)
    ledger.pay("Households", "Budget", "income tax", x["k7"] * x["n7"] * declared)
    ledger.measure("consumption", "Household spending", spent)


def _budget(x: Economy, ledger: Ledger, sectors: list[Sector]) -> None:
    """It spends its taxes and transfers on households and on subsidies."""
    spent = x["turnover"] * ledger.stock("Budget", "W_G", _BUDGETS_MONEY)
    ledger.pay("Outside", "Budget", "federal transfers", x["TG"])
    ledger.pay("Budget", "Households", "pay and benefits", x["to_households"] * spent)
    for sector in sectors:
        ledger.pay("Budget", sector.title, "subsidies", sector.share * (1 - x["to_households"]) * spent)


def _statistics(x: Economy, ledger: Ledger, sectors: list[Sector]) -> None:
    """What the published series measure: all that is legal, and a share of the shadow."""

    def recorded(values: Mapping[str, sp.Expr]) -> sp.Expr:
        return values[LEGAL] + x["recorded"] * values[SHADOW]

    added = {side: sum(sector.value_added[side] for sector in sectors) for side in SIDES}
    volume = sum(sector.net_output * recorded({LEGAL: 1 - sector.q, SHADOW: sector.q}) for sector in sectors)
    taxes = ledger.received("Budget") - ledger.total("federal transfers") - ledger.total("fines")
    grp = ledger.measure("grp", "Regional product", recorded(added))
    ledger.measure("grp_real", "The same in constant prices", x["real_scale"] * volume)
    ledger.measure("shadow_share", "Shadow share of all value added", added[SHADOW] / sum(added.values()))
    ledger.measure(
        "first_share", "The first sector's share of regional product", recorded(sectors[0].value_added) / grp
    )
    ledger.measure("tax_revenue", "The budget's tax revenue", taxes)
    ledger.measure("revenue", "The budget's revenue", ledger.received("Budget"))
    ledger.measure("investment", "Investment", ledger.total("investment"))
    for name, label in (("profit_tax", "profit tax"), ("income_tax", "income tax"), ("vat", "VAT"), ("wages", "wages")):
        ledger.measure(name, f"All {label} paid", ledger.total(label))
