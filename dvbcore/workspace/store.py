"""Small named things in a workspace, one file to each: plans and band settings."""

import hashlib
import time
from collections.abc import Container
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Generic, TypeVar

from pydantic import Field

from dvbcore.errors import InputError
from dvbcore.model.uncertainty import Uncertainty
from dvbcore.workspace.records import Record, entries, saving

LONGEST_NAME = 120


class Named(Record):
    name: str
    created: float = Field(default_factory=time.time, ge=0, le=1e11)


class SavedBands(Named):
    uncertainty: Uncertainty


class SavedPlan(Named):
    """`plan` is a plan file's contents."""

    plan: dict[str, Any]


Item = TypeVar("Item", bound=Named)


@dataclass(frozen=True)
class Store(Generic[Item]):
    folder: Path
    kind: type[Item]

    def items(self) -> dict[str, Item]:
        """By name, oldest first. Damaged files are left out."""
        found = [item for item in self._read().values() if not isinstance(item, InputError)]
        return {item.name: item for item in sorted(found, key=lambda item: item.created)}

    def damaged(self) -> dict[Path, InputError]:
        return {path: item for path, item in self._read().items() if isinstance(item, InputError)}

    def put(self, item: Item) -> None:
        """Save it, in place of any of the same name."""
        item.write(self._path(item.name))

    def rename(self, name: str, new_name: str) -> None:
        new_name = checked_name(new_name)
        items = self.items()
        if new_name != name and name in items:
            if new_name in items:
                raise InputError(f"The name {new_name!r} is taken. Choose another.")
            self.put(items[name].replace(name=new_name))
            self.delete(name)

    def delete(self, name: str) -> None:
        with saving():
            self._path(name).unlink(missing_ok=True)

    def _path(self, name: str) -> Path:
        # A user's text never becomes part of a path.
        return self.folder / f"{hashlib.sha256(name.encode()).hexdigest()[:16]}.json"

    def _read(self) -> dict[Path, Item | InputError]:
        found: dict[Path, Item | InputError] = {}
        for path in entries(self.folder):
            try:
                found[path] = self.kind.read(path)
            except InputError as error:
                found[path] = error
        return found


def checked_name(name: str) -> str:
    name = " ".join(name.split())
    if not 0 < len(name) <= LONGEST_NAME:
        raise InputError(f"Give a name of 1 to {LONGEST_NAME} characters.")
    return name


def unused_name(name: str, taken: Container[str]) -> str:
    """The name itself, or else the first of "name (2)", "name (3)", ... that is not in `taken`."""
    candidate, number = name, 1
    while candidate in taken:
        number += 1
        candidate = f"{name} ({number})"
    return candidate
