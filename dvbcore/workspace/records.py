"""The small versioned JSON files of a workspace. Messages about them name no server path."""

import contextlib
import json
import secrets
import shutil
import time
from collections.abc import Callable, Iterator
from functools import lru_cache
from pathlib import Path
from typing import Any, Literal, Self, TypeVar

from pydantic import ConfigDict

from dvbcore.errors import InputError
from dvbcore.io.atomic import write_atomically
from dvbcore.model.settings import Settings

FORMAT = 1
Value = TypeVar("Value")


class StorageError(InputError):
    """Something could not be saved. What was saved before is untouched."""


class LaterFormatError(InputError):
    """A later release wrote this. It is not damaged, and must not be written over."""


class Record(Settings):
    """Unknown keys are passed over, so that a later release can add some within one format."""

    model_config = ConfigDict(extra="ignore")

    format: Literal[1] = 1

    @classmethod
    def from_document(cls, document: Any) -> Self:
        if isinstance(found := document["format"], int) and found > FORMAT:
            raise LaterFormatError(f"it has format {found}, from a later release. Update dvbplan.")
        return cls(**document)

    @classmethod
    def read(cls, path: Path) -> Self:
        return read_as(cls.from_document, path)

    def write(self, path: Path) -> None:
        write_json(path, self.model_dump(mode="json"))


def read_as(convert: Callable[[Any], Value], path: Path) -> Value:
    """`convert` of a JSON file, kept until the file changes. Do not alter what is returned."""
    with reading(path):
        stat = path.stat()
        return _converted(convert, path, (stat.st_ino, stat.st_mtime_ns, stat.st_size))


@lru_cache(maxsize=1_024)
def _converted(convert: Callable[[Any], Any], path: Path, _version: tuple[int, ...]) -> Any:
    return convert(json.loads(path.read_bytes()))


@contextlib.contextmanager
def reading(path: Path) -> Iterator[None]:
    """Turn whatever a damaged file causes into an `InputError`."""
    try:
        yield
    except InputError as error:
        raise type(error)(*error.within(f"{path.name} cannot be read").problems) from None
    except FileNotFoundError:
        raise InputError(f"{path.name} is missing. Restore it from a copy.") from None
    except (
        OSError,
        EOFError,
        ValueError,
        TypeError,
        LookupError,
        AttributeError,
        RecursionError,
    ):
        raise InputError(f"{path.name} is damaged. Restore it from a copy.") from None


@contextlib.contextmanager
def saving() -> Iterator[None]:
    """Turn a refusal by the disk into a `StorageError`."""
    try:
        yield
    except (OSError, InputError) as error:
        cause = error if isinstance(error, OSError) else error.__cause__ or error.__context__
        if isinstance(error, StorageError) or not isinstance(cause, OSError):
            raise
        raise StorageError(
            f"The workspace could not be written to ({cause.strerror or 'the disk refused'}). "
            "Earlier work is safe. Free some disk space, and try again."
        ) from None


def write_bytes(path: Path, data: bytes) -> None:
    with saving():
        path.parent.mkdir(parents=True, exist_ok=True)
        write_atomically(path, data)


def write_json(path: Path, document: Any) -> None:
    write_bytes(path, json.dumps(document, default=_plain).encode())


def _plain(value: Any) -> Any:
    return value.tolist() if hasattr(value, "tolist") else str(value)


@contextlib.contextmanager
def new_folder(folder: Path) -> Iterator[Path]:
    """A hidden folder to fill, which becomes `folder` whole or not at all."""
    draft = folder.with_name(f".{new_id()}")
    try:
        with saving():
            draft.mkdir(parents=True)
            yield draft
            draft.rename(folder)
    finally:
        shutil.rmtree(draft, ignore_errors=True)


def new_id() -> str:
    """Unique, and later ones sort later."""
    return f"{time.time_ns() // 1_000:014x}{secrets.token_hex(3)}"


def entries(folder: Path) -> list[Path]:
    """What a folder holds, in order, without files that are still being written."""
    return sorted(folder.glob("[!.]*"))


def bytes_in(folder: Path) -> int:
    """The size of everything under a folder. A file with several names counts once."""
    sizes = {}
    for path in folder.rglob("*"):
        with contextlib.suppress(OSError):
            stat = path.stat()
            sizes[stat.st_ino] = stat.st_size
    return sum(sizes.values())
