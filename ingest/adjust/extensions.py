"""Recipes for estimates that carry a short published series on."""

from dataclasses import replace

import pandas as pd

from ingest.adjust import frequency
from ingest.adjust.accounts import incomes, uses
from ingest.adjust.plan import Plan
from ingest.adjust.splice import SPLICE, splice
from ingest.catalogue import indicators, national_accounts
from ingest.catalogue.spec import Series
from rusmacro.common.messages import Message

EXTENDED_USES = uses.USES
BENCHMARKED = "benchmarked on indicators"
# A flow's published series; what gives its earlier quarters; what carries it on; and its annual totals.
_FLOWS = {
    "compensation": ("compensation_nominal", "wage_bill_q", "wage_bill_q", "compensation_nominal_sna08_annual"),
    "net_product_taxes": (
        "net_product_taxes_nominal",
        "kep_indirect_taxes_q",
        "gdp_nominal",
        "net_product_taxes_nominal_sna08_annual",
    ),
    # All VAT goes to the federal budget, so it needs no total.
    "vat": ("vat_q", "kep_vat_q", "federal_vat_q", ""),
    "profit_tax": ("profit_tax_q", "kep_profit_tax_q", "gdp_nominal", "treasury_profit_tax_annual"),
    "income_tax": ("income_tax_q", "kep_income_tax_q", "wage_bill_q", "treasury_income_tax_annual"),
    "social_contributions": ("social_contributions_q", "", "wage_bill_q", "treasury_social_contributions_annual"),
    "revenue": ("revenue_q", "kep_revenue_q", "federal_revenue_q", "treasury_revenue_annual"),
    "spending": ("spending_q", "kep_spending_q", "federal_spending_q", "treasury_spending_annual"),
}


def add_extensions(plan: Plan) -> None:
    _taxes_from_shares(plan)
    for name, inputs in _FLOWS.items():
        _flow(plan, name, *inputs)
    _incomes(plan)
    _uses(plan)
    _flow(plan, "capital_investment", "capital_investment", "", "fixed_investment_extended_nominal", "")


def add_stock_extensions(plan: Plan) -> None:
    """The table of money by holder comes out later than its total and the banks' balance sheet."""
    for name, stand_in in (("m2_accounts_firms", "accounts_firms_rub"), ("m0", "m2")):
        for like in plan.held(name):
            extended = _estimate(f"{name}_extended", like, Message("extended_stock", indicator=stand_in))
            plan.add(SPLICE, _with_later_growth, [name, stand_in], extended, needs_all=False)


def _with_later_growth(stock: pd.Series, *stand_ins: pd.Series) -> pd.Series:
    return splice(stock, *(other[stock.index[-1] :] for other in stand_ins))


def _flow(plan: Plan, name: str, published: str, earlier: str, indicator: str, totals: str) -> None:
    def make(held: dict[str, pd.Series]) -> pd.Series:
        whole = held[published]
        if earlier in held:
            whole = splice(whole, held[earlier][: whole.index[0] + 3])
        return incomes.carried_on(held | {"whole": whole}, "whole", (indicator,), totals)

    for like in plan.held(published):
        note = Message("extended_flow", indicator=indicator)
        optional = (earlier, indicator, totals, "gdp_nominal")
        plan.add_by_name(BENCHMARKED, make, [published], optional, _estimate(f"{name}_extended", like, note))


def _incomes(plan: Plan) -> None:
    note = "Published where it is. Elsewhere taxes follow those on products, and profit is the rest of GDP."
    described = {entry.series.id: entry.series for entry in national_accounts.INCOMES}
    outputs = [
        _estimate(f"{name}_extended", described[name], note) for name in ("net_production_taxes", "gross_profit")
    ]
    optional = ("gross_profit_nominal", "net_production_taxes_nominal", "net_production_taxes_nominal_sna08_annual")
    required = ("gdp_nominal", "compensation_extended", "net_product_taxes_extended")
    plan.add_by_name(BENCHMARKED, incomes.other_incomes, required, optional, *outputs)


def _uses(plan: Plan) -> None:
    note = "Published where it is. Elsewhere it follows monthly indicators, and meets the annual figures and GDP."
    outputs = {
        (name, kind): _estimate(f"{name}_extended_{kind}", like, note)
        for name in (*uses.USES, *uses.BALANCES)
        for kind in ("nominal", "real", "deflator")
        for like in plan.held(f"{name}_{kind}")
    }

    def make(held: dict[str, pd.Series]) -> list[pd.Series]:
        completed = uses.completed_uses(held)
        return [completed[key] for key in outputs]

    optional = [*filter(uses.INPUT.fullmatch, plan.series), *uses.INDICATORS]
    plan.add_by_name(f"{BENCHMARKED}, and balanced", make, ("gdp_nominal", "gdp_real"), optional, *outputs.values())


def _estimate(series_id: str, like: Series, note: str) -> Series:
    return replace(like.variant("", ", extended", ", продлённый ряд", estimated=True), id=series_id, note=note)


def _taxes_from_shares(plan: Plan) -> None:
    def by_quarter(year_to_date: pd.Series) -> pd.Series:
        to_date = frequency.without_gaps(frequency.months_to_quarters(year_to_date.dropna(), "end"))
        return to_date.diff().mask(to_date.index.quarter == 1, to_date)

    def flows(share: pd.Series, revenue: pd.Series) -> pd.Series:
        return by_quarter(share * revenue / 100)

    for name, en, ru in (
        ("revenue", "Budget revenue", "Доходы бюджета"),
        ("spending", "Budget spending", "Расходы бюджета"),
    ):
        total = indicators.activity(f"kep_{name}_q", f"{en}, short-term indicators", f"{ru}, по данным КЭП")
        plan.add("year to date to flows", by_quarter, [f"kep_{name}_ytd"], replace(total, frequency="Q"))

    for name, en, ru in (
        ("vat", "VAT", "НДС"),
        ("profit_tax", "Profit tax", "Налог на прибыль"),
        ("income_tax", "Income tax", "НДФЛ"),
        ("excises", "Excises", "Акцизы"),
        ("foreign_trade", "Foreign-trade revenue", "Доходы от внешней торговли"),
    ):
        rough = indicators.activity(
            f"kep_{name}_q", f"{en}, from its share", f"{ru}, по доле", note="Shares are rounded."
        )
        rough = replace(rough, frequency="Q", estimated=True)
        plan.add("share × revenue, to flows", flows, [f"kep_{name}_share", "kep_revenue_ytd"], rough)
    indirect = indicators.activity("kep_indirect_taxes_q", "VAT, excises and duties", "НДС, акцизы и пошлины")
    parts = [f"kep_{name}_q" for name in ("vat", "excises", "foreign_trade")]
    plan.add("sum", lambda *taxes: sum(taxes), parts, replace(indirect, frequency="Q"))
