"""The forms of the Network page. One that is refused leaves the loaded network as it was."""

import io
import zipfile
from collections.abc import Sequence

import streamlit as st
from streamlit.runtime.uploaded_file_manager import UploadedFile

from dvbcore import capacity
from dvbcore.errors import InputError
from dvbcore.io.formats.instances import OnNote, is_zip_name, read_instance
from dvbcore.model.columns import STATION_COLUMNS
from dvbcore.model.instance import Instance
from dvbcore.radio import editing
from ui import state, widgets
from ui.network import form_boxes
from ui.widgets import rerun_with_news

_UPLOAD, _NOTES = "instance upload", "upload notes"
_HEADINGS = {
    "id": "Id",
    "name": "Name",
    "lat": "Latitude",
    "lon": "Longitude",
    "max_erp_kw": "Maximum ERP (kW)",
    "antenna_height_m": "Antenna height (m)",
    "site_height_m": "Site height (m)",
    "delay_us": "Delay (µs)",
    "channel": "Channel",
    "sfn": "SFN",
    "polarisation": "Polarisation",
    "pattern_db": "Pattern (dB)",
}
_WORDS = ("id", "name", "channel", "polarisation")
_BROADCAST_COLUMNS = ("channel", "sfn", "polarisation")
_EDITS = "network edits"
_SYSTEM = {
    "threshold_db": (
        "Required C/N (dB)",
        "The least ratio of useful signal to interference and noise.",
    ),
    "guard_us": ("Guard interval (µs)", "Signals this soon after the server's help it."),
    "noise_dbuvm": ("Noise (dBµV/m)", "For the paper's rule: a field strength, with any margin."),
    "frequency_mhz": ("Frequency (MHz)", "Changing it predicts every field strength again."),
}
_POWER = {
    "step_db": ("Power step (dB)", "The gap between the powers that a search may choose."),
    "range_db": ("Power range (dB)", "How far under its maximum a station may run, short of off."),
}


def instance_upload() -> None:
    uploads = st.file_uploader(
        "Upload a network",
        ["zip", "csv", "toml", "bin"],
        accept_multiple_files=True,
        key=widgets.upload_key(_UPLOAD),
        help="One zip, or its files together: scenario.toml, stations.csv, testpoints.csv, "
        "field_strength.csv, and any interfering_field.csv and terrain.bin.",
    )
    notes: list[str] = [] if uploads else st.session_state.get(state.key(_NOTES), [])
    if uploads:
        with widgets.errors(), st.spinner("Reading the files"):
            instance = _read(uploads, notes.append)
            state.set_instance(instance)
            st.session_state[state.key(_NOTES)] = notes
            widgets.done_with_upload(_UPLOAD, f"Opened {instance.scenario.name}.")
    widgets.show_notes(notes)


def _read(uploads: Sequence[UploadedFile], on_note: OnNote) -> Instance:
    """The newest zip, so that one that was refused never stands in the way; or the loose files."""
    if is_zip_name(uploads[-1].name):
        return read_instance(uploads[-1].getvalue(), uploads[-1].name, on_note=on_note)
    loose = {upload.name.lower(): upload for upload in uploads if not is_zip_name(upload.name)}
    capacity.UPLOAD_BYTES.check(sum(upload.size for upload in loose.values()))
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, upload in loose.items():
            archive.writestr(name, upload.getvalue())
    return read_instance(packed.getvalue(), "The upload", on_note=on_note)


def station_form(instance: Instance) -> None:
    fixed = editing.why_fields_are_fixed(instance)
    if fixed:
        st.caption(
            "You can rename or delete stations, and change their power, delay and channel. They "
            f"cannot be moved or added, because {fixed}."
        )
    else:
        st.caption("Moving or adding a station, or changing a height, predicts its fields again.")
    # The broadcast rule's columns are offered blank, and kept only if they are filled in.
    blank = [name for name in _BROADCAST_COLUMNS if name not in instance.stations]
    shown = instance.stations.assign(**dict.fromkeys(blank, ""))
    columns = {
        column.name: (
            st.column_config.TextColumn if column.text else st.column_config.NumberColumn
        )(_HEADINGS[column.name], help=column.meaning)
        for column in STATION_COLUMNS
        if column.name in shown
    }
    with st.form(form_key("stations"), border=False):
        table = st.data_editor(
            shown,
            key=form_key("station table"),
            hide_index=True,
            num_rows="delete" if fixed else "dynamic",
            disabled=["id", *editing.SITE_COLUMNS] if fixed else False,
            column_config=columns,
            column_order=list(columns),
            placeholder="",
            height=min(520, 35 * len(shown) + 73),
        )
        applied = st.form_submit_button("Apply to the stations", type="primary")
    if applied:
        with widgets.errors(), st.spinner("Applying"):
            unused = [name for name in blank if not table[name].fillna("").any()]
            with widgets.labelled_errors({k: v for k, v in _HEADINGS.items() if k not in _WORDS}):
                edited = editing.with_stations(instance, table.drop(columns=unused))
            adopt(*edited)


def settings_form(instance: Instance) -> None:
    scenario, fixed = instance.scenario, editing.why_fields_are_fixed(instance)
    with st.form(form_key("settings"), border=False):
        name = st.text_input("Name", scenario.name, key=form_key("name"))
        columns = iter([*st.columns(3), *st.columns(3)])
        system, power = (
            {
                key: next(columns).number_input(
                    label,
                    value=float(getattr(now, key)),
                    step=1.0,
                    format="%g",
                    help=meaning,
                    key=form_key(key),
                    disabled=key == "frequency_mhz" and fixed is not None,
                )
                for key, (label, meaning) in boxes.items()
            }
            for now, boxes in ((scenario.system, _SYSTEM), (scenario.power, _POWER))
        )
        if fixed:
            st.caption(f"The frequency cannot be changed, because {fixed}.")
        applied = st.form_submit_button("Apply the settings", type="primary")
    if applied:
        with widgets.errors(), st.spinner("Applying"):
            if not name.strip():
                raise InputError("The name is empty. Give the network a name.")
            with widgets.labelled_errors({k: box[0] for k, box in (_SYSTEM | _POWER).items()}):
                changed = scenario.replace(name=name.strip(), system=system, power=power)
            adopt(*editing.with_scenario(instance, changed))


def adopt(edited: Instance, warnings: Sequence[str]) -> None:
    """Make an edit of the current network current, and redraw the page."""
    state.set_instance(edited, edited=True)
    form_boxes.keep(_EDITS, form_boxes.recall(_EDITS, 0) + 1, 0)
    rerun_with_news(" ".join(["Applied.", *warnings]))


def form_key(name: str) -> str:
    """Starts afresh after each edit, which may have kept the network's id."""
    return state.key(f"{name} {form_boxes.recall(_EDITS, 0)}")
