"""Choose one station, from a list or by a click on the map. The choice follows between pages."""

import streamlit as st

from dvbcore.model.instance import Instance
from dvbcore.model.plan import Plan
from dvbcore.wording import place_names
from ui import state


def choose_station(row: int) -> None:
    st.session_state[state.key("chosen station")] = row


def chosen_station(plan: Plan) -> int:
    """The row of the chosen station: the plan's most powerful, until the user picks another."""
    return int(st.session_state.setdefault(state.key("chosen station"), plan.erp_kw.argmax()))


def station_picker(instance: Instance, row: int, *, label: str = "Station") -> None:
    names, key = place_names(instance.stations), state.key("station list")
    st.session_state[key] = row
    st.selectbox(
        label,
        sorted(range(len(names)), key=lambda s: names[s].casefold()),
        format_func=names.__getitem__,
        key=key,
        on_change=lambda: choose_station(st.session_state[key]),
        help="Or click one on the map.",
    )
