"""Choose a DVB-T or DVB-T2 mode, from valid combinations only."""

from typing import Any

import streamlit as st

from dvbcore.model.uncertainty import Uncertainty
from dvbcore.radio.modes import PICKED, Mode, choices
from ui.widgets import Figure, figures
from ui.words import plain

_LABELS = {
    "standard": "Standard",
    "bandwidth_mhz": "Bandwidth (MHz)",
    "fft": "FFT",
    "guard": "Guard interval",
    "modulation": "Modulation",
    "code_rate": "Code rate",
    "reception": "Reception",
}
_BANDS = {"None": Uncertainty(), "The paper's five": Uncertainty.paper()}


def pick_mode(key: str) -> tuple[Mode, Uncertainty]:
    """The mode and the bands, with what follows from them."""
    mode: Mode = st.session_state.get(key, Mode())

    def changed(name: str) -> None:
        st.session_state[key] = Mode.nearest(
            **dict(mode) | {name: st.session_state[f"{key} {name}"]}
        )

    def bound(name: str) -> dict[str, Any]:
        st.session_state[f"{key} {name}"] = getattr(mode, name)
        return {"key": f"{key} {name}", "on_change": changed, "args": (name,)}

    places = [*st.columns(5, gap="xsmall"), *st.columns(5, gap="xsmall")]
    for place, name in zip(places, PICKED, strict=False):
        place.selectbox(_LABELS[name], choices(name, dict(mode)), format_func=_words, **bound(name))
    places[7].number_input(
        "Locations (%)",
        50.0,
        99.9,
        step=1.0,
        format="%g",
        help="The share of a cell's locations to serve. Above 50, a margin is added to the noise.",
        **bound("location_percent"),
    )
    places[8].number_input(
        "Frequency (MHz)", 20.0, 20_000.0, step=8.0, format="%g", **bound("frequency_mhz")
    )
    bands = _BANDS[
        places[9].selectbox(
            "Bands of fading",
            _BANDS,
            key=f"{key} bands",
            persist_state="session",
            help="The Uncertainty page can change these at any time.",
        )
    ]
    system, doubts = mode.system(), mode.unverified()
    figures(
        Figure("Bit rate", f"{mode.bit_rate_mbps:.1f} Mbit/s"),
        Figure("Threshold", f"{system.threshold_db:g} dB"),
        Figure("Guard time", f"{system.guard_us:g} µs"),
        Figure(
            "Noise",
            f"{system.noise_dbuvm:g} dBµV/m",
            help=f"With a location margin of {mode.location_margin_db:.1f} dB.",
        ),
    )
    for doubt in doubts:
        st.caption(f":orange-badge[Unverified] {plain(doubt)}")
    if twice := mode.fading_counted_twice(bands):
        st.warning(plain(twice), icon=":material/warning:")
    return mode, bands


def _words(value: str | float) -> str:
    return value[0].upper() + value[1:] if isinstance(value, str) else f"{value:g}"
