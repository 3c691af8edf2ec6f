"""The catalogue: every published series with its id, unit, titles, release lag and place in its source file."""

import re
from dataclasses import replace
from functools import cache

from ingest.catalogue import (
    activity,
    bank_forecast,
    banks,
    budget,
    external,
    indicators,
    markets,
    money,
    national_accounts,
    regional,
    supplements,
    survey,
)
from ingest.catalogue.regions import REGIONS
from ingest.catalogue.spec import Series, Source

# The first source whose signature matches reads a file. The short-term indicators repeat other tables' titles.
SOURCES: tuple[Source, ...] = (
    survey.SOURCE,
    indicators.MONTHLY_LABOUR,
    *regional.SOURCES,
    *indicators.SOURCES,
    *activity.SOURCES,
    *national_accounts.SOURCES,
    national_accounts.WORLD_BANK_SOURCE,
    *banks.SOURCES,
    *money.SOURCES,
    *external.SOURCES,
    *markets.SOURCES,
    *budget.SOURCES,
)
SOURCES_BY_NAME = {
    source.name: source for source in (*SOURCES, supplements.SOURCE, supplements.FORECASTS, bank_forecast.SOURCE)
}

PUBLISHED = {
    series.id: series
    for series in (
        *(series for source in SOURCES for series in source.series),
        *banks.FORM_BANKS.values(),
        *money.WEIGHTED_RATES,
        *supplements.SERIES,
    )
}
_DATED_THE_FIRST = {
    entry.series.id
    for source in SOURCES
    for table in source.tables
    if table.dated == "opening"
    for entry in table.entries
}
_BLANKS = {"base": r"(?P<base>\d{4})", "sna": "(?P<sna>sna93|sna08)", "region": f"(?P<region>{'|'.join(REGIONS)})"}
_SNA_TITLES = {"sna93": ("SNA 1993", "СНС 1993"), "sna08": ("SNA 2008", "СНС 2008")}


def filled(series: Series, **blanks: str) -> Series:
    """The series of one price base, accounting standard or region."""
    if "{" not in series.id:
        return series
    en, ru = dict(blanks), dict(blanks)
    if "sna" in blanks:
        en["sna"], ru["sna"] = _SNA_TITLES[blanks["sna"]]
    if "region" in blanks:
        en["region"], ru["region"] = REGIONS[blanks["region"]][1:3]
    titles = series.title_en.format(**en), series.title_ru.format(**ru)
    return replace(series, id=series.id.format(**blanks), title_en=titles[0], title_ru=titles[1])


def is_dated_the_first(series_id: str) -> bool:
    """Whether its publisher dates it by the first day of the next period, as the Bank of Russia does with stocks."""
    monthly = series_id.removesuffix("_sa").removesuffix("_q")
    return not _DATED_THE_FIRST.isdisjoint({monthly, re.sub("_usd$", "_fx", monthly)})


@cache
def published_series(series_id: str) -> Series | None:
    if series_id in PUBLISHED:
        return PUBLISHED[series_id]
    for pattern, series in _templates():
        if match := pattern.fullmatch(series_id):
            return filled(series, **match.groupdict())
    return None


@cache
def template_of(series_id: str) -> str:
    """The id as the catalogue has it, with blanks for any price base, accounting standard or region."""
    return next((series.id for pattern, series in _templates() if pattern.fullmatch(series_id)), series_id)


@cache
def _templates() -> list[tuple[re.Pattern[str], Series]]:
    return [(re.compile(name.format(**_BLANKS)), series) for name, series in PUBLISHED.items() if "{" in name]
