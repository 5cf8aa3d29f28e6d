"""What protection costs: optimise at several levels of it, and compare them."""

import streamlit as st

from dvbcore.coverage import RULES
from dvbcore.figures.charts.sweep import HEAT_INK, heat_colours, sweep_chart
from dvbcore.figures.maps.coverage_shadings import reason_shading
from dvbcore.figures.maps.scene import network_scene
from dvbcore.jobs.first_look import Gain
from dvbcore.model.options import Limits
from dvbcore.model.plan_names import plan_name
from dvbcore.studies.findings import extremes, sweep_finding, sweep_warning
from dvbcore.studies.sweep.levels import Level
from dvbcore.studies.sweep.result import Sweep, SweepRequest
from dvbcore.studies.tables import sweep_rows
from dvbcore.workspace.run import Run
from dvbcore.workspace.store import LONGEST_NAME
from ui import state, widgets
from ui.compare.sweep_form import sweep_form
from ui.widgets import Figure, running, show_chart, study_views
from ui.widgets.map_view import show_map
from ui.widgets.study_views import sweep_of
from ui.widgets.words import people, percent, plain, under

_TO_OPEN, _CLICKS = "level to open", "points clicked"


def show() -> None:
    answer, controls, picture = study_views.study_layout()
    with controls.container(border=True, gap="xsmall"):
        request = _form()
    with controls:
        run = study_views.shown_run(study_views.runs_under_rule("sweep"), "Sweep shown")
        study_views.note_other_rule("sweep")
    to_open = st.session_state.pop(_TO_OPEN, None)
    if run is None:
        with answer:
            _opening(request)
        with picture, widgets.errors():
            if request:
                show_chart(sweep_chart(Sweep(state.instance(), request, {})), "unswept")
        return
    with answer:
        running.redraw(run, _headline)
    with picture:
        running.watch(run, _curve)
    running.redraw(run, _tables)
    if to_open is not None and to_open in (sweep := sweep_of(run)).results:
        _level_map(sweep, to_open)


def _form() -> SweepRequest | None:
    title, request = "", None
    with widgets.errors():
        title, request = sweep_form(state.instance())
    pressed = study_views.start_button("Run the sweep", disabled=not request, on_cluster=True)
    if pressed and request:
        with widgets.errors():
            running.start("sweep", title, request.model_dump(mode="json"))
            st.rerun()
    study_views.limits_link()
    return request


def _opening(request: SweepRequest | None) -> None:
    st.markdown("What does protection cost? A sweep finds the best plan for each level of it.")
    figures = [widgets.coverage_figure("This plan", state.coverage())]
    if request:
        ends = {level.label: level for level in (request.levels[0], request.levels[-1])}
        alone = Sweep(state.instance(), request.replace(levels=tuple(ends.values())), {})
        figures += [
            Figure(f"This plan at {plain(label)}", percent(share), "before optimising for it")
            for label, share in zip(ends, alone.start_percents(), strict=True)
        ]
    widgets.figures(*figures)


def _headline(run: Run) -> None:
    sweep = sweep_of(run)
    if not sweep.results:
        _opening(sweep.request)
        return
    ends = extremes(sweep)
    easy, hard = (sweep.levels[k] for k in ends)
    most, least = (sweep.coverage(k) for k in ends)
    price = Gain(least, most)
    if round(price.people):
        st.markdown(
            f"Going from {plain(easy.explained())} to {plain(hard.explained())} costs "
            f"**{people(price.people)} people** their service, {under(most)}."
        )
    else:
        st.markdown(plain(sweep_finding(sweep)))
    widgets.figures(
        widgets.coverage_figure(plain(easy.label), most),
        widgets.coverage_figure(plain(hard.label), least),
        Figure("People lost", people(price.people), f"{price.points:.1f} points"),
    )


def _curve(run: Run) -> None:
    sweep, key = sweep_of(run), f"curve {run.id} {st.session_state.get(_CLICKS, 0)}"

    def clicked() -> None:
        for point in st.session_state[key].selection.points:
            if "customdata" in point:
                st.session_state[_TO_OPEN] = int(point["customdata"][0])
        # A new key clears the selection, so that the same point can be clicked again.
        st.session_state[_CLICKS] = st.session_state.get(_CLICKS, 0) + 1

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
                st.session_state[_TO_OPEN] = extremes(sweep)[1]
    for problem in sweep.problems:
        st.warning(plain(problem))
    if _TO_OPEN in st.session_state:
        st.rerun()


def _tables(run: Run) -> None:
    sweep = sweep_of(run)
    if not sweep.results:
        return
    if warning := sweep_warning(sweep):
        st.warning(plain(warning), icon=":material/warning:")
    if state.limits() not in (Limits(), sweep.request.options.limits):
        st.caption("This sweep had other limits, so its plans may break the current ones.")
    st.dataframe(sweep_rows(sweep), hide_index=True)
    with st.expander("The plan made for one level, judged at another"):
        st.markdown(plain(sweep_finding(sweep)))
        cross = sweep.cross_table.rename_axis("Plan for")
        colours = heat_colours(cross.to_numpy()).astype(object)
        looks = f"color:{HEAT_INK};background-color:" + colours
        st.dataframe(cross.style.apply(lambda _: looks, axis=None).format("{:.2f} %"))
        st.caption(f"People covered, under {RULES[sweep.request.rule].title}.")


@st.dialog("The plan for one level", width="large")
def _level_map(sweep: Sweep, first: int) -> None:
    facts, picture = st.columns([3, 8], gap="medium")
    done = list(sweep.results)
    with facts:
        k = st.selectbox("Level", done, done.index(first), lambda k: sweep.levels[k].label)
        level, coverage = sweep.levels[k], sweep.coverage(k)
        widgets.figures(widgets.coverage_figure("Covered", coverage))
        st.caption(plain(f"{level.mode}. " * bool(level.mode) + coverage.rule.assumptions()))
        if st.button(
            "Use this plan",
            type="primary",
            width="stretch",
            help="Other pages judge it under the network's current settings.",
        ):
            # A result's figures hold only for the network that it was made for.
            request = sweep.request
            same = request.fingerprint(coverage.instance) == request.fingerprint(sweep.instance)
            with widgets.errors():
                kept = sweep.result(k) if same else coverage.plan
                name = state.add_plan(_name(request, level), kept)
                widgets.rerun_with_news(f"{name} is now the current plan.")
    with picture:
        scene = network_scene(coverage.instance, reason_shading(coverage), coverage.plan)
        show_map(scene, key="level_map", height=400, width=820)


def _name(request: SweepRequest, level: Level) -> str:
    name = plan_name(request.options, level.uncertainty)
    says_all = request.rule == "paper" and request.varies_protection
    return (name if says_all else f"{name}, {level.label}")[:LONGEST_NAME]
