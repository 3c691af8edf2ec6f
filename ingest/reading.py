"""Recognise a file by its content and read its observations."""

import datetime as dt
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, cached_property

import pandas as pd

from ingest.bank_forms import read_bank_form
from ingest.catalogue import bank_forecast, markets, national_accounts, published_series, regional, supplements, survey
from ingest.catalogue.banks import FORM_SOURCES
from ingest.catalogue.external import USD_RUB_DAILY, USD_RUB_SOURCE
from ingest.catalogue.releases import release_day
from ingest.catalogue.spec import Series, Source
from ingest.document import Document
from ingest.errors import InputError
from ingest.readers.bank_forecast import read_bank_forecast
from ingest.readers.cells import Observation
from ingest.readers.currency_xml import read_currency_xml
from ingest.readers.json_replies import read_rts, read_world_bank
from ingest.readers.oil import read_fred_brent, read_urals_notice
from ingest.readers.outside_forecasts import find_forecasts, read_forecasts
from ingest.readers.own_tables import TABLE_KINDS, found_by, in_other_layouts, read_own_tables
from ingest.readers.publishers import first_of_each, publishers_source, read_published, stated_release
from ingest.readers.supplement import (
    NOTHING_HELD,
    Held,
    Known,
    SupplementTable,
    find_supplement,
    refuse_half_header,
)
from ingest.readers.survey import read_survey_forecasts
from ingest.readers.tax_form import read_tax_form
from ingest.remarks import collecting_remarks

SNA_BREAK_YEAR = national_accounts.SNA_BREAK_YEAR
# Each gives None for a file that is not its own.
_OWN_READERS: tuple[tuple[Source, Callable[[Document], list[Observation] | None]], ...] = (
    (USD_RUB_SOURCE, read_currency_xml),
    (markets.RTS_SOURCE, read_rts),
    (national_accounts.WORLD_BANK_SOURCE, read_world_bank),
    (markets.FRED, read_fred_brent),
    (markets.URALS_SOURCE, read_urals_notice),
    (regional.FORM_1NM, read_tax_form),
)
REDENOMINATION_YEAR = 1998


@dataclass(frozen=True)
class Reading:
    source: Source
    observations: list[Observation]
    released: dt.date | None = None
    """The release date that the file states."""
    synthetic: bool = False
    accounts: pd.DataFrame | None = None
    """Of a bank form, which has too many to be series."""
    forecasts: pd.DataFrame | None = None
    """Other forecasters' figures. Only the survey of analysts has both these and observations."""
    warnings: tuple[str, ...] = ()

    @property
    def series(self) -> list[Series]:
        return list({found.series.id: found.series for found in self.observations}.values())

    @property
    def newest(self) -> Observation:
        """The observation that was released last."""
        last = {found.series.id: found for found in sorted(self.observations, key=lambda found: found.period.ordinal)}
        return max(last.values(), key=lambda found: release_day(found.series, found.period))

    @property
    def reach(self) -> tuple[str, dt.date]:
        """The series that was released last, and the first day of its last period."""
        if self.forecasts is not None and not self.observations:
            last = self.forecasts.sort_values(["made_on", "period"]).iloc[-1]
            return last["series_id"], last["period"].date()
        newest = self.newest
        return newest.series.id, newest.period.start_time.date()

    def vintage(self, given: dt.date | None = None, downloaded: dt.date | None = None) -> tuple[dt.date, str]:
        """The date that the figures count as known from, and how it was decided."""
        for day, basis in ((self.released, "stated"), (given, "given"), (downloaded, "downloaded")):
            if day:
                return day, basis
        return min(release_day(self.newest.series, self.newest.period), dt.date.today()), "usual lag"

    def table(self) -> pd.DataFrame:
        return self._table.copy()

    @cached_property
    def _table(self) -> pd.DataFrame:
        first_day = cache(lambda period: period.start_time)
        rows = [(it.series.id, first_day(it.period), it.value, it.sheet, it.cell) for it in self.observations]
        table = pd.DataFrame(rows, columns=["series_id", "period", "value", "sheet", "cell"])
        vintages = [found.vintage for found in self.observations]
        return table.assign(vintage=pd.to_datetime(vintages)) if any(vintages) else table


def read_document(document: Document, known: Known = published_series, held: Held = NOTHING_HELD) -> Reading | None:
    """None for a file that is not recognised. Raises InputError for one that is, but cannot be read."""
    with collecting_remarks() as remarks:
        reading = _recognise(document, known, held)
    if reading and not reading.observations and (reading.forecasts is None or reading.forecasts.empty):
        raise InputError(f"it looks like '{reading.source.title}' but holds no values")
    return replace(reading, warnings=tuple(remarks)) if reading else None


def _recognise(document: Document, known: Known, held: Held) -> Reading | None:
    if document.kind == "dbf":
        form = read_bank_form(document)
        return Reading(FORM_SOURCES[form[0]], [form[1]], accounts=form[2]) if form else None
    for source, read in _OWN_READERS:
        if (found := read(document)) is not None:
            return Reading(source, _in_new_roubles(first_of_each(found)))
    if reading := _own_tables(document, known, held):
        return reading
    if (forecasts := read_bank_forecast(document, held)) is not None:
        return Reading(bank_forecast.SOURCE, [], _made_last(forecasts), forecasts=forecasts)
    if publishers := publishers_source(document):
        found = _in_new_roubles(read_published(publishers, document))
        forecasts = read_survey_forecasts(document) if publishers is survey.SOURCE else None
        return Reading(publishers, found, stated_release(document.sheets), forecasts=forecasts)
    if tables := in_other_layouts(document):
        return _own_data(tables, known, held)
    for sheet in document.sheets:
        refuse_half_header(sheet)
    return None


def _own_tables(document: Document, known: Known, held: Held) -> Reading | None:
    if tables := found_by(find_forecasts, document):
        synthetic = any(table.synthetic for table in tables)
        forecasts = read_forecasts(tables, known)
        return Reading(supplements.FORECASTS, [], _made_last(forecasts), synthetic, forecasts=forecasts)
    if tables := found_by(find_supplement, document):
        return _own_data(tables, known, held)
    return None


def _made_last(forecasts: pd.DataFrame) -> dt.date | None:
    return forecasts["made_on"].max().date() if len(forecasts) else None


def _own_data(tables: list[SupplementTable], known: Known, held: Held) -> Reading:
    found = read_own_tables(tables, known, held)
    vintages = [observation.vintage for observation in found if observation.vintage]
    released = max(vintages) if vintages and len(vintages) == len(found) else None
    return Reading(
        source=supplements.DATED if released else supplements.SOURCE,
        observations=found,
        released=released,
        synthetic=any(table.synthetic for table in tables),
    )


def is_own_table(document: Document) -> bool:
    """Or a table that nothing recognises. No value is read."""
    if any(find_forecasts(sheet) or find_supplement(sheet) for sheet in document.sheets):
        return True
    return document.kind in TABLE_KINDS and not publishers_source(document)


def _in_new_roubles(found: list[Observation]) -> list[Observation]:
    """The rouble lost three zeros in 1998. Only the exchange rate is published without allowing for that."""
    return [
        it._replace(value=it.value / 1000)
        if it.series.id == USD_RUB_DAILY.id and it.period.year < REDENOMINATION_YEAR
        else it
        for it in found
    ]
