"""Starting a build, following it, and making what it built the current network."""

from collections.abc import Sequence

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from dvbcore.io.importing.recipe import TABLES, Recipe, file_key
from dvbcore.jobs import build as job
from dvbcore.workspace.run import Run
from ui import state
from ui.network.build.files import Upload, notes
from ui.widgets import Figure, errors, figures, page_link, running
from ui.widgets.words import kilowatts, people, plain


def start(recipe: Recipe, *roles: Sequence[Upload]) -> None:
    """Each of `roles` has the files of one role, in their order."""
    numbered = [each for files in roles for each in enumerate(files, 1)]
    inputs = {job.input_name(x.role, x.source.name, at): x.source.data for at, x in numbered}
    readings = {file_key(x.role, at): x.reading for at, x in numbered if x.role in TABLES}
    recipe = recipe.replace(files=readings)
    run = running.start(
        "build", f"Build {recipe.name}", recipe.model_dump(mode="json"), files=inputs
    )
    running.await_here(run)


def show(run: Run, news: DeltaGenerator) -> None:
    """A build that ends while it is watched becomes current; an older one waits to be asked."""
    with news:
        running.watch(run)
    if run.active:
        return
    with errors():
        if not (built := job.outcome(run)):
            return
        network, today = built.network, built.today
        instance = network.instance()
        name = plain(instance.scenario.name)
        is_current = network.id == state.network().id
        if running.ended_here(run) or (not is_current and st.button(f"Open {name}")):
            state.set_instance(instance, today=today, rule="broadcast")
            st.rerun()
        if not is_current:
            return
        with news.container(horizontal=True, vertical_alignment="center"):
            st.success(
                f"**{name}** is built, and is now the current network.", icon=":material/check:"
            )
            page_link("overview", "See what can be gained")
            page_link("map", "See its coverage")
        if built.location:
            st.markdown(f"{plain(built.location)}.")
        for doubt in built.doubts:
            st.warning(plain(doubt), icon=":material/help:")
        figures(
            Figure("Stations", f"{len(instance.stations):,}"),
            Figure("ERP at full power", kilowatts(instance.max_erp_kw.sum())),
            Figure("Testpoints", f"{len(instance.testpoints):,}"),
            Figure("People", people(instance.total_population)),
        )
        notes(state.edit_notes())
        st.markdown("**What was assumed**")
        notes(built.notes)
