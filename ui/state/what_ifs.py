"""The changes that are being tried on the current plan, in order. Each plan has its own."""

from collections.abc import Sequence

from dvbcore.coverage import Coverage
from dvbcore.model.instance import Instance
from dvbcore.model.plan import Plan
from dvbcore.studies.plans.what_ifs import Change, with_changes
from dvbcore.workspace.store import checked_name
from ui.state import current, judging, opening, tab

_MOST_UNDONE = 50


def changes() -> tuple[Change, ...]:
    history = _history()
    return tuple(_possible([Change(**each) for each in history[-1]])) if history else ()


def add(*new: Change) -> None:
    """One step of undo. Changes that cannot be made raise `InputError`, and are not stored."""
    _set((*changes(), *new))


def remove(index: int) -> None:
    """Taking an added station away takes its later changes too."""
    _set(_possible([change for n, change in enumerate(changes()) if n != index]))


def clear() -> None:
    _set(())


def can_undo() -> bool:
    return bool(_history())


def undo() -> None:
    """Take back the last `add`, `remove` or `clear`."""
    _store(_history()[:-1])


def tried() -> tuple[Instance, Plan]:
    """The current network and plan with the changes. Added stations come last."""
    return with_changes(current.instance(), current.current_plan(), changes())


def coverage() -> Coverage:
    instance, plan = tried()
    return judging.coverage(plan, instance=instance)


def keep(name: str) -> str:
    """Save the changes as a plan, and make it current. An added station edits the network."""
    (instance, plan), name, base = tried(), checked_name(name), current.current_plan_name()
    if instance is not current.instance():
        opening.set_instance(instance, edited=True)
    name = current.add_plan(name, plan)
    _store([], base)
    return name


def _possible(listed: Sequence[Change]) -> list[Change]:
    """An edit of the network may have removed a station, or built one that was only tried."""
    stations, found = set(current.instance().station_ids), []
    for change in listed:
        if change.station in stations:
            found.append(change.replace(site=None) if change.site else change)
        elif change.site:
            stations.add(change.station)
            found.append(change)
    return found


def _set(new: Sequence[Change]) -> None:
    if tuple(new) != changes():
        with_changes(current.instance(), current.current_plan(), new)
        step = [change.model_dump(mode="json", exclude_none=True) for change in new]
        _store([*_history(), step][-_MOST_UNDONE:])


def _history() -> list[list[dict]]:
    what_ifs = tab.network_view().what_ifs
    return what_ifs.get(current.current_plan_name(), []) if what_ifs else []


def _store(history: list[list[dict]], plan: str | None = None) -> None:
    what_ifs = {**tab.network_view().what_ifs, plan or current.current_plan_name(): history}
    tab.change(what_ifs={name: steps for name, steps in what_ifs.items() if steps})
