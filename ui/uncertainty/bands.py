"""Under the paper's rule: choose how far signals may fade, and see who is then served."""

import streamlit as st

from dvbcore.coverage import Coverage
from dvbcore.figures.maps.coverage_shadings import reason_shading
from dvbcore.figures.maps.scene import network_scene
from dvbcore.jobs.first_look import Gain
from dvbcore.model.uncertainty import Uncertainty
from ui import state, widgets
from ui.uncertainty import band_controls, band_lessons
from ui.widgets import Figure
from ui.widgets.map_view import show_map
from ui.widgets.study_views import study_layout
from ui.widgets.words import people, percent, plain, under


def show() -> None:
    answer, controls, picture = study_layout()
    with controls.container(border=True, gap="xsmall"):
        band_controls.show()
    with controls:
        widgets.page_link("optimise", "Optimise for these bands")
        widgets.page_link("compare", "See what protection costs", section="sweep")
    coverage = state.coverage()
    with picture:
        scene = network_scene(coverage.instance, reason_shading(coverage), coverage.plan)
        show_map(scene, key="uncertainty map", height=510, width=800)
    with answer:
        _headline(coverage)
    if warning := coverage.instance.scenario.fading_counted_twice():
        st.warning(plain(warning), icon=":material/warning:")
    band_lessons.show(coverage)


def _headline(worst: Coverage) -> None:
    predicted = state.coverage(bands=Uncertainty())
    fading = Gain(worst, predicted)
    st.markdown(
        f"This plan serves **{percent(worst.percent)}** of people in the worst case, "
        f"{under(worst)}."
    )
    widgets.figures(
        widgets.coverage_figure("As predicted", predicted),
        widgets.coverage_figure("Worst case", worst),
        Figure(
            "People lost to fading" if fading.people >= 0 else "People gained",
            people(abs(fading.people)),
            f"{abs(fading.points):.1f} points",
        ),
    )
