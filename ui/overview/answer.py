"""The sentence, the figures and the two maps."""

import streamlit as st

from dvbcore.figures.maps.coverage_shadings import population_shading, reason_shading
from dvbcore.figures.maps.legend import credit, legend_html
from dvbcore.figures.maps.scene import Scene, network_scene
from dvbcore.figures.maps.static_map import map_svg
from dvbcore.jobs.first_look import Gain
from dvbcore.jobs.precompile import PRECOMPILER
from ui import state, widgets
from ui.widgets import Figure
from ui.widgets.map_view import show_map
from ui.widgets.words import people, percent, plain, under

_WIDTH, _HEIGHT = 580, 350
_WORDS = {state.FULL_POWER: "full power", state.TODAY: "today's plan"}


def headline(baseline: str, name: str) -> None:
    gain, instance = Gain(state.coverage(baseline), state.coverage(name)), state.instance()
    before = widgets.coverage_figure(_WORDS[baseline].capitalize(), gain.before)
    if name == baseline:
        st.markdown(
            f"{_WORDS[baseline].capitalize()} serves **{percent(gain.before.percent)}** of people, "
            f"{under(gain.before)}."
        )
        widgets.figures(
            before,
            Figure("People in the area", people(instance.total_population)),
            Figure("Stations", f"{len(instance.stations):,}"),
        )
        return
    st.markdown(_sentence(gain, _WORDS[baseline]))
    widgets.figures(
        before,
        widgets.coverage_figure("This plan", gain.after),
        Figure(
            "People gained" if gain.people >= 0 else "People lost",
            people(abs(gain.people)),
            f"{abs(gain.points):.1f} points, on balance",
        ),
    )


def _sentence(gain: Gain, baseline: str) -> str:
    more = f"{people(abs(gain.people))} {'more' if gain.people > 0 else 'fewer'} people"
    reach = f"**{more}** than" if round(gain.people) else "as many people as"
    saved = round(gain.power_saved_percent)
    power = f", with **{abs(saved)} % {'less' if saved > 0 else 'more'} ERP**" if saved else ""
    fading = "" if gain.after.uncertainty.is_nominal else ", in the worst fading allowed for"
    return f"This plan serves {reach} {baseline}{power}{fading}."


def maps(baseline: str, name: str) -> str:
    """With no other plan to show, the second map is of the people. Returns their credit."""
    instance = state.instance()
    scenes = {
        each: network_scene(
            instance, reason_shading(coverage := state.coverage(each)), coverage.plan
        )
        for each in (baseline, name)
    }
    if name == baseline:
        scenes["Where people live"] = network_scene(instance, population_shading(instance))
    for side, (column, title) in enumerate(zip(st.columns(2), scenes, strict=True)):
        with column, st.container(gap="xsmall"):
            st.markdown(f"**{'This plan: ' * (title == name != baseline)}{plain(title)}**")
            _draw(scenes[title], f"overview {side}")
            st.html(legend_html(scenes[title]))
    return credit(scenes[name])


def _draw(scene: Scene, key: str) -> None:
    """Just after the server starts it is a still picture, which a browser draws far sooner."""
    if PRECOMPILER.has_coverage:
        show_map(scene, key=key, width=_WIDTH, height=_HEIGHT, group="both", legend=False)
    else:
        st.image(map_svg(scene, _WIDTH, _HEIGHT), width="stretch")
