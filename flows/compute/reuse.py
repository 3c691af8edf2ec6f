"""Keep results under a hash of the code and settings, and use them again while the series they read are unchanged."""

import datetime as dt
import hashlib
import pickle
from collections.abc import Callable, Hashable, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO, Any, NamedTuple

import pandas as pd

from flows.compute.version import environment_hash, source_hash
from ingest.adjust.dataset import Dataset

_DIGEST_BYTES = 32


@dataclass(frozen=True)
class Recording:
    """The data, noting every series that is asked for, whether or not it is there."""

    data: Dataset
    names: set[str] = field(default_factory=set)

    def __getitem__(self, series_id: str) -> pd.Series:
        self.names.add(series_id)
        return self.data[series_id]

    def __contains__(self, series_id: object) -> bool:
        self.names.add(str(series_id))
        return series_id in self.data

    def known_on(self, day: dt.date) -> "Recording":
        return Recording(self.data.known_on(day), self.names)

    def once(self, key: Hashable, make: Callable[["Recording"], Any]) -> Any:
        """What was made for an earlier job counts as read by this one too."""
        if key not in self.data.remembered:
            own = Recording(self.data)
            try:
                self.data.remembered[key] = make(own), own.names
            finally:
                self.names.update(own.names)
        made, names = self.data.remembered[key]
        self.names.update(names)
        return made

    def release_day(self, series_id: str, period: pd.Period) -> dt.date:
        self.names.add(series_id)
        return self.data.release_day(series_id, period)


class Kept(NamedTuple):
    result: Any
    names: frozenset[str]
    fingerprints: dict[dt.date | None, str]
    """Of those series: whole under None, and as known on each day from which the work could go on."""


def identity_of(model: object) -> tuple[object, ...]:
    """Its class, its settings, and its source, which for a user's own model is not in the hash of ours."""
    kind = type(model)
    return kind.__module__, kind.__qualname__, vars(model), source_hash(kind.__module__)


def recorded(task: tuple[Callable[[Any, Any], Any], object], data: Dataset) -> tuple[Any, set[str]]:
    work, job = task
    return work(job, recording := Recording(data)), recording.names


@dataclass
class Store:
    """With no folder it keeps nothing."""

    folder: Path | None
    data: Dataset
    _used: set[Path] = field(default_factory=set)

    def key(self, *parts: object) -> str:
        return hashlib.sha256(repr((environment_hash(), parts)).encode()).hexdigest()[:32]

    def find(self, key: str) -> Kept | None:
        """A copy that is damaged, as by a full disk, counts as none."""
        with self._opened(key) as file:
            return Kept(*pickle.load(file)) if file else None

    def find_aside(self, key: str) -> Any:
        """What was kept `aside`, or None."""
        with self._opened(key) as file:
            if file is None:
                return None
            pickle.load(file)
            return pickle.load(file)

    @contextmanager
    def _opened(self, key: str) -> Iterator[IO[bytes] | None]:
        """Just after the digest with which a sound file begins."""
        with ExitStack() as stack:
            sound = None
            if self.folder:
                self._used.add(path := self.folder / key)
                with suppress(OSError):
                    file = stack.enter_context(path.open("rb"))
                    stated = file.read(_DIGEST_BYTES)
                    if hashlib.file_digest(file, "sha256").digest() == stated:
                        file.seek(_DIGEST_BYTES)
                        sound = file
            yield sound

    def holds(self, kept: Kept, day: dt.date | None = None) -> bool:
        return kept.fingerprints.get(day) == self._fingerprint(kept.names, day)

    def keep(
        self, key: str, result: object, names: Iterable[str] = (), days: Iterable[dt.date] = (), aside: object = None
    ) -> Kept:
        """What is `aside` is seldom wanted, and so is not read with the result."""
        read = frozenset(names)
        kept = Kept(result, read, {day: self._fingerprint(read, day) for day in (None, *days)})
        if self.folder:
            self.folder.mkdir(parents=True, exist_ok=True)
            parts = [pickle.dumps(tuple(kept)), pickle.dumps(aside)]
            digest = hashlib.sha256()
            for part in parts:
                digest.update(part)
            with (self.folder / key).open("wb") as file:
                file.writelines([digest.digest(), *parts])
        return kept

    def made(self, key: str, make: Callable[[], tuple[Any, Iterable[str]]]) -> Any:
        """`make` gives a result and the series that it read."""
        kept = self.find(key)
        return (kept if kept and self.holds(kept) else self.keep(key, *make())).result

    def prune(self, days: int = 200) -> None:
        """Whatever has not been wanted for two quarters."""
        for path in self.folder.glob("*") if self.folder else ():
            if path in self._used:
                path.touch()
            elif path.stat().st_mtime < dt.datetime.now().timestamp() - days * 86400:
                path.unlink()

    def _fingerprint(self, names: Iterable[str], day: dt.date | None) -> str:
        return (self.data.known_on(day) if day else self.data).fingerprint(names)
