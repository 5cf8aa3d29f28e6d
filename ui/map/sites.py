"""New sites: a gap-filler at a clicked place, or sites that a search suggests."""

import dataclasses
from functools import lru_cache, partial

import streamlit as st

from dvbcore.figures.maps.coverage_shadings import difference_shading
from dvbcore.figures.maps.operator_shadings import new_site_shading
from dvbcore.figures.maps.scene import Scene, network_scene
from dvbcore.jobs.sites import SitesRequest, sites_of
from dvbcore.radio.editing import why_fields_are_fixed
from dvbcore.studies.plans.regions import people_by_town
from dvbcore.studies.plans.what_ifs import changes_adding
from dvbcore.studies.sites import NewSites, SiteOptions, add_site
from dvbcore.wording import power_words
from dvbcore.workspace.comparisons import Start
from dvbcore.workspace.run import Run
from ui import state, widgets
from ui.map import selection
from ui.map.lists import Row, button_list, town_list
from ui.map.selection import View, reporting
from ui.state import address, what_ifs
from ui.widgets import running
from ui.widgets.words import people, percent, plain

_SETTINGS = {
    "max_erp_kw": ("ERP (kW)", 0.001, 1_000.0, SiteOptions().max_erp_kw),
    "antenna_height_m": ("Mast (m)", 1.0, 1_000.0, SiteOptions().antenna_height_m),
    "count": ("Sites", 1.0, 20.0, 3.0),
}
_TOWNS = 5


def gap_filler_button(view: View, lat: float, lon: float) -> None:
    fixed, options = why_fields_are_fixed(view.instance), _options()
    size = f"Up to {power_words(options.max_erp_kw)} at {options.antenna_height_m:g} m."
    about = f"Not here: {fixed}." if fixed else f"{size} Set these under Sites."
    if not st.button("Add a gap-filler", help=about, disabled=bool(fixed), icon=":material/add:"):
        return
    with widgets.errors(), st.spinner("Choosing its power and delay"):
        found = add_site(view.instance, lat, lon, options, view.coverage.plan)
        _try(found)
        selection.select(found.instance, station=len(view.instance.stations))
        helps = found.sites[0].erp_kw > 0
        widgets.rerun_with_news(found.describe() if helps else found.notes[-1])


def scene(view: View) -> Scene | None:
    if not ((run := _run(view)) and (found := _found(run)) and found.sites):
        return None
    picture = network_scene(
        found.instance,
        difference_shading(found.before, found.after),
        found.plan,
        station_shading=new_site_shading(found),
    )
    return dataclasses.replace(picture, marked_station=view.station)


def show(view: View) -> None:
    if fixed := why_fields_are_fixed(view.instance):
        st.markdown(f"No site can be added: {fixed}.")
        return
    with st.container(horizontal=True, gap="xsmall", wrap=False):
        for name in _SETTINGS:
            _setting_box(name)
    with st.container(horizontal=True, gap="xsmall"):
        run = _run(view)
        is_busy = view.has_new_stations or bool(run and run.active)
        wanted = st.button("Suggest sites", type="primary", disabled=is_busy)
        with st.popover("From my list"):
            own = st.file_uploader("Candidate sites, with their positions", key="candidate sites")
    if wanted:
        with widgets.errors():
            count = round(_setting("count"))
            request = SitesRequest(options=_options(), start=_start(view), count=count)
            files = {own.name: own.getvalue()} if own else None
            running.start("sites", "New sites", request.model_dump(mode="json"), files=files)
            st.rerun()
    if view.has_new_stations:
        st.caption("Save your new stations as a plan, or undo them, to have more suggested.")
    elif run is None:
        tried = plain(own.name) if own else "High ground near unserved people"
        st.caption(f"{tried} is tried. Or click a place, and add a gap-filler there.")
    else:
        running.watch(run)
        if found := _found(run):
            _show_found(found)


def _show_found(found: NewSites) -> None:
    if found.sites:
        turning = found.people_turning
        st.markdown(
            f"**{people(found.people_gained)} people gain** service"
            + (f" ({people(turning)} by turning their aerial)" if turning else "")
            + f" and {people(found.people_lost)} lose it. Coverage goes from "
            f"{percent(found.before.percent)} to **{percent(found.after.percent)}**."
        )
        rows = [
            Row(
                f"{site.name}, {power_words(site.erp_kw)}",
                people(site.people_gained),
                partial(selection.go_near, found.instance, site.lat, site.lon),
            )
            for site in found.sites
        ]
        button_list("sites", "Suggested sites", "people gained", rows)
        st.button("Add to my changes", on_click=reporting(_try), args=(found,))
        towns = people_by_town(found.instance, found.gained).head(_TOWNS)
        town_list("gainers", "Towns that gain", found.instance, towns)
    for note in (*found.notes, *found.unmet):
        st.caption(plain(note))


def _try(found: NewSites) -> None:
    what_ifs.add(*changes_adding(found.sites))
    state.set_choice("layer", "change")
    address.set_section("coverage")


def _setting(name: str) -> float:
    return float(state.recall(f"site {name}", _SETTINGS[name][-1]))


def _setting_box(name: str) -> None:
    (label, least, most, _), key = _SETTINGS[name], f"site {name}"
    st.session_state[key] = _setting(name)
    st.number_input(
        label,
        least,
        most,
        step=1.0,
        format="%g",
        key=key,
        on_change=reporting(lambda: state.remember(key, st.session_state[key])),
    )


def _options() -> SiteOptions:
    return SiteOptions(
        rule=state.rule(),
        max_erp_kw=_setting("max_erp_kw"),
        antenna_height_m=_setting("antenna_height_m"),
        limits=state.limits(),
    )


def _start(view: View) -> Start:
    return Start.of(state.current_plan_name(), view.coverage.plan)


def _run(view: View) -> Run | None:
    """The newest search for sites that began from this plan, under this rule and these bands."""
    for run in running.runs("sites"):
        request = SitesRequest(**run.params)
        asked = request.start, request.options.rule, run.request.uncertainty
        if asked == (_start(view), state.rule(), view.instance.uncertainty):
            return run
    return None


def _found(run: Run) -> NewSites | None:
    return None if run.active else _sites_in(run, run.status.state)


@lru_cache(maxsize=4)
def _sites_in(run: Run, _state: str) -> NewSites | None:
    """Their fields are predicted again, which is too slow for every rerun."""
    return sites_of(run)
