"""The controls of the Uncertainty page. They show the stored bands, and store each change."""

import pandas as pd
import streamlit as st

from dvbcore.errors import InputError
from dvbcore.model.uncertainty import (
    LARGEST_DEVIATION,
    UNIT_SIGNS,
    Uncertainty,
    Unit,
    in_unit,
    usual_deviation,
)
from dvbcore.workspace.store import LONGEST_NAME
from ui import state, widgets
from ui.widgets import rerun_with_news

NONE, GAMMA, PAPER, BOX = "None", "Γ at once", "Paper's five", "Box"
_FIRST_GAMMA, _MOST_GAMMA = 2, 30
_SIZE_SLIDERS: dict[Unit, tuple[float, float]] = {"percent": (90.0, 1.0), "db": (12.0, 0.1)}
_OWN = "The network's own"


def preset_of(bands: Uncertainty) -> str | None:
    if not bands.bands:
        return NONE
    if len(bands.bands) == 1 and bands.bands[0].deviation > 0 and bands.bands[0].min == 0:
        return BOX if bands.bands[0].max is None else GAMMA
    return PAPER if bands == Uncertainty.paper() else None


def presets() -> None:
    bands = state.instance().uncertainty
    size = usual_deviation(bands)
    settings = {
        NONE: Uncertainty(unit=bands.unit),
        GAMMA: Uncertainty.gamma(_FIRST_GAMMA, size, bands.unit),
        PAPER: Uncertainty.paper(),
        BOX: Uncertainty.box(size, bands.unit),
    }
    st.session_state["preset"] = preset = preset_of(bands)
    st.segmented_control(
        "Preset",
        settings,
        key="preset",
        required=True,
        on_change=lambda: state.set_bands(settings[st.session_state["preset"]]),
        help="**None** trusts every prediction. **Γ at once** lets a few signals fade at each "
        "place. **Paper's five** has bands of −20, −10, 0, 10 and 20 %. **Box** lets all fade.",
        width="stretch",
    )
    if preset in (GAMMA, BOX):
        _sliders(bands)


def _sliders(bands: Uncertainty) -> None:
    band, (largest, step) = bands.bands[0], _SIZE_SLIDERS[bands.unit]
    size_key = f"size in {bands.unit}"

    def store(**change: float) -> None:
        state.set_bands(bands.replace(bands=[band.replace(**change)]))

    columns = st.columns(1 if band.max is None else 2)
    if band.max is not None:
        st.session_state["gamma"] = band.max
        columns[0].slider(
            "Signals that fade (Γ)",
            0,
            max(band.max, min(_MOST_GAMMA, len(state.instance().stations))),
            key="gamma",
            on_change=lambda: store(max=st.session_state["gamma"]),
        )
    st.session_state[size_key] = band.deviation
    columns[-1].slider(
        f"By how much ({UNIT_SIGNS[bands.unit]})",
        min(step, band.deviation),
        max(largest, band.deviation),
        step=step,
        format="%g",
        key=size_key,
        on_change=lambda: store(deviation=round(st.session_state[size_key], 6)),
    )


def band_editor() -> None:
    """A table of the bands. It starts afresh only when another control has changed them."""
    bands, memory = state.instance().uncertainty, state.key("band editor")
    edition, opened_on, stored = st.session_state.get(memory, (0, None, None))
    if stored != bands or f"{memory} {edition}" not in st.session_state:
        edition, opened_on = edition + 1, bands
    st.session_state[memory] = (edition, opened_on, bands)
    rows = [dict(band) for band in opened_on.bands]
    largest = LARGEST_DEVIATION[bands.unit]
    table = st.data_editor(
        pd.DataFrame(rows, columns=["deviation", "min", "max"], dtype=float),
        key=f"{memory} {edition}",
        num_rows="dynamic",
        hide_index=True,
        row_height=30,
        placeholder="any",
        column_config={
            "deviation": st.column_config.NumberColumn(
                f"Worse by ({UNIT_SIGNS[bands.unit]})",
                help="A negative number is better than predicted.",
                min_value=-largest,
                max_value=largest,
                required=True,
            ),
            "min": st.column_config.NumberColumn("At least", min_value=0, step=1, default=0),
            "max": st.column_config.NumberColumn("At most", min_value=0, step=1),
        },
    )
    with widgets.errors():
        edited = _bands_in(table, bands.unit)
        state.set_bands(edited)
        st.session_state[memory] = (edition, opened_on, edited)


def _bands_in(table: pd.DataFrame, unit: Unit) -> Uncertainty:
    rows = table.dropna(subset="deviation").iterrows()
    return Uncertainty(unit=unit, bands=[row.dropna().to_dict() for _, row in rows])


def unit_switch() -> None:
    bands = state.instance().uncertainty
    st.session_state["band unit"] = bands.unit
    st.segmented_control(
        "Unit",
        UNIT_SIGNS,
        format_func=UNIT_SIGNS.__getitem__,
        key="band unit",
        required=True,
        label_visibility="collapsed",
        on_change=lambda: state.set_bands(in_unit(bands, st.session_state["band unit"])),
    )


def saved_settings() -> None:
    """Save the bands by name, or go back to any that were saved."""
    with st.popover("Save"), st.form("save bands", border=False):
        name = st.text_input("Name for these bands", max_chars=LONGEST_NAME)
        if st.form_submit_button("Save the bands", type="primary"):
            with widgets.errors():
                if name.strip() == _OWN:
                    raise InputError(f"The name {_OWN!r} is taken. Choose another.")
                state.save_bands(name, state.instance().uncertainty)
                rerun_with_news(f"Saved the bands as {name}.")
    saved = {_OWN: state.own_bands(), **state.saved_bands()}
    matches = [name for name, bands in saved.items() if bands == state.instance().uncertainty]
    if st.session_state.get("saved bands") not in matches:
        st.session_state["saved bands"] = matches[-1] if matches else None
    st.selectbox(
        "Saved bands",
        saved,
        index=None,
        key="saved bands",
        placeholder="Open saved bands",
        label_visibility="collapsed",
        on_change=lambda: state.set_bands(saved.get(st.session_state["saved bands"], saved[_OWN])),
    )
