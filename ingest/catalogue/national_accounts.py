"""Rosstat's national accounts: GDP, value added, expenditure and income."""

from collections.abc import Callable
from dataclasses import replace

from ingest.catalogue.releases import ACCOUNTS_LAG_DAYS, YEAR_END_LAG_DAYS
from ingest.catalogue.spec import DIGEST, ROSSTAT, Entry, Family, Growth, Series, Source, Table
from ingest.catalogue.variants import ADJUSTED, CUMULATIVE, NOT_A_LEVEL, NOT_ON_THE_YEAR, ON_THE_PERIOD_BEFORE

SNA_BREAK_YEAR = 2011
production = Family(ROSSTAT, "Q", ACCOUNTS_LAG_DAYS, "bn RUB")
use = Family(ROSSTAT, "Q", 94, "bn RUB")

GDP = production("gdp", "GDP", "ВВП")
_GDP_ROW = r"валовой внутренн?ий продукт.*"


def _row(label: str) -> str:
    """With the words and marks that set a part under its total."""
    return f"(в том числе:? |из н(их|ее|его):? )?(- ?)?({label})(,? ?-? ?всего)?:?"


INDUSTRIES = tuple(
    production(f"value_added_{name}", f"Value added: {en}", f"ВДС: {ru}").at(label + ".*")
    for name, en, ru, label in (
        ("agriculture", "farming, forestry and fishing", "сельское хозяйство", "сельское, лесное хозяйство"),
        ("mining", "mining", "добыча полезных ископаемых", "добыча полезных ископаемых"),
        ("manufacturing", "manufacturing", "обрабатывающие производства", "обрабатывающие производства"),
        ("energy", "electricity, gas and steam", "энергетика", "обеспечение электрической энергией"),
        ("water", "water and waste", "водоснабжение и отходы", "водоснабжение"),
        ("construction", "construction", "строительство", "строительство"),
        ("trade", "trade", "торговля", "торговля оптовая и розничная"),
        ("transport", "transport and storage", "транспортировка и хранение", "транспортировка и хранение"),
        ("hospitality", "hotels and catering", "гостиницы и общепит", "деятельность гостиниц"),
        ("information", "information and communication", "информация и связь", "деятельность в области информации"),
        ("finance", "finance and insurance", "финансы и страхование", "деятельность финансовая и страховая"),
        ("real_estate", "real estate", "операции с недвижимостью", "деятельность по операциям с недвижимым"),
        ("professional", "professional services", "профессиональные услуги", "деятельность профессиональная"),
        ("support", "support services", "административные услуги", "деятельность административная"),
        ("government", "public administration and defence", "госуправление", "государственное управление"),
        ("education", "education", "образование", "образование"),
        ("health", "health and social work", "здравоохранение", "деятельность в области здравоохранения"),
        ("culture", "culture and sport", "культура и спорт", "деятельность в области культуры"),
        ("other_services", "other services", "прочие услуги", "предоставление прочих видов услуг"),
        ("households", "households as employers", "домашние хозяйства", "деятельность домашних хозяйств"),
    )
)
PRODUCTION = (
    production("value_added", "Gross value added", "Валовая добавленная стоимость").at(
        "валовая добавленная стоимость в основных ценах"
    ),
    production("net_product_taxes", "Net taxes on products", "Чистые налоги на продукты").at(
        "чистые налоги на продукты"
    ),
    *INDUSTRIES,
)
USES = (
    use("use_total", "GDP in the expenditure table", "ВВП в таблице использования").at(_GDP_ROW),
    use("consumption", "Final consumption", "Конечное потребление").at(_row("расходы на конечное потребление")),
    use("household_consumption", "Household consumption", "Потребление домашних хозяйств").at(
        _row("домашн(их|ие) хозяйства?")
    ),
    use("government_consumption", "Government consumption", "Потребление госуправления").at(
        _row("государственно(го|е) управлени[яе]")
    ),
    use("npish_consumption", "Consumption of non-profit institutions", "Потребление некоммерческих организаций").at(
        _row("некоммерчески[хе] организаци.*")
    ),
    use("capital_formation", "Gross capital formation", "Валовое накопление").at(_row("валовое накопление")),
    use("fixed_investment", "Fixed capital formation", "Валовое накопление основного капитала").at(
        _row("валовое накопление основного капитала.*")
    ),
    # Reported to be blank or gone after 2021.
    use("exports", "Exports", "Экспорт").at(_row("экспорт( товаров и услуг)?"), optional=True),
    use("imports", "Imports", "Импорт").at(_row("импорт( товаров и услуг)?"), optional=True),
)
# These change sign, so they have no growth rates and no deflator.
BALANCING_USES = (
    use("inventories", "Change in inventories", "Изменение запасов").at(_row("изменение запасов.*"), optional=True),
    use("net_exports", "Net exports", "Чистый экспорт").at(_row("чистый экспорт.*"), optional=True),
    use("discrepancy", "Statistical discrepancy", "Статистическое расхождение").at(
        _row("статистическое расхождение"), optional=True
    ),
)
INCOMES = (
    use("compensation", "Compensation of employees", "Оплата труда").at(_row("оплата труда наемных работников.*")),
    use("net_production_taxes", "Net taxes on production and imports", "Чистые налоги на производство и импорт").at(
        _row("чистые налоги на производство и импорт.*")
    ),
    use("gross_profit", "Gross profit and mixed income", "Валовая прибыль и смешанные доходы").at(
        _row("валовая прибыль.*")
    ),
)


def nominal(series: Series) -> Series:
    return series.variant("_nominal_{sna}", ", current prices ({sna})", ", в текущих ценах ({sna})")


def real(series: Series) -> Series:
    return series.variant("_real_{base}", ", {base} prices", ", в ценах {base} года")


def _annual(series: Series) -> Series:
    return series.variant("_annual", ", annual", ", за год", frequency="Y", lag_days=YEAR_END_LAG_DAYS)


def _volume_index(series: Series) -> Series:
    return series.variant("_volume_yoy", ", volume index", ", индекс физического объёма", unit="% of a year before")


WORLD_BANK = "World Bank"
# Rosstat no longer prints exports and imports. The World Bank's update of July brings them.
_TRADE_LAG_DAYS = 185
_PRIVATE_CONSUMPTION = use(
    "private_consumption", "Consumption of households and non-profits", "Потребление домашних хозяйств и НКО"
)
_ITEMS = {entry.series.id: entry.series for entry in (*USES, *BALANCING_USES, *INCOMES)}
_ITEMS[_PRIVATE_CONSUMPTION.id] = _PRIVATE_CONSUMPTION


def annual_item(name: str, valuation: Callable[[Series], Series]) -> Series:
    series = _annual(valuation(_ITEMS[name]))
    return replace(series, lag_days=_TRADE_LAG_DAYS, publisher=WORLD_BANK) if name in TRADE else series


def _share_of_gdp(series: Series) -> Series:
    return series.variant("_share_of_gdp", ", share of GDP", ", доля в ВВП", unit="% of GDP")


TRADE = ("exports", "imports")
WORLD_BANK_ITEMS = {
    "NE.EXP.GNFS": "exports",
    "NE.IMP.GNFS": "imports",
    "NE.CON.TOTL": "consumption",
    "NE.CON.PRVT": "private_consumption",
    "NE.CON.GOVT": "government_consumption",
    "NE.GDI.TOTL": "capital_formation",
    "NE.GDI.FTOT": "fixed_investment",
}
TRADE_SHARES = {name: annual_item(name, _share_of_gdp) for name in TRADE}
WORLD_BANK_SOURCE = Source(
    "world_bank",
    "The World Bank's annual accounts",
    WORLD_BANK,
    "",
    (),
    rank=DIGEST,
    tried=False,
    own_series=(
        *TRADE_SHARES.values(),
        *(annual_item(name, valuation) for name in WORLD_BANK_ITEMS.values() for valuation in (nominal, real)),
    ),
)
_VOLUMES = [entry.series for entry in USES]
_FIRST_PUBLISHED = _volume_index(GDP).variant(
    "_first",
    ", as first published",
    ", первая оценка",
    note="An outcome to score against, never a model's input. A few quarters may be second estimates.",
)
# What analysts' tables add to the quarterly workbooks.
KNOWN_FROM_TABLES = (
    _FIRST_PUBLISHED,
    # The year's first estimate comes in February.
    replace(_annual(_FIRST_PUBLISHED), lag_days=40),
    *(annual_item(name, nominal) for name in _ITEMS),
    *(annual_item(series.id, real) for series in _VOLUMES),
    *(_annual(_volume_index(series)) for series in (GDP, *_VOLUMES)),
    *(
        series.variant(
            "_nominal_sa_oecd",
            ", current prices, adjusted by the OECD",
            ", в текущих ценах, сглажено ОЭСР",
            publisher="OECD",
            note="An old vintage, which ends in 2021.",
        )
        for series in (GDP, _PRIVATE_CONSUMPTION, _ITEMS["government_consumption"])
    ),
)


_CURRENT = "в (текущих|фактических|фактически действовавших) (рыночных )?ценах"
_CONSTANT = r"в (постоянных |среднегодовых )?ценах,? (?P<base>\d{4})"
# Between a subject and its prices there may be a bracket, and a unit.
_THEN = r",? ?\(? ?((млн|млрд|трлн)[^,()]*, )?"


def _price_tables(title: str, items: tuple[Entry, ...], annual: bool = False) -> tuple[Table, ...]:
    """The current-price and the constant-price table of one workbook."""
    return tuple(
        Table(
            title + _THEN + prices,
            tuple(replace(item, series=_annual(kind(item.series)) if annual else kind(item.series)) for item in items),
            unless=NOT_A_LEVEL,
        )
        for prices, kind in ((_CURRENT, nominal), (_CONSTANT, real))
    )


def _levels(series: Series) -> tuple[str, str]:
    return nominal(series).id, real(series).id


def _volumes_agreeing(*items: Series) -> tuple[Growth, ...]:
    return tuple(Growth(_volume_index(it).id, real(it).id) for it in items)


_OF_USES = "^(?=.*(использовани|конечное потребление)).*?"
_GDP_TITLE = "валовой внутренн?ий продукт"
_VALUE_ADDED_TITLE = r"валовая добавленная стоимость по отраслям \w+"
_VOLUME_TITLE = "индексы физического объема валового внутреннего продукта"
_DEFLATOR_TITLE = "индексы ?-? ?дефляторы валового внутреннего продукта"
_QUARTERS = r"^(?=.*\biv? кв)"
_GROWTH = "% of a year before"

SOURCES = (
    Source(
        "gdp_by_expenditure",
        "GDP by expenditure, quarterly",
        ROSSTAT,
        _QUARTERS + "(?=.*валов).*расходы на конечное потребление",
        (
            *_price_tables(_OF_USES, USES + BALANCING_USES),
            Table(
                _OF_USES + "индексы? физического объема.*к соответствующему",
                tuple(replace(entry, series=_volume_index(entry.series), optional=True) for entry in USES),
                optional=True,
                unless=NOT_ON_THE_YEAR,
            ),
        ),
        tried=False,
        growth=_volumes_agreeing(_ITEMS["use_total"], _ITEMS["household_consumption"]),
        totals=_levels(_ITEMS["use_total"]),
    ),
    Source(
        "gdp_by_income",
        "GDP by income, quarterly",
        ROSSTAT,
        _QUARTERS + ".*оплата труда наемных работников",
        (
            Table(
                "оплата труда наемных работников",
                (
                    *(replace(item, series=nominal(item.series)) for item in INCOMES),
                    Entry(nominal(GDP), (_GDP_ROW,), optional=True, only_to_check=True),
                ),
                unless=NOT_A_LEVEL,
            ),
        ),
        tried=False,
        totals=(nominal(GDP).id, nominal(_ITEMS["compensation"]).id),
    ),
    Source(
        "value_added",
        "Value added by industry, quarterly",
        ROSSTAT,
        _QUARTERS + ".*" + _VALUE_ADDED_TITLE,
        _price_tables(_VALUE_ADDED_TITLE, (GDP.at(_GDP_ROW), *PRODUCTION)),
        totals=_levels(GDP),
    ),
    Source(
        "value_added_annual",
        "Value added by industry, annual",
        ROSSTAT,
        _VALUE_ADDED_TITLE + r" ?\( ?в ",
        _price_tables(_VALUE_ADDED_TITLE, (GDP.at(_GDP_ROW), *PRODUCTION), annual=True),
        totals=(_annual(nominal(GDP)).id,),
    ),
    Source(
        "gdp",
        "GDP, quarterly",
        ROSSTAT,
        _QUARTERS + rf".*({_GDP_TITLE} ?\(|{_VOLUME_TITLE}|{_DEFLATOR_TITLE})",
        (
            *_price_tables(_GDP_TITLE, (GDP.at(),)),
            Table(
                f"{_GDP_TITLE}{_THEN}{_CONSTANT}.*({ADJUSTED.words})",
                (real(GDP).variant("_sa_rosstat", ", adjusted by Rosstat", ", сглажено Росстатом").at(),),
            ),
            Table(
                _VOLUME_TITLE,
                (production("gdp_volume_yoy", "GDP volume index", "ИФО ВВП", _GROWTH).at(),),
                unless=NOT_ON_THE_YEAR,
            ),
            Table(
                _DEFLATOR_TITLE,
                (production("gdp_deflator_yoy", "GDP deflator index", "Индекс-дефлятор ВВП", _GROWTH).at(),),
                unless=(CUMULATIVE, ADJUSTED, ON_THE_PERIOD_BEFORE),
            ),
        ),
        growth=_volumes_agreeing(GDP),
        totals=_levels(GDP),
    ),
    Source(
        "gdp_annual",
        "GDP, annual",
        ROSSTAT,
        rf"^(?!.*(конечное потребление|оплата труда)).*{_GDP_TITLE} ?\( ?в ",
        _price_tables(_GDP_TITLE, (GDP.at(),), annual=True),
    ),
)
