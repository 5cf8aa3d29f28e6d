"""Open a network in this tab: the one that the address names, a sample, or a new one."""

import streamlit as st

from dvbcore.coverage import rules_of
from dvbcore.errors import InputError
from dvbcore.model.instance import Instance
from dvbcore.model.options import RuleName
from dvbcore.model.plan import Plan
from dvbcore.samples import opening_sample_path, sample_names
from dvbcore.workspace.catalogue import TODAY, Catalogue
from dvbcore.workspace.edits import StoredEdit, is_edit_of, store_edit
from dvbcore.workspace.networks import StoredNetwork
from dvbcore.workspace.sample_networks import add_sample, usual_rule
from dvbcore.workspace.uploads import clear_old_uploads
from dvbcore.workspace.views import NetworkView, View, clear_old_views, open_view
from ui.state import address, current, tab
from ui.state.visitor import workspace

_EDIT = "last edit"


def open_tab() -> list[str]:
    """Make sure that a network is open. Returns what the reader must be told about that."""
    if not tab.is_open():
        return _follow_link(st.query_params.to_dict())
    if _opens(tab.stored_network()):
        return []
    _open_any(tab.view())
    return ["The network that was open here was deleted, or is damaged, so another is open."]


def open_network(stored: StoredNetwork) -> None:
    """It comes back as this tab left it."""
    _open(stored, tab.view())


def open_sample(name: str) -> None:
    open_network(add_sample(workspace(), name))


def set_instance(
    new: Instance,
    *,
    today: Plan | None = None,
    edited: bool = False,
    rule: RuleName | None = None,
) -> None:
    """Store a network and make it current, with its own bands. `today` becomes the plan "Today".

    If it is the current network `edited`, or looks so, the plans, limits, rule and what-ifs go with
    it, and `edit_notes` tells how.
    """
    today, was = today.aligned(new) if today else None, tab.network_view()
    is_edit = edited or is_edit_of(current.instance(), new)
    if is_edit:
        edit = store_edit(current.catalogue(), new)
    else:
        edit = StoredEdit(workspace().add_network(new))
    if today:
        Catalogue(workspace(), edit.network).save(TODAY, today, replace=True)
    is_other = edit.network != current.network()
    if is_other:
        # Kept first: a run that is cut short after the next line makes the same edit again, and
        # then finds nothing to tell.
        st.session_state[_EDIT] = edit
    open_network(edit.network)
    current.set_bands(new.uncertainty)
    if is_edit and is_other:
        stored = Catalogue(workspace(), edit.network)
        plan = stored.current(stored.plans())
        tab.change(plan=plan, what_ifs=was.what_ifs, remembered=was.remembered)
    if (rule := rule or (was.rule if is_edit else None)) and rule in rules_of(new):
        current.set_rule(rule)


def edit_notes() -> tuple[str, ...]:
    """What carried over to the current network, and what did not, if it has just been edited."""
    edit = st.session_state.get(_EDIT)
    return edit.notes if edit and edit.network == current.network() else ()


def _follow_link(link: dict[str, str]) -> list[str]:
    space = workspace()
    space.last_network()  # Refuses a workspace of a later release, before anything is written.
    clear_old_views(space)
    clear_old_uploads(space)
    view = open_view(space, link.get("view"))
    wanted = link.get("network") or (view and view.network)
    known = {stored.id: stored for stored in space.networks()}
    stored = add_sample(space, wanted) if wanted in sample_names() else known.get(str(wanted))
    if stored and _opens(stored):
        _open(stored, view or View())
    else:
        _open_any(view or View())
        if wanted:
            return [
                "That link is to a network that is not in this workspace, so another is open. "
                "Ask its sender for the network or the workspace, from their Share page."
            ]
    notes = []
    if "view" in link and view is None:
        notes.append("Any what-ifs and uncertainty bands of that link stay with its sender.")
    if (plan := link.get("plan")) in current.plans():
        tab.change(plan=plan)
    elif plan:
        notes.append("That link's plan is not in this workspace, so another is shown.")
    if (rule := link.get("rule")) in rules_of(current.instance()):
        tab.change(rule=rule)
    address.hold(**{name: link.get(name) for name in address.CHOICES})
    return notes


def _open_any(view: View) -> None:
    space = workspace()
    last = space.last_network()
    for stored in sorted(space.networks(), key=lambda stored: stored.id != last):
        if _opens(stored):
            return _open(stored, view)
        st.toast("A network's files are damaged, so another is open. See Share, Workspace.")
    return _open(add_sample(space, opening_sample_path().name), view)


def _open(stored: StoredNetwork, view: View) -> None:
    stored.instance()
    there = {each.id for each in workspace().networks()}
    networks = {name: each for name, each in view.networks.items() if name in there}
    if stored.id not in networks:
        catalogue, rule = Catalogue(workspace(), stored), usual_rule(stored)
        plan = catalogue.current(catalogue.plans(), rule)
        networks[stored.id] = NetworkView(uncertainty=stored.uncertainty, plan=plan, rule=rule)
    is_other = tab.is_open() and view.network != stored.id
    tab.set_view(view.replace(network=stored.id, networks=networks))
    if is_other:
        address.hold(station=None, place=None)
    workspace().remember_network(stored)


def _opens(stored: StoredNetwork) -> bool:
    try:
        stored.instance()
    except InputError:
        return False
    return True
