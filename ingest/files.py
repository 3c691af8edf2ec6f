"""Find the documents in folders and archives. Members are read in memory, so none can leave its folder."""

import os
import re
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from pathlib import Path

from ingest.document import MAX_FILE_BYTES, MAX_UNPACKED_BYTES, Document, open_zip
from ingest.errors import InputError

MAX_NESTING = 3
# Of Russian names that are not in UTF-8, the likelier first. Windows writes those inside archives as DOS did.
_ON_DISK, _IN_ARCHIVES = ("cp1251", "cp866"), ("cp866", "cp1251")


def find_files(paths: Iterable[Path], leave_out: Iterable[Path] = ()) -> list[tuple[str, Path]]:
    """Each file with the name that it will be known by: its path below the folder given."""
    left_out = [path.resolve() for path in leave_out]
    found = []
    for root in paths:
        if not root.is_dir():
            found.append((readable_name(root.name), root))
            continue
        # A folder that is asked for by name is read, even if it is one of those to leave out.
        own_files = [own for own in left_out if not root.resolve().is_relative_to(own)]
        for path in sorted(root.rglob("*")):
            name = path.relative_to(root)
            hidden = any(part.startswith((".", "~$")) for part in name.parts)
            if path.is_file() and not hidden and not any(path.resolve().is_relative_to(own) for own in own_files):
                found.append((readable_name(name.as_posix()), path))
    return found


def readable_name(path: str | Path) -> str:
    """A path as text that can be shown and stored. Each folder on the way may have an encoding of its own."""
    return "/".join(_decoded(part, _ON_DISK) for part in os.fsencode(path).split(b"/"))


def _decoded(name: bytes, encodings: tuple[str, ...]) -> str:
    """As UTF-8, or else in the encoding that finds most Russian letters."""
    try:
        return name.decode()
    except UnicodeDecodeError:
        readings = [name.decode(encoding, errors="replace") for encoding in encodings]
        return max(readings, key=lambda reading: len(re.findall("[А-яЁё]", reading)))


def read_file(name: str, path: Path) -> Document:
    try:
        if (size := path.stat().st_size) > MAX_FILE_BYTES:
            raise InputError(f"it has {size:,} bytes, above the limit of {MAX_FILE_BYTES:,}")
        return Document(readable_name(name), path.read_bytes())
    except OSError as error:
        raise InputError(error.strerror or str(error)) from error


def unpack(document: Document) -> Iterator[Document]:
    """The document itself, or the members of an archive and of the archives inside it."""
    total = 0
    for member in _members(document, depth=0):
        total += len(member.content)
        if total > MAX_UNPACKED_BYTES:
            raise InputError(f"it unpacks to more than the limit of {MAX_UNPACKED_BYTES:,} bytes")
        yield member


def _members(document: Document, depth: int) -> Iterator[Document]:
    if document.kind not in ("zip", "rar"):
        yield document
        return
    if depth == MAX_NESTING:
        raise InputError(f"archives are nested more than {MAX_NESTING} deep")
    for name, content in (_zip_members if document.kind == "zip" else _rar_members)(document.content):
        yield from _members(Document(f"{document.name}/{name}", content), depth + 1)


def _zip_members(content: bytes) -> Iterator[tuple[str, bytes]]:
    with open_zip(content) as archive:
        for member in archive.infolist():
            if member.is_dir() or member.filename.startswith("__MACOSX/"):
                continue
            _refuse_oversize(member.filename, member.file_size)
            try:
                yield member.filename, archive.read(member)
            except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError) as error:
                raise InputError(f"member {member.filename!r} cannot be unpacked ({error})") from error


def _rar_members(content: bytes) -> Iterator[tuple[str, bytes]]:
    try:
        import libarchive
    except (OSError, AttributeError, TypeError) as error:
        raise InputError("RAR archives need the system library libarchive; install it, or unpack this one") from error
    try:
        with libarchive.memory_reader(content) as archive:
            for member in archive:
                if member.isfile:
                    name = _decoded(os.fsencode(member.pathname or ""), _IN_ARCHIVES)
                    _refuse_oversize(name, member.size)
                    yield name, b"".join(member.get_blocks())
    except libarchive.ArchiveError as error:
        raise InputError(f"the archive is damaged or cut short ({error.msg})") from error


def _refuse_oversize(name: str, size: int) -> None:
    if size > MAX_FILE_BYTES:
        raise InputError(f"member {name!r} is above the limit of {MAX_FILE_BYTES:,} bytes")
