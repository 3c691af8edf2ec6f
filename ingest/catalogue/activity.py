"""Monthly activity: Rosstat's workbooks and short-term indicators, and the Bank of Russia's survey of firms."""

from dataclasses import replace

from ingest.catalogue.spec import CBR, ROSSTAT, Entry, Family, Growth, Series, Source, Table
from ingest.catalogue.variants import NOT_ON_THE_YEAR, NOT_PLAIN

ON_THE_YEAR, ON_THE_MONTH = "% of a year before", "% of the month before"
# Industry has a release of its own, a few days before the monthly report. Wages come a month after the rest.
industry = Family(ROSSTAT, "M", 28, ON_THE_YEAR)
monthly_report = Family(ROSSTAT, "M", 32, "bn RUB")
pay = Family(ROSSTAT, "M", 60, ON_THE_YEAR)


def _on_the_year(series: Series) -> Series:
    return series.variant("_yoy", "", "", unit=ON_THE_YEAR)


def _on_the_month(series: Series) -> Series:
    return series.variant("_mom", ", on the month before", ", к предыдущему месяцу", unit=ON_THE_MONTH)


INDUSTRY = industry("industrial_output", "Industrial production", "Промышленное производство")
_MINING = industry("mining_output", "Mining output", "Добыча полезных ископаемых")
_MANUFACTURING = industry("manufacturing_output", "Manufacturing output", "Обрабатывающие производства")
_BASIC = monthly_report("basic_activities", "Output of the basic activities", "Выпуск по базовым видам деятельности")
_FARMING = monthly_report("agriculture_output", "Farm output", "Продукция сельского хозяйства")
_BUILT = monthly_report("construction_volume", "Volume of construction", "Физический объём строительства")
_RETAIL = monthly_report("retail_volume", "Volume of retail sales", "Физический объём розницы")
_WHOLESALE = monthly_report("wholesale_volume", "Volume of wholesale trade", "Физический объём оптовой торговли")
_SERVICES = monthly_report("services_volume", "Volume of paid services", "Физический объём платных услуг")
_FREIGHT = monthly_report("freight_turnover", "Freight turnover", "Грузооборот транспорта", "bn tonne-km")
_REAL_WAGE = pay("real_wage", "Real wage", "Реальная зарплата")
# Firms answer early in the next month, and the results come out between its 14th and its 22nd.
BUSINESS_CLIMATE = Family(CBR, "M", 22, "points, unadjusted")(
    "business_climate",
    "Business climate indicator",
    "Индикатор бизнес-климата",
    note="By the month that firms report on. The survey is taken a month later.",
)

VOLUMES = (
    *((series, "") for series in (INDUSTRY, _MINING, _MANUFACTURING, _FARMING, _BUILT, _RETAIL, _WHOLESALE, _SERVICES)),
    (_FREIGHT, "commercial_freight_turnover"),
)
"""Those of which an index is made, each with a level that fills the gaps in its growth."""
_NUMBERED = r"\d\.\d.*"
_YEAR = "(отчетный месяц )?в % к соответствующему (периоду|месяцу) предыдущего года.*"
_MONTH = "(отчетный месяц )?в % к предыдущему (периоду|месяцу).*"


def section(title: str, *entries: Entry, optional: bool = False) -> Table:
    """Of the short-term indicators. Its number is not used, since sections are added between editions."""
    headings = (_NUMBERED + "|.*млрд рублей",)
    return Table(r"\d\.? ?" + title, entries, "years_down", headings=headings, optional=optional)


def _growth(series: Series, heading: str) -> tuple[Entry, Entry]:
    return _on_the_year(series).at(heading, _YEAR), _on_the_month(series).at(heading, _MONTH, optional=True)


_INDUSTRY_TITLE, _INDUSTRY_HEADING = "индекс промышленного производства", ".*индекс промышленного производства.*"
_CONSTRUCTION_TITLE, _CONSTRUCTION_HEADING = "объем работ по виду деятельности строительство", ".*объем работ по виду.*"
_RETAIL_HEADING, _WHOLESALE_HEADING = ".*оборот розничной торговли, .*", ".*оборот оптовой торговли.*"
_FREIGHT_HEADING, _REAL_WAGE_HEADING = r"[\d. ]*грузооборот транспорта.*", ".*реальная начисленная заработная плата.*"
SECTIONS = (
    section(_INDUSTRY_TITLE, *_growth(INDUSTRY, _INDUSTRY_HEADING)),
    section(
        _INDUSTRY_TITLE,
        *(
            replace(entry, optional=True)
            for series, heading in ((_MINING, "добыча полезных ископаемых.*"), (_MANUFACTURING, "обрабатывающие.*"))
            for entry in _growth(series, heading)
        ),
        optional=True,
    ),
    section(
        _CONSTRUCTION_TITLE,
        monthly_report("construction", "Construction work", "Объём строительных работ").at(_CONSTRUCTION_HEADING),
    ),
    section(_CONSTRUCTION_TITLE, *_growth(_BUILT, _CONSTRUCTION_HEADING), optional=True),
    section(
        "оборот розничной торговли",
        monthly_report("retail_sales", "Retail sales", "Оборот розничной торговли").at(_RETAIL_HEADING),
        *_growth(_RETAIL, _RETAIL_HEADING),
    ),
    section(
        "оборот оптовой торговли",
        monthly_report("wholesale_sales", "Wholesale trade", "Оборот оптовой торговли").at(_WHOLESALE_HEADING),
        _on_the_year(_WHOLESALE).at(_WHOLESALE_HEADING, _YEAR),
        optional=True,
    ),
    section(
        "индекс производства продукции сельского хозяйства",
        _on_the_year(_FARMING).at(".*индекс производства продукции сельского.*", _YEAR),
        optional=True,
    ),
    section("объем платных услуг населению", *_growth(_SERVICES, ".*объем платных услуг населению.*"), optional=True),
    section(
        "грузооборот транспорта",
        _FREIGHT.at(_FREIGHT_HEADING),
        _on_the_year(_FREIGHT).at(_FREIGHT_HEADING, _YEAR),
        monthly_report(
            "commercial_freight_turnover", "Commercial freight turnover", "Коммерческий грузооборот", "bn tonne-km"
        ).at(".*коммерческий грузооборот транспорта.*", optional=True),
        monthly_report("rail_loading", "Freight loaded on railways", "Погрузка на железных дорогах", "mn tonnes").at(
            ".*погрузка грузов на железнодорожном.*", optional=True
        ),
        optional=True,
    ),
    section(
        "индексы цен производителей промышленных товаров",
        Family(ROSSTAT, "M", 22, ON_THE_MONTH)("ppi_mom", "Producer prices", "Цены производителей").at(
            ".*индексы цен производителей промышленных товаров.*"
        ),
        optional=True,
    ),
    section(
        "заработная плата",
        _on_the_year(_REAL_WAGE).at(_REAL_WAGE_HEADING),
        _on_the_month(_REAL_WAGE).at(_REAL_WAGE_HEADING, _MONTH),
        optional=True,
    ),
    section(
        "занятость населения",
        monthly_report("labour_demand", "Vacancies registered", "Заявленные вакансии", "thousand vacancies").at(
            "потребность работодателей в работниках.*"
        ),
        optional=True,
    ),
)

# The codes of activities are typed in Latin and Cyrillic letters alike.
_ALL_INDUSTRY = "[bв][cс]d[eе]"
_BY_CODE = ((INDUSTRY, _ALL_INDUSTRY), (_MINING, "[bв]"), (_MANUFACTURING, "[cс]"))
_BASIC_TITLE = "выпуска товаров и услуг по базовым видам"
# The quarterly workbook has these titles too, and its periods rule it out.
_PERIOD = "(месяцу|кварталу|периоду)"
_MEASURES = (
    (_on_the_month, f"к предыдущему {_PERIOD}", NOT_PLAIN),
    (_on_the_year, f"к соответствующему {_PERIOD}", NOT_ON_THE_YEAR),
)


def _agreeing(*volumes: Series) -> tuple[Growth, ...]:
    return tuple(Growth(_on_the_year(it).id, _on_the_month(it).id, is_chained=True) for it in volumes)


SOURCES = (
    Source(
        "industrial_production",
        "Industrial production",
        ROSSTAT,
        rf"наименование.*\b{_ALL_INDUSTRY}\b",
        tuple(
            Table(
                title,
                tuple(growth(series).at(code, optional=series is not INDUSTRY) for series, code in _BY_CODE),
                unless=variants,
            )
            for growth, title, variants in _MEASURES
        ),
        growth=_agreeing(INDUSTRY, _MINING, _MANUFACTURING),
    ),
    Source(
        "basic_activities",
        "Output of the basic activities",
        ROSSTAT,
        _BASIC_TITLE,
        tuple(
            Table(
                f"{_BASIC_TITLE}.*{title}",
                (growth(_BASIC).at(),),
                "years_across",
                optional=growth is _on_the_month,
                unless=variants,
            )
            for growth, title, variants in _MEASURES
        ),
        growth=_agreeing(_BASIC),
    ),
    Source(
        "business_climate",
        "Business climate",
        CBR,
        "отчетный период.*индикатор бизнесклимата",
        (
            Table(
                "индикатор бизнесклимата",
                (BUSINESS_CLIMATE.at("исходные данные.*", "индикатор бизнесклимата(?!.*(факт|ожид)).*"),),
                "down",
                about="экономика,? (- )?(всего|в целом)",
                # The next column has the month of the survey, which is one later.
                dated_by="отчетный период",
            ),
        ),
        tried=False,
    ),
)
