"""What a catalogue entry is made of.

Titles and labels are regular expressions on normalised text (see `ingest.text.normalise`): a title is searched
for in the head of a sheet, and a label must match a whole cell.
"""

from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

from ingest.catalogue.variants import Variant

ROSSTAT, CBR, MINFIN, TREASURY, ANALYST = "Rosstat", "Bank of Russia", "Finance Ministry", "Treasury", "Analyst"

# Which file wins where two of one vintage hold the same period, or where the later only rounds the earlier.
SUPPLEMENT, DIGEST, PRIMARY = 0, 1, 2


@dataclass(frozen=True)
class Series:
    """`{base}`, `{sna}` and `{region}` in the id and titles are filled from the file."""

    id: str
    title_en: str
    title_ru: str
    unit: str
    frequency: str
    lag_days: int
    """From the end of a period to its release, as a rule. `releases.release_day` knows the exceptions."""
    publisher: str
    estimated: bool = False
    note: str = ""

    def at(self, *labels: str, optional: bool = False) -> "Entry":
        return Entry(self, labels, optional)

    def variant(self, suffix: str, en: str, ru: str, **changes: object) -> "Series":
        titles = {"id": self.id + suffix, "title_en": self.title_en + en, "title_ru": self.title_ru + ru}
        return replace(self, **{**titles, **changes})  # type: ignore[arg-type]


@dataclass(frozen=True)
class Family:
    """Series that share a publisher, frequency, release lag and usual unit."""

    publisher: str
    frequency: str
    lag_days: int
    unit: str

    def __call__(self, series_id: str, title_en: str, title_ru: str, unit: str = "", note: str = "") -> Series:
        unit = unit or self.unit
        return Series(series_id, title_en, title_ru, unit, self.frequency, self.lag_days, self.publisher, note=note)


@dataclass(frozen=True)
class Entry:
    """A series and its place: a path of labels from the outermost heading to its own row or column."""

    series: Series
    labels: tuple[str, ...]
    optional: bool = False
    only_to_check: bool = False
    """A total that the other entries must add up to, and that is stored from another source."""


@dataclass(frozen=True)
class Table:
    title: str
    entries: tuple[Entry, ...]
    layout: Literal["across", "down", "years_across", "years_down", "year_to_date", "form", "regions", "survey"] = (
        "across"
    )
    """Where the periods run. `years_*` tables have years one way and months or quarters the other."""
    dated: Literal["period", "opening", "window", "to_date"] = "period"
    """`opening`: a stock dated the 1st, which belongs to the period before. `window`: dated by its last month.
    `to_date`: quarters that stand for January to their last month."""
    headings: tuple[str, ...] = ()
    """For each level of the label paths, the labels that end a section. Merged headers need none."""
    under: str = ""
    """The column to take where a year, or a form's 'executed' heading, spans several."""
    over: str = ""
    """The heading of the block of columns to take, where the periods are repeated in several."""
    unit: str = ""
    """The unit of a table that states none."""
    since: int = 0
    required: bool = False
    optional: bool = False
    """If it cannot be read, the rest of the file still is, with a warning."""
    sheet: str = ""
    """Has no effect: a sheet's name does not say which table it holds."""
    offset: float = 0
    """Added to each value: 100 turns a rate of growth into an index."""
    zero_is_missing: bool = False
    unless: tuple[Variant, ...] = ()
    """The look-alikes that have this title too."""
    about: str = ""
    """Whom the table must cover, where sheets of one title and shape each cover an industry. It is a cell above the
    figures or, since such sheets may say it nowhere else, the sheet's name."""
    dated_by: str = ""
    """The heading of the periods, where a table has two lines of them."""


class Growth(NamedTuple):
    """An index on the year before, and the series in the same file that it must agree with."""

    on_the_year: str
    follows_from: str
    is_chained: bool = False
    """The other series is growth on the period before, and not a level."""


@dataclass(frozen=True)
class Source:
    """A kind of file. It is recognised by `signature` in the head of any sheet, or with none by a reader of its own."""

    name: str
    title: str
    publisher: str
    signature: str
    tables: tuple[Table, ...]
    rank: int = PRIMARY
    tried: bool = True
    """False where the reader was written from a description and has not met a real file."""
    own_series: tuple[Series, ...] = ()
    """Those that its own reader gives."""
    ended: bool = False
    """The publisher no longer updates it."""
    yearly_lag_days: int | None = None
    """For a source that is fetched once a year, whatever its series' frequency: days from the year's end."""
    contents: str = ""
    """What its sheet of contents says, for a copy whose table has lost the signature."""
    growth: tuple[Growth, ...] = ()
    totals: tuple[str, ...] = ()
    """The ids of its totals, for a file of accounts. It is refused if it breaks an accounting identity, or if a total
    shows that its table is cumulative or of shares."""

    @property
    def series(self) -> list[Series]:
        tabled = (entry.series for table in self.tables for entry in table.entries if not entry.only_to_check)
        return list(dict.fromkeys([*tabled, *self.own_series]))
