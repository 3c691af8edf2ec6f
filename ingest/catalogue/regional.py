"""Rosstat's regional tables, and the tax service's form 1-NM."""

from dataclasses import replace

from ingest.catalogue.spec import DIGEST, ROSSTAT, Family, Series, Source, Table

TAX_SERVICE = "Tax service"
accounts = Family(ROSSTAT, "Y", 450, "bn RUB")
bulletin = Family(ROSSTAT, "Y", 90, "bn RUB")
collected = Family(TAX_SERVICE, "Y", 60, "bn RUB")


def of_region(family: Family, name: str, en: str, ru: str, unit: str = "", note: str = "") -> Series:
    return family("{region}_" + name, en + ", {region}", ru + ", {region}", unit, note)


def with_regions(tables: tuple[Table, ...]) -> tuple[Table, ...]:
    """National tables of one series, and for each annual one the rows of the regions below it."""
    regional = []
    for table in tables:
        if (it := table.entries[0].series).frequency == "Y":
            series = it.variant("", ", {region}", ", {region}", id="{region}_" + it.id)
            regional.append(replace(table, entries=(series.at(optional=True),), layout="regions"))
    return (*tables, *regional)


EMPLOYED = of_region(bulletin, "employed", "Employed", "Занятые", "mn people")
_VOLUME = of_region(accounts, "grp_volume_yoy", "Regional product, volume", "ИФО ВРП", "% of the year before")
_PRODUCT = of_region(
    accounts,
    "grp_published",
    "Regional product as published",
    "ВРП, как опубликован",
    note="The method changes in 2016.",
)
_IN_YEARBOOK = of_region(accounts, "grp_yearbook", "Regional product in the yearbook", "ВРП по ежегоднику")
_TO_REGIONS = "в консолидированные бюджеты субъектов российской федерации"
_TAXES = (
    ("tax_revenue", "Tax revenue of the budget", "Налоговые доходы бюджета", f"поступило {_TO_REGIONS} - всего"),
    ("taxes_collected", "Taxes collected for all budgets", "Поступило налогов, всего", "поступило - всего"),
    (
        "profit_tax_collected",
        "Profit tax collected",
        "Поступило налога на прибыль",
        "налог на прибыль организаций - всего",
    ),
    (
        "income_tax_collected",
        "Income tax collected",
        "Поступило НДФЛ",
        f"налог на доходы физических лиц {_TO_REGIONS}.*",
    ),
    (
        "vat_collected",
        "Domestic VAT collected",
        "Поступило НДС",
        "налог на добавленную стоимость на товары .*реализуемые.*",
    ),
    (
        "excises_collected",
        "Excises collected",
        "Поступило акцизов",
        "акцизы по подакцизным товарам,? производимым.* - всего",
    ),
)


def _table(title: str, series: Series, **options: str) -> Table:
    return Table(title, (series.at(),), "regions", **options)  # type: ignore[arg-type]


_YEARBOOK = "социальноэкономические показатели по субъектам.*"
_WAGES = "^среднемесячная номинальная начисленная заработная плата работников организаций рублей.*федеральный округ"
_INVESTMENT = "^объем инвестиций в основной капитал.*млн.*федеральный округ"
_LABOUR = "^численность и состав рабочей силы.*федеральный округ"
_COLLECTED = {name: of_region(collected, name, en, ru) for name, en, ru, _ in _TAXES}
# In the tax service's own workbook a column is headed by its line of the form. A bare code is the total, ".2" the
# federal budget's part and ".3" the regions'. All VAT is federal. Of two codes for one series, the first counts.
TAXES_BY_CODE = {
    "1000.3": _COLLECTED["tax_revenue"],
    "1000": _COLLECTED["taxes_collected"],
    "1040": _COLLECTED["profit_tax_collected"],
    "1130.3": _COLLECTED["income_tax_collected"],
    "1210.2": _COLLECTED["vat_collected"],
    "1210": _COLLECTED["vat_collected"],
    "1220": _COLLECTED["excises_collected"],
}
TAXES_TO_DATE = {
    code: series.variant("_ytd", ", since January", ", с начала года", frequency="M")
    for code, series in TAXES_BY_CODE.items()
}
FORM_1NM = Source(
    "form_1nm",
    "Tax service form 1-NM",
    TAX_SERVICE,
    "^начисление и поступление налогов, сборов",
    (Table(r"^(\d{4} )+.*(налог|акциз)", tuple(_COLLECTED[name].at(label) for name, *_, label in _TAXES), "regions"),),
    own_series=tuple(dict.fromkeys(TAXES_TO_DATE.values())),
    yearly_lag_days=collected.lag_days,
)
SOURCES = (
    Source(
        "regional_yearbook",
        "Regions of Russia, regional accounts",
        ROSSTAT,
        _YEARBOOK + "валовой региональный продукт",
        (
            _table(
                _YEARBOOK + r"валовой региональный продукт ?\((в текущих[^)]*)?миллионов.*федеральный округ",
                _IN_YEARBOOK,
            ),
            _table(_YEARBOOK + "индекс физического объема валового.*федеральный округ", _VOLUME),
            _table(
                _YEARBOOK + r"расходы домашних хозяйств ?\(в текущих",
                of_region(accounts, "consumption", "Household spending", "Расходы домашних хозяйств"),
            ),
            _table(
                _YEARBOOK + "валовое накопление основного капитала.*федеральный округ",
                of_region(
                    accounts, "fixed_investment", "Fixed capital formation", "Валовое накопление основного капитала"
                ),
            ),
        ),
        DIGEST,
    ),
    Source(
        "regional_product",
        "Regional product",
        ROSSTAT,
        "валовой региональный продукт (на душу населения )?по субъектам",
        (
            # One copy in circulation has lost the title and unit of its second sheet.
            _table("^(к содержанию )?валовой региональный продукт по субъектам|^region ", _PRODUCT, unit="млн руб."),
            _table("^(к содержанию )?индексы физического объема валового регионального продукта в ", _VOLUME),
        ),
    ),
    Source(
        "regional_investment",
        "Regional investment",
        ROSSTAT,
        _INVESTMENT,
        (
            _table(
                _INVESTMENT,
                of_region(bulletin, "capital_investment", "Investment", "Инвестиции в основной капитал"),
                under="год",
            ),
        ),
    ),
    Source(
        "regional_wages",
        "Regional wages",
        ROSSTAT,
        _WAGES,
        (_table(_WAGES, of_region(Family(ROSSTAT, "M", 60, "RUB"), "wage", "Mean wage", "Средняя зарплата")),),
    ),
    Source("regional_labour", "Regional labour force", ROSSTAT, _LABOUR, (_table(_LABOUR, EMPLOYED, over="занятые"),)),
    FORM_1NM,
)
