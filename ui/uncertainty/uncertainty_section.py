"""Uncertainty: choose how far signals may fade, and see what that does to the current plan."""

import streamlit as st

from dvbcore.coverage import evaluate
from dvbcore.figures.charts.bands import (
    bands_chart,
    beneficial_chart,
    gamma_chart,
    profile_chart,
    size_chart,
)
from dvbcore.model.mode_tables import OUTDOOR_SPREAD_DB
from dvbcore.model.uncertainty import UNIT_SIGNS, Uncertainty
from dvbcore.studies.sweep.band_effects import BandEffects, band_effects
from ui import state, widgets
from ui.uncertainty import band_controls
from ui.widgets import Figure, heading, show_chart
from ui.widgets.plan_views import plan_picker
from ui.widgets.words import people, percent, plain


def cost_to_plan() -> None:
    robust, nominal = evaluate(instance, plan), evaluate(instance, plan, uncertainty=Uncertainty())
    widgets.figures(
        Figure(
            "Covered as predicted", percent(nominal.percent), f"{people(nominal.people)} people"
        ),
        Figure(
            "Covered in the worst case", percent(robust.percent), f"{people(robust.people)} people"
        ),
        Figure(
            "Lost to fading",
            f"{people(nominal.people - robust.people)} people",
            f"{nominal.percent - robust.percent:.1f} points, before optimising again",
        ),
    )


def few_signals_matter(effects: BandEffects) -> None:
    gamma = max(gamma for gamma in effects.by_gamma if gamma <= 5)
    size = f"{effects.examined.largest_deviation:g} {UNIT_SIGNS[effects.examined.unit]}"
    st.markdown("**The first few signals matter most**")
    show_chart(gamma_chart(effects), "by gamma")
    st.markdown(
        f"A few signals dominate each place. With {gamma} of them {size} worse, this plan covers "
        f"{percent(effects.by_gamma[gamma])}; with all {len(instance.stations):,}, "
        f"{percent(effects.by_gamma[len(instance.stations)])}."
    )


def size_in_decibels(effects: BandEffects) -> None:
    st.markdown("**How large is the fading?**")
    show_chart(size_chart(effects), "band size")
    st.markdown(
        f"The paper's ±20 % is about ±1 dB, but planners assume a spread of {OUTDOOR_SPREAD_DB:g} "
        "dB between locations. With the worst band that large, this plan covers "
        f"{percent(effects.at_spread_percent)}."
    )


def beneficial_bands(effects: BandEffects) -> None:
    st.markdown("**Beneficial bands change little**")
    show_chart(beneficial_chart(effects), "beneficial")
    st.markdown(
        "The worst case gives the better-than-predicted bands to the weakest signals, so they help "
        "only small networks. The bars cut this one down to its most powerful stations."
    )


with heading("Uncertainty").container(width=290):
    plan = state.plans()[plan_picker()]
answer = st.container()
controls, pictures = st.columns([2, 3], gap="medium")
with controls.container(border=True, gap="xsmall"):
    presets = st.container(gap="xsmall")
    # The editor goes first, so that all the rest shows what was typed in it.
    band_controls.band_editor()
    with presets:
        band_controls.presets()
        # The table's toolbar appears over the right of this row, so no control may stand there.
        with st.container(horizontal=True, vertical_alignment="center"):
            band_controls.unit_switch()
            st.caption("Or edit the bands below.")
    with st.container(horizontal=True, gap="xsmall", wrap=False):
        band_controls.saved_settings()

instance = state.instance()
with answer:
    st.markdown(plain(instance.uncertainty.describe()))
    cost_to_plan()
    if warning := instance.scenario.fading_counted_twice():
        st.warning(warning, icon=":material/warning:")
left, right = pictures.columns(2)
with left:
    st.markdown("**The bands**", help="How many of one place's signals may stray, and how far.")
    show_chart(bands_chart(instance.uncertainty), "bands")
with right:
    st.markdown(
        "**The worst profile**",
        help="A place counts as covered only if it survives this. A worse useful signal is weaker, "
        "and a worse interferer is stronger.",
    )
    show_chart(profile_chart(instance.uncertainty, len(instance.stations)), "profile")

st.subheader("Three things to know", anchor=False)
effects = band_effects(instance, plan)
if effects.examined != instance.uncertainty:
    st.caption(f"No fading is allowed for, so take this example. {effects.examined.describe()}")
lessons = (few_signals_matter, size_in_decibels, beneficial_bands)
for column, lesson in zip(st.columns(3, border=True), lessons, strict=True):
    with column:
        lesson(effects)
with st.container(horizontal=True):
    widgets.page_link("optimise", "Optimise for these bands")
    widgets.page_link("robustness", "See what protection costs")
    widgets.page_link("measurements", "Fit bands to a drive test")
