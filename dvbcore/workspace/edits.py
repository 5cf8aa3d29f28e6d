"""Store an edited network, with the plans and limits of the one that it was."""

from dataclasses import dataclass

from dvbcore.errors import some_of
from dvbcore.geography.naming import regions_of
from dvbcore.io.formats.plans import plan_document
from dvbcore.model.carry_over import carry_limits, carry_plan
from dvbcore.model.instance import Instance
from dvbcore.model.options import Limits
from dvbcore.model.plan import Plan
from dvbcore.workspace.catalogue import FULL_POWER, Catalogue
from dvbcore.workspace.networks import StoredNetwork
from dvbcore.workspace.store import LONGEST_NAME


@dataclass(frozen=True)
class StoredEdit:
    """`notes` say what carried over and what did not."""

    network: StoredNetwork
    notes: tuple[str, ...] = ()


def is_edit_of(before: Instance, after: Instance) -> bool:
    """Whether a network that came from outside is a new version of one that is here."""
    return (
        after.scenario.name == before.scenario.name
        and after.testpoint_ids == before.testpoint_ids
        and not set(after.station_ids).isdisjoint(before.station_ids)
    )


def store_edit(source: Catalogue, edited: Instance) -> StoredEdit:
    """The earlier network stays as it is. Plans go over without their figures, which are stale."""
    network = source.workspace.add_network(edited)
    if network == source.network:
        return StoredEdit(network)
    notes = _carry_plans(source, Catalogue(source.workspace, network))
    if (limits := source.network.record.limits) != Limits():
        regions = regions_of(edited) if limits.region_percent else None
        carried, changes = carry_limits(limits, edited, regions=regions)
        network.update(limits=carried)
        notes += ["The limits carried over" + (", with changes." if changes else "."), *changes]
    if source.workspace.runs(network=source.network):
        notes.append("Runs and studies stay with the earlier network, under Share, Workspace.")
    return StoredEdit(network, tuple(notes))


def _carry_plans(source: Catalogue, target: Catalogue) -> list[str]:
    before, after = source.network.instance(), target.network.instance()
    plans, there = source.plans(), target.plans()
    current, names = source.current(plans), []
    plans_by_change: dict[str, list[str]] = {}
    for name, listed in plans.items():
        if name == FULL_POWER:
            continue
        plan, changes = carry_plan(listed.plan, after, before=before)
        is_there = name in there and _are_equal(there[name].plan, plan)
        names.append(name if is_there else target.save(name[:LONGEST_NAME], plan))
        if name == current:
            target.network.update(plan=names[-1])
        for change in changes:
            plans_by_change.setdefault(change, []).append(names[-1])
    notes = [f"Plans that carried over: {_listed(names)}."] if names else []
    for change, changed in plans_by_change.items():
        which = "each of them" if len(changed) == len(names) > 1 else _listed(changed)
        notes.append(f"In {which}, {change[0].lower()}{change[1:]}")
    return notes


def _listed(names: list[str]) -> str:
    return some_of([f"“{name}”" for name in names])


def _are_equal(first: Plan, second: Plan) -> bool:
    return plan_document(first) == plan_document(second)
