"""The regions that Russian statistics report on, and how to tell them by name in any grammatical case."""

import re
from functools import lru_cache
from typing import NamedTuple

from ingest.text import normalise


class Region(NamedTuple):
    id: str
    title_en: str
    title_ru: str
    pattern: str


_OBLASTS = {
    "amur": "Амурская",
    "arkhangelsk": "Архангельская",
    "astrakhan": "Астраханская",
    "belgorod": "Белгородская",
    "bryansk": "Брянская",
    "chelyabinsk": "Челябинская",
    "irkutsk": "Иркутская",
    "ivanovo": "Ивановская",
    "kaliningrad": "Калининградская",
    "kaluga": "Калужская",
    "kemerovo": "Кемеровская",
    "kirov": "Кировская",
    "kostroma": "Костромская",
    "kurgan": "Курганская",
    "kursk": "Курская",
    "leningrad": "Ленинградская",
    "lipetsk": "Липецкая",
    "magadan": "Магаданская",
    "murmansk": "Мурманская",
    "nizhny_novgorod": "Нижегородская",
    "novgorod": "Новгородская",
    "novosibirsk": "Новосибирская",
    "omsk": "Омская",
    "orenburg": "Оренбургская",
    "oryol": "Орловская",
    "penza": "Пензенская",
    "pskov": "Псковская",
    "rostov": "Ростовская",
    "ryazan": "Рязанская",
    "sakhalin": "Сахалинская",
    "samara": "Самарская",
    "saratov": "Саратовская",
    "smolensk": "Смоленская",
    "sverdlovsk": "Свердловская",
    "tambov": "Тамбовская",
    "tomsk": "Томская",
    "tula": "Тульская",
    "tver": "Тверская",
    "tyumen": "Тюменская",
    "ulyanovsk": "Ульяновская",
    "vladimir": "Владимирская",
    "volgograd": "Волгоградская",
    "vologda": "Вологодская",
    "voronezh": "Воронежская",
    "yaroslavl": "Ярославская",
}
_KRAIS = {
    "kamchatka": "Камчатский",
    "khabarovsk": "Хабаровский",
    "krasnodar": "Краснодарский",
    "krasnoyarsk": "Красноярский",
    "perm": "Пермский",
    "primorsky": "Приморский",
    "stavropol": "Ставропольский",
    "zabaykalsky": "Забайкальский",
}
_OTHERS = (
    Region("moscow_oblast", "Moscow oblast", "Московская область", r"московск\w+ обл"),
    Region("moscow", "Moscow", "Москва", r"москв[аы]\b"),
    Region("saint_petersburg", "Saint Petersburg", "Санкт-Петербург", "санкт ?-? ?петербург"),
    Region("sevastopol", "Sevastopol", "Севастополь", "севастопол"),
    Region("adygea", "Adygea", "Республика Адыгея", "адыге"),
    Region("altai_krai", "Altai krai", "Алтайский край", r"алтайск\w+ кра"),
    Region("altai_republic", "Altai republic", "Республика Алтай", r"республик\w алтай"),
    Region("bashkortostan", "Bashkortostan", "Республика Башкортостан", "башкортостан"),
    Region("buryatia", "Buryatia", "Республика Бурятия", "буряти"),
    Region("chechnya", "Chechnya", "Чеченская Республика", "чеченск"),
    Region("chuvashia", "Chuvashia", "Чувашская Республика", "чувашск"),
    Region("crimea", "Crimea", "Республика Крым", r"республик\w крым"),
    Region("dagestan", "Dagestan", "Республика Дагестан", "дагестан"),
    Region("ingushetia", "Ingushetia", "Республика Ингушетия", "ингушети"),
    Region("kabardino_balkaria", "Kabardino-Balkaria", "Кабардино-Балкарская Республика", "кабардино"),
    Region("kalmykia", "Kalmykia", "Республика Калмыкия", "калмыки"),
    Region("karachay_cherkessia", "Karachay-Cherkessia", "Карачаево-Черкесская Республика", "карачаево"),
    Region("karelia", "Karelia", "Республика Карелия", "карели"),
    Region("khakassia", "Khakassia", "Республика Хакасия", "хакаси"),
    Region("komi", "Komi", "Республика Коми", r"республик\w коми\b"),
    Region("mari_el", "Mari El", "Республика Марий Эл", "марий эл"),
    Region("mordovia", "Mordovia", "Республика Мордовия", "мордови"),
    Region("north_ossetia", "North Ossetia", "Республика Северная Осетия", r"северн\w+ осети"),
    Region("tatarstan", "Tatarstan", "Республика Татарстан", "татарстан"),
    Region("tuva", "Tuva", "Республика Тыва", "тыва"),
    Region("udmurtia", "Udmurtia", "Удмуртская Республика", "удмуртск"),
    Region("yakutia", "Yakutia", "Республика Саха (Якутия)", r"саха\b|якути"),
    Region("jewish_oblast", "Jewish autonomous oblast", "Еврейская автономная область", "еврейск"),
    Region("chukotka", "Chukotka", "Чукотский автономный округ", "чукотск"),
    Region("khanty_mansi", "Khanty-Mansi okrug", "Ханты-Мансийский автономный округ", "ханты"),
    Region("yamal", "Yamalo-Nenets okrug", "Ямало-Ненецкий автономный округ", "ямало"),
    Region("nenets", "Nenets okrug", "Ненецкий автономный округ", "ненецк"),
    # The Treasury's own office files the sum over all regions.
    Region("regional", "all regions", "все регионы", "межрегиональное операционное|федеральное казначейство"),
)
REGIONS = {
    region.id: region
    for region in (
        *(
            Region(
                name,
                f"{name.replace('_', ' ').title()} {en}",
                f"{adjective} {ru}",
                rf"{adjective[:-2].lower()}\w+ {ru[:3]}",
            )
            for names, en, ru in ((_OBLASTS, "oblast", "область"), (_KRAIS, "krai", "край"))
            for name, adjective in names.items()
        ),
        *_OTHERS,
    )
}
SUBJECTS = tuple(name for name in REGIONS if name != "regional")
"""Without their sum."""


@lru_cache(maxsize=4096)
def find_region(text: str) -> Region | None:
    """The region named first in the text."""
    text = normalise(text)
    found = [
        (match.start(), region) for region in REGIONS.values() if (match := re.search(rf"\b(?:{region.pattern})", text))
    ]
    return min(found)[1] if found else None
