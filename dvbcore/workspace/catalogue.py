"""Every plan of a network by name, wherever it is kept, and which of them is current."""

import contextlib
import json
from collections.abc import Container, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from dvbcore.errors import InputError
from dvbcore.io.formats.plans import plan_document, read_plan, result_from_document
from dvbcore.model.options import RuleName
from dvbcore.model.plan import Plan
from dvbcore.model.result import Result
from dvbcore.studies.methods import returned_a_plan
from dvbcore.wording import FULL_POWER as FULL_POWER
from dvbcore.workspace.comparisons import (
    Comparison,
    Entry,
    EntryResult,
    comparison_of,
    entry_results,
    result_file,
)
from dvbcore.workspace.networks import StoredNetwork
from dvbcore.workspace.records import saving
from dvbcore.workspace.run import REQUEST, Run
from dvbcore.workspace.store import SavedPlan, checked_name, unused_name
from dvbcore.workspace.workspace import Workspace

TODAY = "Today"


@dataclass(frozen=True)
class ListedPlan:
    """`result` is there if a search made the plan, and `run` if the plan lies in a run's folder."""

    plan: Plan
    result: Result | None = None
    run: Run | None = None


@dataclass(frozen=True)
class Catalogue:
    """`chosen` is one tab's plan, which then stands in for the one that was last chosen."""

    workspace: Workspace
    network: StoredNetwork
    chosen: str | None = None

    def plans(self) -> dict[str, ListedPlan]:
        """Full power, then saved plans, then the plans of runs, newest first.

        A search that is still going is left out. One that was cut short gives its best plan.
        """
        instance = self.network.instance()
        found = {FULL_POWER: ListedPlan(Plan.full_power(instance))}

        def add(name: str, plan: Plan, result: Result | None, run: Run | None) -> None:
            with contextlib.suppress(InputError):
                found[unused_name(name, found)] = ListedPlan(plan.aligned(instance), result, run)

        for name, saved in self.workspace.saved_plans(self.network).items().items():
            with contextlib.suppress(InputError):
                add(name, *_parsed_plan(json.dumps(saved.plan), name), None)
        for run, run_outcomes in self.comparisons():
            for outcome in run_outcomes:
                if not (result := outcome.result) or not returned_a_plan(result):
                    continue
                if not (result.status == "running" and run.active):
                    add(outcome.entry.name, result.plan, result, run)
        return found

    def comparisons(self) -> list[tuple[Run, list[EntryResult]]]:
        """This network's `solve` runs, newest first."""
        found = []
        for run in self.workspace.runs("solve", self.network):
            with contextlib.suppress(InputError):
                found.append((run, entry_results(run)))
        return found

    def save_comparison(self, title: str, comparison: Comparison, results: Sequence[Result]) -> Run:
        """Store a comparison that was solved without a worker: one result for each entry."""
        files = {result_file(n): plan_document(result) for n, result in enumerate(results, 1)}
        params = self.run_params(comparison)
        return self.workspace.add_finished_run("solve", title, params, self.network, files)

    def run_params(self, comparison: Comparison) -> dict[str, Any]:
        """The comparison as a run stores it, with names that no plan of this network has."""
        taken = set(self.plans())
        taken.update(outcome.entry.name for _, found in self.comparisons() for outcome in found)
        entries = [e.replace(name=_free_name(e, taken)) for e in comparison.entries]
        return comparison.replace(entries=entries).model_dump(mode="json")

    def current(self, plans: dict[str, ListedPlan], rule: RuleName = "paper") -> str:
        """The chosen plan; or else the best of the newest run, under `rule` if it has one."""
        if (chosen := self.chosen or self.network.record.plan) in plans:
            return str(chosen)
        runs = {item.run for item in plans.values() if item.run}
        # A tab whose plan was deleted must not begin to follow the runs.
        if self.chosen or not runs:
            return baseline_in(plans)
        newest = max(runs, key=lambda run: (not comparison_of(run).first_look, run.id))
        return best_of_run(newest, plans, rule) or baseline_in(plans)

    def save(self, name: str, plan: Plan | Result, *, replace: bool = False) -> str:
        """Keep a plan, and return its name, which is numbered if the name was taken."""
        name, plans = checked_name(name), self.plans()
        store = self.workspace.saved_plans(self.network)
        aligned = (plan.plan if isinstance(plan, Result) else plan).aligned(self.network.instance())
        if not (replace and name in store.items()):
            name = unused_name(name, plans)
        self.workspace.check_room(0)
        document = plan_document(plan if isinstance(plan, Result) else aligned)
        store.put(SavedPlan(name=name, plan=document))
        return name

    def rename(self, name: str, new_name: str) -> None:
        new_name, plans = checked_name(new_name), self.plans()
        if new_name == name or name not in plans:
            return
        if new_name in plans:
            raise InputError(f"The name {new_name!r} is taken. Choose another.")
        if run := plans[name].run:
            params = comparison_of(run).model_dump(mode="json")
            params["entries"][_number_in(run, plans[name]) - 1]["name"] = new_name
            run.request.replace(params=params).write(run.folder / REQUEST)
        else:
            self.workspace.saved_plans(self.network).rename(name, new_name)
        if self.network.record.plan == name:
            self.network.update(plan=new_name)

    def delete(self, name: str) -> None:
        listed = self.plans().get(name)
        if listed is None or listed.run is None:
            self.workspace.saved_plans(self.network).delete(name)
            return
        with saving():
            (listed.run.folder / result_file(_number_in(listed.run, listed))).unlink()
        if not listed.run.active and not any(
            outcome.result for outcome in entry_results(listed.run)
        ):
            listed.run.delete()


def baseline_in(plans: Container[str]) -> str:
    """What a plan is set against: today's, if the network came with it, or else full power."""
    return TODAY if TODAY in plans else FULL_POWER


def best_of_run(run: Run, plans: dict[str, ListedPlan], rule: RuleName = "paper") -> str | None:
    """The name of a run's best plan. Figures under different rules are never compared: the plans
    made for `rule` are ranked, or else the others."""
    found = {name: item.result for name, item in plans.items() if item.run == run and item.result}
    rivals = {name: result for name, result in found.items() if result.rule == rule} or found
    return max(rivals, key=lambda name: (_rank(rivals[name]), name), default=None)


# A page lists the plans several times over, and parsing costs far more than writing the key.
@lru_cache(maxsize=256)
def _parsed_plan(text: str, name: str) -> tuple[Plan, Result | None]:
    try:
        result = result_from_document(json.loads(text))
    except InputError:
        return read_plan(text.encode(), name), None
    return result.plan, result


def _free_name(entry: Entry, taken: Container[str]) -> str:
    """A second search of one kind is told from the first by its time, before it gets a number."""
    seconds = entry.options.time_limit
    timed = entry.name if seconds is None else f"{entry.name}, {seconds:g} s"
    return unused_name(timed, taken) if entry.name in taken else entry.name


def _rank(result: Result) -> tuple[bool, bool, float, float]:
    robust = not result.options.nominal
    return robust, result.keeps_limits, result.coverage_percent, -result.plan.total_erp_kw


def _number_in(run: Run, listed: ListedPlan) -> int:
    return 1 + [outcome.result for outcome in entry_results(run)].index(listed.result)
