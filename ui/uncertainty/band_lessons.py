"""What the uncertainty bands mean, and which of their parts matter to this plan."""

import streamlit as st

from dvbcore.coverage import Coverage
from dvbcore.figures.charts import bands as charts
from dvbcore.model.mode_tables import OUTDOOR_SPREAD_DB
from dvbcore.model.uncertainty import UNIT_SIGNS
from dvbcore.studies.sweep.band_effects import BandEffects, band_effects
from ui.widgets import show_chart
from ui.widgets.words import percent, plain


def show(coverage: Coverage) -> None:
    # Worked out only while it is open, so that moving Γ stays quick.
    details = st.expander("What the uncertainty bands mean", key="band lessons", on_change="rerun")
    if not details.open:
        return
    instance, bands = coverage.instance, coverage.uncertainty
    left, right = details.columns(2)
    with left:
        st.markdown("**The uncertainty bands**")
        show_chart(charts.bands_chart(bands, 240), "bands")
    with right:
        st.markdown(
            "**The worst case**",
            help="A worse wanted signal is weaker, and a worse interferer is stronger.",
        )
        show_chart(charts.profile_chart(bands, len(instance.stations), 240), "profile")
    effects = band_effects(instance, coverage.plan)
    if effects.examined != bands:
        details.caption(f"An example, as nothing fades now. {plain(effects.examined.describe())}")
    lessons = (_few_signals_matter, _size_in_decibels, _beneficial_bands)
    for column, lesson in zip(details.columns(3), lessons, strict=True):
        with column:
            lesson(effects)


def _few_signals_matter(effects: BandEffects) -> None:
    few, every = max(gamma for gamma in effects.by_gamma if gamma <= 5), max(effects.by_gamma)
    size = f"{effects.examined.largest_deviation:g} {UNIT_SIGNS[effects.examined.unit]}"
    st.markdown("**The first few signals matter most**")
    show_chart(charts.gamma_chart(effects), "by gamma")
    st.caption(
        f"With {few} signals {size} worse, this plan serves {percent(effects.by_gamma[few])}; "
        f"with all {every:,}, {percent(effects.by_gamma[every])}."
    )


def _size_in_decibels(effects: BandEffects) -> None:
    st.markdown("**How deep is a fade?**")
    show_chart(charts.size_chart(effects), "band size")
    st.caption(
        f"The paper's 20 % is about 1 dB. With fades of {OUTDOOR_SPREAD_DB:g} dB, the usual "
        f"spread, this plan serves {percent(effects.at_spread_percent)}."
    )


def _beneficial_bands(effects: BandEffects) -> None:
    st.markdown("**Beneficial bands change little**")
    show_chart(charts.beneficial_chart(effects), "beneficial")
    st.caption("The worst case gives them to the weakest signals, so only small networks gain.")
