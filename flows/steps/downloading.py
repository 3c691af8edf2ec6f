"""Download each source into the warehouse. One that fails is reported, and the run goes on with what is held."""

import datetime as dt
from dataclasses import dataclass, field
from pathlib import Path, PurePath

from flows.notices import Level, Notice, in_words, isolated
from flows.progress import Progress, silent
from flows.steps.loading import Loader
from ingest.catalogue import SOURCES_BY_NAME
from ingest.document import Document
from ingest.download.client import Client
from ingest.download.locations import LOCATIONS
from ingest.download.options import DownloadOptions
from ingest.download.routes import Location, Piece
from ingest.errors import DownloadError, InputError, SilentHostError
from ingest.files import unpack
from ingest.freshness import next_due, state_of, step_back
from ingest.periods import last_day
from ingest.readers.cells import Observation
from ingest.reading import Reading
from rusmacro.common.messages import Message
from warehouse.errors import is_storage_failure

Table = tuple[Document, Reading]


@dataclass
class Outcome:
    """Of one download."""

    location: Location
    urls: list[str] = field(default_factory=list)
    series: set[str] = field(default_factory=set)
    newest: Observation | None = None
    """The latest observation in its files. None where it failed, or every piece was already held."""
    notices: list[Notice] = field(default_factory=list)
    newest_forecast: dt.date | None = None
    """The day of the last forecast in files that hold nothing else."""
    replies: dict[str, Path] = field(default_factory=dict)
    """By address, the copy in the raw archive of each page and file that came, where these were asked for."""

    @property
    def is_sound(self) -> bool:
        return not any(notice.level in ("problem", "warning") for notice in self.notices)


def download_all(
    loader: Loader,
    options: DownloadOptions,
    certificates: Path,
    progress: Progress = silent,
    stand_ins: bool = False,
    keep_replies: bool = False,
) -> list[Outcome]:
    """With `stand_ins`, the second sources are fetched even where the first have answered."""
    client = Client(options, certificates)
    wanted = [location for location in LOCATIONS if not {location.source, location.name} & set(options.skip)]
    outcomes: dict[str, Outcome] = {}
    for done, location in enumerate(wanted):
        progress(done, len(wanted), SOURCES_BY_NAME[location.source].title)
        first_choice = outcomes.get(location.stands_in_for)
        is_spare = first_choice is not None and first_choice.is_sound
        if is_spare and not stand_ins:
            continue
        outcome = outcomes[location.name] = _Download(location, client, loader, keep_replies).run()
        if location.is_optional or is_spare:
            _make_warnings(outcome)
        if first_choice and outcome.newest:
            _make_warnings(first_choice, f". {SOURCES_BY_NAME[location.source].title} stands in")
    loader.notices += [notice for outcome in outcomes.values() for notice in outcome.notices]
    return list(outcomes.values())


def _make_warnings(outcome: Outcome, why: str = "") -> None:
    outcome.notices = [
        Notice("warning", notice.subject, notice.message + why) if notice.level == "problem" else notice
        for notice in outcome.notices
    ]


class _Download:
    def __init__(self, location: Location, client: Client, loader: Loader, keep_replies: bool) -> None:
        self._location, self._client, self._loader = location, client, loader
        self._source = SOURCES_BY_NAME[location.source]
        self._outcome = Outcome(location)
        if keep_replies:
            client.on_reply = self._keep_reply

    def _keep_reply(self, url: str, document: Document) -> None:
        self._outcome.replies[url] = self._loader.raw.keep(document)

    def run(self) -> Outcome:
        held_urls, gaps = self._loader.urls(), []
        with isolated(self._outcome.notices, self._source.title):
            for number, piece in enumerate(self._location.pieces(self._client, held_urls)):
                if piece.is_history and piece.urls[0] in held_urls:
                    continue
                try:
                    self._take(piece)
                except (DownloadError, InputError) as error:
                    if (number == 0 and self._location.needs_the_newest) or isinstance(error, SilentHostError):
                        raise
                    gaps.append(str(error))
        if gaps:
            files = "older files" if self._location.needs_the_newest else "files"
            self._tell("warning", f"{len(gaps)} of its {files} were not loaded. The latest of them: {gaps[0]}")
        return self._outcome

    def _take(self, piece: Piece) -> None:
        """From the first of its addresses that gives the table wanted. If none does, the likeliest one says why."""
        errors: list[DownloadError] = []
        for url in piece.urls:
            try:
                tables, troubles = self._tables_at(url)
            except DownloadError as error:
                errors.append(error)
                continue
            self._outcome.notices += troubles
            for document, reading in tables:
                self._store(document, reading, url, piece)
            self._outcome.urls.append(url)
            if not piece.is_history and self._outcome.newest:
                self._judge_age(tables, url)
            return
        raise errors[0]

    def _tables_at(self, url: str) -> tuple[list[Table], list[Notice]]:
        """The wanted tables in a file or an archive, and what went wrong with an archive's other members."""
        document = self._location.get(self._client, url)
        self._loader.raw.keep(document)
        tables: list[Table] = []
        troubles: list[Notice] = []
        others = set()
        try:
            for member in unpack(document):
                with isolated(troubles, member.name):
                    if (reading := self._loader.read(member)) and self._is_wanted(reading):
                        # The cells of a package's ninety forms would not fit in memory together.
                        tables.append((Document(member.name, member.content), reading))
                    elif reading:
                        others.add(reading.source.title)
        except Exception as error:
            if is_storage_failure(error):
                raise
            raise DownloadError(f"{url}: {in_words(error)}") from None
        if tables:
            return tables, troubles
        found = f", but '{min(others)}'" if others else ""
        raise DownloadError(
            f"{url}: {troubles[0].message if troubles else 'the reply is not the expected table' + found}"
        )

    def _is_wanted(self, reading: Reading) -> bool:
        holds, own_address = self._location.holds, self._location.name in self._client.options.addresses
        # A user's own address may lead to another publisher's table of the same series.
        is_a_substitute = own_address and set(reading.series) >= set(self._source.series) > set()
        is_the_source = reading.source.name == self._source.name or is_a_substitute
        return is_the_source and (not holds or any(series.id == holds for series in reading.series))

    def _store(self, document: Document, reading: Reading, url: str, piece: Piece) -> None:
        if not reading.observations:
            self._loader.store(document, reading, url)
            self._outcome.newest_forecast = max(filter(None, (self._outcome.newest_forecast, reading.released)))
            return
        if not piece.is_history and not self._loader.record_of(document):
            self._refuse_a_step_back(document, reading, url)
        # Dated today, an edition that ends before one that is held would undo the revisions in that one.
        is_newest = all(file.last_period <= reading.reach[1] for file in self._loader.like(reading))
        self._loader.store(document, reading, url, whole=is_newest and not piece.is_history)
        outcome, newest = self._outcome, reading.newest
        outcome.series |= {series.id for series in reading.series}
        if outcome.newest is None or last_day(newest.period) > last_day(outcome.newest.period):
            outcome.newest = newest

    def _refuse_a_step_back(self, document: Document, reading: Reading, url: str) -> None:
        """From the last file downloaded in the same form. Some sources come as a long workbook and a short CSV."""
        earlier = [
            file
            for file in self._loader.like(reading)
            if file.url and PurePath(file.name).suffix == PurePath(document.name).suffix
        ]
        if not earlier:
            return
        last = max(earlier, key=lambda file: (file.last_period, file.loaded_at))
        periods_held = self._loader.periods_in(last) if self._location.is_whole else 0
        if fault := step_back(reading, last.last_period, periods_held):
            raise DownloadError(
                f"{url}: {fault}; it was not loaded. If it is right, load raw/{document.sha256}.{document.kind}"
            )

    def _judge_age(self, tables: list[Table], url: str) -> None:
        document, reading = max(tables, key=lambda table: last_day(table[1].newest.period))
        series, period, source = reading.newest.series, reading.newest.period, self._source
        record = self._loader.record_of(document)
        first_seen = record.loaded_at.date() if record else dt.date.today()
        state = state_of(source, series, period, dt.date.today(), self._client.options.ended, first_seen)
        if state == "ended":
            self._tell("note", Message("ended", period=period))
        elif state != "current":
            due = next_due(series, period, source)
            message = Message(
                "stale", url=url, period=period, day=due, download=self._location.name, source=source.name
            )
            self._tell("problem" if state == "stopped" else "warning", message)

    def _tell(self, level: Level, message: str) -> None:
        self._outcome.notices.append(Notice(level, self._source.title, message))


def probe(location: Location, client: Client) -> str:
    """'reachable', or why not. A landing page is fetched, and its file only looked for."""
    try:
        url = location.file_url(client)
        if url == location.first_url(client):
            client.get(url, location.kinds, location.as_a_browser)
    except DownloadError as error:
        return str(error)
    return "reachable"
