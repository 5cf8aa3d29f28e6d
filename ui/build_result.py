"""Starting a build, following it, and making what it built the current network."""

from collections.abc import Iterable

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from dvbcore.io.importing.recipe import Recipe
from dvbcore.jobs import build as job
from dvbcore.workspace.run import Run
from ui import running, state
from ui.build_files import Upload, notes
from ui.widgets import Figure, errors, figures, page_link
from ui.words import kilowatts, people, plain

_AWAITED = "build awaited"


def start(recipe: Recipe, uploads: Iterable[Upload]) -> None:
    inputs = {job.input_name(file.role, file.source.name): file.source.data for file in uploads}
    run = running.start(
        "build", f"Build {recipe.name}", recipe.model_dump(mode="json"), files=inputs
    )
    st.session_state[_AWAITED] = run.id


def show(run: Run, news: DeltaGenerator) -> None:
    """A build that ends while it is watched becomes current; an older one waits to be asked."""
    with news:
        running.watch(run)
    if run.active:
        st.session_state[_AWAITED] = run.id
        return
    with errors():
        if not (built := job.outcome(run)):
            return
        network, today, remarks = built
        instance = network.instance()
        name = plain(instance.scenario.name)
        is_current = network.id == state.network().id
        if st.session_state.pop(_AWAITED, None) == run.id or (
            not is_current and st.button(f"Open {name}")
        ):
            state.set_instance(instance, today=today)
            st.rerun()
        if not is_current:
            return
        with news.container(horizontal=True, vertical_alignment="center"):
            st.success(
                f"**{name}** is built, and is now the current network.", icon=":material/check:"
            )
            page_link("optimise", "Optimise it")
            page_link("coverage", "See its coverage")
        figures(
            Figure("Stations", f"{len(instance.stations):,}"),
            Figure("Greatest ERP", kilowatts(instance.max_erp_kw.sum())),
            Figure("Testpoints", f"{len(instance.testpoints):,}"),
            Figure("People", people(instance.total_population)),
        )
        st.markdown("**What was assumed**")
        notes(remarks)
