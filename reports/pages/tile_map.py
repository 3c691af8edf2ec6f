"""The regions as equal tiles, roughly where they lie."""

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


def shade(value: float, middle: float, reach: float) -> str:
    """Orange below the middle and blue above it, at their fullest `reach` away."""
    if not np.isfinite(value):
        return "#fff"
    strength = float(np.clip((value - middle) / (reach if reach > 0 else 1), -1, 1))
    colour = _LEVEL + abs(strength) * ((_ABOVE if strength > 0 else _BELOW) - _LEVEL)
    return "#" + "".join(f"{round(part):02x}" for part in colour)
