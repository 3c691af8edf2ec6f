"""Read the unit that a file states, so that a change from millions to billions is never missed."""

import re

from ingest.text import normalise

_MULTIPLES = {r"тыс\w*|thousands?|ths": 1e3, r"млн|миллион\w*|mn|mln|millions?": 1e6,
              r"млрд|миллиард\w*|bn|bln|billions?": 1e9, r"трлн|триллион\w*|tn|trn|trillions?": 1e12}  # fmt: skip
_NOUNS = {"RUB": r"руб|rub|rouble|₽", "USD": r"долл|usd|\$", "people": r"чел|people|person"}
_SAME_AS = {
    "% годовых": "% a year",
    "% p.a.": "% a year",
    "percent": "%",
    "per cent": "%",
    "% of the year before": "% of a year before",
}


def conversion(text: str, unit: str) -> float | None:
    """What to multiply by to get `unit` from the unit stated in `text`; None where the text states none.

    Units with no multiples, such as per cent, convert by 1.
    """
    multiple, _, noun = unit.rpartition(" ")
    wanted = _multiple(multiple) if multiple else 1.0
    if noun not in _NOUNS or wanted is None:
        return 1.0
    # Thousands of old roubles are today's roubles, so the unit given for the years before 1998 changes nothing.
    text = re.sub(r"до 1998 ?г[^)]*", "", normalise(text))
    if stated := re.search(rf"\b({'|'.join(_MULTIPLES)})\.? ?(?:{_NOUNS[noun]})", text):
        return (_multiple(stated[1]) or 1.0) / wanted
    # A bare "in roubles" names the currency as often as the unit, so it must be the declared unit or be labelled.
    lead = "" if wanted == 1 else r"(?:единица измерения:? |^)"
    return 1 / wanted if re.search(rf"{lead}(?:{_NOUNS[noun]})", text) else None


def conversion_between(stated: str, unit: str) -> float | None:
    """As `conversion`, for a cell that holds a unit and nothing else."""
    text = normalise(stated)
    if _SAME_AS.get(text, text) == _SAME_AS.get(unit, normalise(unit)) or (text, unit) == ("%", "% a year"):
        return 1.0
    noun = unit.rpartition(" ")[2]
    if noun not in _NOUNS or not re.fullmatch(rf"(?:(?:{'|'.join(_MULTIPLES)})\.? ?)?(?:{_NOUNS[noun]})\w*\.?", text):
        return None
    return conversion(text, unit) if len(unit.split()) < 3 else None


def _multiple(word: str) -> float | None:
    return next((size for pattern, size in _MULTIPLES.items() if re.fullmatch(pattern, word)), None)
