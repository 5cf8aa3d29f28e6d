"""The price of robustness: optimise at several levels of protection, and compare them."""

import streamlit as st

from dvbcore.figures.charts.sweep import HEAT_INK, heat_colours, sweep_chart
from dvbcore.figures.maps.coverage_shadings import reason_shading
from dvbcore.figures.maps.scene import network_scene
from dvbcore.studies.findings import extremes, sweep_finding
from dvbcore.studies.sweep.result import Sweep
from dvbcore.studies.tables import sweep_rows
from dvbcore.workspace.run import Run
from dvbcore.workspace.store import LONGEST_NAME
from ui import state, widgets
from ui.compare.sweep_form import sweep_form
from ui.widgets import Figure, heading, rerun_with_news, running, show_chart
from ui.widgets.map_view import show_map
from ui.widgets.study_views import shown_run, sweep_of, where_it_runs
from ui.widgets.words import kilowatts, limits_in_words, people, percent, plain


def curve(run: Run) -> None:
    sweep = sweep_of(run)
    st.markdown(plain(sweep_finding(sweep)))
    key = f"curve {run.id} {st.session_state.get('points clicked', 0)}"

    def clicked() -> None:
        for point in st.session_state[key].selection.points:
            if "customdata" in point:
                st.session_state["level to open"] = int(point["customdata"][0])
        # A new key clears the selection, so that the same point can be clicked again.
        st.session_state["points clicked"] = st.session_state.get("points clicked", 0) + 1

    st.plotly_chart(
        sweep_chart(sweep),
        key=key,
        on_select=clicked,
        selection_mode="points",
        config={"displayModeBar": False},
    )
    if sweep.results:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.caption("Click a point to open its map and use its plan.", width="stretch")
            if st.button("Open a map", icon=":material/map:"):
                st.session_state["level to open"] = extremes(sweep)[1]
    for problem in sweep.problems:
        st.warning(plain(problem))
    if "level to open" in st.session_state:
        st.rerun()


@st.dialog("The plan for one level", width="large")
def level_map(sweep: Sweep, first: int) -> None:
    facts, picture = st.columns([3, 8], gap="medium")
    done = list(sweep.results)
    with facts:
        k = st.selectbox("Level", done, done.index(first), lambda k: sweep.levels[k].label)
        level, coverage = sweep.levels[k], sweep.coverage(k)
        widgets.figures(
            Figure("Covered", percent(coverage.percent), f"{people(coverage.people)} people")
        )
        widgets.figures(Figure("Total ERP", kilowatts(coverage.plan.total_erp_kw)))
        st.caption(
            " ".join(filter(None, (level.mode and f"{level.mode}.", level.uncertainty.describe())))
        )
        same_system = coverage.instance.fingerprint == sweep.instance.fingerprint
        if st.button(
            "Use this plan",
            type="primary",
            width="stretch",
            help="Other pages judge it under the current bands, threshold and guard.",
        ):
            with widgets.errors():
                name = f"Sweep, {level.label}"[:LONGEST_NAME]
                name = state.add_plan(name, sweep.result(k) if same_system else coverage.plan)
                rerun_with_news(f"{name} is now the current plan.")
    with picture:
        scene = network_scene(coverage.instance, reason_shading(coverage), coverage.plan)
        show_map(scene, key="level_map", height=400, width=820)


def tables(run: Run) -> None:
    sweep = sweep_of(run)
    if not sweep.results:
        return
    if sweep.request.options.limits != state.limits():
        st.info("This study was made under other limits, so its plans may break the current ones.")
    st.subheader("The plan made for one level, judged at another", anchor=False)
    st.caption(
        "People covered. Each row is one plan, and each column a level at which it is judged."
    )
    cross = sweep.cross_table.rename_axis("Plan for")
    looks = f"color:{HEAT_INK};background-color:" + heat_colours(cross.to_numpy()).astype(object)
    st.dataframe(cross.style.apply(lambda _: looks, axis=None).format("{:.2f} %"))
    st.subheader("Each level", anchor=False)
    st.dataframe(sweep_rows(sweep), hide_index=True)


instance = state.instance()
heading("Price of robustness")
controls, picture = st.columns([3, 7], gap="medium")
with controls.container(border=True, gap="xsmall"):
    request = None
    with widgets.errors():
        title, request = sweep_form(instance)
    widgets.page_link("limits", limits_in_words(state.limits()), ":material/lock:")
    if (
        st.button(
            "Run the sweep",
            type="primary",
            icon=":material/play_arrow:",
            width="stretch",
            disabled=request is None,
            help=where_it_runs() or None,
        )
        and request
    ):
        with widgets.errors():
            running.start("sweep", title, request.model_dump(mode="json"))
            st.rerun()
with controls:
    shown = shown_run("sweep")

to_open = st.session_state.pop("level to open", None)
if shown is None:
    with picture:
        st.markdown(
            "How much protection is worth paying for? The sweep optimises a plan for each level, "
            "and shows the coverage that each can promise. Here is the current plan at each level."
        )
        if request:
            with widgets.errors():
                show_chart(sweep_chart(Sweep(instance, request, {})), "unswept")
else:
    with picture:
        running.watch(shown, curve)
    running.redraw(shown, tables)
    if to_open is not None and to_open in (sweep := sweep_of(shown)).results:
        level_map(sweep, to_open)
