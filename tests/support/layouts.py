"""Files in the layouts that the publishers are described to use, for the sources of which no real file is held."""

import json

import pandas as pd

from tests.support.files import QUARTERS, archive, old_workbook, workbook

MONTHS = "январь февраль март апрель май июнь июль август сентябрь октябрь ноябрь декабрь".split()  # noqa: SIM905
USES = {
    "use_total": "Валовой внутренний продукт",
    "consumption": "Расходы на конечное потребление",
    "household_consumption": "домашних хозяйств",
    "government_consumption": "государственного управления",
    "npish_consumption": "некоммерческих организаций, обслуживающих домашние хозяйства",
    "capital_formation": "Валовое накопление",
    "fixed_investment": "валовое накопление основного капитала",
    "inventories": "изменение запасов материальных оборотных средств",
    "net_exports": "Чистый экспорт",
    "exports": "экспорт",
    "imports": "импорт",
    "discrepancy": "Статистическое расхождение",
}
INCOMES = {
    "compensation": "Оплата труда наемных работников",
    "net_production_taxes": "Чистые налоги на производство и импорт",
    "gross_profit": "Валовая прибыль экономики и валовые смешанные доходы",
}


def comma(value):
    return f"{value:.2f}".replace(".", ",")


def quarterly_sheet(title, lines):
    """`lines` are series by label."""
    quarters = pd.DataFrame(lines).index
    quarters = pd.period_range(f"{quarters[0].year}Q1", quarters[-1], freq="Q")
    return [
        ["К содержанию"],
        [title],
        [None, *(quarter.year if quarter.quarter == 1 else None for quarter in quarters)],
        [None, *(QUARTERS[quarter.quarter - 1] for quarter in quarters)],
        *([label, *(line.get(quarter) for quarter in quarters)] for label, line in lines.items()),
    ]


def with_contents(sheets):
    """Numbered sheets behind a list of their titles, as Rosstat makes them. A title is in a sheet's second row."""
    contents = [["Содержание:"], *([f"{number}.", rows[1][0]] for number, rows in enumerate(sheets, 1))]
    return {"Содержание": contents} | {str(number): rows for number, rows in enumerate(sheets, 1)}


def uses_sheet(title, uses):
    empty = pd.Series(index=pd.PeriodIndex([], freq="Q"), dtype=float)
    return quarterly_sheet(title, {label: uses.get(name, empty) for name, label in USES.items()})


def expenditure(blocks, on_the_year=None):
    """`blocks` are the uses by id, under the words for their prices. `on_the_year` has their volume indices."""
    title = "Элементы использования валового внутреннего продукта"
    sheets = [uses_sheet(f"{title} ({prices}, млрд руб.)", uses) for prices, uses in blocks.items()]
    if on_the_year:
        title = "Индексы физического объема элементов использования валового внутреннего продукта"
        sheets.append(uses_sheet(f"{title} (в процентах к соответствующему кварталу предыдущего года)", on_the_year))
    return old_workbook(with_contents(sheets))


def income(parts, gdp=None):
    title = "Формирование ВВП по источникам доходов (в текущих ценах, млрд руб.)"
    lines = {} if gdp is None else {"Валовой внутренний продукт в рыночных ценах": gdp}
    lines |= {INCOMES[name]: values for name, values in parts.items()}
    return workbook(with_contents([quarterly_sheet(title, lines)]))


def business_climate(unadjusted):
    """The whole economy's sheet stands among the industries', and only its name tells it from them."""
    headline = "Индикатор бизнес-климата Банка России"
    columns = [headline, f"{headline} (факт)", f"{headline} (ожид)"]

    def sheet(values):
        rows = [
            ["Данные мониторинга предприятий"],
            [],
            [None, None, "Исходные данные", None, None, "Сезонно скорректированные данные"],
            ["Отчетный период", "Месяц заполнения и сбора анкет", *columns, *columns],
        ]
        for month, value in values.items():
            rows.append([month.start_time.date(), (month + 1).start_time.date(), value, 1, 2, 3, 4, 5])
        return rows

    capacity = [["Загрузка производственных мощностей"], ["Отчетный период", "Экономика всего"], ["1к02", 70]]
    sheets = {"Промышленность": sheet(unadjusted + 1), "Экономика всего": sheet(unadjusted)}
    return workbook(sheets | {"Услуги": sheet(unadjusted - 1), "Загрузка произв мощностей": capacity})


def industry(on_the_month, on_the_year):
    def sheet(title, values):
        months = values.index
        return [
            [f"Индексы производства по Российской Федерации, {title}"],
            [
                "Наименование вида деятельности",
                "Код ОКВЭД2",
                *(f"{it.year} год" if it.month == 1 else None for it in months),
            ],
            [None, None, *(MONTHS[month.month - 1] for month in months)],
            ["Промышленное производство", "BCDE", *values],
        ]

    since_january = sheet("период с начала года в % к соответствующему периоду предыдущего года", on_the_year * 0 + 1)
    return workbook(
        {
            "1": sheet("в % к предыдущему месяцу", on_the_month),
            "2": sheet("в % к соответствующему месяцу предыдущего года", on_the_year),
            "3": since_january,
        }
    )


def basic_activities(on_the_year, on_the_month=None):
    def sheet(measure, values):
        years = range(values.index[-1].year - 3, values.index[-1].year + 1)
        rows = [
            ["Индекс выпуска товаров и услуг по базовым видам экономической деятельности"],
            [measure],
            [None, *(f"{year}г." for year in years)],
        ]
        for number, name in enumerate(MONTHS, 1):
            rows.append([name, *(values.get(pd.Period(year=year, month=number, freq="M")) for year in years)])
            if number % 3 == 0:
                rows.append([QUARTERS[number // 3 - 1], *[1] * len(years)])
        return [*rows, ["Год", *[1] * len(years)]]

    sheets = {"1": sheet("в % к соответствующему периоду предыдущего года", on_the_year)}
    if on_the_month is not None:
        sheets["2"] = sheet("в % к предыдущему периоду", on_the_month)
    return workbook(sheets)


def monthly_labour(employed, unemployed):
    rows = [
        ["Численность и состав рабочей силы в возрасте 15 лет и старше"],
        [None, "Рабочая сила, тыс. человек", "в том числе", None, "Уровень занятости, %", "Уровень безработицы, %"],
        [None, None, "занятые", "безработные"],
    ]
    for month, busy in employed.items():
        rows += [[month.year]] * (month.month == 1)
        idle, mark = unemployed[month], "1)2)" * (month.month == 10)
        rows.append([MONTHS[month.month - 1] + mark, 1000 * (busy + idle), 1000 * busy, 1000 * idle, 60, 5])
    by_region = [["Численность и состав рабочей силы"], [None, 2024], ["Центральный федеральный округ", 1]]
    return workbook({"1": by_region, "5": rows})


def employed_by_region(national, kirov):
    title = "Численность занятых в возрасте 15 лет и старше по субъектам Российской Федерации, тыс. человек"
    years = kirov.index
    lines = [["Российская Федерация", *(1000 * national[years])], ["Кировская область", *(1000 * kirov)]]
    return workbook({"1": [[title], [None, *years.year], *lines]})


def loan_rates(whom, short, long):
    terms = ["до 30 дней, включая «до востребова-ния»", "31-90", "91-180", "181-365"]
    terms += ["до 1 года, включая «до востребова-ния»*", "от 1 года до 3 лет", "свыше 3 лет", "свыше 1 года"]

    def sheet(title, unit, short, long):
        return [
            [f"{title} по кредитам, предоставленным кредитными организациями {whom} в рублях"],
            ["(в целом по Российской Федерации)"],
            [unit, "Всего", *[None] * 7, "в том числе малому бизнесу"],
            [None, *terms, *terms],
            *(
                [f"{MONTHS[month.month - 1].capitalize()} {month.year}", 1, 1, 1, 1, value, 1, 1, long[month], *[2] * 8]
                for month, value in short.items()
            ),
        ]

    halves = short * 0 + 50
    return workbook(
        {
            "ставки_руб": sheet("Средневзвешенные процентные ставки", "% годовых", short, long),
            "структура_руб": sheet("Структура оборотов", "%", halves, halves),
        }
    )


def payments(services_exports, services_imports):
    def sheet(header, sold, bought):
        zeros = [0] * len(header)
        lines = {"Счет текущих операций": zeros, "Услуги": 1000 * (sold - bought), "Экспорт": 1000 * sold}
        lines |= {"Импорт": 1000 * bought, "Первичные доходы": zeros, "Вторичные доходы": zeros}
        return [["Платежный баланс"], ["млн долларов США"], [None, *header], *([a, *b] for a, b in lines.items())]

    quarters = [f"{it.quarter} квартал {it.year} г." for it in services_exports.index]
    years = [values.groupby(values.index.year).sum() for values in (services_exports, services_imports)]
    return workbook(
        {
            "Кварталы": sheet(quarters, services_exports, services_imports),
            "Годы": sheet([f"{year} г." for year in years[0].index], *years),
        }
    )


def eia_brent(prices, key="RBRTE", title="Europe Brent Spot Price FOB (Dollars per Barrel)"):
    """A month is dated by its 15th, and a year by 30 June."""
    contents = [["Workbook Contents"], [title], ["Worksheet Name", "Description", "# Of Series"], ["Data 1", title, 1]]
    contents.append(["Available from Web Page:", f"https://www.eia.gov/dnav/pet/hist/LeafHandler.ashx?s={key}&f=M"])
    days_in = {"D": 0, "M": 14, "Y": 180}[prices.index.freqstr[0]]
    rows = [["Back to Contents", f"Data 1: {title}"], ["Sourcekey", key], ["Date", title]]
    rows += [[(period.asfreq("D", "start") + days_in).start_time.date(), price] for period, price in prices.items()]
    return old_workbook({"Contents": contents, "Data 1": rows})


def fred(prices, code="DCOILBRENTEU"):
    return "\n".join([f"observation_date,{code}", *(f"{day},{price}" for day, price in prices.items())]).encode()


def exchange_page(closes, start, size=100):
    rows = [[str(day), close] for day, close in closes.items()][start : start + size]
    return json.dumps({"history": {"columns": ["TRADEDATE", "CLOSE"], "data": rows}}).encode()


def ofz_page(yields):
    """`yields` has a column for each term in years, on days."""
    terms = (0.25, 0.5, 0.75, 1, 2, 3, 5, 7, 10, 15, 20, 30)
    lines = "".join(
        f"<tr><td>{day.strftime('%d.%m.%Y')}</td>"
        + "".join(f"<td>{comma(row[term]) if term in row else '—'}</td>" for term in terms)
        for day, row in yields[::-1].iterrows()
    )
    header = "<tr><th rowspan=2>Дата</th><th colspan=12>Срок до погашения, лет</th></tr><tr>"
    header += "".join(f"<th>{str(term).replace('.', ',')}</th>" for term in terms)
    title = "<h1>Значения кривой бескупонной доходности государственных облигаций (% годовых)</h1>"
    return f"<html><body>{title}<table>{header}{lines}</table></body></html>".encode()


def urals_title(month):
    return f"О средней цене на нефть сорта «Юралс» за {MONTHS[month.month - 1]} {month.year} года"


def urals_notice(month, price):
    text = f"Средний уровень цен составил {comma(price)} долл. США за баррель."
    return f"<html><body><h1>{urals_title(month)}</h1><p>{text}</p></body></html>".encode()


def world_bank(by_code):
    rows = [
        {"indicator": {"id": code}, "countryiso3code": "RUS", "date": str(year), "value": value}
        for code, values in by_code.items()
        for year, value in values.items()
    ]
    return json.dumps([{"page": 1, "pages": 1, "per_page": 2000, "total": len(rows)}, rows]).encode()


def tax_package(by_region):
    """`by_region` has bn roubles by code, under each territory's name."""
    codes = list(next(iter(by_region.values())))
    rows = [["Форма № 1-НМ"], ["тыс. рублей"], ["А", *codes], ["РОССИЙСКАЯ ФЕДЕРАЦИЯ", *["Х"] * len(codes)]]
    rows += [[name, *(1e6 * values[code] for code in codes)] for name, values in by_region.items()]
    rows.append(["МИ ФНС России по управлению долгом", *[1] * len(codes)])
    assessed = [["Форма № 1-НМ"], ["А", "1000"], ["Кировская область", 1]]
    return archive(
        {
            "11О Поступление налогов по территориям.xlsx": workbook({"1000-1220": rows}),
            "12О Начислено по территориям.xlsx": workbook({"1000": assessed}),
        }
    )


def consolidated_form(day, amounts):
    """Form 0507021. `amounts` are bn roubles of revenue, profit tax, and VAT at home and on imports."""
    codes = ("х", "10101000000000110", "10301000010000110", "10401000010000110")
    names = ("Доходы бюджета - всего", "Налог на прибыль", "НДС", "НДС на ввоз")
    rows = [["Отчет", "Форма по ОКУД", "0507021"], [f"на {day}"], ["Единица измерения: руб."]]
    rows.append(["Наименование показателя", "Код", "Консолидированный бюджет Российской Федерации"])
    rows += [[name, code, 1e9 * amount] for name, code, amount in zip(names, codes, amounts, strict=True)]
    return archive({"ф. 0507021.xls": workbook({"1. Доходы": rows})})


def page_of_links(links):
    """Plain links, by address."""
    return ("<html><body>" + "".join(f'<a href="{href}">{title}</a>' for href, title in links.items())).encode()


def rosstat_page(links, direction="row"):
    cards = "".join(
        f'<div class="document-list__item document-list__item--{direction}"><div><a href="{href}">XLSX</a></div>'
        f'<div><div class="document-list__item-title">{title}</div></div></div>'
        for href, title in links.items()
    )
    return f"<html><body>{cards}</body></html>".encode()
