"""Zip files from anywhere, read without trusting their names or their sizes."""

import contextlib
import io
import lzma
import stat
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path, PurePosixPath
from typing import IO

from dvbcore import capacity
from dvbcore.errors import InputError

_DAMAGE = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, NotImplementedError)
_JUNK = {"__MACOSX", ".DS_Store", "Thumbs.db", "desktop.ini"}
_ENCRYPTED = 0x1
# Python unpacks the other methods without a cap, so a false size could fill the memory.
_SAFE_METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)


class Archive:
    """A checked zip. `members` holds its files by relative name, without a desktop's litter."""

    def __init__(self, source: bytes | Path, name: str) -> None:
        self.name = name
        try:
            self._zip = zipfile.ZipFile(io.BytesIO(source) if isinstance(source, bytes) else source)
        except (*_DAMAGE, OSError, ValueError):
            raise InputError(f"{name}: this is not a whole zip file. Zip it again.") from None
        try:
            self.members = _checked_members(self._zip.infolist())
        except InputError as error:
            self._zip.close()
            raise error.within(name) from None

    def __enter__(self) -> "Archive":
        return self

    def __exit__(self, *_: object) -> None:
        self._zip.close()

    @contextlib.contextmanager
    def open(self, member: str) -> Iterator[IO[bytes]]:
        """A stream that ends at the member's stated size, whatever the zip really holds."""
        damaged = InputError(f"{self.name}: {member} is damaged. Zip it again.")
        try:
            file = self._zip.open(self.members[member])
        except (*_DAMAGE, OSError, ValueError):
            raise damaged from None
        try:
            with file:
                yield file
        except _DAMAGE:
            raise damaged from None

    def read(self, member: str) -> bytes:
        with self.open(member) as file:
            return file.read(self.members[member].file_size + 1)


def _checked_members(entries: list[zipfile.ZipInfo]) -> dict[str, zipfile.ZipInfo]:
    capacity.ARCHIVE_FILES.check(len(entries))
    capacity.UNPACKED_BYTES.check(sum(entry.file_size for entry in entries))
    members = {}
    for entry in entries:
        name = entry.filename.replace("\\", "/")
        path = PurePosixPath(name)
        if path.is_absolute() or ".." in path.parts or name[1:2] == ":":
            raise InputError(f"{name!r} leads outside the archive. Zip the folder again.")
        if name.endswith("/") or not path.parts or _is_junk(path):
            continue
        if stat.S_ISLNK(entry.external_attr >> 16):
            raise InputError(f"{name!r} is a link. Zip the file itself.")
        if entry.flag_bits & _ENCRYPTED:
            raise InputError(f"{name!r} needs a password. Zip it again without one.")
        if entry.compress_type not in _SAFE_METHODS:
            raise InputError(f"{name!r} is packed in an unusual way. Zip it again with Deflate.")
        if str(path) in members:
            raise InputError(f"{name!r} is in the archive twice. Zip the folder again.")
        members[str(path)] = entry
    return members


def _is_junk(path: PurePosixPath) -> bool:
    return path.name.startswith("._") or not _JUNK.isdisjoint(path.parts)
