"""Recipes for estimates that carry a short published series on."""

from dataclasses import replace

import pandas as pd

from ingest.adjust import frequency
from ingest.adjust.plan import Plan
from ingest.adjust.splice import SPLICE, extend
from ingest.adjust.trade_bridge import bridged_price, bridged_values
from ingest.catalogue import indicators
from ingest.catalogue.spec import Series

EXTENDED_USES = ("exports", "imports", "government_consumption")


def add_extensions(plan: Plan) -> None:
    _taxes_from_shares(plan)
    for name, published, stand_in in (
        *((f"{tax}_extended", f"{tax}_q", f"kep_{tax}_q") for tax in ("vat", "profit_tax", "income_tax")),
        ("net_product_taxes_extended", "net_product_taxes_nominal", "kep_indirect_taxes_q"),
        ("compensation_extended", "compensation_nominal", "wage_bill_q"),
        *(
            (
                f"government_consumption_extended_{kind}",
                f"government_consumption_{kind}",
                f"value_added_government_{kind}",
            )
            for kind in ("nominal", "real")
        ),
    ):
        for like in plan.held(published):
            extended = _estimate(name, like, f"Published where it is, and elsewhere grows as {stand_in}.")
            plan.add(SPLICE, extend, [published, stand_in], extended, needs_all=False)
    for like in plan.held("government_consumption_deflator"):
        parts = [f"government_consumption_extended_{kind}" for kind in ("nominal", "real")]
        extended = _estimate("government_consumption_extended_deflator", like, "")
        plan.add("nominal / real", lambda value, volume: 100 * value / volume, parts, extended)
    _trade(plan)


def _estimate(series_id: str, like: Series, note: str) -> Series:
    return replace(like.variant("", ", extended", ", продлённый ряд", estimated=True), id=series_id, note=note)


def _taxes_from_shares(plan: Plan) -> None:
    def flows(share: pd.Series, revenue: pd.Series) -> pd.Series:
        to_date = frequency.without_gaps(frequency.months_to_quarters((share * revenue / 100).dropna(), "end"))
        return to_date.diff().mask(to_date.index.quarter == 1, to_date)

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


def _trade(plan: Plan) -> None:
    def estimate(side: str, kind: str) -> Series:
        note = "Published where it is, and later bridged from goods trade, the exchange rate and net exports."
        return _estimate(f"{side}_extended_{kind}", plan.series[f"{side}_{kind}"], note)

    sides, rate = ("exports", "imports"), "usd_rub_average_q"
    needed = [*(f"{side}_{kind}" for side in sides for kind in ("real", "deflator")), rate]
    values = [*(f"{side}_nominal" for side in sides), *(f"goods_{side}_usd_q" for side in sides), rate]
    if len(plan.held(*needed, *values)) < len(needed + values):
        return
    values += [it.id for it in plan.held("net_exports_nominal")]
    plan.add("trade bridge", bridged_values, values, *(estimate(side, "nominal") for side in sides))
    for side, drivers in zip(sides, (plan.held(rate, "brent_q"), plan.held(rate)), strict=True):
        inputs = [f"{side}_deflator", *(it.id for it in drivers)]
        plan.add("trade bridge", bridged_price, inputs, estimate(side, "deflator"))
        parts = [f"{side}_extended_{kind}" for kind in ("nominal", "deflator")]
        plan.add("nominal / deflator", lambda value, price: 100 * value / price, parts, estimate(side, "real"))
