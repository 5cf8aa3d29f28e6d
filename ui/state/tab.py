"""This tab's view: each change is stored, and shown in the address."""

import contextlib
from typing import Any

import streamlit as st

from dvbcore.workspace.networks import StoredNetwork
from dvbcore.workspace.records import StorageError
from dvbcore.workspace.sample_networks import sample_name_of
from dvbcore.workspace.views import NetworkView, View, save_view
from ui.state import address
from ui.state.visitor import workspace

_VIEW = "tab view"


def is_open() -> bool:
    return _VIEW in st.session_state


def view() -> View:
    return st.session_state.get(_VIEW) or View()


def network_view() -> NetworkView:
    now = view()
    return now.networks[str(now.network)]


def set_view(new: View) -> None:
    if is_open() and new == view():
        return
    st.session_state[_VIEW] = new
    key = None
    # On a full disk the view lasts as long as the session.
    with contextlib.suppress(StorageError):
        key = save_view(workspace(), new)
    own, stored = network_view(), stored_network()
    name = sample_name_of(stored) or stored.id
    address.hold(network=name, plan=own.plan, rule=own.rule, view=key)


def change(**values: Any) -> None:
    """Change what the view holds for the current network."""
    now = view()
    set_view(now.replace(networks={**now.networks, now.network: network_view().replace(**values)}))


def stored_network() -> StoredNetwork:
    folder = workspace().folder / "networks" / str(view().network)
    return StoredNetwork(folder, network_view().uncertainty)
