"""Imitations of the Bank of Russia's forecast and of its survey, laid out as the text of real issues is."""

import datetime as dt

from tests.support.files import workbook

LABELS = {
    "cpi_dec_dec": "Инфляция, в %, декабрь к декабрю предыдущего года",
    "cpi_year_average": "Инфляция, в среднем за год, в % к предыдущему году",
    "key_rate_average": "Ключевая ставка, в среднем за год, в % годовых",
    "gdp": "Валовой внутренний продукт",
    "gdp_q4_q4": "– в %, IV квартал к IV кварталу предыдущего года",
    "consumption": "Расходы на конечное потребление",
    "household_consumption": "– домашних хозяйств",
    "capital_formation": "Валовое накопление",
    "fixed_investment": "– основного капитала",
    "exports": "Экспорт",
    "imports": "Импорт",
    "m2": "Денежная масса в национальном определении",
    "claims_on_economy": "Требования банковской системы к экономике в рублях и иностранной валюте^3",
    "claims_on_firms": "– к организациям",
    "claims_on_households": "– к населению, в том числе",
}
MONTHS = "января февраля марта апреля мая июня июля августа сентября октября ноября декабря".split()  # noqa: SIM905
_LETTER_WIDTH, _SIZE = 500, 7


def printed_table(ranges, actuals):
    """Rows of a label and cells, where ^ raises the digit of a footnote."""
    rows = []
    for name, label in LABELS.items():
        decimals = 0 if name.startswith(("m2", "claims")) else 1
        actual = f"{actuals[name]:.1f}".replace(".", ",") if name in actuals else "–^2"
        cells = [_printed_range(ends, decimals) for ends in ranges.get(name, ())]
        if cells:
            rows.append([label, actual, cells[0] + "^1" * (name == "key_rate_average"), *cells[1:]])
    return rows


def _printed_range(ends, decimals):
    texts = [f"({end:.{decimals}f})" if end < 0 else f"{end:.{decimals}f}" for end in dict.fromkeys(ends)]
    return "–".join(texts).replace(".", ",")


def forecast_rows(day, table, scenario="базового", payments=()):
    years = [str(day.year + ahead) for ahead in range(len(table[0]) - 2)]
    header = [["", str(day.year - 1)], ["", "", *years], ["", "(факт / оценка)"]]
    return [
        ["Среднесрочный прогноз Банка России"],
        [f"по итогам заседания Совета директоров по ключевой ставке {day.day} {MONTHS[day.month - 1]} {day.year} года"],
        [f"Основные параметры прогноза Банка России в рамках {scenario} сценария"],
        *header,
        *table,
        [f"^1 С учетом того, что с 1 января {day.year} года средняя ключевая ставка равна 21,0%"],
        ["Источник: Банк России."],
        ["Показатели платежного баланса России в рамках базового сценария^4"],
        *header,
        *payments,
        ["Экспорт", *["433"] * (len(years) + 1)],
    ]


def forecast_pdf(day, table, **options):
    return pdf(forecast_rows(day, table, **options))


def pdf(rows):
    """One page, with each row's first cell at the margin and the others in columns."""
    letters = sorted({letter for row in rows for cell in row for letter in cell})

    def shown(text):
        return "<" + "".join(f"{letters.index(letter) + 1:02x}" for letter in text) + "> Tj"

    drawn = []
    for number, row in enumerate(rows):
        for column, cell in enumerate(row):
            text, _, mark = cell.partition("^")
            left, bottom = 20 + (270 + 55 * column) * (column > 0), 800 - 12 * number
            drawn.append(f"BT /F {_SIZE} Tf {left} {bottom} Td {shown(text)} /F 5 Tf 2 Ts {shown(mark)} 0 Ts ET")
    stream, names = "\n".join(drawn), "".join(f"/uni{ord(letter):04X}" for letter in letters)
    objects = [
        "<< /Type /Catalog /Pages 2 0 R >>",
        "<< /Type /Pages /Kids [3 0 R] /Count 1 >>",
        "<< /Type /Page /Parent 2 0 R /MediaBox [0 0 700 842] /Contents 4 0 R /Resources << /Font << /F 5 0 R >> >> >>",
        f"<< /Length {len(stream)} >>\nstream\n{stream}\nendstream",
        f"<< /Type /Font /Subtype /Type1 /BaseFont /Made /FirstChar 1 /Encoding << /Differences [1 {names}] >> "
        f"/Widths [{f'{_LETTER_WIDTH} ' * len(letters)}] >>",
    ]
    text, offsets = "%PDF-1.4\n", []
    for number, body in enumerate(objects, 1):
        offsets.append(f"{len(text):010} 00000 n \n")
        text += f"{number} 0 obj\n{body}\nendobj\n"
    index = f"xref\n0 6\n0000000000 65535 f \n{''.join(offsets)}"
    return f"{text}{index}trailer\n<< /Size 6 /Root 1 0 R >>\nstartxref\n{len(text)}\n%%EOF".encode()


def survey(medians, month):
    """`medians` are by the sheet's title and the year forecast. The percentiles lie a point either side."""
    sheets = {}
    for number, (title, by_year) in enumerate(medians.items(), 1):
        rows = [[None, "Агрегированные результаты опроса"], [None, "Aggregated survey results"], [None, title]]
        rows.append([None, None, None, "Прогнозный период", month])
        for statistic, shift in (("Медиана ", 0), ("Среднее", 0.3), ("90-й процентиль", 1), ("10-й процентиль", -1)):
            for row, (year, median) in enumerate(by_year.items()):
                rows.append([None, None if row else statistic, None, dt.date(year, 12, 31), median + shift])
        sheets[str(number)] = rows
    return workbook(sheets)
