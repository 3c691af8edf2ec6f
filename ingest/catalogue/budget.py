"""Budget execution: the Finance Ministry's tables and the Treasury's report forms. All are totals since January."""

from dataclasses import replace

from ingest.catalogue.spec import MINFIN, TREASURY, Entry, Family, Series, Source, Table

consolidated = Family(MINFIN, "M", 40, "bn RUB")

ITEMS = {
    item.id: item
    for item in (
        consolidated("revenue", "Revenue", "Доходы"),
        consolidated("spending", "Spending", "Расходы"),
        consolidated("budget_balance", "Balance", "Сальдо"),
        consolidated("oil_gas_revenue", "Oil and gas revenue", "Нефтегазовые доходы"),
        consolidated("non_oil_gas_revenue", "Other than oil and gas revenue", "Ненефтегазовые доходы"),
        consolidated("vat", "VAT", "НДС"),
        consolidated("vat_domestic", "Domestic VAT", "Внутренний НДС"),
        consolidated("vat_imports", "VAT on imports", "НДС на импорт"),
        consolidated("excises", "Excises", "Акцизы"),
        consolidated("excises_net", "Domestic excises net of refunds", "Акцизы за вычетом возмещения"),
        consolidated("profit_tax", "Profit tax", "Налог на прибыль"),
        consolidated("income_tax", "Personal income tax", "НДФЛ"),
        consolidated("social_contributions", "Social contributions", "Страховые взносы"),
        consolidated("import_duties", "Import duties", "Ввозные пошлины"),
        consolidated("export_duties", "Export duties", "Вывозные пошлины"),
        consolidated("small_business_taxes", "Taxes on small business", "Налоги на совокупный доход"),
        consolidated("property_taxes", "Property taxes", "Налоги на имущество"),
        consolidated("extraction_tax", "Mineral extraction tax", "НДПИ"),
        consolidated("transfers", "Transfers received", "Безвозмездные поступления"),
        consolidated("defence_spending", "Defence spending", "Расходы на оборону"),
        consolidated("economy_spending", "Spending on the economy", "Расходы на экономику"),
        consolidated("social_spending", "Social policy spending", "Расходы на социальную политику"),
        consolidated("debt_service", "Debt service", "Обслуживание долга"),
    )
}
_BUDGETS = {
    "": ("consolidated budget", "консолидированный бюджет", 40),
    "federal_": ("federal budget", "федеральный бюджет", 10),
    "{region}_": ("{region}", "{region}", 40),
}


def budget_item(budget: str, item: str) -> Series:
    """The month's flow of one item. `budget` is the prefix of its id."""
    en, ru, lag = _BUDGETS[budget]
    publisher = TREASURY if "region" in budget else MINFIN
    return ITEMS[item].variant("", f", {en}", f", {ru}", id=budget + item, lag_days=lag, publisher=publisher)


def _to_date(budget: str, item: str) -> Series:
    return budget_item(budget, item).variant("_ytd", ", since January", ", с начала года")


_TOTALS = {
    "revenue": "доходы, всего",
    "oil_gas_revenue": "нефтегазовые доходы",
    "non_oil_gas_revenue": "ненефтегазовые доходы",
    "spending": "расходы, всего",
    "budget_balance": r"дефицит \(-\) ?/ ?профицит \(\+\)",
}
_TAXES = {
    "excises": "акцизы",
    "profit_tax": "налог на прибыль",
    "income_tax": "налог на доходы физических лиц",
    "import_duties": "ввозные пошлины",
}
_LABELS = {
    "": {**_TOTALS, **_TAXES, "vat": "ндс", "social_contributions": "страховые взносы.*"},
    "federal_": {**_TOTALS, **_TAXES, "vat_domestic": r"ндс \(внутренний\)", "vat_imports": "ндс на ввозимые товары"},
}
# No longer published after 2021.
_FUNCTIONS = {
    "defence_spending": "национальная оборона",
    "economy_spending": "национальная экономика",
    "social_spending": "социальная политика",
    "debt_service": "обслуживание государственного и муниципального долга",
}


def _ministry_entries(budget: str) -> tuple[Entry, ...]:
    # An open-data header puts the parent item in front: "Ненефтегазовые доходы - Акцизы".
    return tuple(
        _to_date(budget, item).at(f"(.* - )?{label}", optional=item in _FUNCTIONS)
        for item, label in {**_LABELS[budget], **_FUNCTIONS}.items()
    )


def _ministry_source(name: str, title: str, budget: str, workbook: str, open_data: str) -> Source:
    workbook = "информация об исполнении " + workbook
    open_data = "год месяц .*нефтегазовые доходы.*" + open_data
    entries = _ministry_entries(budget)
    annual = tuple(
        replace(entry, series=budget_item(budget, item).variant("_annual", ", annual", ", за год", frequency="Y"))
        for item, entry in zip(_LABELS[budget], entries, strict=False)
    )
    tables = (
        Table(workbook + ".*с начала года", entries),
        Table(workbook + ".*с начала года", entries, dated="to_date"),
        Table(workbook + "(?!.*с начала года)", annual),
        Table(open_data, entries, "down", unit="млрд руб."),
    )
    return Source(name, title, MINFIN, f"{workbook}|{open_data}", tables)


# The first eight digits of a revenue code. The rest changes over the years. Several codes are added up.
_DOMESTIC_VAT, _IMPORT_VAT = "10301000", "10401000"
_SHARED_CODES: dict[str, tuple[str, ...]] = {
    "profit_tax": ("10101000",),
    "income_tax": ("10102000",),
    "excises_net": ("10302000",),
    "extraction_tax": ("10701000",),
    "property_taxes": ("10600000",),
    "transfers": ("20000000",),
}
_NATIONAL_CODES = {
    **_SHARED_CODES,
    "vat_domestic": (_DOMESTIC_VAT,),
    "vat_imports": (_IMPORT_VAT,),
    "export_duties": ("11001020",),
}
_REVENUE_TOTAL = r"доходы (\w+ )?бюджет\w* ?- ?(всего|итого)"
_SPENDING_TOTAL = r"расходы (\w+ )?бюджет\w* ?- ?(всего|итого)|итого расходов бюджета"
_USUAL_TAXES = ("profit_tax", "vat", "vat_domestic", "vat_imports")


def _form_table(title: str, budget: str, codes: dict[str, tuple[str, ...]], column: str = "") -> Table:
    entries = (
        _to_date(budget, "revenue").at(_REVENUE_TOTAL),
        _to_date(budget, "spending").at(_SPENDING_TOTAL, optional=True),
        *(_to_date(budget, item).at(*code, optional=item not in _USUAL_TAXES) for item, code in codes.items()),
    )
    return Table(title, entries, "form", under=column)


_WITH_FUNDS = "консолидированный бюджет.*фонд.*"
_FORM = "форма по окуд "
_CONSOLIDATED_CODES = {**_NATIONAL_CODES, "vat": (_DOMESTIC_VAT, _IMPORT_VAT), "social_contributions": ("10200000",)}
_FEDERAL_FORM = f"{_FORM}0507011|{_FORM}0503117.*федеральный бюджет"

SOURCES = (
    _ministry_source(
        "consolidated_budget", "Consolidated budget", "", "консолидированного бюджета российской", "страховые взносы"
    ),
    _ministry_source(
        "federal_budget", "Federal budget", "federal_", "федерального бюджета", "внутренним производством"
    ),
    Source(
        "form_0507021",
        "Treasury form 0507021, consolidated budget",
        TREASURY,
        "0507021",
        (_form_table("0507021", "", _CONSOLIDATED_CODES, "консолидированный бюджет.*"),),
        tried=False,
    ),
    Source(
        "form_0507011",
        "Treasury forms 0507011 and 0503117, federal budget",
        TREASURY,
        _FEDERAL_FORM,
        (_form_table(_FEDERAL_FORM, "federal_", _NATIONAL_CODES),),
    ),
    Source(
        "form_0503317",
        "Treasury form 0503317, regional budgets with their health funds",
        TREASURY,
        _FORM + "0503317",
        (
            _form_table(
                _FORM + "0503317", "{region}_", {**_SHARED_CODES, "small_business_taxes": ("10500000",)}, _WITH_FUNDS
            ),
        ),
        # The annual package comes out in late May.
        yearly_lag_days=150,
    ),
)

_CASH_ITEMS = (
    *(
        ITEMS[name]
        for name in (
            *("revenue", "spending", "budget_balance", "vat_domestic", "vat_imports", "excises_net", "profit_tax"),
            *("income_tax", "social_contributions", "small_business_taxes", "property_taxes", "transfers"),
        )
    ),
    consolidated("import_excises", "Excises on imports", "Акцизы на импорт"),
    consolidated("foreign_trade_revenue", "Foreign-trade revenue", "Доходы от внешней торговли"),
    consolidated("property_income", "Income from public property", "Доходы от государственного имущества"),
    consolidated("resource_taxes", "Taxes on natural resources", "Налоги за пользование природными ресурсами"),
    consolidated("resource_payments", "Payments for natural resources", "Платежи за природные ресурсы"),
)
# As Rosstat's monthly report prints them.
TREASURY_CASH = tuple(
    item.variant(
        "",
        f", consolidated budget on the Treasury's cash basis{en}",
        f", консолидированный бюджет по данным Казначейства{ru}",
        id=f"treasury_{item.id}{suffix}",
        frequency=frequency,
        lag_days=65,
        publisher=TREASURY,
        note="Not to be joined with the Finance Ministry's: receipts slip between months, and excises are net.",
    )
    for item in _CASH_ITEMS
    for suffix, frequency, en, ru in (
        ("_ytd", "M", ", since January", ", с начала года"),
        ("_annual", "Y", ", annual", ", за год"),
    )
)
