"""The Map page: who is served, why not, and what if?"""

from functools import partial
from pathlib import Path

import streamlit as st

from ui import state, widgets
from ui.map import changes, gaps, layers, limits, outage, search, selected, selection, sites
from ui.widgets.map_view import show_map
from ui.widgets.plan_views import export_menu, plan_picker

SECTIONS = {
    "coverage": "Gaps",
    "selected": "Selected",
    "outage": "Outage",
    "sites": "Sites",
    "limits": "Limits",
}
PANELS = dict(zip(SECTIONS, (gaps, selected, outage, sites, limits), strict=True))
# These sections may colour the map themselves.
SCENES = {"outage": outage.scene, "sites": sites.scene, "limits": limits.scene}

st.html(Path(layers.__file__).with_name("page.css"))
title_row, view = widgets.heading("Map"), selection.current_view()
with st.container(horizontal=True, wrap=False):
    picture, panel = st.container(key="map_picture"), st.container(key="map_panel", gap="xsmall")
with panel:
    changes.show_headline(view)
    changes.show_changes(view)
    section = widgets.section(st.container(key="map_sections"), SECTIONS)

own_scene = SCENES[section](view) if section in SCENES else None
with picture:
    show_map(
        own_scene or layers.layer_scene(view),
        key="map",
        width=820,
        height=750,
        focus=selection.focus(),
        on_click=partial(selection.select_clicked, view.instance),
    )
with title_row:
    search.search_box(view)
    layers.layer_picker(view, disabled=own_scene is not None)
    plan_picker()
    before = state.today_plan() if view.coverage is view.base else view.base.plan
    export_menu(view.coverage, None if view.has_new_stations else before)
with panel:
    selection.show_problem()
    with widgets.errors():
        PANELS[section].show(view)
