"""What is current: the workspace, its network, the bands, the limits and the plan.

All of it lives on disk, so it survives a page switch, a reload and a restart. There is always a
network (at first a sample) and a plan (at first full power). Plans, limits and runs belong to
one network, and any edit that can alter coverage makes a new one, so nothing stale is ever
offered. Setters raise `InputError`, for a full disk too: call them inside `widgets.errors()`.

When hosted, `st.cache_data` is shared by all visitors: key it by content (a fingerprint and the
bands, never a name) and keep no names in the value, or use `scope="session"`.
"""

from typing import Any

import streamlit as st

from dvbcore.errors import InputError
from dvbcore.io.formats.instances import load_instance
from dvbcore.model.instance import Instance
from dvbcore.model.options import Limits
from dvbcore.model.plan import Plan
from dvbcore.model.result import Result
from dvbcore.model.uncertainty import Uncertainty
from dvbcore.samples import opening_sample_path
from dvbcore.workspace import visitors
from dvbcore.workspace.catalogue import FULL_POWER as FULL_POWER
from dvbcore.workspace.catalogue import TODAY, Catalogue
from dvbcore.workspace.config import server_config
from dvbcore.workspace.edits import StoredEdit, is_edit_of, store_edit
from dvbcore.workspace.networks import StoredNetwork
from dvbcore.workspace.store import SavedBands, checked_name
from dvbcore.workspace.workspace import Workspace

LINK_PARAMETER = "workspace"
_SECRET, _NETWORK, _EDIT = "workspace secret", "network id", "last edit"


def workspace() -> Workspace:
    config = server_config()
    if not config.hosted:
        return Workspace(config.root, config)
    secret = st.session_state.get(_SECRET) or st.query_params.get(LINK_PARAMETER)
    if visitors.open_workspace(config, secret) is None:
        if secret:
            st.toast("That link's workspace is gone or never existed. Here is a new one.")
        secret = visitors.create_workspace(config)
    st.session_state[_SECRET] = secret
    found = visitors.open_workspace(config, secret)
    assert found is not None
    return found


def link_parameters() -> dict[str, str]:
    """What a link to another page must carry to stay in this workspace."""
    return {LINK_PARAMETER: st.session_state[_SECRET]} if _SECRET in st.session_state else {}


def network() -> StoredNetwork:
    """The current network as it is stored. Each browser tab has its own."""
    space = workspace()
    wanted = st.session_state.get(_NETWORK) or space.last_network()
    for stored in sorted(space.networks(), key=lambda stored: stored.id != wanted):
        try:
            stored.instance()
        except InputError:
            st.toast("A network's files are damaged, so another is open. See the Workspace page.")
            continue
        if stored.id != st.session_state.get(_NETWORK):
            open_network(stored)
        return stored
    stored = space.add_network(load_instance(opening_sample_path()))
    open_network(stored)
    return stored


def open_network(stored: StoredNetwork) -> None:
    stored.instance()
    st.session_state[_NETWORK] = stored.id
    workspace().remember_network(stored)


def key(name: str) -> str:
    """A key for a widget or for session state that starts afresh with each network."""
    return f"{name}-{network().id}"


def kept(name: str) -> dict[str, Any]:
    """Arguments for a widget that keeps its value across pages, for this network."""
    return {"key": key(name), "persist_state": "session"}


def instance() -> Instance:
    """The current network, with the current bands. It is the same object until either changes."""
    return network().instance()


def set_instance(new: Instance, *, today: Plan | None = None, edited: bool = False) -> None:
    """Store a network and make it current, with its own bands. `today` becomes the plan "Today".

    If it is the current network `edited`, or looks so, the plans and limits go with it, and
    `edit_notes` tells how.
    """
    today = today.aligned(new) if today else None
    if edited or is_edit_of(instance(), new):
        edit = store_edit(catalogue(), new)
    else:
        edit = StoredEdit(workspace().add_network(new))
    open_network(edit.network)
    st.session_state[_EDIT] = edit
    if today:
        catalogue().save(TODAY, today, replace=True)


def edit_notes() -> tuple[str, ...]:
    """What carried over to the current network, and what did not, if it has just been edited."""
    edit = st.session_state.get(_EDIT)
    return edit.notes if edit and edit.network == network() else ()


def own_bands() -> Uncertainty:
    """The bands that the network came with."""
    return network().record.scenario.uncertainty


def set_bands(uncertainty: Uncertainty) -> None:
    stored = network()
    if uncertainty != stored.record.uncertainty:
        stored.instance(uncertainty)  # Refuses bands that the network has too few signals for.
        stored.update(uncertainty=uncertainty)


def saved_bands() -> dict[str, Uncertainty]:
    """The named band settings, which all networks share."""
    return {name: saved.uncertainty for name, saved in workspace().bands.items().items()}


def save_bands(name: str, uncertainty: Uncertainty) -> None:
    """Keep a band setting, in place of any of the same name."""
    workspace().check_room(0)
    workspace().bands.put(SavedBands(name=checked_name(name), uncertainty=uncertainty))


def limits() -> Limits:
    """The operator's limits for this network."""
    return network().record.limits


def set_limits(new: Limits) -> None:
    if new != limits():
        network().update(limits=new)


def catalogue() -> Catalogue:
    return Catalogue(workspace(), network())


def plans() -> dict[str, Plan]:
    """This network's plans by name, aligned with it: `FULL_POWER`, saved ones, then runs' ones."""
    return {name: listed.plan for name, listed in catalogue().plans().items()}


def results() -> dict[str, Result]:
    """How each plan that a search made was found. Its figures hold under `result.uncertainty`."""
    return {name: item.result for name, item in catalogue().plans().items() if item.result}


def today_plan() -> Plan | None:
    """What is on the air now, if the network came with that."""
    return plans().get(TODAY)


def current_plan_name() -> str:
    listing = catalogue()
    return listing.current(listing.plans())


def current_plan() -> Plan:
    listing = catalogue()
    listed = listing.plans()
    return listed[listing.current(listed)].plan


def set_current_plan(name: str | None) -> None:
    """Choose a plan. With None, the best plan of the newest run is current."""
    if name != network().record.plan:
        network().update(plan=name)


def add_plan(name: str, plan: Plan | Result, *, replace: bool = False) -> str:
    """Save a plan and make it current. Returns its name, numbered if taken unless `replace`."""
    name = catalogue().save(name, plan, replace=replace)
    set_current_plan(name)
    return name
