"""Ids, titles and units from the names that analysts give their series."""

import re
import unicodedata

LONGEST_ID = 80
# Fixed here, since an id must never change with the version of a library.
_LATIN = str.maketrans(
    dict(
        zip(
            "абвгдеёжзийклмнопрстуфхцчшщъыьэюя",
            "a,b,v,g,d,e,e,zh,z,i,y,k,l,m,n,o,p,r,s,t,u,f,kh,ts,ch,sh,shch,,y,,e,yu,ya".split(","),  # noqa: SIM905
            strict=True,
        )
    )
)
_ID = re.compile(rf"[a-z][a-z0-9_]{{0,{LONGEST_ID - 1}}}")
_NAME = re.compile(r"[^\W_][\w .,:/()%$₽№*«»\"+–—-]*")
_TWO_ALPHABETS = re.compile(r"[a-z][а-яё]|[а-яё][a-z]")
_UNIT = re.compile(
    r"(?:в |in )?(?:[%$₽]|п\. ?п|(?:тыс|млн|млрд|трлн|руб|долл|чел|пункт|процент|индекс)"
    r"|(?:bn|mn|bln|mln|thousands?|millions?|billions?|rub|usd|eur|index|points|per ?cent)\b).*",
    re.IGNORECASE,
)
_TITLE_AND_UNIT = re.compile(r"(.+?)(?:, *([^,]+)| *\(([^()]+)\))")


def is_id(name: str) -> bool:
    return _ID.fullmatch(name.lower()) is not None


def is_unit(text: str) -> bool:
    return _UNIT.fullmatch(text) is not None


def title_and_unit(name: str) -> tuple[str, str]:
    """Of a heading such as 'Выпуск, млрд руб.' or 'Output (bn RUB)'."""
    parts = _TITLE_AND_UNIT.fullmatch(name)
    if parts and is_unit(unit := parts[2] or parts[3]):
        return parts[1], re.sub(r"^(в|in) ", "", unit)
    return name, ""


def id_from(name: str) -> str:
    """'Мой ВРП' is moy_vrp. Raises ValueError for what is no name."""
    text = unicodedata.normalize("NFC", name).lower()
    if is_id(text):
        return text
    # A Russian letter typed inside cpi would otherwise start a new series.
    if _TWO_ALPHABETS.search(text):
        raise ValueError(f"{name!r} mixes Russian and Latin letters in one word")
    unaccented = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFD", text.translate(_LATIN)))
    series_id = "_".join(re.findall(r"[a-z0-9]+", unaccented))
    series_id = f"s_{series_id}" if series_id[:1].isdigit() else series_id
    if not _NAME.fullmatch(text) or not re.search(r"[a-zа-я]", text):
        raise ValueError(f"{name!r} is not a series id or a name; use letters, digits and _")
    return series_id[:LONGEST_ID]
