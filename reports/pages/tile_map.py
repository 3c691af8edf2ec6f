"""The regions as equal tiles, roughly where they lie."""

import re

import numpy as np

_ROWS = """
. . . murmansk . . . . . . . . . . . chukotka
. saint_petersburg karelia . . arkhangelsk nenets . . yamal . . . . . magadan kamchatka
. leningrad novgorod vologda . . . komi . khanty_mansi . krasnoyarsk . . yakutia
kaliningrad pskov tver yaroslavl kostroma mari_el kirov perm sverdlovsk tyumen tomsk kemerovo irkutsk . amur khabarovsk sakhalin
. smolensk moscow_oblast vladimir ivanovo chuvashia tatarstan udmurtia chelyabinsk kurgan novosibirsk khakassia buryatia zabaykalsky jewish_oblast primorsky
. kaluga moscow ryazan nizhny_novgorod ulyanovsk samara bashkortostan . omsk altai_krai tuva
. bryansk oryol tula mordovia penza saratov orenburg . . altai_republic
. kursk lipetsk tambov volgograd
. belgorod voronezh rostov kalmykia astrakhan
crimea krasnodar adygea stavropol chechnya dagestan
sevastopol . karachay_cherkessia kabardino_balkaria north_ossetia ingushetia
"""  # noqa: E501  A line is a row of the map.
PLACES = {
    region: (row, column)
    for row, line in enumerate(_ROWS.strip().splitlines(), 1)
    for column, region in enumerate(line.split(), 1)
    if region != "."
}
_BELOW, _LEVEL, _ABOVE = np.array([[232, 150, 100], [244, 244, 242], [110, 165, 215]])
# Without the word for their kind, these would be taken for a city or for each other.
_OWN_SHORT_NAMES = {
    "Moscow oblast": "Moscow oblast",
    "Altai krai": "Altai krai",
    "Jewish autonomous oblast": "Jewish AO",
    "Московская область": "Московская обл.",
    "Алтайский край": "Алтайский край",
    "Республика Алтай": "Респ. Алтай",
    "Республика Саха (Якутия)": "Якутия",
    "Еврейская автономная область": "Еврейская АО",
    "Кабардино-Балкарская Республика": "Кабардино-Балкария",
    "Карачаево-Черкесская Республика": "Карачаево-Черкесия",
    "Удмуртская Республика": "Удмуртия",
    "Чеченская Республика": "Чечня",
    "Чувашская Республика": "Чувашия",
}
_KIND = re.compile(r"^Республика | (oblast|krai|okrug|область|край|автономный округ)$")
# A long word may break before one of these endings, or after one of these beginnings.
_BREAK = re.compile(r"(?<=\w{6})(?=ск(ая|ий)\b|стан\b|stan\b)|(?<=Калинин|Kalinin)|(?<=Севасто)")
_SOFT_HYPHEN = "\u00ad"


def short_name(title: str) -> str:
    """For a tile: without the kind of region, and with the places where a long word may be hyphenated."""
    name = _OWN_SHORT_NAMES.get(title) or _KIND.sub("", title)
    return _BREAK.sub(_SOFT_HYPHEN, name)


def shade(value: float, middle: float, reach: float) -> str:
    """Orange below the middle and blue above it, at their fullest `reach` away."""
    if not np.isfinite(value):
        return "#fff"
    strength = float(np.clip((value - middle) / (reach if reach > 0 else 1), -1, 1))
    colour = _LEVEL + abs(strength) * ((_ABOVE if strength > 0 else _BELOW) - _LEVEL)
    return "#" + "".join(f"{round(part):02x}" for part in colour)
