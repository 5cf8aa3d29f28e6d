"""The files that rasters come in: plain, gzipped or in zips. Nothing is unpacked to disk."""

import gzip
import io
import lzma
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO, cast

from dvbcore import capacity
from dvbcore.errors import InputError

Opener = Callable[[], AbstractContextManager[IO[bytes]]]

# National terrain models come as a zip of zips.
_DEEPEST_ZIP = 2
_BYTES_AT_ONCE = 2**24
_UNPACKING_ERRORS = (zipfile.BadZipFile, gzip.BadGzipFile, zlib.error, lzma.LZMAError, EOFError)


@dataclass(frozen=True)
class RasterFile:
    """`name` is for messages. `path` is set only where the bytes lie on disk as they are."""

    name: str
    opened: Opener
    path: Path | None = None

    def read(self, most: int | None = None) -> bytes:
        """The first bytes, or else all of them."""
        if most is None:
            return b"".join(self._pieces())
        with _readable(), self.opened() as stream:
            return stream.read(most)

    def size(self) -> int:
        return sum(map(len, self._pieces()))

    def _pieces(self) -> Iterator[bytes]:
        total = 0
        with _readable(), self.opened() as stream:
            while piece := stream.read(_BYTES_AT_ONCE):
                total += len(piece)
                capacity.UNPACKED_BYTES.check(total)
                yield piece


def file_at(path: Path) -> RasterFile:
    with _readable():
        if str(path.resolve()).startswith("/vsi") or not path.is_file():
            raise InputError("there is no such file. Check the path.")
    return RasterFile(path.name, lambda: path.open("rb"), path.resolve())


def unpacked(file: RasterFile) -> list[RasterFile]:
    """The file itself, or else the files that are packed in it."""
    files, count, size = [], 0, 0
    waiting = [(file, 0)]
    while waiting:
        file, depth = waiting.pop()
        start = file.read(4)
        if not start and depth == 0:
            raise InputError("it is empty. Save or download it again.")
        if start.startswith(b"\x1f\x8b\x08") and not file.name.lower().endswith(".hgt"):
            files.append(RasterFile(file.name, partial(_gunzipped, file.opened)))
            size += files[-1].size()
        elif start == b"PK\x03\x04" and depth < _DEEPEST_ZIP:
            with _readable(), _archive(file) as archive:
                members = [each for each in archive.infolist() if _is_content(each)]
            count, size = count + len(members), size + sum(each.file_size for each in members)
            for member in reversed(members):
                opener = partial(_member, file, member)
                waiting.append((RasterFile(f"{file.name}/{member.filename}", opener), depth + 1))
        else:
            files.append(file)
        capacity.ARCHIVE_FILES.check(count)
        capacity.UNPACKED_BYTES.check(size)
    return files


def _is_content(member: zipfile.ZipInfo) -> bool:
    path = PurePosixPath(member.filename)
    return not (member.is_dir() or path.name.startswith(".") or "__MACOSX" in path.parts)


@contextmanager
def _archive(file: RasterFile) -> Iterator[zipfile.ZipFile]:
    with zipfile.ZipFile(file.path or io.BytesIO(file.read())) as archive:
        yield archive


@contextmanager
def _member(file: RasterFile, member: zipfile.ZipInfo) -> Iterator[IO[bytes]]:
    with _archive(file) as archive, archive.open(member) as stream:
        yield stream


@contextmanager
def _gunzipped(opened: Opener) -> Iterator[IO[bytes]]:
    with opened() as packed, gzip.open(packed) as stream:
        yield cast(IO[bytes], stream)


@contextmanager
def _readable() -> Iterator[None]:
    try:
        yield
    except (*_UNPACKING_ERRORS, ValueError):
        raise InputError("this archive is damaged or cut short. Download it again.") from None
    except RuntimeError:
        raise InputError("this archive has a password or an unusual form. Unpack it.") from None
    except OSError as error:
        raise InputError(f"it cannot be read ({error.strerror}). Check the file.") from None
