"""A study on disk: study.json says what was asked, and each finished run has a file of its own."""

import hashlib
import json
from abc import abstractmethod
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self, TypeVar

import numpy as np
from pydantic import Field

from dvbcore.errors import InputError
from dvbcore.io.atomic import write_atomically
from dvbcore.model.instance import Instance
from dvbcore.model.plan import Plan
from dvbcore.model.settings import GrownSettings

FORMAT = 1
_STUDY_FILE = "study.json"
_DAMAGE = (OSError, ValueError, KeyError, TypeError, AttributeError, RecursionError, InputError)


class StudyRequest(GrownSettings):
    """What a study was asked. With the network's fingerprint, it identifies the study."""

    @abstractmethod
    def fingerprint(self, instance: Instance) -> str:
        """Identifies all of the network that this study reads."""


Request = TypeVar("Request", bound=StudyRequest)
Run = TypeVar("Run")


class StoredPlan(GrownSettings):
    """A plan inside a request, in the network's station order."""

    later_keys = ("attenuation_db",)

    erp_kw: tuple[float, ...]
    delay_us: tuple[float, ...]
    attenuation_db: dict[str, tuple[float, ...]] = Field(default_factory=dict)

    @classmethod
    def of(cls, instance: Instance, plan: Plan) -> Self:
        plan = plan.aligned(instance)
        return cls(
            erp_kw=tuple(plan.erp_kw.tolist()),
            delay_us=tuple(plan.delay_us.tolist()),
            attenuation_db=dict(sorted(plan.attenuation_db.items())),
        )

    def on(self, instance: Instance) -> Plan:
        erp_kw, delay_us = np.array(self.erp_kw), np.array(self.delay_us)
        return Plan(instance.station_ids, erp_kw, delay_us, self.attenuation_db)


@dataclass(frozen=True)
class StudyFolder:
    """Runs carry their study's `token`, so that another study's are never taken for them.

    With no path, nothing is kept.
    """

    path: Path | None
    token: str

    def keep(self, number: int, run: dict[str, Any]) -> None:
        if self.path is not None:
            _write(self.path / _run_name(number), {"token": self.token, **run})

    def finished(self, runs: int, parse: Callable[[int, dict[str, Any]], Run]) -> dict[int, Run]:
        """The runs that can be read, by number. A damaged one counts as not yet done."""
        found: dict[int, Run] = {}
        if self.path is None:
            return found
        for number in range(runs):
            with suppress(*_DAMAGE):
                document = _read(self.path / _run_name(number))
                if document["token"] == self.token:
                    found[number] = parse(number, document)
        return found


def token_of(instance: Instance, request: StudyRequest) -> str:
    asked = request.fingerprint(instance) + request.model_dump_json()
    return hashlib.sha256(asked.encode()).hexdigest()[:16]


def begin_study(
    path: Path | None, kind: str, instance: Instance, request: StudyRequest
) -> StudyFolder:
    """Start a study in a folder, or take up the same study where it stopped."""
    token = token_of(instance, request)
    if path is None:
        return StudyFolder(None, token)
    try:
        document = _read(path / _STUDY_FILE)
        same = document["kind"] == kind and document["fingerprint"] == request.fingerprint(instance)
        same = same and type(request)(**document["request"]) == request
        kept = StudyFolder(path, document["token"])
    except _NewerFormat:
        raise
    except _DAMAGE:
        about = {"kind": kind, "fingerprint": request.fingerprint(instance), "token": token}
        _write(path / _STUDY_FILE, {**about, "request": request.model_dump(mode="json")})
        return StudyFolder(path, token)
    if not same:
        raise InputError(
            f"{path.name} holds a study with another network or other settings. "
            "Give a new folder, or the same settings to resume it."
        )
    return kept


def has_study(path: Path) -> bool:
    return (path / _STUDY_FILE).is_file()


def study_kind(path: Path) -> str:
    with _reading(path):
        return str(_read(path / _STUDY_FILE)["kind"])


def open_study(path: Path, instance: Instance, asked: type[Request]) -> tuple[Request, StudyFolder]:
    with _reading(path):
        document = _read(path / _STUDY_FILE)
        request, folder = asked(**document["request"]), StudyFolder(path, document["token"])
        fingerprint = document["fingerprint"]
    if fingerprint != request.fingerprint(instance):
        raise InputError(f"{path.name} is a study of another network. Run it again on this one.")
    return request, folder


class _NewerFormat(InputError):
    pass


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    try:
        yield
    except _NewerFormat:
        raise
    except _DAMAGE:
        raise InputError(
            f"{path.name}: {_STUDY_FILE} is missing or damaged. "
            "Run the study again in that folder, which keeps its finished runs."
        ) from None


def _run_name(number: int) -> str:
    return f"run-{number:03}.json"


def _read(file: Path) -> dict[str, Any]:
    document: dict[str, Any] = json.loads(file.read_bytes())
    if document["format"] > FORMAT:
        raise _NewerFormat(f"{file.parent.name} was made by a later release. Update dvbplan.")
    return document


def _write(file: Path, document: dict[str, Any]) -> None:
    write_atomically(file, json.dumps({"format": FORMAT, **document}, separators=(",", ":")))
