"""The controls of the uncertainty bands. They show the stored bands, and store each change."""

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
from dvbcore.studies.sweep.levels import usual_gamma
from dvbcore.workspace.store import LONGEST_NAME
from ui import state, widgets
from ui.widgets import rerun_with_news
from ui.widgets.words import plain

NONE, GAMMA, PAPER, BOX = "None", "Γ at once", "Paper's five", "Box"
_FIRST_GAMMA, _GAMMAS, _ALL = 2, (*range(11), 15, 20, 30), "all"
_SIZE_SLIDERS: dict[Unit, tuple[float, float]] = {"percent": (90.0, 1.0), "db": (12.0, 0.1)}
_OWN = "The network's own"
_LABELS = {"bands": "Uncertainty bands", "deviation": "Worse"}


def show() -> None:
    above = st.container(gap="xsmall")
    # The editor goes first, so that all the rest shows what was typed in it.
    _band_editor()
    bands = state.instance().uncertainty
    with above:
        _presets(bands)
        _sliders(bands)
        # The table's toolbar appears over the right of this row, so no control may stand there.
        with st.container(horizontal=True, vertical_alignment="center"):
            _unit_switch(bands)
            st.caption("Or edit each band below.")
    st.caption(plain(bands.describe()))
    with st.container(horizontal=True, gap="xsmall", wrap=False):
        _saved_settings(bands)


def _store(bands: Uncertainty) -> None:
    with widgets.errors(), widgets.labelled_errors(_LABELS):
        state.set_bands(bands)


def _preset_of(bands: Uncertainty) -> str | None:
    if not bands.bands:
        return NONE
    if len(bands.bands) == 1 and bands.bands[0].deviation > 0 and bands.bands[0].min == 0:
        return BOX if bands.bands[0].max is None else GAMMA
    return PAPER if bands == Uncertainty.paper() else None


def _presets(bands: Uncertainty) -> None:
    size = usual_deviation(bands)
    settings = {
        NONE: Uncertainty(unit=bands.unit),
        GAMMA: Uncertainty.gamma(_FIRST_GAMMA, size, bands.unit),
        PAPER: Uncertainty.paper(),
        BOX: Uncertainty.box(size, bands.unit),
    }
    st.session_state["preset"] = _preset_of(bands)
    st.segmented_control(
        "Uncertainty bands",
        settings,
        key="preset",
        required=True,
        on_change=lambda: _store(settings[st.session_state["preset"]]),
        help="**None** trusts every prediction. **Γ at once** lets a few signals fade at each "
        "place. **Paper's five** has bands of −20, −10, 0, 10 and 20 %. **Box** lets all fade.",
        width="stretch",
    )


def _gamma_of(bands: Uncertainty, stations: int) -> int | str:
    if _preset_of(bands) == GAMMA:
        return bands.bands[0].max or 0
    if any(band.deviation > 0 and band.max is None for band in bands.bands):
        return _ALL
    return usual_gamma(bands, stations) if bands.largest_deviation and not bands.is_nominal else 0


def _sliders(bands: Uncertainty) -> None:
    """They show how many signals any bands let fade, and how far. Moving one leaves one band."""
    stations, (largest, step) = len(state.instance().stations), _SIZE_SLIDERS[bands.unit]
    gamma, size, size_key = _gamma_of(bands, stations), usual_deviation(bands), f"in {bands.unit}"

    def store() -> None:
        count, depth = st.session_state["gamma"], round(st.session_state[size_key], 6)
        _store(
            Uncertainty.box(depth, bands.unit)
            if count == _ALL
            else Uncertainty.gamma(count, depth, bands.unit)
        )

    counts = {count for count in _GAMMAS if count <= stations}
    st.session_state["gamma"], st.session_state[size_key] = gamma, size
    st.select_slider(
        "Signals that fade at once (Γ)",
        [*sorted(counts | {gamma} if isinstance(gamma, int) else counts), _ALL],
        key="gamma",
        on_change=store,
        help="At each place, the most harmful ones fade. Moving a slider leaves a single band.",
    )
    st.slider(
        f"Depth of a fade ({UNIT_SIGNS[bands.unit]})",
        min(step, size),
        max(largest, size),
        step=step,
        format="%g",
        key=size_key,
        on_change=store,
    )


def _band_editor() -> None:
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
        row_height=28,
        placeholder="any",
        column_config={
            "deviation": st.column_config.NumberColumn(
                f"Worse ({UNIT_SIGNS[bands.unit]})",
                width=100,
                help="A negative number is better than predicted.",
                min_value=-largest,
                max_value=largest,
                required=True,
            ),
            "min": st.column_config.NumberColumn(
                "Min",
                width=62,
                help="The fewest signals in this band.",
                min_value=0,
                step=1,
                default=0,
            ),
            "max": st.column_config.NumberColumn(
                "Max", width=62, help="The most signals in this band.", min_value=0, step=1
            ),
        },
    )
    with widgets.errors(), widgets.labelled_errors(_LABELS):
        edited = _bands_in(table, bands.unit)
        state.set_bands(edited)
        st.session_state[memory] = (edition, opened_on, edited)


def _bands_in(table: pd.DataFrame, unit: Unit) -> Uncertainty:
    rows = table.dropna(subset="deviation").iterrows()
    return Uncertainty(unit=unit, bands=[row.dropna().to_dict() for _, row in rows])


def _unit_switch(bands: Uncertainty) -> None:
    st.session_state["band unit"] = bands.unit
    st.segmented_control(
        "Unit",
        UNIT_SIGNS,
        format_func=UNIT_SIGNS.__getitem__,
        key="band unit",
        required=True,
        label_visibility="collapsed",
        on_change=lambda: _store(in_unit(bands, st.session_state["band unit"])),
    )


def _saved_settings(bands: Uncertainty) -> None:
    """Save the bands by name, or go back to any that were saved."""
    with st.popover("Save"), st.form("save bands", border=False):
        name = st.text_input("Name for these bands", max_chars=LONGEST_NAME)
        if st.form_submit_button("Save the bands", type="primary"):
            with widgets.errors():
                if name.strip() == _OWN:
                    raise InputError(f"The name {_OWN!r} is taken. Choose another.")
                state.save_bands(name, bands)
                rerun_with_news(f"Saved the bands as {name}.")
    saved = {_OWN: state.own_bands(), **state.saved_bands()}
    matches = [name for name, each in saved.items() if each == bands]
    if st.session_state.get("saved bands") not in matches:
        st.session_state["saved bands"] = matches[-1] if matches else None
    st.selectbox(
        "Saved bands",
        saved,
        index=None,
        key="saved bands",
        placeholder="Open saved bands",
        label_visibility="collapsed",
        on_change=lambda: _store(saved.get(st.session_state["saved bands"], saved[_OWN])),
    )
