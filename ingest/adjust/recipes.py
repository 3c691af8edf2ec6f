"""Every adjusted series, and what it is made from."""

import operator
import re
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cache, partial
from itertools import chain

import pandas as pd

from ingest.adjust import frequency, seasonal, volumes
from ingest.adjust.extensions import EXTENDED_USES, add_extensions, add_stock_extensions
from ingest.adjust.plan import Plan
from ingest.adjust.regional import add_regions
from ingest.adjust.splice import SPLICE, join, splice
from ingest.adjust.tax_timing import adjust_timing
from ingest.catalogue import PUBLISHED, activity, banks, budget, external, filled, indicators, markets, money
from ingest.catalogue import national_accounts as accounts
from ingest.catalogue.spec import Series
from ingest.errors import TooShortError
from rusmacro.common.messages import Message

SEASONAL = "seasonal dummies"
_VOLUME_NOTE = "2021 = 100. With no growth on the month to go by, it has no season."
TAX_BASES = {
    "vat": "gdp_nominal",
    "profit_tax": "gdp_nominal",
    "excises": "gdp_nominal",
    "import_duties": "gdp_nominal",
    "income_tax": "wage_bill_q",
    "social_contributions": "wage_bill_q",
    "federal_vat": "gdp_nominal",
}
_VALUATIONS = (
    ("_nominal", ", current prices", ", в текущих ценах"),
    ("_real", ", constant prices", ", в постоянных ценах"),
)
_STOCKS = [f"{stock.id}_{currency}" for stock in banks.STOCKS for currency in ("rub", "fx", "usd")]
_TO_QUARTERS: dict[frequency.How, list[str]] = {
    "end": [
        *_STOCKS,
        "usd_rub",
        "key_rate",
        "m0",
        "m2",
        "m2x",
        "monetary_base",
        "m2_accounts_firms",
        "rts_index",
        "m2_accounts_firms_extended",
        "m0_extended",
    ],
    "mean": [
        "cpi",
        "wage",
        "employed",
        "unemployed",
        "usd_rub_average",
        "key_rate_average",
        "brent",
        "loan_rate_firms_rub",
    ],
    "sum": ["wage_bill", *budget.ITEMS, *(f"federal_{item}" for item in budget.ITEMS)],
}
_SEASONAL = [
    *("cpi", "wage", "employed", "m2", "deposits_firms_rub", "deposits_households_rub", *TAX_BASES),
    *("cpi_q", "wage_q", "employed_q", "compensation_nominal", "gross_profit_nominal"),
    *("unemployed_q", "m2_q", "m2_accounts_firms_q", "capital_investment", "net_production_taxes_nominal"),
    *(f"{tax}_accrued" for tax in TAX_BASES),
    *(f"{name}_extended" for name in ("vat", "profit_tax", "income_tax", "net_product_taxes", "compensation")),
    *(f"{name}_extended" for name in ("net_production_taxes", "gross_profit", "revenue", "spending")),
    *("unemployment_rate", "capital_investment_extended", "m2_accounts_firms_extended_q"),
    *("loans_firms_rub", "loans_households_rub", "goods_exports_usd", "goods_imports_usd"),
    *("federal_oil_gas_revenue", "federal_non_oil_gas_revenue", "federal_spending"),
]
_BY_WORKING_DAYS = ("industrial_output", "retail_volume")


def plan_adjustments(published: Iterable[Series]) -> Plan:
    plan = Plan(published)
    for part in (
        _national_accounts,
        _annual_trade,
        _activity,
        _prices_and_labour,
        _markets,
        _bank_liquidity,
        _budget,
        add_stock_extensions,
        _quarters,
        add_extensions,
        _tax_timing,
        _seasonal,
        add_regions,
    ):
        part(plan)
    return plan


def adjusted_series(series_id: str) -> Series | None:
    """How an adjusted id is defined, whether or not its inputs are at hand. An analyst's table may give its values."""
    return full_plan().series.get(series_id)


@cache
def full_plan() -> Plan:
    every = (filled(it, base="2021", sna="sna08", region="regional") for it in PUBLISHED.values())
    plan = plan_adjustments(every)
    plan.series = {name: replace(series, note="") for name, series in plan.series.items()}
    return plan


def _blocks(plan: Plan, pattern: str) -> list[str]:
    """Newest price base first."""
    return sorted(filter(re.compile(pattern).fullmatch, plan.series), reverse=True)


def _national_accounts(plan: Plan) -> None:
    items = [accounts.GDP, *(entry.series for entry in (*accounts.PRODUCTION, *accounts.USES, *accounts.INCOMES))]
    for item in items:
        nominal, real = (item.variant(*names) for names in _VALUATIONS)
        plan.add(SPLICE, splice, [f"{nominal.id}_sna08", f"{nominal.id}_sna93"], nominal, needs_all=False)
        blocks = _blocks(plan, real.id + r"_\d{4}")
        if blocks:
            real = replace(real, note=Message("newest_price_base", year=blocks[0][-4:]))
            _volume(plan, real, blocks, f"{item.id}_volume_yoy")
        deflator = item.variant("_deflator", ", deflator", ", дефлятор", unit="index", note="100 in the price base.")
        plan.add("nominal / real", lambda value, volume: 100 * value / volume, [nominal.id, real.id], deflator)
    annual = accounts.GDP.variant(
        "_real_annual", ", constant prices, annual", ", в постоянных ценах, за год", frequency="Y"
    )
    plan.add(SPLICE, splice, _blocks(plan, r"gdp_real_\d{4}_annual"), annual, needs_all=False)
    for entry in accounts.BALANCING_USES:
        nominal = entry.series.variant(*_VALUATIONS[0], note="Not adjusted for the break in 2011.")
        plan.add("joined end to end", join, [f"{nominal.id}_sna08", f"{nominal.id}_sna93"], nominal, needs_all=False)


def _volume(plan: Plan, real: Series, blocks: list[str], growth: str) -> None:
    def make(held: dict[str, pd.Series]) -> pd.Series:
        if not (levels := [held[name] for name in blocks if name in held]):
            raise TooShortError("only its growth is known, and no level")
        return volumes.grown_on(splice(*levels), held[growth]) if growth in held else splice(*levels)

    plan.add_by_name(SPLICE, make, (), [*blocks, growth], real)


def _activity(plan: Plan) -> None:
    def index_of(name: str, level: str) -> Callable[[dict[str, pd.Series]], pd.Series]:
        return lambda held: volumes.volume_index(held.get(f"{name}_yoy"), held.get(f"{name}_mom"), held.get(level))

    for series, level in activity.VOLUMES:
        index = replace(series, id=series.id + "_index" * bool(level), unit="index", note=_VOLUME_NOTE)
        inputs = (f"{series.id}_yoy", f"{series.id}_mom", level)
        plan.add_by_name("chained from growth on the year", index_of(series.id, level), (), inputs, index)
    for growth in plan.held("ppi_mom"):
        plan.add(
            "chained from monthly growth",
            frequency.level_from_growth,
            [growth.id],
            replace(growth, id="ppi", unit="index"),
        )


def _annual_trade(plan: Plan) -> None:
    for name, share in accounts.TRADE_SHARES.items():
        value = filled(accounts.annual_item(name, accounts.nominal), sna="sna08")
        inputs = [share.id, "gdp_nominal_sna08_annual"]
        plan.add("share × GDP", lambda per_cent, gdp: per_cent * gdp / 100, inputs, value)


def _prices_and_labour(plan: Plan) -> None:
    for growth in plan.held("cpi_mom", "cpi_food_mom", "cpi_goods_mom", "cpi_services_mom"):
        level = replace(growth, id=growth.id.removesuffix("_mom"), unit="index", note="December 2000 = 100.")
        plan.add("chained from monthly growth", frequency.level_from_growth, [growth.id], level)
    for name, ru in (("employed", "Занятые"), ("unemployed", "Безработные")):
        people = indicators.labour(name, name.capitalize(), ru, note="Aged 15+; before 2017, growth of those 15–72.")
        plan.add(SPLICE, splice, [f"{name}_15plus", f"{name}_15_72"], people, needs_all=False)
    rate = indicators.labour("unemployment_rate", "Unemployment rate", "Уровень безработицы", "%")
    plan.add(
        "share of the labour force", lambda idle, busy: 100 * idle / (idle + busy), ["unemployed", "employed"], rate
    )
    proxy = "A proxy: the mean wage in organisations times everyone employed."
    wage_bill = indicators.activity("wage_bill", "Wage bill", "Фонд оплаты труда", note=proxy)
    plan.add(
        "wage × employment",
        lambda wage, employed: wage * employed / 1000,
        ["wage", "employed"],
        replace(wage_bill, estimated=True),
    )


def _markets(plan: Plan) -> None:
    from_days: tuple[tuple[str, frequency.How, Series], ...] = (
        ("usd_rub_daily", "end", external.USD_RUB),
        ("usd_rub_daily", "mean", external.USD_RUB_AVERAGE),
        ("key_rate_daily", "end", money.rate("key_rate", "Key rate at month end", "Ключевая ставка на конец месяца")),
        ("key_rate_daily", "mean", money.rate("key_rate_average", "Key rate, monthly mean", "Средняя ключевая ставка")),
        ("ruonia_daily", "mean", money.rate("ruonia", "RUONIA, monthly mean", "RUONIA, в среднем за месяц")),
        *((f"{series.id}_daily", "end", series) for series in (markets.RTS, *markets.OFZ_YIELDS.values())),
    )
    for daily, how, monthly in from_days:
        plan.add(f"days to months: {how}", partial(frequency.days_to_months, how=how), [daily], monthly)
    for years, average in markets.OFZ_AVERAGES.items():
        daily = f"{markets.OFZ_YIELDS[years].id}_daily"
        plan.add("mean of trading days", frequency.mean_of_trading_days, [daily], average)
    for stock in banks.STOCKS:
        dollars = stock.variant("_usd", ", foreign currency in dollars", ", в валюте, в долларах", unit="bn USD")
        plan.add("at the month-end exchange rate", operator.truediv, [f"{stock.id}_fx", "usd_rub"], dollars)
    for rate in money.WEIGHTED_RATES:
        shares = rate.id.replace("_rate_", "_share_")
        inputs = [f"{name}_{term}" for term in ("short", "long") for name in (rate.id, shares)]
        plan.add("weighted by turnover", _weighted_rate, inputs, rate)


def _bank_liquidity(plan: Plan) -> None:
    """The balance sheet has no clean rows for these, so each is a proxy."""

    def proxy(series_id: str, en: str, ru: str, note: str, unit: str = "") -> Series:
        return replace(banks.stock(series_id, en, ru, unit, note), estimated=True)

    lent = proxy(
        "bank_deposits_at_cbr", "Banks' deposits at the central bank", "Депозиты банков в ЦБ", "With its bonds."
    )
    plan.add("days to months: end", partial(frequency.days_to_months, how="end"), ["cbr_borrowing_daily"], lent)
    note = "Claims on the central bank, less deposits there and required reserves."
    plan.add(
        "difference",
        lambda claims, deposits, reserves: claims - deposits - reserves,
        ["bank_claims_on_cbr", lent.id, "required_reserves"],
        proxy("bank_liquidity_rub", "Banks' liquid funds, roubles", "Рублёвая ликвидность банков", note),
    )
    plan.add(
        "at the month-end exchange rate",
        operator.truediv,
        ["bank_foreign_assets", "usd_rub"],
        proxy(
            "bank_liquidity_usd",
            "Banks' liquid funds, dollars",
            "Валютная ликвидность банков",
            "All foreign assets.",
            "bn USD",
        ),
    )


def _weighted_rate(short: pd.Series, short_share: pd.Series, long: pd.Series, long_share: pd.Series) -> pd.Series:
    return (short * short_share + long * long_share) / (short_share + long_share)


def _budget(plan: Plan) -> None:
    for scope in ("", "federal_"):
        for item in budget.ITEMS:
            flow = budget.budget_item(scope, item)
            plan.add("year to date to flows", frequency.flows_from_year_to_date, [f"{flow.id}_ytd"], flow)
    plan.add(
        "sum", operator.add, ["federal_vat_domestic", "federal_vat_imports"], budget.budget_item("federal_", "vat")
    )


def _quarters(plan: Plan) -> None:
    for how, names in _TO_QUARTERS.items():
        for monthly in plan.held(*names):
            quarterly = monthly.variant("_q", ", quarterly", ", за квартал", frequency="Q")
            make = partial(frequency.months_to_quarters, how=how)
            plan.add(f"months to quarters: {how}", make, [monthly.id], quarterly)
    for annual in plan.held("fixed_assets", "fixed_assets_net", "population", "population_working_age"):
        note = "Interpolated between year ends."
        quarterly = annual.variant("_q", ", quarterly", ", по кварталам", frequency="Q", estimated=True, note=note)
        plan.add("years to quarters at constant growth", frequency.years_to_quarters, [annual.id], quarterly)


def _tax_timing(plan: Plan) -> None:
    for tax in plan.held(*TAX_BASES):
        base, quarterly = TAX_BASES[tax.id], replace(tax, frequency="Q")
        unit = "% of GDP" if base == "gdp_nominal" else "% of the wage bill"
        plan.add(
            "tax timing",
            adjust_timing,
            [f"{tax.id}_q", base],
            quarterly.variant("_accrued", ", accrued", ", начислено", estimated=True),
            quarterly.variant("_late", ", paid a quarter late", ", уплачено в следующем квартале", estimated=True),
            quarterly.variant("_rate", ", effective rate as paid", ", ставка по уплате", unit=unit),
            quarterly.variant("_rate_accrued", ", accrued rate", ", ставка по начислению", unit=unit, estimated=True),
        )


def _seasonal_outputs(series: Series) -> tuple[Series, ...]:
    return (
        series.variant("_sa", ", seasonally adjusted", ", с сезонной корректировкой"),
        series.variant("_seasonal_factor", ", seasonal factor", ", сезонный коэффициент", unit="ratio", note=""),
        series.variant("_outliers", ", outliers in growth", ", выбросы в темпах роста", unit="100·log", note=""),
    )


def _seasonal(plan: Plan) -> None:
    alone = list(_SEASONAL)
    for item in ("gdp", *(entry.series.id for entry in accounts.USES), *(f"{it}_extended" for it in EXTENDED_USES)):
        names = [f"{item}_{kind}" for kind in ("nominal", "real", "deflator")]
        family = plan.held(*names)
        if len(family) < len(names):
            alone += names
            continue
        inputs = [*names[:2], _calendar(plan, family[1])]
        outputs = chain.from_iterable(map(_seasonal_outputs, family))
        plan.add(SEASONAL, lambda *held: chain.from_iterable(seasonal.adjust_together(*held)), inputs, *outputs)
    for series in plan.held(*alone):
        plan.add(SEASONAL, seasonal.adjust, [series.id], *_seasonal_outputs(series))
    for series in plan.held(*_BY_WORKING_DAYS):
        inputs = [series.id, _calendar(plan, series)]
        plan.add(SEASONAL, lambda level, days: seasonal.adjust(level, None, days), inputs, *_seasonal_outputs(series))


def _calendar(plan: Plan, volume: Series) -> str:
    note = "The part of the seasonal factor that is due to working days and leap days."
    factor = volume.variant(
        "_calendar_factor", ", calendar factor", ", календарный коэффициент", unit="ratio", note=note
    )
    plan.add("working days", seasonal.calendar_factor, [volume.id], factor)
    return factor.id
