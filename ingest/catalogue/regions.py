"""The regions that Russian statistics report on, and how to tell them by name in any grammatical case."""

import difflib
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
_ALSO_CALLED = {"kemerovo": r"|кузбасс\b", "leningrad": r"|лен\.? ?обл"}
_REPUBLIC = r"респ(?:ублик\w|\.)? ?"
_OTHERS = (
    Region("moscow_oblast", "Moscow oblast", "Московская область", r"московск\w+ ?обл|подмосковь"),
    Region("moscow", "Moscow", "Москва", r"москв[аы]\b"),
    Region("saint_petersburg", "Saint Petersburg", "Санкт-Петербург", r"(?:санкт|с)?\W*петербург|спб\b"),
    Region("sevastopol", "Sevastopol", "Севастополь", "севастопол"),
    Region("adygea", "Adygea", "Республика Адыгея", "адыге"),
    Region("altai_krai", "Altai krai", "Алтайский край", r"алтайск\w+ кра"),
    Region("altai_republic", "Altai republic", "Республика Алтай", rf"{_REPUBLIC}алтай|алтай\W+респ|горный алтай"),
    Region("bashkortostan", "Bashkortostan", "Республика Башкортостан", "башкортостан|башкири|башкирск"),
    Region("buryatia", "Buryatia", "Республика Бурятия", r"буряти|бурятск\w+ респ"),
    Region("chechnya", "Chechnya", "Чеченская Республика", r"чеченск|чечня"),
    Region("chuvashia", "Chuvashia", "Чувашская Республика", "чувашск|чуваши"),
    Region("crimea", "Crimea", "Республика Крым", rf"{_REPUBLIC}крым|^крым\b"),
    Region("dagestan", "Dagestan", "Республика Дагестан", "дагестан"),
    Region("ingushetia", "Ingushetia", "Республика Ингушетия", "ингушети|ингушск"),
    Region("kabardino_balkaria", "Kabardino-Balkaria", "Кабардино-Балкарская Республика", r"кабардино|кбр\b"),
    Region("kalmykia", "Kalmykia", "Республика Калмыкия", "калмыки"),
    Region("karachay_cherkessia", "Karachay-Cherkessia", "Карачаево-Черкесская Республика", r"карачаево|кчр\b"),
    Region("karelia", "Karelia", "Республика Карелия", "карели"),
    Region("khakassia", "Khakassia", "Республика Хакасия", "хакаси"),
    Region("komi", "Komi", "Республика Коми", rf"(?:{_REPUBLIC}|^)коми\b(?!\W*перм)"),
    Region("mari_el", "Mari El", "Республика Марий Эл", r"мари[йи]?\W*эл\b|марийск\w+ респ"),
    Region("mordovia", "Mordovia", "Республика Мордовия", "мордови"),
    Region("north_ossetia", "North Ossetia", "Республика Северная Осетия", r"сев\w*\W*осети|рсо\W*алания"),
    Region("tatarstan", "Tatarstan", "Республика Татарстан", "татарстан|татария"),
    Region("tuva", "Tuva", "Республика Тыва", r"тыва|тува\b"),
    Region("udmurtia", "Udmurtia", "Удмуртская Республика", "удмуртск|удмурти"),
    Region("yakutia", "Yakutia", "Республика Саха (Якутия)", r"саха\b|якути"),
    Region("jewish_oblast", "Jewish autonomous oblast", "Еврейская автономная область", r"еврейск|еао\b"),
    Region("chukotka", "Chukotka", "Чукотский автономный округ", "чукотск|чукотка"),
    Region("khanty_mansi", "Khanty-Mansi okrug", "Ханты-Мансийский автономный округ", r"ханты|хмао|югра\b"),
    Region("yamal", "Yamalo-Nenets okrug", "Ямало-Ненецкий автономный округ", r"ямало|янао\b"),
    Region("nenets", "Nenets okrug", "Ненецкий автономный округ", r"(?<!долгано - )(?<!долгано )ненецк|нао\b"),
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
                rf"{adjective[:-2].lower()}\w+ ?{ru[:3]}" + _ALSO_CALLED.get(name, ""),
            )
            for names, en, ru in ((_OBLASTS, "oblast", "область"), (_KRAIS, "krai", "край"))
            for name, adjective in names.items()
        ),
        *_OTHERS,
    )
}
SUBJECTS = tuple(name for name in REGIONS if name != "regional")
"""Without their sum."""
_KIND_OF_REGION = re.compile(r"\b(обл|область|край|респ|республика|автономн\w+|авт|ао|округ)\b|^(г\.|город )")
_GROUP_OF_REGIONS = re.compile(r"федеральн\w+ округ|\bфед\. ?округ|российская федерация")
# The share of letters in common at which a name is taken for a misspelt one.
_LIKENESS = 0.8


@lru_cache(maxsize=4096)
def find_region(text: str) -> Region | None:
    """The region named first in the text."""
    text = normalise(text)
    found = [
        (match.start(), region) for region in REGIONS.values() if (match := re.search(rf"\b(?:{region.pattern})", text))
    ]
    return min(found)[1] if found else None


@lru_cache(maxsize=4096)
def looks_like_region(text: str) -> bool:
    """It says what kind of region it is, or is nearly the name of one. A federal district is a group of them."""
    text = normalise(text)
    if _GROUP_OF_REGIONS.search(text):
        return False
    names = [normalise(REGIONS[name].title_ru).removeprefix("республика ") for name in SUBJECTS]
    return bool(_KIND_OF_REGION.search(text) or difflib.get_close_matches(text, names, cutoff=_LIKENESS))
