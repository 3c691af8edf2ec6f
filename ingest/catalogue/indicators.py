"""Rosstat's prices, wages, labour, population, fixed assets and short-term indicators."""

from ingest.catalogue.activity import SECTIONS, section
from ingest.catalogue.regional import with_regions
from ingest.catalogue.spec import DIGEST, ROSSTAT, Family, Source, Table
from ingest.catalogue.variants import ADJUSTED, CUMULATIVE, PART_OF_THE_PEOPLE, THREE_MONTH_MEANS

# Usually out by the 14th, but holidays have put it off to the 16th.
prices = Family(ROSSTAT, "M", 16, "% of the month before")
labour = Family(ROSSTAT, "M", 32, "mn people")
activity = Family(ROSSTAT, "M", 32, "bn RUB")
budget = Family(ROSSTAT, "M", 60, "bn RUB")
quarterly = Family(ROSSTAT, "Q", 60, "bn RUB")
people = Family(ROSSTAT, "Y", 120, "mn people")
assets = Family(ROSSTAT, "Y", 330, "bn RUB")

_GROWTH = "% of a year before"
_NUMBERED = r"\d\.\d.*"
_RUSSIA = "российская федерация"

CPI = prices("cpi_mom", "Consumer prices", "Потребительские цены")
WAGE = Family(ROSSTAT, "M", 60, "RUB")("wage", "Average monthly wage", "Среднемесячная зарплата")
INVESTMENT = quarterly("capital_investment", "Investment in fixed capital", "Инвестиции в основной капитал")
_INVESTMENT_GROWTH = INVESTMENT.variant("_yoy", ", volume index", ", индекс физического объёма", unit=_GROWTH)
_INVESTMENT_TITLE = "инвестиции в основной капитал, "

_CPI_TABLES = tuple(
    Table(
        f"индексы потребительских цен на {goods} по российской",
        (series.at("к концу предыдущего месяца"),),
        "years_across",
        required=series is CPI,
    )
    for goods, series in (
        ("товары и услуги", CPI),
        ("продовольственные товары", prices("cpi_food_mom", "Food prices", "Цены на продовольствие")),
        (
            "непродовольственные товары",
            prices("cpi_goods_mom", "Non-food prices", "Цены на непродовольственные товары"),
        ),
        ("услуги", prices("cpi_services_mom", "Prices of services", "Цены на услуги")),
    )
)

_SURVEY_TABLES = tuple(
    table
    for title, series in (
        ("численность безработных", labour("unemployed", "Unemployed, 15+", "Безработные, 15+")),
        ("уровень безработицы населения", labour("unemployment_rate", "Unemployment rate", "Безработица", "%")),
        ("численность занятых", labour("employed", "Employed, 15+", "Занятые, 15+")),
    )
    for table in (
        Table(
            title + " в возрасте 15 лет и старше по субъектам.*за три месяца",
            (series.variant("_3m", ", mean of three months", ", в среднем за три месяца", lag_days=46).at(_RUSSIA),),
            dated="window",
        ),
        Table(
            title + " в возрасте 15 лет и старше по субъектам(?!.*за три месяца)",
            (series.variant("_annual", ", annual", ", за год", frequency="Y", lag_days=90).at(_RUSSIA),),
        ),
    )
)

_POPULATION = people("population", "Population at year end", "Население на конец года")
_OLDER = people("population_older", "Population above working age", "Население старше трудоспособного возраста")
_WORKING_AGE = people("population_working_age", "Population of working age", "Население трудоспособного возраста")

_ASSET_TABLES = tuple(
    Table(
        rf"^(?=.*по полному кругу).*наличие основных фондов.*по {value} стоимости",
        (series.at(_RUSSIA),),
        under="всего.*",
    )
    for value, series in (
        (
            "полной учетной",
            assets("fixed_assets", "Fixed assets at full book value", "Основные фонды, полная стоимость"),
        ),
        (
            "остаточной балансовой",
            assets("fixed_assets_net", "Fixed assets at residual value", "Основные фонды, остаточная стоимость"),
        ),
    )
)
_WEAR = assets("fixed_assets_wear", "Accumulated wear of fixed assets", "Степень износа основных фондов", "%")

_REVENUE_SHARES = tuple(
    budget(f"kep_{name}_share", f"Share of {en} in revenue since January", f"Доля в доходах: {ru}", "%").at(
        "удельный вес в общем объеме доходов.*", label + ".*", "консолидированный бюджет"
    )
    for name, en, ru, label in (
        ("profit_tax", "profit tax", "налог на прибыль", "налог на прибыль организаций"),
        ("income_tax", "income tax", "НДФЛ", "налог на доходы физических лиц"),
        ("vat", "VAT", "НДС", "налог на добавленную стоимость"),
        ("excises", "excises", "акцизы", "акцизы по подакцизным"),
        ("foreign_trade", "foreign-trade revenue", "внешняя торговля", "доходы от внешнеэкономической"),
    )
)
_FUNDS_BREAK = "The extra-budgetary funds are included for the whole of 2005, and from June 2006."
_BUDGET_TOTALS = tuple(
    budget(f"kep_{name}_ytd", f"Consolidated {name} since January", f"{ru} с начала года", note=_FUNDS_BREAK).at(
        rf"[\d. ]*{ru.lower()} \(по данным.*", "консолидированный бюджет, .*"
    )
    for name, ru in (("revenue", "Доходы"), ("spending", "Расходы"))
)


_LABOUR_FORCE = {
    (who, label): labour(f"{name}_{ages}", f"{name.capitalize()}, aged {en}", f"{ru}, {en}")
    for name, ru, who in (("employed", "Занятые", "занятых"), ("unemployed", "Безработные", "безработных"))
    for ages, en, label in (("15_72", "15–72", "15-72"), ("15plus", "15+", "15 лет и старше"))
}
# The same workbook has sheets by region, and its twin covers those aged 15 to 72.
_BY_MONTH = (
    r"^(?!.*(федеральный округ|15 ?- ?72|кварталы))(?=.*рабоч\w+ сил).*занятые.*безработные.* январь[\d ,.]* февраль"
)
MONTHLY_LABOUR = Source(
    "monthly_labour",
    "Labour force by month",
    ROSSTAT,
    _BY_MONTH,
    (
        Table(
            _BY_MONTH,
            tuple(
                _LABOUR_FORCE[who, "15 лет и старше"].at(label)
                for who, label in (("занятых", "занятые.*"), ("безработных", "безработные.*"))
            ),
            "down",
            unit="тыс. человек",
            unless=(ADJUSTED, CUMULATIVE, PART_OF_THE_PEOPLE, THREE_MONTH_MEANS),
        ),
    ),
    tried=False,
)
_DISPOSABLE_INCOME = Family(ROSSTAT, "Q", 30, _GROWTH)(
    "real_disposable_income_yoy", "Real disposable income", "Реальные располагаемые доходы"
)
_SHORT_TERM_TABLES = (
    *SECTIONS,
    section(_INVESTMENT_TITLE, INVESTMENT.at(f".*{_INVESTMENT_TITLE}.*")),
    section(
        _INVESTMENT_TITLE,
        _INVESTMENT_GROWTH.at(
            f".*{_INVESTMENT_TITLE}.*", "в % к соответствующему (периоду|кварталу) предыдущего года.*"
        ),
        optional=True,
    ),
    section(r"индекс потребительских цен \(на конец", CPI.at(r".*индекс потребительских цен \(на конец.*")),
    section("заработная плата", WAGE.at(".*среднемесячная номинальная начисленная заработная плата.*")),
    section(
        "занятость населения",
        *(
            series.at(f".*численность {who} в возрасте {ages}.*", optional=ages == "15-72")
            for (who, ages), series in _LABOUR_FORCE.items()
        ),
    ),
    Table(
        r"\d\.? ?доходы и расходы",
        (*_BUDGET_TOTALS, *_REVENUE_SHARES),
        "year_to_date",
        headings=(_NUMBERED, "[^/]*, в процентах"),
    ),
)

SOURCES = (
    Source(
        "short_term_indicators",
        "Short-term indicators",
        ROSSTAT,
        r"краткосрочные экономические показатели|кварталы / quarters.*\d\.? ?инвестиции в основной капитал, ",
        _SHORT_TERM_TABLES,
        rank=DIGEST,
    ),
    Source("cpi", "Consumer prices", ROSSTAT, "индексы потребительских цен на .* по российской", _CPI_TABLES),
    Source(
        "wages",
        "Wages",
        ROSSTAT,
        "начисленная заработная плата работников по полному кругу организаций в целом по экономике российской",
        (Table("начисленная заработная плата", (WAGE.at(),), "years_down"),),
    ),
    Source(
        "labour_survey",
        "Labour force survey",
        ROSSTAT,
        "численность (безработных|занятых) в возрасте 15 лет и старше по субъектам",
        with_regions(_SURVEY_TABLES),
    ),
    Source(
        "real_incomes",
        "Real incomes",
        ROSSTAT,
        "реальные располагаемые денежные доходы.*в % к",
        (
            Table(
                "реальные располагаемые денежные доходы, в %",
                (_DISPOSABLE_INCOME.at("реальные располагаемые денежные доходы, в % к", "соответствующему периоду.*"),),
                "down",
            ),
            # Some editions have no table of real incomes beside it.
            Table(
                "^(?!.*(реальные и реальные|доходы, в %)).*реальные располагаемые денежные доходы населения",
                (_DISPOSABLE_INCOME.at("соответствующему периоду.*"),),
                "down",
            ),
        ),
    ),
    Source(
        "population",
        "Population",
        ROSSTAT,
        r"распределение населения по возрастным группам|численность населения российской федерации \(на начало",
        (
            # Earlier columns are census days, not 1 January.
            Table(
                "распределение населения по возрастным группам",
                (
                    _POPULATION.at("все население"),
                    _WORKING_AGE.at("все население", "трудоспособном"),
                    _OLDER.at("все население", "старше трудоспособного"),
                ),
                dated="opening",
                headings=("(городское|сельское) население",),
                since=2003,
            ),
            Table(
                "численность населения российской федерации",
                (_POPULATION.at("все население.*"), _OLDER.at("старше трудоспособного")),
                dated="opening",
            ),
        ),
        # The table by age stops at 1 January 2023.
        ended=True,
    ),
    Source(
        "fixed_assets",
        "Fixed assets",
        ROSSTAT,
        "наличие основных фондов.*по полному кругу",
        with_regions(_ASSET_TABLES),
    ),
    Source(
        "fixed_assets_wear",
        "Wear of fixed assets",
        ROSSTAT,
        "степень износа основных фондов.*по полному кругу",
        (
            Table(
                "степень износа основных фондов на конец года по видам экономической деятельности по полному кругу",
                (_WEAR.at("все основные фонды|всего по обследуемым.*"),),
                under="всего.*",
            ),
        ),
    ),
)
