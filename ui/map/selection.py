"""What the Map page is looking at: the plan with its what-ifs, and the chosen station or place."""

import uuid
from collections.abc import Callable
from dataclasses import dataclass
from functools import wraps

import streamlit as st

from dvbcore.coverage import Coverage
from dvbcore.errors import InputError
from dvbcore.figures.maps.clicks import Click
from dvbcore.figures.maps.frame import extent
from dvbcore.geography.backdrop import Bounds
from dvbcore.model.instance import Instance
from ui import state, widgets
from ui.state import address, what_ifs
from ui.widgets.map_view import Focus

_PIN, _FOCUS, _PROBLEM = "map pin", "map focus", "map problem"
# How far round a place the map shows when it goes there: this far, or this many cells.
_AROUND_KM, _AROUND_CELLS = 18.0, 4


@dataclass(frozen=True)
class View:
    """`coverage` has the what-ifs, and `base` has not. `pin` is where the last click fell."""

    base: Coverage
    coverage: Coverage
    station: int | None
    place: int | None
    pin: tuple[float, float] | None

    @property
    def instance(self) -> Instance:
        return self.coverage.instance

    @property
    def has_new_stations(self) -> bool:
        return len(self.instance.stations) > len(self.base.instance.stations)


def current_view() -> View:
    coverage = what_ifs.coverage()
    instance, pin = coverage.instance, st.session_state.get(state.key(_PIN))
    station = _row(instance.station_ids, state.choice("station"))
    place = _row(instance.testpoint_ids, state.choice("place"))
    return View(state.coverage(), coverage, station, place, pin)


def select(
    instance: Instance,
    *,
    station: int | None = None,
    place: int | None = None,
    pin: tuple[float, float] | None = None,
) -> None:
    """Choose a station, a place, or a bare position. A station keeps the outage section open."""
    state.set_choice("station", None if station is None else instance.station_ids[station])
    state.set_choice("place", None if place is None else instance.testpoint_ids[place])
    st.session_state[state.key(_PIN)] = pin
    if station is None or address.section() != "outage":
        address.set_section("selected")


def select_clicked(instance: Instance, click: Click) -> None:
    pin = (click.lat, click.lon) if click.station is None else None
    select(instance, station=click.station, place=click.testpoint, pin=pin)


def go_to(bounds: Bounds) -> None:
    st.session_state[state.key(_FOCUS)] = Focus(uuid.uuid4().hex, bounds)


def go_near(instance: Instance, lat: float, lon: float) -> None:
    around_km = max(_AROUND_KM, _AROUND_CELLS * (instance.scenario.cell_km or 0))
    go_to(extent([lat], [lon], around_km))


def focus() -> Focus | None:
    return st.session_state.get(state.key(_FOCUS))


def reporting(action: Callable[..., None]) -> Callable[..., None]:
    """For callbacks, which run before the page: `show_problem` shows their `InputError`."""

    @wraps(action)
    def attempt(*arguments: object, **named: object) -> None:
        try:
            action(*arguments, **named)
        except InputError as error:
            st.session_state[_PROBLEM] = error

    return attempt


def show_problem() -> None:
    place = st.empty()  # Always there, so that a message does not reset the controls below it.
    if problem := st.session_state.pop(_PROBLEM, None):
        with place:
            widgets.show_error(problem)


def _row(ids: tuple[str, ...], wanted: str | None) -> int | None:
    return ids.index(wanted) if wanted in ids else None
