"""What a `solve` run stores: the searches that were asked for, and the result of each."""

import dataclasses
from typing import Any

import numpy as np
from pydantic import Field

from dvbcore.errors import InputError
from dvbcore.io.formats.plans import result_from_document
from dvbcore.model.options import SolveOptions
from dvbcore.model.plan import Plan
from dvbcore.model.result import Result
from dvbcore.model.settings import Settings
from dvbcore.workspace.records import read_as
from dvbcore.workspace.run import Run


class Entry(Settings):
    """One solve. Its plan goes by `name` in the workspace."""

    name: str
    options: SolveOptions


class Start(Settings):
    """The plan that a run starts from, kept with the run in case that plan is deleted."""

    name: str
    station_ids: tuple[str, ...]
    erp_kw: tuple[float, ...]
    delay_us: tuple[float, ...]
    attenuation_db: dict[str, tuple[float, ...]] = Field(default_factory=dict)

    @classmethod
    def of(cls, name: str, plan: Plan) -> "Start":
        return cls(
            name=name,
            station_ids=plan.station_ids,
            erp_kw=plan.erp_kw.tolist(),
            delay_us=plan.delay_us.tolist(),
            attenuation_db=dict(plan.attenuation_db),
        )

    @property
    def plan(self) -> Plan:
        erp_kw, delay_us = np.array(self.erp_kw), np.array(self.delay_us)
        return Plan(self.station_ids, erp_kw, delay_us, self.attenuation_db)


class Comparison(Settings):
    """The job's parameters. `first_look` marks the short run that the overview starts itself."""

    entries: tuple[Entry, ...]
    start: Start | None = None
    first_look: bool = False


@dataclasses.dataclass(frozen=True)
class EntryResult:
    """An entry's best plan so far, if it has one, and what went wrong, if anything did."""

    entry: Entry
    result: Result | None = None
    problem: str = ""


def comparison_of(run: Run) -> Comparison:
    return Comparison(**run.params)


def entry_results(run: Run) -> list[EntryResult]:
    """One for each entry. A damaged file spoils its own entry alone."""
    found = []
    for number, entry in enumerate(comparison_of(run).entries, 1):
        path = run.folder / result_file(number)
        try:
            result, problem = read_as(_result_or_problem, path) if path.exists() else (None, "")
        except InputError as error:
            result, problem = None, str(error)
        found.append(EntryResult(entry, result, problem))
    return found


def results_of(run: Run) -> dict[str, Result]:
    """The results that there are so far, by name."""
    return {each.entry.name: each.result for each in entry_results(run) if each.result}


def result_file(number: int) -> str:
    return f"result-{number}.json"


def _result_or_problem(document: dict[str, Any]) -> tuple[Result | None, str]:
    if "problem" in document:
        return None, str(document["problem"])
    return result_from_document(document), ""
