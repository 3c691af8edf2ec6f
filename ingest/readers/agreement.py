"""Check a file's tables against one another, so that one read from the wrong place is refused and not stored."""

import math
from collections import defaultdict
from collections.abc import Iterator

import pandas as pd

from ingest.adjust.checks import IDENTITIES, Identity
from ingest.catalogue import template_of
from ingest.catalogue.spec import Growth, Source
from ingest.errors import InputError
from ingest.periods import PERIODS_A_YEAR
from ingest.readers.cells import Observation

Read = dict[str, dict[int, Observation]]
"""By the id of the series, and the ordinal of the period."""

# Ten times what the run's checks report. A smaller miss may be the publisher's own, and is no reason to lose the file.
LARGEST_MISS_OF_A_TOTAL = 0.01
# In per cent. Twelve rates that are printed to a tenth miss their year's by up to 0.6.
LARGEST_MISS_OF_GROWTH = 0.7
# Growth does not agree across a change of base or of method, which spoils a year of it.
SHARE_THAT_MAY_MISS = 0.25
# By quarter, as a multiple of the first. A total since January rises by more, and no season does.
_RISE_OF_A_RUNNING_TOTAL = {2: 1.6, 3: 2.3, 4: 3.0}


def refuse_disagreement(source: Source, observations: list[Observation]) -> None:
    if not source.totals and not source.growth:
        return
    read: Read = defaultdict(dict)
    for found in observations:
        read[found.series.id][found.period.ordinal] = found
    for growth in source.growth:
        _refuse_other_growth(read, growth)
    if source.totals:
        for identity in IDENTITIES:
            for suffix in identity.suffixes:
                _refuse_other_total(read, identity, suffix)
                _refuse_other_total(read, identity, suffix + "_annual")
        for name in source.totals:
            for series in _of_any_base(read, name):
                _refuse_shares(series)
                _refuse_running_totals(series)


def _place(found: Observation) -> str:
    return f"sheet {found.sheet!r}, cell {found.cell}"


def _of_any_base(read: Read, template: str) -> list[dict[int, Observation]]:
    return [series for name, series in read.items() if template_of(name) == template]


def _refuse_other_total(read: Read, identity: Identity, suffix: str) -> None:
    signs = {part.removeprefix("-") + suffix: -1 if part.startswith("-") else 1 for part in identity.parts}
    for at, total in read.get(identity.total + suffix, {}).items():
        terms = [sign * read[name][at].value for name, sign in signs.items() if at in read.get(name, ())]
        if len(terms) < len(signs):
            continue
        size = max(map(abs, [total.value, *terms]))
        if abs(total.value - sum(terms)) > LARGEST_MISS_OF_A_TOTAL * size:
            raise InputError(
                f"{_place(total)}: {total.series.id} is {total.value:g} in {total.period}, but its parts "
                f"({', '.join(identity.parts)}) add up to {sum(terms):g}"
            )


def _refuse_shares(total: dict[int, Observation]) -> None:
    if len(total) > 1 and all(found.value == 100 for found in total.values()):
        first = total[min(total)]
        raise InputError(f"{_place(first)}: {first.series.id} is always 100, so the table is of shares")


def _refuse_running_totals(total: dict[int, Observation]) -> None:
    """Each whole year rises as a total since January does, and the next starts again."""
    starts = [at for at, found in total.items() if found.period.quarter == 1 and found.series.frequency == "Q"]
    years = [at for at in starts if all(at + later in total for later in range(1, 5))]
    for at in years:
        first = total[at].value
        rises = all(total[at + quarter - 1].value > rise * first for quarter, rise in _RISE_OF_A_RUNNING_TOTAL.items())
        if not rises or total[at + 4].value > total[at + 2].value:
            return
    if years:
        last = total[years[0] + 3]
        raise InputError(f"{_place(last)}: {last.series.id} mounts up through each year, so the table is cumulative")


def _refuse_other_growth(read: Read, growth: Growth) -> None:
    compared, missed = 0, []
    others = _of_any_base(read, growth.follows_from)
    for at, stated in read.get(growth.on_the_year, {}).items():
        # Price bases overlap, and the growth may have been taken from any of them.
        implied = [value for other in others for value in _growth_on_the_year(other, at, stated.period, growth)]
        if implied:
            compared += 1
            nearest = min(implied, key=lambda value: abs(value - stated.value))
            if abs(nearest - stated.value) > LARGEST_MISS_OF_GROWTH:
                missed.append((stated, nearest))
    if len(missed) > SHARE_THAT_MAY_MISS * compared:
        stated, nearest = max(missed, key=lambda miss: abs(miss[1] - miss[0].value))
        raise InputError(
            f"{_place(stated)}: {stated.series.id} is {stated.value:g} in {stated.period}, but the file's "
            f"{'growth on the month' if growth.is_chained else 'levels'} would make it {nearest:.1f}. "
            f"They disagree in {len(missed)} of {compared} periods, so one table is not what its title says"
        )


def _growth_on_the_year(other: dict[int, Observation], at: int, period: pd.Period, growth: Growth) -> Iterator[float]:
    """In per cent of a year before, where the other series reaches."""
    year = PERIODS_A_YEAR[period.freqstr[0]]
    if growth.is_chained:
        steps = [other[at - back].value / 100 for back in range(year) if at - back in other]
        if len(steps) == year:
            yield 100 * math.prod(steps)
    elif at in other and at - year in other and other[at - year].value:
        yield 100 * other[at].value / other[at - year].value
