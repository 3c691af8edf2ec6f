"""Tables that share a plain table's title and shape, and must never be stored as it."""

from typing import NamedTuple


class Variant(NamedTuple):
    name: str
    """For a message: "the table is …"."""
    words: str
    """Searched for in all that stands above a table's figures."""


CUMULATIVE = Variant("cumulative", "с начала|нарастающ|накопленным итогом")
ADJUSTED = Variant(
    "seasonally adjusted",
    # «Без исключения сезонности» and «без сезонной корректировки» say that a table is not adjusted.
    r"(?<!без )\b(исключени|устранени)\w+ (влияния )?(календарн\w+ и )?сезонн|(поправк\w+ на|с учетом) сезонност"
    r"|без сезонн(?!\w+ (коррект|сглаж))|сезонность устранена|очищенн\w+ от сезонн"
    r"|(?<!не )\bсезонно ?(скоррект|сглаж|очищ)|(?<!без )\bсезонн\w+ (коррект|сглаж)",
)
SHARES = Variant("of shares", r"структура|удельный вес|\bдол[яи]\b|к итогу|(%|процентах) (к|от) ввп|\bвклад\b")
DEFLATORS = Variant("of deflators", "дефлятор")
PER_HEAD = Variant("per head", "на душу")
GROWTH = Variant("of growth", r"индекс|темп\w* (при)?роста|в (%|процентах)")
ON_THE_PERIOD_BEFORE = Variant("of growth on the period before", "к предыдущему (месяцу|кварталу|периоду)")
PART_OF_THE_PEOPLE = Variant("of a part of the population", "мужчин|женщин|городск|сельск")
THREE_MONTH_MEANS = Variant("of three-month means", "за три месяца")

NOT_PLAIN = (CUMULATIVE, ADJUSTED, SHARES, DEFLATORS, PER_HEAD)
NOT_A_LEVEL = (*NOT_PLAIN, GROWTH)
NOT_ON_THE_YEAR = (*NOT_PLAIN, ON_THE_PERIOD_BEFORE)
