"""Files into the warehouse: archive, recognise, read, store, and remake the adjusted series."""

import datetime as dt
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import pandas as pd

from flows.compute.version import code_hash
from flows.notices import Notice, isolated
from flows.progress import Progress, silent
from flows.steps.held_values import held_values, refuse_another_table, refuse_implausible
from flows.steps.vintages import link_table
from ingest.account_mapping import DEFAULT_MAPPING, read_mapping
from ingest.adjust.dataset import series_from_table, series_table
from ingest.adjust.history import adjusted_vintages, lineage
from ingest.adjust.recipes import adjusted_series, plan_adjustments
from ingest.catalogue import published_series, supplements
from ingest.catalogue.spec import Series
from ingest.document import Document
from ingest.errors import InputError
from ingest.files import read_file, unpack
from ingest.raw import RawArchive
from ingest.readers.own_layouts import LAYOUTS
from ingest.readers.supplement import Held
from ingest.readers.tax_rates import read_tax_rates
from ingest.reading import Reading, is_own_table, read_document
from rusmacro.common.statutes import shipped
from warehouse import bank_forms, observations, runs, tables, vintages
from warehouse.connect import Connection
from warehouse.observations import FileRecord

SYNTHETIC_PUBLISHER = "Synthetic"
NOT_RECOGNISED = "not recognised"
SHORT_HASH = 16


class Loader:
    """A bad file becomes a problem in `notices` and stores nothing. The others still load."""

    def __init__(
        self, connection: Connection, raw: Path, vintage: dt.date | None = None, confirm_jumps: bool = False
    ) -> None:
        self.notices: list[Notice] = []
        self.loaded: list[FileRecord] = []
        self.already_held = 0
        self._dropped: list[str] = []
        self.named: set[str] = set()
        """Files that were asked for by name, and so may not be skipped."""
        self._connection = connection
        self.raw = RawArchive(raw)
        self._vintage = vintage
        self._confirm_jumps = confirm_jumps
        self._held = observations.held_files(connection)
        self._described = {it.id: it for it in series_from_table(tables.query(connection, "FROM series"))}
        self._reader = code_hash("ingest")
        self._withdrawn = set(tables.query(connection, "FROM withdrawals")["sha256"])
        # Short hashes of the files that this reader does not recognise, which need not be opened again.
        reader, *unknown = (tables.fact(connection, "unrecognised") or "-").split()
        self._unknown = set(unknown if reader == self._reader else ())
        self._tell_of_work_set_aside()

    def load_paths(self, files: list[tuple[str, Path]], progress: Progress = silent, dropped: bool = False) -> None:
        """Analysts' tables and forecasts go last, so that each is checked against the publishers' files beside it.

        Files that were `dropped` into the inbox are meant to mend what is held, and with no date are as of today.
        """
        own_tables: list[Document] = []
        for done, (name, path) in enumerate(files):
            progress(done, len(files), name)
            with isolated(self.notices, name):
                for member in unpack(read_file(name, path)):
                    with isolated(self.notices, member.name):
                        if self._must_be_read(member) and (member.kind == "pdf" or is_own_table(member)):
                            own_tables.append(member)
                        else:
                            self._load_member(member, dropped)
        for table in own_tables:
            with isolated(self.notices, table.name):
                self._load_member(table, dropped)

    @property
    def in_the_inbox(self) -> list[FileRecord]:
        """Those of its files that are in force."""
        return [self._held[it] for it in self._dropped if it in self._held and it not in self._withdrawn]

    @property
    def is_adjusted(self) -> bool:
        """Whether the adjusted series were made from these observations, by this code."""
        return tables.fact(self._connection, "adjusted_by") == self._reader

    def load(self, document: Document) -> None:
        for member in unpack(document):
            with isolated(self.notices, member.name):
                self._load_member(member, dropped=False)

    def read(self, document: Document, again: bool = False) -> Reading | None:
        def values(series_id: str) -> Any:
            return held_values(self._connection, [series_id], document.sha256).get(series_id)

        return read_document(document, self._known, Held(values, again or document.sha256 in self._held))

    def store(self, document: Document, reading: Reading, url: str | None = None, whole: bool = True) -> None:
        """A file with a `url` counts as downloaded today, unless it is not the `whole` of its source but a part."""
        self._store(document, reading, url, mends=bool(url) and not whole)

    def restore(self, note: dict[str, Any]) -> None:
        """A file from the raw archive, with the vintage and dates of its first load."""
        document = self.raw.recall(note["sha256"], note["name"])
        if (reading := self.read(document, again=True)) is None:
            raise InputError("it is no longer recognised")
        self._held[document.sha256] = replace(
            self._record(document, reading, note["url"], mends=False),
            vintage=dt.date.fromisoformat(note["vintage"]),
            vintage_basis=note["vintage_basis"],
            loaded_at=dt.datetime.fromisoformat(note["loaded_at"]),
            reader="",
        )
        self.store(document, reading)

    def like(self, reading: Reading) -> list[FileRecord]:
        """The files in force from the same source that end with the same series."""
        own = (reading.source.name, reading.reach[0])
        return [
            it
            for it in self._held.values()
            if (it.source, it.newest_series_id) == own and it.sha256 not in self._withdrawn
        ]

    def record_of(self, document: Document) -> FileRecord | None:
        return self._held.get(document.sha256)

    def urls(self) -> set[str]:
        """Of the files that were downloaded."""
        return {file.url for file in self._held.values() if file.url}

    def periods_in(self, file: FileRecord) -> int:
        sql = "SELECT period FROM observations WHERE sha256 = ? AND series_id = ?"
        return len(tables.query(self._connection, sql, file.sha256, file.newest_series_id))

    def map_accounts(self, own_mapping: Path) -> None:
        """By the home's own mapping if it has one. A bad one leaves the last good one in force."""
        with isolated(self.notices, own_mapping.name):
            mapping = read_mapping(own_mapping if own_mapping.exists() else DEFAULT_MAPPING)
            bank_forms.replace_mapping(self._connection, mapping)

    def state_tax_rates(self, own_rates: Path) -> None:
        """The release's, and the home's own. A bad table leaves the last good one in force."""
        with isolated(self.notices, own_rates.name):
            own = read_tax_rates(read_file(own_rates.name, own_rates)) if own_rates.exists() else []
            laws = pd.DataFrame([*shipped(), *own]).assign(is_own=[False] * len(shipped()) + [True] * len(own))
            tables.replace_rows(self._connection, "tax_rates", laws)

    def adjust(self) -> None:
        """Remake the adjusted series, unless neither the observations nor the code have changed."""
        self._reread_after_upgrade()
        if self.is_adjusted:
            return
        plan = plan_adjustments(series_from_table(observations.observed_series(self._connection)))
        vintages.replace_links(self._connection, link_table(self._connection))
        values = adjusted_vintages(plan, observations.releases(self._connection))
        series = series_table(plan.series[name] for name in plan.steps)
        if tables.is_synthetic(self._connection):
            series["publisher"] = SYNTHETIC_PUBLISHER
        observations.replace_adjusted(self._connection, series, values, lineage(plan))
        tables.set_fact(self._connection, "adjusted_by", self._reader)

    def _must_be_read(self, document: Document) -> bool:
        held = self._held.get(document.sha256)
        is_current = held is not None and held.reader == self._reader
        return not (is_current or document.sha256 in self._withdrawn or document.sha256[:SHORT_HASH] in self._unknown)

    def _load_member(self, document: Document, dropped: bool) -> None:
        self._dropped += [document.sha256] * dropped
        held = self._held.get(document.sha256)
        if held and self._vintage not in (None, held.vintage) and held.vintage_basis != "stated":
            self.notices.append(Notice("warning", document.name, f"already held, and keeps its vintage {held.vintage}"))
        if document.sha256 in self._withdrawn:
            self._say_withdrawn(document)
        elif held and held.reader == self._reader:
            self.raw.keep(document)
            self.already_held += 1
        elif self._must_be_read(document) and (reading := self.read(document)):
            self._store(document, reading, url=None, mends=dropped)
        else:
            # Whoever drops a file into the inbox expects it to be used.
            notice = Notice("warning" if dropped else "skipped", document.name, NOT_RECOGNISED)
            if document.name in self.named:
                notice = Notice("problem", document.name, f"{NOT_RECOGNISED} as a publisher's file, and {LAYOUTS}")
            self.notices.append(notice)
            self._unknown.add(document.sha256[:SHORT_HASH])
            tables.set_fact(self._connection, "unrecognised", " ".join([self._reader, *self._unknown]))

    def _store(self, document: Document, reading: Reading, url: str | None, mends: bool) -> None:
        held = self._held.get(document.sha256)
        if document.sha256 in self._withdrawn:
            self._say_withdrawn(document)
            return
        if held and held.reader == self._reader:
            self.already_held += 1
            return
        tables.refuse_mixing(self._connection, reading.synthetic)
        if not held and reading.observations and not self._confirm_jumps:
            refuse = refuse_implausible if reading.source.name == supplements.SOURCE.name else refuse_another_table
            refuse(self._connection, reading, document.sha256)
        file = self._record(document, reading, url, mends)
        if held:
            file = replace(file, name=held.name, url=held.url, loaded_at=held.loaded_at)
            if file.vintage_basis != "stated":
                file = replace(file, vintage=held.vintage, vintage_basis=held.vintage_basis)
        series = [replace(it, publisher=SYNTHETIC_PUBLISHER) if reading.synthetic else it for it in reading.series]
        self.raw.keep(document)
        with tables.transaction(self._connection):
            self._write(file, reading, series)
        self.raw.note(**asdict(file))
        self._held[file.sha256] = file
        self._described.update({it.id: it for it in series})
        self.notices += [Notice("warning", file.name, warning) for warning in reading.warnings]
        if not held:
            self.loaded.append(file)
            # The files of a bank form hold different banks, so their counts differ.
            if reading.accounts is None:
                self._warn_of_clashes(file)

    def _write(self, file: FileRecord, reading: Reading, series: list[Series]) -> None:
        tables.claim(self._connection, reading.synthetic)
        if reading.forecasts is not None:
            observations.replace_outside_forecasts(self._connection, file.sha256, reading.forecasts)
        if not reading.observations:
            observations.record_file(self._connection, file)
            return
        tables.describe_series(self._connection, series_table(series), "published")
        observations.add_file(self._connection, file, reading.table())
        if reading.accounts is not None:
            bank_forms.add_accounts(self._connection, file, reading.accounts)
        tables.set_fact(self._connection, "adjusted_by", "")

    def _record(self, document: Document, reading: Reading, url: str | None, mends: bool) -> FileRecord:
        today, (newest_series_id, last_period) = dt.date.today(), reading.reach
        vintage, basis = reading.vintage(self._vintage, downloaded=today if url and not mends else None)
        if mends and basis == "usual lag" and not url:
            # A publisher's edition that ends before one that is held is the older, whenever it arrives.
            is_outdated = any(it.last_period > last_period for it in self.like(reading))
            if reading.source.name == supplements.SOURCE.name or not is_outdated:
                vintage, basis = today, "dropped"
        elif mends and basis == "usual lag":
            rivals = [it for it in self.like(reading) if it.last_period <= last_period and it.vintage >= vintage]
            if rivals:
                vintage, basis = today, "downloaded"
        return FileRecord(
            sha256=document.sha256,
            name=document.name,
            source=reading.source.name,
            rank=reading.source.rank,
            vintage=vintage,
            vintage_basis=basis,
            newest_series_id=newest_series_id,
            last_period=last_period,
            url=url,
            loaded_at=runs.now(),
            reader=self._reader,
        )

    def _reread_after_upgrade(self) -> None:
        """A newer reader may take more from a file that is already held, or read it better."""
        for file in [file for file in self._held.values() if file.reader != self._reader]:
            if file.sha256 in self._withdrawn:
                continue
            faults: list[Notice] = []
            with isolated(faults, file.name):
                document = self.raw.recall(file.sha256, file.name)
                if (reading := self.read(document)) is None:
                    raise InputError("it is no longer recognised")
                self.store(document, reading)
            self.notices += [Notice("warning", file.name, f"kept as first read, because {it.message}") for it in faults]

    def _known(self, series_id: str) -> Series | None:
        return published_series(series_id) or self._described.get(series_id) or adjusted_series(series_id)

    def _say_withdrawn(self, document: Document) -> None:
        message = "it was withdrawn, and stays so; 'rusmacro withdraw --undo' brings it back"
        self.notices.append(Notice("warning", document.name, message))

    def _tell_of_work_set_aside(self) -> None:
        if copy := tables.fact(self._connection, "work_set_aside"):
            message = (
                f"a client left changes that it had not saved. They are not in the warehouse; open {copy} for them"
            )
            self.notices.append(Notice("warning", "Warehouse", message))
            tables.set_fact(self._connection, "work_set_aside", "")

    def _warn_of_clashes(self, file: FileRecord) -> None:
        for other, count, this_wins in observations.clashes(self._connection, file.sha256).itertuples(index=False):
            outcome = "this file's are used" if this_wins else "the other file's are used"
            message = (
                f"{count} of its values differ from those of {other}, which has the same vintage ({file.vintage}); "
                f"{outcome}. Load a correction with a later --vintage"
            )
            self.notices.append(Notice("warning", file.name, message))
