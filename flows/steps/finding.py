"""Find series by the words that economists use for them."""

import datetime as dt
import re
from collections.abc import Iterable
from typing import NamedTuple

from flows.config.home import Home
from warehouse.connect import reading

# What people call a series, where its titles do not say so.
_ALSO_CALLED = {
    "cpi": "inflation инфляция ипц prices цены",
    "cpi_mom": "inflation инфляция",
    "gdp_real": "growth output рост",
    "usd_rub": "exchange rate rouble ruble dollar курс рубля рубль доллара",
    "brent": "oil нефть",
    "key_rate": "interest policy процентная",
    "wage": "pay salary зарплата",
    "unemployment_rate": "jobless безработица",
    "employed": "employment jobs занятость",
    "m2": "money supply денежная масса деньги",
    "federal_budget_balance": "deficit surplus дефицит профицит",
}
_RUSSIAN_ENDING = re.compile(r"(?<=[а-я]{3})(ами|ями|ого|ая|ый|ий|ое|ые|ия|ии|ов|ей|[аеиоуыьюя])$")


class Described(NamedTuple):
    series_id: str
    title_en: str
    title_ru: str
    unit: str
    frequency: str
    estimated: bool
    last: dt.date | None
    """The first day of its last period."""


def described_series(home: Home) -> list[Described]:
    """Those held, or before the first load those that can be."""
    if not home.warehouse.exists():
        from ingest.adjust.recipes import full_plan

        every = full_plan().series.values()
        return [Described(it.id, it.title_en, it.title_ru, it.unit, it.frequency, it.estimated, None) for it in every]
    with reading(home.warehouse) as connection:
        sql = """SELECT series_id, title_en, title_ru, unit, frequency, estimated, max(period)
                 FROM series JOIN latest USING (series_id) GROUP BY ALL"""
        return [Described(*row) for row in connection.execute(sql).fetchall()]


def matching(query: str, series: Iterable[Described]) -> list[Described]:
    """Those that have every word. The series known by that very name come first, and then the plainest ids."""
    stems = [_RUSSIAN_ENDING.sub("", word) for word in _words(query)]

    def has_all(*texts: str) -> bool:
        words = _words(" ".join(texts))
        return all(any(word.startswith(stem) for word in words) for stem in stems)

    def rank(found: Described) -> tuple[bool, bool, int, str]:
        name = found.series_id
        is_called_so = name in _ALSO_CALLED and has_all(name, _ALSO_CALLED[name])
        return name != query.lower(), not is_called_so, len(name), name

    matches = (
        it for it in series if has_all(it.series_id, it.title_en, it.title_ru, _ALSO_CALLED.get(it.series_id, ""))
    )
    return sorted(matches, key=rank)


def _words(text: str) -> list[str]:
    return re.findall(r"[^\W_]+", text.lower().replace("ё", "е"))
