"""Writes that happen whole or not at all."""

import contextlib
import os
import secrets
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

from dvbcore.errors import InputError


def write_atomically(path: str | Path, data: bytes | str) -> None:
    """Replace the file in one step, making its folder if need be. Text is written as UTF-8."""
    with replacing(path) as file:
        file.write(data.encode() if isinstance(data, str) else data)


@contextlib.contextmanager
def replacing(path: str | Path) -> Iterator[BinaryIO]:
    """A file that takes the place of `path` if the block ends well, and vanishes otherwise."""
    target = Path(os.path.realpath(path))
    partial = target.parent / f".{secrets.token_hex(8)}.part"
    try:
        if Path(path).exists() and not Path(path).is_file():
            # A device or a pipe must be written to, never replaced.
            with Path(path).open("wb") as file:
                yield file
            return
        target.parent.mkdir(parents=True, exist_ok=True)
        with partial.open("xb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        partial.replace(target)
    except OSError as error:
        raise InputError(
            f"{path}: it cannot be written ({error.strerror or error}). Free some disk space, or "
            "choose another place."
        ) from error
    finally:
        with contextlib.suppress(OSError):
            partial.unlink()


def check_writable(path: str | Path, *, folder: bool = False) -> None:
    """Refuse an output that cannot be written, before any long work is done for it."""
    target = Path(path).absolute()
    nearest = next(place for place in (target, *target.parents) if os.path.lexists(place))
    if nearest == target and target.is_dir() != folder:
        found, wanted = ("file", "folder") if folder else ("folder", "file")
        raise InputError(f"{path} is a {found}. Give the name of a {wanted} to write.")
    if (nearest != target and not nearest.is_dir()) or not os.access(nearest, os.W_OK):
        raise InputError(f"{path}: it cannot be written. Choose another place.")
