"""Choose a DVB-T or DVB-T2 mode, from valid combinations only, and edit its reception settings."""

from typing import Any

import streamlit as st

from dvbcore.model.mode import PICKED, Mode, choices
from dvbcore.model.reception import Reception
from dvbcore.model.uncertainty import Uncertainty
from ui.network import form_boxes
from ui.widgets import Figure, errors, figures, labelled_errors
from ui.widgets.words import plain

_LABELS = {
    "standard": "Standard",
    "bandwidth_mhz": "Bandwidth (MHz)",
    "fft": "FFT",
    "guard": "Guard interval",
    "pilot_pattern": "Pilot pattern",
    "modulation": "Modulation",
    "code_rate": "Code rate",
    "reception": "Reception",
}
_BANDS = {"None": Uncertainty(), "The paper's five": Uncertainty.paper()}

_RECEPTION_NUMBERS = {
    "noise_dbuvm": ("Noise with no margin (dBµV/m)", "The receiver's noise, as a field strength."),
    "symbol_us": ("Useful symbol, Tu (µs)", "The longer it is, the less harm an echo does."),
    "equaliser_us": ("Equaliser span, Tp (µs)", "Echoes beyond it only interfere."),
    "spread_db": ("Spread between locations (dB)", "The standard deviation within a cell."),
    "location_percent": (
        "Locations to serve (%)",
        "A cell is covered when this share of its locations is served.",
    ),
}
_RECEPTION_CHOICES = {
    "aerial": ("Aerial", {"rooftop": "Rooftop, directional", "omni": "Omnidirectional"}),
    "aim": ("Aerials point", {"fixed": "Where they do today", "strongest": "At the strongest"}),
}
_USUAL = "Usual"
_USUAL_MODE = Mode()


def pick_mode(
    key: str, frequency_mhz: float = _USUAL_MODE.frequency_mhz
) -> tuple[Mode, Uncertainty]:
    """The mode and the bands. The frequency follows `frequency_mhz` whenever that changes."""
    first = _USUAL_MODE.replace(frequency_mhz=frequency_mhz)
    offered = f"{key} offered frequency"
    if form_boxes.recall(offered, _USUAL_MODE.frequency_mhz) != frequency_mhz:
        form_boxes.keep(offered, frequency_mhz, None)
        _keep_mode(key, _kept_mode(key, first).replace(frequency_mhz=frequency_mhz))
    mode, meaning = mode_boxes(key, first), "The Uncertainty page can change these at any time."
    bands = _BANDS[
        form_boxes.choice(
            "Uncertainty bands", f"{key} bands", _BANDS, "None", width=220, help=meaning
        )
    ]
    show_mode(mode, bands)
    return mode, bands


def mode_boxes(key: str, first: Mode, *, fixed_frequency: bool = False) -> Mode:
    """A box for each part of a mode, opening on `first`."""
    mode = _kept_mode(key, first)

    def changed(name: str) -> None:
        # A pilot pattern of "Usual" is no valid one, and so becomes None.
        _keep_mode(key, Mode.nearest(**dict(mode) | {name: st.session_state[f"{key} {name}"]}))

    def bound(name: str) -> dict[str, Any]:
        st.session_state[f"{key} {name}"] = getattr(mode, name) or _USUAL
        return {"key": f"{key} {name}", "on_change": changed, "args": (name,)}

    places = [*st.columns(5, gap="xsmall"), *st.columns(5, gap="xsmall")]
    for place, name in zip(places, PICKED, strict=False):
        offered = [value or _USUAL for value in choices(name, dict(mode))]
        place.selectbox(_LABELS[name], offered, format_func=_words, **bound(name))
    places[8].number_input(
        "Locations (%)",
        50.0,
        99.9,
        step=1.0,
        format="%g",
        help="The share of a cell's locations that the broadcast rule must serve. Under the "
        "paper's rule it only sets a margin on the noise, and 50 means none.",
        **bound("location_percent"),
    )
    places[9].number_input(
        "Frequency (MHz)",
        20.0,
        20_000.0,
        step=8.0,
        format="%g",
        disabled=fixed_frequency,
        **bound("frequency_mhz"),
    )
    return mode


def _kept_mode(key: str, first: Mode) -> Mode:
    return Mode(**form_boxes.recall(key, dict(first)))


def _keep_mode(key: str, mode: Mode) -> None:
    form_boxes.keep(key, mode.model_dump(mode="json"), None)


def show_mode(mode: Mode, bands: Uncertainty) -> None:
    """What follows from a mode."""
    system = mode.system()
    figures(
        Figure("Bit rate", f"{mode.bit_rate_mbps:.1f} Mbit/s"),
        Figure("Required C/N", f"{system.threshold_db:g} dB"),
        Figure("Guard time", f"{system.guard_us:g} µs"),
        Figure(
            "Noise",
            f"{system.noise_dbuvm:g} dBµV/m",
            help=f"For the paper's rule, with a margin of {mode.location_margin_db:.1f} dB.",
        ),
    )
    for doubt in mode.unverified():
        st.caption(f":orange-badge[Note] {plain(doubt)}")
    if twice := mode.fading_counted_twice(bands):
        st.warning(plain(twice), icon=":material/warning:")


def pick_reception(key: str, usual: Reception) -> Reception:
    """The [reception] table, in an expander. It is `usual` until edited, or until that changes."""
    with st.expander("Reception under the broadcast rule"), errors():
        return reception_from(reception_boxes(key, usual))
    return usual


def reception_from(values: dict[str, Any]) -> Reception:
    with labelled_errors({name: label for name, (label, _) in _RECEPTION_NUMBERS.items()}):
        return Reception(**values)


def reception_boxes(key: str, first: Reception) -> dict[str, Any]:
    """A box for each key of [reception]. Each starts afresh when its value in `first` changes."""
    places, values = iter([*st.columns(4), *st.columns(4)]), dict[str, Any]()

    def own(name: str) -> str:
        return f"{key} reception {name} {getattr(first, name)}"

    for name, (label, options) in _RECEPTION_CHOICES.items():
        with next(places):
            values[name] = form_boxes.choice(
                label, own(name), options, getattr(first, name), format_func=options.__getitem__
            )
    for name, (label, meaning) in _RECEPTION_NUMBERS.items():
        with next(places):
            values[name] = form_boxes.number(label, own(name), getattr(first, name), help=meaning)
    return values


def _words(value: str | float) -> str:
    return value[0].upper() + value[1:] if isinstance(value, str) else f"{value:g}"
